//! Reads what pictures need from a run's folder.

use super::scenery::{Colouring, Dot, dots_in};
use super::solids::{self, WallPoint};
use crate::error::{Error, Result};
use crate::input::{read_text, vtk};
use crate::limits::DATA_FILE_BYTES;
use crate::output::summary::Summary;
use crate::output::{folder, frames, pieces};
use crate::scene::{Definition, Scene};
use glam::DVec3;
use std::path::{Path, PathBuf};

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

    pub fn fields(&self) -> Vec<Colouring> {
        Colouring::of(&self.scene)
    }

    pub fn dots(&self, frame: usize, most: usize) -> Result<Vec<Dot>> {
        self.dots_of(&frames::fluid_file(frame), most)
    }

    pub fn dots_of(&self, file: &str, most: usize) -> Result<Vec<Dot>> {
        let paths = pieces::all(&self.folder.join(file));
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

    /// The numbers of the walls that change their place, or of the others.
    pub fn wall_numbers(&self, moving: bool) -> impl Iterator<Item = usize> {
        (0..self.scene.walls.len()).filter(move |wall| {
            (self.scene.walls[*wall].changes_place() || self.scene.is_paddle(*wall)) == moving
        })
    }

    /// From a file of a wall, or else from its first.
    pub fn wall_points(&self, wall: usize, file: &str) -> Result<Vec<WallPoint>> {
        let own = Some(self.folder.join(file)).filter(|own| pieces::written(own).exists());
        let mut points = Vec::new();
        for path in pieces::all(&own.unwrap_or_else(|| self.folder.join(frames::wall_file(wall, 0)))) {
            let cloud = vtk::read(&path, &|name| ["depth", "normal"].contains(&name))?;
            let (depths, normals) = (
                cloud.array::<1>("depth").unwrap_or_default(),
                cloud.array::<3>("normal").unwrap_or_default(),
            );
            let rows = cloud.points.iter().zip(depths).zip(normals);
            points.extend(rows.map(|((&position, &[depth]), &normal)| WallPoint {
                position,
                depth,
                normal: normal.into(),
            }));
        }
        Ok(points)
    }

    /// As `solids::specks` gives them.
    pub fn walls(&self, frame: usize, moving: bool) -> Result<Vec<DVec3>> {
        let each =
            self.wall_numbers(moving).map(|wall| self.wall_points(wall, &frames::wall_file(wall, frame)));
        Ok(solids::specks(&self.scene, each.collect::<Result<Vec<_>>>()?.concat()))
    }
}
