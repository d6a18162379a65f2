//! Fluid that is left out at the start, or taken out during a run.

use crate::support::{BACK_ENDS, Grid, Sandbox, WATER, assert_within, history, last, tank};

#[test]
fn an_overfull_cup_spills_to_its_rim_and_the_budget_closes() {
    let (rows, text) = history(&format!(
        r#"spacing: 0.005, end_time: 3, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.1, 0.13)))],
        walls: [(shape: Tank(min: (0, 0), max: (0.1, 0.1)))], probes: [(name: "level", measure: Depth(at: (0.05, 0)))]"#
    ));
    let removed = last(&rows["particles_removed"]);
    assert!(
        (70.0..=120.0).contains(&removed) && text.contains(&format!("{removed} of 520 particles left")),
        "{text}"
    );
    assert_within(6.0, last(&rows["level"]), 0.1);
    assert_within(1.0, last(&rows["total_energy"]), rows["total_energy"][0]);
}

#[test]
fn a_gate_closes_on_the_floor() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.01, end_time: 1.3, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.5, 0.15)))],
        walls: [(shape: Tank(min: (0, 0), max: (0.5, 0.4))),
            (shape: Box(min: (0.2, 0.05), max: (0.3, 0.4)), translation: (0, "-0.025 * (1 - cos(pi * min(t, 1)))"))],
        probes: [(name: "depth", measure: Depth(at: (0.1, 0)))]"#
    ));
    assert_within(2.0, last(&rows["depth"]), 0.1625);
    assert!(last(&rows["particles_removed"]) <= 10.0);
}

#[test]
fn a_run_that_loses_all_its_fluid_ends_and_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, spacing: 0.05, end_time: 0.4, dimensions: 3, domain: (x: (-1, 0.3)), fluid: (density: 1), body_force: ("x^3", 0, 0),
        fill: [(shape: Box(min: (0, 0, 0), max: (0.2, 0.2, 0.2)), velocity: (1, 0, 0))],
        probes: [(name: "depth", measure: Depth(at: (0.1, 0.1, 0)))], output: (frames: 2, surface: true))"#,
    );
    for backend in BACK_ENDS {
        let run = format!("s.ron --backend {backend} --overwrite --out");
        sandbox.ok(&format!("{run} whole"));
        sandbox.ok(&format!("{run} parts --steps 40"));
        sandbox.ok(&format!("s.ron --backend {backend} --out parts --resume"));
        // The stop wrote a frame of its own.
        assert!(sandbox.bytes("whole/frame_00001.vtu") == sandbox.bytes("parts/frame_00002.vtu"));
        let halfway = Grid::read(&sandbox.path("whole/frame_00001.vtu"));
        assert_eq!(halfway.arrays["id"][..4], [0.0, 1.0, 4.0, 5.0]);
        let rows = sandbox.table("whole/history.csv");
        assert_eq!(["particles_removed", "width", "depth"].map(|name| last(&rows[name])), [64.0, 0.0, 0.0]);
        assert_within(0.1, last(&rows["total_energy"]), rows["total_energy"][0]);
        assert_eq!(sandbox.summary("parts")["particles_removed"], 64);
        sandbox.ok(&format!("s.ron --backend {backend} --out parts --resume --end-time 0.6"));
        assert_within(1e-6, last(&sandbox.table("parts/history.csv")["time"]), 0.6);
    }
}

#[test]
fn a_domain_must_hold_the_fluid_and_may_be_turned_off() {
    for (domain, phrase) in [
        ("(y: (0.1, 1))", "fluid starts outside it, at (0.01, 0.01)"),
        ("(y: (1, 0))", "(low, high)"),
        ("(z: (0, 1))", "2D"),
    ] {
        Sandbox::with_scene(&tank(&format!("domain: {domain}")))
            .run("check s.ron")
            .expect(2, &["domain", phrase]);
    }
    let sandbox = Sandbox::with_scene(&tank("domain: ()"));
    sandbox.ok("s.ron --out run --backend cpu --steps 1");
    assert!(!sandbox.table("run/history.csv").contains_key("particles_removed"));
}

#[test]
fn a_container_keeps_only_the_fill_inside_it_unless_it_stands_in_a_tank() {
    let half_drum = |more: &str| {
        Sandbox::with_scene(&format!(
            "Scene(version: 1, spacing: 0.025, end_time: 0.5, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (-0.5, -0.5), max: (0.5, 0)))],
            walls: [(shape: Container(Disc(center: (0, 0), radius: 0.5))), {more}])"
        ))
        .ok("check s.ron")
    };
    let text = half_drum("");
    assert!(text.contains("628 of fluid") && !text.contains("warning"), "{text}");
    assert!(!half_drum("(shape: Tank(min: (-1, -1), max: (1, 1)))").contains("outside its Container"));
}
