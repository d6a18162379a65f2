//! Checks a scene's wave makers and absorbing ends.

use super::definition::Definition;
use super::field::{FieldPath, Variables, Verdict};
use super::values::Point;
use super::waves::{Wave, heading};
use crate::limits;

/// The sine of the angle by which a direction may miss the horizontal.
const TILT: f64 = 0.01;

impl Definition {
    /// Whether a wall is a wave maker's paddle.
    pub fn is_paddle(&self, wall: usize) -> bool {
        let name = self.walls[wall].name.as_deref();
        name.is_some() && self.waves.iter().any(|maker| maker.maker.paddle() == name)
    }
}

pub fn check(scene: &Definition, root: &FieldPath, wall_names: &[&str]) -> Verdict {
    root.at(if scene.waves.is_empty() { "absorbers" } else { "waves" }).require(
        scene.waves.len() + scene.absorbers.len() <= limits::ZONES,
        format_args!("a scene may have {} wave makers and absorbers; use fewer", limits::ZONES),
    )?;
    for (index, absorber) in scene.absorbers.iter().enumerate() {
        let field = root.at("absorbers").at(index);
        check_direction(scene, &absorber.direction, &field)?;
        field.at("length").positive(absorber.length.unwrap_or(1.0))?;
    }
    for (index, maker) in scene.waves.iter().enumerate() {
        let field = root.at("waves").at(index);
        field.require(
            !scene.axisymmetric,
            "these waves have straight crests, so the scene cannot be axisymmetric",
        )?;
        field.require(!scene.is_mixed(), "these are waves of one fluid under a void; remove `fluids`")?;
        check_direction(scene, &maker.direction, &field)?;
        check_wave(&maker.wave, &field.at("wave"))?;
        let Some(name) = maker.maker.paddle() else {
            field.at("length").positive(maker.length.unwrap_or(1.0))?;
            field.require(
                !matches!(maker.wave, Wave::Solitary { .. }),
                "a solitary wave carries water with it, which only a paddle can push; add `maker: Piston(wall: ..)`",
            )?;
            continue;
        };
        field.at("length").not_negative(maker.length.unwrap_or(1.0))?;
        let field = field.at("maker.wall");
        field.wall(name, wall_names)?;
        let (wall, earlier) = (&scene.walls[scene.wall_number(name)], &scene.waves[..index]);
        field.require(
            !wall.changes_place() && earlier.iter().all(|other| other.maker.paddle() != Some(name)),
            "the wave sets this wall's motion, so it can have no other; remove that",
        )?;
    }
    Ok(())
}

fn check_direction(scene: &Definition, direction: &Option<Point>, field: &FieldPath) -> Verdict {
    field.require(scene.gravity().length() > 0.0, "waves need `gravity`; add it")?;
    let (field, along) = (field.at("direction"), heading(direction));
    direction.iter().try_for_each(|direction| field.point(direction))?;
    field.require(
        along.length() > 0.0 && along.dot(scene.up()).abs() < TILT,
        "must be at right angles to gravity",
    )?;
    let mut periods = scene.periodic.axes().into_iter().enumerate();
    field.require(
        periods.all(|(axis, range)| range.is_none() || along[axis] == 0.0),
        "it leads along a period, which has no end; remove the period",
    )
}

fn check_wave(wave: &Wave, field: &FieldPath) -> Verdict {
    match wave {
        Wave::Regular { height, period } => {
            field.at("height").positive(*height).and(field.at("period").positive(*period))
        }
        Wave::Jonswap { significant_height, peak_period, gamma, repeat, .. } => {
            field.at("significant_height").positive(*significant_height)?;
            field.at("peak_period").positive(*peak_period)?;
            field.at("gamma").within(*gamma, 1.0, 20.0)?;
            field.at("repeat").positive(repeat.unwrap_or(1.0))
        }
        Wave::Spectrum { repeat, .. } => field.at("repeat").positive(repeat.unwrap_or(1.0)),
        Wave::Solitary { height } => field.at("height").positive(*height),
        Wave::Measured { level, at } => {
            field
                .at("level")
                .require(level.table.is_some(), "must be a record, as Table(file: .., column: ..)")?;
            field.at("level").formula(level, Variables::Level).and(field.at("at").point(at))
        }
    }
}
