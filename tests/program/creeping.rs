//! Added inertia: when it is added, what outputs say, and a melt at an inlet.

use crate::support::{BACK_ENDS, Grid, Sandbox, assert_within, history, last, most, project};

const SYRUP: &str = "fluid: (density: 1000, model: Newtonian(viscosity: 1000))";
const ADDED: &str = "times its inertia";

/// A film, 10 mm deep, runs down a slope.
fn film(rest: &str) -> Sandbox {
    Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.001, end_time: 2, gravity: (5, -8), periodic: (x: (0, 0.016)), {SYRUP},
        fill: [(shape: Box(min: (0, 0), max: (0.016, 0.01)))], walls: [(name: "floor", shape: Box(min: (0, -0.005), max: (0.016, 0)))],
        probes: [(name: "force", measure: Force(wall: "floor"))], output: (frames: 2), {rest})"#
    ))
}

#[test]
fn a_creeping_film_has_its_true_speed_mass_and_weight() {
    let sandbox = film("");
    sandbox.run("check s.ron").expect(0, &[ADDED, "inertia_factor: 1"]);
    for backend in BACK_ENDS {
        sandbox
            .run(&format!("s.ron --backend {backend} --out {backend}"))
            .expect(0, &[ADDED, "no law of physics broken"]);
        let (table, top, mass) = (sandbox.table(&format!("{backend}/history.csv")), 5.0 * 1e-4 / 2.0, 0.16);
        assert!(last(&table["step"]) < 5000.0);
        assert_within(2.0, last(&table["momentum_x"]), mass * top * 2.0 / 3.0);
        assert_within(4.0, last(&table["kinetic_energy"]), mass * top * top * 4.0 / 15.0);
        assert_within(1.0, last(&table["force_x"]), 5.0 * mass);
        assert_within(1.0, last(&table["force_y"]), -8.0 * mass);
        let frame = Grid::read(&sandbox.path(&format!("{backend}/frame_00002.vtu")));
        assert_within(1e-3, frame.arrays["mass"].iter().sum(), mass);
        assert_within(2.0, most(&frame.arrays["density"]), 1000.0);
    }
    assert!(sandbox.text("cpu/scene.ron").contains("density: 1000.0"));
    sandbox.ok("s.ron --backend cpu --out parts --steps 700");
    sandbox.ok("s.ron --backend cpu --out parts --resume");
    assert_eq!(
        sandbox.text("cpu/history.csv").lines().last(),
        sandbox.text("parts/history.csv").lines().last()
    );
}

#[test]
fn a_scene_can_forbid_it_and_the_audit_finds_too_much() {
    assert!(!film("numerics: (inertia_factor: 1)").ok("check s.ron").contains(ADDED));
    let heavy = film("numerics: (inertia_factor: 1e6)");
    heavy
        .run("s.ron --backend cpu --end-time 200")
        .expect(0, &["suspect", "no longer negligible", "inertia_factor to 100000"]);
}

#[test]
fn none_is_added_where_inertia_is_what_moves_the_fluid() {
    let (heap, floor) =
        ("shape: Box(min: (0, 0), max: (0.01, 0.01))", "shape: Box(min: (-0.02, -0.005), max: (0.03, 0))");
    for (is_added, fill, wall) in [
        (true, heap.to_string(), floor.to_string()),
        (false, format!("{heap}), (shape: Disc(center: (0, 0.03), radius: 0.005)"), floor.into()),
        (false, format!("{heap}, velocity: (0, -0.001)"), floor.into()),
        (false, heap.into(), format!("{floor}, condition: FreeSlip")),
        (false, heap.into(), format!("{floor}, rotation: (center: (0, 0), radians: \"100 * t\")")),
    ] {
        let scene = format!(
            "Scene(version: 1, spacing: 0.001, end_time: 2, gravity: (0, -9.81), {SYRUP}, fill: [({fill})], walls: [({wall})])"
        );
        assert_eq!(Sandbox::with_scene(&scene).ok("check s.ron").contains(ADDED), is_added, "{scene}");
    }
}

#[test]
fn a_body_sinks_at_one_speed_whatever_inertia_is_added() {
    let sink = |factor: &str| {
        let (table, text) = history(&format!(
            r#"spacing: 0.001, end_time: 2, gravity: (0, -9.81), {SYRUP}, numerics: ({factor}),
            fill: [(shape: Box(min: (0, 0), max: (0.02, 0.03)))],
            walls: [(shape: Container(Box(min: (0, 0), max: (0.02, 0.03)))), (name: "bead", shape: Disc(center: (0.01, 0.016), radius: 0.004), body: (density: 8000))]"#
        ));
        assert!(text.contains(ADDED) && text.contains("its mass is 0.40"), "{text}");
        assert_within(2.0, last(&table["bead_force_y"]), 9.81 * 8000.0 * std::f64::consts::PI * 16e-6);
        last(&table["bead_velocity_y"])
    };
    assert_within(3.0, sink(""), sink("inertia_factor: 8"));
}

#[test]
fn a_melt_enters_quietly_with_the_profile_of_its_flow_curve() {
    let scene = std::fs::read_to_string(project("scenes/melt_die.ron"))
        .unwrap()
        .replace(", polymer_stress: Relaxed", "");
    let sandbox = Sandbox::with_scene(
        &scene.replace("probes: [", "probes: [(name: \"entry\", measure: Velocity(at: (0, -0.00199))), "),
    );
    sandbox.run("check s.ron").expect(0, &["Wi 45.9", "speed of 0.01 m/s"]);
    sandbox.ok("s.ron --backend cpu --out start --end-time 0.00002 --frames 0");
    assert!(most(&sandbox.table("start/history.csv")["max_speed"]) < 0.05);
    sandbox
        .ok("s.ron --backend cpu --out later --end-time 0.06 --frames 0 --set numerics.inertia_factor=10000");
    assert_within(3.0, last(&sandbox.table("later/history.csv")["entry_y"]), 0.0169);
}

#[test]
fn fluid_that_enters_an_empty_duct_far_slower_than_sound_stays_quiet() {
    for viscosity in [1e-6, 1e-5, 5e-5] {
        let (table, text) = history(&format!(
            r#"spacing: 0.00005, end_time: 0.015, fluid: (density: 1, model: Newtonian(viscosity: {viscosity})),
            walls: [(shape: Container(Box(min: (0, -0.0004), max: (0.002, 0.0004))))], numerics: (sound_speed: 5),
            inlets: [(face: Line(from: (0, -0.0004), to: (0, 0.0004)), direction: (1, 0), flow_rate: 16e-6)]"#
        ));
        assert!(most(&table["max_speed"]) < 0.04 && !text.contains("suspect"), "{viscosity}: {text}");
    }
}
