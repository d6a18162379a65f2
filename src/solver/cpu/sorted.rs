//! Particles in cell order, packed as the sweeps read them.

use super::block::Located;
use super::lanes::Lanes;
use crate::physics::algebra::{Matrix, Vector};
use crate::physics::kinematics::Moving;
use crate::physics::momentum::Stressed;
use crate::physics::wall::Wall;
use crate::solver::model::PlacedWall;
use crate::solver::state::{Material, Motion};
use fearless_simd::Simd;

/// The first `D` of three components.
#[inline(always)]
pub fn head<T: Copy, const D: usize>(components: &[T; 3]) -> [T; D] {
    std::array::from_fn(|a| components[a])
}

/// What the first sweep reads.
#[derive(Clone, Copy)]
pub struct SortedFluid<const D: usize> {
    pub position: [i32; D],
    pub velocity: [f32; D],
    pub dilation: f32,
    pub knot: f32,
}

/// What the first sweep leaves for the second.
#[derive(Clone, Copy)]
pub struct SortedStress<const D: usize> {
    pub stress: [[f32; D]; D],
    pub density: f32,
    pub knot: f32,
    pub viscosity: f32,
    pub inward: [f32; D],
    pub crowding: [f32; D],
}

#[derive(Clone, Copy)]
pub struct SortedWall<const D: usize> {
    pub position: [i32; D],
    pub velocity: [f32; D],
    pub normal: [f32; D],
    pub depth: f32,
    pub grip: f32,
    pub spin: [f32; 3],
    pub guard_radius: f32,
}

impl<const D: usize> Located<D> for SortedFluid<D> {
    #[inline(always)]
    fn position(&self) -> &[i32; D] {
        &self.position
    }
}

impl<const D: usize> Located<D> for SortedWall<D> {
    #[inline(always)]
    fn position(&self) -> &[i32; D] {
        &self.position
    }
}

impl<const D: usize> SortedFluid<D> {
    #[inline]
    pub fn new(motion: &Motion, material: &Material) -> Self {
        Self {
            position: head(&motion.position),
            velocity: head(&motion.velocity),
            dilation: -material.excess / (1.0 + material.excess),
            knot: material.knot,
        }
    }

    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S) -> Moving<Lanes<S>, D> {
        Moving {
            velocity: Lanes::splat_vector(simd, &self.velocity),
            dilation: Lanes::splat(simd, self.dilation),
            knot: Lanes::splat(simd, self.knot),
        }
    }
}

impl<const D: usize> SortedStress<D> {
    pub const BLANK: Self = Self {
        stress: [[0.0; D]; D],
        density: 1.0,
        knot: 1.0,
        viscosity: 0.0,
        inward: [0.0; D],
        crowding: [0.0; D],
    };

    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S, velocity: &[f32; D]) -> Stressed<Lanes<S>, D> {
        Stressed {
            velocity: Lanes::splat_vector(simd, velocity),
            stress: Lanes::splat_matrix(simd, &self.stress),
            density: Lanes::splat(simd, self.density),
            knot: Lanes::splat(simd, self.knot),
            viscosity: Lanes::splat(simd, self.viscosity),
            inward: Lanes::splat_vector(simd, &self.inward),
        }
    }

    pub fn widen(&self, velocity: &[f32; D]) -> Stressed<f64, D> {
        Stressed {
            velocity: Vector::widen(velocity),
            stress: widen_matrix(&self.stress),
            density: self.density.into(),
            knot: self.knot.into(),
            viscosity: self.viscosity.into(),
            inward: Vector::widen(&self.inward),
        }
    }
}

pub fn widen_matrix<const D: usize>(rows: &[[f32; D]; D]) -> Matrix<f64, D> {
    Matrix(rows.map(|row| row.map(f64::from)))
}

impl<const D: usize> SortedWall<D> {
    pub fn new(position: [i32; 3], PlacedWall { wall, guard_radius, .. }: &PlacedWall<D>) -> Self {
        Self {
            position: head(&position),
            velocity: head(&wall.velocity.narrow()),
            normal: head(&wall.normal.narrow()),
            depth: wall.depth as f32,
            grip: wall.grip as f32,
            spin: wall.spin.narrow(),
            guard_radius: *guard_radius as f32,
        }
    }

    #[inline(always)]
    pub fn splat<S: Simd>(&self, simd: S) -> Wall<Lanes<S>, D> {
        Wall {
            velocity: Lanes::splat_vector(simd, &self.velocity),
            normal: Lanes::splat_vector(simd, &self.normal),
            depth: Lanes::splat(simd, self.depth),
            grip: Lanes::splat(simd, self.grip),
            spin: Lanes::splat_vector(simd, &self.spin),
        }
    }

    pub fn widen(&self) -> Wall<f64, D> {
        Wall {
            velocity: Vector::widen(&self.velocity),
            normal: Vector::widen(&self.normal),
            depth: self.depth.into(),
            grip: self.grip.into(),
            spin: Vector::widen(&self.spin),
        }
    }
}
