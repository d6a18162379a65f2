//! The scenes that are run beside the user's own, and their spacings.

use crate::error::{Result, rounded};
use crate::scene::{Definition, Scene};
use crate::setup;
use serde_json::Value;

/// In spacings. It is enough to seed chaos, and too little to disturb a smooth flow.
const JITTER: f64 = 0.01;
/// The ratios of spacings that are aimed at. Gentler ones follow, for a scene that cannot be made so coarse.
const RATIOS: [[f64; 2]; 2] = [[1.45, 2.05], [1.2, 1.5]];
/// How far a ratio may lie from its aim, so that the scene's lengths are whole numbers of spacings.
const PLAY: f64 = 0.16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variation {
    Own,
    Medium,
    Coarse,
    /// The coarse one, with twice the speed of sound and half of any added inertia.
    Stiff,
    /// The medium one, with its particles off their lattice.
    Jittered,
}

impl Variation {
    pub const ALL: [Self; 5] = [Self::Own, Self::Medium, Self::Coarse, Self::Stiff, Self::Jittered];

    pub fn name(self) -> &'static str {
        ["own", "medium", "coarse", "stiff", "jittered"][self as usize]
    }
}

/// The sides of the boxes and the lines that a part of a scene holds anywhere.
fn lengths(value: &Value) -> Vec<f64> {
    let mut found = Vec::new();
    let numbers =
        |value: &Value| Vec::from_iter(value.as_array().into_iter().flatten().filter_map(Value::as_f64));
    for (low, high) in [("min", "max"), ("from", "to")] {
        found.extend(
            numbers(&value[low]).into_iter().zip(numbers(&value[high])).map(|(low, high)| (high - low).abs()),
        );
    }
    match value {
        Value::Array(items) => found.extend(items.iter().flat_map(lengths)),
        Value::Object(fields) => found.extend(fields.values().flat_map(lengths)),
        _ => {}
    }
    found
}

/// Near `aim`. A face moves to the nearest side of a cell, and that change of shape would be taken for an error of resolution.
fn fitting_ratio(scene: &Definition, aim: f64, least: f64) -> f64 {
    let whole = serde_json::to_value(scene).unwrap_or_default();
    let in_spacings = |field: &str| {
        Vec::from_iter(
            lengths(&whole[field])
                .into_iter()
                .map(|length| length / scene.spacing)
                .filter(|count| *count > 3.0),
        )
    };
    let (fluid, walls) = ([in_spacings("fill"), in_spacings("inlets")].concat(), in_spacings("walls"));
    let misfit = |counts: &[f64], ratio: f64| {
        counts.iter().map(|count| ((count / ratio).round() * ratio / count - 1.0).abs()).sum::<f64>()
    };
    // The fluid's lengths matter more than a wall's, which may be a mere thickness.
    let cost = |ratio: &f64| {
        misfit(&fluid, *ratio) + 0.1 * misfit(&walls, *ratio) + 0.002 * (ratio / aim).ln().abs()
    };
    let range = (aim * (1.0 - PLAY)).max(least)..=aim * (1.0 + PLAY);
    let dividing = |count: &f64| {
        let (count, nearest) = (*count, (count / aim).round() as i32);
        (nearest - 40..=nearest + 40).map(move |parts| count / f64::from(parts))
    };
    let candidates =
        fluid.iter().chain(&walls).take(64).flat_map(dividing).filter(|ratio| range.contains(ratio));
    candidates.chain([aim.max(least)]).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(aim)
}

fn coarsened(scene: &Scene, ratio: f64) -> Scene {
    let mut coarse = scene.clone();
    coarse.definition.spacing *= ratio;
    coarse.definition.numerics.time_step.iter_mut().for_each(|step| *step *= ratio);
    coarse
}

/// The two coarser spacings, over the scene's own.
pub fn ratios(scene: &Scene) -> Result<[f64; 2]> {
    let attempt = |[near, far]: [f64; 2]| {
        let medium = fitting_ratio(&scene.definition, near, 1.12);
        let coarse = fitting_ratio(&scene.definition, far, 1.15 * medium);
        setup::prepare(&coarsened(scene, coarse)).map(|_| [medium, coarse])
    };
    attempt(RATIOS[0]).or_else(|_| attempt(RATIOS[1])).or_else(|error| {
        // A fault of the scene itself is told as it is.
        setup::prepare(scene)?;
        Err(error.with_note(format!(
            "That is at about {} m, since errors are found from coarser runs. Start from a smaller --spacing.",
            rounded(RATIOS[1][1] * scene.definition.spacing)
        )))
    })
}

/// `settled` is the scene as set-up filled it in. What that chose of the physics is kept, so that the spacing does not change it.
pub fn varied(scene: &Scene, settled: &Definition, ratios: [f64; 2], variation: Variation) -> Scene {
    let mut varied = coarsened(scene, [1.0, ratios[0], ratios[1], ratios[1], ratios[0]][variation as usize]);
    let (numerics, chosen) = (&mut varied.definition.numerics, &settled.numerics);
    (numerics.sound_speed, numerics.sound_follows_flow) = (chosen.sound_speed, chosen.sound_follows_flow);
    (numerics.wall_law, numerics.eddy_viscosity) = (chosen.wall_law, chosen.eddy_viscosity);
    (numerics.inertia_factor, numerics.moving_walls_drag) = (chosen.inertia_factor, chosen.moving_walls_drag);
    if variation == Variation::Stiff {
        numerics.sound_speed.iter_mut().for_each(|speed| *speed *= 2.0);
        numerics.time_step.iter_mut().for_each(|step| *step /= 2.0);
        numerics.inertia_factor.iter_mut().for_each(|factor| *factor = (*factor / 2.0).max(1.0));
    } else if variation == Variation::Jittered {
        numerics.jitter = (numerics.jitter - JITTER).abs();
    }
    varied
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coarser_spacings_fit_the_scene() {
        let text = "Scene(version: 1, spacing: 0.01, end_time: 1, fluid: (density: 1), fill: [(shape: Box(min: (0, 0), max: (0.9, 0.3)))])";
        for ratio in ratios(&Scene::parse(text).unwrap()).unwrap() {
            assert!(ratio > 1.2 && (30.0 / ratio - (30.0 / ratio).round()).abs() < 1e-9, "{ratio}");
        }
    }
}
