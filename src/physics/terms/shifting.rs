//! Particle shifting (after Sun, Colagrossi, Marrone and Zhang 2017), with smooth ramps in place
//! of thresholds so that rounding cannot set back ends apart.

use crate::physics::algebra::{Real, Vector};
use crate::physics::constants::Constants;
use crate::physics::kernel::{Kernel, Span, TINY_SQUARE, cubic_peak, cubic_shape};
use crate::physics::tuning::{FASTEST_SHIFTING, Tuning};

/// How far a surface particle's normal is felt, in smoothing lengths.
pub const NORMAL_REACH: f64 = 1.75;
/// The fullness over which shifting fades in. The top layer of a flat surface has about 0.67.
pub const SPRAY_FULLNESS: [f64; 2] = [0.5, 0.65];
/// The fullness over which a particle comes to count as free surface.
pub const SURFACE_FULLNESS: [f64; 2] = [0.9, 0.8];

/// With surface tension: the fullness over which a particle comes to count as standing out of the surface, that over
/// which it comes to be drawn back, and how strongly. The kernel hides so small a bump from surface tension itself.
pub const PROUD_FULLNESS: [f64; 2] = [0.66, 0.62];
pub const STRAY_FULLNESS: [f64; 2] = [0.64, 0.5];
pub const RECALL: f64 = 0.3;

/// The fullness below which fluid is loosely packed. The rest is left to disorder.
pub const PACKED_FULLNESS: f64 = 0.995;
/// The fullness above which fluid is packed too tightly, and the rate at which it then swells, as a share of
/// the rate of compaction. Without it, compaction would be a ratchet.
pub const CRAMMED_FULLNESS: f64 = 1.005;
pub const SWELLING: f64 = 5e-4;
/// The share of the support that a free surface empties, over |g_i|.
pub const SURFACE_EMPTINESS: f64 = 0.6;

/// A particle lies in the bulk if its fullness is over the first and |g_i| is under the second.
pub const BULK_FULLNESS: f64 = 0.9;
pub const BULK_LEAN: f64 = 0.04;

/// How full a particle's support is, and which way it is fuller.
#[derive(Clone, Copy)]
pub struct Crowding<R, const D: usize> {
    /// sum V_j W_ij.
    pub fullness: R,
    /// g_i.
    pub gradient: Vector<R, D>,
}

impl<R: Real, const D: usize> Crowding<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        Self { fullness: like.constant(0.0), gradient: Vector::zero(like) }
    }

    /// The neighbour's volume is that at rest, times one more than its `dilation`.
    #[inline(always)]
    pub fn add(&mut self, constants: &Constants, Span { separation, r }: Span<R, D>, volume: R, dilation: R) {
        let (shape, unit) = (cubic_shape(r), cubic_peak(D) / 4.0);
        let weight = dilation.times_plus(volume * unit, volume * unit);
        // At the support's edge its square would be subnormal, which processors are slow to make.
        let square = shape.times_plus(shape, r.constant(TINY_SQUARE));
        let stiffness = 0.2 * (unit / constants.cubic_at_spacing).powi(4);
        let repulsion = (square * square).times_plus(r.constant(stiffness / unit), r.constant(unit.recip()));
        let factor = Kernel::standard(r).slope_over_distance::<D>(r);
        self.fullness = shape.times_plus(weight, self.fullness);
        self.gradient = self.gradient.plus_scaled(separation, repulsion * weight * factor);
    }

    /// The room that a particle of the bulk has among its neighbours, over its volume at rest. The `dilation` takes
    /// density back out of the fullness, so that positions alone decide. It is zero near a surface.
    #[inline(always)]
    pub fn occupancy(self, dilation: R) -> R {
        let (zero, least) = (dilation.constant(0.0), dilation.constant(BULK_FULLNESS));
        let room = least.if_below(self.fullness, (dilation + 1.0) / self.fullness.max(least), zero);
        self.gradient.dot(self.gradient).if_below(dilation.constant(BULK_LEAN * BULK_LEAN), room, zero)
    }

    /// The share of the support that is empty for want of packing.
    #[inline(always)]
    pub fn looseness(self) -> R {
        (self.gradient.length() * -SURFACE_EMPTINESS - self.fullness + PACKED_FULLNESS).at_least(0.0)
    }

    /// The density that fluid gains in place of what it would shed, if it is packed too tightly.
    #[inline(always)]
    pub fn swelling(self) -> R {
        (self.fullness - CRAMMED_FULLNESS).at_least(0.0) * SWELLING
    }

    /// g_i, fading to zero in tips and spray, which shifting would only scatter. Surface tension leaves none, so with it
    /// they are drawn back in, along the normal `outward`.
    #[inline(always)]
    pub fn drive(self, constants: &Constants, outward: Vector<R, D>) -> Vector<R, D> {
        if constants.sealed {
            return self.gradient;
        }
        let drive = self.gradient * self.fullness.ramp(SPRAY_FULLNESS[0], SPRAY_FULLNESS[1]);
        if !constants.has_tense_free_surface() {
            return drive;
        }
        let across = self.gradient.dot(outward) / outward.dot(outward).at_least(0.1);
        let recall = self.fullness.ramp(STRAY_FULLNESS[0], STRAY_FULLNESS[1]) * RECALL + 1.0;
        let smoothing = self.gradient.plus_scaled(outward, -across * recall);
        drive.plus_scaled(smoothing - drive, self.fullness.ramp(PROUD_FULLNESS[0], PROUD_FULLNESS[1]))
    }

    /// g_i for a particle at the free surface, fading to zero inside the fluid.
    #[inline(always)]
    pub fn inward(self, constants: &Constants) -> Vector<R, D> {
        if constants.sealed {
            return Vector::zero(self.fullness);
        }
        self.gradient * self.fullness.ramp(SURFACE_FULLNESS[0], SURFACE_FULLNESS[1])
    }
}

/// The weight of a neighbour's `inward` vector in a particle's surface normal.
#[inline(always)]
pub fn normal_weight<R: Real>(r_square: R) -> R {
    r_square.times_plus(r_square.constant(-NORMAL_REACH.powi(-2)), r_square.constant(1.0)).at_least(0.0)
}

/// The speed that scales a particle's shifting. Tension, the trace of its stress, tears fluid at the
/// pace of sqrt(tension/rho), and a stretched polymer's can far outrun the flow.
#[inline(always)]
pub fn local_speed<R: Real>(constants: &Constants, tuning: &Tuning, tension: R) -> R {
    let tearing = tension.at_least(0.0).sqrt().at_most(FASTEST_SHIFTING * tuning.sound);
    (tearing * constants.shifting).at_least(tuning.shifting_speed)
}

/// The velocity that moves a particle away from crowding, but never out through the surface.
#[inline(always)]
pub fn shift_velocity<R: Real, const D: usize>(
    gradient: Vector<R, D>,
    inward: Vector<R, D>,
    speed: R,
) -> Vector<R, D> {
    let outward = gradient.dot(inward).at_least(0.0) / (inward.dot(inward) + 1e-5);
    let allowed = gradient.plus_scaled(inward, -outward);
    allowed * (speed * -2.0 / (allowed.length() * 4.0).at_least(1.0))
}
