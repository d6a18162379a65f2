//! Wave makers and absorbers, beyond what the validation cases hold.

use crate::support::{BACK_ENDS, Sandbox, WATER, assert_within, most};
use std::f64::consts::TAU;

fn flume(waves: &str, end_time: f64) -> String {
    format!(
        r#"Scene(version: 1, spacing: 0.04, end_time: {end_time}, gravity: (0, -9.81), {WATER},
        fill: [(shape: Box(min: (0, 0), max: (10, 0.48)))], walls: [(shape: Tank(min: (0, 0), max: (10, 0.8)))],
        waves: [{waves}], absorbers: [()], probes: [(name: "gauge", measure: Depth(at: (4.5, 0)))], output: (frames: 0))"#
    )
}

/// Every part that has a state or a table of its own: a paddle, zones, a record, eddies, a mooring and riding probes.
pub const HARBOUR: &str = r#"Scene(version: 1, spacing: 0.04, end_time: 0.6, gravity: (0, -9.81),
    fluid: (density: 1000, model: Newtonian(viscosity: 0.001)), fill: [(shape: Box(min: (0, 0), max: (3, 0.36)))],
    walls: [
        (shape: Tank(min: (-0.3, 0), max: (3, 0.6)), condition: WallLaw(roughness: 0.005)),
        (name: "paddle", shape: Box(min: (-0.2, 0), max: (0, 0.6))),
        (name: "float", shape: Box(min: (1.4, 0.28), max: (1.72, 0.44)),
            body: (density: 400, moorings: [(anchor: (0.8, 0), length: 0.95, weight: 20)])),
    ],
    body_force: (Table(file: "quake.csv", column: "ax"), 0),
    waves: [(wave: Jonswap(significant_height: 0.06, peak_period: 0.9, seed: 4, repeat: 10), maker: Piston(wall: "paddle"))], absorbers: [()],
    probes: [(name: "keel", measure: Pressure(at: (1.5, 0.28)), wall: "float"), (name: "edge", measure: RunUp(from: (3, 0.2), to: (3, 0.6)))],
    output: (frames: 2, history_rows: 20))"#;
pub const QUAKE: &str = "t,ax [g]\n0,0\n0.2,0.1\n0.4,-0.1\n1,0\n";

#[test]
fn a_harbour_resumes_bit_for_bit() {
    let sandbox = Sandbox::with_scene(HARBOUR);
    sandbox.write("quake.csv", QUAKE);
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out whole --overwrite"));
        sandbox.ok(&format!("s.ron --backend {backend} --out parts --overwrite --steps 177"));
        sandbox.ok(&format!("s.ron --backend {backend} --out parts --resume"));
        // The stop has added a frame.
        assert!(sandbox.bytes("whole/frame_00002.vtu") == sandbox.bytes("parts/frame_00003.vtu"));
        let [whole, parts] = ["whole", "parts"].map(|out| sandbox.text(&format!("{out}/history.csv")));
        assert_eq!(whole.lines().last(), parts.lines().last());
    }
    assert!(sandbox.table("whole/history.csv")["float_tension_0"].iter().all(|tension| *tension > 5.0));
}

#[test]
fn a_measured_level_comes_back_at_its_gauge() {
    let level = |time: f64| {
        (-((time - 9.0) / 2.5).powi(2)).exp()
            * (0.03 * (TAU * time / 1.5).cos() + 0.015 * (TAU * time / 1.2).sin())
    };
    let wave = r#"(wave: Measured(level: Table(file: "gauge.csv", column: "eta"), at: (4.5, 0)))"#;
    let sandbox = Sandbox::with_scene(&flume(wave, 13.0));
    let rows =
        (0..=360).map(|row| f64::from(row) / 20.0).map(|time| format!("{time},{}\n", 100.0 * level(time)));
    sandbox.write("gauge.csv", format!("t,eta [cm]\n{}", String::from_iter(rows)));
    sandbox.ok("s.ron --backend cpu --out run");
    let table = sandbox.table("run/history.csv");
    let pairs = table["time"]
        .iter()
        .zip(&table["gauge"])
        .map(|(time, depth)| (level(*time), depth - table["gauge"][0]));
    let (error, size) = pairs
        .fold((0.0, 0.0), |sums, (asked, found)| (sums.0 + (found - asked).powi(2), sums.1 + asked * asked));
    assert!(error < 0.15f64.powi(2) * size, "{}", (error / size).sqrt());
}

#[test]
fn a_wave_runs_either_way_and_in_3d_and_the_report_measures_it() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.05, end_time: 7, gravity: (0, 0, -9.81), {WATER}, periodic: (x: (0, 0.45)),
        fill: [(shape: Box(min: (0, 0, 0), max: (0.45, 4.5, 0.35)))], walls: [(shape: Tank(min: (0, 0, 0), max: (0.45, 4.5, 0.55)))],
        waves: [(wave: Regular(height: 0.06, period: 1.1), direction: (0, -1, 0), length: 2)], absorbers: [(direction: (0, -1, 0), length: 2)],
        probes: [(name: "gauge", measure: Depth(at: (0.2, 2.3, 0)))], output: (frames: 0))"#
    ));
    sandbox.ok("s.ron --backend cpu --out run");
    let levels = &sandbox.table("run/history.csv")["gauge"][400..];
    assert_within(15.0, most(levels) - levels.iter().copied().fold(1.0, f64::min), 0.06);
    assert!(sandbox.text("run/report.html").contains("gauge: spectrum"));
}

#[test]
fn check_tells_of_a_wave_and_refuses_what_cannot_be_made() {
    let sandbox = Sandbox::new();
    sandbox.write("sea.csv", "f [Hz],S\n0.5,0\n0.6,0.004\n0.7,0\n");
    for (wave, code, message) in [
        ("Regular(height: 0.12, period: 1.4)", 0, "3.0 particles"),
        ("Regular(height: 0.34, period: 1.4)", 0, "break"),
        // Its variance is 0.0004 m^2.
        ("Spectrum(file: \"sea.csv\", column: \"S\")", 0, "0.08"),
        ("Regular(height: 0.01, period: 0.1)", 2, "spacing"),
        ("Solitary(height: 0.1)", 2, "Piston"),
        ("Regular(height: 0.1, period: 1.4), direction: (0, 1)", 2, "right angles"),
        ("Regular(height: 0.1, period: 1.4), maker: Flap(wall: \"none\")", 2, "waves.0.maker.wall"),
    ] {
        sandbox.write("s.ron", flume(&format!("(wave: {wave})"), 10.0));
        sandbox.run("check s.ron").expect(code, &[message]);
    }
}
