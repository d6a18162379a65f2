//! Finds passages that are too narrow for a viscous flow to be right. Units are SI.

use crate::error::{point, rounded};
use crate::scene::Definition;
use crate::setup::scheme::speed::Scales;
use crate::setup::seeding::Seeds;

/// In spacings. A gap of four passes 6% too much, and the error grows as the inverse square.
const NARROW: f64 = 3.5;
/// Beyond this Reynolds number of the gap, it is not viscosity that sets the flow.
const VISCOUS_REYNOLDS: f64 = 100.0;
/// The share of the wetted walls that must line narrow gaps. Every wedge and every corner has a few.
const MUCH: f64 = 0.25;

pub fn warning(scene: &Definition, seeds: &Seeds, scales: &Scales) -> Option<String> {
    let (lattice, spacing) = (&seeds.lattice, scene.spacing);
    let viscosity =
        scene.fluid.model.rheology(1.0, 1.0, 1e-12).steady_viscosity(scales.speed / (NARROW * spacing));
    if scene.fluid.density * scales.speed * NARROW * spacing > VISCOUS_REYNOLDS * viscosity
        || seeds.wall_count == 0
    {
        return None;
    }
    let fluid = seeds.fluid_cells(|seed| seed.cell);
    let grips = |seed: usize| scene.walls[seeds.walls[seed].body].condition.grips();
    let (mut wetted, mut gaps) = (0, Vec::new());
    for (index, wall) in seeds
        .walls
        .iter()
        .enumerate()
        .filter(|(_, wall)| !wall.is_foreign && wall.share > 0.5 && (0.0..spacing).contains(&wall.depth))
    {
        let surface = wall.position + wall.normal * wall.depth;
        let cell = |steps: f64| lattice.cell(surface + wall.normal * steps * spacing);
        if !grips(index) || !fluid.contains(&cell(0.9)) {
            continue;
        }
        wetted += 1;
        let end = (1..=NARROW as u32).map(f64::from).find(|steps| !fluid.contains(&cell(steps + 0.45)));
        if let Some(width) =
            end.filter(|steps| seeds.wall_cells.get(&cell(steps + 0.45)).is_some_and(|seed| grips(*seed)))
        {
            gaps.push((width, wall.id, surface));
        }
    }
    let (wetted, mut gaps) = (seeds.comm().count(wetted), seeds.comm().joined(gaps));
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (width, _, place) = *gaps.get(gaps.len() / 2).filter(|_| gaps.len() as f64 > MUCH * wetted as f64)?;
    Some(format!(
        "the gap at {} is too narrow, at {width} spacings: a viscous flow through it will be about {:.0}% too great. A spacing of {} m would put ten across it.",
        point(place, lattice.dimensions),
        100.0 / (width * width),
        rounded(width * spacing / 10.0)
    ))
}
