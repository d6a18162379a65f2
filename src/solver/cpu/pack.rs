//! Particles in cell order, sixteen to a pack, with a column for each field.
//!
//! A sweep loads its own particles as whole columns, and finds all of a neighbour's fields at fixed
//! offsets from one address. Spare lanes of the last pack repeat the last particle.

use super::block::Reader;
use super::lanes::{Column, Lanes, PACK};
use crate::physics::algebra::{Matrix, Vector};
use crate::physics::ring::Ring;
use crate::physics::terms::{Moving, MovingPack, Stressed, StressedPack};
use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;
use std::array::from_fn;

pub type Positions<const D: usize> = [Column<i32>; D];

/// What the first sweep reads of a neighbour.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct MotionPack<const D: usize> {
    pub position: Positions<D>,
    /// The position within its page; see `Points`.
    pub paged: [Column; D],
    pub velocity: [Column; D],
    pub read: MovingPack<Column, D>,
}

/// What the first sweep leaves for neighbours to read in the second.
pub type StressPack<const D: usize> = StressedPack<Column, D>;

/// What the next kick and drift will apply.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PushPack<const D: usize> {
    pub acceleration: [Column; D],
    pub shift: [Column; D],
}

macro_rules! plain_columns {
    ($($pack:ident),*) => {$(
        // SAFETY: it is `repr(C)`, and holds only columns of 32-bit numbers, which leave no padding.
        unsafe impl<const D: usize> Pod for $pack<D> {}
        // SAFETY: zero is a valid value of each of its numbers.
        unsafe impl<const D: usize> Zeroable for $pack<D> {}
    )*};
}
plain_columns!(MotionPack, StressPack, PushPack);

/// The pack that holds a slot, and the slot's lane in it.
#[inline(always)]
pub fn locate<T>(packs: &[T], slot: usize) -> (&T, usize) {
    (&packs[slot / PACK], slot % PACK)
}

/// Starts a pack on its way to the cache. Processors do not foresee a sweep's
/// reads, which hop between rows of cells and between columns.
#[inline(always)]
pub fn prefetch<T>(packs: &[T], number: usize) {
    let width = size_of::<T>() / size_of::<Column>();
    prefetch_columns(packs.as_ptr().cast(), width, number);
}

/// The same for packs of `width` columns.
#[inline(always)]
pub fn prefetch_columns(columns: *const Column, width: usize, number: usize) {
    for column in 0..width {
        let _address = columns.wrapping_add(number * width + column);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is harmless.
        unsafe {
            std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0);
        }
    }
}

/// One lane of each column, padded with zeros or cut to `M` values.
#[inline(always)]
pub fn lane_of<T: Copy + Default, const N: usize, const M: usize>(
    columns: &[Column<T>; N],
    lane: usize,
) -> [T; M] {
    from_fn(|field| if field < N { columns[field].0[lane] } else { T::default() })
}

/// Sets one lane of each column from the first `N` values.
#[inline(always)]
pub fn set_lane<T: Copy, const N: usize>(columns: &mut [Column<T>; N], lane: usize, values: &[T]) {
    for field in 0..N {
        columns[field].0[lane] = values[field];
    }
}

/// Columns from one record for each lane.
pub fn columns<T: Copy, const N: usize, const M: usize>(record: impl Fn(usize) -> [T; M]) -> [Column<T>; N] {
    from_fn(|field| Column(from_fn(|lane| record(lane)[field])))
}

/// The number in each lane, given those of a pack's particles.
pub fn packed_ids(ids: &[u32]) -> [usize; PACK] {
    from_fn(|lane| ids[lane.min(ids.len() - 1)] as usize)
}

impl<const D: usize> PushPack<D> {
    pub const BLANK: Self = Self { acceleration: [Column::ZERO; D], shift: [Column::ZERO; D] };
}

impl<const D: usize> MotionPack<D> {
    /// Its optional members are left to `Extras::complete`.
    #[inline(always)]
    pub fn moving<S: Simd>(&self, from: impl Reader<S>) -> Moving<Lanes<S>, D> {
        let velocity = from.vector(&self.velocity);
        Moving::blank(velocity, Ring::none(velocity.0[0])).with_packed(
            &self.read,
            #[inline(always)]
            |column| from.read(column),
        )
    }
}

impl<const D: usize> StressPack<D> {
    /// With the standard cubic's knot, so that a spare lane does not slow its pack.
    pub fn blank() -> Self {
        Self { knot: Column([1.0; PACK]), ..Zeroable::zeroed() }
    }

    /// Without its optional members or its ring.
    #[inline(always)]
    pub fn stressed<S: Simd>(&self, motion: &MotionPack<D>, from: impl Reader<S>) -> Stressed<Lanes<S>, D> {
        let velocity = from.vector(&motion.velocity);
        Stressed::blank(velocity, Ring::none(velocity.0[0])).with_packed(
            self,
            #[inline(always)]
            |column| from.read(column),
        )
    }

    pub fn widen(&self, motion: &MotionPack<D>, lane: usize) -> Stressed<f64, D> {
        Stressed::blank(widen_vector(&motion.velocity, lane), Ring::none(0.0))
            .with_packed(self, |column| column.0[lane].into())
    }
}

pub fn widen_vector<const D: usize>(columns: &[Column; D], lane: usize) -> Vector<f64, D> {
    Vector(from_fn(|a| columns[a].0[lane].into()))
}

pub fn widen_matrix<const D: usize>(columns: &[[Column; D]; D], lane: usize) -> Matrix<f64, D> {
    Matrix(from_fn(|a| widen_vector(&columns[a], lane).0))
}
