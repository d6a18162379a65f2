//! Refuses values that parse but make no sense, naming the field.

use super::definition::{Definition, Measure, Region, VERSION};
use super::field::{FieldPath, Problem, Variables, Verdict};
use super::values::Formula;
use super::values::{Point, expressions};
use super::{Condition, FluidModel, Wall};
use super::{Rotation, heat, mixture, zones};
use crate::limits;

pub fn version(found: u32) -> Verdict {
    let message = format_args!(
        "this gpusph reads scenes of version {VERSION}, not {found}; a later version needs a later gpusph"
    );
    FieldPath { path: "version".into(), dimensions: 0 }.require(found == VERSION, message)
}

pub fn check(scene: &Definition) -> Verdict {
    let root = FieldPath { path: String::new(), dimensions: scene.dimensions() };
    version(scene.version)?;
    root.at("fill").require(
        !scene.fill.is_empty() || !scene.inlets.is_empty(),
        "the scene has no fluid; add a shape to fill, or an inlet",
    )?;
    let first = if scene.fill.is_empty() { "inlets.0.direction" } else { "fill.0.shape" };
    let source = if scene.dimensions.is_some() { "dimensions" } else { first };
    root.at(source).require(
        matches!(root.dimensions, 2 | 3),
        "a scene has 2 or 3 dimensions, and its vectors as many components",
    )?;
    root.at("spacing").positive(scene.spacing)?;
    root.at("end_time").positive(scene.end_time)?;
    scene.gravity.iter().try_for_each(|gravity| root.at("gravity").point(gravity))?;
    root.at("body_force").formulas(&scene.body_force, Variables::Both)?;
    for (axis, range) in scene.periodic.axes().into_iter().enumerate() {
        let field = root.at("periodic").at(["x", "y", "z"][axis]);
        field.require(range.is_none() || axis < root.dimensions, "the scene is 2D")?;
        range.iter().try_for_each(|range| field.range(range))?;
        if let Some(limits) = scene.domain.as_ref().and_then(|domain| domain.axes()[axis].as_ref()) {
            let field = root.at("domain").at(["x", "y", "z"][axis]);
            field.require(axis < root.dimensions, "the scene is 2D")?;
            field.require(
                range.is_none(),
                "this axis is periodic, so nothing leaves along it; remove the range",
            )?;
            field.range(limits)?;
        }
    }
    mixture::check(scene, &root)?;
    for (index, fill) in scene.fill.iter().enumerate() {
        let field = root.at("fill").at(index);
        fill.shape.check(&field.at("shape"))?;
        field.at("velocity").formulas(&fill.velocity, Variables::Position)?;
        fill.pressure
            .iter()
            .try_for_each(|pressure| field.at("pressure").formula(pressure, Variables::Position))?;
        fill.tracer.iter().try_for_each(|tracer| field.at("tracer").formula(tracer, Variables::Position))?;
        if fill.polymer_stress.is_some() {
            let field = field.at("polymer_stress");
            field.require(
                scene.fluid_named(&fill.fluid).model.has_polymer(),
                "the fluid has no polymer; remove it, or use a model such as OldroydB",
            )?;
            let formulas = fill.polymer_stress.as_ref().map_or(&[][..], |formulas| &formulas.0);
            field.require(formulas.len() == 6, "needs six components, as (xx, yy, zz, xy, yz, xz)")?;
            formulas.iter().try_for_each(|formula| field.formula(formula, Variables::Position))?;
        }
    }
    check_openings(scene, &root)?;
    let wall_names = check_walls(scene, &root.at("walls"))?;
    check_carriers(scene, &root, &wall_names)?;
    check_probes(scene, &root.at("probes"), &wall_names)?;
    zones::check(scene, &root, &wall_names)?;
    heat::check(scene, &root)?;
    check_samples(scene, &root.at("samples"))?;
    check_spins(scene, &root)?;
    if scene.axisymmetric {
        check_symmetry(scene, &root)?;
    }
    let output = &scene.output;
    root.at("output.frames").within(output.frames.into(), 0.0, limits::FRAMES.into())?;
    root.at("output.history_rows").within(
        output.history_rows.unwrap_or(1).into(),
        1.0,
        limits::HISTORY_ROWS.into(),
    )?;
    root.at("output.checkpoint_seconds").positive(output.checkpoint_seconds)?;
    scene.numerics.check(&root.at("numerics"))
}

