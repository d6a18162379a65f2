//! Walls along which fluid slips, but not freely. The slip speed is a length b times the shear rate at the wall.
//!
//! Navier's b is constant. Under a power law, the speed follows the shear stress, which the fluid's steady flow curve gives for
//! each rate. So either law is a table of b against the rate.

use super::algebra::Real;

/// The entries of a table, and the halvings of its range that find a rate.
pub const SLIP_RATES: usize = 33;
pub const SLIP_HALVINGS: usize = 16;

#[derive(Clone, Debug)]
pub struct SlipLaw {
    /// The logarithm of the least rate, and its step from one entry to the next.
    pub first: f64,
    pub step: f64,
    /// The logarithms of b.
    pub lengths: [f64; SLIP_RATES],
}

impl SlipLaw {
    /// The b at which fluid at a height over the wall has this speed.
    pub fn length(&self, speed: f64, height: f64) -> f64 {
        let length_at = |place: f64| {
            let [below, above] = [0, 1].map(|step| self.lengths[place as usize + step]);
            (below + (above - below) * place.fract()).exp()
        };
        if self.step == 0.0 {
            return length_at(0.0);
        }
        let mut stride = (SLIP_RATES - 1) as f64 / 2.0;
        let mut place = stride;
        for _ in 0..SLIP_HALVINGS {
            stride /= 2.0;
            let is_slow = (self.first + self.step * place).exp() * (length_at(place) + height) < speed;
            place += if is_slow { stride } else { -stride };
        }
        length_at(place)
    }
}

/// The speed over its slope, from the speed over the shear rate. They differ where a wall curves, since fluid that goes round
/// as one is not sheared. In 3D the curvature along the flow is not known.
#[inline(always)]
pub fn along_curve<R: Real, const D: usize>(length: R, curvature: R) -> R {
    if D == 2 { length / (length * curvature + 1.0).at_least(0.01) } else { length }
}
