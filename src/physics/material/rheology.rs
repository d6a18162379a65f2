//! Fluid models: pressure and viscosity.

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

/// How the material answers a step's deformation.
pub struct Resistance<R, const D: usize> {
    /// All but the pressure.
    pub stress: Matrix<R, D>,
    pub shear_rate: R,
    /// The solvent's.
    pub viscosity: R,
    /// The steps per unit time that the modes ask for.
    pub elastic_rate: R,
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

/// Tait's equation with exponent 7, expanded in `excess` = rho/rho0 - 1 so that no digits cancel.
#[inline(always)]
pub fn pressure<R: Real>(excess: R) -> R {
    let mut sum = excess * (1.0 / 7.0);
    for coefficient in [1.0, 3.0, 5.0, 5.0, 3.0, 1.0] {
        sum = (sum + coefficient) * excess;
    }
    sum
}

/// The work that compression has stored in a unit volume at rest, over rho0 c^2: the integral of p/rho^2, to third order.
pub fn compression_energy(excess: f64) -> f64 {
    excess * excess * (0.5 + excess / 3.0)
}

/// The inverse of [`pressure`].
pub fn excess_for_pressure(pressure: f64) -> f64 {
    ((7.0 * pressure).ln_1p() / 7.0).exp_m1()
}

#[inline(always)]
pub fn sound_speed<R: Real>(density: R) -> R {
    density * density * density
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

    /// The modes, but for a plastic, whose elasticity is the solver's and not the fluid's.
    pub fn polymers(&self) -> impl Iterator<Item = Polymer> + Clone {
        self.modes().iter().copied().filter(|mode| !mode.is_plastic())
    }

    /// The time, which is zero with no polymer.
    pub fn longest_relaxation(&self) -> f64 {
        self.polymers().map(|polymer| polymer.relaxation_time).fold(0.0, f64::max)
    }

    /// Advances each mode's state by `dt`.
    #[inline(always)]
    pub fn resist<R: Real, const D: usize>(
        &self,
        states: &mut impl PolymerStates<R>,
        gradient: Matrix<R, D>,
        dt: R,
        courant: f64,
    ) -> Resistance<R, D> {
        let stretching = gradient.plus_transpose();
        let shear_rate = shear_rate(stretching);
        let viscosity = self.solvent.viscosity(shear_rate);
        let (mut stress, mut elastic_rate) = (stretching * viscosity, dt.constant(0.0));
        for (mode, polymer) in self.modes().iter().enumerate() {
            let state = polymer.advance(states.get(mode), gradient, dt);
            states.set(mode, state);
            let own = polymer.acting_stress(state, stretching);
            stress = stress + own;
            elastic_rate = elastic_rate + polymer.step_rate(own.contract(own).sqrt(), courant);
        }
        Resistance { stress, shear_rate, viscosity, elastic_rate }
    }

    /// The same for a ring that also stretches around the axis at a rate. Returns the stress around it too.
    #[inline(always)]
    pub fn resist_as_ring<R: Real, const D: usize>(
        &self,
        states: &mut impl PolymerStates<R>,
        (gradient, hoop_rate): (Matrix<R, D>, R),
        dt: R,
        courant: f64,
    ) -> (Resistance<R, D>, R) {
        let mut whole: Matrix<R, 3> = gradient.resized();
        whole.0[2][2] = hoop_rate;
        let Resistance { stress, shear_rate, viscosity, elastic_rate } =
            self.resist(states, whole, dt, courant);
        (Resistance { stress: stress.resized(), shear_rate, viscosity, elastic_rate }, stress.0[2][2])
    }

    /// Of all the modes together.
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
