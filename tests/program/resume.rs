//! Runs survive kills, signals and failing disks.

#![cfg(unix)]

use crate::support::{BACK_ENDS, Outcome, Sandbox, attributes, tank, wait_for_history};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Uses all that a checkpoint must hold: a polymer, a moving wall, MLS, probes and samples.
const BUSY: &str = r#"Scene(
    version: 1, spacing: 0.02, end_time: 0.4, gravity: (0, -9.81),
    fluid: (density: 1000, model: OldroydB(solvent_viscosity: 1, polymer_viscosity: 5, relaxation_time: 0.05)),
    fill: [(shape: Box(min: (0, 0), max: (0.3, 0.3)))],
    walls: [(name: "tank", shape: Tank(min: (0, 0), max: (0.5, 0.5)), translation: ("0.02 * (1 - cos(10 * t))", 0))],
    probes: [(name: "load", measure: Force(wall: "tank")), (name: "p", measure: Pressure(at: (0.1, 0.05)))],
    samples: [(name: "line", over: Line(from: (0, 0.1), to: (0.5, 0.1), points: 5))],
    output: (frames: 10, history_rows: 100, checkpoint_seconds: 0.001),
    numerics: (mls_interval: 7),
)"#;

fn start(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn survives_twenty_kills(backend: &str) {
    let (sandbox, mut random) = (Sandbox::with_scene(BUSY), fastrand::Rng::with_seed(20));
    sandbox.ok(&format!("s.ron --backend {backend} --out calm --set output.checkpoint_seconds=1e6"));
    let (size, resume) = (
        sandbox.bytes("calm/history.csv").len() as u64,
        format!("s.ron --backend {backend} --out killed --resume"),
    );
    let (mut kills, mut reached, mut went_on) = (0, 0, false);
    while kills < 20 {
        let mut child = start(&sandbox, &resume);
        wait_for_history(&sandbox, "killed", reached, &mut child);
        std::thread::sleep(Duration::from_micros(random.u64(..8000)));
        child.kill().unwrap();
        reached += random.u64(..size / 12);
        match child.wait_with_output().map(Outcome::of).unwrap() {
            Outcome { code: None, text } => {
                (kills, went_on) = (kills + 1, went_on || text.contains("from t = 0."))
            }
            // It got to the end first, so the remaining kills go to another such run.
            finished => {
                finished.expect(0, &[]);
                sandbox.assert_same_results("calm", "killed");
                std::fs::remove_dir_all(sandbox.path("killed")).unwrap();
                reached = 0;
            }
        }
        for file in
            attributes(&std::fs::read_to_string(sandbox.path("killed/run.pvd")).unwrap_or_default(), "file")
        {
            assert!(
                sandbox.bytes(&format!("killed/{file}")) == sandbox.bytes(&format!("calm/{file}")),
                "{file} is not whole"
            );
        }
    }
    assert!(went_on, "no run went on from a checkpoint");
    sandbox.ok(&resume);
    sandbox.assert_same_results("calm", "killed");
}

#[test]
fn a_killed_cpu_run_resumes_to_the_same_bytes() {
    survives_twenty_kills("cpu");
}

#[test]
fn a_killed_gpu_run_resumes_to_the_same_bytes() {
    survives_twenty_kills("gpu");
}

#[test]
fn a_signal_saves_the_run_and_the_folder_is_locked_until_then() {
    let sandbox = Sandbox::with_scene(&tank(""));
    for signal in ["INT", "TERM"] {
        let arguments = format!("s.ron --backend cpu --end-time 1000 --out {signal}");
        let mut child = start(&sandbox, &arguments);
        wait_for_history(&sandbox, signal, 300, &mut child);
        sandbox.run(&format!("{arguments} --overwrite")).expect(2, &["another run"]);
        sandbox.ok(&format!("report {signal}"));
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -s {signal} {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        Outcome::of(child.wait_with_output().unwrap()).expect(130, &["interrupted", "--resume"]);
        let stopped = sandbox.summary(signal);
        assert_eq!(stopped["status"], "interrupted");
        let steps = stopped["steps"].as_u64().unwrap();
        let text = sandbox.ok(&format!("{arguments} --resume --steps {}", steps + 5));
        assert!(steps > 0 && !text.contains("from t = 0 "), "{text}");
    }
}

#[test]
fn a_run_goes_on_to_a_later_time_on_another_back_end() {
    let sandbox = Sandbox::with_scene(BUSY);
    sandbox.ok("s.ron --end-time 0.2 --frames 4 --set output.history_rows=20 --backend cpu --out whole");
    for [first, second] in [BACK_ENDS, ["gpu", "cpu"]] {
        let run = format!("s.ron --frames 2 --set output.history_rows=10 --out {first}");
        sandbox.ok(&format!("{run} --end-time 0.1 --backend {first}"));
        sandbox.ok(&format!("{run} --end-time 0.2 --backend {second} --resume"));
        assert_eq!(
            attributes(&sandbox.text(&format!("{first}/run.pvd")), "timestep"),
            ["0", "0.05", "0.1", "0.15", "0.2"]
        );
        let [whole, joined] = ["whole", first].map(|folder| sandbox.table(&format!("{folder}/history.csv")));
        assert_eq!(whole["time"], joined["time"]);
        assert!((whole["kinetic_energy"][20] / joined["kinetic_energy"][20] - 1.0).abs() < 2e-3);
    }
}

#[test]
fn changed_physics_is_refused_by_name() {
    let sandbox = Sandbox::with_scene(BUSY);
    sandbox.ok("s.ron --steps 5");
    sandbox.run("s.ron --resume --spacing 0.01").expect(2, &["spacing", "0.02"]);
    sandbox.run("s.ron --resume --set numerics.knots=Fixed").expect(2, &["numerics.knots"]);
    sandbox.write("s.ron", BUSY.replace("relaxation_time: 0.05", "relaxation_time: 0.5"));
    sandbox.run("s.ron --resume").expect(2, &["s.ron:3:", "fluid.model.relaxation_time"]);

    sandbox
        .write("f.ron", tank("").replace("Box(min: (0, 0), max: (0.2, 0.2))", r#"Particles(file: "p.csv")"#));
    sandbox.write("p.csv", "x,y\n0.11,0.11\n0.13,0.11\n");
    sandbox.ok("f.ron --steps 5");
    sandbox.write("p.csv", "x,y\n0.11,0.11\n0.11,0.13\n");
    sandbox.run("f.ron --resume").expect(2, &["`file`", "has changed"]);
}

#[test]
fn a_damaged_checkpoint_is_detected_and_nothing_is_touched() {
    let (sandbox, mut random) = (Sandbox::with_scene(BUSY), fastrand::Rng::with_seed(3));
    sandbox.ok("s.ron --steps 20 --out run --backend cpu");
    let (good, history) = (sandbox.bytes("run/checkpoint.bin"), sandbox.bytes("run/history.csv"));
    for attempt in 0..60 {
        let (mut bad, at) = (good.clone(), random.usize(..if attempt % 4 < 2 { 60 } else { good.len() }));
        if attempt % 2 == 0 {
            bad.truncate(at);
        } else {
            bad[at] ^= 1 << random.u8(..8);
        }
        sandbox.write("run/checkpoint.bin", bad);
        sandbox.run("s.ron --resume --out run").expect(2, &["checkpoint.bin", "damaged"]);
    }
    std::fs::remove_file(sandbox.path("run/checkpoint.bin")).unwrap();
    sandbox.run("s.ron --resume --out run").expect(2, &["no checkpoint"]);
    assert!(sandbox.bytes("run/history.csv") == history);
}

#[test]
fn a_failing_write_loses_nothing() {
    let sandbox = Sandbox::with_scene(BUSY);
    let run = "s.ron --backend cpu --set output.checkpoint_seconds=1e6";
    for folder in ["calm", "full"] {
        sandbox.ok(&format!("{run} --end-time 0.1 --out {folder}"));
    }
    let (checkpoint, frame) = (sandbox.bytes("full/checkpoint.bin"), sandbox.bytes("full/frame_00010.vtu"));
    // A limit on a file's size fails a write as a full disk does: first a frame's, then the history's.
    for blocks in [56, 8] {
        sandbox
            .shell(&format!(
                "trap '' XFSZ; ulimit -f {blocks}; gpusph {run} --end-time 0.15 --out full --resume"
            ))
            .expect(1, &["cannot write", "disk"]);
        assert!(
            sandbox.bytes("full/checkpoint.bin") == checkpoint
                && sandbox.bytes("full/frame_00010.vtu") == frame
        );
    }
    for folder in ["calm", "full"] {
        sandbox.ok(&format!("{run} --end-time 0.15 --out {folder} --resume"));
    }
    sandbox.assert_same_results("calm", "full");
}

/// The fixture was written by the first release, and is never to be written again.
#[test]
fn a_version_1_run_still_opens_and_resumes() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/run_v1", "run");
    sandbox.ok("report run");
    sandbox.ok("render run");
    sandbox.run("run/scene.ron --out run --resume --end-time 0.04").expect(0, &["from t = 0.02 "]);
    assert_eq!(attributes(&sandbox.text("run/run.pvd"), "timestep"), ["0", "0.02", "0.04"]);
    let energy = &sandbox.table("run/history.csv")["total_energy"];
    assert!(energy.len() == 5 && (energy[4] / energy[0] - 1.0).abs() < 0.02, "{energy:?}");
}

/// Nor are these. The first holds particles that had been taken out, and the second has an inlet and a tracer.
#[test]
fn later_runs_still_open_and_resume() {
    for (fixture, removed) in [("run_v1_spill", 4), ("run_v2", 0)] {
        let sandbox = Sandbox::new();
        sandbox.copy_in(&format!("tests/fixtures/{fixture}"), "run");
        sandbox.ok("report run");
        sandbox.run("run/scene.ron --out run --resume --end-time 0.12").expect(0, &["from t = 0.1 "]);
        let (rows, summary) = (sandbox.table("run/history.csv"), sandbox.summary("run"));
        let energy = &rows["total_energy"];
        assert!(energy.len() == 7 && (energy[6] / energy[0] - 1.0).abs() < 0.02, "{energy:?}");
        assert!(
            rows["particles_removed"][5] == f64::from(removed)
                && summary["particles_removed"].as_u64() >= Some(removed as u64)
        );
    }
}

#[test]
fn a_run_with_thin_walls_and_a_body_resumes_with_the_columns_that_it_began_with() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/run_v2_thin", "run");
    sandbox.run("run/scene.ron --out run --resume --end-time 0.2").expect(0, &["from t = 0.1 "]);
    let rows = sandbox.table("run/history.csv");
    assert!(!rows.contains_key("log_contact_force_y") && rows["time"].len() > 6);
    assert!((rows["log_position_y"].last().unwrap() - 0.1).abs() < 0.005);
}

const LATE_LID: &str = r#"Scene(
    version: 1, spacing: 0.025, end_time: 2,
    fluid: (density: 1, model: Newtonian(viscosity: 0.01)),
    fill: [(shape: Box(min: (0, 0), max: (1, 1)))],
    walls: [
        (shape: Tank(min: (0, 0), max: (1, 1))),
        (shape: Box(min: (-0.1, 1), max: (1.1, 1.1)), slide: ("min(1, max(0, t - 1))", 0)),
    ],
    probes: [(name: "v", measure: Velocity(at: (0.5, 0.75)))],
    output: (frames: 1),
)"#;

#[test]
fn the_speed_of_sound_catches_up_with_a_wall_that_starts_after_a_resume() {
    let sandbox = Sandbox::with_scene(LATE_LID);
    sandbox.ok("s.ron --backend cpu --threads 1 --out whole");
    sandbox.ok("s.ron --backend cpu --threads 1 --out parts --end-time 1");
    sandbox.ok("s.ron --backend cpu --threads 1 --out parts --resume");
    let [whole, parts] = ["whole", "parts"].map(|run| sandbox.table(&format!("{run}/history.csv")));
    let ratio = parts["v_x"].last().unwrap() / whole["v_x"].last().unwrap();
    assert!((ratio - 1.0).abs() < 0.05, "{ratio}");
    assert!(parts["max_density_error"].iter().all(|error| *error < 0.03));
}

#[test]
fn a_speed_of_sound_that_the_scene_sets_is_kept() {
    let sandbox = Sandbox::with_scene(LATE_LID);
    sandbox.run("s.ron --backend cpu --threads 1 --out run --set numerics.sound_speed=2").expect(0, &[]);
    // The step is 0.6 h/(c + |v|), and at most halved to land on a row.
    assert!(sandbox.table("run/history.csv")["dt"][1..].iter().all(|dt| *dt > 0.5 * 0.03 / 3.5));
}

#[test]
fn a_version_1_run_keeps_its_numerics_when_the_scene_leaves_them_open() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/fixtures/run_v1", "run");
    let stored = sandbox.text("run/scene.ron");
    sandbox.write("s.ron", stored.split("    numerics:").next().unwrap().to_string() + ")");
    sandbox.run("s.ron --out run --resume --end-time 0.04").expect(0, &["from t = 0.02 "]);
    let resumed = sandbox.text("run/scene.ron");
    for kept in ["knots: AAdaptive", "compression_knot: 0.0,", "Constant(0.02)", "sound_speed: 14.04"] {
        assert!(resumed.contains(kept), "{kept} is not in {resumed}");
    }
}

