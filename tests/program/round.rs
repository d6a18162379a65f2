//! Axisymmetric scenes.

use crate::support::{BACK_ENDS, Grid, Sandbox, assert_within, history, last};
use std::f64::consts::PI;

/// A viscoelastic drop that spreads on a floor, so that rings merge, and recoils, so that they split.
const DROP: &str = r#"Scene(version: 1, axisymmetric: true, spacing: 0.1, end_time: 2.5,
    fluid: (density: 2, surface_tension: 2, model: OldroydB(solvent_viscosity: 0.2, polymer_viscosity: 0.2, relaxation_time: 0.5)),
    fill: [(shape: Disc(center: (0, 1.1), radius: 1), velocity: (0, -4))],
    walls: [(name: "floor", shape: Box(min: (0, -0.4), max: (3, 0)), contact_angle: 120)],
    probes: [(name: "load", measure: Force(wall: "floor")), (name: "v", measure: Velocity(at: (-0.5, 0.2)))],
    output: (frames: 5, surface: true),
)"#;

#[test]
fn outputs_are_those_of_the_whole_body_and_runs_resume_bit_for_bit() {
    let (sandbox, mass) = (Sandbox::with_scene(DROP), 2.0 * 4.0 / 3.0 * PI);
    let ends = BACK_ENDS.map(|backend| {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend}"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        assert_within(1.0, table["kinetic_energy"][0], mass * 8.0);
        assert_within(2.0, table["width"][0], 2.0);
        assert!(
            table["momentum_x"]
                .iter()
                .chain(&table["load_x"])
                .chain(&table["angular_momentum_z"])
                .all(|sum| *sum == 0.0)
        );
        // The floor takes the drop's momentum, and a probe across the axis sees fluid spread the other way.
        let impulse: f64 = table["load_y"].iter().sum::<f64>() * table["time"][1];
        assert_within(5.0, impulse, table["momentum_y"][0] - last(&table["momentum_y"]));
        assert!(table["v_x"][3] < -1.0);

        let frames =
            [0, 2, 5].map(|frame| Grid::read(&sandbox.path(&format!("{backend}/frame_{frame:05}.vtu"))));
        let masses = frames.each_ref().map(|frame| frame.arrays["mass"].iter().sum::<f64>());
        assert_within(1.0, masses[0], mass);
        masses.iter().for_each(|later| assert_within(1e-4, *later, masses[0]));
        let has_split = frames[2].arrays["id"].iter().any(|id| *id >= frames[0].points.len() as f64);
        assert!(frames[1].points.len() < frames[0].points.len() && has_split);
        last(&table["width"])
    });
    assert_within(3.0, ends[1], ends[0]);
    let outline = Grid::read(&sandbox.path("cpu/surface_00000.vtu"));
    assert!(outline.points.iter().any(|point| point.x < -0.9));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out broken_{backend} --steps 333"));
        sandbox.ok(&format!("s.ron --backend {backend} --out broken_{backend} --resume"));
        // Stopping wrote a frame of its own.
        let [whole, broken] = [("", 5), ("broken_", 6)].map(|(start, frame)| {
            Grid::read(&sandbox.path(&format!("{start}{backend}/frame_{frame:05}.vtu")))
        });
        assert_eq!(whole.points, broken.points);
    }
}

#[test]
fn a_pipe_carries_its_flow_rate_at_poiseuilles_pressure() {
    let (table, _) = history(
        r#"axisymmetric: true, spacing: 0.0625, end_time: 3, fluid: (density: 3, model: Newtonian(viscosity: 0.6)),
        fill: [(shape: Box(min: (0, 0), max: (1, 2)), velocity: (0, "2 / pi * (1 - x^2)"))],
        walls: [(shape: Container(Box(min: (0, 0), max: (1, 2))))],
        inlets: [(face: Line(from: (0, 0), to: (1, 0)), direction: (0, 1), flow_rate: 1)],
        outlets: [(face: Line(from: (-1, 2), to: (1, 2)), direction: (0, 1), pressure: 0)],
        probes: [
            (name: "a", measure: Pressure(at: (0.3, 0.5))), (name: "b", measure: Pressure(at: (0.3, 1.5))),
            (name: "q", measure: Flux(face: Line(from: (0, 1), to: (1, 1)), direction: (0, 1))),
        ]"#,
    );
    assert_within(1.5, last(&table["q"]), 1.0);
    assert_within(2.0, last(&table["a"]) - last(&table["b"]), 8.0 * 0.6 / PI);
    assert_within(3.0, last(&table["mass_in"]), 9.0);
    let balance = table["mass_present"][0] + last(&table["mass_in"]) - last(&table["mass_out"]);
    assert_within(1e-3, last(&table["mass_present"]), balance);
}

#[test]
fn a_round_tank_bears_its_water_and_the_axis_is_hydrostatic() {
    let (table, _) = history(
        r#"axisymmetric: true, spacing: 0.05, end_time: 2, gravity: (0, -1), fluid: (density: 1),
        fill: [(shape: Box(min: (0, 0), max: (0.7, 1)))], walls: [(name: "tank", shape: Tank(min: (0, 0), max: (0.7, 1.3)))],
        probes: [(name: "p", measure: Pressure(at: (0, 0.2))), (name: "f", measure: Force(wall: "tank")), (name: "d", measure: Depth(at: (0, 0)))]"#,
    );
    assert_within(2.0, last(&table["p"]), 0.8);
    assert_within(1.0, last(&table["f_y"]), -PI * 0.49);
    assert_within(1.5, last(&table["d"]), 1.0);
}

