//! Frames as `player.js` reads them. They hold no text of the user's.

use crate::geometry::{Bounds, thinned};
use crate::scene::Definition;
use crate::view::scenery::{Colouring, Dot, Results, colour_range, view_bounds};
use crate::view::thinning::cover;
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use serde_json::{Value, json};

/// The dots of each frame that choose the colours and the view.
const SURVEYED: usize = 5000;

/// What some frames share.
pub struct Look {
    dimensions: usize,
    fields: Vec<Colouring>,
    ranges: Vec<(f64, f64)>,
    /// Absent if there is no fluid.
    view: Option<Bounds>,
}

impl Look {
    pub fn of<'a>(results: &Results, frames: impl Iterator<Item = &'a [Dot]>) -> Self {
        let survey: Vec<Dot> =
            frames.flat_map(|dots| thinned(dots.len(), SURVEYED).map(|index| dots[index])).collect();
        let fields = results.fields();
        Self {
            dimensions: results.scene.dimensions(),
            ranges: fields.iter().map(|field| colour_range(&survey, *field)).collect(),
            view: (!survey.is_empty()).then(|| view_bounds(&survey, results.scene.spacing)),
            fields,
        }
    }

    /// `walls` are those that move.
    pub fn frame(&self, time: f64, dots: &[Dot], walls: Value) -> Value {
        let shades = self.fields.iter().zip(&self.ranges).flat_map(|(field, (low, high))| {
            let share = move |dot: &Dot| (f64::from(dot.values[*field as usize]) - low) / (high - low);
            dots.iter().map(move |dot| (share(dot) * 255.0).round() as u8)
        });
        json!({
            "time": time,
            "view": self.view,
            "ranges": self.ranges,
            "fluid": points(dots.iter().map(|dot| (dot.position, dot.reach.into())), self.dimensions),
            "shades": BASE64_STANDARD.encode(shades.collect::<Vec<_>>()),
            "walls": walls,
        })
    }
}

/// In 3D they are drawn as specks to see through, so any share of them serves.
pub fn walls(scene: &Definition, places: &[DVec3], most: usize) -> Value {
    if scene.dimensions() == 3 {
        let picked: Vec<_> = thinned(places.len(), most).collect();
        return points(picked.iter().map(|index| (places[*index], 0.0)), 3);
    }
    let covers = cover(places.len(), &|index| places[index], 2, scene.spacing, most);
    points(covers.iter().map(|cover| (cover.centre, cover.reach)), 2)
}

/// Each coordinate as 16 bits across the dots' bounds, and each reach as 8 up to the greatest, unless all are zero.
fn points(dots: impl ExactSizeIterator<Item = (DVec3, f64)> + Clone, dimensions: usize) -> Value {
    let places = dots.clone().map(|(place, _)| place);
    let bounds = Bounds::of(places.clone().chain((dots.len() == 0).then_some(DVec3::ZERO)));
    let steps = places.flat_map(|place| {
        let steps = ((place - bounds.min) / bounds.size() * 65535.0).round().as_u16vec3();
        steps.to_array().into_iter().take(dimensions)
    });
    let greatest = dots.clone().map(|(_, reach)| reach).fold(0.0, f64::max);
    let reaches = dots.filter(|_| greatest > 0.0).map(|(_, reach)| (reach / greatest * 255.0).ceil() as u8);
    json!({
        "min": bounds.min,
        "size": bounds.size(),
        "steps": BASE64_STANDARD.encode(steps.flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
        "reach": greatest,
        "reaches": BASE64_STANDARD.encode(reaches.collect::<Vec<_>>()),
    })
}
