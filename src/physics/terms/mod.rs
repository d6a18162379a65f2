//! The terms of the equations. Each is one file here, and one of the same name in `shaders/physics/terms`.
//!
//! This file lists them, what their neighbours read, their sums, and the order in which they act in the first sweep.
//! The back ends' storage and the WGSL that joins the terms follow from these lists. `momentum.rs` calls on the terms by
//! name in the second sweep. docs/architecture.md walks through adding one.

pub mod artificial_viscosity;
pub mod axisymmetry;
pub mod buffers;
pub mod capillarity;
pub mod compaction;
mod compose;
pub mod continuity;
pub mod crowding;
pub mod density_diffusion;
pub mod eddy_viscosity;
pub mod gradient;
pub mod heat;
pub mod hourglass;
pub mod knots;
pub mod mixture;
pub mod pairs;
pub mod polymer;
pub mod pressure;
pub mod record;
pub mod response;
pub mod restraint;
pub mod shifting;
pub mod stretch_diffusion;
pub mod swirl;
pub mod tracer;
pub mod viscosity;
pub mod wall_flow;
pub mod wall_stress;
pub mod walls;
pub mod work;

#[cfg(test)]
mod tests;

use super::algebra::{Matrix, Real, Vector};
use super::constants::Constants;
use super::declare::Literals;
use super::material::rheology::PolymerStates;
use super::ring::{Ring, Side};
use compose::{files, first_sweep, switches};
use pairs::{FluidPair, Loop, Sum, WallPair};
use record::{Member, Rank, holds, ranked, record};
use response::{Observer, Response};

files![
    artificial_viscosity,
    axisymmetry,
    buffers,
    capillarity,
    compaction,
    continuity,
    crowding,
    density_diffusion,
    eddy_viscosity,
    gradient,
    heat,
    hourglass,
    knots,
    mixture,
    polymer,
    pressure,
    restraint,
    shifting,
    stretch_diffusion,
    swirl,
    tracer,
    viscosity,
    wall_flow,
    wall_stress,
    walls,
    work,
];

switches! {
    Continuity "continuity",
    MeanPressure "mean_pressure",
    Compaction "compaction",
    DensityDiffusion "density_diffusion",
    LoneDrops "lone_drops",
    Pressure "pressure",
    Viscosity "viscosity",
    EddyViscosity "eddy_viscosity",
    Polymer "polymer",
    Capillarity "capillarity",
    BulkViscosity "bulk_viscosity",
    SplashViscosity "splash_viscosity",
    Hourglass "hourglass",
    StretchDiffusion "stretch_diffusion",
    Shifting "shifting",
    Knots "knots",
    TracerDiffusion "tracer_diffusion",
    Conduction "conduction",
    ViscousHeating "viscous_heating",
    Buoyancy "buoyancy",
    Strays "strays",
    SharedShear "shared_shear",
    WeightedShear "weighted_shear",
    WallFade "wall_fade",
    SurfaceRestraint "surface_restraint",
    SecondOrderWalls "second_order_walls",
}

record! {
    /// What the first sweep reads of a fluid particle. An optional member is the stored field of that name, which takes
    /// its new value from `Response::next`.
    pub struct Moving;
    packed MovingPack {
        /// rho0/rho - 1, which spares the pair loop a division.
        dilation: Scalar if |_| true,
        knot: Scalar if |_| true,
    }
    optional {
        /// Its own fluid's n; see `capillarity.rs`.
        outward: Vector if Constants::is_capillary,
        /// The n that fluids share.
        joint_outward: Vector if Constants::has_joint_surface,
        /// How near a contact line it is, and that times a number from -1 where the line advances to 1 where it recedes.
        line_share: Scalar if |constants| constants.facts.pins_contact_lines,
        recession: Scalar if |constants| constants.facts.pins_contact_lines,
        /// The pressure that its surface's tension holds, over the density of the densest fluid.
        laplace_pressure: Scalar if Constants::drains_tension,
        /// The polymer's T; see `stretch_diffusion.rs`.
        stretch: Scalar if |constants| constants.facts.stretch_diffuses,
        tracer: Scalar if |constants| constants.facts.tracer_diffuses,
        /// The distance to the nearest boundary; see `eddy_viscosity.rs`.
        clearance: Scalar if Constants::has_eddies,
        /// A ring's angular velocity about the y axis.
        spin: Scalar if |constants| constants.facts.swirls,
        /// In K, above the working temperature.
        temperature: Scalar if |constants| constants.facts.has_heat,
        /// The heat that a unit volume gives to walls in unit time, and the number of the wall that takes the most.
        wall_heat: Scalar if |constants| constants.facts.measures_heat,
        heated_wall: Scalar if |constants| constants.facts.measures_heat,
    }
    listed as [MOVING_PACKED, MOVING_OPTIONAL];
}

