//! Fits the fluid's lattice to surfaces that cut it at a slant. The cut cells get as many particles as
//! their volume asks for, and those near them are then relaxed. Units are SI.

use super::part::Part;
use super::pouring::{Poured, Site};
use super::relaxing::{FELT_LAYERS, relax};
use super::seeder::{Seeder, in_batches};
use super::walls::{Facets, LEAST_SHARE, Walls};
use crate::geometry::cut::{Piece, Surface};
use crate::geometry::{Bounds, nearest_distance};
use crate::setup::lattice::{Lattice, row_order};
use glam::{DVec3, IVec3};
use std::collections::{HashMap, HashSet};

impl Seeder<'_> {
    /// Adds, removes and moves sites near slanting surfaces. Returns those that it removed, each with its fill.
    pub fn fit(
        &self,
        poured: &mut [Poured],
        fills: &[Part],
        parts: &[Part],
        walls: &Walls,
    ) -> Vec<(usize, Site)> {
        let (lattice, scene) = (&self.lattice, self.scene);
        let to_fill = |index: usize, at: DVec3| {
            let interiors =
                poured[index].containers.iter().map(|container| container.solid.distance_from_interior(at));
            fills[index].solid.distance(at).max(interiors.reduce(f64::min).unwrap_or(f64::MIN))
        };
        let distance = |at: DVec3| {
            let fluid = (0..fills.len()).map(|index| to_fill(index, at)).fold(f64::MAX, f64::min);
            // Far outside the fills, the walls do not matter.
            let parts = if fluid > 2.0 * scene.spacing { &[] } else { parts };
            parts.iter().map(|part| -part.solid.distance(at)).fold(fluid, f64::max)
        };
        let surface = Surface {
            distance: &distance,
            dimensions: lattice.dimensions,
            spacing: scene.spacing,
            thin: 0.0,
        };
        let bounds = fills.iter().map(|part| part.solid.bounds()).fold(Bounds::of([]), Bounds::joined);
        let (reach, facets) = (
            lattice.half().length(),
            Facets::new(walls.facets.iter().filter(|facet| !facet.is_aligned()).copied().collect()),
        );
        let is_loose = |at: DVec3| {
            fills.iter().chain(parts).any(|part| nearest_distance(&part.tree, at) < 2.0 * scene.spacing)
        };
        let slanted = |cell: &IVec3| {
            let ((cut, _), centre) = (self.cut_cell(&surface, *cell, false), lattice.point(*cell));
            let is_slanted = cut.is_oblique() || facets.nearest(centre, reach).is_some();
            (is_slanted && cut.piece.share >= LEAST_SHARE && !is_loose(centre)).then_some((*cell, cut.piece))
        };
        let cuts =
            in_batches(&lattice.cells_of(bounds, &distance, &(-reach..=reach)), slanted).flatten().collect();
        // What a cut cell is over or short passes along the whole surface, so every process has them all.
        let cuts = lattice.slab.comm.joined(cuts);
        if cuts.is_empty() {
            return Vec::new();
        }
        let cells: Vec<_> =
            poured.iter().flat_map(|fill| &fill.sites).filter_map(|site| site.source.ok()).collect();
        let beside =
            lattice.slab.fringe(cells.iter().copied().map(Some), FELT_LAYERS).trade(|index| cells[index]);
        let beside: HashSet<IVec3> = beside.into_iter().flatten().collect();
        drop(cells);
        let is_fluid = |cell: IVec3| {
            let has = |fill: &Poured| {
                fill.sites
                    .binary_search_by_key(&Some(row_order(&cell)), |site| {
                        site.source.ok().as_ref().map(row_order)
                    })
                    .is_ok()
            };
            if lattice.slab.holds(cell) { poured.iter().any(has) } else { beside.contains(&cell) }
        };
        let filled = share_out(lattice, &cuts);
        let mut places = relax(lattice, &cuts, &filled, is_fluid, &facets);
        // Relaxing knows walls only by their nearest facets.
        places.retain(|_, at| !parts.iter().any(|part| part.holds(*at, scene)));
        let mut added = Vec::new();
        for (number, &(cell, _)) in cuts.iter().enumerate() {
            if !filled[number] || !lattice.slab.reaches(cell, 1) || is_fluid(cell) {
                continue;
            }
            let Some(&position) = places.get(&cell) else { continue };
            let index = (0..fills.len())
                .min_by(|a, b| to_fill(*a, position).max(0.0).total_cmp(&to_fill(*b, position).max(0.0)));
            let homes =
                lattice.steps_within(1.8).into_iter().filter(|step| is_fluid(lattice.wrap(cell + *step)));
            let home =
                homes.min_by_key(|step| step.length_squared()).map_or(cell, |step| lattice.wrap(cell + step));
            let site = Site { position, source: Ok(home), added: Some(number as u32) };
            added.extend(index.filter(|_| lattice.slab.holds(home)).map(|index| (index, site)));
        }
        let emptied: HashSet<IVec3> =
            cuts.iter().zip(&filled).filter(|(_, is_filled)| !**is_filled).map(|(cut, _)| cut.0).collect();
        let mut vacated = Vec::new();
        for (index, fill) in poured.iter_mut().enumerate() {
            fill.sites.retain_mut(|site| {
                let Ok(cell) = site.source else { return true };
                site.position = places.get(&cell).copied().unwrap_or(site.position);
                emptied.contains(&cell).then(|| vacated.push((index, *site))).is_none()
            });
        }
        added.into_iter().for_each(|(index, site)| poured[index].sites.push(site));
        vacated
    }
}

/// Whether each cut cell gets a particle. What a cell is over or short passes to those beside it that are
/// still to come, as in dithering.
fn share_out(lattice: &Lattice, cuts: &[(IVec3, Piece)]) -> Vec<bool> {
    let places: HashMap<IVec3, usize> = cuts.iter().enumerate().map(|(index, cut)| (cut.0, index)).collect();
    let (mut owed, steps) =
        (cuts.iter().map(|cut| cut.1.share).collect::<Vec<_>>(), lattice.steps_within(1.8));
    let mut stranded = 0.0;
    (0..cuts.len())
        .map(|index| {
            let (cell, piece) = cuts[index];
            let beside = steps.iter().filter_map(|step| places.get(&lattice.wrap(cell + *step)));
            let later: Vec<usize> = beside.copied().filter(|other| *other > index).collect();
            let due = owed[index] + if later.is_empty() { std::mem::take(&mut stranded) } else { 0.0 };
            let is_filled = due >= 0.5 && piece.share > 0.05;
            let left = due - f64::from(is_filled);
            // Cells that are half full can best go either way.
            let weight = |other: usize| cuts[other].1.share * (1.0 - cuts[other].1.share) + 0.01;
            let total: f64 = later.iter().map(|other| weight(*other)).sum();
            later.iter().for_each(|other| owed[*other] += left * weight(*other) / total);
            stranded += if later.is_empty() { left } else { 0.0 };
            is_filled
        })
        .collect()
}
