//! Stress with a memory: that of a polymer, and that of a plastic below its yield stress.

use crate::physics::algebra::{Matrix, Real};
use crate::physics::declare::parameters;

pub const MOST_MODES: usize = 8;
parameters! {
    /// dt <= 0.125 h^2 / nu (Morris, Fox and Zhu 1997).
    pub const VISCOUS_LIMIT: f64 = 0.125;
    /// The exponent of exponential PTT stops here, long after all stress relaxes within a step.
    pub const LARGEST_EXPONENT: f64 = 30.0;
    /// The least det A that an energy takes. Rounding can leave none in a polymer that is stretched far.
    pub const LEAST_VOLUME: f64 = 1e-3;
    /// A plastic's shear modulus over rho c0^2. Like compressibility, it is only stiff enough.
    pub const PLASTIC_MODULUS: f64 = 0.05;
}

/// One relaxation mode.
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
    /// Holds L^2. Chilcott and Rallison 1988.
    FeneCr(f64),
    /// Holds the mobility. Giesekus 1982.
    Giesekus(f64),
    /// Holds epsilon. Phan-Thien and Tanner 1977.
    LinearPtt(f64),
    /// Holds epsilon. Phan-Thien 1978.
    ExponentialPtt(f64),
    /// An elastic solid below the yield stress, and a Herschel-Bulkley fluid above it. Saramito 2007, 2009.
    Saramito {
        yield_stress: f64,
        consistency: f64,
        index: f64,
    },
    /// Holds the yield stress. It is elastic up to von Mises's limit, and never relaxes.
    Plastic(f64),
    /// A Maxwell element that bears a viscosity which the step could not, as in a melt that freezes. Its own is one, so
    /// its slowing is that viscosity.
    Viscous,
}

/// F - I for the deformation F over `time`, to second order.
#[inline(always)]
fn displacement<R: Real, const D: usize>(gradient: Matrix<R, D>, time: R) -> Matrix<R, D> {
    let step = gradient * time;
    step + step.times(step) * time.constant(0.5)
}

/// F F^T - I, from F - I.
#[inline(always)]
fn strain_from<R: Real, const D: usize>(displacement: Matrix<R, D>) -> Matrix<R, D> {
    displacement.plus_transpose() + displacement.times(displacement.transposed())
}

/// The traceless part of a stress, and its size as von Mises takes it.
#[inline(always)]
fn deviator<R: Real, const D: usize>(stress: Matrix<R, D>) -> (Matrix<R, D>, R) {
    let part = stress.plus_diagonal(stress.trace() * (-1.0 / D as f64));
    (part, (part.contract(part) * 0.5).sqrt())
}

/// The traceless part of a stress, scaled back to the yield surface if it lies beyond.
#[inline(always)]
fn yielded<R: Real, const D: usize>(stress: Matrix<R, D>, yield_stress: f64) -> Matrix<R, D> {
    let (deviator, size) = deviator(stress);
    deviator * (size.constant(yield_stress) / size.at_least(yield_stress))
}

impl Polymer {
    pub fn is_plastic(self) -> bool {
        matches!(self.law, PolymerLaw::Plastic(_))
    }

    /// Whether its elasticity is the solver's, and not the fluid's.
    pub fn is_auxiliary(self) -> bool {
        matches!(self.law, PolymerLaw::Plastic(_) | PolymerLaw::Viscous)
    }

    /// Whether its viscosity in steady shear is less than `steady_stress` takes it to be.
    pub fn thins(self) -> bool {
        use PolymerLaw::*;
        matches!(self.law, FeneP(_) | Giesekus(_) | LinearPtt(_) | ExponentialPtt(_))
    }

    /// Below it, stress never relaxes.
    pub fn yield_stress(self) -> Option<f64> {
        match self.law {
            PolymerLaw::Plastic(yield_stress) | PolymerLaw::Saramito { yield_stress, .. } => {
                Some(yield_stress)
            }
            _ => None,
        }
    }

