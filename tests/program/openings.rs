//! Inlets and outlets, against exact solutions.

use crate::support::{BACK_ENDS, Grid, Sandbox, WATER, assert_within, history, last, most, simulate};
use gpusph::{Backend, Scene};
use std::f64::consts::PI;

const SYRUP: &str = "fluid: (density: 1, model: Newtonian(viscosity: 0.5))";

/// A channel of half-width 1 and length 3, with these fields at its two ends.
fn channel(inlet: &str, outlet: &str) -> String {
    format!(
        "fill: [(shape: Box(min: (0, -1), max: (3, 1)))], walls: [(shape: Container(Box(min: (0, -1), max: (3, 1))))],
        inlets: [(face: Line(from: (0, -1), to: (0, 1)), direction: (1, 0), {inlet})],
        outlets: [(face: Line(from: (3, -1), to: (3, 1)), direction: (1, 0), {outlet})]"
    )
}

#[test]
fn a_round_pipe_that_points_anywhere_has_hagen_and_poiseuille_s_flow() {
    // Along (2, 1, 2)/3. The outlet is drawn larger than the pipe.
    let pipe = "Cylinder(from: (0, 0, 0), to: (2, 1, 2), radius: 1)";
    let (rows, text) = history(&format!(
        r#"spacing: 0.15, end_time: 1.5, {SYRUP}, fill: [(shape: {pipe})], walls: [(shape: Container({pipe}))],
        inlets: [(face: Disc(center: (0, 0, 0), radius: 1), direction: (2, 1, 2), flow_rate: "pi")],
        outlets: [(face: Disc(center: (2, 1, 2), radius: 1.2), direction: (2, 1, 2), pressure: 1)],
        probes: [
            (name: "a", measure: Pressure(at: (0.5, 0.25, 0.5))), (name: "b", measure: Pressure(at: (1.5, 0.75, 1.5))),
            (name: "u", measure: Velocity(at: (1, 0.5, 1))),
            (name: "q", measure: Flux(face: Disc(center: (1, 0.5, 1), radius: 2), direction: (-2, -1, -2))),
        ]"#
    ));
    assert!(!text.contains("warning"), "{text}");
    assert_within(5.0, last(&rows["a"]) - last(&rows["b"]), 8.0 * 0.5 * 1.5);
    assert_within(8.0, last(&rows["b"]), 1.0 + 8.0 * 0.5 * 0.75);
    // At under seven particles a radius, the probe itself blunts the peak by 3%.
    assert_within(6.0, last(&rows["u_y"]), 2.0 / 3.0);
    assert_within(2.0, last(&rows["q"]), -PI);
    assert_within(2.0, last(&rows["mass_in"]), 1.5 * PI);
}

#[test]
fn faces_drawn_far_wider_than_a_container_pass_fluid_only_within_it() {
    let ends = channel("flow_rate: 2", "pressure: 5").replace(", -1), to: (", ", -6), to: (");
    let (rows, _) = history(&format!(
        r#"spacing: 0.1, end_time: 2, {SYRUP}, {ends}, probes: [(name: "u", measure: Velocity(at: (1.5, 0)))]"#
    ));
    assert_within(3.0, last(&rows["u_x"]), 1.5);
    assert_within(3.0, last(&rows["mass_present"]), 6.0);
}

#[test]
fn a_thinning_fluid_enters_with_its_own_profile() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.1, end_time: 0.3, fluid: (density: 1, model: HerschelBulkley(yield_stress: 0, consistency: 0.2, flow_index: 0.5)),
        {}, probes: [(name: "u", measure: Velocity(at: (0, 0)))]"#,
        channel("flow_rate: 2", "")
    ));
    // A power law's centre speed is (2n + 1)/(n + 1) times the mean.
    assert_within(1.0, last(&rows["u_x"]), 4.0 / 3.0);
}

