//! What pictures show of a frame, from a snapshot or from a run's files.

use crate::error::{Error, Result};
use crate::geometry::{Bounds, is_picked, thinned};
use crate::input::{read_text, vtk};
use crate::limits::DATA_FILE_BYTES;
use crate::output::summary::Summary;
use crate::output::{folder, frames, pieces};
use crate::scene::{Definition, Scene};
use crate::snapshot::Snapshot;
use glam::DVec3;
use std::path::{Path, PathBuf};

/// What colours the particles.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Field {
    Pressure,
    Speed,
    /// The kernel's inner knot, a.
    Knot,
    /// The norm of the polymer's stress tensor.
    PolymerStress,
    Tracer,
    /// The number of the fluid, where there are several.
    Fluid,
}

impl Field {
    pub const ALL: [Self; 6] =
        [Self::Pressure, Self::Speed, Self::Knot, Self::PolymerStress, Self::Tracer, Self::Fluid];

    pub fn label(self) -> &'static str {
        ["pressure (Pa)", "speed (m/s)", "knot a (h)", "polymer stress (Pa)", "tracer", "fluid"]
            [self as usize]
    }
}

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct Dot {
    pub position: DVec3,
    /// In the order of `Field::ALL`.
    pub values: [f32; 6],
}

impl Dot {
    fn new(
        position: DVec3,
        pressure: f64,
        velocity: DVec3,
        knot: f64,
        polymer: [f64; 6],
        [tracer, fluid]: [f64; 2],
    ) -> Self {
        let square = DVec3::from_slice(&polymer).length_squared()
            + 2.0 * DVec3::from_slice(&polymer[3..]).length_squared();
        Self {
            position,
            values: [pressure, velocity.length(), knot, square.sqrt(), tracer, fluid]
                .map(|value| value as f32),
        }
    }
}

/// Of several processes, the leader gets them all.
pub fn dots(snapshot: &Snapshot, most: usize) -> Vec<Dot> {
    // By id, so that a particle that is shown stays so.
    let share = most as f64 / snapshot.whole_count() as f64;
    let is_mirrored = snapshot.model.constants.axisymmetric;
    let dots = snapshot
        .particles()
        .filter(|one| is_picked(one.id, if is_mirrored { share / 2.0 } else { share }))
        .map(|one| {
            Dot::new(
                one.position,
                one.pressure,
                one.velocity,
                one.knot_a,
                one.polymer_stress,
                [one.tracer, one.fluid as f64],
            )
        });
    with_images(snapshot.model.crew.joined_at_leader(dots.collect()), is_mirrored, |dot| &mut dot.position)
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

pub fn wall_dots(snapshot: &Snapshot) -> Vec<DVec3> {
    let model = &snapshot.model;
    let deepest = drawn_depth(model.dimensions()) * model.constants.spacing;
    let points = snapshot.wall_positions(|wall| f64::from(wall.depth) <= deepest);
    with_images(points, model.constants.axisymmetric, |point| point)
}

/// The least and greatest of `values`, ignoring a `tail` of outliers at each end.
fn span(mut values: Vec<f64>, tail: f64) -> (f64, f64) {
    values.sort_unstable_by(f64::total_cmp);
    let skipped = (tail * values.len() as f64) as usize;
    values.get(skipped).map_or((0.0, 0.0), |low| (*low, values[values.len() - 1 - skipped]))
}

/// A range for the colour bar that spray and impacts do not swamp.
pub fn colour_range(dots: &[Dot], field: Field) -> (f64, f64) {
    span(
        dots.iter().map(|dot| dot.values[field as usize].into()).collect(),
        if field == Field::Fluid { 0.0 } else { 0.005 },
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
    pub fn fields(&self) -> Vec<Field> {
        let exists = |field: &Field| match field {
            Field::PolymerStress => self.scene.all_fluids().any(|fluid| fluid.model.has_polymer()),
            Field::Fluid => self.scene.is_mixed(),
            Field::Tracer => self.scene.has_tracer(),
            _ => true,
        };
        let mut fields: Vec<_> = Field::ALL.into_iter().filter(exists).collect();
        fields.sort_by_key(|field| *field != Field::Fluid);
        fields
    }

    pub fn dots(&self, frame: usize, most: usize) -> Result<Vec<Dot>> {
        let paths = pieces::all(&self.folder.join(frames::fluid_file(frame)));
        let each = paths.iter().map(|path| self.dots_in(path, most / paths.len()));
        each.collect::<Result<Vec<_>>>().map(|dots| dots.concat())
    }

    fn dots_in(&self, path: &Path, most: usize) -> Result<Vec<Dot>> {
        let cloud = vtk::read(path, &|name| {
            ["pressure", "velocity", "knot_a", "polymer_stress", "tracer", "fluid"].contains(&name)
        })?;
        if cloud.points.is_empty() {
            return Ok(Vec::new());
        }
        let (Some(pressure), Some(velocity), Some(knot)) =
            (cloud.array::<1>("pressure"), cloud.array::<3>("velocity"), cloud.array::<1>("knot_a"))
        else {
            return Err(Error::in_file(path, "it lacks the arrays that gpusph writes; restore it"));
        };
        let (polymer, labels) =
            (cloud.array::<6>("polymer_stress"), ["tracer", "fluid"].map(|name| cloud.array::<1>(name)));
        let dot = |id: usize| {
            Dot::new(
                cloud.points[id],
                pressure[id][0],
                velocity[id].into(),
                knot[id][0],
                polymer.map_or([0.0; 6], |stress| stress[id]),
                labels.map(|label| label.map_or(0.0, |values| values[id][0])),
            )
        };
        let (is_mirrored, count) = (self.scene.axisymmetric, cloud.points.len());
        let dots = thinned(count, if is_mirrored { most / 2 } else { most }).map(dot).collect();
        Ok(with_images(dots, is_mirrored, |dot| &mut dot.position))
    }

    /// Either the walls that change their place, or the others.
    pub fn walls(&self, frame: usize, moving: bool) -> Result<Vec<DVec3>> {
        let (mut points, deepest) = (Vec::new(), drawn_depth(self.scene.dimensions()) * self.scene.spacing);
        for (index, _) in
            self.scene.walls.iter().enumerate().filter(|(_, wall)| wall.changes_place() == moving)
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
