//! Sums and extremes over the fluid's particles, from which the history and the audit are made. A GPU finds the same in
//! shaders/rows/totals.wgsl.

use crate::parallel;
use crate::physics::algebra::Matrix;
use crate::physics::material::equation_of_state::compression_energy;
use crate::solver::model::Model;
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

/// The share by which density may stray before the fluid no longer passes for incompressible.
pub const DENSITY_TOLERANCE: f64 = 0.03;
/// The particles that a thread adds up at a time. It is fixed, so that the sums do not depend on the threads.
const BATCH: usize = 1 << 12;

/// The greatest value of something, and where it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    pub value: f64,
    pub place: DVec3,
}

impl Peak {
    fn or(self, other: Self) -> Self {
        if other.value > self.value { other } else { self }
    }
}

/// All is in solver units, with masses over `Model::particle_mass`. Particles in buffers count only towards `supplied` and `total`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stock {
    pub present: usize,
    pub mass: f64,
    /// These five are energies. Potential energy is measured from the solver's origin.
    pub kinetic: f64,
    pub potential: f64,
    pub elastic: f64,
    pub compression: f64,
    pub surface: f64,
    /// The work that has been supplied to the particles, less the energy that waits in buffers.
    pub supplied: f64,
    /// Kinetic and potential energy, with each particle's `work`.
    pub total: f64,
    /// The volume at rest of all the particles, and of those in the bulk, over a cell's.
    pub volume: f64,
    pub bulk: f64,
    /// How much more room than that the bulk takes up.
    pub swelling: f64,
    /// Particles beyond `DENSITY_TOLERANCE`.
    pub strays: usize,
    pub speed: Peak,
    pub density_error: Peak,
    /// How far a particle's occupancy is from one.
    pub unevenness: Peak,
}

impl Stock {
    /// Over all processes.
    pub fn of(model: &Model, state: &State, clock: &Clock) -> Self {
        let batch = |number: usize| {
            let own = (number * BATCH..state.len().min((number + 1) * BATCH))
                .filter(|index| !state.is_ghost(*index));
            own.fold(Self::default(), |sum, index| sum.joined(Self::of_particle(model, state, clock, index)))
        };
        let batches = parallel::tabulate(state.len().div_ceil(BATCH), 1, batch);
        model.comm.reduce(batches.into_iter().fold(Self::default(), Self::joined), Self::joined)
    }

    #[inline(always)]
    fn of_particle(model: &Model, state: &State, clock: &Clock, index: usize) -> Self {
        let (widen, field) = (
            |vector: [f32; 3]| Vec3::from(vector).as_dvec3(),
            |values: &[f32]| values.get(index).map_or(0.0, |value| f64::from(*value)),
        );
        let (mass, volume, place) = (
            model.mass(state, index),
            state.volume(index),
            model.space.point(state.position[index], state.carry[index]),
        );
        // Leapfrog's velocity is half a step behind.
        let speed = (widen(state.velocity[index])
            + widen(state.acceleration[index]) * (clock.dt / 2.0)
            + model.swirl(state, index))
        .length();
        let kinetic = mass * speed * speed / 2.0;
        let potential = -mass * DVec3::from(model.constants.facts.potential_gravity).dot(place);
        let supplied = mass * field(&state.supplied);
        let total = kinetic + potential + mass * field(&state.work);
        if state.is_buffered(index) {
            return Self { supplied: supplied - kinetic - potential, total, ..Self::default() };
        }
        let modes = model.fluids[state.fluid_of(index)].material.rheology.modes().iter().enumerate();
        let elastic = modes.map(|(mode, polymer)| {
            polymer.energy(Matrix::from_symmetric(state.polymers()[mode][index].map(f64::from)))
        });
        let (excess, bulk) = (field(&state.excess), f64::from(field(&state.occupancy) > 0.0));
        let (swelling, peak) = (field(&state.occupancy) - bulk, |value| Peak { value, place });
        Self {
            present: 1,
            mass,
            kinetic,
            potential,
            elastic: mass * elastic.sum::<f64>(),
            // All fluids have one stiffness.
            compression: volume * compression_energy(excess) * clock.sound().powi(2),
            surface: mass * field(&state.surface_energy),
            supplied,
            total,
            volume,
            bulk: volume * bulk,
            swelling: volume * swelling,
            strays: usize::from(excess.abs() > DENSITY_TOLERANCE),
            speed: peak(speed),
            density_error: peak(excess.abs()),
            unevenness: peak(swelling.abs()),
        }
    }

    #[inline(always)]
    fn joined(self, other: Self) -> Self {
        Self {
            present: self.present + other.present,
            mass: self.mass + other.mass,
            kinetic: self.kinetic + other.kinetic,
            potential: self.potential + other.potential,
            elastic: self.elastic + other.elastic,
            compression: self.compression + other.compression,
            surface: self.surface + other.surface,
            supplied: self.supplied + other.supplied,
            total: self.total + other.total,
            volume: self.volume + other.volume,
            bulk: self.bulk + other.bulk,
            swelling: self.swelling + other.swelling,
            strays: self.strays + other.strays,
            speed: self.speed.or(other.speed),
            density_error: self.density_error.or(other.density_error),
            unevenness: self.unevenness.or(other.unevenness),
        }
    }
}
