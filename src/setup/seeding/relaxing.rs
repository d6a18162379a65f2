//! Moves the particles near cut cells until, with all that is not fluid, they fill space evenly.

use super::walls::{Facets, LEAST_SHARE};
use crate::geometry::cut::{Facet, Piece};
use crate::setup::lattice::Lattice;
use glam::{DVec3, IVec3, Vec3};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// In spacings, the least height over a wall at which a particle may come to rest.
const LEAST_HEIGHT: f64 = 0.3;

/// How far relaxing looks from a particle that moves, in layers.
pub const FELT_LAYERS: i32 = 3;

/// For each dimension: the support of the kernel that relaxes, the depth of the band that moves, both
/// in spacings, and the number of rounds.
fn effort(dimensions: usize) -> (f32, f64, usize) {
    if dimensions == 2 { (3.0, 5.0, 100) } else { (2.4, 2.0, 25) }
}

/// What a cell holds, with offsets from its centre in cells.
#[derive(Clone, Copy, Default)]
struct Contents {
    particle: Option<Vec3>,
    /// The centroid and the share of what is not fluid.
    rest: (Vec3, f32),
}

/// The place of the particle in each cell near a cut one, in this process's slab and beside it.
/// `is_fluid` tells of the cells that are not cut.
pub fn relax(
    lattice: &Lattice,
    cuts: &[(IVec3, Piece)],
    filled: &[bool],
    is_fluid: impl Fn(IVec3) -> bool,
    walls: &Facets,
) -> HashMap<IVec3, DVec3> {
    let (support, depth, rounds) = effort(lattice.dimensions);
    let in_cells = |cell: IVec3, at: DVec3| ((at - lattice.point(cell)) / lattice.pitch).as_vec3();
    // The first two stand for every whole cell that does not move.
    let mut contents = vec![
        Contents { particle: None, rest: (Vec3::ZERO, 1.0) },
        Contents { particle: Some(Vec3::ZERO), ..Contents::default() },
    ];
    let (mut places, mut moving) = (HashMap::new(), Vec::new());
    let slab = &lattice.slab;
    for (&(cell, piece), &is_filled) in
        cuts.iter().zip(filled).filter(|(cut, _)| slab.reaches(cut.0, FELT_LAYERS))
    {
        let rest = Piece::at(lattice.point(cell), 1.0).plus(piece, -1.0);
        let rest = if rest.share < LEAST_SHARE {
            Default::default()
        } else {
            (in_cells(cell, rest.centroid()), rest.share as f32)
        };
        moving.extend(is_filled.then_some((cell, contents.len())));
        places.insert(cell, contents.len());
        contents.push(Contents { particle: is_filled.then(|| in_cells(cell, piece.centroid())), rest });
    }
    let (band, mut seen) = (lattice.steps_within(depth), HashSet::new());
    let near = cuts.iter().filter(|cut| slab.reaches(cut.0, FELT_LAYERS + depth as i32));
    for cell in near.flat_map(|cut| band.iter().map(|step| lattice.wrap(cut.0 + *step))) {
        if slab.reaches(cell, FELT_LAYERS)
            && !places.contains_key(&cell)
            && seen.insert(cell)
            && is_fluid(cell)
        {
            moving.push((cell, contents.len()));
            places.insert(cell, contents.len());
            contents.push(contents[1]);
        }
    }
    let (moving, foreign): (Vec<_>, Vec<_>) = moving.into_iter().partition(|(cell, _)| slab.holds(*cell));
    let fringe = slab.fringe(moving.iter().map(|(cell, _)| Some(*cell)), FELT_LAYERS);
    let mut steps = lattice.steps_within(f64::from(support) + 0.7);
    steps.retain(|step| *step != IVec3::ZERO);
    let mut place = |cell: IVec3| *places.entry(cell).or_insert_with(|| usize::from(is_fluid(cell))) as u32;
    let around: Vec<u32> = moving
        .iter()
        .flat_map(|(cell, _)| steps.iter().map(move |step| *cell + *step))
        .map(|cell| place(lattice.wrap(cell)))
        .collect();
    let floor = |&(cell, own): &(IVec3, usize)| {
        let at = lattice.point(cell) + contents[own].particle?.as_dvec3() * lattice.pitch;
        let facet: &Facet =
            walls.nearest(at, 1.5 * lattice.pitch.x).filter(|facet| facet.offset(at) < lattice.pitch.x)?;
        let facet = facet.far_side().filter(|far| far.height(at) > facet.height(at)).unwrap_or(*facet);
        Some((
            facet.normal.as_vec3(),
            (LEAST_HEIGHT - facet.height(lattice.point(cell)) / lattice.pitch.x) as f32,
        ))
    };
    let floors: Vec<_> = moving.iter().map(floor).collect();

    // Down the slope of Wendland's kernel, with inertia. The scale makes the stiffest mode's rate about one.
    let scale = 20.0 * [7.0 / support.powi(2), 10.5 / support.powi(3)][lattice.dimensions - 2]
        / std::f32::consts::PI
        * 0.08;
    let push = |from: Vec3| from * (1.0 - from.length() / support).max(0.0).powi(3);
    let (offsets, mut speeds) =
        (steps.iter().map(|step| step.as_vec3()).collect::<Vec<_>>(), vec![Vec3::ZERO; moving.len()]);
    for _ in 0..rounds {
        (&mut speeds, &moving, around.par_chunks(steps.len())).into_par_iter().for_each(
            |(speed, (_, own), around)| {
                let Contents { particle: Some(at), rest } = contents[*own] else { return };
                let mut sum = push(at - rest.0) * rest.1;
                for (other, offset) in around.iter().zip(&offsets) {
                    let Contents { particle, rest } = &contents[*other as usize];
                    sum += particle.map_or(Vec3::ZERO, |other| push(at - *offset - other));
                    if rest.1 > 0.0 {
                        sum += push(at - *offset - rest.0) * rest.1;
                    }
                }
                *speed = (*speed * 0.7 + sum * scale).clamp_length_max(0.1);
            },
        );
        for (((_, own), speed), floor) in moving.iter().zip(&speeds).zip(&floors) {
            contents[*own].particle = contents[*own].particle.map(|at| {
                let at = at + *speed;
                floor.map_or(at, |(normal, least)| at + normal * (least - at.dot(normal)).max(0.0))
            });
        }
        for (cell, at) in
            fringe.trade(|index| (moving[index].0, contents[moving[index].1].particle)).into_iter().flatten()
        {
            contents[places[&cell]].particle = at;
        }
    }
    let place = |&(cell, own): &(IVec3, usize)| {
        Some((cell, lattice.point(cell) + contents[own].particle?.as_dvec3() * lattice.pitch))
    };
    moving.iter().chain(&foreign).filter_map(place).collect()
}
