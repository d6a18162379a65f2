//! Turns a scene's shapes into fluid and wall particles, in SI units.

pub mod carriers;
pub mod columns;
pub mod fitting;
pub mod fluid;
pub mod levels;
pub mod openings;
pub mod packing;
pub mod part;
pub mod pouring;
pub mod relaxing;
pub mod seeder;
pub mod thin;
pub mod walls;
pub mod whole_cells;

use super::lattice::Lattice;
use super::lattice::slab::Slab;
use crate::communicator::Communicator;
use crate::error::rounded;
use crate::geometry::cut::TOUCHING;
use crate::geometry::{Bounds, Builder, Solid, Throats};
use crate::input::Findings;
use crate::limits;
use crate::physics::nearness::FINEST_GAP;
use crate::scene::{Definition, Problem, Region, Sample};
use foldhash::HashMap;
use glam::{DVec3, IVec3};
use openings::OpeningSeed;
use part::Part;
use seeder::{FluidSeed, Seeder};
use std::collections::{BTreeMap, HashSet};
use walls::{SEEN_LAYERS, WallSeed};

/// How far a scene may reach from its origin, in smoothing lengths: half of what positions hold.
const REACH: f64 = 32_000.0;

/// About how many particles a scene starts with, before any is made.
#[derive(Clone, Copy)]
pub struct Census {
    pub fluid: u64,
    pub walls: u64,
    /// The most particles that fit in the memory of the hosts.
    pub most: u64,
}

impl Census {
    pub fn particles(self) -> u64 {
        self.fluid + self.walls
    }
}

pub type Admission<'a> = &'a dyn Fn(Census) -> Result<(), Problem>;

pub struct Seeds {
    pub lattice: Lattice,
    /// This process's own, in order of id.
    pub fluid: Vec<FluidSeed>,
    /// On all processes.
    pub fluid_count: usize,
    pub wall_count: usize,
    /// For cells that are in the fluid, but whose volume other particles stand for.
    pub vacated: Vec<FluidSeed>,
    pub openings: Vec<OpeningSeed>,
    /// See `Walls`.
    pub walls: Vec<WallSeed>,
    /// For each cell whose centre is in a wall, one of `walls`.
    pub wall_cells: HashMap<IVec3, usize>,
    pub wall_solids: Vec<Solid>,
    /// Kept only if there is surface tension, or a wall that moves.
    pub fill_solids: Vec<Solid>,
    /// The stresses of the fluid, as far as the last particle that has one.
    pub polymer_stresses: Vec<[f64; 6]>,
    /// The greatest that a fill was given.
    pub fill_speed: f64,
    pub findings: Findings,
}

impl Seeds {
    pub fn comm(&self) -> &Communicator {
        &self.lattice.slab.comm
    }

    /// Moves each particle of fluid by up to `most` along each axis. Its id decides how, so that processes agree.
    pub fn jitter(&mut self, most: f64) {
        for seed in self.fluid.iter_mut().filter(|_| most > 0.0) {
            let mut random = fastrand::Rng::with_seed(seed.id.into());
            (0..self.lattice.dimensions)
                .for_each(|axis| seed.position[axis] += most * (2.0 * random.f64() - 1.0));
        }
    }

    pub fn own_walls(&self) -> impl Iterator<Item = &WallSeed> + Clone {
        self.walls.iter().filter(|wall| !wall.is_foreign)
    }

    /// Where this process's fluid is at the start, and where any will come and go. Each place has a number.
    pub fn wetted(&self) -> impl Iterator<Item = (usize, DVec3)> + Clone {
        let feet = self.openings.iter().flat_map(|opening| &opening.columns).map(|column| column.foot);
        self.fluid.iter().map(|seed| (seed.id as usize, seed.position)).chain((self.fluid_count..).zip(feet))
    }

