//! The domain of a scene that states none, and whether one that it states holds the fluid. Units are SI.

use crate::error::point;
use crate::geometry::Bounds;
use crate::scene::{Components, Definition, Problem, Ranges};
use crate::setup::seeding::Seeds;
use crate::setup::times::sample_times;
use crate::solver::boundaries::walls::Body;
use glam::DVec3;

/// In sizes of the scene. A fall of the first doubles the speed that sound was chosen for.
const BELOW: f64 = 4.0;
const ABOVE: f64 = 1000.0;

/// With walls and gravity, it ends well below all the places that walls pass through. Otherwise it has no end.
pub fn default(scene: &Definition, seeds: &Seeds, bodies: &[Body]) -> Ranges {
    let gravity = DVec3::select(seeds.lattice.period.cmpgt(glam::IVec3::ZERO), DVec3::ZERO, scene.gravity());
    let (axis, mut ranges) = (gravity.abs().max_position(), Ranges::default());
    if gravity == DVec3::ZERO || bodies.is_empty() {
        return ranges;
    }
    let mut bounds = seeds.wetted_bounds();
    for (index, body) in bodies.iter().enumerate() {
        let own =
            seeds.bounds_of(seeds.walls.iter().filter(|wall| wall.body == index).map(|wall| wall.position));
        for pose in sample_times(200).map(|share| body.pose(share * scene.end_time)) {
            let placed =
                own.corners().map(|corner| body.pivot + pose.offset + pose.rotation * (corner - body.pivot));
            bounds = bounds.joined(Bounds::of(placed));
        }
    }
    let size = bounds.size().max_element();
    let [below, above] = if gravity[axis] < 0.0 { [BELOW, ABOVE] } else { [ABOVE, BELOW] };
    // In whole spacings, so that another machine's rounding gives the same.
    let ends = [bounds.min[axis] - below * size, bounds.max[axis] + above * size];
    let tidy = |end: f64| {
        format!("{:.11e}", (end / scene.spacing + 0.123).round() * scene.spacing).parse().unwrap_or(end)
    };
    *[&mut ranges.x, &mut ranges.y, &mut ranges.z][axis] = Some(Components(ends.map(tidy).into()));
    ranges
}

/// Infinite along an axis that has no range.
pub fn bounds(ranges: &Ranges, seeds: &Seeds) -> Result<Bounds, Problem> {
    let ends = ranges.ranges().map(|range| range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY)));
    let bounds = Bounds { min: ends.map(|end| end.0).into(), max: ends.map(|end| end.1).into() };
    match seeds.fluid.iter().find(|seed| seed.position != seed.position.clamp(bounds.min, bounds.max)) {
        Some(seed) => {
            let place = point(seed.position, seeds.lattice.dimensions);
            Err(Problem::new(
                "domain",
                format!("fluid starts outside it, at {place}. Widen it, or shrink the fill"),
            ))
        }
        None => Ok(bounds),
    }
}
