use super::algebra::{Matrix, Vector};
use super::constants::Knots;
use super::cycle::{Cycle, MOST_STAGES};
use super::kernel::{Kernel, cubic, outer_knot};
use super::material::equation_of_state::{excess_for_pressure, pressure};
use super::material::mode::{Polymer, PolymerLaw};
use super::mls::Fit;
use super::terms::knots::knot_for_reach;
use std::f64::consts::PI;

const KNOTS: [(f64, f64); 8] =
    [(0.0, 2.0), (0.4, 2.0), (1.0, 2.0), (1.95, 2.0), (1.5, 2.6), (1.97, 2.07), (2.56, 2.69), (3.89, 4.1)];

/// The paper's equation for the kernel, without its normalising factor.
fn printed(a: f64, b: f64, q: f64) -> f64 {
    if q < a {
        ((a + b) * q.powi(3) - 3.0 * a * b * q * q + a * a * b * b) / (a * a * b * (a + b))
    } else {
        (b - q).powi(3) / (b * (b * b - a * a))
    }
}

fn integral<const D: usize>(function: impl Fn(f64) -> f64) -> f64 {
    let radii = (0..20_000).map(|step| (f64::from(step) + 0.5) * 1e-4);
    radii.map(|r| function(r) * [2.0, 2.0 * PI * r, 4.0 * PI * r * r][D - 1] * 1e-4).sum()
}

fn assert_normalised<const D: usize>() {
    assert!((integral::<D>(|r| cubic::<f64, D>(r).0) - 1.0).abs() < 1e-7);
    for (a, b) in KNOTS {
        let norm = integral::<D>(|r| printed(a, b, r) - printed(a, b, 2.0));
        for cut in [true, b > 2.0] {
            for r in [0.1, 0.7, 1.3, 1.96] {
                let expected = (printed(a, b, r + 1e-6) - printed(a, b, r - 1e-6)) / 2e-6 / norm;
                let found = Kernel { a, b, cut }.slope_over_distance::<D>(r) * r;
                assert!(
                    (found - expected).abs() < 1e-6,
                    "{D}D, a = {a}, b = {b}, r = {r}: {found} against {expected}"
                );
            }
            assert_eq!(Kernel { a, b, cut }.slope_over_distance::<D>(2.0), 0.0);
        }
    }
}

#[test]
fn the_gradient_is_that_of_the_papers_kernel_normalised() {
    assert_normalised::<1>();
    assert_normalised::<2>();
    assert_normalised::<3>();
}

#[test]
fn the_gradient_peaks_at_ab_over_a_plus_b() {
    for (a, b) in KNOTS {
        let slope = |r: &f64| Kernel { a, b, cut: true }.slope_over_distance::<2>(*r) * r;
        let steepest = (1..2000)
            .map(|step| f64::from(step) * 1e-3)
            .min_by(|r, s| slope(r).total_cmp(&slope(s)))
            .unwrap();
        assert!((steepest - a * b / (a + b)).abs() < 1.1e-3, "a = {a}, b = {b}: {steepest}");
    }
}

#[test]
fn knots_take_the_papers_values() {
    for (r, a, b) in [(1.5, 1.30, 2.0), (2.5, 2.56, 2.69), (3.5, 3.58, 3.77)] {
        let found = knot_for_reach(Knots::AbAdaptive, 1.05 * r / 2.0);
        assert!((found - a).abs() < 0.005 && (outer_knot(found) - b).abs() < 0.005, "r = {r}: {found}");
    }
    // At and past the pole of a = 2s/(2 - s).
    for reach in [2.0, 50.0] {
        assert!((knot_for_reach(Knots::AAdaptive, reach) - 1.95).abs() < 1e-12);
        assert!((outer_knot(knot_for_reach(Knots::AbAdaptive, reach)) - 4.1).abs() < 1e-12);
    }
}

#[test]
fn pressure_is_taits() {
    for excess in [-0.2f64, -1e-3, 0.05] {
        assert!((pressure(excess) - ((1.0 + excess).powi(7) - 1.0) / 7.0).abs() < 1e-15);
        assert!((excess_for_pressure(pressure(excess)) - excess).abs() < 1e-14);
    }
}

#[test]
fn a_linear_field_is_fitted_exactly_from_one_side() {
    let (mut fit, mut random) = (Fit::<f64, 3>::new(0.0), fastrand::Rng::with_seed(1));
    let slope = Vector([1.0, -2.0, 0.5]);
    for _ in 0..100 {
        let offset = Vector([1.5 * random.f64(), 3.0 * random.f64() - 1.5, 3.0 * random.f64() - 1.5]);
        fit.add(offset * -1.0, 1.0, 7.0 + slope.dot(offset));
    }
    let (value, gradient) = fit.solve();
    assert!((value - 7.0).abs() < 1e-10 && (gradient - slope).length() < 1e-10);
}