#[test]
fn a_pressure_that_reverses_drives_womersley_s_flow_both_ways() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.1, end_time: 10, {SYRUP}, fill: [(shape: Box(min: (0, -1), max: (3, 1)))],
        walls: [(shape: Box(min: (0, 1), max: (3, 2))), (shape: Box(min: (0, -2), max: (3, -1)))],
        inlets: [
            (face: Line(from: (0, -1), to: (0, 1)), direction: (1, 0), pressure: "1.5 * sin(t)"),
            (face: Line(from: (3, -1), to: (3, 1)), direction: (-1, 0), pressure: 0),
        ],
        probes: [(name: "q", measure: Flux(face: Line(from: (1.5, -1), to: (1.5, 1)), direction: (1, 0)))]"#
    ));
    // The sum over the channel's modes, each driven by a gradient of 0.5 sin(t).
    let exact = |time: f64| {
        let mode = |n: f64| {
            let decay = 0.5 * (n * PI / 2.0).powi(2);
            8.0 / (n * PI).powi(2) * (decay * time.sin() - time.cos() + (-decay * time).exp())
                / (decay * decay + 1.0)
        };
        (0..50).map(|index| mode(f64::from(2 * index + 1))).sum::<f64>()
    };
    let errors: Vec<f64> =
        rows["time"].iter().zip(&rows["q"]).map(|(time, flux)| (flux - exact(*time)).abs()).collect();
    assert!(most(&errors) < 0.03 * most(&rows["q"]), "{}", most(&errors));
    assert!(rows["mass_present"].iter().all(|mass| (mass / 6.0 - 1.0).abs() < 0.04));
}

#[test]
fn an_outlet_gives_fluid_back_and_the_energy_budget_closes() {
    let (rows, text) = history(&format!(
        r#"spacing: 0.1, end_time: 8, fluid: (density: 1, model: Newtonian(viscosity: 0.02)), {},
        probes: [(name: "q", measure: Flux(face: Line(from: (3, -1), to: (3, 1)), direction: (1, 0)))]"#,
        channel(r#"flow_rate: "2 * sin(pi * t / 4)""#, "pressure: 0")
    ));
    assert!(!text.contains("warning"), "{text}");
    assert_within(3.0, most(&rows["mass_out"]), 16.0 / PI);
    assert!(last(&rows["mass_out"]).abs() < 0.2 && (last(&rows["mass_present"]) - 6.0).abs() < 0.15);
    assert!(last(&rows["total_energy"]).abs() < 0.03 * most(&rows["kinetic_energy"]));
}

#[test]
fn sound_passes_out_through_an_outlet() {
    let left_behind = |outlet: &str| {
        let (rows, _) = history(&format!(
            r#"spacing: 0.02, end_time: 0.8, periodic: (y: (0, 0.24)), fluid: (density: 1), numerics: (sound_speed: 10),
            fill: [(shape: Box(min: (0, 0), max: (8, 0.24)), pressure: "0.1 * (x - 4) * exp(-4 * (x - 4)^2)", velocity: ("0.01 * (x - 4) * exp(-4 * (x - 4)^2)", 0))],
            inlets: [(face: Line(from: (0, 0), to: (0, 0.24)), direction: (1, 0), flow_rate: 0)],
            outlets: [(face: Line(from: (8, 0), to: (8, 0.24)), direction: (1, 0), {outlet})]"#
        ));
        last(&rows["kinetic_energy"]) / rows["kinetic_energy"][0]
    };
    let reflected = left_behind("pressure: 0, absorbing_length: 0");
    for outlet in ["pressure: 0", ""] {
        assert!(left_behind(outlet) < 0.05 * reflected, "{} of {reflected}", left_behind(outlet));
    }
}

#[test]
fn still_water_stays_beside_an_outlet_at_its_own_pressure() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.01, end_time: 2, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.4, 0.2)))],
        walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.3)))],
        outlets: [(face: Line(from: (0.4, 0), to: (0.4, 0.3)), direction: (1, 0), pressure: "9810 * max(0, 0.2 - y)")]"#
    ));
    assert_within(1.0, last(&rows["mass_present"]), 80.0);
    assert!(last(&rows["max_speed"]) < 0.03 * (9.81f64 * 0.2).sqrt(), "{}", last(&rows["max_speed"]));
}