    /// The least potential energy per unit mass in the fluid, or on a piece of wall that faces up.
    pub fn lowest_potential(&self, gravity: DVec3) -> f64 {
        let floors = self.walls.iter().filter(|wall| wall.normal.dot(gravity) < -0.5 * gravity.length());
        let places = self
            .wetted()
            .map(|(_, at)| at)
            .chain(floors.map(|wall| wall.position + wall.normal * wall.depth));
        self.comm().least(places.map(|at| -gravity.dot(at)).fold(f64::MAX, f64::min))
    }

    /// The bounds of the points that all processes give.
    pub fn bounds_of(&self, points: impl Iterator<Item = DVec3>) -> Bounds {
        self.comm().reduce(Bounds::of(points), Bounds::joined)
    }

    pub fn wetted_bounds(&self) -> Bounds {
        self.bounds_of(self.wetted().map(|(_, at)| at))
    }

    /// The bounds of the fluid and the walls.
    pub fn bounds(&self) -> Bounds {
        self.wetted_bounds().joined(self.bounds_of(self.walls.iter().map(|wall| wall.position)))
    }

    /// The cells in this process's slab, and near it, that `cell` gives for the fluid.
    pub fn fluid_cells(&self, cell: impl Fn(&FluidSeed) -> Option<IVec3>) -> HashSet<IVec3> {
        let mut cells: Vec<IVec3> = self.fluid.iter().chain(&self.vacated).filter_map(cell).collect();
        self.lattice.slab.fringe(cells.iter().copied().map(Some), SEEN_LAYERS).surround(&mut cells);
        cells.into_iter().collect()
    }
}

/// `findings` are those so far.
pub fn seed(
    scene: &Definition,
    smoothing_length: f64,
    comm: &Communicator,
    admit: Admission,
    findings: Findings,
) -> Result<Seeds, Problem> {
    let (spacing, support) = (scene.spacing, 2.0 * smoothing_length);
    // At twice the depth that fluid can feel, every layer that it feels faces inwards.
    let thickness = 2.0 * (support / spacing - 1.0 - TOUCHING).ceil() * spacing;
    let findings = findings.into();
    let builder = Builder {
        dimensions: scene.dimensions(),
        spacing,
        thickness,
        up: scene.up(),
        periods: scene.periodic.ranges(),
        axisymmetric: scene.axisymmetric,
        scale: 1.0,
        first_release_walls: scene.first_release_walls,
        findings: &findings,
    };
    let fills = scene.fill.iter().enumerate().map(|(index, fill)| {
        Part::load(format!("fill.{index}.shape"), &fill.shape, Some(fill), scene, &builder)
    });
    let mut fills = fills.collect::<Result<Vec<_>, _>>()?;
    let walls =
        scene.walls.iter().enumerate().map(|(index, wall)| {
            Part::load(format!("walls.{index}.shape"), &wall.shape, None, scene, &builder)
        });
    let mut walls = walls.collect::<Result<Vec<_>, _>>()?;
    let mut openings = openings::of(scene);

    let lattice = fit_lattice(
        scene,
        fills.first().map_or_else(|| openings[0].section.bounds(0.0), |fill| fill.bounds(spacing)),
        walls.first().map(|wall| wall.bounds(spacing)),
        support,
    )?;
    let mut seeder =
        Seeder { scene, lattice, support, polymer_stresses: Vec::new(), findings: findings.take() };
    // A buffer is a support deep, and its last particles feel as far again.
    let depth = (2.0 * support / spacing - TOUCHING).ceil() * spacing;
    openings.iter_mut().try_for_each(|opening| opening.find_carrier(scene, &walls, &mut seeder.findings))?;
    for (number, part) in walls.iter_mut().enumerate() {
        let own = openings.iter().filter(|opening| opening.stays_with(scene, number));
        let sections = own.map(|opening| opening.section.clone()).collect();
        let solid = std::mem::replace(&mut part.solid, Solid::Union(Vec::new()));
        part.solid = Throats { sections, spacing, depth, thickness }.open(solid);
    }
    for part in fills.iter_mut().chain(&mut walls).filter(|_| scene.axisymmetric) {
        part.mirror(spacing)?;
    }
    admit(seeder.check_size(&fills, &walls, &openings, comm)?)?;
    if !comm.is_alone() {
        seeder.lattice.slab = seeder.slab(&fills, &walls, comm);
    }
    openings.iter_mut().try_for_each(|opening| opening.lay_columns(scene, &walls))?;
    openings.iter_mut().for_each(|opening| opening.follow_level(scene, &fills));
    let seeded = seeder.seed_walls(&walls)?;
    let is_hidden = |at: DVec3| {
        scene.axisymmetric && at.x <= 0.0 || openings.iter().any(|opening| opening.hides(at, depth, spacing))
    };
    let [mut fluid, vacated] = seeder.seed_fluid(&fills, &walls, &seeded, is_hidden)?;
    if scene.axisymmetric {
        let lattice = &seeder.lattice;
        for seed in &mut fluid {
            seed.position.x = seed.position.x.max(FINEST_GAP * spacing);
            // Fitting to a wall nearby can move a particle in from across the axis, where cells hold no fluid.
            seed.cell = seed.cell.map(|cell| {
                let centre = lattice.point(cell);
                if centre.x > 0.0 { cell } else { lattice.cell(centre.with_x(-centre.x)) }
            });
        }
    }
    let is_needed = scene.all_fluids().any(|fluid| fluid.surface_tension > 0.0)
        || scene.walls.iter().any(|wall| wall.changes_place());
    let fill_solids = fills.into_iter().map(|fill| fill.solid).filter(|_| is_needed).collect();
    let wall_solids = walls.into_iter().map(|wall| wall.solid).collect();
    let Seeder { lattice, polymer_stresses, findings, .. } = seeder;
    Ok(Seeds {
        fluid_count: comm.count(fluid.len()),
        wall_count: comm.count(seeded.seeds.iter().filter(|seed| !seed.is_foreign).count()),
        fill_speed: comm.greatest(fluid.iter().map(FluidSeed::speed).fold(0.0, f64::max)),
        lattice,
        fluid,
        vacated,
        openings,
        walls: seeded.seeds,
        wall_cells: seeded.cells,
        wall_solids,
        fill_solids,
        polymer_stresses,
        findings,
    })
}

