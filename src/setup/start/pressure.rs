//! The starting pressure that keeps the starting flow free of divergence:
//! lap p = rho (div f - k : k^T), with Laplace's pressure on free surfaces and dp/dn = rho (f - a) . n on
//! walls and inlets, where a is the acceleration that they force on the fluid. A face that holds a pressure
//! has that. It is the hydrostatic pressure in a tank, and zero in free fall.

use crate::geometry::Bounds;
use crate::parallel;
use crate::scene::Definition;
use crate::setup::lattice::poisson;
use crate::setup::lattice::poisson::{Cells, Row};
use crate::setup::lattice::{across, outward, row_order};
use crate::setup::seeding::Seeds;
use crate::setup::seeding::openings::OpeningSeed;
use crate::setup::seeding::seeder::FluidSeed;
use crate::setup::seeding::walls::WallSeed;
use crate::solver::boundaries::walls::Body;
use glam::{DVec3, IVec3, Vec3};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A face of a fluid cell.
struct Face<'a> {
    centre: DVec3,
    fluid: &'a FluidSeed,
    /// What lies across it, unless that is fluid or nothing.
    wall: Option<&'a WallSeed>,
    /// Or the number of the inlet or outlet that does.
    opening: Option<usize>,
}

/// A solution of Poisson's equation in this process's slab. It is zero on free surfaces.
struct LatticePressure {
    values: Vec<f64>,
    /// The cell of each fluid particle.
    homes: Vec<usize>,
    /// There is no free surface.
    sealed: bool,
    /// Nothing fixes the level.
    floats: bool,
    /// Over all the cells.
    mean: f64,
    /// For each cell, the field's gradient.
    slopes: Vec<Vec3>,
}

/// Each fluid particle's pressure over the greatest density, and whether the fluid has no free surface.
/// `force` is per unit mass, and `bodies` are in SI units.
pub fn consistent_pressure(
    scene: &Definition,
    seeds: &Seeds,
    bodies: &[Body],
    force: impl Fn(DVec3) -> DVec3 + Sync,
) -> (Vec<f64>, bool) {
    let poses: Vec<_> = bodies.iter().map(|body| body.pose(0.0)).collect();
    // This is the acceleration of fluid which slides along a rigid surface.
    let forced = |body: usize, Face { centre, fluid, .. }: &Face| {
        let (pose, arm, gradient) = (&poses[body], *centre - bodies[body].pivot, fluid.gradient.as_dmat3());
        let travel = bodies[body].translation(0.0)[1];
        let sliding = fluid.velocity + gradient * seeds.lattice.shortest(*centre - fluid.position)
            - travel
            - pose.spin.cross(arm);
        let forced = pose.acceleration
            + pose.spin_rate.cross(arm)
            + pose.spin.cross(pose.spin.cross(arm) + sliding)
            + gradient * sliding;
        // A formula that is not finite is reported with the walls' speeds.
        if forced.is_finite() { forced } else { DVec3::ZERO }
    };
    let instant = 1e-6 * scene.end_time;
    let flux = |face: &Face| match (
        face.wall,
        face.opening.filter(|opening| !seeds.openings[*opening].holds_pressure()),
    ) {
        (Some(wall), _) => forced(wall.body, face),
        (_, Some(opening)) => {
            let [before, after] = [0.0, instant].map(|time| inflow(&seeds.openings[opening], face, time));
            (after - before) / instant
        }
        _ => force(face.centre),
    };
    let held = |opening: Option<&OpeningSeed>, seed: &FluidSeed, at: DVec3| {
        let capillary = || scene.fluid_at(seed.fluid.into()).surface_tension * curvature(seeds, at);
        opening.map_or_else(capillary, |opening| opening.supply.pressure.evaluate(at, 0.0))
            / scene.greatest_density()
    };
    let hoop_rate =
        |seed: &FluidSeed| if scene.axisymmetric { seed.velocity.x / seed.position.x } else { 0.0 };
    let source = |seed: &FluidSeed| seed.strain_source() + hoop_rate(seed).powi(2);
    let relative_densities: Vec<f64> =
        scene.all_fluids().map(|fluid| fluid.density / scene.greatest_density()).collect();
    let LatticePressure { values, homes, sealed, floats, mean, slopes } =
        solve(seeds, &relative_densities, source, flux, held);
    // In a sealed space the level is free. Under a load it is zero where it is least, as at a
    // surface. Otherwise its mean is zero, since the error of SPH grows with the size of the pressure.
    let is_loaded = seeds.comm().any(seeds.fluid.iter().any(|seed| force(seed.position) != DVec3::ZERO));
    let level = match (floats, is_loaded) {
        (false, _) => 0.0,
        (true, true) => seeds.comm().least(values.iter().copied().fold(f64::INFINITY, f64::min)),
        (true, false) => mean,
    };
    let pressure = |(seed, home): (&FluidSeed, usize)| {
        let offset = seed
            .cell
            .map_or(DVec3::ZERO, |cell| seeds.lattice.shortest(seed.position - seeds.lattice.point(cell)));
        values[home] - level + slopes[home].as_dvec3().dot(offset)
    };
    (parallel::tabulate(homes.len(), 1024, |index| pressure((&seeds.fluid[index], homes[index]))), sealed)
}

