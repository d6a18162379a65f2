//! What the audit knows of a scene before it runs. Units are SI.

use crate::geometry::Bounds;
use crate::physics::constants::Constants;
use crate::scene::Definition;
use crate::setup::scheme::forcing::Forcing;
use crate::setup::scheme::inertia::Sensitivity;
use crate::setup::scheme::speed::Scales;
use crate::setup::seeding::Seeds;
use crate::setup::seeding::seeder::FluidSeed;
use crate::setup::start::bodies::Weighed;
use crate::solver::boundaries::walls::Body;
use glam::{DVec3, IVec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

pub struct Premises {
    /// The top speed that the flow is expected to have.
    pub speed: f64,
    /// The speed that the scene states, which in a creeping flow is far less.
    pub typical_speed: f64,
    pub calm: Calm,
    pub forcing: Option<Forcing>,
    /// If the solver adds any.
    pub added_inertia: Option<Sensitivity>,
}

/// What is known of the motion in a pool that nothing drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Calm {
    /// The scene is no such pool, or its tension, layers or bodies may set it moving at any time.
    #[default]
    Unknown,
    /// It starts at rest in a stable balance. `speed` is sqrt(gH).
    Rest { speed: f64 },
    /// It is of one fluid, and its slowest wave has this `period`. If it `starts_level`, it has no energy but its motion's.
    Waves { speed: f64, period: f64, starts_level: bool },
}

/// What the rest of set-up has found.
pub struct Start<'a> {
    pub scene: &'a Definition,
    pub seeds: &'a Seeds,
    pub constants: &'a Constants,
    pub scales: &'a Scales,
    /// Every wall's motion.
    pub walls: &'a [Body],
    pub bodies: &'a [Weighed],
}

