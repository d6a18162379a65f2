//! Heat against exact solutions: conduction, each kind of boundary, the shift of viscosity, and freezing.

use crate::support::{BACK_ENDS, Grid, Sandbox, assert_within, history, last, most};
use std::f64::consts::PI;

const SOLID: &str = "density: 1, model: Newtonian(viscosity: 0.1), conductivity: 1, specific_heat: 4";

/// The share of its first excess that the insulated face of a slab keeps, by the first term of the series.
fn slab(biot: f64, fourier: f64) -> f64 {
    let root = (0..200).fold(1.0, |root: f64, _| root.midpoint((biot / root).atan()));
    4.0 * root.sin() / (2.0 * root + (2.0 * root).sin()) * (-root * root * fourier).exp()
}

#[test]
fn a_slab_cools_through_a_wall_or_into_the_air_as_its_biot_number_says() {
    let wall = |rest: &str| {
        format!("(name: \"lid\", shape: Box(min: (0, 1), max: (0.8, 1.5)), temperature: 300{rest})")
    };
    for (biot, lid, air) in [
        (1e9, wall(""), ""),
        (2.0, wall(", heat_transfer: 2"), ""),
        (0.3, String::new(), "air: (temperature: 300, heat_transfer: 0.3),"),
        (3.0, String::new(), "air: (temperature: 300, heat_transfer: 3),"),
    ] {
        let (table, _) = history(&format!(
            r#"spacing: 0.05, end_time: 2, periodic: (x: (0, 0.8)), fluid: ({SOLID}), {air}
            fill: [(shape: Box(min: (0, 0), max: (0.8, 1)), temperature: 400)],
            walls: [(shape: Box(min: (0, -0.5), max: (0.8, 0))), {lid}],
            probes: [(name: "floor", measure: Temperature(at: (0.4, 0)))]"#
        ));
        assert_within(1.5, last(&table["floor"]) - 300.0, 100.0 * slab(biot, 0.5));
    }
}

#[test]
fn a_ball_cools_in_the_air_in_space_and_around_an_axis() {
    // At a Biot number of one, the first root is a quarter of a turn.
    let exact = 4.0 / PI * (-PI * PI / 4.0 * 0.4).exp();
    for (round, shape, centre) in [
        ("", "Sphere(center: (0, 0, 0), radius: 1)", "(0, 0, 0)"),
        ("axisymmetric: true,", "Disc(center: (0, 0), radius: 1)", "(0, 0)"),
    ] {
        let (table, _) = history(&format!(
            r#"{round} spacing: 0.1, end_time: 1.6, fluid: ({SOLID}), air: (temperature: 300, heat_transfer: 1),
            fill: [(shape: {shape}, temperature: 400)], probes: [(name: "core", measure: Temperature(at: {centre}))]"#
        ));
        assert_within(5.0, last(&table["core"]) - 300.0, 100.0 * exact);
    }
}

#[test]
fn two_layers_pass_one_flow_of_heat_on_every_back_end() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.0625, end_time: 2, periodic: (x: (0, 1)), fluid: ({SOLID}),
        fluids: [(name: "top", density: 2, model: Newtonian(viscosity: 0.1), conductivity: 3, specific_heat: 5)],
        fill: [(shape: Box(min: (0, 0), max: (1, 0.5)), temperature: "300 + 150 * y"), (shape: Box(min: (0, 0.5), max: (1, 1)), fluid: "top", temperature: 380)],
        walls: [(name: "cold", shape: Box(min: (0, -0.5), max: (1, 0)), temperature: 300), (name: "hot", shape: Box(min: (0, 1), max: (1, 1.5)), temperature: 400)],
        probes: [(name: "out", measure: HeatFlow(wall: "cold")), (name: "in", measure: HeatFlow(wall: "hot")), (name: "t", measure: Temperature(at: (0.5, 0.25)))],
        samples: [(name: "line", over: Line(from: (0.5, 0.25), to: (0.5, 0.75), points: 2))], output: (frames: 1))"#
    ));
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend}"));
        let table = sandbox.table(&format!("{backend}/history.csv"));
        assert_within(2.0, last(&table["out"]), 150.0);
        assert_within(0.5, last(&table["in"]), -last(&table["out"]));
        assert_within(2.0, last(&table["t"]) - 300.0, 37.5);
        let line = sandbox.table(&format!("{backend}/sample_line_00001.csv"));
        assert_within(2.0, 400.0 - line["temperature"][1], 12.5);
        let frame = Grid::read(&sandbox.path(&format!("{backend}/frame_00001.vtu")));
        assert!(frame.arrays["temperature"].iter().all(|own| (300.0..400.0).contains(own)));
        assert!(sandbox.text(&format!("{backend}/report.html")).contains("temperature (K)"));
    }
}

