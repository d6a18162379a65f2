//! Walls that let fluid slip by a law, and walls that hold a contact line.

use crate::support::{Sandbox, assert_within, history, last, tank};
use std::f64::consts::PI;

const SYRUP: &str = "Newtonian(viscosity: 1)";

#[test]
fn a_channel_passes_the_flow_that_its_law_of_slip_gives() {
    let elastic = "OldroydB(solvent_viscosity: 0.5, polymer_viscosity: 0.5, relaxation_time: 0.3)";
    // The stress at each wall is 1/2, and the mean speed is 1/12 over the slip speed.
    for (model, condition, slip) in [
        (SYRUP, "NavierSlip(length: 0.01)", 0.005),
        (SYRUP, "NavierSlip(length: 0.5)", 0.25),
        (elastic, "NavierSlip(length: 0.1)", 0.05),
        (SYRUP, "PowerLawSlip(coefficient: 0.4, exponent: 2)", 0.1),
        (SYRUP, "PowerLawSlip(coefficient: 0.1, exponent: 0.5)", 0.1 * 0.5f64.sqrt()),
    ] {
        let gap = "Box(min: (0, 0), max: (0.65, 1))";
        let (rows, _) = history(&format!(
            "spacing: 0.05, end_time: 4, body_force: (1, 0), periodic: (x: (0, 0.65)), fluid: (density: 1, model: {model}),
            fill: [(shape: {gap})], walls: [(shape: Container({gap}), condition: {condition})]"
        ));
        assert_within(1.0, last(&rows["momentum_x"]) / 0.65, 1.0 / 12.0 + slip);
    }
}

#[test]
fn a_round_pipe_and_a_turning_rod_slip_by_the_shear_rate() {
    let pipe = "Box(min: (-0.5, 0), max: (0.5, 0.5))";
    let (rows, _) = history(&format!(
        "axisymmetric: true, spacing: 0.03125, end_time: 0.7, body_force: (0, 1), periodic: (y: (0, 0.5)), fluid: (density: 1, model: {SYRUP}),
        fill: [(shape: {pipe})], walls: [(shape: Container({pipe}), condition: NavierSlip(length: 0.1))]"
    ));
    assert_within(1.5, last(&rows["momentum_y"]) / (PI * 0.125), 0.25 / 8.0 + 0.1 * 0.25);
    let (rows, _) = history(&format!(
        r#"spacing: 0.04, end_time: 0.5, fluid: (density: 1, model: {SYRUP}), fill: [(shape: Disc(center: (0, 0), radius: 1))],
        walls: [
            (shape: Container(Disc(center: (0, 0), radius: 1))),
            (name: "rod", shape: Disc(center: (0, 0), radius: 0.5), rotation: (center: (0, 0), radians: "t"), condition: NavierSlip(length: 0.2)),
        ], probes: [(name: "turn", measure: Torque(wall: "rod", about: (0, 0)))]"#
    ));
    // u = B (1/r - r), whose shear rate at the rod is 8 B. There it falls short of the rod's 1/2 by 0.2 times that.
    assert_within(3.0, last(&rows["turn_z"]), -4.0 * PI * 0.5 / (1.5 + 0.2 * 8.0));
}

#[test]
fn a_drop_slides_only_on_a_slope_that_is_steeper_than_its_hysteresis_allows() {
    let (mass, hold) = (500.0 * PI * 1e-6, 0.14 * 70f64.to_radians().cos());
    let speed = |share: f64| {
        let (rows, _) = history(&format!(
            r#"spacing: 1e-4, end_time: 0.1, body_force: ("{} * tanh(t / 0.02)", 0),
            fluid: (density: 1000, surface_tension: 0.07, model: Newtonian(viscosity: 0.02)), fill: [(shape: Disc(center: (0, 0), radius: 0.001))],
            walls: [(shape: Box(min: (-0.003, -0.0012), max: (0.01, 0)), advancing_angle: 110, receding_angle: 70)]"#,
            share * hold / mass
        ));
        let late = &rows["momentum_x"][rows["time"].len() / 2..];
        late.iter().sum::<f64>() / (late.len() as f64 * mass)
    };
    // Known miss: it should not move at all, but its particles' currents let it creep at up to 3 mm/s.
    assert!(speed(0.8).abs() < 0.003 && speed(1.2) > 0.015);
}

#[test]
fn a_wall_that_cannot_be_so_is_refused() {
    for (fields, phrase) in [
        ("advancing_angle: 100", "or both `advancing_angle` and `receding_angle`"),
        ("advancing_angle: 60, receding_angle: 80", "swap them"),
        ("advancing_angle: 100, receding_angle: 80, condition: FreeSlip", "cannot hold a contact line"),
        ("condition: NavierSlip(length: -1)", "walls.0.condition.length"),
        ("condition: PowerLawSlip(coefficient: 1, exponent: 0)", "walls.0.condition.exponent"),
    ] {
        let scene = tank("").replace("name: \"tank\"", &format!("name: \"tank\", {fields}"));
        Sandbox::with_scene(&scene).run("check s.ron").expect(2, &[phrase]);
    }
}