#[test]
fn a_reservoir_drives_torricelli_s_jet_into_an_empty_scene() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.002, end_time: 0.2, {WATER},
        inlets: [(face: Line(from: (0, 0), to: (0.012, 0.016)), direction: (4, -3), total_pressure: 2000)],
        outlets: [(face: Line(from: (0.1, -1), to: (0.1, 1)), direction: (1, 0))]"#
    ));
    assert_within(3.0, last(&rows["mass_in"]), 1000.0 * 0.02 * 2.0 * 0.2);
    assert_within(8.0, last(&rows["mass_present"]), 1000.0 * 0.02 * 0.1175);
}

/// Two inlets of different tracers fill a tank that starts empty.
const FILLING: &str = r#"Scene(
    version: 1, spacing: 0.02, end_time: 0.5, gravity: (0, -9.81),
    fluid: (density: 1000, model: OldroydB(solvent_viscosity: 5, polymer_viscosity: 5, relaxation_time: 0.05)),
    walls: [(shape: Tank(min: (0, 0), max: (0.6, 0.6)))],
    inlets: [
        (face: Line(from: (0, 0), to: (0, 0.1)), direction: (1, 0), flow_rate: "0.2 * t", tracer: 1),
        (face: Line(from: (0.4, 0.3), to: (0.52, 0.3)), direction: (0, -1), velocity: (0, -1), tracer: "2 + t"),
    ],
    outlets: [(face: Line(from: (0.6, 0), to: (0.6, 0.06)), direction: (1, 0))],
    probes: [(name: "q", measure: Flux(face: Line(from: (0.3, 0.25), to: (0.6, 0.25)), direction: (0, -1)))],
    samples: [(name: "line", over: Line(from: (0, 0.02), to: (0.6, 0.02), points: 5))],
    output: (frames: 2, history_rows: 20, surface: true),
)"#;

#[test]
fn a_scene_that_starts_empty_stops_at_its_limit_and_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::with_scene(FILLING);
    sandbox.run("check s.ron").expect(0, &[" 0 of fluid", "about 213 of fluid at the end"]);
    for backend in BACK_ENDS {
        let run = format!("s.ron --backend {backend} --out");
        sandbox.run(&format!("{run} whole --overwrite")).expect(0, &["It ended with"]);
        sandbox
            .run(&format!("{run} parts --overwrite --set max_particles=40"))
            .expect(1, &["more than the 40 of `max_particles`", "--resume"]);
        assert!(sandbox.summary("parts")["steps"].as_u64() > Some(0));
        sandbox.ok(&format!("{run} parts --resume"));
        sandbox.assert_same_results("whole", "parts");

        let (rows, end) =
            (sandbox.table("whole/history.csv"), Grid::read(&sandbox.path("whole/frame_00002.vtu")));
        let [entered, left, present] = ["mass_in", "mass_out", "mass_present"].map(|name| last(&rows[name]));
        assert_within(2.0, entered, 1000.0 * (0.025 + 0.06));
        assert_within(1e-9, present, entered - left);
        assert_within(1e-9, present, 0.4 * end.points.len() as f64);
        assert_within(5.0, rows["q"].iter().rev().take(10).sum::<f64>() / 10.0, 0.12);
        assert!(left > 0.0 && end.arrays["id"].is_sorted_by(|a, b| a < b));
        assert_within(5.0, end.arrays["tracer"].iter().filter(|tracer| **tracer == 1.0).count() as f64, 62.5);
        assert_within(1.0, most(&end.arrays["tracer"]), 2.5);
        assert_eq!(sandbox.summary("whole")["particles_present"], end.points.len());
    }
    sandbox.ok("report whole");
    sandbox.ok("render whole");
}

#[test]
fn the_library_sees_the_count_change_and_each_id_keep_its_tracer() {
    let mut simulation = simulate(&Scene::parse(FILLING).unwrap(), Backend::Cpu).unwrap();
    let mut labels_at = |time| {
        simulation.advance_to(time).unwrap();
        Vec::from_iter(simulation.snapshot().unwrap().particles().map(|one| (one.id, one.tracer)))
    };
    let [none, early, late] = [0.0, 0.1, 0.2].map(&mut labels_at);
    assert!(none.is_empty() && early.len() >= 30 && late.len() > 2 * early.len());
    assert!(early.iter().all(|label| late.contains(label)));
}