/// The stress of a fluid that is sheared at 1 /s, and is kept at a temperature in a scene whose highest is 500 K.
fn sheared_at(temperature: f64, fluid: &str) -> (f64, f64) {
    let (table, _) = history(&format!(
        r#"spacing: 0.0625, end_time: 4, periodic: (x: (0, 1)), numerics: (working_temperature: 500, sound_speed: 200),
        fluid: (density: 1, conductivity: 1, specific_heat: 1, viscous_heating: false, {fluid}),
        fill: [(shape: Box(min: (0, 0), max: (1, 1)), temperature: {temperature}, velocity: ("y", 0))],
        walls: [(name: "floor", shape: Box(min: (0, -0.5), max: (1, 0))), (shape: Box(min: (0, 1), max: (1, 1.5)), slide: (1, 0))],
        probes: [(name: "force", measure: Force(wall: "floor")), (name: "stress", measure: Stress(at: (0.5, 0.5)))]"#
    ));
    assert_within(1.0, last(&table["stress_xy"]), last(&table["force_x"]));
    (last(&table["force_x"]), last(&table["stress_xx"]) - last(&table["stress_yy"]))
}

#[test]
fn each_law_shifts_viscosities_and_times() {
    let arrhenius = "reference_temperature: 450, temperature_shift: Arrhenius(activation_energy: 20000)";
    let factor = f64::exp(20000.0 / 8.314462618 * (1.0 / 420.0 - 1.0 / 450.0));
    let polymer = "OldroydB(solvent_viscosity: 1, polymer_viscosity: 3, relaxation_time: 0.2)";
    let (shear, normal) = sheared_at(420.0, &format!("model: {polymer}, {arrhenius}"));
    assert_within(1.0, shear, 4.0 * factor);
    assert_within(2.0, normal, 1.2 * factor * factor);

    let wlf =
        "model: Newtonian(viscosity: 2), reference_temperature: 480, temperature_shift: Wlf(c1: 4, c2: 150)";
    assert_within(1.0, sheared_at(440.0, wlf).0, 2.0 * 10f64.powf(4.0 * 40.0 / 110.0));

    let cross = "model: CrossWlf(flow_index: 0.3, critical_stress: 5, d1: 1e8, d2: 373, a1: 25, a2: 50)";
    let at_rest = 1e8 * f64::exp(-25.0 * 77.0 / 127.0);
    assert_within(1.0, sheared_at(450.0, cross).0, at_rest / (1.0 + (at_rest / 5.0).powf(0.7)));
}

