//! Shapes, and walls that hold.

use crate::support::{Sandbox, simulate, tank};
use gpusph::{Backend, DVec3, Scene};
use std::f64::consts::PI;

#[test]
fn shapes_have_their_volume_and_centre() {
    let square = "Box(min: (0, 0), max: (1, 1))";
    let triangle = "points: [(0, 0), (1.5, 0), (0, 0.9)]";
    for (shape, spacing, volume, centre) in [
        ("Disc(center: (1, 2), radius: 0.5)".into(), 0.01, PI / 4.0, [1.0, 2.0, 0.0]),
        (format!("Polygon({triangle})"), 0.01, 0.675, [0.5, 0.3, 0.0]),
        (format!("Union([{square}, Translate(shape: {square}, by: (0.5, 0))])"), 0.02, 1.5, [0.75, 0.5, 0.0]),
        (
            format!("Intersection([{square}, Box(min: (0.5, -1), max: (3, 0.5))])"),
            0.02,
            0.25,
            [0.75, 0.25, 0.0],
        ),
        (
            format!("Difference(shape: {square}, minus: Box(min: (0.5, -1), max: (2, 2)))"),
            0.02,
            0.5,
            [0.25, 0.5, 0.0],
        ),
        (
            format!("Rotate(shape: {square}, degrees: 45, center: (0, 0))"),
            0.01,
            1.0,
            [0.0, 0.5f64.sqrt(), 0.0],
        ),
        (format!("Scale(shape: {square}, by: 2)"), 0.04, 4.0, [1.0, 1.0, 0.0]),
        ("Sphere(center: (0, 0, 1), radius: 0.5)".into(), 0.025, PI / 6.0, [0.0, 0.0, 1.0]),
        (
            "Cylinder(from: (0, 0, 0), to: (0.6, 0, 0.8), radius: 0.3)".into(),
            0.025,
            0.09 * PI,
            [0.3, 0.0, 0.4],
        ),
        (
            format!(
                "Rotate(shape: Polygon({triangle}, z: (0, 0.3)), degrees: 90, center: (0, 0, 0), axis: (1, 0, 0))"
            ),
            0.025,
            0.2025,
            [0.5, -0.15, 0.3],
        ),
    ] {
        let text = format!(
            "Scene(version: 1, spacing: {spacing}, end_time: 1, fluid: (density: 1), fill: [(shape: {shape})])"
        );
        let snapshot = simulate(&Scene::parse(&text).unwrap(), Backend::Cpu).unwrap().snapshot().unwrap();
        let mass: f64 = snapshot.particles().map(|particle| particle.mass).sum();
        let found =
            snapshot.particles().map(|particle| particle.position * particle.mass / mass).sum::<DVec3>();
        assert!(
            (mass / volume - 1.0).abs() < 0.02 && found.distance(centre.into()) < 0.01,
            "{shape}: {mass} at {found}"
        );
    }
}

#[test]
fn fluid_inside_walls_is_cut_away_and_reported() {
    let sandbox = Sandbox::with_scene(&tank("").replace("Box(min: (0, 0)", "Box(min: (0, -0.04)"));
    sandbox.run("check s.ron").expect(0, &["100 of fluid", "20 fluid particles (16.7% of the fill)"]);
}

