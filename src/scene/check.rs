//! Refuses values that parse but make no sense, naming the field.

use super::definition::{Definition, Measure, Region, VERSION};
use super::values::{Components, Formula, Point, expressions};
use crate::error::{rounded, suggestion};
use crate::formula::TIME;
use crate::limits;
use std::fmt::Display;

/// Magnitudes beyond this, or below its inverse, would overflow once multiplied together.
const LARGEST: f64 = 1e30;

/// A fault in the field at a dotted path, such as `fill.0.shape.radius`.
#[derive(Debug)]
pub struct Problem {
    pub path: String,
    pub message: String,
}

impl Problem {
    pub fn new(path: impl Into<String>, message: impl Display) -> Self {
        Self { path: path.into(), message: message.to_string() }
    }
}

pub type Verdict = Result<(), Problem>;

/// A place in the scene, and the tests that a value there can be put to.
pub struct Field {
    pub path: String,
    pub dimensions: usize,
}

/// The variables that a formula may use.
#[derive(Clone, Copy, PartialEq)]
pub enum Variables {
    Position,
    Time,
    /// Time alone, for a flow rate.
    Rate,
    Both,
}

impl Field {
    pub fn at(&self, part: impl Display) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { path: format!("{}{dot}{part}", self.path), dimensions: self.dimensions }
    }

    pub fn require(&self, holds: bool, message: impl Display) -> Verdict {
        if holds { Ok(()) } else { Err(Problem::new(&self.path, message)) }
    }

    pub fn finite(&self, value: f64) -> Verdict {
        self.require(
            value.abs() <= LARGEST,
            format_args!("must be a finite number under {LARGEST:e}, not {value:e}"),
        )
    }

    pub fn positive(&self, value: f64) -> Verdict {
        self.finite(value)?;
        self.require(value >= 1.0 / LARGEST, format_args!("must be above zero, not {}", rounded(value)))
    }

    pub fn not_negative(&self, value: f64) -> Verdict {
        self.finite(value)?;
        self.require(value >= 0.0, format_args!("must be zero or more, not {}", rounded(value)))
    }

    pub fn within(&self, value: f64, low: f64, high: f64) -> Verdict {
        self.require(
            (low..=high).contains(&value),
            format_args!("must be from {low} to {high}, not {}", rounded(value)),
        )
    }

    fn length(&self, found: usize) -> Verdict {
        let wanted = self.dimensions;
        let hint = if found > wanted { " (decimals take a point, not a comma)" } else { "" };
        self.require(found == wanted, format_args!("has {found} components where {wanted} are needed{hint}"))
    }

    pub fn point(&self, point: &Point) -> Verdict {
        self.length(point.0.len())?;
        point.0.iter().try_for_each(|value| self.finite(*value))
    }

    pub fn range(&self, range: &Point) -> Verdict {
        self.require(range.0.len() == 2 && range.0[0] < range.0[1], "must be a range, as (low, high)")?;
        range.0.iter().try_for_each(|value| self.finite(*value))
    }

    pub fn pivot(&self, center: &Point, axis: &Option<Point>) -> Verdict {
        self.at("center").point(center)?;
        self.require(
            axis.is_some() == (self.dimensions == 3),
            "a rotation takes an `axis` in a 3D scene, and not in a 2D one",
        )?;
        axis.iter().try_for_each(|axis| {
            self.at("axis").point(axis)?;
            self.at("axis").require(axis.vector().length() > 0.0, "must not be zero")
        })
    }

    pub fn formula(&self, formula: &Formula, allowed: Variables) -> Verdict {
        let uses = |variable| formula.expression.uses(variable);
        self.require(
            allowed != Variables::Position || !uses(TIME),
            "is a starting value, so it cannot depend on t",
        )?;
        self.require(
            allowed != Variables::Time || !(0..TIME).any(uses),
            "moves the whole wall, so it can depend only on t",
        )?;
        self.require(
            allowed != Variables::Rate || !(0..TIME).any(uses),
            "is for the whole face, so it can depend only on t; use `velocity` for a profile of your own",
        )?;
        self.require(self.dimensions == 3 || !uses(2), "uses z, but the scene is 2D")?;
        if (0..=TIME).any(uses) { Ok(()) } else { self.finite(formula.expression.at_time(0.0)) }
    }

    pub fn formulas(&self, formulas: &Option<Components<Formula>>, allowed: Variables) -> Verdict {
        formulas.iter().try_for_each(|formulas| {
            self.length(formulas.0.len())?;
            formulas.0.iter().try_for_each(|formula| self.formula(formula, allowed))
        })
    }

    fn name<'a>(&self, name: &'a str, taken: &mut Vec<&'a str>) -> Verdict {
        let printable = !name.trim().is_empty() && name.len() <= 200 && !name.contains(char::is_control);
        self.require(printable, "must be 1 to 200 printable characters")?;
        self.require(!taken.contains(&name), format_args!("{name:?} is used twice; rename one"))?;
        taken.push(name);
        Ok(())
    }
}