#[test]
fn a_frozen_heap_stands_at_the_cost_of_a_molten_one() {
    let slump = |temperature: f64| {
        let (table, text) = history(&format!(
            r#"spacing: 0.001, end_time: 3, gravity: (0, -9.81), numerics: (working_temperature: 500),
            fluid: (density: 1000, conductivity: 0.2, specific_heat: 2000, model: Newtonian(viscosity: 30),
                reference_temperature: 500, temperature_shift: Wlf(c1: 8, c2: 150)),
            fill: [(shape: Box(min: (0, 0), max: (0.012, 0.012)), temperature: {temperature})],
            walls: [(shape: Box(min: (-0.03, -0.005), max: (0.04, 0)))]"#
        ));
        assert!(!text.contains("suspect"), "{text}");
        let heights = &table["height"];
        ([heights[heights.len() / 2], last(heights)], last(&table["step"]))
    };
    let ((molten, molten_steps), (frozen, frozen_steps)) = (slump(500.0), slump(300.0));
    assert!(molten[1] < 0.009, "{molten:?}");
    // Its particles settle by under half a spacing, and then stay.
    assert!((frozen[1] - 0.012).abs() < 0.0005, "{frozen:?}");
    assert_within(0.3, frozen[1], frozen[0]);
    assert!(frozen_steps < 1.2 * molten_steps, "{frozen_steps} against {molten_steps}");
}

#[test]
fn a_melt_that_has_frozen_in_a_mould_stays_where_it_is() {
    let sandbox = Sandbox::new();
    sandbox.ok("new freezing_mould");
    sandbox.ok("freezing_mould.ron --backend cpu --spacing 0.0001 --end-time 0.8 --out run");
    assert_eq!(sandbox.summary("run")["verdict"], "sound");
    // It was filled at a mean speed of 0.02 m/s. Single particles of the skin still change places.
    let energy = &sandbox.table("run/history.csv")["kinetic_energy"];
    let late = &energy[energy.len() / 2..];
    let share = late.iter().sum::<f64>() / late.len() as f64 / most(energy);
    assert!(share < 0.01, "{share}");
}

#[test]
fn warm_fluid_under_a_free_surface_weighs_less() {
    let (table, _) = history(
        r#"spacing: 0.05, end_time: 3, gravity: (0, -10), periodic: (x: (0, 0.8)),
        fluid: (density: 1, model: Newtonian(viscosity: 0.3), conductivity: 0.01, specific_heat: 1000, thermal_expansion: 0.002, reference_temperature: 300),
        fill: [(shape: Box(min: (0, 0), max: (0.8, 1)), temperature: "300 + 200 * y")],
        walls: [(name: "floor", shape: Box(min: (0, -0.5), max: (0.8, 0)))], probes: [(name: "weight", measure: Force(wall: "floor"))]"#,
    );
    assert_within(1.0, last(&table["weight_y"]), -8.0 * 0.8);
}

#[test]
fn heat_that_is_half_described_is_refused_by_name() {
    let thermal = "conductivity: 1, specific_heat: 1";
    for (fluid, fill, rest, phrases) in [
        ("", "temperature: 300", "", ["fluid", "`conductivity`"]),
        (thermal, "", "air: (temperature: 300, heat_transfer: 5)", ["fill.0", "`temperature`"]),
        ("", "", r#"probes: [(name: "t", measure: Temperature(at: (0, 0)))]"#, ["probes.0", "has no heat"]),
        ("thermal_expansion: 0.001", "", "", ["fluid", "`reference_temperature`"]),
        (
            "",
            "",
            "walls: [(shape: Box(min: (0, -1), max: (1, 0)), heat_transfer: 5)]",
            ["walls.0.heat_transfer", "add one"],
        ),
        (
            &format!(
                "{thermal}, reference_temperature: 190, temperature_shift: Arrhenius(activation_energy: 5e4)"
            ),
            "temperature: -20",
            "",
            ["in K", "273.15"],
        ),
        (thermal, "temperature: \"sqrt(0.5 - y)\"", "", ["fill.0.temperature", "not finite"]),
    ] {
        let scene = format!(
            "Scene(version: 1, spacing: 0.1, end_time: 1, fluid: (density: 1, {fluid}), fill: [(shape: Box(min: (0, 0), max: (1, 1)), {fill})], {rest})"
        );
        Sandbox::with_scene(&scene).run("check s.ron").expect(2, &phrases);
    }
}
