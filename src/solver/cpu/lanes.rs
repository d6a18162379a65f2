//! A SIMD register of f32 as a `Real`, with one particle in each lane.

use crate::physics::algebra::Real;
use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Particles in a pack: the most lanes that any processor has.
pub const PACK: usize = 16;

/// One field of a pack's particles. It fills a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Column<T = f32>(pub [T; PACK]);

// SAFETY: sixteen f32 fill the 64 bytes, so there is no padding.
unsafe impl Pod for Column {}
// SAFETY: zero is a valid f32.
unsafe impl Zeroable for Column {}

impl Column {
    pub const ZERO: Self = Self([0.0; PACK]);
}

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd>(pub S::f32s);

impl<S: Simd> Lanes<S> {
    pub const COUNT: usize = S::f32s::LEN;

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(S::f32s::splat(simd, value))
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f32]) -> Self {
        Self(S::f32s::from_slice(simd, values))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f32]) {
        self.0.store_slice(values);
    }

    /// Transposes one vector for each lane into one register for each of its first `D` components.
    #[inline(always)]
    pub fn gather<const D: usize>(simd: S, vector: impl Fn(usize) -> [f32; 3]) -> [Self; D] {
        let mut registers = [Self::splat(simd, 0.0); D];
        for lane in 0..Self::COUNT {
            for (register, value) in registers.iter_mut().zip(vector(lane)) {
                register.0.as_mut_slice()[lane] = value;
            }
        }
        registers
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f64 {
        self.0.as_slice()[lane].into()
    }

    /// False if any lane is NaN.
    #[inline(always)]
    pub fn all_below(self, bound: f64) -> bool {
        self.0.simd_lt(bound as f32).all_true()
    }

    #[inline(always)]
    pub fn all_equal(self, value: f32) -> bool {
        self.0.simd_eq(value).all_true()
    }

    /// The sum of the first `count` lanes, each rounded towards zero.
    #[inline(always)]
    pub fn whole_sum(self, count: usize) -> i32 {
        let whole: S::i32s = self.0.to_int();
        whole.as_slice().iter().take(count).sum()
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.0.reduce_max().into()
    }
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
