//! A correct scene gets no warning, and a doubtful one learns where, how much and what to change.

use crate::support::{Sandbox, project, tank};

fn beside_water(wall: &str) -> String {
    Sandbox::with_scene(&tank("").replace("walls: [", &format!("walls: [(shape: {wall}), ")))
        .ok("check s.ron")
}

fn in_3d(wall: &str) -> String {
    let scene = format!(
        "Scene(version: 1, spacing: 0.02, end_time: 1, fluid: (density: 1000),
        fill: [(shape: Box(min: (0, 0, 0), max: (0.3, 0.3, 0.3)))], walls: [(shape: {wall})])"
    );
    Sandbox::with_scene(&scene).ok("check s.ron")
}

#[test]
fn shipped_scenes_get_no_warning_from_set_up() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("scenes", "scenes");
    for entry in std::fs::read_dir(project("scenes")).unwrap().flatten() {
        if entry.path().extension().is_some_and(|kind| kind == "ron") {
            let text = sandbox.ok(&format!("check scenes/{}", entry.file_name().display()));
            let is_low = entry.file_name() == "wave_bar.ron" && text.contains("under 4 particles high");
            assert_eq!(text.matches("warning").count(), usize::from(is_low), "{text}");
        }
    }
}

#[test]
fn obstacles_with_tips_and_edges_may_stand_in_the_fluid() {
    for degrees in [0, 7, 30, 45, 71] {
        for shape in [
            "Polygon(points: [(0.013, 0.05), (0.35, 0.05), (0.35, 0.12)])",
            "Polygon(points: [(0.05, 0.03), (0.15, 0.03), (0.103, 0.13)])",
            "Box(min: (0.05, 0.05), max: (0.17, 0.071))",
            "Difference(shape: Disc(center: (0.1, 0.1), radius: 0.08), minus: Disc(center: (0.15, 0.1), radius: 0.07))",
            "Intersection([Disc(center: (0.1, 0), radius: 0.15), Disc(center: (0.1, 0.23), radius: 0.15)])",
        ] {
            let text =
                beside_water(&format!("Rotate(shape: {shape}, degrees: {degrees}, center: (0.1, 0.1))"));
            assert!(
                text.contains("note: fill.0") && !text.contains("warning"),
                "{shape} at {degrees}: {text}"
            );
        }
        for shape in [
            "Cylinder(from: (0.1, 0.1, 0.03), to: (0.13, 0.2, 0.25), radius: 0.05)",
            "Box(min: (0.05, 0.05, 0.1), max: (0.2, 0.21, 0.125))",
            "Polygon(points: [(0.013, 0.05), (0.25, 0.05), (0.25, 0.15)], z: (0.05, 0.2))",
        ] {
            let text = in_3d(&format!(
                "Rotate(shape: {shape}, degrees: {degrees}, center: (0.1, 0.1, 0.1), axis: (1, 2, 3))"
            ));
            assert!(!text.contains("warning"), "{shape} at {degrees}: {text}");
        }
    }
}

#[test]
fn a_cup_that_is_cut_flush_gets_no_lid() {
    let cup = |top: f64| {
        let cavity = format!("Box(min: (0, 0), max: (0.4, {top}))");
        let shape = format!("Difference(shape: Box(min: (-0.1, -0.1), max: (0.5, 0.3)), minus: {cavity})");
        Sandbox::with_scene(&tank("").replace("Tank(min: (0, 0), max: (0.4, 0.4))", &shape)).ok("check s.ron")
    };
    assert_eq!(cup(0.3), cup(1.0));
}

#[test]
fn a_viscous_flow_is_warned_of_a_gap_that_is_too_narrow() {
    let check = |width: f64, viscosity: f64| {
        let channel = format!("Box(min: (0, 0), max: (0.014, {width}))");
        Sandbox::with_scene(&format!(
            "Scene(version: 1, spacing: 0.001, end_time: 1, body_force: (1, 0), periodic: (x: (0, 0.014)),
            fluid: (density: 1000, model: Newtonian(viscosity: {viscosity})), fill: [(shape: {channel})], walls: [(shape: Container({channel}))])"
        ))
        .ok("check s.ron")
    };
    let text = check(0.002, 0.5);
    assert!(text.contains("too narrow, at 2 spacings") && text.contains("spacing of 0.0002 m"), "{text}");
    assert!(!check(0.005, 0.5).contains("warning") && !check(0.002, 1e-5).contains("warning"));
}

#[test]
fn a_fill_that_walls_swallow_or_that_leaks_through_them_gets_a_warning() {
    let text = beside_water("Box(min: (0, 0), max: (0.4, 0.18))");
    assert!(
        text.contains("warning: fill.0: 90 fluid particles (90.0% of the fill)")
            && text.contains("Tank or Container"),
        "{text}"
    );
    let sandbox = Sandbox::with_scene(&tank("").replace("Box(min: (0, 0)", "Box(min: (-0.2, 0)"));
    sandbox
        .run("check s.ron")
        .expect(0, &["warning: fill.0 passes through walls.0.shape", "between (-0.19, 0.01) and"]);
}

#[test]
fn an_absurd_value_is_named_in_place_of_the_end_time() {
    let sandbox = Sandbox::new();
    sandbox.ok("new floating_box");
    for (setting, code, message) in [
        ("walls.1.body.density=1e-12", 2, "walls.1.body: it makes"),
        ("walls.1.body.springs=[(stiffness:1e25)]", 2, "walls.1.body.springs (as overridden): it makes"),
        (
            "walls.1.body.springs=[(stiffness:1,damping:1e20)]",
            2,
            "walls.1.body.springs (as overridden): it makes",
        ),
        ("fluid.surface_tension=1e20", 2, "fluid.surface_tension (as overridden): it makes"),
        ("fluid.model.viscosity=1e20", 2, "fluid.model: it makes"),
        ("end_time=1e9", 2, "end_time (as overridden): it takes"),
        ("walls.1.body.center_of_mass=(0,-0.1)", 0, "far outside the body"),
        (
            "fluid.model=Giesekus(solvent_viscosity:1,polymer_viscosity:9,relaxation_time:1e7,mobility:0.2)",
            0,
            "never relaxes",
        ),
    ] {
        sandbox
            .run(&format!("check floating_box.ron --spacing 0.025 --set {setting}"))
            .expect(code, &[message]);
    }
}