/// The curvature of the fills' surface beside a point: the sum of its principal curvatures, or zero for a file's particles.
fn curvature(Seeds { lattice, fill_solids, .. }: &Seeds, at: DVec3) -> f64 {
    let distance = |at: DVec3| fill_solids.iter().map(|solid| solid.distance(at)).fold(f64::MAX, f64::min);
    let (step, own) = (1.5 * lattice.pitch.x, distance(at));
    if own.abs() > step {
        return 0.0;
    }
    let ends = |axis: usize| [1.0, -1.0].map(|sign| distance(at + DVec3::AXES[axis] * sign * step));
    let mut sum: f64 = (0..lattice.dimensions)
        .map(|axis| (ends(axis).iter().sum::<f64>() - 2.0 * own) / (step * step))
        .sum();
    if lattice.axisymmetric {
        sum += (ends(0)[0] - ends(0)[1]) / (2.0 * step * at.x);
    }
    // No sharper curvature shows through the kernel.
    sum.clamp(-0.5 / step, 0.5 / step)
}

/// The potential flow that walls would drive from where they start.
#[derive(Default)]
pub struct Displaced {
    /// Through a contraction it is far above the walls' own.
    pub top_speed: f64,
    /// The range of its potential, in m^2/s.
    pub potential: f64,
}

pub fn displaced(seeds: &Seeds, velocity: impl Fn(&WallSeed) -> DVec3 + Sync) -> Displaced {
    let field = solve(seeds, &[], |_| 0.0, |face| face.wall.map_or(DVec3::ZERO, &velocity), |_, _, _| 0.0);
    let greatest = |sign: f64| {
        seeds.comm().greatest(field.values.iter().map(|value| sign * value).fold(f64::MIN, f64::max))
    };
    Displaced { potential: (greatest(1.0) + greatest(-1.0)).max(0.0), top_speed: top_slope(seeds, field) }
}

/// The same for inlets, each at one of `times`.
pub fn admitted_speed(seeds: &Seeds, times: &[f64]) -> f64 {
    let flux = |face: &Face| {
        face.opening.map_or(DVec3::ZERO, |opening| inflow(&seeds.openings[opening], face, times[opening]))
    };
    top_slope(seeds, solve(seeds, &[], |_| 0.0, flux, |_, _, _| 0.0))
}

fn top_slope(seeds: &Seeds, field: LatticePressure) -> f64 {
    seeds
        .comm()
        .greatest(field.slopes.iter().map(|slope| slope.abs().max_element().into()).fold(0.0, f64::max))
}

/// What an inlet gives the fluid beside it.
fn inflow(opening: &OpeningSeed, face: &Face, time: f64) -> DVec3 {
    opening
        .nearest_column(face.fluid.position)
        .map_or(DVec3::ZERO, |column| opening.at(column, time).velocity)
}

/// Adds the potential flow with which the fills make way for what inlets and translating walls start with, as an
/// incompressible fluid does at once. Otherwise a run would begin with a water hammer. Returns the greatest change of speed.
pub fn make_way(seeds: &mut Seeds, bodies: &[Body]) -> f64 {
    // A formula that is not finite is refused later.
    let starts = bodies.iter().map(|body| body.translation(0.0)[1]);
    let velocities = Vec::from_iter(starts.map(|own| if own.is_finite() { own } else { DVec3::ZERO }));
    if seeds.openings.iter().all(OpeningSeed::holds_pressure)
        && velocities.iter().all(|own| *own == DVec3::ZERO)
    {
        return 0.0;
    }
    let mismatch = |face: &Face| match face.opening.map(|opening| &seeds.openings[opening]) {
        Some(opening) if !opening.holds_pressure() => {
            let carried = opening.carrier.map_or(DVec3::ZERO, |wall| velocities[wall]);
            (inflow(opening, face, 0.0) + carried - face.fluid.velocity)
                .project_onto_normalized(opening.section.normal())
        }
        _ => face.wall.filter(|wall| velocities[wall.body] != DVec3::ZERO).map_or(DVec3::ZERO, |wall| {
            wall.normal * (velocities[wall.body] - face.fluid.velocity).dot(wall.normal)
        }),
    };
    let field = solve(seeds, &[], |_| 0.0, mismatch, |_, _, _| 0.0);
    for (seed, home) in seeds.fluid.iter_mut().zip(&field.homes) {
        seed.velocity -= field.slopes[*home].as_dvec3();
    }
    top_slope(seeds, field)
}

