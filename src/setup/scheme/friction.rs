//! Decides whether moving walls drag the fluid, or only a layer far thinner than a spacing.

use super::speed::Scales;
use crate::error::rounded;
use crate::input::Findings;
use crate::scene::{ArtificialViscosity, Definition};
use crate::solver::boundaries::walls::Body;

/// Of one spacing. Beyond this Reynolds number, the scheme's own damping would drag on a wall twenty times
/// or more as hard as the fluid's viscosity does.
pub const UNRESOLVED_REYNOLDS: f64 = 1000.0;

/// Fills in `numerics.moving_walls_drag`, and takes the no_slip from those that do not. At a fixed wall the
/// excess only damps, but a moving one would carry particles off. A sealed space has nowhere to carry them to.
pub fn settle(
    scene: &mut Definition,
    bodies: &mut [Body],
    scales: &Scales,
    sealed: bool,
    findings: &mut Findings,
) {
    let viscosity = scene.fluid.model.rheology(1.0, 1.0, 1e-12).steady_viscosity(scales.speed / scales.width);
    let relative_density = scene.fluid.density * scales.speed * scene.spacing;
    let slips = relative_density > UNRESOLVED_REYNOLDS * viscosity
        && !sealed
        && scene.numerics.artificial_viscosity == ArtificialViscosity::Targeted
        && bodies.iter().any(|body| body.changes_place() && body.no_slip > 0.0);
    if slips && scene.numerics.moving_walls_drag.is_none() {
        findings.notes.push(format!(
            "at {} m/s a boundary layer is far thinner than a spacing, so fluid slips along walls that move. To make them drag it, set `numerics.moving_walls_drag: true`.",
            rounded(scales.speed)
        ));
    }
    if !*scene.numerics.moving_walls_drag.get_or_insert(!slips) {
        bodies.iter_mut().filter(|body| body.changes_place()).for_each(|body| body.no_slip = 0.0);
    }
}