/// Puts cell faces on the faces of the first wall nearest the fluid, or else on the first fill's.
fn fit_lattice(
    scene: &Definition,
    fill: Bounds,
    wall: Option<Bounds>,
    support: f64,
) -> Result<Lattice, Problem> {
    let dimensions = scene.dimensions();
    let mut lattice = Lattice {
        dimensions,
        axisymmetric: scene.axisymmetric,
        origin: DVec3::ZERO,
        pitch: DVec3::splat(scene.spacing),
        period: IVec3::ZERO,
        slab: Slab::whole(dimensions),
    };
    for (axis, range) in scene.periodic.ranges().into_iter().enumerate().take(dimensions) {
        let (low, middle) = (fill.min[axis], fill.center()[axis]);
        // A sessile drop is drawn as a ball that its floor cuts. Scenes without surface tension keep the lattice that their checkpoints have.
        let middle = if scene.fluid.surface_tension > 0.0 { fill.max[axis] - scene.spacing } else { middle };
        let face =
            wall.map_or(low, |wall| if wall.max[axis] < middle { wall.max[axis] } else { wall.min[axis] });
        // The same lattice, with its origin beside the fluid.
        lattice.origin[axis] = low + (face - low) % scene.spacing;
        if let Some((start, end)) = range {
            let cells = ((end - start) / scene.spacing).round();
            if !(3.0 * support * (1.0 - 1e-9)..REACH * support / 2.0).contains(&(end - start)) {
                let message = format!(
                    "a period must be from {} to {} m at this spacing; change it or the spacing",
                    rounded(3.0 * support),
                    rounded(REACH * support / 2.0)
                );
                return Err(Problem::new(format!("periodic.{}", ["x", "y", "z"][axis]), message));
            }
            (lattice.origin[axis], lattice.pitch[axis], lattice.period[axis]) =
                (start, (end - start) / cells, cells as i32);
        }
    }
    if scene.axisymmetric {
        lattice.origin.x = 0.0;
    }
    Ok(lattice)
}

