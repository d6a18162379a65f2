//! Particles in cell order, sixteen to a pack, with a column for each field.
//!
//! A sweep loads its own particles as whole columns, and finds all of a neighbour's fields at fixed
//! offsets from one address. Spare lanes of the last pack repeat the last particle.

use super::block::Reader;
use super::lanes::{Column, Lanes, PACK};
use crate::physics::algebra::{Matrix, Real, Vector};
use crate::physics::kinematics::Moving;
use crate::physics::momentum::Stressed;
use crate::physics::terms::axisymmetry::Ring;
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
    pub dilation: Column,
    pub knot: Column,
}

/// What the first sweep leaves for neighbours to read in the second.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct StressPack<const D: usize> {
    pub stress: [[Column; D]; D],
    pub excess: Column,
    pub slope: [Column; D],
    pub half_sound_speed: Column,
    pub knot: Column,
    pub viscosity: Column,
    pub inward: [Column; D],
}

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
    #[inline(always)]
    pub fn moving<S: Simd>(&self, from: impl Reader<S>) -> Moving<Lanes<S>, D> {
        Moving {
            velocity: from.vector(&self.velocity),
            dilation: from.read(&self.dilation),
            knot: from.read(&self.knot),
            outward: Vector::zero(from.read(&self.knot)),
            joint_outward: Vector::zero(from.read(&self.knot)),
            ring: Ring::none(from.read(&self.knot)),
        }
    }
}

impl<const D: usize> StressPack<D> {
    pub const BLANK: Self = Self {
        stress: [[Column::ZERO; D]; D],
        excess: Column::ZERO,
        slope: [Column::ZERO; D],
        half_sound_speed: Column([1.0; PACK]),
        knot: Column([1.0; PACK]),
        viscosity: Column::ZERO,
        inward: [Column::ZERO; D],
    };

    #[inline(always)]
    pub fn stressed<S: Simd>(&self, motion: &MotionPack<D>, from: impl Reader<S>) -> Stressed<Lanes<S>, D> {
        Stressed {
            velocity: from.vector(&motion.velocity),
            stress: from.matrix(&self.stress),
            excess: from.read(&self.excess),
            slope: from.vector(&self.slope),
            half_sound_speed: from.read(&self.half_sound_speed),
            knot: from.read(&self.knot),
            viscosity: from.read(&self.viscosity),
            inward: from.vector(&self.inward),
            hoop: from.read(&self.knot).constant(0.0),
            ring: Ring::none(from.read(&self.knot)),
        }
    }

    pub fn widen(&self, motion: &MotionPack<D>, lane: usize) -> Stressed<f64, D> {
        Stressed {
            velocity: widen_vector(&motion.velocity, lane),
            stress: widen_matrix(&self.stress, lane),
            excess: self.excess.0[lane].into(),
            slope: widen_vector(&self.slope, lane),
            half_sound_speed: self.half_sound_speed.0[lane].into(),
            knot: self.knot.0[lane].into(),
            viscosity: self.viscosity.0[lane].into(),
            inward: widen_vector(&self.inward, lane),
            hoop: 0.0,
            ring: Ring::none(0.0),
        }
    }
}

pub fn widen_vector<const D: usize>(columns: &[Column; D], lane: usize) -> Vector<f64, D> {
    Vector(from_fn(|a| columns[a].0[lane].into()))
}

pub fn widen_matrix<const D: usize>(columns: &[[Column; D]; D], lane: usize) -> Matrix<f64, D> {
    Matrix(from_fn(|a| widen_vector(&columns[a], lane).0))
}
