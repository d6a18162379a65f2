//! Several fluids, in scenes that the validation cases do not have.

use crate::support::{Sandbox, assert_within, history, last};

#[test]
fn a_drop_of_oil_in_water_has_laplaces_pressure() {
    let (table, _) = history(
        r#"spacing: 1e-4, end_time: 0.015, periodic: (x: (-0.0018, 0.0018), y: (-0.0018, 0.0018)),
        fluid: (name: "water", density: 1000, model: Newtonian(viscosity: 0.03)), fluids: [(name: "oil", density: 850, model: Newtonian(viscosity: 0.05))],
        interfaces: [(between: ("oil", "water"), tension: 0.04)],
        fill: [(shape: Box(min: (-0.001, -0.0009), max: (0.001, 0.0009)), fluid: "oil"), (shape: Box(min: (-0.0018, -0.0018), max: (0.0018, 0.0018)))],
        probes: [(name: "in", measure: Pressure(at: (0, 0))), (name: "out", measure: Pressure(at: (0.0017, 0.0017)))]"#,
    );
    assert_within(
        5.0,
        last(&table["in"]) - last(&table["out"]),
        0.04 / (3.6e-6 / std::f64::consts::PI).sqrt(),
    );
}

#[test]
fn a_lens_on_a_free_surface_takes_neumanns_angles() {
    let (table, _) = history(
        r#"spacing: 0.08, end_time: 7, periodic: (x: (-2, 2)), interfaces: [(between: ("pool", "lens"), tension: 0.7)],
        fluid: (name: "pool", density: 1, surface_tension: 1, model: Newtonian(viscosity: 0.2)),
        fluids: [(name: "lens", density: 0.9, surface_tension: 0.8, model: Newtonian(viscosity: 0.2))],
        fill: [(shape: Box(min: (-0.8, 0.8), max: (0.8, 1.76)), fluid: "lens"), (shape: Box(min: (-2, 0), max: (2, 1.36)))],
        walls: [(shape: Box(min: (-2, -0.4), max: (2, 0)))], probes: [(name: "thickness", measure: Depth(at: (0, 0), fluid: "lens"))]"#,
    );
    // Each face is an arc, at the angle that the triangle of tensions gives it.
    let angles = [(0.8, 0.7), (0.7, 0.8)]
        .map(|(own, other): (f64, f64)| ((1.0 + own * own - other * other) / (2.0 * own)).acos());
    let area: f64 =
        angles.iter().map(|angle| (angle - angle.sin() * angle.cos()) / angle.sin().powi(2)).sum();
    let height: f64 = angles.iter().map(|angle| (angle / 2.0).tan()).sum();
    assert_within(6.0, last(&table["thickness"]), height * (1.6 * 0.96 / area).sqrt());
    assert!(last(&table["max_speed"]) < 0.2);
}

#[test]
fn an_inlet_pushes_one_fluid_out_with_another() {
    let (table, _) = history(
        r#"spacing: 0.05, end_time: 1, fluid: (density: 1), fluids: [(name: "syrup", density: 3, model: Newtonian(viscosity: 0.1))],
        fill: [(shape: Box(min: (0, 0), max: (1.5, 0.5)))], walls: [(shape: Container(Box(min: (0, 0), max: (1.5, 0.5))), condition: FreeSlip)],
        inlets: [(face: Line(from: (0, 0), to: (0, 0.5)), direction: (1, 0), velocity: (0.8, 0), fluid: "syrup")],
        outlets: [(face: Line(from: (1.5, 0), to: (1.5, 0.5)), direction: (1, 0), pressure: 0)]"#,
    );
    assert_within(1.0, last(&table["mass_in"]), 1.2);
    assert_within(3.0, last(&table["mass_out"]), 0.4);
    assert_within(
        1e-3,
        last(&table["mass_present"]),
        0.75 + last(&table["mass_in"]) - last(&table["mass_out"]),
    );
}

#[test]
fn a_heavy_drop_that_strikes_a_light_one_conserves_momentum_and_energy() {
    let (table, _) = history(
        r#"spacing: 0.1, end_time: 0.4, fluid: (density: 1, model: Newtonian(viscosity: 0.01)), fluids: [(name: "heavy", density: 8)],
        fill: [(shape: Sphere(center: (0, 0, 0), radius: 0.45)), (shape: Sphere(center: (-0.9, 0.2, 0), radius: 0.4), velocity: (1, 0, 0), fluid: "heavy")]"#,
    );
    assert_within(1e-3, last(&table["momentum_x"]), table["momentum_x"][0]);
    assert_within(0.5, last(&table["total_energy"]), table["total_energy"][0]);
    assert!(last(&table["kinetic_energy"]) < 0.99 * table["kinetic_energy"][0]);
}

#[test]
fn impossible_fluids_are_refused() {
    let (oil, block) =
        (r#"fluids: [(name: "oil", density: 900)]"#, "shape: Box(min: (0, 0), max: (0.2, 0.2))");
    for (fields, phrase) in [
        (
            format!(r#"{oil}, fill: [({block}, fluid: "oyl")]"#),
            "fill.0.fluid: no fluid is named \"oyl\"; use one of `oil`",
        ),
        (format!(r#"fill: [({block}, fluid: "oil")]"#), "add it to `fluids`"),
        (
            format!(r#"{oil}, interfaces: [(between: ("oil", "water"), tension: 1)], fill: [({block})]"#),
            "`fluid` has no `name` yet",
        ),
        (
            format!(r#"{oil}, interfaces: [(between: ("oil", "oil"), tension: 1)], fill: [({block})]"#),
            "two different fluids",
        ),
        (
            format!(
                r#"{oil}, fill: [({block}), (shape: Disc(center: (0.1, 0.1), radius: 0.05), fluid: "oil")]"#
            ),
            "List it before",
        ),
        (format!("fluids: [(density: 900)], fill: [({block})]"), "fluids.0: it needs a `name`"),
        (format!(r#"fluids: [(name: "gas", density: 0.1)], fill: [({block})]"#), "Raise it to 0.5"),
    ] {
        let sandbox = Sandbox::with_scene(&format!(
            "Scene(version: 1, spacing: 0.02, end_time: 1, fluid: (density: 1000), {fields})"
        ));
        sandbox.run("check s.ron").expect(2, &[phrase]);
    }
}
