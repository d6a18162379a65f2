//! Probes that ride on a wall, that read a face, or that find the water's edge.

use crate::support::{BACK_ENDS, Sandbox, WATER, assert_within, history, last};

#[test]
fn probes_ride_in_a_tank_that_is_carried_along() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.02, end_time: 0.4, gravity: (0, -9.81), {WATER},
        fill: [(shape: Box(min: (0, 0), max: (0.4, 0.2)), velocity: (1, 0))],
        walls: [(name: "tank", shape: Tank(min: (0, 0), max: (0.4, 0.4)), translation: ("t", 0))],
        probes: [
            (name: "left", measure: Depth(at: (0.1, 0))), (name: "depth", measure: Depth(at: (0.1, 0)), wall: "tank"),
            (name: "p", measure: Pressure(at: (0, 0.05)), wall: "tank"), (name: "u", measure: Velocity(at: (0.2, 0.1)), wall: "tank"),
            (name: "flux", measure: Flux(face: Line(from: (0.2, 0), to: (0.2, 0.4)), direction: (1, 0)), wall: "tank"),
            (name: "face", measure: FacePressure(face: Line(from: (0, 0.1), to: (0, 0.3)), direction: (1, 0)), wall: "tank"),
        ])"#
    ));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend} --frames 0"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        assert!(last(&table["left"]) == 0.0 && last(&table["flux"]).abs() < 0.002);
        // Half of the face is dry, and the rest has a mean depth of 0.05 m.
        for (name, exact) in [("depth", 0.2), ("p", 9810.0 * 0.15), ("u_x", 1.0), ("face", 9810.0 * 0.025)] {
            assert_within(4.0, last(&table[name]), exact);
        }
    }
}

#[test]
fn the_edge_of_still_water_is_at_its_level_on_any_slope() {
    for foot in [0.1, 1.0, 1.9] {
        let (table, _) = history(&format!(
            r#"spacing: 0.01, end_time: 0.2, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (2, 0.15)))],
            walls: [(shape: Tank(min: (0, 0), max: (2, 0.4))), (shape: Polygon(points: [({foot}, 0), (2, 0), (2, 0.3)]))],
            probes: [(name: "edge", measure: RunUp(from: ({foot}, 0), to: (2, 0.3)))]"#
        ));
        assert_within(7.0, last(&table["edge"]), 0.15);
    }
}

#[test]
fn a_wall_rolls_then_pitches_then_yaws() {
    // Quarter turns about x, y and z take the point (0.1, 0.2, 0.3) to (0.3, 0.2, -0.1).
    let turn = "\"pi / 2 * (3 * t^2 - 2 * t^3)\"";
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.025, end_time: 1, fluid: (density: 1), numerics: (sound_speed: 3),
        fill: [(shape: Box(min: (0.225, 0.125, -0.175), max: (0.375, 0.275, -0.025)), velocity: (0.001, 0, 0))],
        walls: [(name: "arm", shape: Box(min: (-0.05, -0.05, -0.05), max: (0.05, 0.05, 0.05)),
            rotation: (center: (0, 0, 0), roll: {turn}, pitch: {turn}, yaw: {turn}))],
        probes: [(name: "u", measure: Velocity(at: (0.1, 0.2, 0.3)), wall: "arm")])"#
    ));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend} --frames 0"));
        let found = &sandbox.table(&format!("{backend}/history.csv"))["u_x"];
        assert!(found[0].is_nan());
        assert_within(1.0, last(found), 0.001);
    }
}
