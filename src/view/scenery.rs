//! What pictures show of a frame, from a snapshot or from a run's files.

use super::thinning::{Cover, cover};
use crate::error::{Error, Result};
use crate::geometry::Bounds;
use crate::input::{Cloud, read_text, vtk};
use crate::limits::DATA_FILE_BYTES;
use crate::output::summary::Summary;
use crate::output::{folder, frames, pieces};
use crate::scene::{Definition, Scene};
use crate::snapshot::Snapshot;
use glam::DVec3;
use std::path::{Path, PathBuf};

/// What colours the particles.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Colouring {
    Pressure,
    Speed,
    /// The kernel's inner knot, a.
    Knot,
    /// The norm of the polymer's stress tensor.
    PolymerStress,
    Tracer,
    /// The number of the fluid, where there are several.
    Fluid,
    Temperature,
}

impl Colouring {
    pub const ALL: [Self; 7] = [
        Self::Pressure,
        Self::Speed,
        Self::Knot,
        Self::PolymerStress,
        Self::Tracer,
        Self::Fluid,
        Self::Temperature,
    ];

    pub fn label(self) -> &'static str {
        [
            "pressure (Pa)",
            "speed (m/s)",
            "knot a (h)",
            "polymer stress (Pa)",
            "tracer",
            "fluid",
            "temperature (K)",
        ][self as usize]
    }
}

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Dot {
    pub position: DVec3,
    /// In m, how much wider than a particle's its radius is, to cover the others that it stands for.
    pub reach: f32,
    /// In the order of `Colouring::ALL`.
    pub values: [f32; 7],
}

impl Dot {
    fn new(
        Cover { centre, reach, .. }: Cover,
        pressure: f64,
        velocity: DVec3,
        knot: f64,
        polymer: [f64; 6],
        [tracer, fluid, temperature]: [f64; 3],
    ) -> Self {
        let square = DVec3::from_slice(&polymer).length_squared()
            + 2.0 * DVec3::from_slice(&polymer[3..]).length_squared();
        Self {
            position: centre,
            reach: reach as f32,
            values: [pressure, velocity.length(), knot, square.sqrt(), tracer, fluid, temperature]
                .map(|value| value as f32),
        }
    }
}

/// If several processes share the run, the leader gets all the dots.
pub fn dots(snapshot: &Snapshot, most: usize) -> Vec<Dot> {
    let (model, count) = (&snapshot.model, snapshot.present.len());
    let is_mirrored = model.constants.facts.axisymmetric;
    let share = (most >> u8::from(is_mirrored)) as f64 * (count as f64 / snapshot.whole_count() as f64);
    let particle = |index: usize| snapshot.particle(snapshot.present[index] as usize);
    let spacing = model.constants.facts.spacing * model.units.length;
    let position = |index| particle(index).position;
    let dots =
        cover(count, &position, model.dimensions(), spacing, share as usize).into_iter().map(|cover| {
            let one = particle(cover.index);
            Dot::new(
                cover,
                one.pressure,
                one.velocity,
                one.knot_a,
                one.polymer_stress,
                [one.tracer, one.fluid as f64, one.temperature],
            )
        });
    with_images(model.comm.joined_at_leader(dots.collect()), is_mirrored, |dot| &mut dot.position)
}

/// From a frame's arrays. `None` if it lacks any that gpusph always writes.
pub fn dots_in(cloud: &Cloud, scene: &Definition, most: usize) -> Option<Vec<Dot>> {
    if cloud.points.is_empty() {
        return Some(Vec::new());
    }
    let (pressure, velocity, knot) =
        (cloud.array::<1>("pressure")?, cloud.array::<3>("velocity")?, cloud.array::<1>("knot_a")?);
    let (polymer, labels) = (
        cloud.array::<6>("polymer_stress"),
        ["tracer", "fluid", "temperature"].map(|name| cloud.array::<1>(name)),
    );
    let dot = |cover @ Cover { index, .. }| {
        Dot::new(
            cover,
            pressure[index][0],
            velocity[index].into(),
            knot[index][0],
            polymer.map_or([0.0; 6], |stress| stress[index]),
            labels.map(|label| label.map_or(0.0, |values| values[index][0])),
        )
    };
    let most = most >> u8::from(scene.axisymmetric);
    let covers =
        cover(cloud.points.len(), &|index| cloud.points[index], scene.dimensions(), scene.spacing, most);
    Some(with_images(covers.into_iter().map(dot).collect(), scene.axisymmetric, |dot| &mut dot.position))
}

/// Pictures of an axisymmetric scene show its whole section.
fn with_images<T: Copy>(mut items: Vec<T>, is_mirrored: bool, position: fn(&mut T) -> &mut DVec3) -> Vec<T> {
    if is_mirrored {
        let count = items.len();
        items.extend_from_within(..);
        items[count..].iter_mut().for_each(|item| position(item).x *= -1.0);
    }
    items
}

/// The depth, in spacings, to which walls are drawn. More than a skin would hide a 3D flow.
fn drawn_depth(dimensions: usize) -> f64 {
    if dimensions == 2 { f64::INFINITY } else { 1.0 }
}

