//! Swirl in axisymmetric scenes, against exact solutions.

use crate::support::{BACK_ENDS, Sandbox, assert_within, history, last};
use std::f64::consts::PI;

#[test]
fn couettes_flow_between_cylinders_has_its_speed_and_torque_on_every_back_end() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, axisymmetric: true, spacing: 0.05, end_time: 0.8, periodic: (y: (0, 0.8)),
        fluid: (density: 1, model: Newtonian(viscosity: 1)), fill: [(shape: Box(min: (1, 0), max: (2, 0.8)))],
        walls: [(name: "rod", shape: Box(min: (0, 0), max: (1, 0.8)), spin: 1), (name: "cup", shape: Box(min: (2, 0), max: (3, 0.8)))],
        probes: [(name: "rod", measure: Torque(wall: "rod", about: (0, 0))), (name: "cup", measure: Torque(wall: "cup", about: (0, 0))),
            (name: "v", measure: Velocity(at: (1.5, 0.4)))], output: (frames: 1))"#,
    );
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend}"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        // A positive spin is anticlockwise from above, which is along -z at a positive x.
        assert_within(1.0, -last(&table["v_z"]), (4.0 / 1.5 - 1.5) / 3.0);
        assert_within(1.5, -last(&table["rod_y"]), 4.0 * PI * 4.0 / 3.0 * 0.8);
        assert_within(1.5, last(&table["cup_y"]), 4.0 * PI * 4.0 / 3.0 * 0.8);
    }
}

#[test]
fn a_spun_bucket_takes_newtons_paraboloid() {
    for fill in ["", ", spin: 2.5"] {
        let (table, text) = history(&format!(
            r#"axisymmetric: true, spacing: 0.04, end_time: 6, gravity: (0, -10), fluid: (density: 1, model: Newtonian(viscosity: 0.2)),
            fill: [(shape: Box(min: (0, 0), max: (1, 0.6)){fill})], walls: [(shape: Tank(min: (0, 0), max: (1, 1.2)), spin: 2.5)],
            probes: [(name: "near", measure: Depth(at: (0.1, 0))), (name: "far", measure: Depth(at: (0.8, 0))),
                (name: "v", measure: Velocity(at: (0.1, 0.2)))]"#
        ));
        assert!(!text.contains("suspect"), "{text}");
        assert_within(5.0, last(&table["far"]) - last(&table["near"]), 2.5 * 2.5 * (0.64 - 0.01) / 20.0);
        assert_within(1.0, -last(&table["v_z"]), 0.25);
    }
}

#[test]
fn an_inlets_swirl_passes_along_a_pipe_that_slips() {
    let (table, _) = history(
        r#"axisymmetric: true, spacing: 0.0625, end_time: 5, fluid: (density: 1, model: Newtonian(viscosity: 0.05)),
        fill: [(shape: Box(min: (0, 0), max: (1, 2)), velocity: (0, 1))],
        walls: [(shape: Box(min: (1, -1), max: (1.5, 3)), condition: FreeSlip)],
        inlets: [(face: Line(from: (0, 0), to: (1, 0)), direction: (0, 1), velocity: (0, 1), spin: 0.5)],
        outlets: [(face: Line(from: (0, 2), to: (1, 2)), direction: (0, 1))],
        probes: [(name: "v", measure: Velocity(at: (0.5, 1)))]"#,
    );
    assert_within(2.0, -last(&table["v_z"]), 0.25);
}

#[test]
fn a_spin_needs_an_axis() {
    let scene = "Scene(version: 1, spacing: 0.1, end_time: 1, fluid: (density: 1), fill: [(shape: Box(min: (0, 0), max: (1, 1)), spin: 1)])";
    Sandbox::with_scene(scene).run("check s.ron").expect(2, &["fill.0.spin", "axisymmetric"]);
}
