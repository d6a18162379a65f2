//! Small scenes that between them use every option. The tests run them on every back end, and
//! `gpusph shaders` writes out their shaders.

use crate::scene::{Components, Measure, Probe, Scene};

pub const PATCH: &str = r#"fill: [(shape: Box(min: (-0.45, -0.45), max: (0.45, 0.45)), velocity: ("y", "-x"))],
    probes: [(name: "p", measure: Pressure(at: (0, 0)))]"#;
pub const CUBE: &str = r#"fill: [(shape: Box(min: (-0.2, -0.2, -0.2), max: (0.2, 0.2, 0.2)), velocity: ("y + z", "-x", "x / 2"))]"#;
const TANK: &str = r#"gravity: (0, -1), fill: [(shape: Box(min: (0, 0), max: (0.6, 0.6)), velocity: (0.3, -0.5))],
    walls: [
        (name: "tank", shape: Tank(min: (0, 0), max: (1, 0.8)), translation: ("0.1 * t^2", "0.01 * sin(9 * t)"), rotation: (center: (0.5, 0), radians: "0.2 * t^2")),
        (name: "disc", shape: Disc(center: (0.75, 0.1), radius: 0.14), condition: FreeSlip),
    ],
    probes: [
        (name: "corner", measure: Stress(at: (0.02, 0))), (name: "disc", measure: Force(wall: "disc")),
        (name: "air", measure: Velocity(at: (0.3, 0.75))), (name: "depth", measure: Depth(at: (0.3, -1e4))),
        (name: "tank", measure: Force(wall: "tank")), (name: "p", measure: Pressure(at: (0.3, 0.2))),
        (name: "upper", measure: Depth(at: (0.1, 0.3))), (name: "far", measure: Pressure(at: (1e9, 0))),
    ]"#;
const FLOOR: &str = r#"gravity: (0, 0, -1), fill: [(shape: Sphere(center: (0, 0, 0.22), radius: 0.22), velocity: (0.2, 0, -0.6))],
    walls: [(name: "floor", shape: Box(min: (-0.35, -0.35, -0.15), max: (0.35, 0.35, 0)), slide: (0.2, "0.3 * t", 0), contact_angle: 120,
        rotation: (center: (0, 0, 0), axis: (1, 2, 3), radians: "0.3 * t"))],
    probes: [
        (name: "s", measure: Stress(at: (0.05, 0, 0.1))), (name: "depth", measure: Depth(at: (0, 0.05, 0))),
        (name: "floor", measure: Force(wall: "floor")),
    ]"#;
pub const CHANNEL: &str = r#"periodic: (x: (0, 0.63)), body_force: ("1 + 0.5 * cos(2 * pi * x / 0.63) * y", "-0.2 * t"),
    fill: [(shape: Box(min: (0, 0), max: (0.63, 0.8)), velocity: ("y", 0))], walls: [(shape: Container(Box(min: (0, 0), max: (0.63, 0.8))))],
    probes: [(name: "tau", measure: PolymerStress(at: (0.63, 0.1))), (name: "depth", measure: Depth(at: (-6.3, 0)))]"#;
pub const SLAB: &str = r#"periodic: (x: (0, 0.45), y: (0, 0.45)), gravity: (0.5, 0, -1),
    body_force: ("tan(t) * tanh(z) / exp(t)", "ln(2 + z) * step(t - 0.01) - sqrt(abs(t - 1))", "min(t, z) * max(t, 0.1)^1.5"),
    fill: [(shape: Box(min: (0, 0, 0), max: (0.45, 0.45, 0.25)), velocity: (0.6, "-2 * z", 0))],
    walls: [(shape: Box(min: (0, 0, -0.15), max: (0.45, 0.45, 0)), condition: FreeSlip)]"#;

