//! What the equations need to know of a scene, in solver units.
//!
//! Shaders have each of the options and facts as a constant, whose name is in capitals. `properties()` gives them the
//! numbers of the material.

use super::algebra::Real;
use super::cycle::Cycle;
use super::declare::{Literal, literal_from, settings};
use super::material::rheology::{Rheology, Solvent};
use serde::{Deserialize, Serialize};

/// The radius of every kernel's support, in smoothing lengths.
pub const SUPPORT: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Knots {
    /// The standard cubic spline: a = 1, b = 2.
    Fixed,
    /// a follows the strain, up to 1.95.
    AAdaptive,
    /// Both follow the strain, and the kernel is cut at 2h.
    AbAdaptive,
    /// a = 0, the paper's shape for compression.
    Hyperbolic,
    /// `Fixed` wherever shifting can hold the stress, and like `AAdaptive` elsewhere.
    StressAdaptive,
}

/// How r_i is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum NeighborDistance {
    /// The longest diagonal of a lattice cell under the deformation gradient.
    Diagonal,
    /// The longest edge of that cell.
    Edge,
    /// The paper's sums of strain along fixed axes, with shear.
    PaperRhombus,
    /// The same without shear.
    PaperRectangle,
}

literal_from! {
    Knots => |knots| Literal::Choice(knots as usize),
    NeighborDistance => |rule| Literal::Choice(rule as usize),
    Cycle => |_| Literal::Compound,
    Rheology => |_| Literal::Compound,
}

settings! {
    /// How the equations are solved.
    pub struct Options {
        pub knots: Knots,
        /// The paper's A.
        pub knot_margin: f64,
        pub neighbor_distance: NeighborDistance,
        /// The knot a that a particle under compression tends to.
        pub compression_knot: Option<f64>,
        pub average_knots: bool,
        pub gradient_correction: bool,
        pub density_diffusion: f64,
        /// A multiple of the standard shifting speed; 0 is off.
        pub shifting: f64,
        /// Only sound and rough free surfaces are damped, in place of Monaghan's viscosity.
        pub targeted_viscosity: bool,
        /// The coefficient of Monaghan's viscosity, unless each particle has its own.
        pub uniform_viscosity: Option<f64>,
        /// A multiple of the standard hourglass viscosity; 0 is off.
        pub hourglass_damping: f64,
        /// The share of c0 that the flow's speed asks for. Where sound is faster than that, pressure rattles particles no harder.
        pub needed_sound: f64,
        /// Steps between MLS reinitialisations; 0 is never.
        pub mls_interval: u32,
        /// No-slip walls follow the curve of the velocity and the slope of the shear.
        pub second_order_walls: bool,
        /// The mean pressure that a sealed space keeps.
        pub held_pressure: Option<f64>,
        /// The least speed of sound over c0, if it follows the flow.
        pub least_sound: Option<f64>,
        /// The stress in the second sweep is a pressure alone, so one number stands for the tensor.
        pub isotropic: bool,
        pub courant: f64,
        pub cycle: Cycle,
        pub fixed_step: Option<f64>,
        /// A bit for each `Term` that an experiment has turned off.
        pub without: u32,
    }
}

settings! {
    /// One fluid. Its stresses are taken over its own density.
    pub struct Material {
        pub rheology: Rheology,
        /// The density at rest, over that of the densest fluid.
        pub relative_density: f64,
        /// The speed of sound, over that of the densest fluid.
        pub relative_sound: f64,
        /// The greatest that the fluid bears on any surface.
        pub surface_tension: f64,
        /// The part of the tension of a free surface that all the fluids bear as one.
        pub joint_tension: f64,
        /// The rest of that tension, and the pull of a wall that the fluid wets wholly, both over `surface_tension`.
        pub free_tension: f64,
        pub adhesion: f64,
        /// The hourglass viscosity that the fluid's own asks for. Noise may ask for more.
        pub hourglass_viscosity: f64,
        /// It is 1 in an open flow that inertia rules down to the size of a particle, and falls to 0 as viscosity takes over.
        pub inertial: f64,
        /// That of its softest polymer, or else zero.
        pub least_modulus: f64,
        pub tracer_diffusivity: f64,
        /// Both are over the greatest heat capacity of a unit volume of any fluid.
        pub conductivity: f64,
        pub heat_capacity: f64,
        /// In K, how much a unit of work warms a unit mass.
        pub heating: f64,
        /// The share of its weight that it loses with each K above the neutral temperature.
        pub expansion: f64,
        pub neutral_temperature: f64,
        /// A and B of `material/shift.rs`.
        pub shift_slope: f64,
        pub shift_bend: f64,
        /// A mode of the law `Viscous` bears any more of the solvent's viscosity than this.
        pub most_viscosity: f64,
        /// The greatest of its diffusivities at rest, which limits the step. A thinning fluid can regain its viscosity at
        /// rest within one step.
        pub resting_diffusivity: f64,
    }
}

