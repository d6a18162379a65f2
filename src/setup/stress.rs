//! Starts the polymer from the stress that a file or a fill gives.

use crate::physics::algebra::Matrix;
use crate::physics::polymer::{Polymer, PolymerLaw};
use crate::solver::fields::State;
use crate::solver::units::Units;

/// `stresses` are in Pa, for the first particles. This is the inverse of `Polymer::stress`.
pub fn preload(state: &mut State, stresses: &[[f64; 6]], polymer: Option<Polymer>, units: &Units) {
    let Some(Polymer { modulus, law, .. }) = polymer else { return };
    for (stored, stress) in state.polymer.iter_mut().zip(stresses) {
        let stress = Matrix::<f64, 3>::from_symmetric(stress.map(|part| part / units.stress()));
        // FENE-P's stress has the trace G L^2 (f - 1).
        let stiffening = match law {
            PolymerLaw::FeneP(limit) => (stress.trace() / (modulus * limit)).max(-3.0 / limit),
            _ => 0.0,
        };
        let value = stress.plus_diagonal(-stiffening * modulus) * (1.0 / (1.0 + stiffening));
        *stored = value.to_symmetric().map(|part| part as f32);
    }
}

/// Whether the conformation that goes with a stress is positive definite, by Sylvester's test.
pub fn is_possible(stress: [f64; 6], modulus: f64) -> bool {
    let matrix = Matrix::<f64, 3>::from_symmetric(stress).plus_diagonal(modulus);
    let minors = [matrix.0[0][0], matrix.resized::<2>().adjugate().1, matrix.adjugate().1];
    minors.iter().all(|minor| minor.is_finite() && *minor > 0.0)
}
