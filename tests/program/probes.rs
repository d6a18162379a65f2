//! Probes and samples, on flows whose answers are known.

use crate::support::{BACK_ENDS, Sandbox, attributes, tank};

#[test]
fn probes_read_still_water_in_3d_and_are_empty_outside_it() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, spacing: 0.025, end_time: 0.1, gravity: (0, 0, -10), fluid: (density: 1000),
        fill: [(shape: Box(min: (0, 0, 0), max: (0.2, 0.2, 0.3)))], walls: [(name: "tank", shape: Tank(min: (0, 0, 0), max: (0.2, 0.2, 0.4)))],
        probes: [
            (name: "middle", measure: Pressure(at: (0.1, 0.1, 0.2))), (name: "floor", measure: Pressure(at: (0.1, 0.1, 0))),
            (name: "corner", measure: Stress(at: (0, 0, 0))), (name: "depth", measure: Depth(at: (0, 0.1, 0))),
            (name: "weight", measure: Force(wall: "tank")), (name: "dry", measure: Depth(at: (1, 1, 0))),
            (name: "air", measure: Pressure(at: (0.1, 0.1, 0.33))), (name: "solid", measure: Velocity(at: (0.1, 0.1, -0.03))),
            (name: "far", measure: Pressure(at: (1e9, 0, 0))),
        ],
        samples: [(name: "up", over: Line(from: (0.1, 0.1, 0), to: (0.1, 0.1, 0.4), points: 5)),
            (name: "slice", over: Grid(min: (0, 0.1, 0), max: (0.2, 0.1, 0.4), points: (3, 1, 5)))],
        output: (frames: 1))"#,
    );
    for backend in BACK_ENDS {
        sandbox.ok(&format!("s.ron --backend {backend} --out {backend}"));
        let history = sandbox.table(&format!("{backend}/history.csv"));
        for (column, expected) in [
            ("middle", 1000.0),
            ("floor", 3000.0),
            ("corner_zz", -3000.0),
            ("depth", 0.3),
            ("weight_z", -120.0),
        ] {
            let mean = history[column].iter().sum::<f64>() / history[column].len() as f64;
            assert!((mean / expected - 1.0).abs() < 0.02, "{column} on {backend}: {mean}");
        }
        assert!(
            ["air", "solid_x", "far"]
                .iter()
                .all(|column| history[*column].iter().all(|value| value.is_nan()))
        );
        assert_eq!(history["dry"][0], 0.0);
    }
    let line = sandbox.table("cpu/sample_up_00000.csv");
    assert!((line["pressure"][1] - 2000.0).abs() < 1.0 && line["pressure"][4].is_nan());
    assert_eq!(
        attributes(&sandbox.text("cpu/sample_slice.pvd"), "file"),
        ["sample_slice_00000.vti", "sample_slice_00001.vti"]
    );
    assert_eq!(attributes(&sandbox.text("cpu/sample_slice_00001.vti"), "WholeExtent"), ["0 2 0 0 0 4"]);
}

#[test]
fn stress_and_force_probes_read_a_sliding_walls_shear() {
    let sandbox = Sandbox::with_scene(
        r#"Scene(version: 1, spacing: 0.05, end_time: 1.5, periodic: (x: (0, 0.6)),
        fluid: (density: 1, model: OldroydB(solvent_viscosity: 0.1, polymer_viscosity: 0.2, relaxation_time: 0.1)),
        fill: [(shape: Box(min: (0, 0), max: (0.6, 1)), velocity: ("2 * y", 0))],
        walls: [(name: "floor", shape: Box(min: (0, -0.4), max: (0.6, 0))), (shape: Box(min: (0, 1), max: (0.6, 1.4)), slide: (2, 0))],
        probes: [(name: "s", measure: Stress(at: (0.3, 0))), (name: "tau", measure: PolymerStress(at: (0, 0.5))),
            (name: "v", measure: Velocity(at: (0.6, 0.25))), (name: "drag", measure: Force(wall: "floor"))])"#,
    );
    sandbox.ok("s.ron --frames 0");
    let history = sandbox.table("out/s/history.csv");
    for (column, expected) in
        [("s_xy", 0.6), ("tau_xy", 0.4), ("tau_xx", 0.16), ("v_x", 0.5), ("drag_x", 0.36)]
    {
        let found = history[column].last().unwrap();
        assert!((found / expected - 1.0).abs() < 0.04, "{column}: {found}");
    }
}

#[test]
fn names_stay_text_in_csv_xml_and_html() {
    let probes = r#"probes: [(name: "=1+1", measure: Depth(at: (0, 0))), (name: "a,\"b\" <img src=x>", measure: Depth(at: (0, 0)))]"#;
    let sandbox = Sandbox::with_scene(&tank(probes).replace(r#""tank""#, r#""</script><i> & \"q\" {{}}""#));
    sandbox.ok("s.ron");
    let history = sandbox.table("out/s/history.csv");
    assert!(history.contains_key("'=1+1") && history.contains_key("a,\"b\" <img src=x>"));
    assert_eq!(
        attributes(&sandbox.text("out/s/walls.pvd"), "name")[0],
        "&lt;/script&gt;&lt;i&gt; &amp; &quot;q&quot; {{}}"
    );
    let report = sandbox.text("out/s/report.html");
    assert!(!report.contains("<img") && !report.contains("<i>") && report.contains(r"\u003cimg src=x> (m)"));
}
