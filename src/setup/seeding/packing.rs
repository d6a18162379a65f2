//! Checks that a file's particles are packed as the scene's spacing says. Every particle gets the
//! mass of one lattice cell, so any other packing gives the fluid another density.

use crate::error::{point, rounded};
use crate::geometry::PointTree;
use glam::DVec3;

const SAMPLES: usize = 300;
/// Enough to reach the next layer, if it is under five spacings away.
const NEIGHBOURS: usize = 96;
/// How far the distance between particles may be off the spacing, without and with a warning.
const TOLERANCES: [f64; 2] = [0.04, 0.1];
/// The same for a frame of a run, in which a splash leaves voids.
const FRAME_TOLERANCES: [f64; 2] = [0.1, 0.25];
/// The same for the nearest neighbour's distance, which says less, since disorder shortens it.
const NEAREST_TOLERANCES: [f64; 2] = [0.2, 0.4];

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Refuses, or warns, or says nothing. In a frame of a run, the flow may have stretched the grid.
pub fn check(
    tree: &PointTree,
    positions: &[DVec3],
    is_frame: bool,
    spacing: f64,
    dimensions: usize,
) -> Result<Option<String>, String> {
    let offsets = |index: usize| -> Vec<DVec3> {
        let nearest = tree.nearest_neighbor_iter(&positions[index].to_array()).skip(1).take(NEIGHBOURS);
        nearest.map(|other| DVec3::from(*other.geom()) - positions[index]).collect()
    };
    let samples: Vec<_> = crate::geometry::thinned(positions.len(), SAMPLES).map(offsets).collect();
    let Some(nearest) = median(samples.iter().filter_map(|offsets| Some(offsets.first()?.length()))) else {
        return Ok(None);
    };
    let directions = directions(dimensions);
    let volumes: Vec<_> = samples
        .iter()
        .filter_map(|offsets| cell_volume(offsets, &directions, 4.0 * nearest, dimensions))
        .collect();
    // Sheets and spray have no inner particles, or too few to speak for the rest.
    let side = median(volumes.iter().copied()).filter(|_| 20 * volumes.len() >= samples.len());
    let side = side.map(|volume| volume.powf(1.0 / dimensions as f64));
    let pitches = grid_pitches(&samples, dimensions).filter(|_| !is_frame);
    let is_grid = |pitches: &Vec<f64>| {
        side.is_none_or(|side| {
            (pitches.iter().product::<f64>() / side.powi(dimensions as i32) - 1.0).abs() < 0.05
        })
    };
    let (gaps, tolerances) = match (pitches.filter(is_grid), side) {
        (Some(pitches), _) => (pitches, TOLERANCES),
        (None, Some(side)) => (vec![side], if is_frame { FRAME_TOLERANCES } else { TOLERANCES }),
        (None, None) => (vec![nearest], if nearest < spacing { NEAREST_TOLERANCES } else { [0.15, 0.25] }),
    };
    let error = gaps.iter().map(|gap| (gap / spacing - 1.0).abs()).fold(0.0, f64::max);
    let has_right_volume = side.is_some_and(|side| (side / spacing - 1.0).abs() < TOLERANCES[0]);
    let shown = |gap: f64| rounded(format!("{gap:.2e}").parse().unwrap_or(gap));
    let (found, mend) = if gaps.iter().all(|gap| (gap / gaps[0] - 1.0).abs() < TOLERANCES[0]) {
        let mend = match [("millimetres", 0.001), ("centimetres", 0.01)]
            .iter()
            .find(|unit| (0.7..1.4).contains(&(gaps[0] * unit.1 / spacing)))
        {
            Some((unit, scale)) => format!("If the file is in {unit}, add `scale: {scale}`"),
            None => format!("Set `spacing: {}`, or give the file's `scale`", shown(gaps[0])),
        };
        (format!("about {} m apart", shown(gaps[0])), mend)
    } else {
        let parts: Vec<_> = gaps
            .iter()
            .zip(["x", "y", "z"])
            .map(|(gap, axis)| format!("{} m in {axis}", shown(*gap)))
            .collect();
        (format!("spaced {}", parts.join(", ")), "Pack them equally along every axis".into())
    };
    let twin = twins(positions).map(|(count, at)| {
        format!(
            "{count} particles lie exactly on others, the first at {}. Remove them",
            point(at, dimensions)
        )
    });
    let complaint = format!(
        "its particles are {found}, but `spacing` is {}, which sets their mass. {mend}",
        rounded(spacing)
    );
    match twin {
        Some(twin) if error > tolerances[1] && nearest == 0.0 => Err(twin),
        _ if error > tolerances[1] * (1.0 + 1e-6) && !has_right_volume => Err(complaint),
        _ => Ok(twin.or((error > tolerances[0]).then_some(complaint))),
    }
}

