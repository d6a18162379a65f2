//! Walls as people draw them: touching, thin, curved and moving. The right values are hydrostatic or closed forms.

use crate::support::{Sandbox, WATER, assert_within, history, last, most, simulate};
use gpusph::{Backend, DVec3, Scene};

#[test]
fn fluid_passes_where_faces_coincide() {
    let syrup = "spacing: 0.02, gravity: (0, -9.81), fluid: (density: 1000, model: Newtonian(viscosity: 5))";
    let (tube, text) = history(&format!(
        r#"{syrup}, end_time: 4, fill: [(shape: Box(min: (0, 0), max: (0.1, 0.5))), (shape: Box(min: (0.1, 0), max: (0.4, 0.1)))],
        walls: [(shape: Container(Union([Box(min: (0, 0), max: (0.1, 0.6)), Box(min: (0.1, 0), max: (0.3, 0.1)), Box(min: (0.3, 0), max: (0.4, 0.6))])))],
        probes: [(name: "left", measure: Depth(at: (0.05, 0))), (name: "right", measure: Depth(at: (0.35, 0)))]"#
    ));
    assert!(!text.contains("left out"), "{text}");
    ["left", "right"].into_iter().for_each(|side| assert_within(3.0, last(&tube[side]), 0.3));
    let (drained, _) = history(&format!(
        r#"{syrup}, end_time: 3, fill: [(shape: Box(min: (0, 0.4), max: (0.4, 0.6)))], probes: [(name: "p", measure: Pressure(at: (0.2, 0)))],
        walls: [(shape: Tank(min: (0, 0), max: (0.4, 0.7))),
            (shape: Difference(shape: Box(min: (0, 0.34), max: (0.4, 0.4)), minus: Box(min: (0.14, 0.34), max: (0.26, 0.4))))]"#
    ));
    assert_within(15.0, last(&drained["p"]), 1962.0);
}

#[test]
fn a_wall_of_any_thickness_parts_two_depths_of_water() {
    for thickness in [0.001, 0.02, 0.04, 0.12] {
        let (far, end) = (0.2 + thickness, 0.4 + thickness);
        let (rows, _) = history(&format!(
            r#"spacing: 0.02, end_time: 0.7, gravity: (0, -9.81), {WATER},
            fill: [(shape: Box(min: (0, 0), max: (0.2, 0.4))), (shape: Box(min: ({far}, 0), max: ({end}, 0.2)))],
            walls: [(shape: Tank(min: (0, 0), max: ({end}, 0.5))), (name: "dam", shape: Box(min: (0.2, 0), max: ({far}, 0.5)))],
            probes: [(name: "push", measure: Force(wall: "dam")), (name: "p", measure: Pressure(at: (0.195, 0.1))),
                (name: "tip", measure: Torque(wall: "dam", about: (0.2, 0)))]"#
        ));
        assert_within(2.0, last(&rows["push_x"]), 9810.0 * (0.16 - 0.04) / 2.0);
        assert_within(5.0, last(&rows["tip_z"]), -9810.0 * (0.064 - 0.008) / 6.0);
        assert_within(2.0, last(&rows["p"]), 9810.0 * 0.3);
        assert!(most(&rows["max_speed"]) < 0.025, "{thickness}: {}", most(&rows["max_speed"]));
    }
}

#[test]
fn a_thin_wall_parts_water_in_3d_and_at_a_slant() {
    let (rows, _) = history(&format!(
        r#"spacing: 0.025, end_time: 0.3, gravity: (0, 0, -9.81), {WATER}, periodic: (y: (0, 0.225)),
        fill: [(shape: Box(min: (0, 0, 0), max: (0.15, 0.225, 0.3))), (shape: Box(min: (0.175, 0, 0), max: (0.325, 0.225, 0.15)))],
        walls: [(shape: Tank(min: (0, 0, 0), max: (0.325, 0.225, 0.4))), (name: "dam", shape: Box(min: (0.15, 0, 0), max: (0.175, 0.225, 0.4)))],
        probes: [(name: "push", measure: Force(wall: "dam"))]"#
    ));
    assert_within(3.0, last(&rows["push_x"]), 0.225 * 9810.0 * (0.09 - 0.0225) / 2.0);
    assert!(most(&rows["max_speed"]) < 0.02);
    let plate = |width: f64| {
        format!(
            "Rotate(shape: Box(min: (0.3, -0.2), max: ({}, 0.6)), degrees: 20, center: (0.3, 0))",
            0.3 + width
        )
    };
    let (rows, _) = history(&format!(
        r#"spacing: 0.0125, end_time: 1.5, gravity: (0, -9.81), {WATER},
        fill: [(shape: Box(min: (0, 0), max: (0.6, 0.15))), (shape: Intersection([Box(min: (0, 0), max: (0.6, 0.3)), {}]))],
        walls: [(shape: Tank(min: (0, 0), max: (0.6, 0.4))), (name: "dam", shape: {})], probes: [(name: "push", measure: Force(wall: "dam"))]"#,
        plate(1.0),
        plate(0.002)
    ));
    assert_within(4.0, last(&rows["push_x"]), -9810.0 * (0.09 - 0.0225) / 2.0);
    assert!(last(&rows["max_speed"]) < 0.03, "{}", last(&rows["max_speed"]));
}

