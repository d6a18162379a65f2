//! A fluid's stress in uniform flows, from the solver's own constitutive code in f64. Units are SI.

use crate::physics::algebra::Matrix;
use crate::physics::material::mode::Polymer;
use crate::physics::material::rheology::{Rheology, Solvent, shear_rate};
use crate::scene::FluidModel;
use std::f64::consts::TAU;

pub type Tensor = Matrix<f64, 3>;

/// In 1/s, for rates and frequencies.
pub const RANGE: std::ops::RangeInclusive<f64> = 1e-12..=1e12;
/// The error allowed in a step, as a share of each component of the stress.
const TOLERANCE: f64 = 3e-6;
/// A stress is steady once it changes by less than this share while the time doubles.
const STEADY: f64 = 1e-4;
/// The strain of an oscillation, which is small enough for any law to be linear.
const AMPLITUDE: f64 = 1e-7;

pub fn shear(rate: f64) -> Tensor {
    Matrix([[0.0, rate, 0.0], [0.0; 3], [0.0; 3]])
}

/// Uniaxial, along x.
pub fn extension(rate: f64) -> Tensor {
    Matrix([[rate, 0.0, 0.0], [0.0, -rate / 2.0, 0.0], [0.0, 0.0, -rate / 2.0]])
}

/// The viscosity, and the two differences of normal stress.
pub fn in_shear(Matrix(stress): Tensor, rate: f64) -> [f64; 3] {
    [stress[0][1] / rate, stress[0][0] - stress[1][1], stress[1][1] - stress[2][2]]
}

/// The greatest change of any component, as a share of itself, unless it is next to nothing.
fn change(from: Tensor, to: Tensor) -> f64 {
    let floor = 1e-7 * to.contract(to).sqrt() + f64::MIN_POSITIVE;
    let parts = from.to_symmetric().into_iter().zip(to.to_symmetric());
    parts.map(|(from, to)| (to - from).abs() / (to.abs() + floor)).fold(0.0, f64::max)
}

/// One mode in a flow that began at time zero.
struct Strained {
    polymer: Polymer,
    gradient: Tensor,
    state: Tensor,
    time: f64,
    dt: f64,
    /// The shorter of the flow's time and the mode's.
    scale: f64,
}

impl Strained {
    fn new(polymer: Polymer, gradient: Tensor) -> Self {
        let scale = polymer.relaxation_time.min(gradient.contract(gradient).sqrt().recip());
        Self { polymer, gradient, state: Matrix::zero(0.0), time: 0.0, dt: 1e-4 * scale, scale }
    }

    /// One step against two of half its length gives the error, and takes most of it away.
    fn stress_at(&mut self, time: f64) -> Tensor {
        let Self { polymer, gradient, .. } = *self;
        while self.time < time && self.state.trace().is_finite() {
            let dt = self.dt.min(time - self.time);
            let whole = polymer.advance(self.state, gradient, dt);
            let halves = polymer.advance(polymer.advance(self.state, gradient, dt / 2.0), gradient, dt / 2.0);
            let error = change(polymer.stress(whole), polymer.stress(halves));
            let least = 1e-7 * self.scale.max(self.time);
            if error < TOLERANCE || dt <= least {
                (self.state, self.time) = (halves + (halves - whole), self.time + dt);
            }
            if dt == self.dt || error >= TOLERANCE {
                self.dt = (dt * (0.8 * (TOLERANCE / error).sqrt()).clamp(0.2, 2.0)).max(least);
            }
        }
        polymer.stress(self.state)
    }

    fn steady_stress(&mut self) -> Tensor {
        let mut last = self.stress_at(self.scale);
        for _ in 0..60 {
            let stress = self.stress_at(2.0 * self.time);
            if change(std::mem::replace(&mut last, stress), stress) < STEADY {
                break;
            }
        }
        last
    }
}

/// The stress in phase with the strain, and with its rate, each over the strain.
fn moduli(polymer: Polymer, frequency: f64) -> [f64; 2] {
    if polymer.yield_stress().is_some_and(|stress| stress > 0.0) {
        let strained = polymer.advance(Matrix::zero(0.0), shear(1e-12 * frequency), 1.0 / frequency);
        return [polymer.stress(strained).0[0][1] / 1e-12, 0.0];
    }
    // Anything earlier is either forgotten or repeats.
    let period = TAU / frequency;
    let span = period.min(25.0 * polymer.relaxation_time);
    let steps = if span < period { 5000 } else { 2000 };
    let (dt, amplitude) = (span / f64::from(steps), AMPLITUDE);
    let run = |start: f64, amplitude: f64, phase: f64| {
        let mut state = shear(start).plus_transpose();
        for step in 0..steps {
            let middle = phase + frequency * ((f64::from(step) + 0.5) * dt - span);
            state = polymer.advance(state, shear(amplitude * frequency * middle.cos()), dt);
        }
        state.0[0][1]
    };
    let preload = amplitude * polymer.modulus;
    let kept = run(preload, 0.0, 0.0) / preload;
    [TAU / 4.0, 0.0].map(|phase| {
        let state = run(0.0, amplitude, phase) / (1.0 - kept);
        polymer.stress(shear(state).plus_transpose()).0[0][1] / amplitude
    })
}

