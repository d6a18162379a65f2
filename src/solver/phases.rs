//! The order of a step. Every back end goes through this list.

use super::model::Model;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// Each column of an opening reads the fluid in front of it, and its buffer is held to the values that follow.
    HoldBuffers,
    /// Wave makers and absorbers draw the velocity in their zones to its target.
    Relax,
    /// Particles take the last step's kick and move, and the guard keeps them out of walls. Some leave the run.
    Drift,
    /// Openings add their new particles.
    Admit,
    /// Walls and free bodies move to the end of the step.
    MoveWalls,
    /// Particles are put in order, so that their neighbours can be found.
    Sort,
    /// Each fluid particle finds the thin wall that hides others from it.
    FindScreens,
    /// Each wall particle fits the quadratic term of the velocity beside it, and finds its slip length.
    FitWallFlow,
    /// Density is fitted afresh by moving least squares, if that is due.
    Reinitialise,
    /// Each particle finds how it deforms, and advances its density and its stress; see `physics::terms`.
    FirstSweep,
    /// Each wall particle extrapolates the fluid's stress.
    WallStress,
    /// Each particle finds its acceleration and its shift; see `physics::momentum`.
    SecondSweep,
    /// Free bodies take the reactions to those forces.
    LoadBodies,
}

/// The phases that a scene needs, in order. All the processes of a run have the same.
pub fn phases(model: &Model) -> impl Iterator<Item = Phase> + use<> {
    let (options, facts, has_walls) =
        (&model.constants.options, &model.constants.facts, model.wall_count > 0);
    let all = [
        (Phase::HoldBuffers, facts.has_openings),
        (Phase::Relax, !model.zones.is_empty()),
        (Phase::Drift, true),
        (Phase::Admit, facts.has_openings),
        (Phase::MoveWalls, model.walls_move()),
        (Phase::Sort, true),
        (Phase::FindScreens, facts.thin_walls),
        (Phase::FitWallFlow, options.second_order_walls || facts.partial_slip),
        (Phase::Reinitialise, options.mls_interval > 0),
        (Phase::FirstSweep, true),
        (Phase::WallStress, has_walls),
        (Phase::SecondSweep, true),
        (Phase::LoadBodies, model.has_free_bodies()),
    ];
    all.into_iter().filter_map(|(phase, is_needed)| is_needed.then_some(phase))
}
