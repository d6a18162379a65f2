//! What a user is told when a run blows up.

use crate::error::{Error, ErrorKind, point, rounded};
use crate::setup::{Setup, never_relaxes};
use crate::solver::host::step::{Fault, Quantity};
use crate::solver::state::clock::Clock;

/// `position` is that of the particle at fault, if it can be found.
pub fn explain(setup: &Setup, clock: &Clock, fault: Fault, position: Option<[i32; 3]>) -> Error {
    let (model, numerics) = (&setup.model, &setup.scene.numerics);
    let position = position.map(|position| model.units.to_metres(model.space.point(position, [0.0; 3])));
    let place = position.map_or("an unknown place".into(), |position| point(position, model.dimensions()));
    let stiffen = format!(
        "raise numerics.sound_speed from {} m/s, and check that no wall crushes the fluid",
        rounded(model.units.speed)
    );
    let (what, mend) = match fault.quantity {
        Quantity::Position => {
            ("left the range of positions", "add a wall that catches the fluid, or a `domain`".into())
        }
        Quantity::Speed => ("reached three times the speed of sound", stiffen),
        Quantity::Density => ("has a density far from that at rest", stiffen),
        Quantity::Stress => (
            "has a stress that grows without bound",
            "use a fluid model with finite stretch, such as FeneP, or halve numerics.courant".into(),
        ),
        Quantity::Acceleration => (
            "has an acceleration that grows without bound",
            "halve numerics.courant, and check the scene's formulas".into(),
        ),
    };
    let mend = match fault.quantity {
        Quantity::Position => mend,
        _ if numerics.time_step.is_some() => {
            "remove numerics.time_step, so that the step follows the flow".into()
        }
        _ if numerics.courant > 0.6 => "lower numerics.courant to 0.6".into(),
        _ => never_relaxes(&setup.scene).map_or(mend, |(field, time)| {
            format!("check the relaxation time of {} s in {field}", rounded(time))
        }),
    };
    let message = format!(
        "the run blew up at t = {} s (step {}): particle {} at {place} {what}. Likely mend: {mend}.",
        rounded(clock.time() * model.units.time()),
        clock.step,
        fault.id
    );
    Error::new(ErrorKind::BlowUp, message).at(position)
}
