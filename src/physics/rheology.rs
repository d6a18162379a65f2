//! Fluid models: pressure, solvent viscosity and polymer stress.

use super::algebra::{Matrix, Real};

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

#[derive(Clone, Copy, Debug)]
pub struct Polymer {
    /// G = eta_p / lambda.
    pub modulus: f64,
    pub relaxation_time: f64,
    pub law: PolymerLaw,
}

#[derive(Clone, Copy, Debug)]
pub enum PolymerLaw {
    OldroydB,
    /// Holds L^2. Bird, Dotson and Johnson 1980.
    FeneP(f64),
    /// Holds the mobility. Giesekus 1982.
    Giesekus(f64),
    /// Holds epsilon. Phan-Thien and Tanner 1977.
    LinearPtt(f64),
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
            + self.polymer.map_or(0.0, |polymer| polymer.modulus * polymer.relaxation_time)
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

impl Polymer {
    /// Advances the polymer's state, G (A - I) for the conformation tensor A. It has three
    /// dimensions in 2D too, since FENE-P couples the zz component.
    #[inline(always)]
    pub fn advance<R: Real>(self, state: Matrix<R, 3>, gradient: Matrix<R, 3>, dt: R) -> Matrix<R, 3> {
        let midway = self.relax(state, state, gradient, dt * 0.5);
        self.relax(state, midway, gradient, dt)
    }

    /// One step with the source terms taken at `midway`. Relaxation is implicit, so the step may be
    /// any multiple of the relaxation time and the steady state stays exact.
    #[inline(always)]
    fn relax<R: Real>(
        self,
        state: Matrix<R, 3>,
        midway: Matrix<R, 3>,
        gradient: Matrix<R, 3>,
        dt: R,
    ) -> Matrix<R, 3> {
        let modulus = dt.constant(self.modulus);
        let mut source = gradient.times(midway.plus_diagonal(modulus)).plus_transpose() * dt;
        let mut z = dt * (1.0 / self.relaxation_time);
        match self.law {
            PolymerLaw::OldroydB => {}
            PolymerLaw::Giesekus(mobility) => {
                source = source - midway.times(midway) * (z * (mobility / self.modulus));
            }
            PolymerLaw::LinearPtt(epsilon) => {
                z = z * (midway.trace() * (epsilon / self.modulus) + 1.0).at_least(0.0);
            }
            PolymerLaw::FeneP(limit) => {
                // Backward Euler. The new trace solves a quadratic whose root stays below the limit.
                let (room, trial) = (limit - 3.0, state + source);
                let stretch = trial.trace() * (1.0 / self.modulus);
                let sum = z * limit + stretch + room;
                let root = (sum * sum - stretch * (4.0 * room)).at_least(0.0).sqrt();
                let stiffening = self.stiffening(stretch * (2.0 * room) / (sum + root), limit);
                return trial.plus_diagonal(-z * stiffening * modulus)
                    * (z * (stiffening + 1.0) + 1.0).inverse();
            }
        }
        // exp(-z) as 1/(1 + z + z^2/2).
        let growth = z * 0.5 + 1.0;
        (state + source * growth) * (z * growth + 1.0).inverse()
    }

    /// f - 1 for Peterlin's f = (L^2 - 3)/(L^2 - tr A), from `stretch` = tr A - 3.
    #[inline(always)]
    fn stiffening<R: Real>(self, stretch: R, limit: f64) -> R {
        stretch / (-stretch + (limit - 3.0)).at_least(1e-4 * (limit - 3.0))
    }

    #[inline(always)]
    pub fn stress<R: Real>(self, state: Matrix<R, 3>) -> Matrix<R, 3> {
        let PolymerLaw::FeneP(limit) = self.law else {
            return state;
        };
        let stiffening = self.stiffening(state.trace() * (1.0 / self.modulus), limit);
        (state * (stiffening + 1.0)).plus_diagonal(stiffening * self.modulus)
    }
}
