//! Fields sampled along lines and on grids, a file for each frame.

use super::folder::{self, numbered};
use super::frames::write_list;
use super::history::{TENSOR, VECTOR, cell};
use super::sampler::{Reading, Sampler};
use super::vtk::write_image;
use crate::error::Result;
use crate::scene::{Region, Sample};
use glam::{DVec3, UVec3};
use std::io::Write;
use std::path::Path;

pub struct SampledField {
    pub name: &'static str,
    /// The suffix of each component.
    pub parts: &'static [&'static str],
    values: fn(&Reading) -> Vec<f64>,
}

pub const FIELDS: [SampledField; 5] = [
    SampledField { name: "pressure", parts: &[""], values: |reading| vec![reading.pressure] },
    SampledField { name: "velocity", parts: &VECTOR, values: |reading| reading.velocity.to_array().into() },
    SampledField { name: "stress", parts: &TENSOR, values: |reading| reading.stress.into() },
    SampledField { name: "polymer_stress", parts: &TENSOR, values: |reading| reading.polymer_stress.into() },
    SampledField { name: "temperature", parts: &[""], values: |reading| vec![reading.temperature] },
];

/// Those that a scene's files have.
fn fields(sampler: &Sampler) -> &'static [SampledField] {
    &FIELDS[..FIELDS.len() - usize::from(!sampler.model().constants.facts.has_heat)]
}

impl SampledField {
    /// NaN outside the fluid.
    pub fn row(&self, reading: &Option<Reading>) -> Vec<f64> {
        reading.as_ref().map_or(vec![f64::NAN; self.parts.len()], self.values)
    }
}

pub fn write(folder: &Path, sample: &Sample, sampler: &Sampler, frame: usize) -> Result<()> {
    let path = |extension| folder.join(numbered(&sample.stem(), frame, extension));
    match &sample.over {
        Region::Line { from, to, points } => {
            write_line(&path("csv"), sampler, from.vector(), to.vector(), *points)
        }
        Region::Grid { min, max, points } => {
            let counts = UVec3::from_array(std::array::from_fn(|a| points.0.get(a).copied().unwrap_or(1)));
            write_grid(
                &path("vti"),
                sampler,
                min.vector().min(max.vector()),
                min.vector().max(max.vector()),
                counts,
            )
        }
    }
}

/// Gives ParaView the times of each grid's files.
pub fn write_lists(folder: &Path, samples: &[Sample], times: &[f64]) -> Result<()> {
    samples.iter().filter(|sample| matches!(sample.over, Region::Grid { .. })).try_for_each(|sample| {
        write_list(&folder.join(sample.stem() + ".pvd"), times, |frame| {
            vec![(sample.name.clone(), numbered(&sample.stem(), frame, "vti"))]
        })
    })
}

/// The leader gets what is at each of so many points, and the other processes get nothing.
fn readings(sampler: &Sampler, count: u32, point: impl Fn(u32) -> DVec3) -> Option<Vec<Option<Reading>>> {
    let (comm, own) = (sampler.comm(), (0..count).map(|index| sampler.read_own(point(index))));
    if comm.is_alone() {
        return Some(own.collect());
    }
    let found = comm.joined_at_leader(own.enumerate().filter(|(_, reading)| reading.is_some()).collect());
    comm.leads().then(|| {
        let mut all = vec![None; count as usize];
        found.into_iter().for_each(|(index, reading)| all[index] = reading);
        all
    })
}

fn write_line(path: &Path, sampler: &Sampler, from: DVec3, to: DVec3, points: u32) -> Result<()> {
    let names = fields(sampler)
        .iter()
        .flat_map(|SampledField { name, parts, .. }| parts.iter().map(move |part| format!("{name}{part}")));
    let names: Vec<_> = names.collect();
    let point = |index: u32| from.lerp(to, f64::from(index) / f64::from((points - 1).max(1)));
    let Some(readings) = readings(sampler, points, point) else { return Ok(()) };
    folder::write_atomically(path, |file| {
        writeln!(file, "distance,x,y,z,{}", names.join(","))?;
        for (at, reading) in (0..).map(point).zip(readings) {
            let values = reading.map(|reading| FIELDS.map(|field| (field.values)(&reading)).concat());
            let cells: Vec<_> =
                (0..names.len()).map(|column| cell(values.as_ref().map(|values| values[column]))).collect();
            writeln!(file, "{},{},{},{},{}", at.distance(from), at.x, at.y, at.z, cells.join(","))?;
        }
        Ok(())
    })
}

fn write_grid(path: &Path, sampler: &Sampler, min: DVec3, max: DVec3, counts: UVec3) -> Result<()> {
    let pitch = (max - min) / (counts - 1).max(UVec3::ONE).as_dvec3();
    let node =
        |index: u32| UVec3::new(index % counts.x, index / counts.x % counts.y, index / (counts.x * counts.y));
    let point = |index| min + pitch * node(index).as_dvec3();
    let Some(readings) = readings(sampler, counts.element_product(), point) else { return Ok(()) };
    write_image(path, min, pitch, counts, |arrays| {
        arrays.add("fluid", 1, |row| [u8::from(readings[row].is_some())])?;
        fields(sampler).iter().try_for_each(|field| {
            arrays.add(field.name, field.parts.len(), |row| {
                field.row(&readings[row]).into_iter().map(|value| value as f32)
            })
        })
    })
}
