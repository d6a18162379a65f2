//! The constants of the scheme, from a scene and the scales of its flow.

use super::friction::UNRESOLVED_REYNOLDS;
use super::heat::{self, FREE_VISCOSITY};
use super::mixture;
use super::speed::Scales;
use crate::physics::algebra::Real;
use crate::physics::constants::Coupling;
use crate::physics::constants::{Constants, Facts, Material, Options, SUPPORT};
use crate::physics::cycle::{Cycle, MOST_STAGES};
use crate::physics::kernel;
use crate::physics::material::rheology::Rheology;
use crate::physics::nearness::FINEST_GAP;
use crate::physics::terms::Term;
use crate::physics::time_step;
use crate::physics::tuning::FASTEST_SOUND;
use crate::scene::{ArtificialViscosity, Definition, Fluid, Knots, NeighborDistance, expressions};
use crate::setup::SOUND_RATIO;
use crate::setup::seeding::Seeds;
use crate::setup::seeding::openings::OpeningSeed;
use crate::setup::start::lightness::{Lightness, shorten_step};
use crate::solver::boundaries::walls::Body;
use crate::solver::units::Units;
use glam::{DVec3, IVec3};

/// The share of the flow's shear rate below which a power law stops thinning.
const SLOW_SHEAR: f64 = 0.05;
/// A flow may outrun its estimate, so a fast sound keeps this share of its damping.
const LEAST_NEEDED_SOUND: f64 = 0.125;
/// Density diffuses this much faster in a scene with several fluids. It does not cross an interface, so a thin layer
/// has few neighbours to share its errors with, and a light fluid beside it would rattle.
const MIXED_DIFFUSION: f64 = 3.0;
/// A cycle of viscous stages is first order in time, so a run must hold this many.
const FEWEST_CYCLES: f64 = 100.0;

