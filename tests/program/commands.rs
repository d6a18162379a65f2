//! The commands other than the run.

use crate::support::{Sandbox, project, tank};

#[test]
fn every_shipped_scene_is_built_in_and_checks_without_warnings() {
    let sandbox = Sandbox::new();
    let list = sandbox.ok("new");
    for folder in ["", "paper/"] {
        for entry in std::fs::read_dir(project(&format!("scenes/{folder}"))).unwrap().flatten() {
            let Some(stem) = entry.file_name().to_str().unwrap().strip_suffix(".ron").map(String::from)
            else {
                continue;
            };
            let (name, file) = (format!("{folder}{stem}"), format!("{}{stem}.ron", folder.replace('/', "_")));
            assert!(list.contains(&format!("{name} ")), "{name} is not built in");
            sandbox.ok(&format!("new {name}"));
            let said =
                sandbox.run(&format!("check {file}")).expect(0, &["particles", "time step", "GPU memory"]);
            // Its wave is two particles high, as its scene says.
            assert_eq!(said.matches("warning").count(), usize::from(name == "wave_bar"), "{said}");
            assert_eq!(sandbox.text(&file).contains("numerics"), folder == "paper/", "{name}");
        }
    }
    sandbox.write("patch.ron", "my edits");
    sandbox.run("new patch").expect(2, &["exists already"]);
    assert_eq!(sandbox.text("patch.ron"), "my edits");
}

#[test]
fn only_the_fixed_kernel_has_unstable_waves() {
    let sandbox = Sandbox::new();
    let text = sandbox.ok("dispersion");
    let lines: Vec<_> = text.lines().collect();
    assert!(
        lines[..3].iter().all(|line| line.contains("a = 1.00") && line.contains("unstable for k = ")),
        "{text}"
    );
    assert!(
        lines[3..6]
            .iter()
            .zip(["1.30", "2.56", "3.58"])
            .all(|(line, a)| line.contains(a) && line.contains(": stable")),
        "{text}"
    );
    assert!(sandbox.text("out/dispersion/dispersion.svg").contains("<polyline"));

    sandbox.ok("dispersion --corrected");
    let table = sandbox.table("out/dispersion/dispersion.csv");
    assert!(table["unstable"][600..].iter().all(|flag| *flag == 0.0));
    for longest in [600, 800, 1000] {
        let exact = 12.5 * 0.99f64.powi(3) * table["wavenumber"][longest];
        assert!(
            (table["exact_real"][longest] / exact - 1.0).abs() < 1e-4
                && (table["sph_real"][longest] / exact - 1.0).abs() < 0.03
        );
    }
    // Under compression the roles are reversed, and a <= 0 is the cure.
    let compressed = "dispersion --spacing 1.5 --density-ratio 1.01 --polymer-stress 0 --knots";
    sandbox.run(&format!("{compressed} 1.9,2")).expect(0, &["unstable"]);
    sandbox.run(&format!("{compressed} 0,2")).expect(0, &[": stable"]);
}

#[test]
fn bench_reports_every_figure_as_json() {
    let sandbox = Sandbox::with_scene(&tank(""));
    for (arguments, count, stage) in [
        ("--particles 500 --backend cpu", 3, "sort"),
        ("s.ron --backend gpu --tables textures", 1, "scatter"),
    ] {
        let output = sandbox.command(&format!("bench --json --seconds 0 {arguments}")).output().unwrap();
        let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(json["measurements"].as_array().unwrap().len(), count);
        let first = &json["measurements"][0];
        for figure in [
            "particle_steps_per_second",
            "device_bytes_per_particle",
            "dispatches_per_step",
            "candidates_per_pair",
        ] {
            assert!(first[figure].as_f64().unwrap() > 1.0, "{figure}");
        }
        let stages = first["stage_milliseconds"].as_object().unwrap();
        assert!(stages.contains_key(stage));
    }
}