    /// The stress in steady shear, ignoring any thinning of a polymer.
    pub fn steady_stress(self, shear_rate: f64) -> f64 {
        match self.law {
            PolymerLaw::Plastic(yield_stress) => yield_stress,
            // The solvent counts it.
            PolymerLaw::Viscous => 0.0,
            PolymerLaw::Saramito { yield_stress, consistency, index } => {
                yield_stress + consistency * shear_rate.powf(index)
            }
            _ => self.modulus * self.relaxation_time * shear_rate,
        }
    }

    /// The steps per unit time that a stress of this size asks for. A mode carries waves, unless it relaxes
    /// within a step and acts as a viscosity.
    #[inline(always)]
    pub fn step_rate<R: Real>(self, stress: R, slowing: R, courant: f64) -> R {
        let stiffness = stress + self.modulus;
        let waves = (stiffness * 2.0).sqrt() * (1.0 / courant);
        if self.yield_stress().is_some() || self.is_auxiliary() {
            return waves;
        }
        waves.min(stiffness * (self.relaxation_time / VISCOUS_LIMIT) * slowing)
    }

    /// Advances the state, G (A - I) for the conformation tensor A. It has three dimensions in 2D
    /// too, since FENE-P couples the zz component.
    ///
    /// The share of A that survives the step becomes F A F^T. The rest has relaxed, and has since
    /// been stretched for its mean age. Both are positive definite, whatever the step.
    #[inline(always)]
    pub fn advance<R: Real, const D: usize>(
        self,
        state: Matrix<R, 3>,
        gradient: Matrix<R, D>,
        dt: R,
    ) -> Matrix<R, 3> {
        self.advance_slowed(state, gradient, dt, dt)
    }

    /// The same, if it relaxes in this step only as far as it otherwise would in the time `aged`.
    #[inline(always)]
    pub fn advance_slowed<R: Real, const D: usize>(
        self,
        state: Matrix<R, 3>,
        gradient: Matrix<R, D>,
        dt: R,
        aged: R,
    ) -> Matrix<R, 3> {
        let (modulus, moved) = (dt.constant(self.modulus), displacement(gradient, dt));
        // In 2D only the plane deforms, and xz and yz stay zero.
        let plane: Matrix<R, D> = state.resized();
        let carried = moved.times(plane);
        let gain =
            carried.plus_transpose() + carried.times(moved.transposed()) + strain_from(moved) * modulus;
        if let PolymerLaw::Plastic(yield_stress) = self.law {
            return yielded(plane + gain, yield_stress).resized();
        }
        let (deformed, mut z) = (state + gain.resized(), aged * (1.0 / self.relaxation_time));
        match self.law {
            PolymerLaw::Viscous => return (deviator(plane + gain).0 * (z + 1.0).inverse()).resized(),
            PolymerLaw::LinearPtt(epsilon) => {
                z = z * (state.trace() * (epsilon / self.modulus) + 1.0).at_least(0.0);
            }
            PolymerLaw::ExponentialPtt(epsilon) => {
                z = z * (state.trace() * (epsilon / self.modulus)).at_most(LARGEST_EXPONENT).map(f64::exp);
            }
            PolymerLaw::Saramito { yield_stress, consistency, index } => {
                // Implicitly, so that no step can take the stress back inside the yield surface.
                let size = deviator(deformed).1.at_least(1e-20);
                let over = (size - yield_stress).at_least(0.0);
                let mut rate = over * (1.0 / consistency);
                if index != 1.0 {
                    rate = rate.map(|power| power.powf(1.0 / index).min(1e20));
                }
                let relief = rate * aged * self.modulus;
                return deformed - deformed * (over / size * (relief / (over + relief).at_least(1e-30)));
            }
            _ => {}
        }
        // 1 - exp(-z), with exp(z) as 1 + z + z^2/2.
        let growth = z * (z * 0.5 + 1.0);
        let relaxed = growth / (growth + 1.0);
        let renewed = strain_from(displacement(gradient, dt / (z + 2.0))) * modulus;
        let squeeze = gradient.contract(gradient).sqrt() * dt;
        self.relax_further(deformed + (renewed.resized() - deformed) * relaxed, relaxed, squeeze)
    }