#[test]
fn a_jet_leaves_a_die_straight_whichever_way_the_die_points() {
    let swell = |[x, y]: [f64; 2], lip: f64| {
        let at =
            |along: f64, across: f64| format!("({}, {})", along * x - across * y, along * y + across * x);
        let jaw = |side: f64| {
            let corners = [(-2.0, 1.0), (0.0, 1.0), (lip, 2.0), (-2.0, 2.0)]
                .map(|(along, across)| at(along, across * side));
            format!("(shape: Polygon(points: [{}]))", corners.join(", "))
        };
        let face = |along: f64, half: f64| {
            format!("face: Line(from: {}, to: {}), direction: ({x}, {y})", at(along, -half), at(along, half))
        };
        let corners =
            [(-2.0, -1.0), (3.0, -1.0), (3.0, 1.0), (-2.0, 1.0)].map(|(along, across)| at(along, across));
        let (rows, _) = history(&format!(
            r#"spacing: 0.125, end_time: 1.5, fluid: (density: 1, model: Newtonian(viscosity: 3)), walls: [{}, {}],
            fill: [(shape: Polygon(points: [{}]), velocity: ({x}, {y}))], inlets: [({}, flow_rate: 2)], outlets: [({})],
            probes: [(name: "u", measure: Velocity(at: {}))]"#,
            jaw(1.0),
            jaw(-1.0),
            corners.join(", "),
            face(-2.0, 1.0),
            face(3.0, 3.0),
            at(2.5, 0.0)
        ));
        let [u, v] = ["u_x", "u_y"].map(|name| last(&rows[name]));
        assert!((v * x - u * y).abs() < 0.01, "{u}, {v}");
        1.0 / (u * x + v * y)
    };
    assert_within(1.0, swell([0.0, -1.0], 0.0), swell([1.0, 0.0], 0.0));
    // Nor does a sharp lip block the way.
    assert_within(10.0, swell([1.0, 0.0], -1.0), 1.186);
}

#[test]
fn a_faulty_inlet_or_outlet_is_named_with_its_mend() {
    let scene = |inlet, outlet| {
        format!("Scene(version: 1, spacing: 0.1, end_time: 1, {SYRUP}, {})", channel(inlet, outlet))
    };
    let good = scene("flow_rate: 1", "pressure: 0");
    for (text, phrases) in [
        (scene("", ""), ["inlets.0", "exactly one of"]),
        (scene("flow_rate: 1, pressure: 2", ""), ["inlets.0", "exactly one of"]),
        (scene(r#"flow_rate: "y""#, ""), ["inlets.0.flow_rate", "use `velocity`"]),
        (scene("pressure: 1, profile: Uniform", ""), ["inlets.0.profile", "remove it"]),
        (scene(r#"velocity: ("sqrt(y)", 0)"#, ""), ["inlets.0", "not finite"]),
        (scene("flow_rate: 1", "absorbing_length: -1"), ["outlets.0.absorbing_length", "zero or more"]),
        (good.replacen("direction: (1, 0)", "direction: (1, 1)", 1), ["inlets.0.direction", "right angles"]),
        (good.replacen("direction: (1, 0)", "direction: (-1, 0)", 1), ["inlets.0.face", "a wall covers"]),
        (
            good.replace("Line(from: (3, -1), to: (3, 1))", "Disc(center: (3, 0), radius: 1)"),
            ["outlets.0.face", "use Line"],
        ),
        (
            good.replace("from: (0, -1), to: (0, 1)", "from: (0, 0), to: (0, 0.01)"),
            ["inlets.0.face", "narrower"],
        ),
        (good.replace("from: (0, -1), to: (0, 1)", "from: (0, -1e9), to: (0, 1)"), ["inlets.0", "smaller"]),
        (good.replace("end_time: 1", "end_time: 1, periodic: (x: (0, 3))"), ["inlets.0.direction", "period"]),
        (good.replace("end_time: 1", "end_time: 1, max_particles: 5"), ["max_particles", "raise it"]),
    ] {
        Sandbox::with_scene(&text).run("check s.ron").expect(2, &phrases);
    }
    Sandbox::with_scene(&good).run("check s.ron --set outlets=[]").expect(0, &["warning", "no outlet"]);
}
