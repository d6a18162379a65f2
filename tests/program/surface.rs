//! The free surface as a mesh.

use crate::support::{Grid, Sandbox, attributes, tank};
use gpusph::DVec3;
use std::collections::HashSet;
use std::f64::consts::PI;

fn surface(scene: &str) -> Grid {
    let sandbox = Sandbox::with_scene(scene);
    sandbox.ok("s.ron --steps 0 --backend cpu --threads 1 --set output.surface=true");
    Grid::read(&sandbox.path("out/s/surface_00000.vtu"))
}

fn scene(fields: &str) -> String {
    format!("Scene(version: 1, spacing: 0.01, end_time: 1, fluid: (density: 1000), {fields})")
}

#[test]
fn a_drop_has_a_closed_surface_around_its_volume() {
    let drop =
        surface(&scene("fill: [(shape: Sphere(center: (1, 2, 3), radius: 0.1), velocity: (4, 5, 6))]"));
    let triangles = || drop.connectivity.as_chunks::<3>().0.iter();
    let corners = triangles().map(|corners| corners.map(|index| drop.points[index]));
    let volume: f64 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
    // Smoothing pulls a curved surface in by a tenth of a spacing or so.
    assert!((volume / (4.0 / 3.0 * PI * 1e-3) - 1.0).abs() < 0.04, "{volume}");
    let edges: HashSet<_> = triangles().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    assert!(edges.iter().all(|(from, to)| edges.contains(&(*to, *from))));
    assert!(
        drop.arrays["velocity"]
            .chunks(3)
            .all(|found| DVec3::from_slice(found).distance(DVec3::new(4.0, 5.0, 6.0)) < 1e-4)
    );

    let disc = surface(&scene("fill: [(shape: Disc(center: (1, 2), radius: 0.2))]"));
    let area: f64 = disc
        .connectivity
        .chunks(2)
        .map(|ends| disc.points[ends[0]].cross(disc.points[ends[1]]).z / 2.0)
        .sum();
    assert!((area / (PI * 0.04) - 1.0).abs() < 0.01, "{area}");
}

#[test]
fn still_water_has_a_level_surface_and_none_along_its_walls() {
    for periodic in ["", "periodic: (x: (0, 0.2)),"] {
        let level = surface(&scene(&format!(
            "{periodic} gravity: (0, 0, -9.81), fill: [(shape: Box(min: (0, 0, 0), max: (0.2, 0.1, 0.06)))],
            walls: [(shape: Tank(min: (0, 0, 0), max: (0.2, 0.1, 0.1)))]"
        )));
        assert!(level.points.iter().all(|at| (at.z - 0.06).abs() < 5e-4), "{periodic}");
        let corners = level
            .connectivity
            .as_chunks::<3>()
            .0
            .iter()
            .map(|corners| corners.map(|index| level.points[index]));
        let area: f64 = corners.map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).sum();
        assert!((area / 0.02 - 1.0).abs() < 0.01, "{periodic} {area}");
    }
}

#[test]
fn the_surface_is_written_only_when_asked_and_is_resumed_and_replaced_with_the_run() {
    let sandbox = Sandbox::with_scene(&tank(""));
    let (plain, asked) =
        ("s.ron --backend cpu --threads 1", "s.ron --backend cpu --threads 1 --set output.surface=true");
    sandbox.write("mine/surface.pvd", "the user's own");
    sandbox.ok(&format!("{plain} --out mine"));
    assert!(
        sandbox.text("mine/surface.pvd") == "the user's own"
            && !sandbox.path("mine/surface_00000.vtu").exists()
    );
    sandbox.ok(&format!("{asked} --out run"));
    sandbox.ok(&format!("{asked} --out run --resume --end-time 0.15"));
    let files = [0, 1, 2, 3].map(|frame| format!("surface_0000{frame}.vtu"));
    assert_eq!(attributes(&sandbox.text("run/surface.pvd"), "file"), files);
    sandbox.ok(&format!("{plain} --out run --overwrite"));
    assert!(!sandbox.path("run/surface.pvd").exists() && !sandbox.path("run/surface_00003.vtu").exists());
}
