//! A SIMD register of f32 as a `Real`, with one particle in each lane.

use crate::physics::algebra::{Matrix, Real, Vector};
use fearless_simd::prelude::*;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The most lanes that any processor has.
pub const MOST_LANES: usize = 16;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub S::f32s);

impl<S: Simd> Lanes<S> {
    pub const COUNT: usize = S::f32s::LEN;

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(S::f32s::splat(simd, value))
    }

    #[inline(always)]
    pub fn splat_vector<const D: usize>(simd: S, values: &[f32; D]) -> Vector<Self, D> {
        let mut vector = Vector::zero(Self::splat(simd, 0.0));
        for a in 0..D {
            vector.0[a] = Self::splat(simd, values[a]);
        }
        vector
    }

    #[inline(always)]
    pub fn splat_matrix<const D: usize>(simd: S, values: &[[f32; D]; D]) -> Matrix<Self, D> {
        let mut matrix = Matrix::zero(Self::splat(simd, 0.0));
        for a in 0..D {
            matrix.0[a] = Self::splat_vector(simd, &values[a]).0;
        }
        matrix
    }

    /// Transposes one record for each lane into one register for each field.
    #[inline(always)]
    pub fn gather<const N: usize>(simd: S, record: impl Fn(usize) -> [f32; N]) -> [Self; N] {
        let mut fields = [[0.0; MOST_LANES]; N];
        for lane in 0..Self::COUNT {
            let values = record(lane);
            for field in 0..N {
                fields[field][lane] = values[field];
            }
        }
        let mut registers = [Self::splat(simd, 0.0); N];
        for field in 0..N {
            registers[field] = Self(S::f32s::from_slice(simd, &fields[field][..Self::COUNT]));
        }
        registers
    }

    #[inline(always)]
    pub fn gather_matrix<const D: usize>(simd: S, row: impl Fn(usize, usize) -> [f32; D]) -> Matrix<Self, D> {
        let mut matrix = Matrix::zero(Self::splat(simd, 0.0));
        for a in 0..D {
            matrix.0[a] = Self::gather(simd, |lane| row(lane, a));
        }
        matrix
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f32 {
        self.0.as_slice()[lane]
    }
}

/// One lane of each register, padded with zeros or cut to `M` values.
#[inline(always)]
pub fn lane_of<S: Simd, const N: usize, const M: usize>(registers: &[Lanes<S>; N], lane: usize) -> [f32; M] {
    let mut values = [0.0; M];
    for field in 0..N.min(M) {
        values[field] = registers[field].lane(lane);
    }
    values
}

#[inline(always)]
pub fn lane_of_matrix<S: Simd, const D: usize, const M: usize>(
    matrix: &Matrix<Lanes<S>, D>,
    lane: usize,
) -> [[f32; M]; M] {
    let mut rows = [[0.0; M]; M];
    for a in 0..D {
        rows[a] = lane_of(&matrix.0[a], lane);
    }
    rows
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $operator<f64> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other as f32))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Real for Lanes<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.0.token(), value as f32)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.simd_lt(bound.0).select(then.0, otherwise.0))
    }
    #[inline(always)]
    fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for value in self.0.as_mut_slice() {
            *value = function(f64::from(*value)) as f32;
        }
        self
    }
}