impl Start<'_> {
    pub fn premises(&self) -> Premises {
        Premises {
            speed: self.scales.speed,
            typical_speed: self.scales.typical_speed,
            calm: self.calm(),
            forcing: self.scales.forcing.clone(),
            added_inertia: (self.scene.inertia_factor() > 1.0)
                .then(|| Sensitivity::of_scene(self.scene, self.scales)),
        }
    }

    fn size(&self) -> DVec3 {
        self.seeds.wetted_bounds().size() + self.scene.spacing
    }

    /// The height of its cell, since a particle beside a sloping wall is moved to fit.
    fn height(&self, seed: &FluidSeed) -> f64 {
        self.seeds.lattice.point(seed.home(&self.seeds.lattice)).dot(self.scene.up())
    }

    fn calm(&self) -> Calm {
        let Self { scene, seeds, constants, bodies, .. } = *self;
        let gravity = scene.gravity().length();
        let is_afloat = |body: &Weighed| scene.is_mixed() || !body.is_neutral(scene, seeds);
        if constants.facts.is_driven
            || constants.facts.swirls
            || gravity == 0.0
            || bodies.iter().any(is_afloat)
        {
            return Calm::Unknown;
        }
        let heights = seeds.fluid.iter().map(|seed| self.height(seed));
        let top = seeds.comm().greatest(heights.clone().fold(f64::MIN, f64::max));
        let depth = top - seeds.comm().least(heights.fold(f64::MAX, f64::min)) + scene.spacing;
        let speed = (gravity * depth).sqrt();
        let starts_level = self.is_unloaded() && self.is_layered() && self.is_level(top);
        let is_still = !seeds.comm().any(seeds.fluid.iter().any(|seed| seed.speed() > 0.0));
        if starts_level && is_still && self.has_no_meniscus(top) {
            Calm::Rest { speed }
        } else if scene.is_mixed() || constants.is_capillary() {
            Calm::Unknown
        } else {
            Calm::Waves { speed, period: self.slowest_period(depth), starts_level }
        }
    }

    /// Whether no fill is given a pressure or a stress.
    fn is_unloaded(&self) -> bool {
        let is_pressed = self.seeds.fluid.iter().any(|seed| seed.pressure.is_some());
        !self.seeds.comm().any(is_pressed || !self.seeds.polymer_stresses.is_empty())
    }

    /// Whether each fluid lies above all that are denser.
    fn is_layered(&self) -> bool {
        let Self { scene, seeds, .. } = *self;
        // A particle that was added to fit a sloping wall borrows a cell, which may be in the next layer.
        let is_in_own_cell =
            |seed: &&FluidSeed| seed.cell.is_none_or(|cell| seeds.lattice.cell(seed.position) == cell);
        let heights = |number: usize| {
            let own =
                seeds.fluid.iter().filter(|seed| usize::from(seed.fluid) == number).filter(is_in_own_cell);
            seeds.bounds_of(own.map(|seed| DVec3::splat(self.height(seed))))
        };
        let layers: Vec<_> =
            scene.all_fluids().enumerate().map(|(number, fluid)| (fluid.density, heights(number))).collect();
        let is_under = |below: &Bounds, above: &Bounds| below.max.x < above.min.x;
        layers.iter().all(|(heavy, below)| {
            layers.iter().all(|(light, above)| light >= heavy || is_under(below, above))
        })
    }

    /// Whether empty space touches the fluid only at its top.
    fn is_level(&self, top: f64) -> bool {
        let (scene, seeds, lattice) = (self.scene, self.seeds, &self.seeds.lattice);
        let fluid = seeds.fluid_cells(|seed| Some(seed.home(lattice)));
        // A surface across the lattice is a staircase.
        let step = scene.spacing * if scene.up().abs().max_element() > 0.9999 { 0.75 } else { 1.5 };
        let is_empty = |cell: IVec3| {
            let is_across_axis = scene.axisymmetric && lattice.point(cell).x < 0.0;
            // A cell that a wall cuts may have been given no particle.
            let is_cut = || {
                seeds
                    .wall_solids
                    .iter()
                    .any(|solid| solid.distance(lattice.point(cell)) < lattice.half().length())
            };
            !is_across_axis && !fluid.contains(&cell) && !seeds.wall_cells.contains_key(&cell) && !is_cut()
        };
        let is_exposed = |seed: &FluidSeed| {
            let sides = IVec3::AXES[..lattice.dimensions].iter().flat_map(|axis| [*axis, -*axis]);
            sides.into_iter().any(|side| is_empty(lattice.wrap(seed.home(lattice) + side)))
        };
        !seeds
            .comm()
            .any(seeds.fluid.par_iter().any(|seed| self.height(seed) < top - step && is_exposed(seed)))
    }

    /// Whether tension leaves a level surface as it is, because every wall meets that upright and at a right angle.
    fn has_no_meniscus(&self, top: f64) -> bool {
        let Self { scene, seeds, constants, walls, .. } = *self;
        let at_surface = seeds.walls.iter().filter(|wall| {
            let height = (wall.position + wall.normal * wall.depth).dot(scene.up()) - top;
            (-0.25..3.0).contains(&(height / scene.spacing)) && wall.depth < scene.spacing
        });
        let bends = at_surface.into_iter().any(|wall| {
            walls[wall.body].surface.wetting.cosine != 0.0 || wall.normal.dot(scene.up()).abs() > 0.05
        });
        !constants.is_capillary() || !constants.facts.mixed && !seeds.comm().any(bends)
    }

    /// By Airy's theory, for a basin as long as the fluid, with the fluid's mean depth.
    fn slowest_period(&self, depth: f64) -> f64 {
        let (scene, lattice, size) = (self.scene, &self.seeds.lattice, self.size());
        let across = (0..lattice.dimensions).filter(|axis| *axis != scene.up().abs().max_position());
        let wavelength = |axis: usize| size[axis] * if lattice.period[axis] > 0 { 1.0 } else { 2.0 };
        let number = TAU / across.clone().map(wavelength).fold(0.0, f64::max);
        let area: f64 = across.map(|axis| size[axis]).product();
        let mean_depth = depth.min(self.seeds.fluid_count as f64 * lattice.cell_volume() / area);
        TAU / (scene.gravity().length() * number * (number * mean_depth).tanh()).sqrt()
    }
}