/// The stress after `steps` steps of shear at a rate of one.
fn sheared(polymer: Polymer, dt: f64, steps: usize) -> [f64; 6] {
    let gradient = Matrix([[0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]]);
    polymer
        .stress((0..steps).fold(Matrix::zero(0.0), |state, _| polymer.advance(state, gradient, dt)))
        .to_symmetric()
}

#[test]
fn oldroyd_b_follows_the_exact_start_up_of_shear() {
    let stress =
        sheared(Polymer { modulus: 1.0, relaxation_time: 2.0, law: PolymerLaw::OldroydB }, 0.01, 200);
    let decay = (-1.0f64).exp();
    assert!((stress[3] - 2.0 * (1.0 - decay)).abs() < 1e-4);
    assert!((stress[0] - 8.0 * (1.0 - 2.0 * decay)).abs() < 1e-4);
}

#[test]
fn a_polymer_that_relaxes_within_a_step_acts_as_a_viscosity() {
    for law in [
        PolymerLaw::OldroydB,
        PolymerLaw::FeneP(50.0),
        PolymerLaw::FeneCr(50.0),
        PolymerLaw::Giesekus(0.3),
        PolymerLaw::LinearPtt(0.2),
        PolymerLaw::ExponentialPtt(0.2),
    ] {
        let stress = sheared(Polymer { modulus: 3e6, relaxation_time: 1e-6, law }, 0.01, 5);
        assert!((stress[3] - 3.0).abs() < 1e-4 && stress[0].abs() < 1e-4, "{law:?}: {stress:?}");
    }
}

#[test]
fn fene_p_never_stretches_past_its_limit() {
    let polymer = Polymer { modulus: 1.0, relaxation_time: 100.0, law: PolymerLaw::FeneP(50.0) };
    let extension = Matrix([[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0; 3]]);
    let state = (0..2000).fold(Matrix::zero(0.0), |state, _| polymer.advance(state, extension, 0.05));
    assert!((49.0..50.0).contains(&(state.trace() + 3.0)), "{}", state.trace());
}

#[test]
fn the_conformation_stays_positive_definite_under_violent_steps() {
    let mut random = fastrand::Rng::with_seed(3);
    for law in [
        PolymerLaw::OldroydB,
        PolymerLaw::FeneP(50.0),
        PolymerLaw::FeneCr(50.0),
        PolymerLaw::Giesekus(1.0),
        PolymerLaw::LinearPtt(0.2),
        PolymerLaw::ExponentialPtt(0.2),
        PolymerLaw::Saramito { yield_stress: 0.5, consistency: 3.0, index: 0.5 },
    ] {
        let (polymer, mut state) = (Polymer { modulus: 2.0, relaxation_time: 20.0, law }, Matrix::zero(0.0));
        for _ in 0..30 {
            let gradient = Matrix([[0.0; 3]; 3].map(|row| row.map(|_| random.f64() - 0.5)));
            state = polymer.advance(state, gradient, 0.8);
            let conformation = state.plus_diagonal(polymer.modulus);
            let minors =
                [conformation.0[0][0], conformation.resized::<2>().adjugate().1, conformation.adjugate().1];
            assert!(minors.iter().all(|minor| *minor > 0.0), "{law:?}: {minors:?}");
        }
    }
}

#[test]
fn a_plastic_is_elastic_up_to_its_yield_stress_and_no_further() {
    let plastic = Polymer { modulus: 100.0, relaxation_time: 1e9, law: PolymerLaw::Plastic(1.0) };
    assert!((sheared(plastic, 1e-4, 50)[3] - 0.5).abs() < 1e-3);
    assert!((sheared(plastic, 1e-4, 5000)[3] - 1.0).abs() < 1e-3);
}

#[test]
fn no_viscous_mode_grows_within_a_cycle_of_stages() {
    for stages in 2..=MOST_STAGES {
        let Cycle { lengths, gain, .. } = Cycle::new(stages);
        assert!(gain > 0.65 * stages as f64);
        // A single step at the viscous limit bears decay rates up to 2, and a cycle has a margin.
        for decay in (1..=1000).map(|mode| f64::from(mode) / 400.0) {
            let mut left = 1.0;
            for stage in (0..stages).map(|stage| (stage + stages - 1) % stages) {
                left *= 1.0 - decay * gain * lengths[stage];
                assert!(left.abs() < 1.0, "{stages} stages, at {decay}: {left}");
            }
        }
    }
}
