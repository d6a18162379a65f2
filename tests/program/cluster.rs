//! Runs that `mpirun` shares among several processes.

#![cfg(all(feature = "mpi", target_os = "linux"))]

use crate::support::{
    Grid, Outcome, PROGRAM, Sandbox, assert_within, attributes, project, tank, wait_for_history,
};
use std::process::{Command, Stdio};
use std::time::Duration;

/// Two fluids, a fixed inlet and a riding one, an outlet, a free body, a moving wall, a slanting one, and every kind of probe and sample.
const EVERYTHING: &str = r#"Scene(
    version: 1, spacing: 0.02, end_time: 0.25, gravity: (0, -9.81),
    fluid: (density: 1000, model: OldroydB(solvent_viscosity: 2, polymer_viscosity: 3, relaxation_time: 0.05)),
    fluids: [(name: "oil", density: 800, model: Newtonian(viscosity: 2))],
    fill: [(shape: Box(min: (0, 0), max: (1, 0.2)), tracer: "x"), (shape: Box(min: (0.5, 0.2), max: (1, 0.3)), fluid: "oil")],
    walls: [
        (name: "tank", shape: Tank(min: (0, 0), max: (1, 0.5))),
        (name: "bump", shape: Disc(center: (0.7, 0), radius: 0.07), condition: NavierSlip(length: 0.02)),
        (name: "paddle", shape: Box(min: (0.2, 0.1), max: (0.24, 0.3)), translation: ("0.02 * (1 - cos(10 * t))", 0)),
        (name: "log", shape: Disc(center: (0.45, 0.18), radius: 0.06), body: (density: 600)),
        (name: "carriage", shape: Box(min: (0.3, 0.6), max: (0.4, 0.7)), translation: ("1.5 * t", 0)),
    ],
    inlets: [
        (face: Line(from: (0, 0), to: (0, 0.1)), direction: (1, 0), velocity: (0.5, 0)),
        (face: Line(from: (0.3, 0.33), to: (0.36, 0.33)), direction: (0, -1), velocity: (0, -0.5), wall: "carriage"),
    ],
    outlets: [(face: Line(from: (1, 0), to: (1, 0.08)), direction: (1, 0))],
    probes: [
        (name: "load", measure: Force(wall: "tank")), (name: "p", measure: Pressure(at: (0.5, 0.05))),
        (name: "depth", measure: Depth(at: (0.8, 0))),
        (name: "flux", measure: Flux(face: Line(from: (0.5, 0), to: (0.5, 0.4)), direction: (1, 0))),
    ],
    samples: [
        (name: "line", over: Line(from: (0, 0.1), to: (1, 0.1), points: 21)),
        (name: "grid", over: Grid(min: (0, 0), max: (1, 0.3), points: (11, 4))),
    ],
    output: (frames: 5, history_rows: 40, surface: true, checkpoint_seconds: 0.02),
)"#;

/// A column that collapses along a tank, so that space must be divided again.
const COLLAPSE: &str = "Scene(
    version: 1, spacing: 0.01, end_time: 0.45, gravity: (0, -9.81), fluid: (density: 1000),
    fill: [(shape: Box(min: (0, 0), max: (0.6, 0.6)))], walls: [(shape: Tank(min: (0, 0), max: (1.6, 1)))],
    numerics: (sound_speed: 15), output: (frames: 3, history_rows: 30, checkpoint_seconds: 0.05),
)";

const CPU: &str = "s.ron --backend cpu --threads 1";

/// Open MPI needs leave to run as root, and to start more processes than there are cores.
fn mpirun(sandbox: &Sandbox, arguments: &str) -> Command {
    let mut command = Command::new("mpirun");
    command.current_dir(sandbox.path("")).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
        .args(arguments.split_whitespace().map(|word| if word == "gpusph" { PROGRAM } else { word }))
        .envs([
            ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
            ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
            ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
            ("OMPI_MCA_hwloc_base_binding_policy", "none"),
            ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        ]);
    command
}

fn run_on(processes: usize, sandbox: &Sandbox, arguments: &str) -> Outcome {
    Outcome::of(mpirun(sandbox, &format!("-n {processes} gpusph {arguments}")).output().unwrap())
}

/// What a checkpoint holds between its header and its checksum: every bit of every particle.
fn particles(sandbox: &Sandbox, folder: &str) -> Vec<u8> {
    let bytes = sandbox.bytes(&format!("{folder}/checkpoint.bin"));
    let header = u32::from_le_bytes(bytes[22..26].try_into().unwrap()) as usize;
    bytes[26 + header..bytes.len() - 4].into()
}

