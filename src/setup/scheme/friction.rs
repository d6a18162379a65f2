//! Decides whether walls drag the fluid, or only a layer far thinner than a spacing, and whether eddies mix it.

use super::speed::Scales;
use crate::error::rounded;
use crate::input::Findings;
use crate::physics::wall_law::WallLaw;
use crate::scene::{ArtificialViscosity, Condition, Definition, FluidModel, Wave};
use crate::solver::boundaries::walls::Body;
use crate::solver::units::Units;

/// Of one spacing. Beyond this Reynolds number, the scheme's own damping would drag on a wall twenty times
/// or more as hard as the fluid's viscosity does.
pub const UNRESOLVED_REYNOLDS: f64 = 1000.0;

/// Water this many times as long as it is deep flows along its bed, whose layer stays on it. A shorter body of water soon meets a
/// corner, where a real layer separates. The law of the wall has no part for that, and would raise an impact's pressure by a third.
const SHALLOW: f64 = 10.0;

/// Fills in `moving_walls_drag`, `wall_law` and `eddy_viscosity`, and gives each wall its friction. Particles that stuck to a
/// moving wall would be carried off, unless the space is sealed.
pub fn settle(
    scene: &mut Definition,
    bodies: &mut [Body],
    (scales, units): (&Scales, &Units),
    sealed: bool,
    findings: &mut Findings,
) {
    let viscosity = scene.fluid.model.rheology(1.0, 1.0, 1e-12).steady_viscosity(scales.speed / scales.width)
        / scene.fluid.density;
    let is_unresolved = scales.speed * scene.spacing > UNRESOLVED_REYNOLDS * viscosity
        && scene.numerics.artificial_viscosity == ArtificialViscosity::Targeted;
    // The laws of turbulence are those of a Newtonian fluid. They have no part for a swirl.
    let is_turbulent = is_unresolved
        && matches!(scene.fluid.model, FluidModel::Newtonian { viscosity } if viscosity > 0.0)
        && !scene.has_swirl();
    let is_flume = !sealed && (scales.shallowness >= SHALLOW || !scene.waves.is_empty());
    // A layer that swings to and fro stays thin. One that keeps its direction grows, and its eddies fill the water.
    let swings = scene.waves.iter().any(|maker| !matches!(maker.wave, Wave::Solitary { .. }));
    let is_stream = scene.has_wall_law() || is_turbulent && (scene.has_openings() || is_flume && !swings);
    let (has_swirl, numerics) = (scene.has_swirl(), &mut scene.numerics);
    let [chooses_drag, chooses_law, chooses_eddies] =
        [numerics.moving_walls_drag, numerics.wall_law, numerics.eddy_viscosity]
            .map(|stated| stated.is_none());
    let grips_and_moves = bodies.iter().any(|body| body.changes_place() && body.no_slip > 0.0);
    let mixes = *numerics.eddy_viscosity.get_or_insert(is_stream);
    let takes_law = *numerics.wall_law.get_or_insert(is_turbulent && (mixes || is_flume)) && !has_swirl;
    let drags = *numerics.moving_walls_drag.get_or_insert(!(is_unresolved && !sealed && grips_and_moves));
    let (mut slips, mut has_default_law) = (false, false);
    for (body, wall) in bodies.iter_mut().zip(&scene.walls) {
        let lets_go = body.changes_place() && !drags;
        let is_left_open = wall.condition == Condition::NoSlip && wall.advancing_angle.is_none();
        let roughness = match wall.condition {
            Condition::WallLaw { roughness } => Some(roughness),
            _ => (takes_law && is_left_open && (lets_go || !body.changes_place())).then_some(0.0),
        };
        has_default_law |= is_left_open && roughness.is_some();
        slips |= lets_go && body.no_slip > 0.0 && roughness.is_none();
        let viscosity = viscosity / (units.length * units.speed);
        body.wall_law = roughness.map(|roughness| WallLaw { roughness: roughness / units.length, viscosity });
        body.no_slip *= f64::from(!lets_go && roughness.is_none());
    }
    let cause = format!("at {} m/s a boundary layer is far thinner than a spacing", rounded(scales.speed));
    let notes = [
        (has_default_law && chooses_law, format!("{cause}, so `NoSlip` walls have the friction of a smooth wall under a turbulent layer. To make fluid stick to them, set `numerics.wall_law: false`, and `moving_walls_drag: true` for any that move.")),
        (slips && chooses_drag, format!("{cause}, so fluid slips along walls that move. To make them drag it, set `numerics.moving_walls_drag: true`.")),
        (mixes && chooses_eddies, "the flow is taken to be turbulent, so it has an eddy viscosity. To go without, set `numerics.eddy_viscosity: false`.".into()),
    ];
    findings.notes.extend(notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)));
}