settings! {
    /// What a scene holds, and how it is seeded.
    #[derive(Default)]
    pub struct Facts {
        pub spacing: f64,
        /// A particle's volume at rest, and so also its mass.
        pub volume: f64,
        /// The standard cubic's value at one spacing.
        pub cubic_at_spacing: f64,
        pub gravity: [f64; 3],
        /// The part of gravity that has a potential, which is all that does not point along a period.
        pub potential_gravity: [f64; 3],
        /// There are several fluids.
        pub mixed: bool,
        /// The most modes that any fluid has.
        pub stored_modes: usize,
        /// Some fluid has a polymer, whose stretch diffuses; see `terms/stretch_diffusion.rs`.
        pub stretch_diffuses: bool,
        pub axisymmetric: bool,
        /// Rings spin about the axis.
        pub swirls: bool,
        /// The fluid fills a closed space, so a gap is never a free surface, and shifting may fill it.
        pub sealed: bool,
        pub walls_turn: bool,
        /// Some wall is free-slip.
        pub walls_slip: bool,
        /// Some wall is no-slip.
        pub walls_stick: bool,
        /// Some wall has a law of slip; see `slip.rs`.
        pub partial_slip: bool,
        /// Some wall has the friction of `wall_law.rs`.
        pub wall_laws: bool,
        /// With an eddy viscosity, the most that a particle's clearance counts for; see `terms/eddy_viscosity.rs`.
        pub greatest_clearance: Option<f64>,
        /// Some wall's advancing and receding angles differ.
        pub pins_contact_lines: bool,
        /// A probe measures the load on a wall.
        pub measures_load: bool,
        /// Some wall is thinner than the support; see `screen.rs`.
        pub thin_walls: bool,
        /// Faces that are farther apart than this pinch no particle.
        pub pinching_gap: f64,
        /// There are inlets or outlets.
        pub has_openings: bool,
        /// Something outside can do work on the flow: a wall's formulas, a body force, gravity along a period, an opening or a zone.
        pub is_driven: bool,
        pub has_tracer: bool,
        /// The tracer diffuses in some fluid.
        pub tracer_diffuses: bool,
        pub has_heat: bool,
        /// A probe measures the heat that a wall takes.
        pub measures_heat: bool,
        /// Temperature slows or speeds some fluid.
        pub shifts_viscosity: bool,
        /// Temperature changes the weight of some fluid. The second is the acceleration of one that has lost it all.
        pub is_buoyant: bool,
        pub buoyancy: [f64; 3],
        /// In K. Every other temperature is taken above it.
        pub working_temperature: f64,
        /// If free surfaces pass heat, one over their coefficient of transfer.
        pub air_resistance: Option<f64>,
        pub air_temperature: f64,
        /// This process has only its share of the particles.
        pub divided: bool,
        /// A particle that asks for more steps per unit time than this has blown up.
        pub collapse_rate: f64,
    }
}

impl Material {
    /// An inviscid fluid, alone in its scene, with no tension and no heat.
    pub fn plain() -> Self {
        Self {
            rheology: Rheology::new(Solvent::Constant(0.0), []),
            relative_density: 1.0,
            relative_sound: 1.0,
            surface_tension: 0.0,
            joint_tension: 0.0,
            free_tension: 1.0,
            adhesion: 1.0,
            hourglass_viscosity: 0.0,
            inertial: 1.0,
            least_modulus: 0.0,
            tracer_diffusivity: 0.0,
            conductivity: 1.0,
            heat_capacity: 1.0,
            heating: 0.0,
            expansion: 0.0,
            neutral_temperature: 0.0,
            shift_slope: 0.0,
            shift_bend: 0.0,
            most_viscosity: 1e30,
            resting_diffusivity: 0.0,
        }
    }

