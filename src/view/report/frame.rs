//! Frames as `player.js` reads them. They hold no text of the user's.

use crate::geometry::{Bounds, thinned};
use crate::scene::Definition;
use crate::view::results::Results;
use crate::view::scenery::{Colouring, Dot, colour_range, view_bounds};
use crate::view::solids::{self, Patch, WallPoint};
use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec3;
use serde_json::{Value, json};

/// The dots of each frame that choose the colours and the view.
const SURVEYED: usize = 5000;

/// Some of a scene's walls at one time, and whether each is a free body.
#[derive(Default)]
pub struct Walls(Vec<(Vec<Patch>, bool)>);

impl Walls {
    /// Those that move, or the others, with about `most` dots in all.
    pub fn new(
        results: &Results,
        moving: bool,
        points: impl Fn(usize) -> Vec<WallPoint>,
        most: usize,
    ) -> Self {
        let each = Vec::from_iter(results.wall_numbers(moving).map(|wall| (wall, points(wall))));
        // A small body beside a large tank keeps its shape.
        let weight = |points: &Vec<WallPoint>| (points.len() as f64).sqrt();
        let whole: f64 = each.iter().map(|(_, points)| weight(points)).sum();
        let solid = |(wall, points): (usize, Vec<WallPoint>)| {
            let share = (most as f64 * weight(&points) / whole) as usize;
            (solids::patches(&results.scene, wall, points, share), results.scene.walls[wall].body.is_some())
        };
        Self(each.into_iter().filter(|(_, points)| !points.is_empty()).map(solid).collect())
    }

    /// `file` names a wall's. One that cannot be read is left out.
    pub fn read(results: &Results, moving: bool, file: impl Fn(usize) -> String, most: usize) -> Self {
        Self::new(results, moving, |wall| results.wall_points(wall, &file(wall)).unwrap_or_default(), most)
    }

    pub fn encoded(&self, dimensions: usize) -> Value {
        let solid = |(patches, is_body): &(Vec<Patch>, bool)| {
            let parts = patches.iter().filter(|_| dimensions == 3).flat_map(|patch| patch.normal.to_array());
            json!({
                "points": points(patches.iter().map(|patch| (patch.centre, patch.reach)), dimensions),
                "normals": BASE64_STANDARD.encode(Vec::from_iter(parts.map(|part| (127.0 * part).round() as i8 as u8))),
                "isBody": is_body,
            })
        };
        self.0.iter().map(solid).collect()
    }
}

/// One moment of a run.
pub struct Frame<'a> {
    pub time: f64,
    pub dots: &'a [Dot],
    /// Those that move.
    pub walls: Walls,
}

/// They share a view, which holds the fluid and the bodies, and the colours that they start with.
pub fn encoded(scene: &Definition, frames: &[Frame]) -> Vec<Value> {
    let surveyed =
        frames.iter().flat_map(|own| thinned(own.dots.len(), SURVEYED).map(|index| own.dots[index]));
    let (survey, fields) = (Vec::from_iter(surveyed), Colouring::of(scene));
    let ranges = Vec::from_iter(fields.iter().map(|field| colour_range(&survey, *field)));
    let bodies = frames.iter().flat_map(|frame| &frame.walls.0).filter(|(_, is_body)| *is_body);
    let bodies = bodies
        .map(|(patches, _)| Bounds::of(patches.iter().map(|patch| patch.centre)).grown(3.0 * scene.spacing));
    let view = bodies
        .chain((!survey.is_empty()).then(|| view_bounds(&survey, scene.spacing)))
        .reduce(Bounds::joined);
    let encode = |frame: &Frame| {
        let mut dots = Vec::from_iter(frame.dots);
        dots.sort_by_key(|dot| dot.is_core);
        let values = |field: Colouring| dots.iter().map(move |dot| f64::from(dot.values[field as usize]));
        let span =
            |field: &Colouring| [f64::min, f64::max].map(|pick| values(*field).reduce(pick).unwrap_or(0.0));
        let spans = Vec::from_iter(fields.iter().map(span));
        // Each value takes 16 bits across its frame's whole range.
        let shades = fields.iter().zip(&spans).flat_map(|(field, [low, high])| {
            values(*field).flat_map(move |value| {
                (((value - low) / (high - low) * 65535.0).round() as u16).to_le_bytes()
            })
        });
        json!({
            "time": frame.time,
            "view": view,
            "ranges": ranges,
            "spans": spans,
            "fluid": points(dots.iter().map(|dot| (dot.position, dot.reach.into())), scene.dimensions()),
            "firstCore": dots.partition_point(|dot| !dot.is_core),
            "shades": BASE64_STANDARD.encode(Vec::from_iter(shades)),
            "walls": frame.walls.encoded(scene.dimensions()),
        })
    };
    frames.iter().map(encode).collect()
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
