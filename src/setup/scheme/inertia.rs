//! Added inertia. A creeping flow does not feel its density, and a denser fluid of the same weight takes far longer steps.
//! Units are SI.

use super::speed::Scales;
use crate::error::rounded;
use crate::scene::{Definition, Fluid};
use crate::setup::four_digits;
use crate::setup::seeding::Seeds;
use crate::setup::seeding::seeder::FluidSeed;
use crate::setup::start::bodies::Weighed;
use crate::setup::uniform_flow::{Sample, shear};
use crate::solver::boundaries::walls::Body;
use glam::IVec3;

/// What Re and Re Wi may come to.
pub const CREEPING: f64 = 0.1;
/// The share of the run, or of a radian of its forcing, that momentum may take to cross the fluid.
const RESPONSE: f64 = 0.04;
/// The strain that the fluid's inertia may cause over the run, where walls shake or swing it.
const FLUNG: f64 = 0.02;
/// A smaller factor would not halve the steps.
const LEAST_FACTOR: f64 = 4.0;

/// How much inertia matters to a flow, for each kg/m^3 of its fluid.
#[derive(Clone, Copy)]
pub struct Sensitivity {
    /// Re at 1 m/s.
    viscous: f64,
    /// Re Wi at 1 m/s, which is the square of the speed over that of shear waves. It is zero with no polymer.
    elastic: f64,
}

impl Sensitivity {
    fn of(fluid: &Fluid, scales: &Scales, end_time: f64) -> Self {
        let (sample, rate) =
            (Sample::new(&fluid.model), (scales.flow_speed / scales.width).max(end_time.recip()));
        let modulus = sample.modulus();
        Self {
            viscous: scales.width / sample.flowing_viscosity(rate),
            elastic: if modulus > 0.0 { modulus.recip() } else { 0.0 },
        }
    }

    /// The greatest for any of the scene's fluids, at its own density.
    pub fn of_scene(scene: &Definition, scales: &Scales) -> Self {
        scene.all_fluids().fold(Self { viscous: 0.0, elastic: 0.0 }, |most, fluid| {
            let own = Self::of(fluid, scales, scene.end_time);
            Self {
                viscous: most.viscous.max(own.viscous * fluid.density),
                elastic: most.elastic.max(own.elastic * fluid.density),
            }
        })
    }

    /// Re and Re Wi at a speed.
    pub fn numbers(self, speed: f64) -> [f64; 2] {
        [self.viscous * speed, self.elastic * speed * speed]
    }
}

/// What set-up knows of a scene, at its true densities.
pub struct Flow<'a> {
    pub scene: &'a Definition,
    pub seeds: &'a Seeds,
    pub scales: &'a Scales,
    /// Every wall's motion.
    pub walls: &'a [Body],
    pub bodies: &'a [Weighed],
    /// Whether the fluid has no free surface.
    pub is_full: bool,
}

impl Flow<'_> {
    /// The greatest factor on every density that leaves inertia negligible, or else 1.
    pub fn factor(&self) -> f64 {
        let Self { scene, scales, .. } = *self;
        let is_tuned = scene.numerics.sound_speed.or(scene.numerics.time_step).is_some();
        let radian = scales.forcing.as_ref().map_or(f64::INFINITY, |forcing| forcing.frequency.recip());
        let response = RESPONSE * scene.end_time.min(radian);
        let rate = (scales.flow_speed / scales.width).max(scene.end_time.recip());
        // One fluid that fills its space answers a shaking with pressure alone.
        let flinging =
            scales.flinging * f64::from(!self.is_full || scene.is_mixed() || !self.bodies.is_empty());
        let heaviest = self.bodies.iter().map(Weighed::density).fold(0.0, f64::max);
        let limit = |fluid: &Fluid| {
            let (sample, density) = (Sample::new(&fluid.model), fluid.density.max(heaviest));
            // A polymer has not yet built up its viscosity.
            let viscosity = sample.flowing_viscosity(rate);
            let early = viscosity.min(sample.start_up(shear(rate), &[response])[0].0[0][1] / rate);
            let [viscous, elastic] =
                Sensitivity::of(fluid, scales, scene.end_time).numbers(scales.flow_speed);
            let limits = [
                CREEPING / viscous.max(elastic),
                response * early / scales.width.powi(2),
                FLUNG * viscosity / (flinging * scene.end_time),
            ];
            limits.into_iter().fold(f64::INFINITY, f64::min) / density
        };
        if is_tuned || self.seeds.fill_speed > 0.0 {
            return 1.0;
        }
        let factor = scene.all_fluids().map(limit).fold(f64::INFINITY, f64::min);
        if (LEAST_FACTOR..f64::INFINITY).contains(&factor) && self.is_held() {
            four_digits(factor)
        } else {
            1.0
        }
    }

    /// Whether viscosity is what resists every force. Only inertia holds back a drop or a body that falls freely.
    fn is_held(&self) -> bool {
        let Self { scene, seeds, walls, .. } = *self;
        let holds = |seed: &FluidSeed| {
            let sides = IVec3::AXES[..seeds.lattice.dimensions]
                .iter()
                .flat_map(|axis| [1, -1, 2, -2].map(|step| *axis * step));
            let cells = sides.map(|side| seeds.lattice.wrap(seed.home(&seeds.lattice) + side));
            cells
                .filter_map(|cell| seeds.wall_cells.get(&cell))
                .map(|wall| &walls[seeds.walls[*wall].body])
                .any(|wall| wall.no_slip > 0.0)
        };
        let touches = |fill: Option<usize>| {
            let mut own = seeds
                .fluid
                .iter()
                .filter(|seed| fill.is_none_or(|fill| usize::from(seed.fill) == fill))
                .peekable();
            let is_empty = seeds.comm().all(own.peek().is_none());
            is_empty || seeds.comm().any(own.any(holds))
        };
        let is_pulled = scene.whole_gravity().length() > 0.0 || scene.body_force.is_some();
        let is_anchored =
            || if self.is_full { touches(None) } else { (0..scene.fill.len()).map(Some).all(touches) };
        self.bodies.iter().all(|body| body.drifts(seeds)) && (!is_pulled || is_anchored())
    }
}

/// Tells what was done. `scene` has the added inertia.
pub fn note(scene: &Definition, sensitivity: Sensitivity, speed: f64) -> Option<String> {
    let (factor, [viscous, elastic]) = (scene.inertia_factor(), sensitivity.numbers(speed).map(rounded));
    (factor > 1.0).then(|| format!(
        "the solver gives the fluid {} times its inertia at the same weight, to take longer steps in a creeping flow. That makes Re {viscous} and Re Wi {elastic}. Outputs have the true density. To forbid it, set `numerics.inertia_factor: 1`.",
        rounded(factor)
    ))
}