/// The state that a mode settles to in a steady flow.
pub fn settled_state(polymer: Polymer, gradient: Tensor) -> Tensor {
    let mut mode = Strained::new(polymer, gradient);
    mode.steady_stress();
    mode.state
}

pub struct Sample {
    rheology: Rheology,
}

impl Sample {
    pub fn new(model: &FluidModel) -> Self {
        Self { rheology: model.rheology(1.0, 1.0, 1e-12) }
    }

    /// The shortest and the longest.
    pub fn relaxation_times(&self) -> Option<(f64, f64)> {
        let times = self.rheology.polymers().map(|polymer| polymer.relaxation_time);
        times.clone().reduce(f64::min).zip(times.reduce(f64::max))
    }

    /// That of all its polymers.
    pub fn modulus(&self) -> f64 {
        self.rheology.polymers().map(|polymer| polymer.modulus).sum()
    }

    pub fn yield_stress(&self) -> f64 {
        let regularised = if let Solvent::HerschelBulkley { yield_stress, .. } = self.rheology.solvent {
            yield_stress
        } else {
            0.0
        };
        regularised + self.rheology.modes().iter().filter_map(|polymer| polymer.yield_stress()).sum::<f64>()
    }

    /// The stress in steady shear. Only a polymer that thins need be integrated.
    pub fn shear_stress(&self, rate: f64) -> f64 {
        let of_mode = |polymer: &Polymer| match polymer.thins() {
            true => Strained::new(*polymer, shear(rate)).steady_stress().0[0][1],
            false => polymer.steady_stress(rate),
        };
        self.rheology.solvent.viscosity(rate) * rate + self.rheology.modes().iter().map(of_mode).sum::<f64>()
    }

    /// The viscosity in steady shear, without the part of any yield stress.
    pub fn flowing_viscosity(&self, rate: f64) -> f64 {
        match self.rheology.solvent {
            Solvent::HerschelBulkley { consistency, index, .. } => consistency * rate.powf(index - 1.0),
            _ => (self.shear_stress(rate) - self.yield_stress()) / rate,
        }
    }

    /// The stress of the solvent, and of a plastic once it flows.
    fn instant_stress(&self, gradient: Tensor) -> Tensor {
        let stretching = gradient.plus_transpose();
        let rate = shear_rate(stretching);
        let plastics = self.rheology.modes().iter().filter(|polymer| polymer.is_plastic());
        let plastic: f64 = plastics.map(|polymer| polymer.steady_stress(rate) / rate).sum();
        stretching * (self.rheology.solvent.viscosity(rate) + plastic)
    }

    /// At each of `times`, which ascend, after the flow has begun from rest.
    pub fn start_up(&self, gradient: Tensor, times: &[f64]) -> Vec<Tensor> {
        let mut modes: Vec<_> =
            self.rheology.polymers().map(|polymer| Strained::new(polymer, gradient)).collect();
        let instant = self.instant_stress(gradient);
        times
            .iter()
            .map(|time| modes.iter_mut().fold(instant, |sum, mode| sum + mode.stress_at(*time)))
            .collect()
    }

    pub fn steady_shear(&self, rate: f64) -> Tensor {
        let each =
            self.rheology.polymers().map(|polymer| Strained::new(polymer, shear(rate)).steady_stress());
        each.fold(self.instant_stress(shear(rate)), |sum, stress| sum + stress)
    }

    /// The storage and the loss modulus at a frequency in rad/s. A rigid plastic has neither.
    pub fn oscillation(&self, frequency: f64) -> [f64; 2] {
        if self.rheology.modes().iter().any(|polymer| polymer.is_plastic()) {
            return [f64::NAN; 2];
        }
        let viscous = [0.0, self.rheology.solvent.viscosity(0.0) * frequency];
        self.rheology
            .polymers()
            .map(|polymer| moduli(polymer, frequency))
            .fold(viscous, |[a, b], [c, d]| [a + c, b + d])
    }
}