/// The particles from files, in this process's slab and beside it, in order of id.
fn loose_seeds(Seeds { lattice, fluid, .. }: &Seeds) -> Vec<FluidSeed> {
    let mut loose: Vec<FluidSeed> = fluid.iter().filter(|seed| seed.cell.is_none()).copied().collect();
    lattice.slab.fringe(loose.iter().map(|seed| Some(seed.home(lattice))), 1).surround(&mut loose);
    loose.sort_unstable_by_key(|seed| seed.id);
    loose
}

/// The slab's cells of fluid, row by row, each with the seed that speaks for it.
fn owners<'a>(
    Seeds { lattice, fluid, vacated, .. }: &'a Seeds,
    loose: &'a [FluidSeed],
) -> Vec<(IVec3, &'a FluidSeed)> {
    let mut owners: Vec<_> = fluid.iter().chain(vacated).map(|seed| (seed.home(lattice), seed)).collect();
    // Disordered particles would leave empty cells, which would count as free surface.
    for seed in loose {
        let corners = Bounds::of([seed.position]).grown(0.3 * lattice.pitch.x).corners();
        let cells = corners.map(|corner| lattice.cell(corner)).into_iter();
        owners.extend(cells.filter(|cell| *cell != seed.home(lattice)).map(|cell| (cell, seed)));
    }
    owners.retain(|(cell, _)| lattice.slab.holds(*cell) && lattice.sweep(lattice.point(*cell)) > 0.0);
    owners.sort_by_key(|(cell, _)| row_order(cell));
    owners.dedup_by_key(|(cell, _)| *cell);
    owners
}