    /// The relaxation that a law adds to Oldroyd-B's, which took the share `relaxed`. The step has shrunk
    /// what was renewed by no more than the share `squeeze`.
    #[inline(always)]
    fn relax_further<R: Real>(self, state: Matrix<R, 3>, relaxed: R, squeeze: R) -> Matrix<R, 3> {
        match self.law {
            PolymerLaw::Giesekus(mobility) => {
                // A mobility near one would otherwise take more than was renewed.
                let drag = relaxed * (-squeeze + 1.0).at_least(0.0).at_most(mobility) * (1.0 / self.modulus);
                state - state.times(state) * (drag / (drag * state.contract(state).sqrt() + 1.0))
            }
            PolymerLaw::FeneP(limit) | PolymerLaw::FeneCr(limit) => {
                // Backward Euler. The new trace solves a quadratic whose root stays below the limit.
                let (room, stretch) = (limit - 3.0, state.trace() * (1.0 / self.modulus));
                let sum = relaxed * 3.0 + stretch + room;
                let root = (sum * sum + stretch * (relaxed - 1.0) * (4.0 * room)).at_least(0.0).sqrt();
                let extra = relaxed * self.stiffening(stretch * (2.0 * room) / (sum + root), limit);
                let isotropic = extra * if let PolymerLaw::FeneP(_) = self.law { -self.modulus } else { 0.0 };
                state.plus_diagonal(isotropic) * (extra + 1.0).inverse()
            }
            _ => state,
        }
    }

    /// f - 1, from `stretch` = tr A - 3. FENE-P has f = (L^2 - 3)/(L^2 - tr A), and FENE-CR L^2/(L^2 - tr A).
    #[inline(always)]
    fn stiffening<R: Real>(self, stretch: R, limit: f64) -> R {
        let excess = if let PolymerLaw::FeneCr(_) = self.law { stretch + 3.0 } else { stretch };
        excess / (-stretch + (limit - 3.0)).at_least(1e-4 * (limit - 3.0))
    }

    #[inline(always)]
    pub fn stress<R: Real>(self, state: Matrix<R, 3>) -> Matrix<R, 3> {
        let (PolymerLaw::FeneP(limit) | PolymerLaw::FeneCr(limit)) = self.law else {
            return state;
        };
        let stiffening = self.stiffening(state.trace() * (1.0 / self.modulus), limit);
        let isotropic = stiffening * if let PolymerLaw::FeneP(_) = self.law { self.modulus } else { 0.0 };
        (state * (stiffening + 1.0)).plus_diagonal(isotropic)
    }

    /// The free energy in a unit volume: G (tr A - 3 - ln det A)/2, or its like for springs of finite length (Wapperom
    /// and Hulsen 1998). Relaxation only lowers it.
    pub fn energy(self, state: Matrix<f64, 3>) -> f64 {
        let strain = state * self.modulus.recip();
        let (stretch, entropy) =
            (strain.trace(), -strain.plus_diagonal(1.0).adjugate().1.max(LEAST_VOLUME).ln());
        let springs = |room: f64| -room * (1.0 - stretch / room).max(1e-4).ln();
        let twice = match self.law {
            PolymerLaw::FeneP(limit) => springs(limit - 3.0) + entropy,
            PolymerLaw::FeneCr(limit) => (springs(limit - 3.0) + entropy) * limit / (limit - 3.0),
            _ => stretch + entropy,
        };
        0.5 * self.modulus * twice
    }

    /// The stress that acts on the flow. `stretching` is k + k^T.
    #[inline(always)]
    pub fn acting_stress<R: Real, const D: usize>(
        self,
        state: Matrix<R, 3>,
        stretching: Matrix<R, D>,
    ) -> Matrix<R, D> {
        let stress = self.stress(state).resized();
        let PolymerLaw::Plastic(yield_stress) = self.law else {
            return stress;
        };
        // Its strain lags by the time that sound takes to cross h, which stops a plug from ringing.
        yielded(stress + stretching * stress.0[0][0].constant(self.modulus), yield_stress)
    }
}