/// Each cell within this share of its column's largest.
#[track_caller]
fn assert_tables_agree(sandbox: &Sandbox, [a, b]: [&str; 2], file: &str, share: f64) {
    let (expected, found) = (sandbox.table(&format!("{a}/{file}")), sandbox.table(&format!("{b}/{file}")));
    for (name, column) in &expected {
        let largest = column.iter().fold(1e-6, |most: f64, value| most.max(value.abs()));
        assert_eq!(column.len(), found[name].len(), "{b}/{file}");
        for (x, y) in column.iter().zip(&found[name]) {
            assert!(
                (x - y).abs() <= share * largest || x.is_nan() && y.is_nan(),
                "{b}/{file}, {name}: {x} and {y}"
            );
        }
    }
}

#[test]
fn cpus_give_the_bits_and_the_files_of_one_process() {
    let sandbox = Sandbox::with_scene(EVERYTHING);
    run_on(1, &sandbox, &format!("{CPU} --out 1")).expect(0, &[]);
    let one = sandbox.summary("1");
    assert!(one["steps"].as_u64().unwrap() > 200 && sandbox.table("1/history.csv")["mass_in"][40] > 0.0);
    for processes in 2..=4 {
        let out = processes.to_string();
        let said = run_on(processes, &sandbox, &format!("{CPU} --out {out}")).expect(0, &[]);
        assert_eq!(said.matches("Reached").count(), 1, "{said}");
        assert!(particles(&sandbox, "1") == particles(&sandbox, &out));
        assert_tables_agree(&sandbox, ["1", &out], "history.csv", 1e-10);
        for file in ["scene.ron", "sample_line_00005.csv", "sample_grid_00005.vti"] {
            assert!(sandbox.bytes(&format!("1/{file}")) == sandbox.bytes(&format!("{out}/{file}")), "{file}");
        }
        let several = sandbox.summary(&out);
        for fact in
            ["status", "particles", "particles_present", "wall_particles", "steps", "frames", "warnings"]
        {
            assert_eq!(one[fact], several[fact]);
        }
        assert_eq!(several["sharing"]["processes"], processes);
    }
    let (python, script) = (project("target/python/bin/python"), project("tests/program/same_frames.py"));
    sandbox
        .shell(&format!("'{}' '{}' 1 2 3 4", python.display(), script.display()))
        .expect(0, &["lists agree"]);
    let dots = |folder: &str| sandbox.text(&format!("{folder}/report.html")).matches("\"shades\"").count();
    assert_eq!((dots("1"), dots("4")), (6, 6));
    sandbox.ok("report 4");
    assert_eq!(dots("4"), 6);
    sandbox.ok("render 3 --width 400");
    sandbox.ok(&format!("{CPU} --out 4 --overwrite --steps 1"));
    assert!(!sandbox.path("4/pieces").exists() && !sandbox.text("4/run.pvd").contains("pvtu"));
}

#[test]
fn gpus_agree_with_one_over_200_steps() {
    let sandbox = Sandbox::with_scene(EVERYTHING);
    // Rows would shorten steps by rounding of their own.
    let run = "s.ron --backend gpu --tables textures --steps 200 --frames 1 --set output.history_rows=1";
    let last_frame = |processes: usize| {
        run_on(processes, &sandbox, &format!("{run} --out {processes}")).expect(0, &["Back end gpu"]);
        let piece = |rank| format!("{processes}/pieces/frame_00001.{rank}.vtu");
        let files = if processes == 1 {
            vec!["1/frame_00001.vtu".into()]
        } else {
            Vec::from_iter((0..processes).map(piece))
        };
        let grids = files.iter().map(|file| Grid::read(&sandbox.path(file)));
        let mut all: Vec<_> =
            grids.flat_map(|grid| grid.arrays["id"].clone().into_iter().zip(grid.points)).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    };
    let one = last_frame(1);
    for processes in 2..=4 {
        let several = last_frame(processes);
        assert!(one.iter().map(|(id, _)| id).eq(several.iter().map(|(id, _)| id)));
        let farthest = one.iter().zip(several).map(|(a, b)| a.1.distance(b.1)).fold(0.0, f64::max);
        assert!(farthest < 1e-3 * 0.02, "{farthest} m on {processes}");
        assert_tables_agree(&sandbox, ["1", &processes.to_string()], "history.csv", 2e-3);
    }
}

