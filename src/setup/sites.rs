//! The points at which a probe over a face or along the ground reads the fluid. Units are SI.

use crate::geometry::cut::Surface;
use crate::geometry::{Section, Solid};
use crate::scene::{Definition, Measure};
use glam::{DVec2, DVec3};

/// The fewest and the most points across a face, and the most along the ground.
const ACROSS_FACE: [f64; 2] = [6.0, 24.0];
const ALONG_GROUND: f64 = 1000.0;

pub fn find(scene: &mut Definition, walls: &[Solid]) {
    for index in 0..scene.probes.len() {
        scene.probes[index].sites = match &scene.probes[index].measure {
            Measure::FacePressure { face, direction } => {
                on_face(scene, &Section::new(scene, face, direction.vector()))
            }
            Measure::RunUp { from, to } => on_ground(scene, walls, from.vector(), to.vector()),
            _ => continue,
        };
    }
}

/// Each with its share of the area.
fn on_face(scene: &Definition, section: &Section) -> Vec<(DVec3, f64)> {
    let count = |side: f64| {
        if side > 0.0 { (side / scene.spacing).ceil().clamp(ACROSS_FACE[0], ACROSS_FACE[1]) } else { 1.0 }
    };
    let counts = section.size.map(count);
    let places = (0..counts.y as u32)
        .flat_map(|row| (0..counts.x as u32).map(move |column| DVec2::new(column.into(), row.into())));
    let points = places.map(|place| section.point(((place + 0.5) / counts - 0.5) * section.size));
    let area = |at: DVec3| if scene.axisymmetric { at.x.abs() } else { 1.0 };
    let sites = Vec::from_iter(points.filter(|at| section.beside(*at) < 0.0).map(|at| (at, area(at))));
    let whole: f64 = sites.iter().map(|site| site.1).sum();
    sites.into_iter().map(|(at, area)| (at, area / whole)).collect()
}

/// Each point of the line is moved to the nearest wall, and has the rise of the ground that it stands for.
fn on_ground(scene: &Definition, walls: &[Solid], from: DVec3, to: DVec3) -> Vec<(DVec3, f64)> {
    let distance = |at| walls.iter().map(|wall| wall.distance(at)).fold(f64::MAX, f64::min);
    let ground = Surface { distance, dimensions: scene.dimensions(), spacing: scene.spacing, thin: 0.0 };
    let landed = |at: DVec3| (0..8).fold(at, |at, _| at - ground.normal(at) * distance(at));
    let last = (2.0 * from.distance(to) / scene.spacing).ceil().min(ALONG_GROUND) as usize;
    let points = Vec::from_iter((0..=last).map(|point| landed(from.lerp(to, point as f64 / last as f64))));
    let rise =
        |point: usize| (points[last.min(point + 1)] - points[point.saturating_sub(1)]).dot(scene.up()) / 2.0;
    (0..=last).map(|point| (points[point], rise(point))).collect()
}