fn check_spins(scene: &Definition, root: &FieldPath) -> Verdict {
    let check = |list: &str, index: usize, spin: &Option<Formula>, allowed| {
        let field = root.at(list).at(index).at("spin");
        field.require(
            spin.is_none() || scene.axisymmetric,
            "it is about the axis of an axisymmetric scene; here, use a `velocity` or a wall's `rotation`",
        )?;
        spin.iter().try_for_each(|spin| field.formula(spin, allowed))
    };
    (0..)
        .zip(&scene.fill)
        .try_for_each(|(index, fill)| check("fill", index, &fill.spin, Variables::Position))?;
    (0..)
        .zip(&scene.inlets)
        .try_for_each(|(index, inlet)| check("inlets", index, &inlet.spin, Variables::Both))?;
    (0..).zip(&scene.walls).try_for_each(|(index, wall)| check("walls", index, &wall.spin, Variables::Time))
}

/// Refuses what cannot be the same all around the axis.
fn check_symmetry(scene: &Definition, root: &FieldPath) -> Verdict {
    root.at("axisymmetric").require(
        root.dimensions == 2,
        "such a scene is drawn in 2D, with x for the radius and y along the axis; use 2D shapes and vectors",
    )?;
    let along_axis = "the scene is axisymmetric about the y axis, so x must be 0";
    root.at("gravity").require(scene.gravity().x == 0.0, along_axis)?;
    root.at("periodic.x")
        .require(scene.periodic.x.is_none(), "x is the radius, which cannot repeat; the axis is y")?;
    for (index, wall) in scene.walls.iter().enumerate() {
        let field = root.at("walls").at(index);
        field.at("rotation").require(
            wall.rotation.is_none(),
            "in an axisymmetric scene a wall can turn only about the axis; give it a `spin` in rad/s, or run in 3D",
        )?;
        field.at("condition").require(
            !scene.has_swirl() || !matches!(wall.condition, Condition::PowerLawSlip { .. }),
            "PowerLawSlip does not follow a swirl; use NavierSlip, or run in 3D",
        )?;
        field.at("translation").require(expressions(&wall.translation)[0].is_zero(), along_axis)?;
    }
    scene.probes.iter().enumerate().try_for_each(|(index, probe)| {
        let is_torque = matches!(probe.measure, Measure::Torque { .. });
        root.at("probes").at(index).at("measure").require(
            !is_torque || scene.has_swirl(),
            "an axisymmetric scene has no torque unless something has a `spin`; remove the probe",
        )
    })
}

fn check_openings(scene: &Definition, root: &FieldPath) -> Verdict {
    root.at(if scene.inlets.is_empty() { "outlets" } else { "inlets" }).require(
        scene.inlets.len() + scene.outlets.len() <= limits::OPENINGS,
        format_args!(
            "a scene may have {} inlets and outlets; let one face span several holes in a wall",
            limits::OPENINGS
        ),
    )?;
    let leads_along_period = |direction: &Point| {
        let direction = direction.vector().normalize();
        scene
            .periodic
            .axes()
            .iter()
            .enumerate()
            .any(|(a, range)| range.is_some() && direction[a].abs() > 1e-6)
    };
    let mend =
        "it leads along a period, where fluid comes round by itself; remove the period, or turn the face";
    for (index, inlet) in scene.inlets.iter().enumerate() {
        let field = root.at("inlets").at(index);
        inlet.check(&field)?;
        check_level(scene, inlet.follows_level, &field.at("follows_level"))?;
        field.at("follows_level").require(
            !inlet.follows_level || inlet.direction.vector().normalize().dot(scene.up()).abs() < 0.7,
            "the face must stand upright for a level to cross it",
        )?;
        field.at("direction").require(!leads_along_period(&inlet.direction), mend)?;
    }
    for (index, outlet) in scene.outlets.iter().enumerate() {
        let field = root.at("outlets").at(index);
        outlet.check(&field)?;
        check_level(scene, outlet.level.is_some(), &field.at("level"))?;
        field.at("direction").require(!leads_along_period(&outlet.direction), mend)?;
    }
    root.at("max_particles").within(scene.max_particles.unwrap_or(1) as f64, 1.0, limits::PARTICLES as f64)
}