#[test]
fn a_collapsing_column_stays_evenly_shared_and_survives_kills() {
    let (sandbox, mut random) = (Sandbox::with_scene(COLLAPSE), fastrand::Rng::with_seed(18));
    run_on(4, &sandbox, &format!("{CPU} --out calm")).expect(0, &[]);
    let sharing = &sandbox.summary("calm")["sharing"];
    assert!(sharing["divisions"].as_u64().unwrap() > 2, "{sharing}");
    assert!(sharing["fullest_over_mean"].as_f64().unwrap() < 1.15, "{sharing}");

    let (size, resume) =
        (sandbox.bytes("calm/history.csv").len() as u64, format!("{CPU} --out killed --resume"));
    for (kill, processes) in (1..).zip([3, 2, 4]) {
        let mut launcher = mpirun(&sandbox, &format!("-n {processes} gpusph {resume}")).spawn().unwrap();
        wait_for_history(&sandbox, "killed", size * kill / 5, &mut launcher);
        std::thread::sleep(Duration::from_micros(random.u64(..40_000)));
        let folder = sandbox.path("").canonicalize().unwrap();
        let is_worker = |process: &std::path::PathBuf| {
            let target = |link: &str| process.join(link).read_link().unwrap_or_default();
            target("cwd") == folder && target("exe").ends_with("gpusph")
        };
        let workers: Vec<_> = std::fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .map(|entry| entry.path())
            .filter(is_worker)
            .collect();
        assert_eq!(workers.len(), processes);
        let victim = workers[random.usize(..processes)].file_name().unwrap();
        sandbox.shell(&format!("kill -s KILL {}", victim.display())).expect(0, &[]);
        assert!(!launcher.wait_with_output().unwrap().status.success());
        for file in attributes(&sandbox.text("killed/run.pvd"), "file") {
            let list = sandbox.text(&format!("killed/{file}"));
            attributes(&list, "Source")
                .iter()
                .for_each(|piece| drop(Grid::read(&sandbox.path(&format!("killed/{piece}")))));
        }
    }
    assert!(!sandbox.ok(&resume).contains("from t = 0 "));
    assert!(particles(&sandbox, "calm") == particles(&sandbox, "killed"));
    assert_tables_agree(&sandbox, ["calm", "killed"], "history.csv", 1e-10);
}

#[test]
fn the_runs_of_every_release_go_on_with_several_processes() {
    for (fixture, processes) in [("run_v1", 3), ("run_v1_spill", 2), ("run_v2", 4)] {
        let sandbox = Sandbox::new();
        let resume = |out: &str| {
            sandbox.copy_in(&format!("tests/fixtures/{fixture}"), out);
            let steps = sandbox.summary(out)["steps"].as_u64().unwrap() + 20;
            format!(
                "{out}/scene.ron --backend cpu --threads 1 --out {out} --resume --end-time 5 --steps {steps}"
            )
        };
        sandbox.ok(&resume("one"));
        run_on(processes, &sandbox, &resume("several")).expect(0, &[]);
        assert!(particles(&sandbox, "one") == particles(&sandbox, "several"), "{fixture}");
    }
}

#[test]
fn a_failure_anywhere_gives_one_message_and_leaves_the_checkpoint_whole() {
    let sandbox = Sandbox::with_scene(&tank(""));
    let fails = |outcome: Outcome, code: i32, phrase: &str| {
        let said = outcome.expect(code, &[phrase]);
        assert_eq!(said.matches("error:").count(), 1, "{said}");
    };
    let endless =
        format!("{CPU} --out run --resume --end-time 500 --frames 5000 --set output.checkpoint_seconds=0.01");
    let mut launcher = mpirun(&sandbox, &format!("-n 3 gpusph {endless}")).spawn().unwrap();
    wait_for_history(&sandbox, "run", 1000, &mut launcher);
    // Only the last process cannot write its piece of a frame.
    let obstacles =
        || (0..5000).map(|frame| sandbox.path(&format!("run/pieces/frame_{frame:05}.2.vtu.partial")));
    obstacles().for_each(|path| drop(std::fs::create_dir(path)));
    fails(Outcome::of(launcher.wait_with_output().unwrap()), 1, "in process 2");
    assert_eq!(sandbox.summary("run")["status"], "failed");
    obstacles().for_each(|path| drop(std::fs::remove_dir(path)));
    sandbox.ok(&format!("{endless} --steps 1"));
    sandbox.write("elsewhere/s.ron", tank(""));
    let apart = format!(
        "-n 1 gpusph {CPU} --out own : -n 1 -wdir {} gpusph {CPU} --out own",
        sandbox.path("elsewhere").display()
    );
    fails(Outcome::of(mpirun(&sandbox, &apart).output().unwrap()), 1, "all machines share");

    fails(
        run_on(3, &sandbox, &format!("{CPU} --out burst --set numerics.time_step=0.02")),
        1,
        "last_good.pvtu",
    );
    fails(
        run_on(2, &sandbox, &format!("{CPU} --out none --set fill.0.tracer=\"sqrt(0.15-y)\"")),
        2,
        "not finite",
    );
    assert!(!sandbox.path("none").exists());
    let unlike = format!("-n 1 gpusph {CPU} --out a : -n 1 gpusph {CPU} --out b");
    fails(Outcome::of(mpirun(&sandbox, &unlike).output().unwrap()), 2, "--alone");
    Outcome::of(mpirun(&sandbox, &unlike.replace("--out", "--alone --out")).output().unwrap()).expect(0, &[]);
    sandbox.assert_same_results("a", "b");
}