#[test]
fn small_solids_of_revolution_feel_archimedes_force() {
    for (shape, volume) in [
        ("Disc(center: (0, 0.1), radius: 0.04)", 4.0 / 3.0 * PI * 0.04f64.powi(3)),
        ("Box(min: (0, 0.06), max: (0.04, 0.16))", PI * 0.04 * 0.04 * 0.1),
        ("Disc(center: (0.09, 0.1), radius: 0.04)", 2.0 * PI * 0.09 * PI * 0.04 * 0.04),
    ] {
        let (table, _) = history(&format!(
            r#"axisymmetric: true, spacing: 0.01, end_time: 0.8, gravity: (0, -9.81), fluid: (density: 1000),
            fill: [(shape: Box(min: (0, 0), max: (0.2, 0.24)))],
            walls: [(shape: Tank(min: (0, 0), max: (0.2, 0.3))), (name: "solid", shape: {shape})],
            probes: [(name: "lift", measure: Force(wall: "solid"))], output: (history_rows: 100)"#
        ));
        assert_within(2.0, table["lift_y"][51..].iter().sum::<f64>() / 50.0, 9810.0 * volume);
    }
}

#[test]
fn a_polymers_hoop_stress_follows_uniaxial_extension() {
    // A free cylinder with far too much inertia to feel its stress goes on stretching at 1/(1 + t).
    let (table, _) = history(
        r#"axisymmetric: true, spacing: 0.05, end_time: 0.3,
        fluid: (density: 1e3, model: OldroydB(solvent_viscosity: 0, polymer_viscosity: 1e6, relaxation_time: 1e6)),
        fill: [(shape: Box(min: (0, -2), max: (0.4, 2)), velocity: ("-x / 2", "y"))],
        probes: [(name: "tau", measure: PolymerStress(at: (0.15, 0)))]"#,
    );
    for (name, stretch) in [("tau_xx", 1.0 / 1.3), ("tau_yy", 1.69), ("tau_zz", 1.0 / 1.3)] {
        assert_within(3.0, last(&table[name]), stretch - 1.0);
    }
}

#[test]
fn a_run_goes_on_after_a_thread_pinches_off() {
    for spacing in [0.1, 0.09] {
        let sandbox = Sandbox::with_scene(&format!(
            r#"Scene(version: 1, axisymmetric: true, spacing: {spacing}, end_time: 9.5, periodic: (y: (0, 9.0146)),
            fluid: (density: 1, surface_tension: 1, model: Newtonian(viscosity: 0.05)),
            fill: [(shape: Box(min: (0, 0), max: (1, 9.0146)), velocity: ("0.05 * x * cos(0.697 * y)", "-0.1 / 0.697 * sin(0.697 * y)"))])"#
        ));
        sandbox.ok("s.ron --backend cpu --frames 1 --out r");
        let mut heights: Vec<f64> =
            Grid::read(&sandbox.path("r/frame_00001.vtu")).points.iter().map(|point| point.y).collect();
        heights.sort_by(f64::total_cmp);
        assert!(heights.windows(2).any(|pair| pair[1] - pair[0] > 5.0 * spacing), "it is unbroken");
    }
}

#[test]
fn what_cannot_be_round_is_refused() {
    let sandbox = Sandbox::with_scene(DROP);
    for (change, phrase) in [
        ("gravity=(1,0)", "x must be 0"),
        ("periodic.x=(0,3)", "cannot repeat"),
        (r#"walls.0.translation=("t",0)"#, "x must be 0"),
        (r#"walls.0.rotation=(center:(0,0),radians:"t")"#, "`spin`"),
        ("fill.0.shape.center=(-2,1)", "x < 0"),
        ("walls.0.contact_angle=200", "from 0 to 180"),
        ("fluid.surface_tension=-1", "zero or more"),
    ] {
        sandbox.run(&format!("check s.ron --set {change}")).expect(2, &[phrase]);
    }
}

#[test]
fn a_ring_that_is_fitted_in_from_across_the_axis_starts_at_its_own_pressure() {
    let sandbox = Sandbox::with_scene(
        "Scene(version: 1, axisymmetric: true, spacing: 0.01, end_time: 1, gravity: (0, -9.81), fluid: (density: 1000),
        fill: [(shape: Box(min: (0, 0), max: (0.22, 0.19)))],
        walls: [
            (shape: Container(Box(min: (0, 0), max: (0.22, 0.42)))),
            (shape: Polygon(points: [(0.1871042487, 0.0950915758), (0.0462670477, 0.1302171598), (0.0462670477, 0.0599659918)])),
        ])",
    );
    for particle in crate::support::seeded(&sandbox.path("s.ron")).unwrap() {
        assert!((particle.pressure - 9810.0 * (0.19 - particle.position.y)).abs() < 50.0, "{particle:?}");
    }
}
