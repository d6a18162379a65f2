//! Finds the fastest oscillation that a scene forces on its fluid. Units are SI.

use crate::formula::Expression;
use crate::scene::{Definition, expressions};
use crate::setup::seeding::Seeds;
use crate::setup::start::bodies::Weighed;
use crate::setup::times::sample_times;
use crate::solver::boundaries::walls::Body;
use glam::{DVec3, IVec3};

/// The fastest oscillation that is forced on the fluid.
#[derive(Clone)]
pub struct Forcing {
    /// The scene's field that sets it.
    pub path: String,
    /// In rad/s.
    pub frequency: f64,
    /// The distance over which pressure must answer it.
    pub length: f64,
}

/// `walls` has every wall's motion, and `width` is the fluid's least extent.
pub fn fastest(
    scene: &Definition,
    seeds: &Seeds,
    walls: &[Body],
    bodies: &[Weighed],
    sealed: bool,
    width: f64,
) -> Option<Forcing> {
    let centre = seeds.wetted_bounds().center();
    let of = |formulas: &[Expression], at: DVec3| frequency(formulas, at, scene.end_time);
    let mut all = vec![("body_force".to_string(), of(&expressions(&scene.body_force), centre))];
    for (number, wall) in walls.iter().enumerate() {
        let [velocity, spin] = [&wall.tracks, &wall.turns]
            .map(|tracks| tracks.each_ref().map(|track| track.derivatives[1].clone()));
        all.push((format!("walls.{number}.translation"), of(&velocity, centre)));
        // A drum that turns in place presses on nothing.
        all.push((format!("walls.{number}.rotation"), of(&spin, centre) * f64::from(!sealed)));
    }
    all.extend(bodies.iter().map(|body| (format!("walls.{}.body", body.number), body.frequency(scene))));
    for opening in &seeds.openings {
        let (supply, at) = (&opening.supply, opening.section.centre);
        all.push((
            opening.path.clone(),
            of(&supply.velocity, at).max(of(std::slice::from_ref(&supply.pressure), at)),
        ));
    }
    // Pressure falls to nothing at a free surface, so there it need cross only the fluid's least extent.
    let closed = DVec3::select(
        seeds.lattice.period.cmpeq(IVec3::ZERO),
        seeds.wetted_bounds().size() + scene.spacing,
        DVec3::ZERO,
    );
    let length = if sealed { closed.max_element() } else { width };
    let fastest =
        all.into_iter().filter(|(_, frequency)| *frequency > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
    fastest.map(|(path, frequency)| Forcing { path, frequency, length })
}

/// The root mean square of a vector's rate of change, over that of the vector. For a sine it is the angular frequency.
fn frequency(formulas: &[Expression], at: DVec3, end_time: f64) -> f64 {
    let square = |formula: &Expression| -> f64 {
        sample_times(200)
            .map(|share| formula.evaluate(at, share * end_time).powi(2))
            .filter(|value| value.is_finite())
            .sum()
    };
    let size: f64 = formulas.iter().map(square).sum();
    if size > 0.0 {
        (formulas.iter().map(|formula| square(&formula.rate())).sum::<f64>() / size).sqrt()
    } else {
        0.0
    }
}
