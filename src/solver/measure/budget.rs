//! The energy that a flow holds, against the work that has been done on it.

use super::stock::Stock;
use crate::physics::rigid::FreeState;
use crate::solver::model::Model;
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::State;
use crate::solver::state::traffic::{MASS_SCALE, Traffic, wide_value};
use glam::DVec3;

/// The share of the fluid that must lie in the bulk, for its volume to be known from that.
const LEAST_BULK: f64 = 0.3;

/// The energy of the fluid and the free bodies together, in the units of `Stock`.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub fluid: Stock,
    pub kinetic: f64,
    /// Kinetic, potential, elastic, compression and surface energy.
    pub energy: f64,
    /// The work of walls and forces, and the energy that fluid has brought in, less what it has taken out.
    pub supplied: f64,
    /// The scheme's own budget, which counts all the work of its forces, and should stay constant.
    pub total: f64,
    /// The mass that has come in through inlets, and gone out through outlets.
    pub passed: [f64; 2],
}

impl Budget {
    /// After a step of `dt`.
    pub fn new(model: &Model, fluid: Stock, bodies: &[FreeState], traffic: &Traffic, dt: f64) -> Self {
        let (kinetic, of_bodies) = body_energy(model, bodies, dt);
        // Particles count the work of free bodies with that of other walls. It came out of the bodies' own energy.
        let returned =
            if model.constants.facts.is_driven { of_bodies - model.starting_body_energy } else { 0.0 };
        Self {
            fluid,
            kinetic: fluid.kinetic + kinetic,
            passed: if model.constants.weighs() {
                traffic.masses.map(|halves| wide_value(halves) / MASS_SCALE)
            } else {
                [traffic.entered.into(), traffic.left.into()]
            },
            total: fluid.total + traffic.parted_energy(),
            energy: fluid.kinetic
                + fluid.potential
                + fluid.elastic
                + fluid.compression
                + fluid.surface
                + of_bodies,
            supplied: fluid.supplied + returned - wide_value(traffic.exported),
        }
    }

    pub fn of(model: &Model, state: &State, clock: &Clock) -> Self {
        Self::new(model, Stock::of(model, state, clock), &state.bodies, &clock.traffic, clock.dt)
    }

    /// The room that the fluid takes up, over its volume at rest. It is not known in a film or in spray.
    pub fn occupancy(&self) -> Option<f64> {
        let Stock { volume, bulk, swelling, .. } = self.fluid;
        (bulk > LEAST_BULK * volume).then(|| 1.0 + swelling / bulk)
    }

    /// The energy and the work in J, with potential energy from the scene's origin, and the volume in m^3. In a plane they
    /// are per metre of depth.
    pub fn in_si(&self, model: &Model) -> [Option<f64>; 3] {
        let lift = -model.particle_mass() * model.potential_gravity().dot(model.units.origin);
        let bodies: f64 = model.free_bodies().map(|(_, rigid)| rigid.mass).sum();
        let added = self.kinetic * (1.0 - model.units.inertia.recip());
        [
            Some((self.energy - added) * model.energy_unit() + (self.fluid.mass + bodies) * lift),
            Some(self.supplied * model.energy_unit() + (self.fluid.mass - model.starting_mass) * lift),
            self.occupancy()
                .map(|share| share * self.fluid.volume * model.particle_mass() / model.units.density),
        ]
    }
}

/// The kinetic energy of all the free bodies, and their whole energy.
pub fn body_energy(model: &Model, states: &[FreeState], dt: f64) -> (f64, f64) {
    let gravity = DVec3::from(model.constants.facts.potential_gravity);
    model.free_bodies().fold((0.0, 0.0), |(kinetic, whole), (number, rigid)| {
        let (state, pivot) = (&states[number], model.bodies[number].pivot);
        let parts = rigid.energies(state, [pivot, state.moved(&model.space)], gravity, dt);
        (kinetic + parts[0], whole + parts.iter().sum::<f64>())
    })
}