impl Seeder<'_> {
    fn slab(&self, fills: &[Part], walls: &[Part], comm: &Communicator) -> Slab {
        let (lattice, mut counts) = (&self.lattice, BTreeMap::new());
        let fills = fills.iter().map(|part| (part, self.fill_band()));
        for (part, band) in fills.chain(walls.iter().map(|part| (part, self.wall_band()))) {
            lattice.count_layers(&part.solid, &band, &mut counts);
            part.positions()
                .for_each(|at| *counts.entry(lattice.slab.layer(lattice.cell(at))).or_default() += 1);
        }
        Slab::even(comm, lattice.dimensions, lattice.period, &counts)
    }

    /// Refuses a scene that is too large, before any particle is made.
    fn check_size(
        &self,
        fills: &[Part],
        walls: &[Part],
        openings: &[OpeningSeed],
        comm: &Communicator,
    ) -> Result<Census, Problem> {
        let spacing = self.scene.spacing;
        let parts = fills.iter().chain(walls).map(|part| (&part.path, part.bounds(spacing)));
        for (path, bounds) in
            openings.iter().map(|opening| (&opening.path, opening.section.bounds(0.0))).chain(parts)
        {
            let bounds = self.lattice.clip(bounds);
            let reach =
                (bounds.max - self.lattice.origin).max(self.lattice.origin - bounds.min).max_element();
            if reach.is_nan() || reach > REACH * self.support / 2.0 {
                let message = format!(
                    "{} reaches {} spacings from the fluid's corner, and the limit is {:.0}. Use a larger spacing or a smaller shape",
                    path,
                    rounded(reach / spacing),
                    REACH * self.support / 2.0 / spacing
                );
                return Err(Problem::new("spacing", message));
            }
        }
        // A grid's readings are all held while its file is written.
        let points = |sample: &Sample| match &sample.over {
            Region::Grid { points, .. } => points.0.iter().copied().map(u64::from).product(),
            Region::Line { .. } => 0,
        };
        let readings = self.scene.samples.iter().map(points).max().unwrap_or(0);
        let limit = limits::particles_among(comm, self.scene.resumed_bytes);
        let taken = readings * limits::HOST_BYTES_PER_READING / limits::HOST_BYTES_PER_PARTICLE;
        let (limit, mut count) = (
            limit.checked_sub(taken).ok_or_else(|| {
                Problem::new(
                    "samples",
                    format!("a grid of {readings} points does not fit in memory; use fewer"),
                )
            })?,
            0,
        );
        let too_many = || {
            let message = format!(
                "it makes more than the {limit} particles that fit in the memory that this process may use. Use a larger spacing"
            );
            Problem::new("spacing", message)
        };
        for opening in openings {
            let columns = (opening.section.size / spacing + 1.0).element_product();
            count += (columns * (self.support / spacing + 1.0)) as u64;
        }
        let mut add = |parts: &[Part], band| {
            for part in parts {
                count +=
                    part.particles.positions.len() as u64 + self.lattice.count(&part.solid, &band, limit);
                if count > limit {
                    break;
                }
            }
            if count > limit { Err(too_many()) } else { Ok(count) }
        };
        let fluid = add(fills, self.fill_band())?;
        // The band of a wall has cells outside it too, which hold no particle unless its surface cuts them.
        let (all, deep) = (add(walls, self.wall_band())?, -self.wall_band().start());
        let walls = ((all - fluid) as f64 * deep / (deep + self.wall_band().end())) as u64;
        Ok(Census { fluid, walls, most: limit })
    }
}
