//! What to try when a law is broken. Each piece of advice has been seen to help on such a scene.

use super::compressibility::is_compressed;
use super::{Law, Reading};
use crate::error::rounded;
use crate::physics::material::mode::VISCOUS_LIMIT;

/// How far within its limit a law should come to be.
const MARGIN: f64 = 3.0;
const NO_KNOWN_CURE: &str = "No setting is known to cure this, so use only the results from before then, and compare them at another spacing.";

fn stiffen(speed: f64) -> String {
    format!("Set numerics.sound_speed to {} or more.", rounded(speed))
}

pub fn against(law: Law, reading: &Reading, has_made_energy: bool) -> String {
    let forcing = reading.setup.premises.forcing.as_ref();
    match law {
        Law::SoundCrossing => {
            stiffen(forcing.map_or(0.0, |forcing| MARGIN * forcing.frequency * forcing.length))
        }
        Law::Mach | Law::Volume | Law::Inertia if has_made_energy => {
            "It may follow from the energy that the flow has gained, so mend that first.".into()
        }
        Law::Inertia => format!(
            "Set numerics.inertia_factor to {} or less.",
            rounded((reading.setup.scene.inertia_factor() / 10.0).max(1.0))
        ),
        Law::Mach => stiffen((10.0 * reading.top_speed()).max(MARGIN * reading.sound())),
        Law::Volume if reading.budget.fluid.swelling < 0.0 => {
            format!("{} A finer spacing helps too.", stiffen(MARGIN * reading.sound()))
        }
        Law::Volume => "Use a finer spacing.".into(),
        Law::Energy | Law::Motion => against_motion(law, reading, has_made_energy),
    }
}

/// The likeliest cause comes first.
fn against_motion(law: Law, reading: &Reading, has_made_energy: bool) -> String {
    let model = &reading.setup.model;
    let constants = &model.constants;
    let is_plain = !constants.is_capillary() && !constants.facts.mixed && !model.has_free_bodies();
    let viscosity =
        model.fluids.iter().map(|own| own.material.rheology.solvent.viscosity(0.0)).fold(0.0, f64::max);
    let is_viscous =
        constants.options.cycle.stages == 1 && viscosity / VISCOUS_LIMIT > 0.25 * reading.clock.rate;
    if constants.options.fixed_step.is_some_and(|step| step * reading.clock.rate > 1.0) {
        "Remove numerics.time_step, so that the step follows the flow.".into()
    } else if law == Law::Energy
        && is_viscous
        && reading.top_speed() < reading.setup.premises.speed
        && constants.options.fixed_step.is_none()
    {
        let half = 0.5 * model.units.time() / reading.clock.rate;
        format!(
            "The step is near the limit that viscosity sets, and that can be too long where the fluid is thin or folded. Set numerics.time_step to {}.",
            rounded(half)
        )
    } else if !has_made_energy && is_compressed(reading) {
        stiffen(MARGIN * reading.sound())
    } else if constants.facts.is_driven && is_plain && reading.clock.sound() > 1.5 {
        // A fluid that is stiffened while it is compressed gains energy.
        format!(
            "The speed of sound has had to rise, since the fluid was too soft for what drives it. {}",
            stiffen(20.0 * model.units.speed)
        )
    } else if law == Law::Motion && is_plain && constants.options.gradient_correction {
        "Setting numerics.gradient_correction to false stills such currents, but it damps waves.".into()
    } else {
        NO_KNOWN_CURE.into()
    }
}