/// The constants of all the fluids, each one's own, and what they make of each other. It fills in `viscous_stages`.
/// `sealed` holds the mean starting pressure, if the fluid fills a closed space.
pub fn derive(
    scene: &mut Definition,
    units: &Units,
    Seeds { lattice, walls, openings, .. }: &Seeds,
    bodies: &[Body],
    lightnesses: &[Lightness],
    scales: &Scales,
    sealed: Option<f64>,
) -> (Constants, Vec<Constants>, Vec<Vec<Coupling>>) {
    let (numerics, dimensions) = (&scene.numerics, scene.dimensions());
    let spacing = scene.spacing / units.length;
    let shear_rate = units.length / SOUND_RATIO / scales.width;
    let rheology_of = |fluid: &Fluid| {
        fluid.model.rheology(
            units.stress() * (fluid.density / units.density),
            units.time(),
            SLOW_SHEAR * shear_rate / units.time(),
        )
    };
    let (rheologies, rheology) =
        (Vec::from_iter(scene.all_fluids().map(rheology_of)), rheology_of(&scene.fluid));
    let targeted_viscosity = numerics.artificial_viscosity == ArtificialViscosity::Targeted;
    let periodic = lattice.period.cmpgt(IVec3::ZERO);
    let follows = numerics.sound_follows_flow == Some(true);
    // A run resumed to a later end may foresee speeds that its start did not.
    let shortfall = scales.sound_speed() / units.speed;
    // With no boundary layer to follow, a wall would extrapolate only noise, and that stirs still water.
    let shows_layers = rheologies
        .iter()
        .all(|own| spacing / SOUND_RATIO < UNRESOLVED_REYNOLDS * own.steady_viscosity(shear_rate));
    let without: Vec<Term> = numerics.terms_left_out().collect();
    let options = Options {
        knots: numerics.knots,
        knot_margin: numerics.knot_margin,
        neighbor_distance: numerics.neighbor_distance.unwrap_or(NeighborDistance::Diagonal),
        compression_knot: numerics
            .compression_knot
            .filter(|_| !matches!(numerics.knots, Knots::Fixed | Knots::Hyperbolic)),
        average_knots: numerics.average_knots,
        gradient_correction: numerics.gradient_correction,
        density_diffusion: if scene.is_mixed() {
            numerics.density_diffusion.max((MIXED_DIFFUSION * numerics.density_diffusion).min(0.3))
        } else {
            numerics.density_diffusion
        },
        shifting: numerics.shifting,
        targeted_viscosity,
        uniform_viscosity: match numerics.artificial_viscosity {
            ArtificialViscosity::Targeted => Some(0.0),
            ArtificialViscosity::Constant(coefficient) => Some(coefficient),
            ArtificialViscosity::PressureGraded { .. } => None,
        },
        hourglass_damping: numerics.hourglass_damping * f64::from(!without.contains(&Term::Hourglass)),
        // In powers of two, so that a run which is resumed to a later end mostly keeps it.
        needed_sound: (SOUND_RATIO * scales.speed / units.speed)
            .log2()
            .round()
            .exp2()
            .clamp(LEAST_NEEDED_SOUND, 1.0),
        mls_interval: numerics.mls_interval,
        second_order_walls: shows_layers
            && !without.contains(&Term::SecondOrderWalls)
            && numerics.hourglass_damping > 0.0
            && bodies.iter().any(|body| body.no_slip > 0.0),
        held_pressure: sealed
            .filter(|_| numerics.shifting > 0.0 && !openings.iter().any(OpeningSeed::holds_pressure)),
        least_sound: follows.then_some(if shortfall > 1.2 {
            f64::from(shortfall.min(FASTEST_SOUND) as f32)
        } else {
            1.0
        }),
        isotropic: !numerics.gradient_correction
            && !targeted_viscosity
            && !scene.axisymmetric
            && numerics.eddy_viscosity != Some(true)
            && bodies.iter().all(|body| body.wall_law.is_none())
            && numerics.hourglass_damping == 0.0
            && rheology.steady_viscosity(1.0) == 0.0,
        courant: numerics.courant,
        cycle: Cycle::new(1),
        fixed_step: numerics.time_step.map(|step| step / units.time()),
        without: without.iter().fold(0, |bits, term| bits | term.bit()),
    };
    let facts = Facts {
        spacing,
        volume: lattice.cell_volume() / units.length.powi(dimensions as i32),
        cubic_at_spacing: if dimensions == 2 {
            kernel::cubic::<f64, 2>(spacing).0
        } else {
            kernel::cubic::<f64, 3>(spacing).0
        },
        gravity: (scene.gravity() / units.acceleration()).to_array(),
        potential_gravity: DVec3::select(periodic, DVec3::ZERO, scene.gravity() / units.acceleration())
            .to_array(),
        mixed: scene.is_mixed(),
        stretch_diffuses: numerics.hourglass_damping > 0.0
            && rheologies.iter().any(|own| own.polymers().next().is_some()),
        axisymmetric: scene.axisymmetric,
        swirls: scene.has_swirl(),
        sealed: sealed.is_some(),
        walls_turn: scene.walls.iter().any(|wall| wall.rotation.is_some() || wall.body.is_some()),
        walls_slip: bodies.iter().any(|body| body.no_slip == 0.0),
        walls_stick: bodies.iter().any(|body| body.no_slip != 0.0),
        partial_slip: bodies.iter().any(|body| body.slip.is_some()),
        wall_laws: bodies.iter().any(|body| body.wall_law.is_some()),
        greatest_clearance: (numerics.eddy_viscosity == Some(true)).then_some(scales.width / units.length),
        pins_contact_lines: bodies.iter().any(|body| body.surface.wetting.hysteresis > 0.0),
        measures_load: scene.measures_load(),
        thin_walls: lattice.slab.comm.any(walls.iter().any(|wall| wall.thickness > 0.0)),
        // A free body that rolls would otherwise eat the fluid in front of it.
        pinching_gap: if scene.walls.iter().any(|wall| wall.body.is_some()) {
            FINEST_GAP * spacing
        } else {
            2.0 * SUPPORT
        },
        has_openings: scene.has_openings(),
        is_driven: bodies.iter().any(Body::drives)
            || expressions(&scene.body_force).iter().any(|formula| !formula.is_zero())
            || DVec3::select(periodic, scene.gravity(), DVec3::ZERO) != DVec3::ZERO
            || scene.has_openings()
            || !scene.waves.is_empty()
            || !scene.absorbers.is_empty(),
        has_tracer: scene.has_tracer(),
        tracer_diffuses: scene.has_tracer() && scene.all_fluids().any(|fluid| fluid.tracer_diffusivity > 0.0),
        ..Facts::default()
    };
    let facts = heat::facts(scene, units, facts);
    let own = |fluid: &Fluid| {
        let (rheology, relative_density) = (rheology_of(fluid), fluid.density / units.density);
        let relative_sound = relative_density.sqrt().recip();
        // It is gone below a particle Reynolds number of one. A sealed space has no surface and no splash.
        let inertial =
            rheology.steady_viscosity(shear_rate).ramp(0.1, 0.02).powi(2) * f64::from(sealed.is_none());
        let tracer_diffusivity =
            fluid.tracer_diffusivity / (units.length * units.speed) * f64::from(facts.tracer_diffuses);
        // `mixture::introduce` fills in the tensions.
        let material = Material {
            rheology,
            relative_density,
            relative_sound,
            hourglass_viscosity: hourglass_viscosity(rheology, shear_rate, relative_sound),
            inertial,
            least_modulus: rheology.polymers().map(|mode| mode.modulus).reduce(f64::min).unwrap_or(0.0),
            tracer_diffusivity,
            resting_diffusivity: rheology.solvent.viscosity(0.0).max(tracer_diffusivity),
            ..Material::plain()
        };
        Constants { options, material: heat::material(fluid, units, &facts, material), facts }
    };
    let mut fluids: Vec<Constants> = scene.all_fluids().map(own).collect();
    let stored_modes = fluids.iter().map(|own| own.material.rheology.modes().len()).max().unwrap_or(0);
    fluids.iter_mut().for_each(|own| own.facts.stored_modes = stored_modes);
    let couplings = mixture::introduce(scene, units, &mut fluids, shear_rate);
    let best = best_stages(&fluids, scene.end_time / units.time());
    let cycle = Cycle::new(*scene.numerics.viscous_stages.get_or_insert(best) as usize);
    let (courant, cycle) = shorten_step(&fluids, cycle, bodies, lightnesses);
    fluids.iter_mut().for_each(|own| (own.options.courant, own.options.cycle) = (courant, cycle));
    let collapse_rate = 300.0 * resting_rate(&fluids);
    fluids.iter_mut().for_each(|own| own.facts.collapse_rate = collapse_rate);
    let mut constants = fluids[0];
    if constants.facts.mixed {
        let surface_tension = fluids
            .iter()
            .map(|own| own.material.surface_tension + own.material.joint_tension)
            .fold(0.0, f64::max);
        constants.material =
            Material { relative_density: 1.0, relative_sound: 1.0, surface_tension, ..constants.material };
    }
    (constants, fluids, couplings)
}

