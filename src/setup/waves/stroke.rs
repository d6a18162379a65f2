//! A paddle's motion, as a wall's formulas. Units are SI.

use super::flume::Flume;
use super::sea::Sea;
use crate::error::rounded;
use crate::formula::{Expression, Spline};
use crate::input::Findings;
use crate::limits;
use crate::scene::{Components, Formula, Point, Problem, Rotation};
use crate::waves::theory::Paddle;
use glam::DVec3;

pub struct Stroke {
    pub wall: usize,
    pub translation: Option<Components<Formula>>,
    pub rotation: Option<Rotation>,
}

impl Stroke {
    /// `foot` is where its face meets the bed.
    pub fn new(
        path: &str,
        sea: &Sea,
        (kind, wall): (Paddle, usize),
        foot: DVec3,
        flume: &Flume,
        findings: &mut Findings,
    ) -> Result<Self, Problem> {
        let (scene, interval, depth) = (flume.scene, sea.theory.interval(), sea.water.depth);
        // The rows past the end let a run that is resumed to a later one find the same curve.
        let count = (scene.end_time / interval + 64.0).min(1e18) as usize;
        if count > limits::RECORD_ROWS {
            return Err(Problem::new(
                "end_time",
                format!(
                    "it is {} periods of {path}, which is too many; shorten it",
                    rounded(scene.end_time / sea.period)
                ),
            ));
        }
        let strokes = sea.theory.strokes(kind, count);
        let [back, forth] =
            [f64::min, f64::max].map(|pick| strokes[..count - 63].iter().copied().fold(0.0, pick));
        findings.notes.push(format!(
            "{path}: at the still level, its paddle goes {} m back and {} m forth.",
            rounded(-back),
            rounded(forth)
        ));
        let farthest = foot + flume.point(back + scene.spacing, depth - scene.spacing);
        if let Some(other) = (0..scene.walls.len())
            .find(|other| *other != wall && flume.seeds.wall_solids[*other].distance(farthest) < 0.0)
        {
            let message = format!(
                "the paddle draws back by {} m, into walls.{other}; leave it that much room",
                rounded(-back)
            );
            return Err(Problem::new(format!("{path}.maker.wall"), message));
        }
        let times = Vec::from_iter((0..count).map(|frame| frame as f64 * interval));
        let series = |values: &[f64]| Expression::series(Spline::smooth(&times, values));
        let parts = |vector: DVec3| vector.to_array().into_iter().take(scene.dimensions());
        if kind == Paddle::Piston {
            let stroke = series(&strokes);
            let along =
                |share: f64| if share == 0.0 { Expression::number(0.0) } else { stroke.clone() * share };
            let translation = Some(Components(parts(flume.direction).map(along).map(Into::into).collect()));
            return Ok(Self { wall, translation, rotation: None });
        }
        let angle = series(&Vec::from_iter(strokes.iter().map(|stroke| (stroke / depth).atan())));
        let axis: Point = Components(scene.up().cross(flume.direction).to_array().into());
        Ok(Self {
            wall,
            translation: None,
            rotation: Some(Rotation::about(Components(parts(foot).collect()), Some(axis), angle.into())),
        })
    }
}