#[test]
fn a_sheet_with_no_thickness_is_wetted_where_it_is_drawn() {
    let sandbox = Sandbox::with_scene(&format!(
        r#"Scene(version: 1, spacing: 0.02, end_time: 0.5, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.3, 0.2)))],
        walls: [(name: "tank", shape: Mesh(file: "tank.obj", thickness: 0))], probes: [(name: "weight", measure: Force(wall: "tank"))])"#
    ));
    let corners =
        [(0.0, 0.3), (0.0, 0.0), (0.3, 0.0), (0.3, 0.3)].map(|(x, y)| format!("v {x} {y} -1\nv {x} {y} 1\n"));
    sandbox.write("tank.obj", corners.concat() + "f 1 2 4 3\nf 3 4 6 5\nf 5 6 8 7\n");
    sandbox.ok("s.ron --out run --backend cpu --frames 0");
    let rows = sandbox.table("run/history.csv");
    assert_within(2.0, last(&rows["weight_y"]), -588.6);
    assert_within(1.0, last(&rows["height"]), 0.2);
    assert!(last(&rows["max_speed"]) < 0.03);
}

#[test]
fn a_narrow_gap_passes_the_right_flow() {
    for (width, percent) in [(0.004f64, 8.0), (0.01, 1.5)] {
        let gap = format!("Box(min: (0, 0), max: (0.014, {width}))");
        let (rows, _) = history(&format!(
            "spacing: 0.001, end_time: 0.2, body_force: (1, 0), periodic: (x: (0, 0.014)),
            fluid: (density: 1000, model: Newtonian(viscosity: 0.5)), fill: [(shape: {gap})], walls: [(shape: Container({gap}))]"
        ));
        assert_within(percent, last(&rows["momentum_x"]), 14.0 * width.powi(3) / (12.0 * 5e-4));
    }
}

#[test]
fn fluid_spins_on_in_a_free_slip_drum() {
    let drum = "Disc(center: (0, 0), radius: 0.5)";
    let (rows, _) = history(&format!(
        r#"spacing: 0.025, end_time: 10, fluid: (density: 1, model: Newtonian(viscosity: 0.01)),
        fill: [(shape: {drum}, velocity: ("-2 * y", "2 * x"))], walls: [(shape: Container({drum}), condition: FreeSlip)]"#
    ));
    assert_within(2.0, last(&rows["angular_momentum_z"]), std::f64::consts::PI / 16.0);
}

#[test]
fn the_starting_pressure_follows_the_walls() {
    let (ring, _) = history(&format!(
        r#"spacing: 0.002, end_time: 0.02, {WATER}, probes: [(name: "p", measure: Pressure(at: (0.046, 0)))],
        fill: [(shape: Difference(shape: Disc(center: (0, 0), radius: 0.05), minus: Disc(center: (0, 0), radius: 0.03)), velocity: ("-100 * y", "100 * x"))],
        walls: [(shape: Container(Disc(center: (0, 0), radius: 0.05)), rotation: (center: (0, 0), radians: "100 * t"))]"#
    ));
    assert_within(2.0, ring["p"][0], 6080.0);
    ring["p"].iter().for_each(|pressure| assert_within(3.0, *pressure, 6080.0));
    let (lift, _) = history(&format!(
        r#"spacing: 0.025, end_time: 0.05, gravity: (0, 0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0, 0), max: (0.15, 0.15, 0.2)))],
        walls: [(shape: Tank(min: (0, 0, 0), max: (0.15, 0.15, 0.3)), translation: (0, 0, "5 * t^2"))],
        probes: [(name: "p", measure: Pressure(at: (0.07, 0.07, 0.05)))]"#
    ));
    for (pressure, time) in lift["p"].iter().zip(&lift["time"]) {
        assert_within(3.0, *pressure, 19_810.0 * (0.15 + 5.0 * time * time));
    }
}

#[test]
fn water_does_not_ride_a_gate_unless_asked_to() {
    let scene = format!(
        r#"spacing: 0.02, end_time: 0.4, gravity: (0, -9.81), {WATER}, fill: [(shape: Box(min: (0, 0), max: (0.3, 0.3)))],
        walls: [(shape: Tank(min: (0, 0), max: (1.6, 0.8))), (shape: Box(min: (0.3, 0), max: (0.34, 0.5)), translation: (0, "2 * max(0, t - 0.1)"))]"#
    );
    assert!(most(&history(&scene).0["height"]) < 0.33);
    assert!(most(&history(&format!("{scene}, numerics: (moving_walls_drag: true)")).0["height"]) > 0.4);
}