/// A thin gate comes down beside a sheet, and fluid runs out of the domain.
const GATE: &str = r#"gravity: (0, -1), domain: (x: (-0.03, 9)),
    fill: [(shape: Box(min: (0, 0), max: (0.8, 0.3)), velocity: (-0.2, 0), tracer: "x - y", polymer_stress: ("0.1 * y", 0, 0, 0.02, 0, 0))],
    walls: [
        (name: "floor", shape: Box(min: (-0.3, -0.2), max: (1.2, 0)), slide: ("-0.3 * x * (1 - t)", 0)),
        (name: "sheet", shape: Rotate(shape: Box(min: (0.6, -0.1), max: (0.61, 0.2)), degrees: 12, center: (0.6, 0)), condition: PowerLawSlip(coefficient: 9, exponent: 1.5)),
        (shape: Box(min: (0.2, 0.05), max: (0.3, 0.5)), translation: (0, "-0.05 * tanh(2 * t)")),
    ],
    probes: [
        (name: "p", measure: Pressure(at: (0.56, 0.05))), (name: "depth", measure: Depth(at: (0.66, 0))),
        (name: "turning", measure: Torque(wall: "sheet", about: (0.6, 0))), (name: "push", measure: Force(wall: "sheet")),
    ]"#;
const BAFFLE: &str = r#"gravity: (0, 0, -1), domain: (y: (-9, 0.27)),
    fill: [(shape: Box(min: (0, 0, 0), max: (0.3, 0.25, 0.2)), velocity: (0.1, 0.1, 0))],
    walls: [
        (shape: Box(min: (-0.2, -0.2, -0.15), max: (0.5, 0.4, 0)), condition: NavierSlip(length: 0.1)),
        (shape: Box(min: (0.15, -0.1, 0), max: (0.155, 0.15, 0.25)), translation: ("-0.02 * t", 0, 0)),
    ]"#;

/// Fluid comes in at a rate and at a pressure.
const DUCT: &str = r#"fill: [(shape: Box(min: (0, 0), max: (0.7, 0.5)), velocity: ("0.2 + 0.1 * y", 0))],
    walls: [(shape: Container(Box(min: (0, 0), max: (0.7, 0.5))))],
    inlets: [
        (face: Line(from: (0, 0), to: (0, 0.5)), direction: (1, 0), flow_rate: "0.1 + 0.05 * t", tracer: "y + t"),
        (face: Line(from: (0.25, 0.5), to: (0.5, 0.5)), direction: (0, -1), total_pressure: "0.6 + 0.18 * x", polymer_stress: Relaxed),
    ],
    outlets: [(face: Line(from: (0.7, -0.1), to: (0.7, 0.5)), direction: (1, 0), pressure: "0.1 * sin(3 * t)", absorbing_length: 0.3)],
    probes: [(name: "flux", measure: Flux(face: Line(from: (0.1, 0), to: (0.1, 0.3)), direction: (1, 0))), (name: "p", measure: Pressure(at: (0, 0.2)))]"#;
/// A plank reaches into an outlet, and an inlet rides on a nozzle over it.
const FLUME: &str = r#"gravity: (0, -1), fill: [(shape: Box(min: (0, 0), max: (0.8, 0.3)), velocity: (0.3, 0))],
    walls: [
        (shape: Box(min: (-0.2, -0.2), max: (1.1, 0)), condition: FreeSlip),
        (name: "plank", shape: Box(min: (0.5, 0.16), max: (0.8, 0.42)), body: (density: 0.5, velocity: (0.3, 0))),
        (shape: Box(min: (0, 0.45), max: (0.4, 0.65)), translation: ("0.1 * t", "0.03 * sin(5 * t)")),
    ],
    inlets: [
        (face: Line(from: (0, 0), to: (0, 0.3)), direction: (1, 0), velocity: (0.3, 0)),
        (face: Line(from: (0.1, 0.45), to: (0.3, 0.45)), direction: (0, -1), flow_rate: 0.05),
    ],
    outlets: [(face: Line(from: (0.8, 0), to: (0.8, 0.5)), direction: (1, 0), pressure: "max(0, 0.3 - y)")],
    probes: [(name: "plank", measure: Force(wall: "plank"))]"#;
/// It starts empty.
const JET: &str = r#"gravity: (0, 0, -1),
    inlets: [(face: Disc(center: (0, 0, 0), radius: 0.13), direction: (1, 2, -3), velocity: ("0.3 + 0.2 * y", 0.4, -0.7))],
    outlets: [(face: Polygon(points: [(-0.3, -0.3, -0.3), (0.6, -0.2, -0.3), (0.6, 0.6, -0.3), (-0.3, 0.7, -0.3)]), direction: (0, 0, -1))],
    probes: [(name: "flux", measure: Flux(face: Rectangle(min: (-1, -1, -0.1), max: (1, 1, -0.1)), direction: (0, 0, -1)))]"#;

