//! `centers.csv`: each fluid's centre of mass and its velocity, at each frame.

use super::columns::Columns;
use super::{folder, history};
use crate::error::{Error, Result};
use crate::scene::Definition;
use crate::snapshot::Snapshot;
use glam::DVec3;
use std::fs::File;
use std::io::Write;
use std::path::Path;

pub const VECTORS: [&str; 2] = ["center", "velocity"];

pub fn fluid_names(scene: &Definition) -> Vec<String> {
    scene.all_fluids().map(|fluid| fluid.name.clone().unwrap_or("fluid".into())).collect()
}

/// Every process takes part, and the leader writes.
pub fn append(path: &Path, scene: &Definition, snapshot: &Snapshot) -> Result<()> {
    let (names, comm) = (fluid_names(scene), &snapshot.model.comm);
    let mut sums = vec![(0.0, [DVec3::ZERO; 2]); names.len()];
    for particle in snapshot.particles() {
        let (mass, [place, momentum]) = &mut sums[particle.fluid];
        *mass += particle.mass;
        *place += particle.mass * particle.position;
        *momentum += particle.mass * particle.velocity;
    }
    // All but the part along the axis cancels around a ring.
    let kept = if scene.axisymmetric { DVec3::Y } else { DVec3::ONE };
    let mut line = history::cell(Some(snapshot.time));
    for own in sums {
        let (mass, vectors) = comm.reduce(own, |(a, b), (c, d)| (a + c, [b[0] + d[0], b[1] + d[1]]));
        for mean in vectors.iter().flat_map(|vector| (vector * kept / mass).to_array()) {
            line += &format!(",{}", history::cell(Some(mean).filter(|_| mass > 0.0)));
        }
    }
    if !comm.leads() {
        return Ok(());
    }
    let parts = |name: &String| {
        VECTORS.map(|vector| history::VECTOR.map(|axis| format!("{name}_{vector}{axis}"))).concat()
    };
    let (path, columns) =
        (path.join(folder::CENTERS), ["time".into()].into_iter().chain(names.iter().flat_map(parts)));
    let header = if path.exists() { Vec::new() } else { history::header(&Vec::from_iter(columns)) };
    let file = File::options().create(true).append(true).open(&path);
    file.and_then(|mut file| file.write_all(&[&header, line.as_bytes(), b"\n"].concat()))
        .map_err(|cause| Error::writing(&path, cause))
}

/// Keeps the rows up to the time of the last frame that a checkpoint vouches for.
pub fn rewind(path: &Path, last: Option<f64>) -> Result<()> {
    let path = path.join(folder::CENTERS);
    let mut table = Columns::read(&path);
    if !table.names.is_empty() && table.names.get(1).is_none_or(|name| !name.ends_with("_center_x")) {
        return Err(Error::in_file(
            &path,
            "the run would add to this file, which is not as gpusph writes it; move it",
        ));
    }
    let times = table.named("time").unwrap_or_default();
    let kept = times.iter().take_while(|time| last.is_some_and(|last| **time <= last * (1.0 + 1e-9))).count();
    table.values.iter_mut().for_each(|column| column.truncate(kept));
    if kept > 0 {
        folder::write_bytes(&path, table.to_csv())
    } else if path.exists() {
        std::fs::remove_file(&path).map_err(|cause| Error::writing(&path, cause))
    } else {
        Ok(())
    }
}