#[test]
fn a_history_that_a_spreadsheet_saved_goes_on_whole_and_a_kills_leftovers_go() {
    let sandbox = Sandbox::with_scene(&crate::support::tank(""));
    let run = "s.ron --backend cpu --out";
    sandbox.ok(&format!("{run} whole"));
    sandbox.ok(&format!("{run} whole --resume --end-time 0.2"));
    let saves: [fn(String) -> String; 2] = [
        |text| text.replace('\n', "\r\n"),
        |text| format!("\u{feff}{}", text.replace(".0,", ",").trim_end()),
    ];
    for save in saves {
        sandbox.ok(&format!("{run} saved --overwrite"));
        sandbox.write("saved/history.csv", save(sandbox.text("saved/history.csv")));
        let leftovers = ["saved/report.html.77.partial", "saved/frame_00001.vtu.partial"];
        leftovers.iter().for_each(|name| sandbox.write(name, "cut"));
        sandbox.ok(&format!("{run} saved --resume --end-time 0.2"));
        let [whole, saved] = ["whole", "saved"].map(|out| sandbox.table(&format!("{out}/history.csv")));
        assert!(["time", "kinetic_energy", "supplied_work"].iter().all(|name| whole[*name] == saved[*name]));
        assert!(leftovers.iter().all(|name| !sandbox.path(name).exists()));
    }
    let semicolons = sandbox.text("saved/history.csv").replace(',', ";");
    sandbox.write("saved/history.csv", &semicolons);
    sandbox.run(&format!("{run} saved --resume --end-time 0.3")).expect(2, &["history.csv", "commas"]);
    assert_eq!(sandbox.text("saved/history.csv"), semicolons);
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_the_size_of_files_is_named() {
    let sandbox = Sandbox::with_scene(&crate::support::tank(""));
    sandbox
        .shell("ulimit -f 40; gpusph s.ron --backend cpu --out run")
        .expect(1, &["cannot write", "ulimit -f"]);
}