/// A round jet wets a piston, and runs off it through an outlet.
const NOZZLE: &str = r#"axisymmetric: true, gravity: (0, -0.5),
    fill: [(shape: Box(min: (0, 0), max: (0.4, 0.45)), velocity: ("0.4 * x", -0.2))],
    walls: [(name: "piston", shape: Box(min: (0, -0.2), max: (0.7, 0)), translation: (0, "0.05 * t^2"), advancing_angle: 80, receding_angle: 50)],
    inlets: [(face: Line(from: (0, 0.45), to: (0.25, 0.45)), direction: (0, -1), flow_rate: 0.03)],
    outlets: [(face: Line(from: (0.45, 0), to: (0.45, 0.2)), direction: (1, 0))],
    probes: [
        (name: "axis", measure: Stress(at: (0.01, 0.1))), (name: "image", measure: Stress(at: (-0.15, 0.2))),
        (name: "piston", measure: Force(wall: "piston")), (name: "depth", measure: Depth(at: (0, 0))),
        (name: "flux", measure: Flux(face: Line(from: (0, 0.3), to: (0.3, 0.3)), direction: (0, -1))),
    ]"#;

/// Two more fluids meet the first on a floor. One is fed in, and a body on a spring floats in them.
const LAYERS: &str = r#"gravity: (0, -1),
    fluids: [
        (name: "light", density: 0.2, surface_tension: 0.004, model: CarreauYasuda(zero_shear_viscosity: 0.01, infinite_shear_viscosity: 0.002, time_constant: 2, flow_index: 0.5)),
        (name: "heavy", density: 1.5, surface_tension: 0.012, model: Giesekus(solvent_viscosity: 0.02, polymer_viscosity: 0.03, relaxation_time: 0.3, mobility: 0.2)),
    ],
    interfaces: [(between: ("light", "heavy"), tension: 0.01)],
    fill: [
        (shape: Box(min: (0, 0), max: (0.25, 0.3)), fluid: "heavy", velocity: (0.3, 0)),
        (shape: Box(min: (0, 0), max: (0.8, 0.3)), velocity: (0.3, 0)),
        (shape: Box(min: (0, 0.3), max: (0.8, 0.45)), fluid: "light", velocity: (0.3, 0)),
    ],
    walls: [
        (name: "floor", shape: Box(min: (0, -0.2), max: (1.1, 0)), contact_angle: 70),
        (shape: Disc(center: (0.5, 0.33), radius: 0.13), body: (density: 0.7, angular_velocity: 1, springs: [(stiffness: 0.2, damping: 0.01, at: (0.5, 0.4), anchor: (0.2, 0.9))])),
    ],
    inlets: [(face: Line(from: (0, 0), to: (0, 0.3)), direction: (1, 0), velocity: (0.3, 0), fluid: "heavy")],
    outlets: [(face: Line(from: (0.8, 0), to: (0.8, 0.6)), direction: (1, 0))],
    probes: [
        (name: "floor", measure: Force(wall: "floor")), (name: "light", measure: Depth(at: (0.2, 0), fluid: "light")),
        (name: "heavy", measure: Stress(at: (0.2, 0.1))), (name: "flux", measure: Flux(face: Line(from: (0.2, 0), to: (0.2, 1)), direction: (1, 0))),
    ]"#;
/// A ball comes down on a hinged block, beside a drop of two fluids.
const TUMBLE: &str = r#"gravity: (0, 0, -1), fluids: [(name: "light", density: 0.5, surface_tension: 0.005)],
    fill: [
        (shape: Box(min: (0, 0, 0), max: (0.2, 0.25, 0.15)), velocity: (0.1, 0, 0.3), tracer: "1 + 5 * x"),
        (shape: Box(min: (0, 0, 0.15), max: (0.2, 0.25, 0.25)), velocity: (0.1, 0, 0.3), fluid: "light"),
    ],
    walls: [
        (shape: Box(min: (0.2, 0, 0), max: (0.45, 0.25, 0.2)), body: (density: 3, hinge: (center: (0.3, 0.1, 0.1), axis: (1, 3, 0), stiffness: 0.01, damping: 0.001))),
        (shape: Sphere(center: (0.33, 0.12, 0.33), radius: 0.125), body: (density: 2, velocity: (0, 0, -0.1), angular_velocity: (0, 1, 2), locked: [Y])),
    ]"#;