#[test]
fn thin_sloping_curved_and_imported_walls_hold_a_fast_drop() {
    let sandbox = Sandbox::new();
    let rows = (-30..30).flat_map(|x| {
        (0..4).map(move |y| format!("{},{}\n", 0.02 * f64::from(x) + 0.01, -0.02 * f64::from(y) - 0.01))
    });
    sandbox.write("wall.csv", "x,y\n".to_string() + &rows.collect::<String>());
    type IsInside = fn(DVec3) -> bool;
    let walls: [(&str, IsInside); 5] = [
        ("Box(min: (-1, -0.001), max: (1, 0))", |at| at.y < 0.0),
        ("Rotate(shape: Box(min: (-1, -0.001), max: (1, 0)), degrees: 20, center: (0, 0))", |at| {
            at.y < at.x * 20f64.to_radians().tan()
        }),
        ("Disc(center: (0.03, -0.1), radius: 0.1)", |at| at.distance(DVec3::new(0.03, -0.1, 0.0)) < 0.1),
        ("Polygon(points: [(0.013, 0), (-0.287, -0.3), (0.313, -0.3)])", |at| {
            at.y < -(at.x - 0.013).abs() && at.y > -0.3
        }),
        (r#"Particles(file: "wall.csv")"#, |at| at.y < 0.0 && at.x.abs() < 0.59),
    ];
    for (wall, is_inside) in walls {
        // So soft a fluid that only the guard can stop it.
        sandbox.write("s.ron", format!(
            "Scene(version: 1, spacing: 0.02, end_time: 1, fluid: (density: 1), numerics: (sound_speed: 2.5),
            fill: [(shape: Disc(center: (0, 0.16), radius: 0.12), velocity: (0, -1))], walls: [(shape: {wall}, condition: FreeSlip)])"
        ));
        for backend in [Backend::Cpu, Backend::Gpu] {
            let mut simulation = simulate(&Scene::load(sandbox.path("s.ron")).unwrap(), backend).unwrap();
            for step in 1..=60 {
                simulation
                    .advance_to(0.005 * f64::from(step))
                    .unwrap_or_else(|error| panic!("{wall}: {error}"));
                assert!(
                    !simulation.snapshot().unwrap().particles().any(|particle| is_inside(particle.position)),
                    "{wall} leaks on {backend:?}"
                );
            }
        }
    }
}

#[test]
fn a_rotating_wall_drives_circular_couette_flow() {
    let text = r#"Scene(version: 1, spacing: 0.04, end_time: 2, fluid: (density: 1, model: Newtonian(viscosity: 0.2)),
        fill: [(shape: Disc(center: (0, 0), radius: 1))],
        walls: [(shape: Container(Disc(center: (0, 0), radius: 1))), (shape: Disc(center: (0, 0), radius: 0.4), rotation: (center: (0, 0), radians: "t"))])"#;
    let mut simulation = simulate(&Scene::parse(text).unwrap(), Backend::Cpu).unwrap();
    simulation.advance_to(2.0).unwrap();
    for particle in simulation.snapshot().unwrap().particles() {
        let exact = DVec3::Z.cross(particle.position) * 0.16 / 0.84
            * (1.0 / particle.position.length_squared() - 1.0);
        assert!(particle.velocity.distance(exact) < 0.05 * 0.4, "{particle:?}");
    }
}

#[test]
fn fluid_that_turns_with_its_container_feels_no_drag() {
    let text = r#"Scene(version: 1, spacing: 0.05, end_time: 1, fluid: (density: 1, model: Newtonian(viscosity: 0.2)),
        fill: [(shape: Disc(center: (0, 0), radius: 0.5), velocity: ("-y", "x"))],
        walls: [(shape: Container(Disc(center: (0, 0), radius: 0.5)), rotation: (center: (0, 0), radians: "t"))])"#;
    let mut simulation = simulate(&Scene::parse(text).unwrap(), Backend::Cpu).unwrap();
    simulation.advance_to(1.0).unwrap();
    for particle in simulation.snapshot().unwrap().particles() {
        assert!(particle.velocity.distance(DVec3::Z.cross(particle.position)) < 0.01 * 0.5, "{particle:?}");
    }
}

#[test]
fn fluid_keeps_its_speed_only_along_a_free_slip_wall() {
    let mean_speed = |condition: &str| {
        let text = format!(
            "Scene(version: 1, spacing: 0.05, end_time: 1, gravity: (0, -1), periodic: (x: (0, 1)), fluid: (density: 1, model: Newtonian(viscosity: 0.05)),
            fill: [(shape: Box(min: (0, 0), max: (1, 0.5)), velocity: (1, 0))], walls: [(shape: Box(min: (0, -0.3), max: (1, 0)), condition: {condition})])"
        );
        let mut simulation = simulate(&Scene::parse(&text).unwrap(), Backend::Cpu).unwrap();
        simulation.advance_to(1.0).unwrap();
        simulation.snapshot().unwrap().particles().map(|particle| particle.velocity.x).sum::<f64>() / 200.0
    };
    assert!((mean_speed("FreeSlip") - 1.0).abs() < 0.01);
    // Stokes's first problem: a layer of 2 sqrt(nu t / pi) has stopped.
    assert!((mean_speed("NoSlip") - (1.0 - 4.0 * (0.05 / PI).sqrt())).abs() < 0.03);
}