pub fn version(found: u32) -> Verdict {
    let message = format_args!(
        "this gpusph reads scenes of version {VERSION}, not {found}; a later version needs a later gpusph"
    );
    Field { path: "version".into(), dimensions: 0 }.require(found == VERSION, message)
}

pub fn check(scene: &Definition) -> Verdict {
    let root = Field { path: String::new(), dimensions: scene.dimensions() };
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
    root.at("fluid.density").positive(scene.fluid.density)?;
    root.at("fluid.surface_tension").not_negative(scene.fluid.surface_tension)?;
    scene.fluid.model.check(&root.at("fluid.model"))?;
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
                scene.fluid.model.has_polymer(),
                "the fluid has no polymer; remove it, or use a model such as OldroydB",
            )?;
            let formulas = fill.polymer_stress.as_ref().map_or(&[][..], |formulas| &formulas.0);
            field.require(formulas.len() == 6, "needs six components, as (xx, yy, zz, xy, yz, xz)")?;
            formulas.iter().try_for_each(|formula| field.formula(formula, Variables::Position))?;
        }
    }
    check_openings(scene, &root)?;
    let wall_names = check_walls(scene, &root.at("walls"))?;
    check_probes(scene, &root.at("probes"), &wall_names)?;
    check_samples(scene, &root.at("samples"))?;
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

/// Refuses what cannot be the same all around the axis.
fn check_symmetry(scene: &Definition, root: &Field) -> Verdict {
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
            "an axisymmetric scene has no swirl, and no wall can turn; remove it, or run in 3D",
        )?;
        field.at("translation").require(expressions(&wall.translation)[0].is_zero(), along_axis)?;
    }
    scene.probes.iter().enumerate().try_for_each(|(index, probe)| {
        let is_torque = matches!(probe.measure, Measure::Torque { .. });
        root.at("probes")
            .at(index)
            .at("measure")
            .require(!is_torque, "an axisymmetric scene has no torque; remove the probe")
    })
}

fn check_openings(scene: &Definition, root: &Field) -> Verdict {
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
        field.at("direction").require(!leads_along_period(&inlet.direction), mend)?;
    }
    for (index, outlet) in scene.outlets.iter().enumerate() {
        let field = root.at("outlets").at(index);
        outlet.check(&field)?;
        field.at("direction").require(!leads_along_period(&outlet.direction), mend)?;
    }
    root.at("max_particles").within(scene.max_particles.unwrap_or(1) as f64, 1.0, limits::PARTICLES as f64)
}

/// Returns the walls' names.
fn check_walls<'a>(scene: &'a Definition, walls: &Field) -> Result<Vec<&'a str>, Problem> {
    let message =
        format_args!("a scene may have {} walls; join those that move together in a Union", limits::WALLS);
    walls.require(scene.walls.len() <= limits::WALLS, message)?;
    let mut names = Vec::new();
    for (index, wall) in scene.walls.iter().enumerate() {
        let field = walls.at(index);
        wall.name.iter().try_for_each(|name| field.at("name").name(name, &mut names))?;
        wall.shape.check(&field.at("shape"))?;
        if let Some(degrees) = wall.contact_angle {
            field.at("contact_angle").within(degrees, 0.0, 180.0)?;
        }
        field.at("slide").formulas(&wall.slide, Variables::Both)?;
        field.at("translation").formulas(&wall.translation, Variables::Time)?;
        if let Some(rotation) = &wall.rotation {
            field.at("rotation").pivot(&rotation.center, &rotation.axis)?;
            field.at("rotation.radians").formula(&rotation.radians, Variables::Time)?;
        }
    }
    Ok(names)
}

fn check_probes(scene: &Definition, probes: &Field, wall_names: &[&str]) -> Verdict {
    let mut names = Vec::new();
    for (index, probe) in scene.probes.iter().enumerate() {
        let field = probes.at(index);
        field.at("name").name(&probe.name, &mut names)?;
        match &probe.measure {
            Measure::Pressure { at }
            | Measure::Velocity { at }
            | Measure::Stress { at }
            | Measure::PolymerStress { at }
            | Measure::Depth { at } => field.at("measure.at").point(at)?,
            Measure::Flux { face, direction } => face.check(direction, &field.at("measure"))?,
            Measure::Force { wall } | Measure::Torque { wall, .. } => {
                if let Measure::Torque { about, .. } = &probe.measure {
                    field.at("measure.about").point(about)?;
                }
                let mend = if wall_names.is_empty() {
                    "give the wall a `name`".into()
                } else {
                    suggestion(wall, wall_names)
                };
                field.at("measure.wall").require(
                    wall_names.contains(&wall.as_str()),
                    format_args!("no wall is named {wall:?}; {mend}"),
                )?;
            }
        }
    }
    Ok(())
}

fn check_samples(scene: &Definition, samples: &Field) -> Verdict {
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
