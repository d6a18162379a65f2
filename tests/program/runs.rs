//! The run command and its folder.

use crate::support::{BACK_ENDS, Outcome, Sandbox, attributes, project, simulate, tank};
use gpusph::{Backend, DVec3, Scene};

#[test]
fn a_run_writes_frames_at_exact_times_with_history_and_summary() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.run("s.ron --end-time 0.3 --frames 3").expect(0, &["Back end", "report.html", "run.pvd"]);
    let list = sandbox.text("out/s/run.pvd");
    assert_eq!(attributes(&list, "timestep"), ["0", "0.1", "0.2", "0.3"]);
    let frame = sandbox.text(&format!("out/s/{}", attributes(&list, "file")[3]));
    assert_eq!(
        attributes(&frame, "Name")[..7],
        ["id", "velocity", "pressure", "density", "mass", "knot_a", "knot_b"]
    );

    let (history, summary) = (sandbox.table("out/s/history.csv"), sandbox.summary("out/s"));
    assert!(history["time"].len() > 20 && history["time"].last() == Some(&0.3));
    assert!((history["width"][0] - 0.2).abs() < 1e-6 && (history["total_energy"][0] - 39.24).abs() < 1e-3);
    assert_eq!(
        (&summary["status"], &summary["particles"], &summary["time"]),
        (&"done".into(), &100.into(), &0.3.into())
    );
    assert_eq!(summary["steps"].as_f64().as_ref(), history["step"].last());

    sandbox.ok("out/s/scene.ron --out again");
    sandbox.assert_same_results("out/s", "again");
}

#[test]
fn steps_and_frames_flags_limit_what_is_written() {
    let sandbox = Sandbox::with_scene(&tank(""));
    assert_eq!(sandbox.ok("s.ron --steps 7 --out a --quiet --backend reference"), "");
    assert_eq!((&sandbox.summary("a")["steps"], &sandbox.summary("a")["frames"]), (&7.into(), &2.into()));
    sandbox.ok("s.ron --frames 0 --out b");
    assert!(!sandbox.path("b/frame_00000.vtu").exists() && sandbox.path("b/report.html").exists());
}

#[test]
fn runs_repeat_byte_for_byte_whatever_the_threads() {
    let sandbox = Sandbox::with_scene(&tank(""));
    for backend in BACK_ENDS {
        for threads in [1, 3] {
            sandbox.ok(&format!("s.ron --spacing 0.007 --end-time 0.03 --backend {backend} --threads {threads} --out {backend}{threads}"));
        }
        sandbox.assert_same_results(&format!("{backend}1"), &format!("{backend}3"));
    }
}

#[test]
fn a_scene_far_from_the_origin_gives_the_same_flow() {
    let mut near = Scene::load(project("scenes/patch.ron")).unwrap();
    near.set("spacing", "0.04").unwrap();
    let mut far = near.clone();
    far.set(
        "fill.0",
        r#"(shape: Box(min: (999.5, -1000.5), max: (1000.5, -999.5)), velocity: ("y + 1000", "1000 - x"))"#,
    )
    .unwrap();
    for backend in [Backend::Cpu, Backend::Gpu] {
        let [near, far] = [&near, &far].map(|scene| {
            let mut simulation = simulate(scene, backend).unwrap();
            simulation.advance_to(1.0).unwrap();
            simulation.snapshot().unwrap()
        });
        assert_eq!(near.particles().len(), far.particles().len());
        for (a, b) in near.particles().zip(far.particles()) {
            assert!(a.position.distance(b.position - DVec3::new(1000.0, -1000.0, 0.0)) < 1e-3 * 0.04);
        }
    }
}

#[test]
fn with_no_vulkan_driver_auto_takes_the_cpu_and_gpu_fails_clearly() {
    let sandbox = Sandbox::with_scene(&tank(""));
    let hidden = [("VK_ICD_FILENAMES", "/none"), ("VK_DRIVER_FILES", "/none"), ("WGPU_BACKEND", "vulkan")];
    let run = |arguments| Outcome::of(sandbox.command(arguments).envs(hidden).output().unwrap());
    run("s.ron").expect(0, &["Back end cpu", "no hardware GPU"]);
    run("s.ron --backend gpu --overwrite").expect(1, &["no GPU adapter", "--backend cpu"]);
    assert_eq!(
        sandbox.summary("out/s")["status"],
        "done",
        "a run that cannot start must not remove the last one"
    );
    sandbox.run("s.ron --adapter nonesuch --out other").expect(2, &["no adapter matches", "0: "]);
}

/// Told to imitate a chip, Mesa's AMD driver lists a hardware GPU that can run nothing.
#[test]
#[cfg(target_os = "linux")]
fn a_gpu_that_does_not_start_is_passed_over_with_the_reason() {
    let sandbox = Sandbox::with_scene(&tank(""));
    let driver = std::fs::read_dir("/usr/share/vulkan/icd.d")
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path().display().to_string())
        .find(|path| path.contains("radeon") && !path.contains("i686"))
        .expect("this test needs Mesa's Vulkan drivers; tests/run installs them");
    // Listed twice, it stands for a GPU's two APIs.
    let twice = sandbox.path("twice.json").display().to_string();
    std::fs::copy(&driver, &twice).unwrap();
    let drivers = format!("{driver}:{twice}");
    let broken =
        [("RADV_FORCE_FAMILY", "navi21"), ("VK_ICD_FILENAMES", &drivers), ("VK_DRIVER_FILES", &drivers)];
    let run = |arguments| Outcome::of(sandbox.command(arguments).envs(broken).output().unwrap());
    let listed = run("devices").expect(0, &["auto takes gpu 0"]).matches("RADV").count();
    let text = run("s.ron").expect(0, &["Back end cpu", "no GPU would start", "warning: "]);
    assert_eq!(text.matches("could not start: the GPU failed").count(), listed);
    assert!(sandbox.summary("out/s")["warnings"].to_string().contains("RADV"));
    run("s.ron --backend gpu --overwrite").expect(1, &["RADV", "could not start", "--backend cpu"]);
}

