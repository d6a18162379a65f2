//! A run that is wrong says so, and what it advises helps.

use crate::support::{BACK_ENDS, Sandbox, WATER, last, most, project, tank};

/// Still water around a fixed obstacle.
fn pool(shape: &str, rest: &str) -> String {
    format!(
        "Scene(version: 1, spacing: 0.01, end_time: 1.2, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.3, 0.2)))],
        walls: [(shape: Tank(min: (0, 0), max: (0.3, 0.3))), (shape: {shape})], output: (frames: 6), {rest})"
    )
}

const BEVELLED: &str = "Polygon(points: [(0.1, 0), (0.2, 0), (0.2, 0.03), (0.1, 0.13)])";
/// With no damping of any kind, the fluid beside an edge runs away.
const UNDAMPED: &str = r#"numerics: (without: ["hourglass", "bulk_viscosity", "density_diffusion", "splash_viscosity", "surface_restraint"])"#;

/// What a run says, and the share of a law's limit that it reaches.
fn audited(sandbox: &Sandbox, flags: &str, law: &str) -> (String, f64) {
    let text = sandbox
        .run(&format!("s.ron --out run --overwrite --backend cpu --threads 1 --frames 0 {flags}"))
        .text;
    let summary = sandbox.summary("run");
    let share = summary["audit"][law].as_f64().unwrap();
    // A run that stops early has not shown that it keeps the law.
    assert!(share > 1.0 || summary["status"] == "done", "{text}");
    (text, share)
}

/// Asserts that a scene breaks a law, and that it keeps that with the speed of sound which it is first advised.
#[track_caller]
fn faster_sound_mends(fields: &str, law: &str, phrase: &str) {
    let sandbox = Sandbox::with_scene(&format!("Scene(version: 1, {fields})"));
    let (text, share) = audited(&sandbox, "", law);
    assert!(share > 1.0 && text.contains(phrase), "{share}: {text}");
    let advised = text.split("numerics.sound_speed to ").nth(1).expect(&text).split(' ').next().unwrap();
    let (text, share) = audited(&sandbox, &format!("--set numerics.sound_speed={advised}"), law);
    assert!(share < 1.0 && !text.contains("warning"), "{share}: {text}");
}

