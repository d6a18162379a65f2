//! What follows the flow as a whole: the speed of sound, and the top speed.
//! Each step takes them from what the step before it found, so a run repeats exactly.

use super::algebra::Real;
use super::constants::Constants;
use super::declare::parameters;
use super::material::equation_of_state::pressure;

parameters! {
    /// The mean and the greatest |rho/rho0 - 1| beyond which the speed of sound rises.
    pub const TOLERATED_EXCESS: [f64; 2] = [0.004, 0.02];
    /// How fast it rises for each at twice that, in c/h. One particle's is mostly a brief impact.
    pub const STIFFENING: [f64; 2] = [0.03, 0.01];
    /// How fast it falls back, in c/h, once both are well within bounds.
    pub const SOFTENING: f64 = 0.001;
    /// Its growth in a step while it is below `Options::least_sound`. The step lags by as much.
    pub const CATCHING_UP: f64 = 1.2;
    /// The most that it rises, as a multiple of c0.
    pub const FASTEST_SOUND: f64 = 40.0;
    /// Shares are added as whole numbers of 1/this, so that their order does not matter. The sum has 64 bits, so the unit
    /// is the same for a run of any size.
    pub const TALLY_SCALE: f64 = 1.6e7;
}
/// The steps from one tally to the next. On a GPU, every particle adds to one address.
pub const TALLY_INTERVAL: u64 = 8;

/// What a step found over all particles.
#[derive(Clone, Copy)]
pub struct Survey {
    pub top_speed: f64,
    /// The greatest |rho/rho0 - 1|.
    pub top_excess: f64,
    /// The mean of [`tallied`], at the last tally.
    pub mean_excess: f64,
}

/// The values that hold for one step.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    /// The speed of sound at rest, over c0.
    pub sound: f64,
    /// Of any particle, in the last step.
    pub top_speed: f64,
    /// The share of rho/rho0 - 1 that is kept. As sound changes, the energy of compression stays, or a rise would ring
    /// and call for a further one. While sound catches up with its least, the pressure stays.
    pub retention: f64,
    /// Taken from every particle's density, to keep the mean pressure of a sealed space.
    pub surplus: f64,
}

impl Tuning {
    /// For one of several fluids.
    #[inline]
    pub fn of_fluid(self, constants: &Constants) -> Self {
        Self { sound: self.sound * constants.material.relative_sound, ..self }
    }
}

/// A particle's part in `Survey::mean_excess`: how far its pressure is above the starting mean in a
/// sealed space, and otherwise how far its density strays. None counts for more than the greatest that is tolerated.
#[inline(always)]
pub fn tallied<R: Real>(constants: &Constants, excess: R, sound: f64) -> R {
    let share = match constants.options.held_pressure {
        Some(held) => pressure(excess) - held / (sound * sound),
        None => excess.max(-excess),
    };
    share.at_least(-TOLERATED_EXCESS[1]).at_most(TOLERATED_EXCESS[1])
}

/// The greatest excess that is tolerated. In creeping flow it is that of a sharp corner, where the
/// pressure has no bound.
pub fn tolerated_peak(constants: &Constants) -> f64 {
    TOLERATED_EXCESS[1] * if constants.options.cycle.stages > 1 { 2.0 } else { 1.0 }
}

/// The speed of sound for a step of `dt`, from that of the last.
fn next_sound(constants: &Constants, survey: Survey, sound: f64, dt: f64) -> f64 {
    let Some(least) = constants.options.least_sound.filter(|_| dt > 0.0) else {
        return sound;
    };
    if sound < least {
        return least.min(sound * CATCHING_UP);
    }
    let mean = if constants.options.held_pressure.is_some() {
        0.0
    } else {
        survey.mean_excess / TOLERATED_EXCESS[0]
    };
    let peak = survey.top_excess / tolerated_peak(constants);
    let growth = STIFFENING[0] * mean.ramp(1.0, 2.0) + STIFFENING[1] * peak.ramp(1.0, 2.0)
        - SOFTENING * mean.max(peak).ramp(0.5, 0.0);
    (sound * (1.0 + sound * dt * growth)).max(least).min(FASTEST_SOUND)
}

/// `last_sound` is the last step's speed of sound.
pub fn tune(constants: &Constants, survey: Survey, last_sound: f64, dt: f64) -> Tuning {
    let sound = next_sound(constants, survey, last_sound, dt);
    Tuning {
        sound,
        top_speed: survey.top_speed,
        retention: (last_sound / sound).powi(if last_sound < constants.options.least_sound.unwrap_or(1.0) {
            2
        } else {
            1
        }),
        surplus: constants
            .options
            .held_pressure
            .map_or(0.0, |_| survey.mean_excess * (0.5 * dt * sound).min(1.0 / TALLY_INTERVAL as f64)),
    }
}