fn check_level(scene: &Definition, has_level: bool, field: &FieldPath) -> Verdict {
    field.require(!has_level || scene.gravity().length() > 0.0, "a level needs `gravity`; add it")?;
    field.require(
        !has_level || !scene.is_mixed(),
        "a level is that of one fluid under a void; remove `fluids`",
    )
}

/// Returns the walls' names.
fn check_walls<'a>(scene: &'a Definition, walls: &FieldPath) -> Result<Vec<&'a str>, Problem> {
    let message =
        format_args!("a scene may have {} walls; join those that move together in a Union", limits::WALLS);
    walls.require(scene.walls.len() <= limits::WALLS, message)?;
    let mut names = Vec::new();
    for (index, wall) in scene.walls.iter().enumerate() {
        let field = walls.at(index);
        wall.name.iter().try_for_each(|name| field.at("name").name(name, &mut names))?;
        wall.shape.check(&field.at("shape"))?;
        check_angles(wall, &field)?;
        check_slip(scene, wall.condition, &field.at("condition"))?;
        if let Some(body) = &wall.body {
            let is_driven = wall.slide.is_some() || wall.translation.is_some() || wall.rotation.is_some();
            field.at("body").require(!is_driven, "the fluid moves a body, so it takes no `translation`, `rotation` or `slide`; remove that, or `body`")?;
            field.at("body.moorings").require(
                body.moorings.is_empty() || scene.gravity().length() > 0.0,
                "a line hangs under `gravity`; add it",
            )?;
            body.check(&field.at("body"), scene.axisymmetric)?;
        }
        field.at("slide").formulas(&wall.slide, Variables::Both)?;
        field.at("translation").formulas(&wall.translation, Variables::Time)?;
        wall.rotation.iter().try_for_each(|rotation| check_rotation(rotation, &field.at("rotation")))?;
    }
    Ok(names)
}

fn check_rotation(rotation: &Rotation, field: &FieldPath) -> Verdict {
    let has_attitude = rotation.angles()[1..].iter().any(|(_, angle)| angle.is_some());
    field.require(
        !has_attitude || field.dimensions == 3,
        "`roll`, `pitch` and `yaw` are for a 3D scene; give the angle as `radians`",
    )?;
    field.require(
        has_attitude != rotation.radians.is_some() && !(has_attitude && rotation.axis.is_some()),
        "give either `radians`, with an `axis` in 3D, or any of `roll`, `pitch` and `yaw`",
    )?;
    if has_attitude {
        field.at("center").point(&rotation.center)?;
    } else {
        field.pivot(&rotation.center, &rotation.axis)?;
    }
    let mut angles = rotation.angles().into_iter().filter_map(|(name, angle)| Some((name, angle.as_ref()?)));
    angles.try_for_each(|(name, angle)| field.at(name).formula(angle, Variables::Time))
}

fn check_angles(wall: &Wall, field: &FieldPath) -> Verdict {
    let angles = [
        ("contact_angle", wall.contact_angle),
        ("advancing_angle", wall.advancing_angle),
        ("receding_angle", wall.receding_angle),
    ];
    angles
        .iter()
        .try_for_each(|(name, degrees)| field.at(name).within(degrees.unwrap_or(0.0), 0.0, 180.0))?;
    let Some((name, _)) = angles[1..].iter().find(|(_, degrees)| degrees.is_some()) else { return Ok(()) };
    field.at(name).require(
        angles.map(|(_, degrees)| degrees.is_some()) == [false, true, true],
        "give either `contact_angle`, or both `advancing_angle` and `receding_angle`",
    )?;
    field.at("receding_angle").require(
        wall.receding_angle <= wall.advancing_angle,
        "must not exceed `advancing_angle`; swap them",
    )?;
    field.at(name).require(
        wall.condition.grips(),
        "a wall with FreeSlip or a WallLaw cannot hold a contact line; use `contact_angle`, or another `condition`",
    )
}

