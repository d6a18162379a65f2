//! How full a particle's support is, and which way it is fuller. Every term that treats a free surface apart reads that.
//!
//! ```text
//! fullness = sum V_j W        g_i = sum V_j (1 + 0.2 (W / W(spacing))^4) grad W
//! ```
//!
//! W is the standard cubic. The second sum is that of Sun, Colagrossi, Marrone and Zhang 2017.

use super::mixture;
use super::pairs::{FluidPair, Loop, Sum, WallPair};
use super::response::Response;
use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::declare::parameters;
use crate::physics::kernel::{Kernel, Span, TINY_SQUARE, cubic_peak, cubic_shape};
use crate::physics::nearness::{BEYOND, LOPSIDED, nearness};

parameters! {
    /// How much more a neighbour of another fluid counts in g_i, so that shifting keeps fluids from mingling.
    pub const SEGREGATION: f64 = 0.05;
}

#[derive(Clone, Copy)]
pub struct Crowding<R, const D: usize> {
    fullness: R,
    gradient: Vector<R, D>,
}

impl<R: Real, const D: usize> Crowding<R, D> {
    /// The neighbour's volume is that at rest, times one more than its `dilation`.
    #[inline(always)]
    fn add(&mut self, constants: &Constants, Span { separation, r }: Span<R, D>, volume: R, dilation: R) {
        let (shape, unit) = (cubic_shape(r), cubic_peak(D) / 4.0);
        let weight = dilation.times_plus(volume * unit, volume * unit);
        // At the support's edge its square would be subnormal, which processors are slow to make.
        let square = shape.times_plus(shape, r.constant(TINY_SQUARE));
        let stiffness = 0.2 * (unit / constants.facts.cubic_at_spacing).powi(4);
        let repulsion = (square * square).times_plus(r.constant(stiffness / unit), r.constant(unit.recip()));
        let factor = Kernel::standard(r).slope_over_distance::<D>(r);
        self.fullness = shape.times_plus(weight, self.fullness);
        self.gradient = self.gradient.plus_scaled(separation, repulsion * weight * factor);
    }
}

impl<R: Real, const D: usize> Sum<R, D> for Crowding<R, D> {
    const FLUID: Loop = Loop::First;
    const WALLS: bool = true;

    #[inline(always)]
    fn new(like: R) -> Self {
        Self { fullness: like.constant(0.0), gradient: Vector::zero(like) }
    }

    #[inline(always)]
    fn is_on(constants: &Constants) -> bool {
        constants.shifts()
    }

    #[inline(always)]
    fn add_fluid(&mut self, pair: &FluidPair<R, D>) {
        if pair.is_foreign() {
            self.gradient =
                self.gradient.plus_scaled(mixture::filling(pair).1, pair.factor.constant(SEGREGATION));
        }
        self.add(pair.constants, pair.span, pair.resting_volume(), pair.j.dilation);
    }

    #[inline(always)]
    fn add_wall(&mut self, pair: &WallPair<R, D>) {
        self.add(pair.constants, pair.span, pair.volume(), pair.factor.constant(0.0));
    }
}

/// Without shifting the sums are zero, so every particle counts as near a surface.
#[inline(always)]
pub fn measure<R: Real, const D: usize>(response: &mut Response<R, D>, sums: &Crowding<R, D>) {
    (response.fullness, response.crowding) = (sums.fullness, sums.gradient);
    response.near_surface = nearness(-sums.fullness + 1.0);
}

/// Finds the normal of a particle at a free surface, and the occupancy of one in the bulk.
#[inline(always)]
pub fn classify<R: Real, const D: usize>(response: &mut Response<R, D>) {
    let (constants, dilation) = (response.constants, response.own.dilation);
    let (fullness, gradient) = (response.fullness, response.crowding);
    if !constants.shifts() {
        return;
    }
    if !constants.facts.sealed {
        let inward = gradient * response.near_surface;
        response.stressed.inward = response.buffered.along_face(constants, inward);
        if constants.drains_tension() {
            // A drop's surface leaves at a slant, which only n still shows.
            let (sideways, outward) = (response.stressed.inward, response.next.outward);
            let turned = outward * (-sideways.length() / outward.length().at_least(1e-6));
            response.stressed.inward =
                sideways.plus_scaled(turned - sideways, response.buffered.holds_pressure);
        }
    }
    // The dilation takes density back out of the fullness, so that positions alone decide.
    let (zero, least) = (dilation.constant(0.0), dilation.constant(1.0 - BEYOND[1]));
    let room = least.if_below(fullness, (dilation + 1.0) / fullness.max(least), zero);
    response.occupancy = gradient.dot(gradient).if_below(dilation.constant(LOPSIDED * LOPSIDED), room, zero);
}
