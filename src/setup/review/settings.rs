//! Warns of settings that will not do what the user probably means.

use crate::error::rounded;
use crate::physics::constants::Constants;
use crate::scene::Definition;
use crate::setup::SOUND_RATIO;
use crate::setup::scheme::speed::Scales;

/// `stable_step` is in seconds.
pub fn warnings(scene: &Definition, constants: &Constants, scales: &Scales, stable_step: f64) -> Vec<String> {
    let (numerics, mut warnings) = (&scene.numerics, Vec::new());
    if numerics.time_step.is_some_and(|step| step > 1.5 * stable_step) {
        warnings.push(format!("numerics.time_step is well above the stable step of {} s. Remove it, and the step will follow the spacing and the flow.", rounded(stable_step)));
    }
    let is_slow = numerics.sound_speed.is_some_and(|speed| speed < 0.5 * SOUND_RATIO * scales.speed);
    if is_slow && numerics.sound_follows_flow == Some(false) {
        warnings.push(format!("numerics.sound_speed is low for speeds of {} m/s, so the fluid will compress. Remove it, or raise it to ten times that.", rounded(scales.speed)));
    }
    if let Some(wall) =
        scene.walls.iter().position(|wall| wall.angles().is_some()).filter(|_| !constants.is_capillary())
    {
        let name =
            if scene.walls[wall].contact_angle.is_some() { "contact_angle" } else { "advancing_angle" };
        warnings.push(format!("walls.{wall}.{name} does nothing, since no surface in this scene has a tension. Give the fluid a `surface_tension`, or remove it."));
    }
    warnings
}