fn check_slip(scene: &Definition, condition: Condition, field: &FieldPath) -> Verdict {
    match condition {
        Condition::NoSlip | Condition::FreeSlip => Ok(()),
        Condition::WallLaw { roughness } => {
            field.at("roughness").not_negative(roughness)?;
            field.require(
                !scene.has_swirl(),
                "a WallLaw does not follow a swirl; use NavierSlip, or run in 3D",
            )
        }
        Condition::NavierSlip { length } => {
            field.at("length").not_negative(length).and(field.at("length").finite(length))
        }
        Condition::PowerLawSlip { coefficient, exponent } => {
            field.at("coefficient").positive(coefficient)?;
            field.at("exponent").within(exponent, 0.1, 10.0)?;
            let yields = matches!(scene.fluid.model, FluidModel::HerschelBulkley { yield_stress, .. } | FluidModel::Saramito { yield_stress, .. } if yield_stress > 0.0);
            field.require(
                !yields && !scene.is_mixed(),
                "PowerLawSlip takes the stress from the flow curve of one fluid that has no yield stress; use NavierSlip",
            )
        }
    }
}

fn check_carriers(scene: &Definition, root: &FieldPath, wall_names: &[&str]) -> Verdict {
    let inlets = scene.inlets.iter().enumerate().map(|(index, inlet)| ("inlets", index, &inlet.wall));
    let outlets = scene.outlets.iter().enumerate().map(|(index, outlet)| ("outlets", index, &outlet.wall));
    inlets.chain(outlets).try_for_each(|(list, index, wall)| {
        let is_known = wall.as_deref().is_none_or(|name| wall_names.contains(&name));
        root.at(list)
            .at(index)
            .at("wall")
            .require(is_known, "no wall has this name; give the wall that carries it a `name`")
    })
}

fn check_probes(scene: &Definition, probes: &FieldPath, wall_names: &[&str]) -> Verdict {
    let mut names = Vec::new();
    for (index, probe) in scene.probes.iter().enumerate() {
        let field = probes.at(index);
        field.at("name").name(&probe.name, &mut names)?;
        probe.wall.iter().try_for_each(|wall| field.at("wall").wall(wall, wall_names))?;
        match &probe.measure {
            Measure::RunUp { from, to } => {
                field.at("measure.from").point(from).and(field.at("measure.to").point(to))?;
                field
                    .at("measure")
                    .require(!scene.walls.is_empty(), "it lies on a wall, and the scene has none")?;
                field.at("measure.to").require(
                    (to.vector() - from.vector()).dot(scene.up()) > 0.0,
                    "must be higher than `from`, which lies under the water",
                )?
            }
            Measure::Pressure { at }
            | Measure::Velocity { at }
            | Measure::Stress { at }
            | Measure::PolymerStress { at }
            | Measure::Temperature { at }
            | Measure::Depth { at, .. } => field.at("measure.at").point(at)?,
            Measure::Flux { face, direction }
            | Measure::BulkTemperature { face, direction }
            | Measure::FacePressure { face, direction } => face.check(direction, &field.at("measure"))?,
            Measure::Force { wall } | Measure::Torque { wall, .. } | Measure::HeatFlow { wall } => {
                if let Measure::Torque { about, .. } = &probe.measure {
                    field.at("measure.about").point(about)?;
                }
                field.at("measure.wall").wall(wall, wall_names)?;
            }
        }
    }
    Ok(())
}

fn check_samples(scene: &Definition, samples: &FieldPath) -> Verdict {
    for (index, sample) in scene.samples.iter().enumerate() {
        let field = samples.at(index);
        let plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
        let fit = (1..=100).contains(&sample.name.len()) && sample.name.chars().all(plain);
        field
            .at("name")
            .require(fit, "becomes part of a file name, so use 1 to 100 letters, digits, `_` and `-`")?;
        // Some file systems ignore case.
        let repeated =
            scene.samples[..index].iter().any(|other| other.name.eq_ignore_ascii_case(&sample.name));
        field.at("name").require(!repeated, "is used twice; rename one")?;
        let over = field.at("over");
        let count = match &sample.over {
            Region::Line { from, to, points } => {
                over.at("from").point(from).and(over.at("to").point(to))?;
                f64::from(*points)
            }
            Region::Grid { min, max, points } => {
                over.at("min").point(min).and(over.at("max").point(max))?;
                over.at("points").length(points.0.len())?;
                points.0.iter().copied().map(f64::from).product()
            }
        };
        over.at("points").within(count, 1.0, limits::SAMPLE_POINTS as f64)?;
    }
    Ok(())
}
