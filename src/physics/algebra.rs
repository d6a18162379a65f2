//! Numbers, vectors and matrices that serve one f64 particle or a SIMD register of them.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A real number, or several in SIMD lanes.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// `value` in every lane. `self` only proves that the processor has such lanes.
    fn constant(self, value: f64) -> Self;
    fn sqrt(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `self * factor + term`.
    fn times_plus(self, factor: Self, term: Self) -> Self;
    /// `then` where `self < bound`, and `otherwise` elsewhere.
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self;
    /// Applies a scalar function lane by lane. Too slow for a pair loop.
    fn map(self, function: impl Fn(f64) -> f64) -> Self;

    #[inline(always)]
    fn inverse(self) -> Self {
        self.constant(1.0) / self
    }

    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        self.max(self.constant(floor))
    }

    #[inline(always)]
    fn at_most(self, ceiling: f64) -> Self {
        self.min(self.constant(ceiling))
    }

    /// 0 at `from`, 1 at `to`, linear between and flat beyond.
    #[inline(always)]
    fn ramp(self, from: f64, to: f64) -> Self {
        ((self - from) * (1.0 / (to - from))).at_least(0.0).at_most(1.0)
    }
}

impl Real for f64 {
    fn constant(self, value: f64) -> Self {
        value
    }
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    fn min(self, other: Self) -> Self {
        f64::min(self, other)
    }
    fn max(self, other: Self) -> Self {
        f64::max(self, other)
    }
    fn times_plus(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }
    fn map(self, function: impl Fn(f64) -> f64) -> Self {
        function(self)
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Vector<R, const D: usize>(pub [R; D]);

/// Indexed `[row][column]`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Matrix<R, const D: usize>(pub [[R; D]; D]);

impl<R: Real, const D: usize> Vector<R, D> {
    #[inline(always)]
    pub fn zero(like: R) -> Self {
        Self([like.constant(0.0); D])
    }

    #[inline(always)]
    pub fn constant(like: R, components: [f64; 3]) -> Self {
        let mut vector = Self::zero(like);
        for a in 0..D {
            vector.0[a] = like.constant(components[a]);
        }
        vector
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> R {
        let mut sum = self.0[0] * other.0[0];
        for a in 1..D {
            sum = self.0[a].times_plus(other.0[a], sum);
        }
        sum
    }

    #[inline(always)]
    pub fn length(self) -> R {
        self.dot(self).sqrt()
    }

    /// Without its part along a unit vector.
    #[inline(always)]
    pub fn rejected_from(self, direction: Self) -> Self {
        self.plus_scaled(direction, -self.dot(direction))
    }

    /// `self + other * factor`.
    #[inline(always)]
    pub fn plus_scaled(mut self, other: Self, factor: R) -> Self {
        for a in 0..D {
            self.0[a] = other.0[a].times_plus(factor, self.0[a]);
        }
        self
    }
}

impl<const D: usize> Vector<f64, D> {
    #[inline]
    pub fn widen(components: &[f32]) -> Self {
        Self(std::array::from_fn(|a| f64::from(components[a])))
    }

    #[inline]
    pub fn from_3d(vector: glam::DVec3) -> Self {
        Self::constant(0.0, vector.to_array())
    }

    #[inline]
    pub fn to_3d(self) -> glam::DVec3 {
        glam::DVec3::from_array(std::array::from_fn(|a| if a < D { self.0[a] } else { 0.0 }))
    }

    #[inline]
    pub fn narrow(self) -> [f32; 3] {
        self.to_3d().as_vec3().to_array()
    }
}

impl<R: Real, const D: usize> Matrix<R, D> {
    #[inline(always)]
    pub fn zero(like: R) -> Self {
        Self([[like.constant(0.0); D]; D])
    }

    #[inline(always)]
    pub fn identity(like: R) -> Self {
        Self::zero(like).plus_diagonal(like.constant(1.0))
    }

    #[inline(always)]
    pub fn plus_diagonal(mut self, value: R) -> Self {
        for a in 0..D {
            self.0[a][a] = self.0[a][a] + value;
        }
        self
    }

    /// `self + left right^T`.
    #[inline(always)]
    pub fn plus_outer(mut self, left: Vector<R, D>, right: Vector<R, D>) -> Self {
        for a in 0..D {
            self.0[a] = Vector(self.0[a]).plus_scaled(right, left.0[a]).0;
        }
        self
    }

    /// The symmetric matrix with this upper triangle. Sums below the diagonal become dead code.
    #[inline(always)]
    pub fn mirrored(mut self) -> Self {
        for a in 0..D {
            for b in 0..a {
                self.0[a][b] = self.0[b][a];
            }
        }
        self
    }

    #[inline(always)]
    pub fn transposed(self) -> Self {
        let mut result = self;
        for a in 0..D {
            for b in 0..D {
                result.0[a][b] = self.0[b][a];
            }
        }
        result
    }

    #[inline(always)]
    pub fn plus_transpose(self) -> Self {
        self + self.transposed()
    }

    #[inline(always)]
    pub fn trace(self) -> R {
        let mut sum = self.0[0][0];
        for a in 1..D {
            sum = sum + self.0[a][a];
        }
        sum
    }

    /// The double contraction `A : B`.
    #[inline(always)]
    pub fn contract(self, other: Self) -> R {
        let mut sum = Vector(self.0[0]).dot(Vector(other.0[0]));
        for a in 1..D {
            sum = sum + Vector(self.0[a]).dot(Vector(other.0[a]));
        }
        sum
    }

    #[inline(always)]
    pub fn apply(self, vector: Vector<R, D>) -> Vector<R, D> {
        let mut result = vector;
        for a in 0..D {
            result.0[a] = Vector(self.0[a]).dot(vector);
        }
        result
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let columns = other.transposed();
        let mut result = self;
        for a in 0..D {
            result.0[a] = columns.apply(Vector(self.0[a])).0;
        }
        result
    }

    /// The adjugate and the determinant, whose ratio is the inverse.
    #[inline(always)]
    pub fn adjugate(self) -> (Self, R) {
        let m = self.0;
        let mut adjugate = self;
        if D == 2 {
            adjugate.0[0][0] = m[1][1];
            adjugate.0[0][1] = -m[0][1];
            adjugate.0[1][0] = -m[1][0];
            adjugate.0[1][1] = m[0][0];
        } else {
            for a in 0..D {
                for b in 0..D {
                    let (a1, a2, b1, b2) = ((a + 1) % D, (a + 2) % D, (b + 1) % D, (b + 2) % D);
                    adjugate.0[b][a] = m[a1][b1] * m[a2][b2] - m[a1][b2] * m[a2][b1];
                }
            }
        }
        (adjugate, Vector(m[0]).dot(Vector(adjugate.transposed().0[0])))
    }

    /// The top left corner, or the matrix padded with zeros.
    #[inline(always)]
    pub fn resized<const E: usize>(self) -> Matrix<R, E> {
        let mut result = Matrix::zero(self.0[0][0]);
        for a in 0..D.min(E) {
            for b in 0..D.min(E) {
                result.0[a][b] = self.0[a][b];
            }
        }
        result
    }
}

impl<R: Real> Matrix<R, 3> {
    /// From VTK's order: xx, yy, zz, xy, yz, xz.
    #[inline(always)]
    pub fn from_symmetric([xx, yy, zz, xy, yz, xz]: [R; 6]) -> Self {
        Self([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
    }

    #[inline(always)]
    pub fn to_symmetric(self) -> [R; 6] {
        let m = self.0;
        [m[0][0], m[1][1], m[2][2], m[0][1], m[1][2], m[0][2]]
    }
}

macro_rules! elementwise {
    ($operator:ident, $method:ident, $vector:ty, $matrix:ty, |$other:ident, $a:ident| $of_vector:expr, $of_matrix:expr) => {
        impl<R: Real, const D: usize> $operator<$vector> for Vector<R, D> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, $other: $vector) -> Self {
                for $a in 0..D {
                    self.0[$a] = self.0[$a].$method($of_vector);
                }
                self
            }
        }

        impl<R: Real, const D: usize> $operator<$matrix> for Matrix<R, D> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, $other: $matrix) -> Self {
                for $a in 0..D {
                    self.0[$a] = Vector(self.0[$a]).$method($of_matrix).0;
                }
                self
            }
        }
    };
}

elementwise!(Add, add, Vector<R, D>, Matrix<R, D>, |other, a| other.0[a], Vector(other.0[a]));
elementwise!(Sub, sub, Vector<R, D>, Matrix<R, D>, |other, a| other.0[a], Vector(other.0[a]));
elementwise!(Mul, mul, R, R, |factor, a| factor, factor);