/// All of them, or those of the walls that do or do not change their place.
pub fn wall_dots(snapshot: &Snapshot, moving: Option<bool>) -> Vec<DVec3> {
    let model = &snapshot.model;
    let is_wanted: Vec<_> = model.bodies.iter().map(|body| moving != Some(!body.changes_place())).collect();
    let deepest = drawn_depth(model.dimensions()) * model.constants.facts.spacing;
    let points =
        snapshot.wall_positions(|wall| is_wanted[wall.body as usize] && f64::from(wall.depth) <= deepest);
    with_images(points, model.constants.facts.axisymmetric, |point| point)
}

/// The least and greatest of `values`, ignoring a `tail` of outliers at each end.
fn span(mut values: Vec<f64>, tail: f64) -> (f64, f64) {
    values.sort_unstable_by(f64::total_cmp);
    let skipped = (tail * values.len() as f64) as usize;
    values.get(skipped).map_or((0.0, 0.0), |low| (*low, values[values.len() - 1 - skipped]))
}

/// A range for the colour bar that spray and impacts do not swamp.
pub fn colour_range(dots: &[Dot], field: Colouring) -> (f64, f64) {
    span(
        dots.iter().map(|dot| dot.values[field as usize].into()).collect(),
        if field == Colouring::Fluid { 0.0 } else { 0.005 },
    )
}

/// The box that holds all but the farthest spray.
pub fn view_bounds(dots: &[Dot], spacing: f64) -> Bounds {
    let spans = [0, 1, 2].map(|a| span(dots.iter().map(|dot| dot.position[a]).collect(), 0.0002));
    let bounds = Bounds { min: spans.map(|span| span.0).into(), max: spans.map(|span| span.1).into() };
    bounds.grown(5.0 * spacing + 0.02 * bounds.size().max_element())
}

/// A run's folder, opened for reading. The run may still be going, or have failed.
pub struct Results {
    pub folder: PathBuf,
    pub scene: Definition,
    pub summary: Summary,
    pub times: Vec<f64>,
}

impl Results {
    pub fn open(path: &Path) -> Result<Self> {
        if !path.join(folder::SCENE).exists() {
            return Err(Error::in_file(path, "it holds no run; give the folder that a run wrote with --out"));
        }
        let text = |name| read_text(&path.join(name), DATA_FILE_BYTES).unwrap_or_default();
        Ok(Self {
            folder: path.into(),
            scene: Scene::load(path.join(folder::SCENE))?.definition,
            // A run killed as it started has neither of these.
            summary: serde_json::from_str(&text(folder::SUMMARY)).unwrap_or_default(),
            times: frames::listed_times(&text(folder::FRAME_LIST)),
        })
    }

    /// The first is the one to start with.
    pub fn fields(&self) -> Vec<Colouring> {
        let exists = |field: &Colouring| match field {
            Colouring::PolymerStress => self.scene.all_fluids().any(|fluid| fluid.model.has_polymer()),
            Colouring::Fluid => self.scene.is_mixed(),
            Colouring::Tracer => self.scene.has_tracer(),
            Colouring::Temperature => self.scene.has_heat(),
            _ => true,
        };
        let mut fields: Vec<_> = Colouring::ALL.into_iter().filter(exists).collect();
        fields.sort_by_key(|field| ![Colouring::Fluid, Colouring::Temperature].contains(field));
        fields
    }

    pub fn dots(&self, frame: usize, most: usize) -> Result<Vec<Dot>> {
        let paths = pieces::all(&self.folder.join(frames::fluid_file(frame)));
        let is_shown = |name: &str| {
            ["pressure", "velocity", "knot_a", "polymer_stress", "tracer", "fluid", "temperature"]
                .contains(&name)
        };
        let each = paths.iter().map(|path| {
            dots_in(&vtk::read(path, &is_shown)?, &self.scene, most / paths.len())
                .ok_or_else(|| Error::in_file(path, "it lacks the arrays that gpusph writes; restore it"))
        });
        each.collect::<Result<Vec<_>>>().map(|dots| dots.concat())
    }

    /// Either the walls that change their place, or the others.
    pub fn walls(&self, frame: usize, moving: bool) -> Result<Vec<DVec3>> {
        let (mut points, deepest) = (Vec::new(), drawn_depth(self.scene.dimensions()) * self.scene.spacing);
        for (index, _) in self
            .scene
            .walls
            .iter()
            .enumerate()
            .filter(|(index, wall)| (wall.changes_place() || self.scene.is_paddle(*index)) == moving)
        {
            let own = self.folder.join(frames::wall_file(index, frame));
            let whole = if pieces::written(&own).exists() {
                own
            } else {
                self.folder.join(frames::wall_file(index, 0))
            };
            for path in pieces::all(&whole) {
                let cloud = vtk::read(&path, &|name| name == "depth")?;
                let depths = cloud.array::<1>("depth").unwrap_or_default();
                points.extend(
                    cloud
                        .points
                        .iter()
                        .zip(depths)
                        .filter(|(_, [depth])| *depth <= deepest)
                        .map(|(point, _)| *point),
                );
            }
        }
        Ok(with_images(points, self.scene.axisymmetric, |point| point))
    }
}