/// Steps per unit time for fluids at the expected top speed.
pub fn resting_rate(fluids: &[Constants]) -> f64 {
    let rate = |own: &Constants| {
        let elastic = own
            .material
            .rheology
            .modes()
            .iter()
            .map(|polymer| polymer.step_rate(0.0, 1.0, own.options.courant));
        time_step::stress_rate(own, own.material.relative_sound + 1.0 / SOUND_RATIO, 0.0, elastic.sum())
    };
    fluids.iter().map(rate).fold(0.0, f64::max)
}

/// The viscosity that the shortest waves would feel if the stress could see them.
fn hourglass_viscosity(rheology: Rheology, shear_rate: f64, relative_sound: f64) -> f64 {
    // To a wave, a stored stress is no more than its impedance times a few smoothing lengths.
    let each = rheology
        .modes()
        .iter()
        .map(|polymer| (polymer.steady_stress(shear_rate) / shear_rate).min(4.0 * polymer.modulus.sqrt()));
    let stored: f64 = each.sum();
    // The time step bears more where the solvent has shortened it.
    let ceiling = f64::max(FREE_VISCOSITY * relative_sound, rheology.solvent.viscosity(0.0));
    (rheology.solvent.viscosity(shear_rate) + stored).min(ceiling)
}

/// The cycle that takes the fewest steps through `duration`, if it at least halves them.
fn best_stages(fluids: &[Constants], duration: f64) -> u32 {
    let rate =
        |stages| {
            resting_rate(&Vec::from_iter(fluids.iter().map(|own| Constants {
                options: Options { cycle: Cycle::new(stages), ..own.options },
                ..*own
            })))
        };
    let pays = |stages: &usize| {
        fluids[0].options.fixed_step.is_none()
            && 2.0 * rate(*stages) < rate(1)
            && duration * rate(*stages) >= FEWEST_CYCLES * *stages as f64
    };
    (2..=MOST_STAGES).filter(pays).min_by(|a, b| rate(*a).total_cmp(&rate(*b))).unwrap_or(1) as u32
}