/// A flap makes a wave for a moored float, which carries gauges.
const BASIN: &str = r#"gravity: (0, -9.81), fill: [(shape: Box(min: (0, 0), max: (1.5, 0.3)), velocity: ("0.2 * sin(2.1 * x)", 0))],
    walls: [
        (shape: Tank(min: (-0.3, 0), max: (1.5, 0.5))), (name: "flap", shape: Box(min: (-0.2, 0), max: (0, 0.5))),
        (name: "float", shape: Box(min: (0.65, 0.2), max: (0.9, 0.4)), body: (density: 0.45, angular_velocity: 1,
            moorings: [(at: (0.65, 0.2), anchor: (0.2, 0), length: 0.52, weight: 0.1), (anchor: (1.2, 0), length: 0.53, weight: 0.02, stiffness: 3)])),
    ],
    waves: [(wave: Regular(height: 0.06, period: 0.7), maker: Flap(wall: "flap"))], absorbers: [(length: 0.5)],
    probes: [
        (name: "keel", measure: FacePressure(face: Line(from: (0.7, 0.2), to: (0.85, 0.2)), direction: (0, -1)), wall: "float"),
        (name: "bow", measure: Depth(at: (0.57, 0.2)), wall: "float"), (name: "u", measure: Velocity(at: (0.1, 0.2)), wall: "flap"),
        (name: "flux", measure: Flux(face: Line(from: (0.6, 0.05), to: (0.6, 0.4)), direction: (1, 0)), wall: "float"),
        (name: "edge", measure: RunUp(from: (1.5, 0.1), to: (1.5, 0.45))),
    ]"#;
/// A river with a shear runs over a rough bed, between an inlet and an outlet that both go by its level.
const RIVER: &str = r#"gravity: (0, -1), fill: [(shape: Box(min: (0, 0), max: (0.8, 0.35)), velocity: ("0.1 + y", 0))],
    walls: [(name: "bed", shape: Box(min: (-0.2, -0.2), max: (1.1, 0)), condition: WallLaw(roughness: 0.01))],
    inlets: [(face: Line(from: (0, 0), to: (0, 0.5)), direction: (1, 0), flow_rate: "0.09 + 0.02 * t", follows_level: true)],
    outlets: [(face: Line(from: (0.8, 0), to: (0.8, 0.5)), direction: (1, 0), level: "0.35 - 0.02 * t")]"#;
/// A zone makes a sea in a tank that rolls, pitches and yaws.
const ROLLING: &str = r#"gravity: (0, 0, -9.81), fill: [(shape: Box(min: (0, 0, 0), max: (0.6, 0.25, 0.25)), velocity: ("z * sin(5.2 * x)", 0, 0))],
    walls: [(shape: Tank(min: (0, 0, 0), max: (0.6, 0.25, 0.35)), condition: WallLaw(roughness: 0.002),
        rotation: (center: (0.3, 0.1, 0), roll: "0.5 * t^2", pitch: "-0.3 * t^2", yaw: "0.8 * t^2"))],
    waves: [(wave: Jonswap(significant_height: 0.03, peak_period: 0.7, repeat: 5))]"#;
const POLYMER: &str = "solvent_viscosity: 0.01, polymer_viscosity: 0.04, relaxation_time: 0.2";
const PAPER: &str = "compression_knot: None, hourglass_damping: 0, density_diffusion: 0, shifting: 0";