#[test]
fn dye_diffuses_across_the_borders_between_processes() {
    let sandbox = Sandbox::with_scene(&crate::tracer::stripe(2));
    for backend in ["cpu", "gpu"] {
        run_on(3, &sandbox, &format!("s.ron --backend {backend} --threads 1 --out {backend}"))
            .expect(0, &["3 x "]);
        let piece = |rank| Grid::read(&sandbox.path(&format!("{backend}/pieces/frame_00001.{rank}.vtu")));
        crate::tracer::assert_stripe_has_spread(&[0, 1, 2].map(piece));
    }
}

#[test]
fn heat_and_swirl_cross_the_borders_bit_for_bit() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, axisymmetric: true, spacing: 0.04, end_time: 0.3, gravity: (0, -9.81),
        fluid: (density: 1, model: OldroydB(solvent_viscosity: 0.05, polymer_viscosity: 0.05, relaxation_time: 0.1),
            conductivity: 50, specific_heat: 1000, thermal_expansion: 0.001, reference_temperature: 350,
            temperature_shift: Arrhenius(activation_energy: 10000)),
        fill: [(shape: Box(min: (0, 0), max: (1.2, 0.8)), temperature: "350 - 20 * x", spin: 1)],
        walls: [(name: "cup", shape: Tank(min: (0, 0), max: (1.2, 1.4)), temperature: 300, spin: -1)],
        inlets: [(face: Line(from: (0, 0), to: (0.3, 0)), direction: (0, 1), velocity: (0, 0.5), temperature: 360, spin: 3)],
        air: (temperature: 290, heat_transfer: 100), output: (frames: 1, history_rows: 10),
        probes: [(name: "heat", measure: HeatFlow(wall: "cup")), (name: "torque", measure: Torque(wall: "cup", about: (0, 0)))])"#,
    );
    for processes in [1, 3] {
        run_on(processes, &sandbox, &format!("{CPU} --out {processes}")).expect(0, &[]);
    }
    assert!(particles(&sandbox, "1") == particles(&sandbox, "3"));
    assert_tables_agree(&sandbox, ["1", "3"], "history.csv", 1e-10);
    run_on(2, &sandbox, "s.ron --backend gpu --out gpu").expect(0, &["2 x "]);
    let [cpu, gpu] = ["1", "gpu"].map(|out| sandbox.table(&format!("{out}/history.csv")));
    ["heat", "torque_y"].iter().for_each(|name| assert_within(1.0, gpu[*name][10], cpu[*name][10]));
}

#[test]
fn waves_records_and_moorings_cross_the_borders_bit_for_bit() {
    let sandbox = Sandbox::with_scene(crate::waves::HARBOUR);
    sandbox.write("quake.csv", crate::waves::QUAKE);
    for processes in [1, 3] {
        run_on(processes, &sandbox, &format!("{CPU} --out {processes}")).expect(0, &[]);
    }
    assert!(particles(&sandbox, "1") == particles(&sandbox, "3"));
    assert_tables_agree(&sandbox, ["1", "3"], "history.csv", 1e-10);
    run_on(2, &sandbox, "s.ron --backend gpu --out gpu").expect(0, &["2 x "]);
    let [cpu, gpu] = ["1", "gpu"].map(|out| sandbox.table(&format!("{out}/history.csv")));
    for name in ["kinetic_energy", "edge", "float_tension_0"] {
        assert_within(1.0, gpu[name][20], cpu[name][20]);
    }
}

#[test]
fn validation_holds_on_several_processes() {
    let arguments = "validate --quick --backend cpu --threads 1 channel_ptt two_layer_channel";
    run_on(3, &Sandbox::new(), arguments).expect(0, &["2 of 2 cases", "3 x "]);
}
