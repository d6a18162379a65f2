//! The step that free bodies bear. One that is light for its surface rings on the fluid faster than sound crosses a particle.

use crate::physics::constants::Constants;
use crate::physics::cycle::Cycle;
use crate::physics::terms::hourglass::RATTLE_DAMPING;
use crate::solver::boundaries::walls::Body;
use glam::DQuat;

/// A contact is as stiff as the lighter body allows. One that is over this many times heavier needs a shorter step.
const BORNE_RATIO: f64 = 6.0;

/// The mass of a layer of the densest fluid, h deep all over a body, over the body's own. It is the greatest for any way
/// that the body may move.
#[derive(Clone, Copy)]
pub struct Lightness {
    /// Counting the motion across the surface, and all of it.
    pub across: f64,
    pub whole: f64,
}

/// The Courant number and the cycle that bear the lightest body, the heaviest and the stiffest spring, in solver units.
pub fn shorten_step(
    fluids: &[Constants],
    mut cycle: Cycle,
    bodies: &[Body],
    lightnesses: &[Lightness],
) -> (f64, Cycle) {
    let masses = || bodies.iter().filter_map(|body| Some(body.rigid.as_ref()?.mass));
    let ratio = masses().fold(0.0, f64::max) / masses().fold(f64::MAX, f64::min);
    let (mut courant, gain) =
        (fluids[0].options.courant * (BORNE_RATIO / ratio).sqrt().clamp(0.25, 1.0), cycle.gain);
    let stored = |own: &Constants| {
        (own.material.hourglass_viscosity - own.material.rheology.solvent.viscosity(0.0))
            * own.material.relative_density
    };
    let hourglass = fluids.iter().map(stored).fold(RATTLE_DAMPING, f64::max);
    for (rigid, Lightness { across, whole }) in
        bodies.iter().filter_map(|body| body.rigid.as_ref()).zip(lightnesses)
    {
        // The fluid on a face is a spring and a damper, by its sound and by the viscosities that stand for nothing else.
        let (mut stiffness, mut damping) = (0.55 * across, 0.17 * across + 6.0 * hourglass * whole);
        for spring in &rigid.springs {
            let mobility = rigid.mobility_at(spring.arm);
            (stiffness, damping) =
                (stiffness + spring.stiffness * mobility, damping + spring.damping * mobility);
        }
        let turning = rigid.compliance(DQuat::IDENTITY).diagonal().element_sum();
        (stiffness, damping) = (stiffness + rigid.torsion[0] * turning, damping + rigid.torsion[1] * turning);
        // The root of stiffness dt^2 + 2 damping dt = 1.5, where 4 would be the limit with nothing else astir.
        courant = courant.min(
            fluids[0].options.courant / 0.6 * 1.5 / (damping + (damping * damping + 1.5 * stiffness).sqrt()),
        );
        cycle.gain = cycle.gain.min(gain / (0.75 * whole));
    }
    (courant, cycle)
}
