//! The stress that a polymer starts with, and that of steady shear.

use super::uniform_flow::Sample;
use crate::parallel;
use crate::physics::algebra::Matrix;
use crate::physics::constants::{Constants, Material};
use crate::physics::material::mode::{Polymer, PolymerLaw};
use crate::scene::FluidModel;
use crate::solver::state::fields::State;
use crate::solver::units::Units;

/// `stresses` are in Pa, for the first particles. Modes share them as they share the modulus.
pub fn preload(state: &mut State, stresses: &[[f64; 6]], fluids: &[Constants], units: &Units) {
    for (index, stress) in stresses.iter().enumerate() {
        let Material { rheology, relative_density, .. } = &fluids[state.fluid_of(index)].material;
        let modes = rheology.modes().iter().take_while(|own| !matches!(own.law, PolymerLaw::Viscous));
        for (array, polymer) in state.polymers_mut().into_iter().zip(modes.clone()) {
            let share = polymer.modulus / modes.clone().map(|own| own.modulus).sum::<f64>();
            let stress =
                Matrix::from_symmetric(stress.map(|part| share * part / (units.stress() * relative_density)));
            array[index] = state_under(*polymer, stress).to_symmetric().map(|part| part as f32);
        }
    }
}

/// The inverse of `Polymer::stress`.
fn state_under(Polymer { modulus, law, .. }: Polymer, stress: Matrix<f64, 3>) -> Matrix<f64, 3> {
    match law {
        // Its stress has the trace G L^2 (f - 1).
        PolymerLaw::FeneP(limit) => {
            let stiffening = (stress.trace() / (modulus * limit)).max(-3.0 / limit);
            stress.plus_diagonal(-stiffening * modulus) * (1.0 / (1.0 + stiffening))
        }
        PolymerLaw::FeneCr(limit) => stress * ((limit - 3.0) / (limit + stress.trace() / modulus)),
        _ => stress,
    }
}

/// Whether the conformation that goes with a stress is positive definite, by Sylvester's test.
pub fn is_possible(stress: [f64; 6], modulus: f64) -> bool {
    let matrix = Matrix::<f64, 3>::from_symmetric(stress).plus_diagonal(modulus);
    let minors = [matrix.0[0][0], matrix.resized::<2>().adjugate().1, matrix.adjugate().1];
    minors.iter().all(|minor| minor.is_finite() && *minor > 0.0)
}

/// The viscosity in steady shear, thinning included, for rates within a few decades of `typical`. Units are SI.
pub fn shear_viscosity(model: &FluidModel, typical: f64) -> impl Fn(f64) -> f64 + use<> {
    const RATIO: f64 = 1.5;
    const RATES: usize = 45;
    let (rheology, least) = (model.rheology(1.0, 1.0, 1e-3 * typical), 1e-4 * typical);
    let logarithm = |power: usize| {
        let rate = least * RATIO.powi(power as i32);
        (Sample::new(model).shear_stress(rate) / rate).ln()
    };
    let table = rheology.polymers().any(Polymer::thins).then(|| parallel::tabulate(RATES, 1, logarithm));
    move |rate| {
        let Some(table) = &table else { return rheology.steady_viscosity(rate) };
        let place = (rate / least).log(RATIO).clamp(0.0, RATES as f64 - 1.001);
        let [below, above] = [0, 1].map(|step| table[place as usize + step]);
        (below + (above - below) * place.fract()).exp()
    }
}
