//! Terrain, openings that go by the water's level, and what turbulence leaves alone.

use crate::support::{BACK_ENDS, Sandbox, WATER, assert_within, history, last, most, seeded};

#[test]
fn a_pond_on_terrain_has_its_volume_and_stays_still() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.025, end_time: 0.3, gravity: (0, 0, -9.81), {WATER},
        fill: [(shape: Box(min: (-0.35, -0.35, 0), max: (0.35, 0.35, 0.2)))], walls: [(shape: Terrain(file: "bowl.asc"))])"#
    ));
    let height = |node: i32| 2e-4 * f64::from((node % 91 - 45).pow(2) + (node / 91 - 45).pow(2));
    let heights = String::from_iter((0..91 * 91).map(|node| format!("{} ", height(node))));
    sandbox.write(
        "bowl.asc",
        format!("ncols 91\nnrows 91\nxllcenter -0.45\nyllcenter -0.45\ncellsize 0.01\n{heights}"),
    );
    // The bowl z = 2 r^2 holds pi z^2/4.
    let mass: f64 = seeded(&sandbox.path("s.ron")).unwrap().iter().map(|particle| particle.mass).sum();
    assert_within(2.0, mass, 1000.0 * std::f64::consts::PI * 0.01);
    sandbox.ok("s.ron --backend cpu --out run --frames 0");
    assert!(most(&sandbox.table("run/history.csv")["max_speed"]) < 0.1 * (9.81f64 * 0.2).sqrt());
}

fn reach(fill: &str, level: &str, end_time: f64) -> String {
    format!(
        r#"spacing: 0.02, end_time: {end_time}, gravity: (0, -9.81), {WATER}, fill: [{fill}],
        walls: [(shape: Tank(min: (0, 0), max: (0.8, 0.4)), condition: WallLaw(roughness: 0.002))],
        inlets: [(face: Line(from: (0, 0), to: (0, 0.4)), direction: (1, 0), flow_rate: 0.04, follows_level: true)],
        outlets: [(face: Line(from: (0.8, 0), to: (0.8, 0.4)), direction: (1, 0), level: {level})],
        probes: [(name: "depth", measure: Depth(at: (0.1, 0)))], output: (history_rows: 20)"#
    )
}

#[test]
fn a_river_keeps_its_flow_as_the_tide_falls_or_rises() {
    let fill = "(shape: Box(min: (0, 0), max: (0.8, 0.2)), velocity: (0.2, 0))";
    for (rate, backend) in [-0.02, 0.02].into_iter().zip(BACK_ENDS) {
        let fields = reach(fill, &format!("\"0.2 + {rate} * t\""), 3.0);
        let sandbox = Sandbox::with_scene(&format!("Scene(version: 1, {fields})"));
        sandbox.ok(&format!("s.ron --backend {backend} --out run --frames 0"));
        let table = sandbox.table("run/history.csv");
        assert_within(4.0, last(&table["mass_in"]), 120.0);
        assert_within(8.0, last(&table["depth"]), 0.2 + 3.0 * rate);
    }
}

#[test]
fn a_river_runs_into_a_dry_reach() {
    let (table, _) = history(&reach("", "0", 4.0));
    assert_within(5.0, last(&table["mass_in"]), 160.0);
    // Its critical depth is 0.055 m.
    assert!((0.04..0.09).contains(&last(&table["depth"])), "{:?}", table["depth"]);
}

#[test]
fn eddies_leave_laminar_and_potential_flows_alone() {
    let laminar = r#"spacing: 0.05, end_time: 5, periodic: (x: (0, 0.6)), body_force: (0.08, 0), fluid: (density: 1, model: Newtonian(viscosity: 0.01)),
        fill: [(shape: Box(min: (0, 0), max: (0.6, 1)), velocity: ("4 * y * (1 - y)", 0))], walls: [(shape: Container(Box(min: (0, 0), max: (0.6, 1))))]"#;
    let potential = &format!(
        r#"spacing: 0.05, end_time: 0.5, {WATER}, fill: [(shape: Disc(center: (0, 0), radius: 1), velocity: ("x", "-y"))]"#
    );
    for fields in [laminar, potential] {
        let [with, without] = [true, false].map(|eddies| {
            last(&history(&format!("{fields}, numerics: (eddy_viscosity: {eddies})")).0["kinetic_energy"])
        });
        assert_within(0.01, with, without);
    }
}
