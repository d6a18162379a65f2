//! Foresees the jets of a wall that is driven into the fluid. Units are SI.

use crate::parallel;
use crate::scene::Definition;
use crate::setup::seeding::Seeds;
use crate::setup::start::bodies::surface;
use crate::setup::times::sample_times;
use crate::solver::boundaries::walls::Body;
use glam::DVec3;

/// The jets' speed, over that at which a face advances along its normal. By Wagner's theory (1932) it is pi over the sine
/// of the deadrise, which this matches at 39 degrees. A flatter face would ask for more without end.
const JET_RATIO: f64 = 5.0;
/// A wall that is wet over more of its surface than this is in the fluid already, or carries it along.
const WET_SHARE: f64 = 0.25;
/// About how many points of a wall are followed.
const POINTS: usize = 500;

/// It is zero unless formulas take a dry face to where a fill starts.
pub fn jet_speed(scene: &Definition, seeds: &Seeds, walls: &[Body]) -> f64 {
    let is_filled = |at: DVec3| seeds.fill_solids.iter().any(|solid| solid.distance(at) < 0.0);
    let comm = seeds.comm();
    let of_wall = |(number, wall): (usize, &Body)| {
        let own = surface(number, seeds).filter(|(seed, _)| !seed.is_foreign);
        let dry =
            Vec::from_iter(own.clone().filter(|(seed, at)| !is_filled(*at + seed.normal * scene.spacing)));
        let (count, dry_count) = (comm.count(own.count()), comm.count(dry.len()));
        if (dry_count as f64) < (1.0 - WET_SHARE) * count as f64 {
            return 0.0;
        }
        let poses = Vec::from_iter(sample_times(200).map(|share| wall.pose(share * scene.end_time)));
        let stride = (1 + count / POINTS) as u32;
        let followed = Vec::from_iter(dry.into_iter().filter(|(seed, _)| seed.id % stride == 0));
        let speeds = parallel::map(&followed, 8, |(seed, at)| {
            let entering = poses.iter().filter_map(|pose| {
                let arm = pose.rotation * (*at - wall.pivot);
                let advance = (pose.velocity + pose.spin.cross(arm)).dot(pose.rotation * seed.normal);
                (advance > 0.0 && is_filled(wall.pivot + pose.offset + arm)).then_some(advance)
            });
            entering.fold(0.0, f64::max)
        });
        comm.greatest(speeds.into_iter().fold(0.0, f64::max))
    };
    JET_RATIO
        * walls.iter().enumerate().filter(|(_, wall)| wall.changes_place()).map(of_wall).fold(0.0, f64::max)
}
