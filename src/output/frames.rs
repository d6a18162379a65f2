//! VTK files of fluid and walls, and the lists that give ParaView their times.

use super::escape_markup;
use super::folder::{self, numbered};
use super::pieces;
use super::vtk::{Grid, write_grid};
use crate::error::Result;
use crate::setup::Setup;
use crate::snapshot::Snapshot;
use crate::solver::model::{Model, PlacedWall};
use std::path::Path;

pub fn write_fluid(path: &Path, snapshot: &Snapshot) -> Result<()> {
    let (count, index) = (snapshot.present.len(), |row: usize| snapshot.present[row] as usize);
    let position = |row| snapshot.particle(index(row)).position;
    write_grid(path, &snapshot.model.comm, Grid::of_vertices(count, &position), |arrays| {
        arrays.add("id", 1, |row| [snapshot.state.id[index(row)]])?;
        arrays.add_rows("velocity", |row| snapshot.particle(index(row)).velocity.to_array())?;
        arrays.add_rows("pressure", |row| [snapshot.particle(index(row)).pressure])?;
        arrays.add_rows("density", |row| [snapshot.particle(index(row)).density])?;
        arrays.add_rows("mass", |row| [snapshot.particle(index(row)).mass])?;
        arrays.add_rows("knot_a", |row| [snapshot.particle(index(row)).knot_a])?;
        arrays.add_rows("knot_b", |row| [snapshot.particle(index(row)).knot_b])?;
        if (0..snapshot.model.fluids.len()).any(|fluid| snapshot.model.is_viscoelastic(fluid)) {
            arrays.add_rows("polymer_stress", |row| snapshot.particle(index(row)).polymer_stress)?;
        }
        if snapshot.model.constants.facts.has_heat {
            arrays.add_rows("temperature", |row| [snapshot.particle(index(row)).temperature])?;
        }
        for (field, words) in snapshot.state.words() {
            if field.is_shown && field.exists(&snapshot.model.constants) {
                let (values, width) = (bytemuck::cast_slice::<_, f32>(words), field.kind.words());
                arrays.add(field.name, width, |row| values[index(row) * width..][..width].iter().copied())?;
            }
        }
        Ok(())
    })
}

pub fn fluid_file(frame: usize) -> String {
    numbered("frame", frame, "vtu")
}

pub fn wall_file(wall: usize, frame: usize) -> String {
    numbered(&format!("wall_{wall}"), frame, "vtu")
}

/// A wall that stays put is written only at first. `model` is set-up's, in which only one process has each particle.
pub fn write_walls(
    folder: &Path,
    model: &Model,
    snapshot: &Snapshot,
    is_first: bool,
    name: &dyn Fn(usize) -> String,
) -> Result<()> {
    let poses = snapshot.poses();
    for wall in (0..model.bodies.len()).filter(|wall| is_first || model.bodies[*wall].moves()) {
        let particles =
            model.walls.iter().filter(|particle| particle.body as usize == wall && particle.is_on_wall());
        let placed: Vec<_> = particles.map(|particle| model.place::<3>(particle, &poses)).collect();
        let position = |row: usize| model.units.to_metres(placed[row].position);
        let path = folder.join(name(wall));
        write_grid(&path, &model.comm, Grid::of_vertices(placed.len(), &position), |arrays| {
            arrays.add_rows("velocity", |row| (placed[row].wall.velocity * model.units.speed).0)?;
            arrays.add_rows("normal", |row| placed[row].wall.normal.0)?;
            arrays.add_rows("depth", |row| [placed[row].wall.depth * model.units.length])?;
            let volume = model.particle_mass() / model.units.density;
            let sweep =
                |one: &PlacedWall<3>| if model.constants.facts.axisymmetric { one.position.x } else { 1.0 };
            arrays.add_rows("volume", |row| [placed[row].wall.share * volume * sweep(&placed[row])])
        })?;
    }
    Ok(())
}

/// A ParaView collection. `parts` gives the name and file of each part of a frame.
pub fn write_list(path: &Path, times: &[f64], parts: impl Fn(usize) -> Vec<(String, String)>) -> Result<()> {
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n",
    );
    let has_pieces = path.with_file_name(folder::PIECES).exists();
    for (frame, time) in times.iter().enumerate() {
        for (part, (name, file)) in parts(frame).iter().enumerate() {
            let file = if has_pieces { pieces::written(&path.with_file_name(file)) } else { file.into() };
            let file = file.file_name().unwrap_or_default().display();
            xml += &format!(
                "    <DataSet timestep=\"{time}\" part=\"{part}\" name=\"{}\" file=\"{file}\"/>\n",
                escape_markup(name)
            );
        }
    }
    folder::write_bytes(path, xml + "  </Collection>\n</VTKFile>\n")
}

/// The times in a list that `write_list` wrote.
pub fn listed_times(list: &str) -> Vec<f64> {
    list.split("timestep=\"").skip(1).filter_map(|rest| rest.split('"').next()?.parse().ok()).collect()
}

pub fn write_lists(folder: &Path, setup: &Setup, times: &[f64]) -> Result<()> {
    write_list(&folder.join(folder::FRAME_LIST), times, |frame| vec![("fluid".into(), fluid_file(frame))])?;
    if setup.scene.walls.is_empty() {
        return Ok(());
    }
    write_list(&folder.join(folder::WALL_LIST), times, |frame| {
        let part = |(index, wall): (usize, &crate::scene::Wall)| {
            (
                wall.name.clone().unwrap_or(format!("wall {index}")),
                wall_file(index, if setup.model.bodies[index].moves() { frame } else { 0 }),
            )
        };
        setup.scene.walls.iter().enumerate().map(part).collect()
    })
}
