//! The starting pressure that keeps the starting flow free of divergence:
//! lap p = rho (div f - k : k^T), with p = 0 on free surfaces and dp/dn = rho f . n on walls.
//! It is the hydrostatic pressure in a tank, and zero in free fall.

use super::lattice::row_order;
use super::poisson::{self, Row};
use super::seeding::Seeds;
use crate::geometry::Bounds;
use glam::{DVec3, IVec3};
use std::collections::HashSet;

/// Each fluid particle's pressure over the density, and whether the fluid has no free surface.
/// `force` is per unit mass.
pub fn consistent_pressure(seeds: &Seeds, force: impl Fn(DVec3) -> DVec3) -> (Vec<f64>, bool) {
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
    let walls: HashSet<IVec3> = seeds.walls.iter().map(|wall| lattice.cell(wall.position)).collect();

    let mut sources = vec![0.0; cells.len()];
    seeds.fluid.iter().zip(&homes).for_each(|(seed, home)| sources[*home] = seed.strain_source);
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
            if let Ok(index) = find(neighbour) {
                row.links[face] = (index as u32, weight);
                row.diagonal += f64::from(weight);
            } else if walls.contains(&neighbour) {
                continue;
            } else {
                row.diagonal += 2.0 * f64::from(weight);
                sealed = false;
            }
            *source -= force(lattice.point(*cell) + outward.as_dvec3() * pitch / 2.0).dot(outward.as_dvec3())
                / pitch;
        }
        *source *= area;
        rows.push(row);
    }
    if sealed {
        let mean = sources.iter().sum::<f64>() / sources.len() as f64;
        sources.iter_mut().for_each(|source| *source -= mean);
    }
    let solution = poisson::solve(rows, &cells, sources);
    let floor = if sealed { solution.iter().copied().fold(f64::INFINITY, f64::min) } else { 0.0 };
    (homes.iter().map(|home| solution[*home] - floor).collect(), sealed)
}