/// Spread evenly over the circle or the sphere.
fn directions(dimensions: usize) -> Vec<DVec3> {
    let count = if dimensions == 2 { 64 } else { 200 };
    let direction = |index: f64| {
        let height = if dimensions == 2 { 0.0 } else { (2.0 * index + 1.0) / f64::from(count) - 1.0 };
        let turns =
            if dimensions == 2 { (index + 0.25) / f64::from(count) } else { index * 0.618_033_988_749_895 };
        (glam::DVec2::from_angle(turns * std::f64::consts::TAU) * (1.0 - height * height).sqrt())
            .extend(height)
    };
    (0..count).map(f64::from).map(direction).collect()
}

/// The volume of a particle's Voronoi cell, if its neighbours close that on every side within `farthest`.
fn cell_volume(offsets: &[DVec3], directions: &[DVec3], farthest: f64, dimensions: usize) -> Option<f64> {
    let reach = |direction: &DVec3| {
        let ahead = offsets.iter().filter(|offset| offset.dot(*direction) > 0.0);
        ahead
            .map(|offset| offset.length_squared() / (2.0 * offset.dot(*direction)))
            .fold(f64::INFINITY, f64::min)
    };
    let reaches: Vec<_> = directions.iter().map(reach).collect();
    // A cell at a rough surface may close too, but far out on one side.
    let lopsided: DVec3 = directions.iter().zip(&reaches).map(|(direction, reach)| *direction * *reach).sum();
    let is_inner = reaches.iter().all(|reach| *reach < farthest)
        && lopsided.length() < 0.15 * reaches.iter().sum::<f64>();
    let ball = std::f64::consts::PI * if dimensions == 2 { 1.0 } else { 4.0 / 3.0 };
    is_inner.then(|| {
        ball * reaches.iter().map(|reach| reach.powi(dimensions as i32)).sum::<f64>() / reaches.len() as f64
    })
}

/// The distance to the next particle along each axis, if most have one in line.
fn grid_pitches(samples: &[Vec<DVec3>], dimensions: usize) -> Option<Vec<f64>> {
    let pitch = |axis: usize| {
        let is_in_line = |offset: &&DVec3| offset[axis].abs() > 0.9999 * offset.length();
        let gaps: Vec<_> =
            samples.iter().filter_map(|offsets| Some(offsets.iter().find(is_in_line)?.length())).collect();
        median(gaps.iter().copied()).filter(|_| 4 * gaps.len() > 3 * samples.len())
    };
    let pitches: Vec<_> = (0..dimensions).map(pitch).collect::<Option<_>>()?;
    // Staggered rows have a nearer neighbour than those in line.
    let least = pitches.iter().copied().fold(f64::MAX, f64::min);
    let in_line = |offsets: &&Vec<DVec3>| offsets.first().is_some_and(|first| first.length() > 0.99 * least);
    let is_staggered = |offsets: &&Vec<DVec3>| {
        offsets.iter().take(8).any(|offset| {
            (0..dimensions).any(|axis| ((offset[axis] / pitches[axis]).abs().fract() - 0.5).abs() < 0.2)
        })
    };
    (2 * samples.iter().filter(in_line).filter(|offsets| !is_staggered(offsets)).count() > samples.len())
        .then_some(pitches)
}

/// How many particles repeat another's place, and one such place.
fn twins(positions: &[DVec3]) -> Option<(usize, DVec3)> {
    let mut keys: Vec<_> =
        positions.iter().map(|position| (*position + 0.0).to_array().map(f64::to_bits)).collect();
    keys.sort_unstable();
    let mut repeats = keys.windows(2).filter(|pair| pair[0] == pair[1]);
    let first = DVec3::from(repeats.next()?[0].map(f64::from_bits));
    Some((1 + repeats.count(), first))
}
