//! Mistakes are refused with their place, cause and mend.

use crate::support::{Sandbox, tank};

#[test]
fn scene_mistakes_name_the_line_the_cause_and_the_mend() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("spacing: 0.02", "spaceing: 0.02", &["s.ron:3:5", "did you mean `spacing`?"]),
        ("Newtonian", "newtonian", &["s.ron:6:35", "did you mean `Newtonian`?"]),
        ("viscosity", "Viscosity", &["did you mean `viscosity`?"]),
        ("spacing: 0.02", "spacing: -0.02", &["s.ron:3:14", "spacing: must be above zero"]),
        ("spacing: 0.02", "spacing: 0,02", &["s.ron:3:", "decimals take a point"]),
        ("spacing: 0.02,", "", &["`spacing` is missing"]),
        ("end_time: 0.1", "end_time: inf", &["end_time: must be a finite number"]),
        ("density: 1000", "density: 0", &["s.ron:6:22", "fluid.density"]),
        ("0.001", "NaN", &["fluid.model.viscosity: must be a finite number"]),
        ("(0, -9.81)", "(0, 0, -9.81)", &["s.ron:5:14", "3 components where 2"]),
        ("version: 1", "version: 2, novelty: 1", &["version 1, not 2"]),
        ("[(shape: Box(min: (0, 0), max: (0.2, 0.2)))]", "[]", &["no fluid"]),
        ("Tank(", "Box(", &["no fluid", "Tank or Container"]),
        ("(0.2, 0.2)))", "(0.2, 0.2)), velocity: (\"sinn(x)\", 0))", &["s.ron:7:", "did you mean `sin`?"]),
        ("(0.2, 0.2)))", "(0.2, 0.2)), velocity: (\"ln(-x)\", 0))", &["fill.0.velocity", "not finite"]),
        ("(0.2, 0.2)", "(0.001, 0.001)", &["holds no particle"]),
        (
            "Box(min: (0, 0), max: (0.2, 0.2))",
            "Union([Disc(center: (0, 0), radius: 1), Disc(center: (0, 0), radius: -1)])",
            &["s.ron:7:89", "fill.0.shape.1.radius"],
        ),
        (
            "Box(min: (0, 0), max: (0.2, 0.2))",
            "Mesh(file: \"gone.stl\")",
            &["s.ron:7:", "gone.stl", "cannot read"],
        ),
        ("\"tank\"", "\u{201c}tank\u{201d}", &["word processor"]),
        ("frames: 2", "frames: 2000000", &["output.frames", "99999"]),
        (
            "output",
            "probes: [(name: \"f\", measure: Force(wall: \"tnak\"))], output",
            &["did you mean `tank`?"],
        ),
        (
            "output",
            "probes: [(name: \"time\", measure: Depth(at: (0, 0)))], output",
            &["already has a column"],
        ),
        (
            "output",
            "samples: [(name: \"../x\", over: Line(from: (0, 0), to: (1, 1), points: 2))], output",
            &["samples.0.name"],
        ),
        ("output", "periodic: (x: (0, 0.1)), output", &["periodic.x", "from 0.24"]),
    ];
    for (good, bad, phrases) in cases {
        let sandbox = Sandbox::with_scene(&tank("").replacen(good, bad, 1));
        sandbox.run("s.ron").expect(2, phrases);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn command_line_mistakes_are_explained() {
    let sandbox = Sandbox::with_scene(&tank(""));
    sandbox.run("s.ron --set numerics.knot=Fixed").expect(2, &["did you mean `knots`?"]);
    sandbox.run("s.ron --set numerics.knots=fixed").expect(2, &["did you mean `Fixed`?"]);
    sandbox.run("s.ron --set numerics").expect(2, &["FIELD=VALUE"]);
    sandbox.run("s.ron --spacing NaN").expect(2, &["spacing (as overridden)"]);
    sandbox.run("s.ron --end-time -1").expect(2, &["end_time"]);
    sandbox.run("s.ron --resume --overwrite").expect(2, &[]);
    sandbox.run("missing.ron").expect(2, &["no such scene"]);
    sandbox.run("validate ptach").expect(2, &["did you mean `patch`?"]);
    sandbox.run("report .").expect(2, &["holds no run"]);
    sandbox.run("dispersion --spacing 9").expect(2, &["--spacing"]);
}

#[test]
#[cfg(target_os = "linux")]
fn huge_and_deep_scenes_are_refused_within_a_gigabyte() {
    let sandbox = Sandbox::with_scene(&tank(""));
    let nested =
        format!("{}Disc(center: (0, 0), radius: 1){}", "Union([".repeat(10_000), "])".repeat(10_000));
    sandbox.write("deep.ron", tank("").replace("Box(min: (0, 0), max: (0.2, 0.2))", &nested));
    sandbox.write("long.ron", tank(&" ".repeat(5 << 20)));
    for (arguments, phrase) in [
        ("s.ron --spacing 1e-9", "larger spacing"),
        ("s.ron --spacing 2e-5", "memory"),
        ("deep.ron", "may nest 48 deep"),
        ("long.ron", "4 MiB"),
    ] {
        sandbox.shell(&format!("ulimit -v 1000000; gpusph {arguments}")).expect(2, &[phrase]);
    }
}

/// With all that takes memory: a polymer, frames, a sample and the surface.
#[test]
#[cfg(target_os = "linux")]
fn the_largest_scene_that_a_memory_cap_admits_runs_and_resumes() {
    let scene = |rows: u64| {
        format!(
            "Scene(version: 1, spacing: 1, end_time: 1000, gravity: (0, -1), output: (surface: true),
            fluid: (density: 1, model: OldroydB(solvent_viscosity: 1, polymer_viscosity: 1, relaxation_time: 1)),
            fill: [(shape: Box(min: (0, 0), max: (500, {rows})))], walls: [(shape: Box(min: (0, -4), max: (500, 0)))],
            samples: [(name: \"line\", over: Line(from: (0, 0), to: (9, 9), points: 9))])"
        )
    };
    let kibibytes = 200_000 + 3072 * std::thread::available_parallelism().unwrap().get();
    for cap in ["-d", "-v"].map(|kind| format!("ulimit {kind} {kibibytes}")) {
        let sandbox = Sandbox::with_scene(&scene(20_000));
        let run = |steps| {
            sandbox.shell(&format!("{cap}; gpusph s.ron --backend cpu --threads 2 --resume --steps {steps}"))
        };
        let refusal = run(1).expect(2, &["memory", "larger spacing"]);
        let most: u64 =
            refusal.split("more than the ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert!(most > 20_000, "{refusal}");
        sandbox.write("s.ron", scene(most / 500 - 12));
        run(1).expect(0, &[]);
        run(2).expect(0, &[]);
    }
}