pub fn scene(geometry: &str, model: &str, numerics: &str) -> Scene {
    let text = format!(
        "Scene(version: 1, spacing: 0.05, end_time: 1, fluid: (density: 1, model: {model}), {geometry}, numerics: ({numerics}))"
    );
    Scene::parse(&text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn with_tension(mut scene: Scene, surface_tension: f64) -> Scene {
    scene.definition.fluid.surface_tension = surface_tension;
    scene
}

/// The first fluid's tracer diffuses at this rate, and each further one's at half that of the last.
fn with_diffusion(mut scene: Scene, diffusivity: f64) -> Scene {
    let fluids = [&mut scene.definition.fluid].into_iter().chain(&mut scene.definition.fluids);
    fluids.zip(0..).for_each(|(fluid, number)| fluid.tracer_diffusivity = diffusivity / 2f64.powi(number));
    scene
}

/// Every fill and inlet has a temperature, as has every other wall from the first. Each further fluid conducts better.
fn with_heat(mut scene: Scene) -> Scene {
    let definition = &scene.definition;
    let fluids = ["fluid".to_string()]
        .into_iter()
        .chain((0..definition.fluids.len()).map(|index| format!("fluids.{index}")));
    let mut changes = vec![("air".to_string(), "(temperature: 299, heat_transfer: 0.2)".to_string())];
    for (fluid, number) in fluids.zip(1..) {
        let fields = [
            (
                "conductivity",
                (0.01 * f64::from(number) * definition.fluid_at(number as usize - 1).density).to_string(),
            ),
            ("specific_heat", "1".into()),
            ("reference_temperature", "300".into()),
            ("thermal_expansion", "0.1".into()),
            ("temperature_shift", "Wlf(c1: 5, c2: 8)".into()),
        ];
        changes.extend(fields.map(|(name, value)| (format!("{fluid}.{name}"), value)));
    }
    changes.extend(
        (0..definition.fill.len())
            .map(|index| (format!("fill.{index}.temperature"), "\"300 + x - y\"".into())),
    );
    changes.extend(
        (0..definition.inlets.len())
            .map(|index| (format!("inlets.{index}.temperature"), "\"301 - t + y\"".into())),
    );
    for index in (0..definition.walls.len()).step_by(2) {
        changes.push((format!("walls.{index}.temperature"), "298".into()));
        changes.extend((index > 0).then(|| (format!("walls.{index}.heat_transfer"), "0.5".into())));
    }
    changes.push((
        "walls.0.name".into(),
        format!("{:?}", definition.walls[0].name.as_deref().unwrap_or("cooler")),
    ));
    scene
        .set_all(changes.iter().map(|(field, value)| (field.as_str(), value.as_str())))
        .expect("the scene is sound");
    let point = |at: f64| Components(vec![at; scene.definition.dimensions()]);
    let wall = scene.definition.walls[0].name.clone().unwrap_or_default();
    let measures = [
        Measure::HeatFlow { wall },
        Measure::Temperature { at: point(0.1) },
        Measure::Stress { at: point(0.12) },
    ];
    let fluxes = scene.definition.probes.iter().filter_map(|probe| match probe.measure.clone() {
        Measure::Flux { face, direction } => Some(Measure::BulkTemperature { face, direction }),
        _ => None,
    });
    let probes = measures
        .into_iter()
        .chain(fluxes)
        .zip(0..)
        .map(|(measure, number)| Probe::new(format!("heat_{number}"), measure));
    let probes: Vec<_> = probes.collect();
    scene.definition.probes.extend(probes);
    scene
}

/// Its first fill, inlet and wall spin, and that wall's torque is measured.
fn with_swirl(mut scene: Scene) -> Scene {
    let spins = [
        ("fill.0.spin", "\"2 - 3 * x + y\""),
        ("inlets.0.spin", "\"1 + t\""),
        ("walls.0.spin", "\"cos(3 * t)\""),
    ];
    scene.set_all(spins).expect("the scene is sound");
    let (wall, about) =
        (scene.definition.walls[0].name.clone().unwrap_or_default(), Components(vec![0.0; 2]));
    scene.definition.probes.push(Probe::new("twist".into(), Measure::Torque { wall, about }));
    scene
}

pub fn variants() -> Vec<(&'static str, Scene)> {
    let polymer = |name: &str, rest: &str| format!("{name}({POLYMER}, {rest})");
    let paper = |rest: &str| format!("{PAPER}, {rest}");
    let graded = "artificial_viscosity: PressureGraded(min: 0.1, max: 0.8), mls_interval: 2";
    let carreau = "CarreauYasuda(zero_shear_viscosity: 0.05, infinite_shear_viscosity: 0.01, time_constant: 2, flow_index: 0.5)";
    // A frozen skin that a stream shears is chaotic, and would magnify rounding. This one only thickens.
    let mut hot_duct = with_heat(scene(DUCT, carreau, "sound_speed: 6"));
    hot_duct.set("fluid.temperature_shift.c1", "1").expect("the scene is sound");
    let bingham =
        "HerschelBulkley(yield_stress: 0.02, consistency: 0.02, flow_index: 0.7, critical_shear_rate: 0.5)";
    let modes = "Multimode(solvent_viscosity: 0.01, modes: [
        OldroydB(polymer_viscosity: 0.02, relaxation_time: 0.2),
        FeneCr(polymer_viscosity: 0.01, relaxation_time: 0.5, extensibility: 8),
        ExponentialPtt(polymer_viscosity: 0.01, relaxation_time: 0.3, epsilon: 0.5),
        Saramito(polymer_viscosity: 0.02, relaxation_time: 0.2, yield_stress: 0.002, flow_index: 0.6, consistency: 0.01),
    ])";
    let plastic = "HerschelBulkley(yield_stress: 0.05, consistency: 0.02, flow_index: 0.7)";
    vec![
        ("default patch", scene(PATCH, "Inviscid", "")),
        (
            "paper patch",
            scene(
                PATCH,
                "Inviscid",
                &paper(&format!(
                    "knots: AAdaptive, neighbor_distance: PaperRectangle, average_knots: false, gradient_correction: false, {graded}"
                )),
            ),
        ),
        (
            "cut kernels",
            scene(
                PATCH,
                &polymer("OldroydB", ""),
                &paper("knots: AbAdaptive, neighbor_distance: PaperRhombus, knot_margin: 1.3"),
            ),
        ),
        ("moving tank", scene(TANK, &polymer("Giesekus", "mobility: 0.3"), "")),
        ("fixed knots in a tank", scene(TANK, carreau, "knots: Fixed, time_step: 0.002")),
        ("channel", scene(CHANNEL, &polymer("FeneP", "extensibility: 6"), "")),
        (
            "hyperbolic channel",
            scene(
                CHANNEL,
                "Newtonian(viscosity: 0.02)",
                "knots: Hyperbolic, artificial_viscosity: Constant(0.02)",
            ),
        ),
        (
            "3D cut kernels",
            scene(
                CUBE,
                "Newtonian(viscosity: 0.01)",
                &format!("knots: AbAdaptive, neighbor_distance: Diagonal, {graded}"),
            ),
        ),
        ("3D drop", with_tension(scene(FLOOR, &polymer("LinearPtt", "epsilon: 0.3"), ""), 0.02)),
        ("3D slab", scene(SLAB, bingham, "knots: AAdaptive")),
        ("gate", scene(GATE, &polymer("OldroydB", ""), "")),
        ("water in a tank", scene(TANK, "Newtonian(viscosity: 1e-6)", "moving_walls_drag: true")),
        ("3D baffle", scene(BAFFLE, "Newtonian(viscosity: 0.02)", "mls_interval: 50")),
        ("duct", with_diffusion(scene(DUCT, modes, ""), 0.02)),
        ("nozzle", with_tension(scene(NOZZLE, &polymer("OldroydB", ""), ""), 0.01)),
        ("layers", with_tension(scene(LAYERS, "Newtonian(viscosity: 0.02)", ""), 0.01)),
        ("3D tumble", with_diffusion(scene(TUMBLE, "Newtonian(viscosity: 0.01)", ""), 0.01)),
        ("flume", scene(FLUME, "Newtonian(viscosity: 0.005)", "")),
        ("3D jet", scene(JET, "Newtonian(viscosity: 0.02)", "")),
        ("hot duct", hot_duct),
        ("hot swirl", with_swirl(with_heat(scene(NOZZLE, &polymer("Giesekus", "mobility: 0.3"), "")))),
        ("hot layers", with_heat(scene(LAYERS, "Newtonian(viscosity: 0.02)", ""))),
        ("hot 3D baffle", with_heat(scene(BAFFLE, "Newtonian(viscosity: 0.02)", "inertia_factor: 2"))),
        ("stiffening plastic", scene(PATCH, plastic, "sound_speed: 4, sound_follows_flow: true")),
        (
            "terms left out",
            scene(
                CHANNEL,
                "Newtonian(viscosity: 0.02)",
                r#"without: ["density_diffusion", "knots", "mean_pressure", "wall_fade"]"#,
            ),
        ),
        ("basin", scene(BASIN, "Newtonian(viscosity: 1e-6)", "")),
        ("river", scene(RIVER, "Newtonian(viscosity: 1e-6)", "")),
        ("3D rolling tank", scene(ROLLING, "Newtonian(viscosity: 1e-6)", "")),
        ("viscous stages", scene(PATCH, "Newtonian(viscosity: 0.5)", "viscous_stages: 4, shifting: 0.3")),
    ]
}

/// The variant whose shaders are also checked as several processes would have them. It has inlets, and so every such stage.
pub const SHARED: &str = "duct";
