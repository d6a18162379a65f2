//! Warns of settings that will not do what the user probably means.

use crate::error::rounded;
use crate::physics::constants::Constants;
use crate::scene::Definition;
use crate::setup::SOUND_RATIO;
use crate::setup::scheme::speed::Scales;
use crate::setup::uniform_flow::Sample;

/// A polymer that remembers this many runs is a solid, which was probably not meant.
const LONGEST_MEMORY: f64 = 1e4;

/// The field of the first fluid whose polymer does not relax within the run, and its shortest relaxation time in s.
pub fn never_relaxes(scene: &Definition) -> Option<(String, f64)> {
    scene.all_fluids().enumerate().find_map(|(number, fluid)| {
        let (shortest, _) = Sample::new(&fluid.model).relaxation_times()?;
        (shortest > LONGEST_MEMORY * scene.end_time.max(1.0))
            .then(|| (format!("{}.model", fluid_path(number)), shortest))
    })
}

pub fn fluid_path(number: usize) -> String {
    number.checked_sub(1).map_or("fluid".into(), |index| format!("fluids.{index}"))
}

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
    warnings.extend(never_relaxes(scene).map(|(field, time)| {
        format!("{field}: with a relaxation time of {} s, its polymer is a very soft solid that never relaxes, and the run may blow up. Check the units.", rounded(time))
    }));
    warnings
}
