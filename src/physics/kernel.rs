//! The cubic B-spline over the knots {-b, -a, 0, a, b} (Bhattacharya et al. 2023, section 5.1).

use super::algebra::{Real, Vector};
use super::constants::{Constants, Knots, SUPPORT};
use super::declare::parameters;
use std::f64::consts::PI;

parameters! {
    /// Keeps 1/r finite for a particle paired with itself, whose terms then vanish.
    pub const TINY_SQUARE: f64 = 1e-12;
    /// The largest a that goes with b = 2.
    pub const LARGEST_UNCUT_KNOT: f64 = 1.95;
    /// a/b for a kernel whose outer knot has left the support.
    pub const CUT_KNOT_RATIO: f64 = 0.95;
    pub const CUT_RIM: f64 = 0.01;
}

#[derive(Clone, Copy)]
pub struct Kernel<R> {
    pub a: R,
    pub b: R,
    /// Whether b may exceed the support.
    pub cut: bool,
}

/// From one particle to another.
#[derive(Clone, Copy)]
pub struct Span<R, const D: usize> {
    pub separation: Vector<R, D>,
    /// The length, which is never quite zero.
    pub r: R,
}

/// Two particles as a kernel sees them.
#[derive(Clone, Copy)]
pub struct Pair<R, const D: usize> {
    pub separation: Vector<R, D>,
    pub r: R,
    /// W'(r)/r.
    pub factor: R,
}

/// The squared length of a separation, which is never quite zero.
#[inline(always)]
pub fn squared<R: Real, const D: usize>(separation: Vector<R, D>) -> R {
    let mut square = separation.0[0].constant(TINY_SQUARE);
    for component in separation.0 {
        square = component.times_plus(component, square);
    }
    square
}

impl<R: Real, const D: usize> Span<R, D> {
    #[inline(always)]
    pub fn new(separation: Vector<R, D>) -> Self {
        Self { separation, r: squared(separation).sqrt() }
    }

    /// Half a step back, where velocities belong. `approach` is v_j - v_i. It has no weight unless the pair is
    /// within the support now too, which is what the neighbour search finds.
    #[inline(always)]
    pub fn midway(separation: Vector<R, D>, approach: Vector<R, D>, half_dt: R) -> Self {
        let (span, support) =
            (Self::new(separation.plus_scaled(approach, half_dt)), half_dt.constant(SUPPORT));
        Self { r: separation.dot(separation).if_below(support * support, span.r, support), ..span }
    }
}

/// The knot b that goes with a, so that a particle need only store a.
#[inline(always)]
pub fn outer_knot<R: Real>(a: R) -> R {
    a.constant(LARGEST_UNCUT_KNOT + 1e-4).if_below(a, a * (1.0 / CUT_KNOT_RATIO), a.constant(SUPPORT))
}

impl<R: Real> Kernel<R> {
    /// A particle's own kernel.
    #[inline(always)]
    pub fn own(constants: &Constants, a: R) -> Self {
        let cut = constants.options.knots == Knots::AbAdaptive;
        let b = if cut { outer_knot(a) } else { a.constant(SUPPORT) };
        Self { a, b, cut }
    }

    /// The kernel through which particle i sees the fluid particle j.
    #[inline(always)]
    pub fn of_pair(constants: &Constants, a_i: R, a_j: R) -> Self {
        let own = Self::own(constants, a_i);
        if !constants.options.average_knots {
            return own;
        }
        let b = if own.cut { (own.b + outer_knot(a_j)) * 0.5 } else { own.b };
        Self { a: (a_i + a_j) * 0.5, b, cut: own.cut }
    }

    /// The fixed cubic spline.
    #[inline(always)]
    pub fn standard(like: R) -> Self {
        Self { a: like.constant(1.0), b: like.constant(SUPPORT), cut: false }
    }

    #[inline(always)]
    pub fn pair<const D: usize>(self, Span { separation, r }: Span<R, D>) -> Pair<R, D> {
        Pair { separation, r, factor: self.tapered(self.slope_over_distance::<D>(r), r) }
    }

