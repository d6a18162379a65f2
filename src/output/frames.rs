//! VTK files of fluid and walls, and the lists that give ParaView their times.

use super::escape_markup;
use super::folder::{self, numbered};
use crate::error::Result;
use crate::setup::Setup;
use crate::snapshot::{Particle, Snapshot};
use glam::DVec3;
use std::path::Path;
use vtkio::model::*;

pub fn array(name: &str, components: u32, data: impl Into<IOBuffer>) -> Attribute {
    Attribute::DataArray(DataArray {
        name: name.into(),
        elem: ElementType::Generic(components),
        data: data.into(),
    })
}

pub fn write_vtk(path: &Path, data: DataSet) -> Result<()> {
    let vtk = Vtk {
        version: Version::new_xml(1, 0),
        title: String::new(),
        byte_order: ByteOrder::LittleEndian,
        data,
        file_path: None,
    };
    // vtkio's own `export` does not report a full disk.
    folder::write_atomically(path, |file| {
        vtk.write_xml(file).map_err(|error| std::io::Error::other(error.to_string()))
    })
}

fn write_points(path: &Path, points: impl Iterator<Item = DVec3>, arrays: Vec<Attribute>) -> Result<()> {
    let points: Vec<f64> = points.flat_map(|point| point.to_array()).collect();
    let count = points.len() as u64 / 3;
    let cell_verts =
        VertexNumbers::XML { connectivity: (0..count).collect(), offsets: (1..=count).collect() };
    let cells = Cells { cell_verts, types: vec![CellType::Vertex; count as usize] };
    write_vtk(
        path,
        DataSet::inline(UnstructuredGridPiece {
            points: points.into(),
            cells,
            data: Attributes { point: arrays, cell: Vec::new() },
        }),
    )
}

pub fn write_fluid(path: &Path, snapshot: &Snapshot) -> Result<()> {
    fn field<const N: usize>(
        snapshot: &Snapshot,
        name: &str,
        value: impl Fn(Particle) -> [f64; N],
    ) -> Attribute {
        array(
            name,
            N as u32,
            snapshot.particles().flat_map(value).map(|value| value as f32).collect::<Vec<_>>(),
        )
    }
    let mut arrays = vec![
        array("id", 1, (0..snapshot.model.fluid_count as u32).collect::<Vec<_>>()),
        field(snapshot, "velocity", |particle| particle.velocity.to_array()),
        field(snapshot, "pressure", |particle| [particle.pressure]),
        field(snapshot, "density", |particle| [particle.density]),
        field(snapshot, "mass", |particle| [particle.mass]),
        field(snapshot, "knot_a", |particle| [particle.knot_a]),
        field(snapshot, "knot_b", |particle| [particle.knot_b]),
    ];
    if snapshot.model.has_polymer() {
        arrays.push(field(snapshot, "polymer_stress", |particle| particle.polymer_stress));
    }
    write_points(path, snapshot.particles().map(|particle| particle.position), arrays)
}

pub fn fluid_file(frame: usize) -> String {
    numbered("frame", frame, "vtu")
}

pub fn wall_file(wall: usize, frame: usize) -> String {
    numbered(&format!("wall_{wall}"), frame, "vtu")
}

/// A wall that stays put is written once.
pub fn write_walls(folder: &Path, snapshot: &Snapshot, frame: usize) -> Result<()> {
    let (model, poses) = (&snapshot.model, snapshot.model.poses(snapshot.clock.time()));
    for wall in (0..model.bodies.len()).filter(|wall| frame == 0 || model.bodies[*wall].moves()) {
        let particles = model.walls.iter().filter(|particle| particle.body as usize == wall);
        let placed: Vec<_> = particles.map(|particle| model.place::<3>(particle, &poses)).collect();
        let arrays = vec![
            array(
                "velocity",
                3,
                placed
                    .iter()
                    .flat_map(|one| (one.wall.velocity * model.units.speed).narrow())
                    .collect::<Vec<_>>(),
            ),
            array("normal", 3, placed.iter().flat_map(|one| one.wall.normal.narrow()).collect::<Vec<_>>()),
            array(
                "depth",
                1,
                placed.iter().map(|one| (one.wall.depth * model.units.length) as f32).collect::<Vec<_>>(),
            ),
        ];
        write_points(
            &folder.join(wall_file(wall, frame)),
            placed.iter().map(|one| model.units.to_metres(one.position)),
            arrays,
        )?;
    }
    Ok(())
}

/// A ParaView collection. `parts` gives the name and file of each part of a frame.
pub fn write_list(path: &Path, times: &[f64], parts: impl Fn(usize) -> Vec<(String, String)>) -> Result<()> {
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>\n",
    );
    for (frame, time) in times.iter().enumerate() {
        for (part, (name, file)) in parts(frame).iter().enumerate() {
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
    if setup.scene.output.surface {
        super::surface::write_times(folder, times)?;
    }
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