#[test]
fn a_gpu_that_blows_up_between_frames_goes_back_for_the_last_rows_state() {
    // The wall comes down to crush the water.
    let lid = r#"walls: [(shape: Box(min: (0, 0.2), max: (0.2, 0.3)), translation: (0, "-0.5 * t")), "#;
    let text =
        tank("numerics: (sound_speed: 20)").replace("(0.4, 0.4)", "(0.2, 0.4)").replace("walls: [", lid);
    let sandbox = Sandbox::with_scene(&text);
    let run = "s.ron --backend gpu --end-time 0.5 --set output.history_rows=50";
    sandbox.run(&format!("{run} --frames 1 --out rare")).expect(1, &["blew up", "Going back to t = 0 s"]);
    sandbox.run(&format!("{run} --frames 50 --out often")).expect(1, &["blew up"]);
    assert!(sandbox.table("rare/history.csv")["time"].len() > 3);
    for file in ["history.csv", "last_good.vtu"] {
        assert!(sandbox.bytes(&format!("rare/{file}")) == sandbox.bytes(&format!("often/{file}")), "{file}");
    }
}

#[test]
fn a_blow_up_is_explained_and_leaves_the_last_good_state() {
    let sandbox = Sandbox::with_scene(&tank("numerics: (time_step: 0.02)"));
    for backend in BACK_ENDS {
        let arguments =
            format!("s.ron --end-time 10 --set output.history_rows=2 --backend {backend} --out {backend}");
        sandbox.run(&arguments).expect(
            1,
            &["blew up at t = ", "particle ", " at (", "remove numerics.time_step", "last_good.vtu"],
        );
        assert_eq!(sandbox.summary(backend)["status"], "failed");
        assert!(
            sandbox
                .table(&format!("{backend}/history.csv"))
                .values()
                .flatten()
                .all(|value| value.is_finite())
        );
        assert!(
            sandbox.bytes(&format!("{backend}/last_good.vtu"))
                == sandbox.bytes(&format!("{backend}/frame_00000.vtu"))
        );
        sandbox.ok(&format!("report {backend}"));
        assert!(sandbox.text(&format!("{backend}/report.html")).contains("blew up"));
    }
}

#[test]
fn only_overwrite_replaces_a_run_and_only_its_own_files() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.ok("s.ron --frames 4 --out run");
    let mine = ["run/notes.txt", "run/frame_best.vtu", "run/sample_mine_00001.csv"];
    mine.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.run("s.ron --out run").expect(2, &["--overwrite", "--resume"]);
    assert!(sandbox.path("run/frame_00004.vtu").exists());
    sandbox.ok("s.ron --out run --overwrite");
    assert!(
        !sandbox.path("run/frame_00004.vtu").exists() && mine.iter().all(|name| sandbox.text(name) == "mine")
    );

    sandbox.write("home/scene.ron", tank(""));
    sandbox.run("home/scene.ron --out home --overwrite").expect(2, &["gpusph did not write"]);
    assert_eq!(sandbox.text("home/scene.ron"), tank(""));
    sandbox.run("s.ron --out s.ron/inside").expect(1, &["cannot write"]);
}

#[test]
fn fluid_that_flies_out_of_range_stops_the_run() {
    let text = "Scene(version: 1, spacing: 1, end_time: 1e6, fluid: (density: 1), fill: [(shape: Box(min: (0, 0), max: (2, 2)), velocity: (1, 0))], numerics: (sound_speed: 1))";
    let mut simulation = simulate(&Scene::parse(text).unwrap(), Backend::Cpu).unwrap();
    let error = simulation.advance_to(1e6).unwrap_err();
    assert!(error.to_string().contains("add a wall") && simulation.time() > 1.3e5, "{error}");
    assert!(simulation.snapshot().is_err());
}

#[test]
fn the_vtk_reader_meshio_opens_a_frame_with_no_particle_and_each_fluid_has_its_centre() {
    let sandbox = Sandbox::with_scene(
        "Scene(version: 1, spacing: 0.01, end_time: 0.2, fluid: (density: 1000), output: (frames: 2, surface: true),
        inlets: [(face: Line(from: (0, 0), to: (0, 0.06)), direction: (1, 0), velocity: (1, 0))])",
    );
    sandbox.ok("s.ron --backend cpu --out run");
    let python = crate::support::project("target/python/bin/python");
    let script = "import meshio; print([len(meshio.read(f\"run/{name}_00000.vtu\").points) for name in [\"frame\", \"surface\"]])";
    sandbox.shell(&format!("'{}' -c '{script}'", python.display())).expect(0, &["[0, 0]"]);
    let centers = sandbox.table("run/centers.csv");
    assert!(centers["fluid_center_x"][0].is_nan());
    for (name, exact) in [("fluid_center_x", 0.1), ("fluid_center_y", 0.03), ("fluid_velocity_x", 1.0)] {
        crate::support::assert_within(6.0, centers[name][2], exact);
    }
}
