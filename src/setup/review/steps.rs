//! Finds what makes a run take too many steps. Units are SI.

use super::settings::fluid_path;
use crate::error::rounded;
use crate::limits;
use crate::scene::{Definition, Problem};
use crate::setup::start::bodies::Weighed;

/// A quantity whose own time is within this many steps is what sets them.
const CLOSE: f64 = 30.0;

/// `is_shortened` says that a body has cut the step far below the fluid's, and `throws` that one has set the speed of sound.
pub fn too_many(
    scene: &Definition,
    step: f64,
    bodies: &[Weighed],
    is_shortened: bool,
    throws: impl Fn(&Weighed) -> bool,
) -> Problem {
    let of_fluids = scene.all_fluids().enumerate().flat_map(|(number, fluid)| {
        let (path, inertia) = (fluid_path(number), fluid.density * scene.spacing.powi(2));
        let viscosity = fluid.model.rheology(1.0, 1.0, 1e-12).solvent.viscosity(0.0);
        [
            (format!("{path}.surface_tension"), (inertia * scene.spacing / fluid.surface_tension).sqrt()),
            (format!("{path}.model"), inertia / viscosity),
        ]
    });
    let of_interfaces = scene.interfaces.iter().enumerate().map(|(index, own)| {
        (
            format!("interfaces.{index}.tension"),
            (scene.greatest_density() * scene.spacing.powi(3) / own.tension).sqrt(),
        )
    });
    let times = of_fluids.chain(of_interfaces).chain(bodies.iter().flat_map(Weighed::holding_times));
    let closest = times.filter(|(_, time)| *time < CLOSE * step).min_by(|a, b| a.1.total_cmp(&b.1));
    let lightest = bodies.iter().filter(|_| is_shortened).min_by(|a, b| a.density().total_cmp(&b.density()));
    let body = lightest
        .or(bodies.iter().find(|body| throws(body)))
        .map(|body| format!("walls.{}.body", body.number));
    let stated = scene.numerics.time_step.map(|_| "numerics.time_step".to_string());
    let count = format!(
        "{:.1e} steps of {} s, and the limit is {:e}",
        scene.end_time / step,
        rounded(step),
        limits::STEPS
    );
    match stated.or(closest.map(|(path, _)| path)).or(body) {
        Some(path) => Problem::new(
            path,
            format!("it makes the run take {count}. Check its size and its units, or shorten `end_time`"),
        ),
        None => Problem::new(
            "end_time",
            format!(
                "it takes {count}. Shorten it, use a larger spacing, or check the units of speeds and of gravity"
            ),
        ),
    }
}
