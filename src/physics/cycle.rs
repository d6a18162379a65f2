//! Cycles of viscous stages.

use std::f64::consts::PI;

pub const MOST_STAGES: usize = 12;
/// A cycle leaves at most 1/cosh(this) of any short viscous mode.
const CYCLE_DAMPING: f64 = 0.7;
/// A cycle bears modes this much stiffer than the viscous limit expects, as in a crowded corner. Equal
/// steps would let those grow slowly, but a cycle would multiply them.
const CYCLE_MARGIN: f64 = 1.25;

/// A cycle of unequal steps, the inverse roots of a Chebyshev polynomial. Its long steps are far
/// past the viscous limit, but its short ones damp what those excite, so the whole is stable
/// (super-time-stepping; Alexiades, Amiez and Gremaud 1996).
#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    pub stages: usize,
    /// Each step over the mean.
    pub lengths: [f64; MOST_STAGES],
    /// The mean step over the viscous limit.
    pub gain: f64,
    /// How many times the mean step must fit in the limit of a wave.
    pub wave_margin: f64,
}

impl Cycle {
    pub fn new(stages: usize) -> Self {
        let (count, mut lengths) = (stages as f64, [0.0; MOST_STAGES]);
        let slowest = (CYCLE_DAMPING / (2.0 * count)).powi(2);
        for (stage, length) in lengths[..stages].iter_mut().enumerate() {
            // They grow, so that no mode does. The shortest comes last, where output falls.
            let root = (((stage + 1) % stages) as f64 + 0.5) * PI / count;
            *length = if stages == 1 { 1.0 } else { 1.0 / (1.0 + slowest + (1.0 - slowest) * root.cos()) };
        }
        let mean = lengths.iter().sum::<f64>() / count;
        let gain = if stages == 1 { 1.0 } else { mean / CYCLE_MARGIN };
        let lengths = lengths.map(|length| length / mean);
        // Viscosity overdamps short waves, so the longest step need not resolve them. By the cycle's
        // eigenvalues they are stable up to a mean step of 0.44 over their frequency, where 2 is usual.
        let wave_margin = lengths.into_iter().fold(0.0, f64::max).min(4.5);
        Self { stages, lengths, gain, wave_margin }
    }
}
