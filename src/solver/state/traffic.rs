//! The particles that have come and gone since a run began.

use crate::physics::algebra::Vector;
use crate::physics::constants::Constants;
use crate::physics::terms::swirl;
use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use serde::{Deserialize, Serialize};

/// Energy is added up in whole numbers of one over this, so that the order does not matter.
pub const WIDE_SCALE: f64 = (1u64 << 36) as f64;

/// Leaves room for the masses of as many rings as a run has ids.
pub const MASS_SCALE: f64 = 1.0 / 65536.0;

/// The shaders have the same record.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
pub struct Traffic {
    /// The particles that have been fed into buffers or split off rings, each with the next id.
    pub admitted: u32,
    /// Into the fluid through inlets, and out of it through outlets, each less what went the other way.
    pub entered: i32,
    pub left: i32,
    /// The particles that left the domain, or that walls closed on.
    pub removed: u32,
    /// What all that are gone took with them, over `Model::particle_mass`, as the halves of an i64.
    pub parted: [u32; 2],
    /// The rings that splitting has added, less those that merging took.
    #[serde(default)]
    pub regraded: i32,
    /// Where particles differ in mass, that in `entered` and in `left`, likewise in halves, times `MASS_SCALE`.
    #[serde(default)]
    #[serde(rename = "girths")]
    pub masses: [[u32; 2]; 2],
    /// The mechanical energy that all that are gone took with them, less the work supplied to them, as `parted` is kept.
    #[serde(default)]
    pub exported: [u32; 2],
}

/// The value of a sum in such halves.
pub fn wide_value(halves: [u32; 2]) -> f64 {
    bytemuck::cast::<_, i64>(halves) as f64 / WIDE_SCALE
}

pub fn add_wide(halves: &mut [u32; 2], whole: i64) {
    *halves = bytemuck::cast(whole.wrapping_add(bytemuck::cast(*halves)));
}

impl Traffic {
    /// The particles of fluid that there are, out of so many at the start.
    pub fn present(&self, at_start: usize) -> usize {
        (at_start as i64 + i64::from(self.regraded) + i64::from(self.entered)
            - i64::from(self.left)
            - i64::from(self.removed)) as usize
    }

    pub fn parted_energy(&self) -> f64 {
        wide_value(self.parted)
    }

    /// Keeps the energy of a particle that is gone, so that both budgets close. The last three are per unit mass.
    pub fn part_with(&mut self, mass: f64, energy: f64, work: f64, supplied: f64) {
        add_wide(&mut self.parted, ((energy + work) * mass * WIDE_SCALE) as i64);
        add_wide(&mut self.exported, ((energy - supplied) * mass * WIDE_SCALE) as i64);
    }

    /// Counts a particle that has come into the fluid through a face, or gone out if `inward` is -1.
    pub fn pass(&mut self, is_inlet: bool, inward: i32, mass: Option<f64>) {
        let (count, sign) = if is_inlet { (&mut self.entered, inward) } else { (&mut self.left, -inward) };
        *count += sign;
        let whole = (mass.unwrap_or(0.0) * MASS_SCALE * WIDE_SCALE) as i64;
        add_wide(&mut self.masses[usize::from(!is_inlet)], whole * i64::from(sign));
    }

    pub fn merged(mut self, other: &Self) -> Self {
        (self.admitted, self.removed) = (self.admitted + other.admitted, self.removed + other.removed);
        (self.entered, self.left) = (self.entered + other.entered, self.left + other.left);
        add_wide(&mut self.parted, bytemuck::cast(other.parted));
        add_wide(&mut self.exported, bytemuck::cast(other.exported));
        (0..2).for_each(|way| add_wide(&mut self.masses[way], bytemuck::cast(other.masses[way])));
        self
    }
}

/// Kinetic and potential, per unit mass.
pub fn mechanical_energy<const D: usize>(
    constants: &Constants,
    position: DVec3,
    velocity: Vector<f64, D>,
    spin: f64,
) -> f64 {
    velocity.dot(velocity) / 2.0 + swirl::energy(position.x, spin)
        - DVec3::from(constants.facts.potential_gravity).dot(position)
}
