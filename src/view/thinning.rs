//! Fewer dots that show the same fluid.
//!
//! Picking some particles and leaving out the rest would draw holes between them. So only what cannot be seen is
//! left out, and then the particles of each cell of a grid give way to one dot that is large enough to cover them.

use crate::parallel;
use glam::{DVec3, IVec3};
use rayon::prelude::*;

/// In spacings, the finest cell. A smaller one could be empty in dense fluid.
const FINEST: f64 = 1.5;
/// Cells grow by powers of this, so that successive frames mostly share a grid.
const GROWTH: f64 = 1.05;
/// For each axis, in a cell's key. The limit on a scene's reach keeps it within them.
const KEY_BITS: usize = 21;

/// A dot, and the particle whose values it shows.
#[derive(Clone, Copy)]
pub struct Cover {
    pub index: usize,
    pub centre: DVec3,
    /// To the farthest of the particles that it stands for.
    pub reach: f64,
}

pub type Position<'a> = &'a (dyn Fn(usize) -> DVec3 + Sync);

/// At most `most` dots for `count` particles, as they are seen from outside.
pub fn cover(count: usize, position: Position, dimensions: usize, spacing: f64, most: usize) -> Vec<Cover> {
    thin(count, position, (dimensions, dimensions == 3), spacing, most)
}

/// The same for a solid that is to be cut open.
pub fn cover_throughout(count: usize, position: Position, spacing: f64, most: usize) -> Vec<Cover> {
    thin(count, position, (3, false), spacing, most)
}

fn thin(
    count: usize,
    position: Position,
    (dimensions, is_hollow): (usize, bool),
    spacing: f64,
    most: usize,
) -> Vec<Cover> {
    let alone = |index| Cover { index, centre: position(index), reach: 0.0 };
    if count <= most {
        return (0..count).map(alone).collect();
    }
    let corner = (0..count).into_par_iter().map(position).reduce(|| DVec3::INFINITY, DVec3::min);
    let (mut level, mut sorted) = (0, vec![(0, 0); count]);
    loop {
        let side = FINEST * spacing * GROWTH.powi(level);
        let key = |index| {
            let cell = ((position(index) / side).floor() - (corner / side).floor()).as_ivec3();
            let cell = cell.clamp(IVec3::ZERO, IVec3::splat((1 << KEY_BITS) - 3)) + 1;
            (0..dimensions).map(|axis| (cell[axis] as u64) << (axis * KEY_BITS)).sum::<u64>()
        };
        parallel::update(&mut sorted, 1024, |index, own| *own = (key(index), index));
        sorted.par_sort_unstable();
        let mut cells: Vec<_> = sorted.chunk_by(|a, b| a.0 == b.0).collect();
        if is_hollow {
            // The outermost cells may be nearly empty, so those behind them stay too.
            let hidden = interior(interior(cells.iter().map(|cell| cell[0].0).collect()));
            let mut hidden = hidden.into_iter().peekable();
            cells.retain(|cell| hidden.next_if_eq(&cell[0].0).is_none());
        }
        if cells.iter().map(|cell| cell.len()).sum::<usize>() <= most {
            return cells.into_iter().flatten().map(|(_, index)| alone(*index)).collect();
        }
        // However large they are, a fluid may lie across eight cells.
        if cells.len() <= most.max(8) {
            return parallel::map(&cells, 64, |cell| merged(cell, position));
        }
        let surplus = cells.len() as f64 / most.max(8) as f64;
        let root = if dimensions == 3 && !is_hollow { surplus.cbrt() } else { surplus.sqrt() };
        level += (root.log(GROWTH).ceil() as i32).max(1);
    }
}

/// Of cells in ascending order, those that have all 26 neighbours.
fn interior(mut cells: Vec<u64>) -> Vec<u64> {
    for step in [0, 1, 2].map(|axis| 1u64 << (axis * KEY_BITS)) {
        let mut cursors = [0; 2];
        let mut has = |side: usize, wanted: u64| {
            cursors[side] += cells[cursors[side]..].iter().take_while(|cell| **cell < wanted).count();
            cells.get(cursors[side]) == Some(&wanted)
        };
        cells = cells.iter().copied().filter(|cell| has(0, cell - step) && has(1, cell + step)).collect();
    }
    cells
}

fn merged(cell: &[(u64, usize)], position: impl Fn(usize) -> DVec3) -> Cover {
    let centre = cell.iter().map(|(_, index)| position(*index)).sum::<DVec3>() / cell.len() as f64;
    let (mut cover, mut nearest) = (Cover { index: cell[0].1, centre, reach: 0.0 }, f64::INFINITY);
    for &(_, index) in cell {
        let distance = position(index).distance(centre);
        cover.reach = cover.reach.max(distance);
        if distance < nearest {
            (cover.index, nearest) = (index, distance);
        }
    }
    cover
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A jittered lattice of unit spacing, between two radii.
    fn shell(dimensions: usize, inner: f64, outer: i32) -> Vec<DVec3> {
        let (mut random, side) = (fastrand::Rng::with_seed(1), 2 * outer);
        let point = |number: i32| {
            let along =
                |axis: usize| f64::from(number / side.pow(axis as u32) % side - outer) + 0.4 * random.f64();
            let mut point = DVec3::from_array([0, 1, 2].map(along));
            point.z *= f64::from(dimensions == 3);
            point
        };
        let points = (0..side.pow(dimensions as u32)).map(point);
        points.filter(|point| (inner..outer.into()).contains(&point.length())).collect()
    }

    fn is_covered(point: &DVec3, dots: &[Cover]) -> bool {
        dots.iter().any(|dot| dot.centre.distance(*point) <= dot.reach + 1e-9)
    }

    #[test]
    fn every_particle_of_a_plane_is_covered_and_a_real_hole_stays_open() {
        let points = shell(2, 6.0, 60);
        for most in [5000, 1200] {
            let dots = cover(points.len(), &|index| points[index], 2, 1.0, most);
            assert!((most * 3 / 4..=most).contains(&dots.len()), "{}", dots.len());
            assert!(points.iter().all(|point| is_covered(point, &dots)));
            let gaps =
                dots.iter().map(|dot| [dot.centre.length() - dot.reach, dot.centre.length() + dot.reach]);
            assert!(gaps.into_iter().all(|[near, far]| near > 4.0 && far < 62.0));
        }
    }

    #[test]
    fn a_solid_keeps_its_whole_skin_and_merges_only_if_it_must() {
        let points = shell(3, 0.0, 24);
        for (most, merges) in [(30_000, false), (4000, true)] {
            let dots = cover(points.len(), &|index| points[index], 3, 1.0, most);
            assert!(dots.len() <= most && dots.iter().any(|dot| dot.reach > 0.0) == merges);
            let mut skin = points.iter().filter(|point| point.length() > 22.5);
            assert!(skin.all(|point| is_covered(point, &dots)));
        }
    }

    #[test]
    fn spray_is_brought_within_any_limit() {
        let mut random = fastrand::Rng::with_seed(2);
        let points: Vec<_> =
            (0..500).map(|_| DVec3::from([0; 3].map(|_| 4e5 * (random.f64() - 0.5)))).collect();
        let dots = cover(points.len(), &|index| points[index], 3, 1.0, 0);
        assert!(dots.len() <= 8 && points.iter().all(|point| is_covered(point, &dots)));
    }
}
