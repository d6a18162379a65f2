//! A fluid particle in f64.

use super::budgets::{Account, TermBudgets};
use crate::physics::algebra::{Matrix, Vector};
use crate::physics::constants::Constants;
use crate::physics::material::mode::MOST_MODES;
use crate::physics::opening::Buffered;
use crate::physics::ring::Ring;
use crate::physics::terms::response::{Memory, Response};
use crate::physics::terms::{MOVING_OPTIONAL, Moving};
use crate::solver::model::Model;
use crate::solver::space::Space;
use crate::solver::state::fields::Stored;
use glam::DVec3;

pub struct Particle<const D: usize> {
    pub position: DVec3,
    pub velocity: Vector<f64, D>,
    pub acceleration: Vector<f64, D>,
    pub shift: Vector<f64, D>,
    pub memory: Memory<f64, D>,
    pub polymers: [Matrix<f64, 3>; MOST_MODES],
    /// For the id, and the fields that need no more digits.
    pub stored: Stored,
}

impl<const D: usize> Particle<D> {
    pub fn widen(space: &Space, stored: Stored) -> Self {
        Self {
            position: space.point(stored.position, stored.carry),
            velocity: Vector::widen(&stored.velocity),
            acceleration: Vector::widen(&stored.acceleration),
            shift: Vector::widen(&stored.shift),
            memory: Memory {
                excess: stored.excess.into(),
                knot: stored.knot.into(),
                work: stored.work.into(),
                strain: Matrix(stored.strain.map(|row| row.map(f64::from))).resized(),
            },
            polymers: stored.polymers().map(|state| Matrix::from_symmetric(state.map(f64::from))),
            stored,
        }
    }

    pub fn fluid(&self) -> usize {
        self.stored.fluid as usize
    }

    /// Over `Model::particle_mass`.
    pub fn mass(&self, model: &Model) -> f64 {
        model.mass_of(self.stored.ring_volume, self.stored.fluid)
    }

    /// Adds work that was done from outside, per unit mass.
    pub fn supply(&mut self, constants: &Constants, work: f64) {
        self.stored.supplied += work as f32 * f32::from(constants.facts.is_driven);
    }

    pub fn account<'a>(&self, model: &Model, budgets: &'a mut TermBudgets) -> Account<'a> {
        Account { budgets, mass: self.mass(model), volume: self.stored.ring_volume.into() }
    }

    /// What its neighbours read of it in the first sweep.
    pub fn moving(&self, model: &Model) -> Moving<f64, D> {
        let Memory { excess, knot, .. } = self.memory;
        let moving = Moving {
            dilation: -excess / (1.0 + excess),
            knot,
            ..Moving::blank(self.velocity, self.ring(model))
        };
        moving.with_optional(&model.constants, |member, part| {
            self.stored.numbers(MOVING_OPTIONAL[member].name)[part].into()
        })
    }

    /// Takes what the first sweep has made of it.
    pub fn keep(&mut self, response: &Response<f64, D>) {
        self.memory = response.memory;
        (self.stored.surface_energy, self.stored.occupancy) =
            (response.surface_energy as f32, response.occupancy as f32);
        response.next.write_optional(response.constants, |member, part, value| {
            self.stored.numbers_mut(MOVING_OPTIONAL[member].name)[part] = value as f32
        });
    }

    fn ring(&self, model: &Model) -> Ring<f64> {
        let radius = self.position.x;
        if model.constants.facts.axisymmetric {
            Ring { radius, area: f64::from(self.stored.ring_volume) / radius }
        } else {
            Ring::none(0.0)
        }
    }

    pub fn buffered(&self, model: &Model) -> Buffered<f64, D> {
        model.openings.holding(self.stored.opening).map_or(Buffered::none(0.0), |opening| Buffered {
            normal: Vector::from_3d(opening.condition.normal),
            holds_pressure: opening.condition.holds_pressure.into(),
        })
    }

    pub fn narrow(&self, space: &Space) -> Stored {
        let ((position, carry), memory) = (space.quantise(self.position), &self.memory);
        let mut strain = self.stored.strain;
        (0..D).for_each(|row| strain[row] = Vector(memory.strain.0[row]).narrow());
        let mut stored = self.stored;
        for (kept, state) in stored.polymers_mut().into_iter().zip(self.polymers) {
            *kept = state.to_symmetric().map(|value| value as f32);
        }
        Stored {
            position,
            carry,
            velocity: self.velocity.narrow(),
            acceleration: self.acceleration.narrow(),
            shift: self.shift.narrow(),
            excess: memory.excess as f32,
            knot: memory.knot as f32,
            work: memory.work as f32,
            strain,
            ..stored
        }
    }
}
