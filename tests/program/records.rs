//! Tables that stand for formulas in time.

use crate::support::{BACK_ENDS, Sandbox, assert_within, last, tank};

const SURGE: &str = r#"Table(file: "log.csv", column: "Surge")"#;

fn surged(motion: &str) -> String {
    tank(r#"probes: [(name: "load", measure: Force(wall: "tank"))]"#)
        .replace("(0.4, 0.4)))]", &format!("(0.4, 0.4)), translation: ({motion}, 0))]"))
}

/// A surge of 5 mm at 20 rad/s, in ms and mm, with uneven rows.
fn log(rows: u32, noise: f64) -> String {
    let mut random = fastrand::Rng::with_seed(3);
    let row = |row: u32| {
        let time = 200.0 * (f64::from(row) + 0.4 * f64::from(row).sin().abs()) / f64::from(rows);
        format!("{time},{},on\n", 5.0 * (1.0 - (0.02 * time).cos()) + noise * (random.f64() - 0.5))
    };
    format!("Time [ms],Surge [mm],Pump\n{}", String::from_iter((0..=rows).map(row)))
}

fn momentum(sandbox: &Sandbox, scene: &str, backend: &str) -> f64 {
    sandbox.write("s.ron", scene);
    sandbox.ok(&format!("s.ron --backend {backend} --out run --overwrite --frames 0"));
    last(&sandbox.table("run/history.csv")["momentum_x"])
}

#[test]
fn a_short_log_and_a_million_rows_move_a_wall_as_their_formula_does() {
    let sandbox = Sandbox::new();
    let exact = momentum(&sandbox, &surged("\"0.005 * (1 - cos(20 * t))\""), "cpu");
    for rows in [40, 1_000_000] {
        sandbox.write("log.csv", log(rows, 0.0));
        BACK_ENDS
            .iter()
            .for_each(|backend| assert_within(0.3, momentum(&sandbox, &surged(SURGE), backend), exact));
    }
    sandbox.write("log.csv", log(2000, 0.02));
    sandbox.write("s.ron", surged(SURGE));
    sandbox.run("check s.ron").expect(0, &["walls.0.translation.0", "smoothing"]);
    let smoothed = surged(&SURGE.replace(')', ", smoothing: 0.03)"));
    assert_within(1.0, momentum(&sandbox, &smoothed, "cpu"), exact);
}

#[test]
fn a_flawed_log_is_named_with_its_row() {
    let sandbox = Sandbox::with_scene(&surged(SURGE));
    for (text, message) in [
        ("t,Surge\n0,0\n0.06,0\n0.05,0\n0.2,0\n", "line 4: `t` goes back"),
        ("t,Surge\n0,0\n0.05,0\n0.05,1\n0.2,0\n", "line 4"),
        ("t,Surge\n0,0\n0.05,0\n", "line 3: the record ends"),
        ("t,Surge\n7,0\n7.1,0\n7.2,0\n", "`start: 7`"),
        ("t,Surge [Pa]\n0,0\n0.2,0\n", "Pa"),
        ("t,Surges\n0,0\n0.2,0\n", "Surges"),
    ] {
        sandbox.write("log.csv", text);
        sandbox.run("check s.ron").expect(2, &["log.csv", "walls.0.translation.0", message]);
    }
    let whole = log(100, 0.0);
    let gapped = whole.lines().enumerate().filter(|(line, _)| !(20..35).contains(line));
    sandbox.write("log.csv", String::from_iter(gapped.map(|(_, line)| format!("{line}\n"))));
    sandbox.run("check s.ron").expect(0, &["line 21", "gap"]);
}

#[test]
fn a_run_is_not_resumed_with_another_log() {
    let sandbox = Sandbox::with_scene(&surged(SURGE));
    sandbox.write("log.csv", log(40, 0.0));
    sandbox.ok("s.ron --backend cpu --out run --steps 20");
    sandbox.write("log.csv", log(40, 0.001));
    sandbox.run("s.ron --backend cpu --out run --resume").expect(2, &["log.csv"]);
}

#[test]
fn a_pump_follows_its_log_in_litres() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, spacing: 0.01, end_time: 1, fluid: (density: 1000, model: Newtonian(viscosity: 1)),
        inlets: [(face: Rectangle(min: (0, 0, 0), max: (0, 0.06, 0.06)), direction: (1, 0, 0), profile: Uniform,
            flow_rate: Table(file: "pump.csv", column: "Q", start: 60))])"#,
    );
    sandbox.write("pump.csv", "time (min);Q (L/min)\r\n0;0\r\n1;60\r\n2;60\r\n3;0\r\n");
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend} --frames 0"));
        assert_within(4.0, last(&sandbox.table(&format!("{backend}/history.csv"))["mass_in"]), 1.0);
    }
}
