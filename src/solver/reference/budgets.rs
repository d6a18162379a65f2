//! What each term has done to the fluid's energy and to its volume.

use crate::physics::algebra::Matrix;
use crate::physics::terms::Term;
use crate::physics::terms::gradient::Moments;
use crate::physics::terms::response::{Observer, Response};

/// What acts on the fluid beside the terms that can be turned off.
pub const MONAGHAN: &str = "monaghan_viscosity";
pub const REINITIALISATION: &str = "reinitialisation";
pub const WALLS: &str = "walls";
pub const GUARD: &str = "guard";
pub const OUTSIDE: &str = "forces_and_openings";

#[derive(Clone, Copy, Debug)]
pub struct TermBudget {
    pub name: &'static str,
    /// The kinetic and potential energy that the term has given to the fluid, over `Model::energy_unit`.
    pub energy: f64,
    /// The volume that it has added by changing densities, over that of a particle at rest.
    pub volume: f64,
}

/// Sums since the start, for every term.
#[derive(Clone, Debug)]
pub struct TermBudgets(pub Vec<TermBudget>);

impl Default for TermBudgets {
    fn default() -> Self {
        let names = Term::ALL.iter().map(|term| term.name()).chain([
            MONAGHAN,
            REINITIALISATION,
            WALLS,
            GUARD,
            OUTSIDE,
        ]);
        Self(names.map(|name| TermBudget { name, energy: 0.0, volume: 0.0 }).collect())
    }
}

/// The budgets, as one particle adds to them.
pub struct Account<'a> {
    pub budgets: &'a mut TermBudgets,
    /// The particle's mass and its volume at rest, each over that of a lattice cell of the densest fluid.
    pub mass: f64,
    pub volume: f64,
}

impl Account<'_> {
    fn of(&mut self, name: &str) -> impl Iterator<Item = &mut TermBudget> {
        self.budgets.0.iter_mut().filter(move |budget| budget.name == name)
    }

    /// The energy is per unit mass.
    pub fn add_energy(&mut self, name: &str, energy: f64) {
        let whole = energy * self.mass;
        self.of(name).for_each(|budget| budget.energy += whole);
    }

    /// Takes rho/rho0 - 1 before and after the term has acted.
    pub fn add_density(&mut self, name: &str, before: f64, after: f64) {
        let change = self.volume * ((1.0 + after).recip() - (1.0 + before).recip());
        self.of(name).for_each(|budget| budget.volume += change);
    }
}

/// Credits each step of the first sweep with what it changes. Between them, the terms get what `work::account` takes.
pub struct FirstSweepWatch<'a, const D: usize> {
    account: Account<'a>,
    moments: Moments<f64, D>,
    last: Seen<D>,
    /// Each term's part in the stress. Its power waits for the step's final density.
    stresses: Vec<(Term, Seen<D>)>,
}

#[derive(Clone, Copy)]
struct Seen<const D: usize> {
    excess: f64,
    /// The stress that is still to be corrected, with the step's mean pressure, and the same around a ring.
    stress: Matrix<f64, D>,
    hoop: f64,
    /// The stress in the form that pairs use.
    corrected: Matrix<f64, D>,
}

impl<const D: usize> Seen<D> {
    /// A step changes the pressure, the extra stress or the whole stress, but not two of them. So their sum shows what it added.
    fn of(response: &Response<f64, D>) -> Self {
        let pressure = response.pressure - response.half_rise;
        Self {
            excess: response.memory.excess,
            stress: (response.extra.tensor + response.stress.tensor).plus_diagonal(-pressure),
            hoop: response.extra.hoop + response.stress.hoop - pressure,
            corrected: response.stressed.stress,
        }
    }
}

impl<'a, const D: usize> FirstSweepWatch<'a, D> {
    pub fn new(account: Account<'a>, moments: Moments<f64, D>, response: &Response<f64, D>) -> Self {
        Self { account, moments, last: Seen::of(response), stresses: Vec::new() }
    }

    pub fn finish(mut self, response: &Response<f64, D>) {
        let (volume, dt) = (response.constants.facts.volume, response.dt);
        for (term, added) in &self.stresses {
            let stress = added.stress.times(response.stress_weight()) + added.corrected;
            let taken = stress.contract(self.moments.gradient) * volume
                + added.hoop * response.hoop_divergence / response.density();
            self.account.add_energy(term.name(), -taken * dt);
        }
        self.account.add_energy(
            Term::Hourglass.name(),
            self.moments.spread * response.stressed.damping * volume * dt,
        );
    }
}

impl<const D: usize> Observer<f64, D> for FirstSweepWatch<'_, D> {
    fn note(&mut self, term: Option<Term>, response: &Response<f64, D>) {
        let (now, last) = (Seen::of(response), self.last);
        if let Some(term) = term {
            self.account.add_density(term.name(), last.excess, now.excess);
            let (stress, corrected) = (now.stress - last.stress, now.corrected - last.corrected);
            self.stresses.push((term, Seen { stress, hoop: now.hoop - last.hoop, corrected, ..now }));
        }
        self.last = now;
    }
}
