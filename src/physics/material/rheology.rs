//! A fluid's solvent and its modes.

use super::mode::{MOST_MODES, Polymer, PolymerLaw};
use crate::physics::algebra::{Matrix, Real};

#[derive(Clone, Copy, Debug)]
pub struct Rheology {
    pub solvent: Solvent,
    modes: [Polymer; MOST_MODES],
    count: usize,
}

/// Where a particle keeps the state of each mode.
pub trait PolymerStates<R> {
    fn get(&mut self, mode: usize) -> Matrix<R, 3>;
    fn set(&mut self, mode: usize, state: Matrix<R, 3>);
}

impl PolymerStates<f64> for [Matrix<f64, 3>; MOST_MODES] {
    fn get(&mut self, mode: usize) -> Matrix<f64, 3> {
        self[mode]
    }

    fn set(&mut self, mode: usize, state: Matrix<f64, 3>) {
        self[mode] = state;
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Solvent {
    Constant(f64),
    /// Yasuda, Armstrong and Cohen 1981.
    CarreauYasuda {
        zero_shear: f64,
        infinite_shear: f64,
        time: f64,
        index: f64,
        transition: f64,
    },
    /// Regularised below `critical_rate`, after Papanastasiou 1987.
    HerschelBulkley {
        yield_stress: f64,
        consistency: f64,
        index: f64,
        critical_rate: f64,
    },
}

/// sqrt(2 d : d), from `stretching` = 2 d = k + k^T.
#[inline(always)]
pub fn shear_rate<R: Real, const D: usize>(stretching: Matrix<R, D>) -> R {
    (stretching.contract(stretching) * 0.5).sqrt()
}

impl Rheology {
    /// Takes the first `MOST_MODES` modes.
    pub fn new(solvent: Solvent, given: impl IntoIterator<Item = Polymer>) -> Self {
        let mut modes =
            [Polymer { modulus: 1.0, relaxation_time: 1.0, law: PolymerLaw::OldroydB }; MOST_MODES];
        let count = modes.iter_mut().zip(given).map(|(place, mode)| *place = mode).count();
        Self { solvent, modes, count }
    }

    /// A plastic counts as one.
    #[inline(always)]
    pub fn modes(&self) -> &[Polymer] {
        &self.modes[..self.count]
    }

    /// The modes, but for those whose elasticity is the solver's and not the fluid's.
    pub fn polymers(&self) -> impl Iterator<Item = Polymer> + Clone {
        self.modes().iter().copied().filter(|mode| !mode.is_auxiliary())
    }

    /// The stress of all the modes together.
    pub fn stored_stress(&self, state: impl Fn(usize) -> Matrix<f64, 3>) -> Matrix<f64, 3> {
        let each = self.modes().iter().enumerate().map(|(mode, polymer)| polymer.stress(state(mode)));
        each.reduce(|sum, stress| sum + stress).unwrap_or(Matrix::zero(0.0))
    }

    pub fn modulus(&self) -> f64 {
        self.modes().iter().map(|polymer| polymer.modulus).sum()
    }

    /// The viscosity in steady shear, ignoring any thinning of the polymer.
    pub fn steady_viscosity(self, shear_rate: f64) -> f64 {
        self.solvent.viscosity(shear_rate)
            + self.modes().iter().map(|polymer| polymer.steady_stress(shear_rate) / shear_rate).sum::<f64>()
    }
}

impl Solvent {
    #[inline(always)]
    pub fn viscosity<R: Real>(self, shear_rate: R) -> R {
        match self {
            Self::Constant(viscosity) => shear_rate.constant(viscosity),
            Self::CarreauYasuda { zero_shear, infinite_shear, time, index, transition } => {
                shear_rate.map(|rate| {
                    let thinning = (1.0 + (time * rate).powf(transition)).powf((index - 1.0) / transition);
                    infinite_shear + (zero_shear - infinite_shear) * thinning
                })
            }
            Self::HerschelBulkley { yield_stress, consistency, index, critical_rate } => {
                shear_rate.map(|rate| {
                    let ratio = f64::max(rate / critical_rate, 1e-12);
                    yield_stress / critical_rate * -(-ratio).exp_m1() / ratio
                        + consistency * f64::max(rate, critical_rate).powf(index - 1.0)
                })
            }
        }
    }
}
