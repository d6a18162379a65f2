//! The starting pressure that keeps the starting flow free of divergence:
//! lap p = rho (div f - k : k^T), with p = 0 on free surfaces and dp/dn = rho f . n on walls.
//! It is the hydrostatic pressure in a tank, and zero in free fall.

use super::lattice::row_order;
use super::poisson::{self, Row};
use super::seeding::Seeds;
use super::walls::WallSeed;
use crate::geometry::Bounds;
use glam::{DVec3, IVec3};
use std::collections::HashMap;

/// What lies across a face of a fluid cell.
enum Face<'a> {
    /// Fluid or nothing, with the face's centre.
    Open(DVec3),
    Wall(&'a WallSeed),
}

/// A solution of Poisson's equation on the lattice. It is zero on free surfaces.
struct Field {
    /// In row order.
    cells: Vec<IVec3>,
    values: Vec<f64>,
    /// The cell of each fluid particle.
    homes: Vec<usize>,
    /// There is no free surface.
    sealed: bool,
}

/// Each fluid particle's pressure over the density, and whether the fluid has no free surface.
/// `force` is per unit mass.
pub fn consistent_pressure(seeds: &Seeds, force: impl Fn(DVec3) -> DVec3) -> (Vec<f64>, bool) {
    let Field { values, homes, sealed, .. } = solve(
        seeds,
        |seed| seeds.fluid[seed].strain_source,
        |face| match face {
            Face::Open(centre) => force(centre),
            Face::Wall(_) => DVec3::ZERO,
        },
    );
    // In a sealed space the level is free. Under a load it is zero where it is least, as at a
    // surface. Otherwise its mean is zero, since the error of SPH grows with the size of the pressure.
    let is_loaded = seeds.fluid.iter().any(|seed| force(seed.position) != DVec3::ZERO);
    let level = match (sealed, is_loaded) {
        (false, _) => 0.0,
        (true, true) => values.iter().copied().fold(f64::INFINITY, f64::min),
        (true, false) => values.iter().sum::<f64>() / values.len() as f64,
    };
    (homes.iter().map(|home| values[*home] - level).collect(), sealed)
}

/// The top speed of the potential flow that walls would drive from where they start. Through a
/// contraction it is far above their own.
pub fn displaced_speed(seeds: &Seeds, velocity: impl Fn(&WallSeed) -> DVec3) -> f64 {
    let Field { cells, values, .. } = solve(
        seeds,
        |_| 0.0,
        |face| match face {
            Face::Open(_) => DVec3::ZERO,
            Face::Wall(wall) => velocity(wall),
        },
    );
    let slope = |index: usize, axis: usize| {
        let next = seeds.lattice.wrap(cells[index] + IVec3::AXES[axis]);
        let next = cells.binary_search_by_key(&row_order(&next), row_order).unwrap_or(index);
        (values[next] - values[index]).abs() / seeds.lattice.pitch[axis]
    };
    let faces =
        (0..cells.len()).flat_map(|index| (0..seeds.lattice.dimensions).map(move |axis| (index, axis)));
    faces.map(|(index, axis)| slope(index, axis)).fold(0.0, f64::max)
}

/// Solves -lap u = source - div flux, with no gradient across walls. `source` takes a particle's index.
fn solve(seeds: &Seeds, source: impl Fn(usize) -> f64, flux: impl Fn(Face) -> DVec3) -> Field {
    let lattice = &seeds.lattice;
    let mut cells = Vec::with_capacity(seeds.fluid.len());
    for seed in &seeds.fluid {
        cells.push(lattice.cell(seed.position));
        if !seed.on_lattice {
            // Disordered particles would leave empty cells, which would count as free surface.
            cells.extend(
                Bounds::of([seed.position])
                    .grown(0.3 * lattice.pitch.x)
                    .corners()
                    .map(|corner| lattice.cell(corner)),
            );
        }
    }
    cells.sort_unstable_by_key(row_order);
    cells.dedup();
    let find = |cell: IVec3| cells.binary_search_by_key(&row_order(&cell), row_order);
    let homes: Vec<usize> = seeds.fluid.iter().flat_map(|seed| find(lattice.cell(seed.position))).collect();
    let walls: HashMap<IVec3, &WallSeed> =
        seeds.walls.iter().map(|wall| (lattice.cell(wall.position), wall)).collect();

    let mut sources = vec![0.0; cells.len()];
    homes.iter().enumerate().for_each(|(seed, home)| sources[*home] = source(seed));
    // Equations are scaled by this area to keep the weights near one.
    let area = lattice.pitch.x * lattice.pitch.x;
    let mut sealed = true;
    let mut rows = Vec::with_capacity(cells.len());
    for (cell, source) in cells.iter().zip(&mut sources) {
        // The small diagonal fixes the level of a region with no free surface.
        let mut row = Row { diagonal: 1e-12, ..Row::default() };
        for face in 0..2 * lattice.dimensions {
            let (axis, outward) = (face / 2, IVec3::AXES[face / 2] * [1, -1][face % 2]);
            let (neighbour, pitch) = (lattice.wrap(*cell + outward), lattice.pitch[axis]);
            let weight = (area / (pitch * pitch)) as f32;
            let mut across = Face::Open(lattice.point(*cell) + outward.as_dvec3() * pitch / 2.0);
            if let Ok(index) = find(neighbour) {
                row.links[face] = (index as u32, weight);
                row.diagonal += f64::from(weight);
            } else if let Some(wall) = walls.get(&neighbour) {
                across = Face::Wall(wall);
            } else {
                row.diagonal += 2.0 * f64::from(weight);
                sealed = false;
            }
            *source -= flux(across).dot(outward.as_dvec3()) / pitch;
        }
        *source *= area;
        rows.push(row);
    }
    if sealed {
        let mean = sources.iter().sum::<f64>() / sources.len() as f64;
        sources.iter_mut().for_each(|source| *source -= mean);
    }
    Field { values: poisson::solve(rows, &cells, sources), cells, homes, sealed }
}
