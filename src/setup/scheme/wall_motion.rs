//! How hard a scene's walls move. Units are SI.

use crate::scene::{Definition, Problem};
use crate::setup::seeding::Seeds;
use crate::setup::times::sample_times;
use crate::solver::boundaries::walls::Body;
use glam::DVec3;

const SAMPLES: u32 = 1000;
/// In depths, how far a wall moves open water as one with itself, at most.
const NEAR_FIELD: f64 = 4.0;

pub struct WallMotion {
    /// The fastest that walls move.
    pub speed: f64,
    /// The same, with the speed at which their acceleration can throw the fluid.
    pub throwing: f64,
    /// See `Scales`.
    pub flinging: f64,
}

/// Whether a wall that is not free lies on top of the fluid.
fn is_roofed(scene: &Definition, seeds: &Seeds) -> bool {
    let wetted = seeds.wetted_bounds();
    let is_over = |at: DVec3| at.distance(at.clamp(wetted.min, wetted.max)) < 0.25 * scene.spacing;
    seeds.comm().any(seeds.own_walls().any(|wall| {
        scene.walls[wall.body].body.is_none()
            && wall.normal.dot(scene.up()) < -0.5
            && is_over(wall.position + wall.normal * (wall.depth + scene.spacing))
    }))
}

/// `size` is the fluid's.
pub fn wall_motion(
    scene: &Definition,
    seeds: &Seeds,
    bodies: &[Body],
    size: DVec3,
) -> Result<WallMotion, Problem> {
    let (mut fastest, mut throwing, mut flinging) = (0.0f64, 0.0f64, 0.0);
    let gravity = scene.gravity().length();
    let open_depth = (gravity > 0.0 && !is_roofed(scene, seeds)).then(|| size.dot(scene.up().abs()));
    for (index, body) in bodies.iter().enumerate() {
        let arms = seeds.walls.iter().filter(|wall| wall.body == index).map(|wall| {
            let axes = if body.swirl.is_zero() { body.axes } else { [DVec3::Y; 3] };
            axes.map(|axis| (wall.position - body.pivot).cross(axis).length()).into_iter().fold(0.0, f64::max)
        });
        let arm = seeds.comm().greatest(arms.fold(0.0, f64::max));
        if body.uneven_slide.is_some() {
            let own: Vec<_> = seeds.own_walls().filter(|wall| wall.body == index).collect();
            let count = seeds.comm().count(own.len());
            for (wall, share) in own
                .iter()
                .flat_map(|wall| sample_times(1 + 200_000 / count as u32).map(move |share| (wall, share)))
            {
                let speed = body
                    .local_slide(wall.position + wall.normal * wall.depth, share * scene.end_time)
                    .length();
                if !speed.is_finite() {
                    return Err(Problem::new(
                        format!("walls.{index}.slide"),
                        "the formula is not finite everywhere on the wall and in the run; correct it",
                    ));
                }
                fastest = fastest.max(speed);
            }
        }
        let poses =
            Vec::from_iter(sample_times(SAMPLES).map(|share| (share, body.pose(share * scene.end_time))));
        let quickest = poses
            .iter()
            .map(|(_, pose)| pose.velocity.length() + pose.spin.length() * arm)
            .fold(0.0, f64::max);
        for (share, pose) in poses {
            let mut thrown =
                pose.acceleration.abs().dot(size) + pose.spin_rate.length() * arm * size.max_element();
            if let Some(depth) = open_depth {
                // The water within a few depths moves with the wall. The rest feels only a long wave, and its reflection.
                let acceleration = pose.acceleration.length() + pose.spin_rate.length() * arm;
                thrown =
                    thrown.min(NEAR_FIELD * depth * acceleration + 2.0 * (gravity * depth).sqrt() * quickest);
            }
            let turning = (pose.spin.length() + pose.swirl.abs()) * arm;
            let own = pose.velocity.length() + turning;
            let speed = own.hypot((2.0 * thrown).sqrt());
            if !(speed + pose.offset.length()).is_finite() {
                let message = format!(
                    "its motion, speed or acceleration is not finite at t = {}; correct the formula",
                    share * scene.end_time
                );
                return Err(Problem::new(format!("walls.{index}"), message));
            }
            (fastest, throwing) = (fastest.max(own), throwing.max(speed));
            flinging += (thrown + turning * turning / 2.0) / f64::from(SAMPLES);
        }
    }
    let speed = seeds.comm().greatest(fastest);
    Ok(WallMotion { speed, throwing: throwing.max(speed), flinging })
}
