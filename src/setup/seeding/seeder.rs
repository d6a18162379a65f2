//! What every stage of seeding shares. Units are SI.

use crate::geometry::cut::TOUCHING;
use crate::input::Findings;
use crate::parallel;
use crate::scene::Definition;
use crate::setup::lattice::Lattice;
use glam::{DVec3, IVec3, Mat3};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct FluidSeed {
    pub id: u32,
    pub position: DVec3,
    pub velocity: DVec3,
    /// Unless it is to be solved for.
    pub pressure: Option<f64>,
    pub tracer: f32,
    pub temperature: f64,
    /// In rad/s, about the axis of symmetry.
    pub spin: f64,
    /// Its number.
    pub fluid: u8,
    /// The number of its fill.
    pub fill: u16,
    /// The gradient of the velocity. Column `a` is the slope along axis `a`.
    pub gradient: Mat3,
    /// The cell of the lattice that it stands for, unless it is from a file.
    pub cell: Option<IVec3>,
}

impl FluidSeed {
    /// Its cell, or the one that it lies in.
    pub fn home(&self, lattice: &Lattice) -> IVec3 {
        self.cell.unwrap_or_else(|| lattice.cell(self.position))
    }

    pub fn speed(&self) -> f64 {
        self.velocity.length().hypot(self.spin * self.position.x)
    }

    /// k : k^T, the source of the starting pressure.
    pub fn strain_source(&self) -> f64 {
        let square = self.gradient.as_dmat3() * self.gradient.as_dmat3();
        square.x_axis.x + square.y_axis.y + square.z_axis.z
    }
}

/// What `work` makes of each item, in order. Every core takes part, and only a batch of results is held at once.
pub fn in_batches<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> impl Iterator<Item = R> {
    items.chunks(1 << 15).flat_map(move |batch| parallel::map(batch, 64, &work))
}

pub struct Seeder<'a> {
    pub scene: &'a Definition,
    pub lattice: Lattice,
    /// The kernel's radius, in metres.
    pub support: f64,
    pub polymer_stresses: Vec<[f64; 6]>,
    pub findings: Findings,
}

impl Seeder<'_> {
    pub fn fill_band(&self) -> RangeInclusive<f64> {
        f64::NEG_INFINITY..=TOUCHING * self.scene.spacing
    }

    /// As deep as fluid can feel, and far enough out to hold every cell that the surface cuts.
    pub fn wall_band(&self) -> RangeInclusive<f64> {
        -self.support..=0.87 * self.scene.spacing
    }
}