#[test]
fn a_slide_may_vary_along_the_wall() {
    // Creeping flow over a surface that slides at sin(k x) has u = sin(k x) (1 - k y) exp(-k y).
    let (rows, _) = history(
        r#"spacing: 0.025, end_time: 0.1, periodic: (x: (0, 1)), fluid: (density: 1, model: Newtonian(viscosity: 1)),
        fill: [(shape: Box(min: (0, 0), max: (1, 0.8)))], probes: [(name: "u", measure: Velocity(at: (0.25, 0.05)))],
        walls: [(shape: Box(min: (0, -0.2), max: (1, 0)), slide: ("0.1 * sin(2 * pi * x)", 0)), (shape: Box(min: (0, 0.8), max: (1, 1)))]"#,
    );
    let height = 0.05 * std::f64::consts::TAU;
    assert_within(6.0, last(&rows["u_x"]), 0.1 * (1.0 - height) * (-height).exp());
}

#[test]
fn a_fill_starts_from_the_polymer_stress_that_it_states() {
    let scene = |stress: &str| {
        format!(
            r#"spacing: 0.05, end_time: 0.5, periodic: (x: (0, 0.6), y: (0, 0.6)), probes: [(name: "tau", measure: PolymerStress(at: (0.3, 0.3)))],
            fluid: (density: 1, model: OldroydB(solvent_viscosity: 0.1, polymer_viscosity: 0.5, relaxation_time: 0.5)),
            fill: [(shape: Box(min: (0, 0), max: (0.6, 0.6)), polymer_stress: {stress})]"#
        )
    };
    let (rows, _) = history(&scene(r#"("1 + 1", 0, 0, 0.5, 0, 0)"#));
    assert_within(0.1, rows["tau_xx"][0], 2.0);
    assert_within(0.5, last(&rows["tau_xy"]), 0.5 / std::f64::consts::E);
    for (stress, phrase) in
        [("(0, 0, 0, 2, 0, 0)", "no polymer can reach"), ("(1, 2, 3)", "needs six components")]
    {
        let sandbox = Sandbox::with_scene(&format!("Scene(version: 1, {})", scene(stress)));
        sandbox.run("check s.ron").expect(2, &["polymer_stress", phrase]);
    }
}

/// A basin of unit blocks, each 0.1 m wide, with a random floor. It is drawn in pieces that touch or are cut flush.
#[test]
fn still_water_stays_still_in_random_basins() {
    let mut random = fastrand::Rng::with_seed(11);
    for round in 0..9 {
        let floors: Vec<f64> = (0..4).map(|_| 0.1 * f64::from(random.u8(0..3))).collect();
        let degrees = if round < 3 { 0.0 } else { 360.0 * random.f64() };
        let block = |left: f64, low: f64, right: f64, high: f64| {
            format!("Box(min: ({left}, {low}), max: ({right}, {high}))")
        };
        let columns = |span: &dyn Fn(f64) -> (f64, f64)| {
            let column = |(index, floor): (usize, &f64)| {
                block(0.1 * index as f64, span(*floor).0, 0.1 * (index + 1) as f64, span(*floor).1)
            };
            floors.iter().enumerate().map(column).collect::<Vec<_>>().join(", ")
        };
        let cavity = format!("Union([{}])", columns(&|floor| (floor, 0.4)));
        let basin = match round % 3 {
            0 => format!("Container({cavity})"),
            1 => format!("Difference(shape: {}, minus: {cavity})", block(-0.1, -0.1, 0.5, 0.4)),
            _ => format!(
                "Union([{}, {}, {}])",
                block(-0.1, -0.1, 0.0, 0.4),
                columns(&|floor| (-0.1, floor)),
                block(0.4, -0.1, 0.5, 0.4)
            ),
        };
        let turned = |shape: &str| format!("Rotate(shape: {shape}, degrees: {degrees}, center: (0, 0))");
        let (sin, cos) = f64::to_radians(degrees).sin_cos();
        let (along, up) = (DVec3::new(cos, sin, 0.0), DVec3::new(-sin, cos, 0.0));
        let text = format!(
            "Scene(version: 1, spacing: 0.0125, end_time: 1, gravity: ({}, {}), {WATER}, fill: [(shape: {})], walls: [(shape: {})])",
            -9.81 * up.x,
            -9.81 * up.y,
            turned(&block(0.0, 0.0, 0.4, 0.3)),
            turned(&basin)
        );
        let mut simulation = simulate(&Scene::parse(&text).unwrap(), Backend::Cpu).unwrap();
        simulation.advance_to(0.6).unwrap();
        let snapshot = simulation.snapshot().unwrap();
        let mass: f64 = snapshot.particles().map(|particle| particle.mass).sum();
        assert_within(0.5, mass, floors.iter().map(|floor| 100.0 * (0.3 - floor)).sum());
        for particle in snapshot.particles() {
            let (x, y) = (particle.position.dot(along), particle.position.dot(up));
            let is_inside = (0.0..0.4).contains(&x) && (floors[(x / 0.1) as usize]..0.3).contains(&y);
            let error = particle.pressure - 9810.0 * (0.3 - y);
            assert!(
                is_inside && particle.velocity.length() < 0.04 && error.abs() < 150.0,
                "{text}\n{particle:?}, {error}"
            );
        }
    }
}
