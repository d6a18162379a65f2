//! Fluids as they are measured: modes, the rheometer, and a flow's numbers.

use crate::support::{Sandbox, assert_within, history, last};

const MODES: &str = "Multimode(solvent_viscosity: 0.5, modes: [
    OldroydB(polymer_viscosity: 2, relaxation_time: 0.1),
    FeneCr(polymer_viscosity: 3, relaxation_time: 1, extensibility: 1e6),
])";

fn scene(model: &str) -> Sandbox {
    Sandbox::with_scene(&format!(
        "Scene(version: 1, spacing: 0.1, end_time: 1, fluid: (density: 8, surface_tension: 1, model: {model}),
            fill: [(shape: Box(min: (0, 0), max: (2, 3)), velocity: (0.5, 0))])"
    ))
}

#[test]
fn the_rheometer_writes_each_test_as_a_table() {
    let sandbox = scene(MODES);
    sandbox.ok("rheometer s.ron --rates 0.25 --out r");
    let [steady, start, wave, pull] = ["steady_shear", "start_up", "oscillation", "extension"]
        .map(|name| sandbox.table(&format!("r/{name}.csv")));
    assert_within(0.1, last(&steady["viscosity"]), 5.5);
    assert_within(0.1, steady["first_normal_difference"][0], 6.4 * steady["shear_rate"][0].powi(2));
    let time = start["time"][30];
    assert_within(0.1, start["viscosity"][30], 5.5 - 2.0 * (-10.0 * time).exp() - 3.0 * (-time).exp());
    assert_within(0.1, last(&wave["storage_modulus"]), 23.0);
    let trouton = |viscosity: f64, wi: f64| 3.0 * viscosity / ((1.0 - 2.0 * wi) * (1.0 + wi));
    assert_within(0.1, last(&pull["extensional_viscosity"]), 1.5 + trouton(2.0, 0.025) + trouton(3.0, 0.25));
}

#[test]
fn measurements_are_laid_over_the_curves_in_their_own_units() {
    let sandbox = scene(MODES);
    sandbox.write("a&b.csv", "Flow sweep\nPoint No.;Shear Rate;Viscosity;Temperature\n;[1/s];[mPa·s];[°C]\n1;0,5;5500;20\n2;40000;5400;20\n");
    sandbox.write("wave.txt", "Frequency (Hz)\tG' (kPa)\tG'' (kPa)\n1\t0.008\t0.012\n1000\t0.023\t3.1\n");
    sandbox.write("start.csv", "time,shear rate,viscosity\n0.1,7,2\n0.2,7,3\n");
    sandbox
        .run("rheometer s.ron --data a&b.csv --data wave.txt --data start.csv --out r")
        .expect(0, &["Temperature"]);
    let plots = sandbox.text("r/rheometer.svg");
    assert!(plots.contains("a&amp;b.csv") && plots.matches("<circle").count() == 8);
    // The curves reach as far as the measurements, and are taken at their rate.
    assert_within(1e-6, last(&sandbox.table("r/steady_shear.csv")["shear_rate"]), 40000.0);
    assert_within(
        1e-6,
        last(&sandbox.table("r/oscillation.csv")["angular_frequency"]),
        2000.0 * std::f64::consts::PI,
    );
    assert!(sandbox.table("r/start_up.csv")["shear_rate"].iter().all(|rate| *rate == 7.0));

    for (text, phrases) in [
        ("frequency,G'\n1,2\n", &["Hz or in rad/s"][..]),
        ("shear rate,viscosity [St]\n1,2\n", &["unknown unit"]),
        ("shear rate,viscosity\n1,2\n2,oops\n", &["line 3", "oops"]),
        ("a,b\n1,2\n", &["shear rate,viscosity"]),
        ("viscosity,N1\n1,2\n", &["none of the plots"]),
    ] {
        sandbox.write("bad.csv", text);
        sandbox.run("rheometer s.ron --data bad.csv").expect(2, &[&["bad.csv"], phrases].concat());
    }
    sandbox.run("rheometer s.ron --data r/start_up.csv --out r").expect(2, &["would replace it"]);
}

#[test]
fn check_prints_the_flows_numbers() {
    let paste = "Saramito(solvent_viscosity: 1, polymer_viscosity: 3, relaxation_time: 2, yield_stress: 6)";
    scene(paste).run("check s.ron").expect(0, &["Re 2,", "Wi 0.5,", "We 4,", "Bn 6,"]);
}

#[test]
fn impossible_materials_are_refused_by_name() {
    let mode = "OldroydB(polymer_viscosity: 1, relaxation_time: 1),";
    for (model, phrases) in [
        (format!("Multimode(solvent_viscosity: 0, modes: [{}])", mode.repeat(9)), ["fluid.model.modes", "limit is 8"]),
        ("Multimode(solvent_viscosity: 0, modes: [])".into(), ["fluid.model.modes", "no mode"]),
        (MODES.replace("time: 1,", "time: -1,"), ["modes.1.relaxation_time", "above zero"]),
        (
            "Saramito(solvent_viscosity: 1, polymer_viscosity: 3, relaxation_time: 2, yield_stress: 6, flow_index: 0.5)".into(),
            ["flow_index", "consistency"],
        ),
    ] {
        scene(&model).run("check s.ron").expect(2, &phrases);
    }
}

#[test]
fn eight_modes_share_a_starting_stress_and_each_relaxes_in_its_own_time() {
    let times = [0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 4.0];
    let modes =
        times.map(|time| format!("OldroydB(polymer_viscosity: {time}, relaxation_time: {time})")).join(", ");
    let (table, _) = history(&format!(
        r#"spacing: 0.1, end_time: 0.4, periodic: (x: (0, 1.2), y: (0, 1.2)),
        fluid: (density: 1, model: Multimode(solvent_viscosity: 0.1, modes: [{modes}])),
        fill: [(shape: Box(min: (0, 0), max: (1.2, 1.2)), polymer_stress: (0.8, 0, 0, 0, 0, 0))],
        probes: [(name: "tau", measure: PolymerStress(at: (0.5, 0.5)))]"#
    ));
    assert_within(0.5, last(&table["tau_xx"]), times.iter().map(|time| 0.1 * f64::exp(-0.4 / time)).sum());
}
