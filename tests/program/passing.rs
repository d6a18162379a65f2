//! What passes through an outlet, and inlets that ride on a wall.

use crate::support::{BACK_ENDS, Sandbox, WATER, assert_within, history, last, most};

#[test]
fn a_log_drifts_through_an_outlet_and_leaves_the_stream_as_it_is() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.01, end_time: 1.6, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.45, 0.12)), velocity: (0.3, 0))],
        walls: [
            (shape: Box(min: (-0.1, -0.05), max: (0.55, 0)), condition: FreeSlip),
            (name: "log", shape: Box(min: (0.24, 0.09), max: (0.36, 0.15)), body: (density: 500, velocity: (0.3, 0))),
        ],
        inlets: [(face: Line(from: (0, 0), to: (0, 0.12)), direction: (1, 0), velocity: (0.3, 0))],
        outlets: [(face: Line(from: (0.45, 0), to: (0.45, 0.2)), direction: (1, 0), pressure: "9810 * max(0, 0.12 - y)")],
        probes: [(name: "depth", measure: Depth(at: (0.1, 0)))]"#
    ));
    // By 0.8 s all of it is past the face.
    for (time, place) in rows["time"].iter().zip(&rows["log_position_x"]).filter(|(time, _)| **time < 0.8) {
        assert_within(2.0, *place, 0.3 + 0.3 * time);
    }
    rows["depth"].iter().for_each(|depth| assert_within(3.0, *depth, 0.12));
}

#[test]
fn a_drop_keeps_its_speed_through_a_free_outlet() {
    for (space, drop, face) in [
        (
            "spacing: 1e-4",
            "Disc(center: (0, 0), radius: 0.001), velocity: (0, 0.1)",
            "Line(from: (-0.003, 0.0015), to: (0.003, 0.0015)), direction: (0, 1)",
        ),
        (
            "spacing: 1e-4, axisymmetric: true",
            "Disc(center: (0, 0), radius: 0.001), velocity: (0, 0.1)",
            "Line(from: (0, 0.0015), to: (0.003, 0.0015)), direction: (0, 1)",
        ),
    ] {
        let (rows, _) = history(&format!(
            "{space}, end_time: 0.015, fluid: (density: 1000, surface_tension: 0.07, model: Newtonian(viscosity: 0.005)),
            fill: [(shape: {drop})], outlets: [(face: {face})]"
        ));
        assert_within(50.0, most(&rows["max_speed"]), 0.1);
        assert_within(20.0, last(&rows["mass_present"]), rows["mass_present"][0] / 2.0);
    }
}

#[test]
fn an_inlet_rides_on_the_wall_that_it_lies_in_or_names() {
    let fed = |wall: &str| {
        format!(
            "Scene(version: 1, spacing: 0.02, end_time: 0.5, gravity: (0, -9.81), {WATER}, walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.3)), {wall})],
            inlets: [(face: Line(from: (0, 0.1), to: (0, 0.18)), direction: (1, 0), velocity: (0.5, 0))], output: (frames: 0))"
        )
    };
    let sinking = Sandbox::with_scene(&fed(r#"translation: ("0.05 * sin(6 * t)", "-0.2 * t")"#));
    let nozzle = format!(
        r#"Scene(version: 1, spacing: 0.02, end_time: 0.5, {WATER}, output: (frames: 0),
        walls: [(name: "head", shape: Box(min: (0.3, 0), max: (0.4, 0.1)), translation: ("0.4 * t", 0))],
        inlets: [(face: Line(from: (0, 0), to: (0.1, 0)), direction: (0, -1), flow_rate: 0.04, profile: Uniform, wall: "head")])"#
    );
    let printing = Sandbox::with_scene(&nozzle);
    for backend in BACK_ENDS {
        let [sunk, printed] = [&sinking, &printing].map(|sandbox| {
            sandbox.ok(&format!("s.ron --out {backend} --backend {backend}"));
            sandbox.table(&format!("{backend}/history.csv"))
        });
        assert_within(5.0, last(&sunk["mass_present"]), 20.0);
        // What has come out keeps the nozzle's sideways speed, so it hangs straight under it.
        assert_within(1.0, last(&printed["momentum_x"]), 0.4 * last(&printed["mass_present"]));
        assert_within(5.0, last(&printed["width"]), 0.1);
        assert_within(5.0, last(&printed["height"]), 0.2);
    }
    let rocking = fed(r#"rotation: (center: (0.2, 0), radians: "0.1 * sin(t)")"#);
    Sandbox::with_scene(&rocking).run("check s.ron").expect(2, &["inlets.0", "walls.0", "turns"]);
    Sandbox::with_scene(&nozzle.replace("wall: \"head\"", "wall: \"haed\""))
        .run("check s.ron")
        .expect(2, &["inlets.0.wall", "no wall has this name"]);
}