#[test]
fn a_selftest_accounts_for_all_that_it_did_and_left_out() {
    let sandbox = Sandbox::new();
    sandbox.run("selftest --minutes 0").expect(2, &["--minutes must be above 0"]);
    sandbox.run("selftest --minutes -1 --backend cpu").expect(2, &["--minutes must be above 0"]);
    sandbox.run("selftest --adapter nonesuch").expect(2, &["no adapter matches"]);
    for backend in ["gpu", "cpu"] {
        let command = format!("selftest --minutes 0.1 --backend {backend} --out {backend}");
        sandbox.run(&command).expect(0, &["0 wrong answers, 0 failures", "left out of", "selftest.json"]);
        let report: serde_json::Value =
            serde_json::from_str(&sandbox.text(&format!("{backend}/selftest.json"))).unwrap();
        assert!(
            report["status"] == "passed"
                && report["backend"] == backend
                && report["in_progress"][0].is_null()
        );
        let count = |part: &str| {
            ["results", "left_out"].map(|list| report[list][part].as_array().map_or(0, Vec::len)).iter().sum()
        };
        let counts: [usize; 7] =
            ["ceilings", "agreement", "rows", "repeats", "speed", "whole runs", "validation"].map(count);
        assert_eq!(counts, [1, 29, 9, 6, 12, 2, count("quick validation")], "{report:#}");
    }
}

#[test]
fn check_names_the_limit_on_particles_first() {
    let sandbox = Sandbox::with_scene(&tank(""));
    let text = sandbox.run("check s.ron --backend gpu").expect(0, &["by the host's memory; about "]);
    assert!(text.starts_with("limit "), "{text}");
    assert!(!sandbox.ok("check s.ron --backend cpu").contains("; about "));
}

#[test]
fn a_frame_of_over_2_gib_is_not_refused_for_its_size() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.ok("s.ron --steps 0 --out run");
    let frame = std::fs::File::options().write(true).open(sandbox.path("run/frame_00000.vtu")).unwrap();
    frame.set_len((2 << 30) + 1).unwrap();
    let outcome = sandbox.run("render run --width 400");
    // A small machine may have no room for it.
    assert!(outcome.code == Some(0) || outcome.text.contains("fits in the memory"), "{}", outcome.text);
}

#[test]
fn shaders_are_written_in_every_language_and_form() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.run("shaders s.ron --out here --set numerics.mls_interval=5").expect(0, &["Wrote ", "here"]);
    for name in ["s.kinematics", "s-textures.momentum", "s-frugal.momentum", "s.reinitialise"] {
        let entry = name.split('.').nth(1).unwrap();
        for (extension, start) in [("wgsl", "fn"), ("hlsl", "void"), ("metal", "void")] {
            assert!(sandbox.text(&format!("here/{name}.{extension}")).contains(&format!("{start} {entry}(")));
        }
        assert_eq!(sandbox.bytes(&format!("here/{name}.spv"))[..4], 0x0723_0203u32.to_le_bytes());
    }
    sandbox.run("shaders none.ron").expect(2, &["none.ron"]);
    sandbox.run("shaders --spacing 0.1").expect(2, &["no scene"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn render_draws_each_frame_and_an_animation() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.ok("s.ron --out run");
    sandbox.ok("render run --field speed --width 500");
    let [first, last] = [0, 2].map(|frame| sandbox.bytes(&format!("run/render_0000{frame}.png")));
    assert!(
        first != last
            && png::Decoder::new(std::io::Cursor::new(last)).read_info().unwrap().info().width == 500
    );
    let frames: Vec<_> = gif::Decoder::new(&sandbox.bytes("run/render.gif")[..])
        .unwrap()
        .into_iter()
        .map(Result::unwrap)
        .collect();
    let shades: std::collections::HashSet<_> =
        frames[2].buffer[..frames[2].buffer.len() / 2].iter().collect();
    assert!(frames.len() == 3 && shades.len() > 20);
    sandbox.run("render run --field polymer-stress").expect(2, &["no polymer"]);
}

#[test]
fn help_devices_and_completions_answer() {
    let sandbox = Sandbox::new();
    sandbox.run("--help").expect(0, &["Examples:", "--resume"]);
    sandbox.run("devices").expect(0, &["gpu 0: ", "auto takes"]);
    sandbox.run("completions bash").expect(0, &["complete ", "--overwrite"]);
}
