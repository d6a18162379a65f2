//! Inertia that the solver has added to a creeping flow must not show in it.

use super::{Measure, Reading};
use crate::error::rounded;

/// The Re or Re Wi, at the top speed, from which inertia changes a flow by some percent.
const HIGHEST: f64 = 1.0;

/// It takes the speed that the kinetic energy shows, if that is less, since one stray particle is no flow.
pub(super) fn measure(reading: &Reading) -> Option<Measure> {
    /// The most by which a flow's top speed is taken to exceed its root mean square.
    const PEAKED: f64 = 10.0;
    let (sensitivity, fluid) = (reading.setup.premises.added_inertia?, &reading.budget.fluid);
    let mean = (2.0 * fluid.kinetic / fluid.mass).sqrt() * reading.setup.model.units.speed;
    let [viscous, elastic] = sensitivity.numbers(reading.top_speed().min(PEAKED * mean));
    Some(Measure {
        share: viscous.max(elastic) / HIGHEST,
        fault: format!(
            "the inertia that the solver has added is no longer negligible: Re is {} and Re Wi is {}. The flow is fastest at {}, at {} m/s",
            rounded(viscous),
            rounded(elastic),
            reading.place(fluid.speed.place),
            rounded(reading.top_speed())
        ),
    })
}
