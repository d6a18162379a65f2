use super::{CUBE, PATCH, back_ends, jittered, scene, with_tension};
use crate::solver::state::clock::Clock;
use glam::{DVec3, Vec3};

/// On each back end, the net force as a share of the sum of the forces' sizes.
fn imbalance(geometry: &str, numerics: &str, tension: f64) -> Vec<f64> {
    let (model, start) =
        jittered(&with_tension(scene(geometry, "Newtonian(viscosity: 0.01)", numerics), tension));
    back_ends(&model, &start)
        .map(|(_, mut solver)| {
            // Surface tension takes a few steps to find the surface.
            for _ in 0..if tension > 0.0 { 5 } else { 1 } {
                solver.prime(&mut Clock::default()).unwrap();
            }
            let forces: Vec<DVec3> = solver
                .state()
                .unwrap()
                .acceleration
                .iter()
                .map(|acceleration| Vec3::from(*acceleration).as_dvec3())
                .collect();
            forces.iter().sum::<DVec3>().length() / forces.iter().map(|force| force.length()).sum::<f64>()
        })
        .collect()
}

#[test]
fn averaged_knots_conserve_momentum_to_rounding_and_own_knots_do_not() {
    for (geometry, numerics) in
        [(PATCH, ""), (PATCH, "knots: AAdaptive"), (PATCH, "knots: AbAdaptive, knot_margin: 1.3"), (CUBE, "")]
    {
        let shares = imbalance(geometry, numerics, 0.0);
        assert!(shares.iter().all(|share| *share < 1e-7), "{numerics}: {shares:?}");
    }
    assert!(
        imbalance(PATCH, "knots: AAdaptive, average_knots: false", 0.0).iter().all(|share| *share > 1e-4)
    );
}

#[test]
fn surface_tension_conserves_momentum_to_rounding() {
    let shares = imbalance(PATCH, "", 1.0);
    assert!(shares.iter().all(|share| *share < 1e-7), "{shares:?}");
}