#[test]
fn a_sound_run_says_so_and_its_history_has_the_budget() {
    let sandbox = Sandbox::with_scene(&tank(""));
    for backend in BACK_ENDS {
        let text = sandbox.ok(&format!("s.ron --out {backend} --backend {backend}"));
        let (summary, history) = (sandbox.summary(backend), sandbox.table(&format!("{backend}/history.csv")));
        assert!(text.contains("no law of physics broken") && !text.contains("warning"), "{text}");
        assert!(summary["verdict"] == "sound" && summary["reasons"] == serde_json::json!([]));
        // The column of 40 kg/m has its centre 0.1 m up. As it falls, most of that energy becomes motion, and none is supplied.
        let energy = &history["mechanical_energy"];
        assert!((energy[0] / 39.24 - 1.0).abs() < 0.005 && most(energy) < energy[0] * 1.002);
        assert!(energy[0] - last(energy) < last(&history["kinetic_energy"]));
        assert!(history["supplied_work"].iter().all(|work| work.abs() < 1e-6));
        assert!((history["volume"][0] / 0.04 - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_runaway_stops_with_its_last_good_state_and_may_go_on() {
    let sandbox = Sandbox::with_scene(&pool(BEVELLED, UNDAMPED));
    for (folder, backend) in [("cpu", "cpu"), ("gpu", "gpu --tables textures")] {
        let phrases = ["warning: this run is suspect", "should be at rest", "has run away", "last_good.vtu"];
        sandbox.run(&format!("s.ron --out {folder} --backend {backend}")).expect(1, &phrases);
        let (summary, history) = (sandbox.summary(folder), sandbox.table(&format!("{folder}/history.csv")));
        assert!(summary["status"] == "failed" && summary["verdict"] == "suspect");
        let first = history["max_speed"].iter().position(|speed| *speed > 5.0).unwrap();
        assert!(last(&history["step"]) - history["step"][first] < 500.0);
        let good = crate::support::Grid::read(&sandbox.path(&format!("{folder}/last_good.vtu")));
        assert!(most(&good.arrays["velocity"]) < 0.25 * most(&history["max_speed"]));
        assert!(sandbox.text(&format!("{folder}/report.html")).contains("nothing supplied"));
    }
    let steps = sandbox.summary("cpu")["steps"].as_u64().unwrap() + 100;
    let again = format!("s.ron --out cpu --backend cpu --resume --steps {steps}");
    let good = sandbox.bytes("cpu/last_good.vtu");
    sandbox.run(&again).expect(1, &["has run away", "last good state is still in"]);
    assert!(sandbox.bytes("cpu/last_good.vtu") == good);
    sandbox
        .run(&format!("{again} --set stop_on_runaway=false"))
        .expect(0, &["nothing supplied", "calls this run suspect"]);
    assert!(sandbox.summary("cpu")["status"] == "done" && sandbox.summary("cpu")["verdict"] == "suspect");

    sandbox.write("s.ron", pool(BEVELLED, ""));
    assert!(!sandbox.ok("s.ron --out damped --backend cpu").contains("warning"));
}

#[test]
fn currents_on_a_beach_are_suspect_and_the_advice_stills_them() {
    let sandbox = Sandbox::with_scene(&format!(
        "Scene(version: 1, spacing: 0.025, end_time: 10, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (2, 0.3)))],
        walls: [
            (shape: Tank(min: (0, 0), max: (2.2, 0.45)), condition: FreeSlip),
            (shape: Polygon(points: [(0.4, 0), (2.2, 0), (2.2, 0.36)]), condition: FreeSlip),
        ], numerics: (without: [\"surface_restraint\"]))"
    ));
    let (text, share) = audited(&sandbox, "", "motion");
    assert!(share > 1.0 && text.contains("gradient_correction to false"), "{share}: {text}");
    let (text, share) = audited(&sandbox, "--set numerics.gradient_correction=false", "motion");
    assert!(share < 1.0, "{share}: {text}");
}

#[test]
fn layers_that_a_tilted_plate_crosses_are_held_to_rest() {
    let sandbox = Sandbox::with_scene(&format!(
        "Scene(version: 1, spacing: 0.01, end_time: 0.01, gravity: (0, -9.81, 0), {WATER},
        fluids: [(name: \"oil\", density: 720, model: Inviscid)],
        fill: [
            (shape: Box(min: (0, 0, 0), max: (0.14, 0.07, 0.1))),
            (shape: Box(min: (0, 0.07, 0), max: (0.14, 0.11, 0.1)), fluid: \"oil\"),
        ],
        walls: [
            (shape: Container(Box(min: (0, 0, 0), max: (0.14, 0.24, 0.1)))),
            (shape: Polygon(
                points: [(0.102352, 0.063718), (0.036565, 0.068867), (0.035456, 0.054697), (0.101243, 0.049548)],
                z: (0.03, 0.07),
            )),
        ])"
    ));
    // The summary has no share for a law that does not apply.
    assert!(audited(&sandbox, "", "motion").1 > 0.0);
}

#[test]
fn a_pool_that_shrinks_is_suspect() {
    faster_sound_mends(
        "spacing: 0.0015, end_time: 1.8, gravity: (0, -9.81), numerics: (without: [\"compaction\"]),
        fluid: (density: 890, model: OldroydB(solvent_viscosity: 5, polymer_viscosity: 5, relaxation_time: 0.05)),
        fill: [(shape: Box(min: (-0.021, -0.021), max: (0.021, 0.021)))],
        walls: [
            (shape: Tank(min: (-0.021, -0.021), max: (0.021, 0.042))),
            (shape: Disc(center: (0, 0), radius: 0.0075), rotation: (center: (0, 0), radians: \"8 * t\")),
        ]",
        "volume",
        "has shrunk by",
    );
}

#[test]
fn sound_that_is_too_slow_for_the_forcing_is_suspect() {
    faster_sound_mends(
        &format!(
            "spacing: 0.02, end_time: 0.5, numerics: (sound_speed: 2), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.4, 0.3)))],
            walls: [
                (shape: Container(Box(min: (0, 0), max: (0.4, 0.3)))),
                (shape: Disc(center: (0.2, 0.15), radius: 0.06), translation: (\"0.0002 * sin(30 * t)\", 0)),
            ]"
        ),
        "sound_crossing",
        "walls.1.translation has a period of 0.2",
    );
}

#[test]
fn sound_that_is_too_slow_for_the_flow_is_suspect() {
    let fields = "spacing: 0.05, end_time: 1, fluid: (density: 1), numerics: (sound_speed: 1.5),
        fill: [(shape: Disc(center: (0, 0), radius: 0.5), velocity: (\"1.2 * y\", \"-1.2 * x\"))]";
    faster_sound_mends(fields, "mach", "too low for the flow");
    // Here it is the weight that compresses the fluid.
    let column = "spacing: 0.02, end_time: 0.3, gravity: (0, -9.81), fluid: (density: 1000), numerics: (sound_speed: 6),
        fill: [(shape: Box(min: (0, 0), max: (0.4, 0.2)))], walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.4)))]";
    faster_sound_mends(column, "mach", "density strays by");
}

#[test]
fn a_squeeze_that_outruns_its_sound_is_suspect() {
    faster_sound_mends(
        "axisymmetric: true, spacing: 0.00025, end_time: 0.03, fluid: (density: 1420, model: Newtonian(viscosity: 10)),
        numerics: (sound_speed: 1.7, sound_follows_flow: true),
        fill: [(shape: Box(min: (0, 0), max: (0.012, 0.002)))],
        walls: [(shape: Box(min: (0, -0.001), max: (0.016, 0))), (shape: Box(min: (0, 0.002), max: (0.016, 0.003)), translation: (0, \"-0.001 * t\"))]",
        "energy",
        "nothing supplied",
    );
}

#[test]
fn an_inlet_of_a_melt_makes_no_energy_as_it_starts() {
    let sandbox = Sandbox::with_scene(
        "Scene(version: 1, axisymmetric: true, spacing: 0.00005, end_time: 0.005,
        fluid: (density: 8e6, model: Multimode(solvent_viscosity: 0, modes: [
            Giesekus(polymer_viscosity: 280, relaxation_time: 0.004, mobility: 0.3),
            Giesekus(polymer_viscosity: 810, relaxation_time: 0.05, mobility: 0.3),
            Giesekus(polymer_viscosity: 1680, relaxation_time: 0.5, mobility: 0.2),
            Giesekus(polymer_viscosity: 1380, relaxation_time: 4.6, mobility: 0.2),
        ])),
        numerics: (sound_speed: 3),
        fill: [(shape: Box(min: (0, -0.002), max: (0.0005, 0)))], walls: [(shape: Box(min: (0.0005, -0.002), max: (0.001, 0)))],
        inlets: [(face: Line(from: (0, -0.002), to: (0.0005, -0.002)), direction: (0, 1), flow_rate: 7.854e-9)])",
    );
    for flags in ["", "--set inlets.0.polymer_stress=Relaxed"] {
        let (text, share) = audited(&sandbox, flags, "energy");
        assert!(share < 1.0, "{share}: {text}");
    }
}

#[test]
fn a_folding_jet_that_makes_energy_is_told_of_a_step_that_does_not() {
    let sandbox = Sandbox::new();
    sandbox.write("s.ron", std::fs::read(project("scenes/folding_jet.ron")).unwrap());
    let flags = "--spacing 0.00125 --end-time 0.35 --set inlets.0.face=Line(from:(-0.0025,0.0235),to:(0.0025,0.0235))";
    assert!(audited(&sandbox, flags, "energy").1 < 1.0);
    // Without the restraint, the step takes no account of a fold's large correction.
    let flags = &format!("{flags} --set numerics.without=[\"surface_restraint\"]");
    let (text, share) = audited(&sandbox, flags, "energy");
    assert!(share > 1.0 && text.contains("total_energy has gained"), "{share}: {text}");
    let advised = text
        .split("numerics.time_step to ")
        .nth(1)
        .expect(&text)
        .lines()
        .next()
        .unwrap()
        .trim_end_matches('.');
    let (text, share) = audited(&sandbox, &format!("{flags} --set numerics.time_step={advised}"), "energy");
    assert!(share < 1.0, "{share}: {text}");
}

#[test]
fn a_probe_keeps_a_name_that_the_audit_would_take() {
    let sandbox = Sandbox::with_scene(&tank("probes: [(name: \"volume\", measure: Depth(at: (0.1, 0)))],"));
    sandbox.ok("s.ron --out run --backend cpu");
    assert!(
        sandbox.text("run/history.csv").lines().next().unwrap().ends_with("mechanical_energy,supplied_work")
    );
    assert!((sandbox.table("run/history.csv")["volume"][0] - 0.2).abs() < 0.01);
}