/// Solves -div (grad u / density) = source - div flux, with no gradient across walls and inlets, and the `held` value
/// on free surfaces and on faces that hold a pressure. A fluid that `relative_densities` lacks has one.
fn solve(
    seeds: &Seeds,
    relative_densities: &[f64],
    source: impl Fn(&FluidSeed) -> f64 + Sync,
    flux: impl Fn(&Face) -> DVec3 + Sync,
    held: impl Fn(Option<&OpeningSeed>, &FluidSeed, DVec3) -> f64 + Sync,
) -> LatticePressure {
    let (lattice, comm, loose) = (&seeds.lattice, seeds.comm(), loose_seeds(seeds));
    let owners = owners(seeds, &loose);
    let cells =
        Cells::around(owners.iter().map(|(cell, _)| *cell).collect(), lattice.slab.clone(), lattice.period);
    let mut fluids: Vec<u8> = owners.iter().map(|(_, seed)| seed.fluid).collect();
    cells.fringe.surround(&mut fluids);
    let (own, find) = (&cells.all[cells.own.clone()], |cell| cells.find(cell));
    let homes = parallel::map(&seeds.fluid, 1024, |seed| find(seed.home(lattice)));
    let homes = homes.into_iter().flatten().map(|home| home - cells.own.start).collect();
    let mut skins: HashMap<IVec3, Vec<&WallSeed>> = HashMap::new();
    for skin in seeds.walls.iter().filter(|wall| wall.share == 0.0 && wall.screen != DVec3::ZERO) {
        skins.entry(lattice.cell(skin.position)).or_default().push(skin);
    }

    // Equations are scaled by this area to keep the weights near one.
    let area = lattice.pitch.x * lattice.pitch.x;
    let (sealed, floats) = (AtomicBool::new(true), AtomicBool::new(true));
    let relative_density = |fluid: u8| relative_densities.get(usize::from(fluid)).copied().unwrap_or(1.0);
    let equation = |&(cell, fluid): &(IVec3, &FluidSeed)| {
        // The small diagonal fixes the level of a region with no free surface.
        let sweep = lattice.sweep(lattice.point(cell));
        let (mut row, mut source) = (Row { diagonal: 1e-12, ..Row::default() }, source(fluid) * sweep);
        for face in 0..2 * lattice.dimensions {
            let (outward, neighbour, pitch) =
                (outward(face), across(cell, face, lattice.period), lattice.pitch[face / 2]);
            let (half, found) = (outward.as_dvec3() * pitch / 2.0, find(neighbour));
            let centre = lattice.point(cell) + half;
            let sweep = lattice.sweep(centre);
            if sweep < 0.25 {
                continue;
            }
            let mean_relative_density = relative_density(fluid.fluid)
                .midpoint(relative_density(found.map_or(fluid.fluid, |index| fluids[index])));
            let weight = (sweep * area / (pitch * pitch * mean_relative_density)) as f32;
            let parts = |skin: &&WallSeed| {
                let middle = lattice.shortest(centre - skin.position).dot(skin.normal) + skin.thickness / 2.0;
                middle.abs() < half.dot(skin.normal).abs()
            };
            let sheet = [cell, neighbour]
                .into_iter()
                .filter_map(|cell| skins.get(&cell))
                .flatten()
                .copied()
                .find(parts);
            let solid = || found.is_none().then(|| seeds.wall_cells.get(&neighbour)).flatten();
            let wall = sheet.or_else(|| solid().map(|seed| &seeds.walls[*seed]));
            let hides = |opening: &OpeningSeed| opening.hides(centre + half * 1.01, 3.0 * pitch, pitch);
            let number = seeds.openings.iter().position(hides).filter(|_| wall.is_none() && found.is_none());
            let opening = number.map(|number| &seeds.openings[number]);
            match (wall, found) {
                (Some(_), _) => {}
                (None, None) if opening.is_some_and(|opening| !opening.holds_pressure()) => {}
                (None, Some(index)) => {
                    row.links[face] = (index as u32, weight);
                    row.diagonal += f64::from(weight);
                }
                (None, None) => {
                    row.diagonal += 2.0 * f64::from(weight);
                    source +=
                        2.0 * sweep * held(opening, fluid, centre) / (pitch * pitch * mean_relative_density);
                    sealed.fetch_and(opening.is_some_and(|opening| !opening.is_free()), Relaxed);
                    floats.store(false, Relaxed);
                }
            }
            source -=
                sweep * flux(&Face { centre, fluid, wall, opening: number }).dot(outward.as_dvec3()) / pitch;
        }
        (row, source * area)
    };
    let (rows, mut sources): (Vec<Row>, Vec<f64>) = owners.par_iter().map(equation).unzip();
    drop(owners);
    let (floats, count) = (comm.all(floats.into_inner()), comm.count(own.len()));
    if floats {
        let sweeps = || own.iter().map(|cell| lattice.sweep(lattice.point(*cell)));
        let mean = cells.total(sources.iter().copied()) / cells.total(sweeps());
        sources.iter_mut().zip(sweeps()).for_each(|(source, sweep)| *source -= mean * sweep);
    }
    let linked = parallel::map(&rows, 1024, |row| {
        (0..6).map(|face| u8::from(row.links[face].1 > 0.0) << face).sum::<u8>()
    });
    // Fluid that an inlet has not reached yet will have a free surface.
    let is_wet = |opening: &OpeningSeed| {
        comm.any(opening.is_wet(|at| find(lattice.cell(at)).is_some(), lattice.pitch.x))
    };
    let sealed = comm.all(sealed.into_inner()) && count > 0 && seeds.openings.iter().all(is_wet);
    let values = poisson::solve(rows, &cells, sources);
    let slope = |index: usize, axis: usize| {
        let end = |face: usize| {
            find(across(own[index], face, lattice.period)).filter(|_| linked[index] >> face & 1 == 1)
        };
        let ends = [end(2 * axis), end(2 * axis + 1)];
        let [ahead, behind] = ends.map(|end| values[end.unwrap_or(cells.own.start + index)]);
        ((ahead - behind) / (ends.iter().flatten().count().max(1) as f64 * lattice.pitch[axis])) as f32
    };
    let slopes = parallel::tabulate(own.len(), 1024, |index| {
        Vec3::from_array([0, 1, 2].map(|axis| slope(index, axis)))
    });
    let values = values[cells.own.clone()].to_vec();
    LatticePressure {
        mean: cells.total(values.iter().copied()) / count as f64,
        values,
        homes,
        sealed,
        floats,
        slopes,
    }
}
