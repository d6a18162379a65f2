//! Between a pack's columns and SIMD registers.

use super::lanes::{Column, Lanes, PACK};
use crate::physics::algebra::{Matrix, Vector};
use fearless_simd::prelude::*;

/// How a register is filled from a column.
pub trait Reader<S: Simd>: Copy {
    fn read(self, column: &Column) -> Lanes<S>;

    #[inline(always)]
    fn vector<const D: usize>(self, columns: &[Column; D]) -> Vector<Lanes<S>, D> {
        let mut vector = Vector::zero(self.read(&columns[0]));
        for a in 0..D {
            vector.0[a] = self.read(&columns[a]);
        }
        vector
    }

    #[inline(always)]
    fn matrix<const D: usize>(self, columns: &[[Column; D]; D]) -> Matrix<Lanes<S>, D> {
        let mut matrix = Matrix::zero(self.read(&columns[0][0]));
        for a in 0..D {
            matrix.0[a] = self.vector(&columns[a]).0;
        }
        matrix
    }
}

/// One register's worth of a pack's particles: all sixteen with AVX-512, and fewer otherwise.
#[derive(Clone, Copy)]
pub struct Block<S: Simd> {
    pub simd: S,
    /// The pack's lane at which the block starts.
    pub first: usize,
    /// A bit for each lane that is a ghost, or of another fluid than the one being worked on. Writing leaves those as they are.
    pub foreign: u64,
}

/// One particle of a pack, shown to every lane.
#[derive(Clone, Copy)]
pub struct Neighbour<S: Simd> {
    pub simd: S,
    pub lane: usize,
}

impl<S: Simd> Reader<S> for Block<S> {
    #[inline(always)]
    fn read(self, column: &Column) -> Lanes<S> {
        Lanes::load(self.simd, &column.0[self.lanes()])
    }
}

impl<S: Simd> Reader<S> for Neighbour<S> {
    #[inline(always)]
    fn read(self, column: &Column) -> Lanes<S> {
        Lanes::splat(self.simd, column.0[self.lane])
    }
}

impl<S: Simd> Block<S> {
    /// The blocks that make up a pack.
    #[inline(always)]
    pub fn all(simd: S) -> impl Iterator<Item = Self> {
        (0..PACK / Lanes::<S>::COUNT).map(move |index| Self {
            simd,
            first: index * Lanes::<S>::COUNT,
            foreign: 0,
        })
    }

    /// The block of this number, and the number of its pack.
    #[inline(always)]
    pub fn numbered(simd: S, number: usize) -> (usize, Self) {
        let slot = number * Lanes::<S>::COUNT;
        (slot / PACK, Self { simd, first: slot % PACK, foreign: 0 })
    }

    #[inline(always)]
    pub fn lanes(self) -> std::ops::Range<usize> {
        self.first..self.first + Lanes::<S>::COUNT
    }

    /// Its own bits, of those for a whole pack.
    #[inline(always)]
    pub fn among(self, pack: u16) -> u64 {
        u64::from(pack) >> self.first & ((1 << Lanes::<S>::COUNT) - 1)
    }

    /// With `instead` in its foreign lanes.
    #[inline(always)]
    pub fn own(self, values: Lanes<S>, instead: Lanes<S>) -> Lanes<S> {
        if self.foreign == 0 {
            values
        } else {
            Lanes(S::mask32s::from_bitmask(self.simd, self.foreign).select(instead.0, values.0))
        }
    }

    #[inline(always)]
    pub fn write(self, column: &mut Column, values: Lanes<S>) {
        self.own(values, self.read(column)).store(&mut column.0[self.lanes()]);
    }

    #[inline(always)]
    pub fn write_vector<const D: usize>(self, columns: &mut [Column; D], vector: Vector<Lanes<S>, D>) {
        for a in 0..D {
            self.write(&mut columns[a], vector.0[a]);
        }
    }

    #[inline(always)]
    pub fn write_matrix<const D: usize>(self, columns: &mut [[Column; D]; D], matrix: Matrix<Lanes<S>, D>) {
        for a in 0..D {
            self.write_vector(&mut columns[a], Vector(matrix.0[a]));
        }
    }
}