record! {
    /// What the first sweep leaves for the second to read of a fluid particle.
    pub struct Stressed;
    packed StressedPack {
        /// rho/rho0 - 1.
        excess: Scalar if |_| true,
        knot: Scalar if |_| true,
        /// The coefficient of Monaghan's viscosity.
        viscosity: Scalar if |constants| !constants.options.targeted_viscosity,
        /// Half the speed of sound, so that a sum gives a pair's mean.
        half_sound_speed: Scalar if |constants| !constants.options.targeted_viscosity,
        /// The hourglass viscosity.
        damping: Scalar if |constants| constants.options.hourglass_damping > 0.0,
        /// sigma M / rho^2, less the linear part of hourglass damping.
        stress: Tensor if |_| true,
        /// The gradient of density.
        slope: Vector if |constants| constants.options.density_diffusion > 0.0,
        /// It points into the fluid at a free surface, and is zero elsewhere.
        inward: Vector if |constants| constants.shifts() && !constants.facts.sealed,
    }
    optional {
        /// The stress around a ring, with its own correction.
        hoop: Scalar if |constants| constants.facts.axisymmetric,
        /// The same as in `Moving`, and its radius times its shear stress around the axis, with its correction.
        spin: Scalar if |constants| constants.facts.swirls,
        twist: Vector if |constants| constants.facts.swirls,
        /// Its centrifugal acceleration.
        flinging: Vector if |constants| constants.facts.swirls,
        /// The share of its weight that heat has taken.
        lightness: Scalar if |constants| constants.facts.is_buoyant,
    }
    listed as [STRESSED_PACKED, STRESSED_OPTIONAL];
}

first_sweep! {
    sums {
        moments: gradient::Moments,
        wall_moments: gradient::WallMoments,
        crowding: crowding::Crowding,
        density_changes: density_diffusion::DensityChanges,
        capillary: capillarity::Capillary,
        joint_capillary: capillarity::JointCapillary,
        hoops: axisymmetry::Hoops,
        swirl_slope: swirl::SwirlSlope,
        foreign: mixture::Foreign,
        tracer_flux: tracer::TracerFlux,
        heat_flux: heat::HeatFlux,
        closeness: eddy_viscosity::Closeness,
        stretch_flux: stretch_diffusion::StretchFlux,
    }
    // Each step is given the response so far, and the sums that it names. One with a `Term` can be turned off.
    steps(modes) {
        crowding::measure(crowding);
        mixture::separate(foreign, moments);
        gradient::correct(moments, wall_moments);
        gradient::fade_at_walls(wall_moments) as WallFade;
        buffers::uncorrect();
        restraint::restrain() as SurfaceRestraint;
        continuity::measure(moments, wall_moments);
        axisymmetry::stretch(hoops);
        swirl::measure(swirl_slope, moments, wall_moments);
        buffers::hold();

        continuity::advance() as Continuity;
        continuity::hold_mean_pressure() as MeanPressure;
        compaction::relax() as Compaction;
        density_diffusion::relax_lone_drop() as LoneDrops;
        mixture::relax_stray(foreign) as Strays;
        pressure::evaluate() as Pressure;

        // These come before the polymer, which needs the most registers, so that their sums free theirs.
        density_diffusion::fit_slope(density_changes);
        gradient::measure_roughness(moments, wall_moments);
        artificial_viscosity::measure_splash();
        tracer::diffuse(tracer_flux) as TracerDiffusion;
        heat::conduct(heat_flux) as Conduction;
        stretch_diffusion::measure(stretch_flux) as StretchDiffusion;
        hourglass::choose_viscosity();
        mixture::share_shear(foreign, moments, wall_moments) as SharedShear;

        viscosity::measure();
        viscosity::resist() as Viscosity;
        eddy_viscosity::mix(closeness) as EddyViscosity;
        polymer::advance(modes) as Polymer;
        heat::dissipate() as ViscousHeating;
        heat::expand() as Buoyancy;
        capillarity::act(capillary, foreign) as Capillarity;
        capillarity::act_jointly(joint_capillary) as Capillarity;
        pressure::join_stress();
        artificial_viscosity::damp_splash() as SplashViscosity;
        artificial_viscosity::damp_sound() as BulkViscosity;
        gradient::correct_stress();
        restraint::release_shear() as SurfaceRestraint;
        hourglass::spare_linear_motion() as Hourglass;
        mixture::correct_shear() as WeightedShear;

        swirl::correct_stress();
        work::account(moments);
        axisymmetry::correct_hoop_stress();
        crowding::classify();
        shifting::drive() as Shifting;
    }
}