    /// The part of the solvent's viscosity that acts at once, and the rest. Temperature has made the fluid `slowing` times as slow.
    #[inline(always)]
    pub fn shifted_viscosity<R: Real>(&self, shear_rate: R, slowing: R) -> [R; 2] {
        let whole = self.rheology.solvent.viscosity(shear_rate * slowing) * slowing;
        [whole.at_most(self.most_viscosity), (whole - self.most_viscosity).at_least(0.0)]
    }
}

/// Each fluid has constants of its own, which differ only in their material.
#[derive(Clone, Copy, Debug)]
pub struct Constants {
    pub options: Options,
    pub material: Material,
    pub facts: Facts,
}

/// How a particle of one fluid takes a neighbour of some fluid; see `terms/mixture.rs`.
#[derive(Clone, Copy, Debug)]
pub struct Coupling {
    pub is_foreign: bool,
    pub weight: f64,
    /// The weight, times how much more than the particle the neighbour shears under one stress.
    pub softness: f64,
    /// The particle's part of the tension between them, over `Material::surface_tension`.
    pub tension: f64,
}

impl Coupling {
    pub const ALIKE: Self = Self { is_foreign: false, weight: 1.0, softness: 0.0, tension: 0.0 };
}

impl Constants {
    #[inline]
    pub fn is_capillary(&self) -> bool {
        self.material.surface_tension > 0.0
    }

    #[inline]
    pub fn has_joint_surface(&self) -> bool {
        self.facts.mixed && self.material.joint_tension > 0.0
    }

    #[inline]
    pub fn has_tense_free_surface(&self) -> bool {
        self.is_capillary() && self.material.free_tension > 0.0 || self.has_joint_surface()
    }

    /// Whether fluid may take Laplace's pressure out through an outlet.
    #[inline]
    pub fn drains_tension(&self) -> bool {
        self.facts.has_openings && self.is_capillary()
    }

    /// That of the shortest ripples, sqrt(sigma/(rho h)).
    #[inline]
    pub fn ripple_speed(&self) -> f64 {
        (self.material.surface_tension + self.material.joint_tension).sqrt()
    }

    #[inline(always)]
    pub fn has_eddies(&self) -> bool {
        self.facts.greatest_clearance.is_some()
    }

    /// Whether particles differ in mass.
    #[inline]
    pub fn weighs(&self) -> bool {
        self.facts.axisymmetric || self.facts.mixed
    }

    /// `axisymmetric`, in a form that leaves no code in 3D.
    #[inline(always)]
    pub fn has_rings<const D: usize>(&self) -> bool {
        D == 2 && self.facts.axisymmetric
    }

    #[inline(always)]
    pub fn swirls<const D: usize>(&self) -> bool {
        D == 2 && self.facts.swirls
    }

    /// Whether the pair loops need nothing that `plain` leaves out, but for thin walls, several fluids, rings, tension and polymers.
    #[inline(always)]
    pub fn is_common(&self) -> bool {
        self.options.knots != Knots::AbAdaptive
            && !self.facts.tracer_diffuses
            && !self.facts.has_heat
            && !self.facts.swirls
            && !self.has_eddies()
    }

    /// Without all that few scenes have, in a form from which a compiler can tell that.
    #[inline(always)]
    pub fn plain(&self) -> Self {
        Self {
            // All kernels that are not cut are alike to a pair loop.
            options: Options { knots: Knots::AAdaptive, ..self.options },
            material: Material { surface_tension: 0.0, ..self.material },
            facts: Facts {
                thin_walls: false,
                axisymmetric: false,
                mixed: false,
                tracer_diffuses: false,
                swirls: false,
                has_heat: false,
                measures_heat: false,
                shifts_viscosity: false,
                is_buoyant: false,
                stretch_diffuses: false,
                greatest_clearance: None,
                ..self.facts
            },
        }
    }

    #[inline]
    pub fn shifts(&self) -> bool {
        self.options.shifting > 0.0
    }

    /// Whether a shifted particle takes on the velocity of its new place. That is not exactly
    /// conservative, and a free surface would let it do work, so only a sealed space has it.
    #[inline]
    pub fn carries_velocity(&self) -> bool {
        self.facts.sealed && self.shifts()
    }

    /// Steps per unit time, given the rate that stability asks for.
    pub fn step_rate(&self, stable_rate: f64) -> f64 {
        self.options.fixed_step.map_or(stable_rate, f64::recip)
    }

    pub fn reinitialises_at(&self, step: u64) -> bool {
        step > 0 && step.is_multiple_of(self.options.mls_interval.into())
    }
}