    /// For a span from `Span::midway`, with the same `approach` and `half_dt`.
    #[inline(always)]
    pub fn pair_midway<const D: usize>(
        self,
        Span { separation, r }: Span<R, D>,
        approach: Vector<R, D>,
        half_dt: R,
    ) -> Pair<R, D> {
        let now = separation.plus_scaled(approach, -half_dt).length();
        Pair { separation, r, factor: self.tapered(self.slope_over_distance::<D>(r), r.max(now)) }
    }

    /// A cut kernel's gradient would jump at the support's edge, where rounding would then decide
    /// whether a pair has its full weight or none. It fades over a thin rim instead.
    #[inline(always)]
    fn tapered(self, factor: R, r: R) -> R {
        if self.cut { factor * r.ramp(SUPPORT, SUPPORT - CUT_RIM) } else { factor }
    }

    /// W'(r)/r, which times the separation is the gradient. It is zero beyond the support.
    #[inline(always)]
    pub fn slope_over_distance<const D: usize>(self, r: R) -> R {
        let Self { a, b, .. } = self;
        let inner = (a + b).times_plus(r, a * b * -2.0);
        let far = (b - r).at_least(0.0);
        // One division serves both pieces.
        let norm = self.norm::<D>();
        let scale = r.if_below(a, a * a * norm, (a - b) * norm * r);
        let factor = r.if_below(a, inner, far * far) / scale;
        if self.cut { r.if_below(r.constant(SUPPORT), factor, r.constant(0.0)) } else { factor }
    }

    /// The integral of W - W(2h) over the support, before W is normalised. Subtracting W(2h)
    /// keeps the gradient of a cut kernel consistent.
    #[inline(always)]
    fn norm<const D: usize>(self) -> R {
        let Self { a, b, .. } = self;
        if self.cut || D == 1 {
            return self.cut_norm::<D>();
        }
        if D == 2 {
            a.times_plus(a + b, b * b) * (4.0 * PI / 30.0)
        } else {
            a.times_plus(a, b * b) * (a + b) * (4.0 * PI / 45.0)
        }
    }

    /// By parts, the norm is the integral of -W' times the volume of a ball of radius r.
    #[inline(always)]
    fn cut_norm<const D: usize>(self) -> R {
        let Self { a, b, .. } = self;
        let d = D as f64;
        let joint = a.at_most(SUPPORT);
        let mut joint_power = joint;
        for _ in 1..D {
            joint_power = joint_power * joint;
        }
        let share = joint / a.at_least(1e-6);
        let inner =
            joint_power * share * share * (a * b * (2.0 / (d + 2.0)) - (a + b) * joint * (1.0 / (d + 3.0)));
        // Three-point Gauss-Legendre is exact for the outer piece, and loses no digits as a nears b.
        let half = (-joint + SUPPORT) * 0.5;
        let mut outer = a.constant(0.0);
        for (node, weight) in [(0.225403330758517, 5.0), (1.0, 8.0), (1.774596669241483, 5.0)] {
            let r = joint + half * node;
            let mut term = (b - r) * (b - r) * (weight / 9.0);
            for _ in 0..D {
                term = term * r;
            }
            outer = outer + term;
        }
        (inner + outer * half / (b - a)) * [2.0, PI, 4.0 * PI / 3.0][D - 1]
    }
}

/// The fixed cubic's value at the origin.
pub const fn cubic_peak(dimensions: usize) -> f64 {
    [2.0 / 3.0, 10.0 / (7.0 * PI), 1.0 / PI][dimensions - 1]
}

/// The fixed cubic over a quarter of its peak, for a pair loop that has other factors to fold that into.
#[inline(always)]
pub fn cubic_shape<R: Real>(r: R) -> R {
    let (far, inner) =
        ((r.constant(SUPPORT) - r).at_least(0.0), r.times_plus(r.constant(3.0), r.constant(-6.0)));
    r.if_below(r.constant(1.0), (r * r).times_plus(inner, r.constant(4.0)), far * far * far)
}

/// The value and slope of the fixed cubic spline (a = 1, b = 2), which weights every average.
#[inline(always)]
pub fn cubic<R: Real, const D: usize>(r: R) -> (R, R) {
    let scale = cubic_peak(D);
    let far = (-r + 2.0).at_least(0.0);
    let near = (-r + 1.0).at_least(0.0);
    let (far_square, near_square) = (far * far * (0.25 * scale), near * near * scale);
    (far_square * far - near_square * near, (near_square - far_square) * 3.0)
}
