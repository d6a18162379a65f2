//! What each fluid makes of the others, and its part of each tension.

use crate::physics::constants::Constants;
use crate::physics::constants::Coupling;
use crate::scene::{Definition, Fluid};
use crate::solver::units::Units;

/// A neighbour that is this much less viscous might as well be inviscid.
const SOFTEST: f64 = 1e3;

/// Fills in each fluid's tensions, and returns its couplings with each. `shear_rate` is typical of the flow.
pub fn introduce(
    scene: &Definition,
    units: &Units,
    fluids: &mut [Constants],
    shear_rate: f64,
) -> Vec<Vec<Coupling>> {
    let viscosities: Vec<f64> = fluids
        .iter()
        .map(|own| own.material.rheology.steady_viscosity(shear_rate) * own.material.relative_density + 1e-30)
        .collect();
    let is_sealed = fluids[0].facts.sealed;
    // With this much borne jointly, two fluids' parts of their tension are what each has left on a free surface.
    let pairs = scene.all_fluids().flat_map(|a| scene.all_fluids().map(move |b| (a, b)));
    let spare =
        pairs.map(|(a, b)| (a.surface_tension + b.surface_tension - scene.tension_between(a, b)) / 2.0);
    let joint = if scene.is_mixed() && !is_sealed { spare.fold(f64::MAX, f64::min).max(0.0) } else { 0.0 };
    let free = |fluid: &Fluid| (fluid.surface_tension - joint) * f64::from(!is_sealed);
    // Otherwise the denser bears the more, or the lighter would be stirred. Its part still rounds a bubble's corners, which
    // are notches to the fluid outside.
    let claim = |fluid: &Fluid| if joint > 0.0 { free(fluid) + 1e-9 * joint } else { fluid.density.sqrt() };
    let part = |own: &Fluid, other: &Fluid| {
        scene.tension_between(own, other) * claim(own) / (claim(own) + claim(other))
    };
    let greatest_part = |own: &Fluid| scene.all_fluids().map(|other| part(own, other)).fold(0.0, f64::max);
    // By Young's law, two fluids' pulls on a wall differ by their tension. Angles are taken through the first.
    let first_pull =
        if free(&scene.fluid) + joint > 0.0 { free(&scene.fluid) } else { greatest_part(&scene.fluid) };
    let has_angles = scene.walls.iter().any(|wall| wall.angles().is_some());
    let each = scene.all_fluids().zip(fluids).enumerate().map(|(number, (own, constants))| {
        let pull = match scene.tension_between(&scene.fluid, own) {
            0.0 if number > 0 => free(own),
            tension => first_pull - tension,
        } * f64::from(has_angles);
        let greatest = greatest_part(own).max(free(own)).max(pull.abs());
        let share = |tension: f64| if greatest > 0.0 { tension / greatest } else { 0.0 };
        let unit = units.stress() * units.length * constants.material.relative_density;
        (constants.material.surface_tension, constants.material.joint_tension) =
            (greatest / unit, joint / unit);
        (constants.material.free_tension, constants.material.adhesion) = (share(free(own)), share(pull));
        let meet = |(index, other): (usize, &Fluid)| {
            let weight = 2.0 * other.density / (own.density + other.density);
            let softness = weight * ((viscosities[number] / viscosities[index]).min(SOFTEST) - 1.0);
            Coupling { is_foreign: index != number, weight, softness, tension: share(part(own, other)) }
        };
        scene.all_fluids().enumerate().map(meet).collect()
    });
    each.collect()
}
