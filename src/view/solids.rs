//! What pictures show of walls. Units are SI.

use super::thinning::cover;
use crate::geometry::Bounds;
use crate::scene::{Definition, Shape, Wall};
use crate::snapshot::Snapshot;
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// The most dots along a side that fill the inside of a wall in 2D.
const FILLING: f64 = 64.0;
/// A wall is a vessel if this share of its surface faces its own middle.
const HOLLOW: f64 = 0.2;

#[derive(Clone, Copy)]
pub struct WallPoint {
    pub position: DVec3,
    /// That of the nearest surface, and how far under it the point lies.
    pub normal: DVec3,
    pub depth: f64,
}

/// A disc of a solid's surface, or in 2D of its section.
#[derive(Clone, Copy)]
pub struct Patch {
    pub centre: DVec3,
    pub normal: DVec3,
    /// How much wider than a particle's its radius is.
    pub reach: f64,
}

/// Those of one wall that this process has.
pub fn points_of(snapshot: &Snapshot, wall: usize) -> Vec<WallPoint> {
    let (model, poses) = (&snapshot.model, snapshot.poses());
    let own = model.walls.iter().filter(|particle| particle.body as usize == wall && particle.is_on_wall());
    let point = |particle| {
        let placed = model.place::<3>(particle, &poses);
        let (position, depth) =
            (model.units.to_metres(placed.position), placed.wall.depth * model.units.length);
        WallPoint { position, normal: placed.wall.normal.0.into(), depth }
    };
    own.map(point).collect()
}

/// In 3D, the outermost layer. In an axisymmetric scene, the whole section.
fn drawn(scene: &Definition, mut points: Vec<WallPoint>) -> Vec<WallPoint> {
    points.retain(|point| scene.dimensions() == 2 || point.depth <= scene.spacing);
    if scene.axisymmetric {
        let mirror = DVec3::new(-1.0, 1.0, 1.0);
        let images = points.clone().into_iter();
        points.extend(images.map(|own| WallPoint {
            position: own.position * mirror,
            normal: own.normal * mirror,
            ..own
        }));
    }
    points
}

/// For a still picture, which cannot be turned to look behind a wall.
pub fn specks(scene: &Definition, points: Vec<WallPoint>) -> Vec<DVec3> {
    drawn(scene, points).into_iter().map(|point| point.position).collect()
}

pub fn all_specks(scene: &Definition, snapshot: &Snapshot) -> Vec<DVec3> {
    specks(scene, (0..scene.walls.len()).flat_map(|wall| points_of(snapshot, wall)).collect())
}

/// About `most` of them at the most.
pub fn patches(scene: &Definition, wall: usize, points: Vec<WallPoint>, most: usize) -> Vec<Patch> {
    let points = drawn(scene, points);
    if scene.dimensions() == 3 {
        return surface(scene, &scene.walls[wall], points, most);
    }
    let inside = filling(&points, scene.spacing, FILLING.min((most as f64 / 2.0).sqrt()));
    let rim = cover(
        points.len(),
        &|index| points[index].position,
        2,
        scene.spacing,
        most.saturating_sub(inside.len()),
    );
    rim.into_iter()
        .map(|own| Patch { centre: own.centre, normal: DVec3::Z, reach: own.reach })
        .chain(inside)
        .collect()
}

/// A vessel goes without its outer sides. The player draws no face from behind, so it can then be seen into from anywhere.
fn surface(scene: &Definition, wall: &Wall, mut points: Vec<WallPoint>, most: usize) -> Vec<Patch> {
    let middle = Bounds::of(points.iter().map(|point| point.position)).center();
    let faces_in = |point: &WallPoint| point.normal.dot(point.position - middle) < 0.0;
    if wall.body.is_none()
        && points.iter().filter(|point| faces_in(point)).count() as f64 > HOLLOW * points.len() as f64
    {
        // Ground keeps its heights, but a tank's rim would only be in the way.
        let keeps_top = !matches!(wall.shape, Shape::Tank { .. } | Shape::Container(_));
        points.retain(|point| faces_in(point) || keeps_top && point.normal.dot(scene.up()) > 0.5);
    }
    // Only patches that face alike are merged.
    let side = |point: &WallPoint| {
        (point.normal.abs().max_position(), point.normal[point.normal.abs().max_position()] > 0.0)
    };
    points.sort_by_key(side);
    let merged = points.chunk_by(|a, b| side(a) == side(b)).flat_map(|own| {
        let place = |index: usize| own[index].position + own[index].normal * own[index].depth;
        let covers = cover(own.len(), &place, 3, scene.spacing, (most * own.len()).div_ceil(points.len()));
        covers.into_iter().map(|cover| Patch {
            centre: cover.centre,
            normal: own[cover.index].normal,
            reach: cover.reach,
        })
    });
    merged.collect()
}

/// Particles lie only as deep as fluid can feel them. These discs fill the rest, within the particles' bounds.
fn filling(points: &[WallPoint], spacing: f64, most_along: f64) -> Vec<Patch> {
    let bounds = Bounds::of(points.iter().map(|point| point.position));
    let pitch = (bounds.size().max_element() / most_along).max(2.0 * spacing);
    let deepest = points.iter().map(|point| point.depth).fold(0.0, f64::max);
    let tree = RTree::bulk_load(
        points.iter().map(|own| GeomWithData::new(own.position.truncate().to_array(), *own)).collect(),
    );
    let counts = (bounds.size() / pitch).ceil().max(DVec3::ZERO);
    let disc = |cell: DVec3| {
        let centre = bounds.min + (cell + 0.5) * (bounds.size() / counts).with_z(0.0);
        let nearest = tree.nearest_neighbor(&centre.truncate().to_array())?.data;
        let (way, room) = (
            centre - nearest.position,
            (centre - bounds.min).min(bounds.max - centre).truncate().min_element(),
        );
        let is_inside =
            nearest.depth > 0.5 * deepest && way.length() > 0.75 * spacing && way.dot(nearest.normal) < 0.0;
        is_inside.then(|| Patch {
            centre,
            normal: DVec3::Z,
            reach: (way.length() + 0.5 * nearest.depth).min(1.5 * room).min(2.0 * pitch),
        })
    };
    let cells = (0..counts.y as u32)
        .flat_map(|row| (0..counts.x as u32).map(move |column| DVec3::new(column.into(), row.into(), 0.0)));
    cells.filter_map(disc).collect()
}
