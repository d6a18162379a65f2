//! Linear moving least squares (Colagrossi and Landrini 2003), for density and for probes.

use super::algebra::{Matrix, Real, Vector};
use super::kernel::cubic;

/// The weighted moments of one field around a point.
#[derive(Clone, Copy)]
pub struct Fit<R, const D: usize> {
    /// sum V_j W_ij.
    pub weight: R,
    offset: Vector<R, D>,
    spread: Matrix<R, D>,
    value: R,
    trend: Vector<R, D>,
}

impl<R: Real, const D: usize> Fit<R, D> {
    #[inline(always)]
    pub fn new(like: R) -> Self {
        let (zero, nothing) = (like.constant(0.0), Vector::zero(like));
        Self { weight: zero, offset: nothing, spread: Matrix::zero(like), value: zero, trend: nothing }
    }

    #[inline(always)]
    pub fn add(&mut self, separation: Vector<R, D>, volume: R, value: R) {
        let weight = cubic::<R, D>(separation.length()).0 * volume;
        let weighted = separation * weight;
        self.weight = self.weight + weight;
        self.offset = self.offset + weighted;
        self.spread = self.spread.plus_outer(separation, weighted);
        self.value = value.times_plus(weight, self.value);
        self.trend = self.trend.plus_scaled(weighted, value);
    }

    /// The field and its gradient at the point. Where the neighbours are too nearly in line to fix
    /// a gradient, the fit fades to their weighted mean.
    #[inline(always)]
    pub fn solve(&self) -> (R, Vector<R, D>) {
        let inverse = self.weight.at_least(1e-20).inverse();
        let (centre, mean) = (self.offset * inverse, self.value * inverse);
        let covariance = (self.spread.mirrored() * inverse).plus_outer(centre, centre * -mean.constant(1.0));
        let (adjugate, determinant) = covariance.adjugate();
        // A full support has a variance of 0.3 along each axis.
        let least = 0.002 * 0.3f64.powi(D as i32);
        let trust = determinant.ramp(least, 3.0 * least) / determinant.at_least(least);
        let gradient = adjugate.apply((centre * mean).plus_scaled(self.trend, -inverse)) * trust;
        (mean + gradient.dot(centre), gradient)
    }
}
