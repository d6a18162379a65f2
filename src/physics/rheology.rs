//! Fluid models: pressure and viscosity.

use super::algebra::{Matrix, Real};
use super::polymer::Polymer;

#[derive(Clone, Copy, Debug)]
pub struct Rheology {
    pub solvent: Solvent,
    pub polymer: Option<Polymer>,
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
    /// The viscosity in steady shear, ignoring any thinning of the polymer.
    pub fn steady_viscosity(self, shear_rate: f64) -> f64 {
        self.solvent.viscosity(shear_rate)
            + self.polymer.map_or(0.0, |polymer| polymer.steady_stress(shear_rate) / shear_rate)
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
