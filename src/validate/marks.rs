//! Every pass mark, with its reason. A mark follows from the reference and from what a user needs, and never from what
//! gpusph achieves. A figure that misses one goes in `known_misses.ron`.

#[derive(Clone, Copy)]
pub enum Basis {
    /// The reference is no surer than this.
    Reference,
    /// The reference is surer, and a user needs this much.
    Need,
    /// Any true flow meets it.
    Law,
}

#[derive(Clone, Copy)]
pub struct Mark {
    pub name: &'static str,
    /// In the units of the figures that it judges, or in percent of their reference.
    pub tolerance: f64,
    /// The tolerance of a coarse twin, which shows that a device works and not that the scheme is accurate.
    pub quick_tolerance: f64,
    pub basis: Basis,
    pub reason: &'static str,
}

impl Mark {
    pub fn quick(self, quick_tolerance: f64) -> Self {
        Self { quick_tolerance, ..self }
    }
}

macro_rules! marks {
    ($($constant:ident $name:literal = $tolerance:literal, $basis:ident: $reason:literal;)*) => {
        $(pub const $constant: Mark =
            Mark { name: $name, tolerance: $tolerance, quick_tolerance: $tolerance, basis: Basis::$basis, reason: $reason };)*
        pub const ALL: &[Mark] = &[$($constant),*];
    };
}

marks! {
    AUDIT "audit" = 1.0, Law: "No run breaks a law of [the audit](audit.md). The figure is a share of that law's limit.";
    STRAYS "strays" = 0.0, Law: "No particle enters a wall, leaves a closed tank, or crosses between layers at rest.";
    MASS "mass" = 1.0, Law: "Mass is conserved, to the one particle that may be crossing an opening.";
    ROUNDING "rounding" = 1e-5, Law: "The sum is conserved, so only the rounding of single precision may move it.";
    RING_MASS "ring mass" = 1e-4, Law: "Rings hand mass to each other, so only rounding may move their sum.";
    NO_GAIN "no gain" = 100.0, Law: "A wave that nothing drives never has more energy than at its start.";

    SPEED "speed" = 1.0, Need: "A viscosity that is fitted to a laminar flow should be good to 1%, and its error is that of the speed.";
    MEAN_SPEED "mean speed" = 0.5, Need: "An L2 error is a mean, so it is held to half of the mark for speed.";
    ORDER "order" = 1.8, Need: "Halving the spacing should nearly quarter the error, or a user cannot extrapolate.";
    CONVERGENCE "convergence" = 0.9, Need: "A finer run must be clearly better, or a user cannot tell which to trust.";
    RHEOLOGY "rheology" = 2.0, Need: "The error should be under that of the measurements to which a fluid's model is fitted, which is a few percent.";
    CURVES "curves" = 0.5, Need: "A model's own curves should take no more than a quarter of the mark for rheology.";
    STRESS "stress" = 3.0, Need: "Polymer stress and dynamic pressure go as the square of a speed, so they are allowed more than it is.";
    HIGH_STRESS "high stress" = 5.0, Need: "At a high Weissenberg number, models of one fluid differ by more than this.";
    LOAD "load" = 2.0, Need: "Forces, torques and steady pressures are compared with gauges that are good to a percent or two.";
    UNSTEADY_LOAD "unsteady load" = 3.0, Need: "A design takes its peak loads and their frequency to a few percent. The benchmark is sure to 2%.";
    IDLE_LOAD "idle load" = 0.3, Need: "A force that should be zero must be under 0.1% of the buoyancy, or it swamps the drag of a slow body.";
    YIELD_SPEED "yield speed" = 5.0, Need: "This film's speed changes by 5% when its yield stress changes by 1%, which is better than any is known.";
    CREEP "creep" = 1.0, Need: "A fluid below its yield stress should stand, to 1% of the speed that it has above.";
    STAGES "stages" = 0.05, Need: "A way of stepping should not move a steady flow by more than a twentieth of the mark for speed.";
    SAVING "saving" = 5.0, Need: "Viscous stages are worth their loss of accuracy only if they save four steps in five.";
    REST "rest" = 1.0, Need: "Currents in fluid at rest should be under 1% of the speed of its waves, or they hide a small wave.";
    STILL_LEVEL "still level" = 0.2, Need: "A level that nothing moves should hold to a tenth of the mark for a load.";
    STILL_PRESSURE "still pressure" = 1.0, Need: "A mean pressure at rest should take no more than half of the mark for a load.";
    LEVEL "level" = 0.5, Need: "A surface should be placed to half a spacing, which is all that particles can show.";
    DRAUGHT "draught" = 0.25, Need: "A draught is the mean over many particles, so it is held to half of the mark for a level.";
    VOLUME "volume" = 0.5, Need: "A level or a mould's fill is read to 1%, so volume should hold to half of that.";
    DELIVERY "delivery" = 3.0, Need: "A weakly compressible fluid should deliver what a piston sweeps, to the 3% that the audit allows its volume.";
    STEADINESS "steadiness" = 1.0, Need: "A steady flow should not drift by more than the mark for speed, however long it runs.";
    KINETIC_ENERGY "kinetic energy" = 0.2, Need: "An inviscid flow should lose no more than that through its whole deformation, or a real viscosity is hidden.";
    BUDGET "budget" = 3.0, Need: "A loss that is read from `total_energy` should be good to a few percent of the energy in play.";
    WAVE_10 "ten periods" = 5.0, Need: "A wave should lose under 0.5% of its energy a period, so that it crosses a tank.";
    WAVE_50 "fifty periods" = 22.0, Need: "That is the same loss, over fifty periods.";
    HOLE "hole" = 1.5, Need: "A block of four missing particles leaves a hole of 1.58, which shows as a tear.";
    PATCH_HOLE "patch's hole" = 1.2, Need: "The patch is the test of tearing, so it is allowed only two missing particles, which leave 1.12.";
    OUTLIERS "outliers" = 1.0, Need: "A shape can be read if no more than 1% of its particles stray from it.";
    CAPILLARY_PERIOD "capillary period" = 2.0, Need: "A tension that is fitted to a period has twice its error, and is wanted to 4%.";
    CAPILLARY_GROWTH "capillary growth" = 5.0, Need: "A jet's length to break-up goes as this rate, and is measured to about 5%.";
    DECAY "decay" = 10.0, Need: "A viscosity or a relaxation time that is fitted to a rate of decay is wanted to 10%.";
    FILAMENT "filament" = 3.0, Need: "A rate of thinning is fitted over a few relaxation times, so the filament must last for three.";
    CONTACT_ANGLE "contact angle" = 4.0, Need: "A real surface's contact angle varies by a few degrees from place to place.";
    TILT "tilt" = 2.0, Need: "A floating body's attitude is wanted to a degree or two.";
    SWELL "swell" = 2.0, Need: "This is a tenth of the Newtonian swell, so that an elastic fluid's can be told from it.";
    MOTION "motion" = 3.0, Need: "The speed of a fast flow, and the place and shape of a body or a bubble, are read from films to a few percent.";
    SAME_FLOW "same flow" = 2.0, Need: "A round flow should not depend on whether it is run as a section or in 3D, by more than its reference is unsure.";
    ADDED_INERTIA "added inertia" = 1.0, Need: "Inertia that the fluid does not have should move no figure by more than the mark for speed.";
    CREEPING_STEPS "creeping steps" = 50000.0, Need: "A creeping flow should take no more steps than a fast one does, whatever its viscosity.";
    SPREADING "spreading" = 2.0, Need: "A viscosity that is fitted to a front has five times its error, and is wanted to 10%.";
    CONVECTION "convection" = 2.0, Need: "Correlations for natural convection are good to several percent, and a run should be clearly better. The benchmark is sure to 0.3%.";
    HEAT "heat" = 1.0, Need: "A melt's viscosity changes by a few percent a degree, so a change of 100 K is wanted to one.";
    RHEOMETER "rheometer" = 3.0, Need: "A rheometer repeats a torque or a thrust to about this.";
    WAVE_HEIGHT "wave height" = 2.0, Need: "Loads go as a wave's height or its square, and a laboratory's maker repeats it to about this.";
    SEA_HEIGHT "sea's height" = 3.0, Need: "A sea that is calibrated in a laboratory is accepted within a few percent of its height.";
    WAVE_LOSS "wave's loss" = 5.0, Need: "A wave must cross a long flume with little more loss than the bed's own friction gives.";
    REFLECTION "reflection" = 3.0, Need: "A laboratory's best beaches reflect a few percent.";
    REMADE "remade wave" = 3.0, Need: "A maker should send back no more of what returns to it than an absorber does.";
    ORBITS "orbits" = 5.0, Need: "Drag goes as the square of the velocity under a wave, and is wanted to 10%.";
    RECORD "record" = 1.0, Need: "Reading a motion from a log should take no more than half of the mark for a load.";
    STREAM_DEPTH "stream's depth" = 5.0, Need: "A freeboard is designed from a depth that is good to about this.";
    MOORING "mooring" = 2.0, Need: "A line's tension rises steeply with its offset, so that is wanted as closely as a load.";
    HANDOVER "handover" = 0.3, Need: "Conservation shows nothing unless a good share of the momentum changes hands.";

    WIDTH "width" = 3.0, Reference: "A planar drop's reference moves by 2% with its resolution and by 1% with its wall. The round drop's is of the same kind.";
    SHORT_DIE "short die" = 5.0, Reference: "The reference is developed flow, and this die is only two diameters long.";
    CLIMB "climb" = 10.0, Reference: "Second-order theory is for a small climb, and for a pool whose flow does not change with depth.";
    THICK_FILM "thick film" = 10.0, Reference: "Stefan's force leaves out the rim, which adds about 5% to that of this film.";
    REBOUND "rebound" = 25.0, Reference: "It is the small difference of two widths, each of which is unsure by 2%.";
    CAVITY "cavity" = 2.0, Reference: "Ghia's velocities come from a grid of 129 points a side, and are unsure by about 1% of the lid's speed.";
    SLENDER_JET "slender jet" = 8.0, Reference: "The slender-jet equations are only approximate at a bead's neck, and their rate of thinning is 8% from the exact limit.";
    SKIRTS "skirts" = 15.0, Reference: "The published codes give different shapes once the skirts form.";
    FRONT "front" = 15.0, Reference: "Copies of the data differ by about 10% in time, and the experiment's gate took time to lift.";
    IMPACT "impact" = 15.0, Reference: "The pressure of an impact scatters from one repeat of the experiment to the next.";
    ARRIVAL "arrival" = 0.05, Reference: "It is one run of an experiment whose gate took time to lift.";
    RESERVOIR "reservoir" = 10.0, Reference: "It is one gauge's record of that run, where the level falls by 10% in 0.2 s or less.";
    RUN_UP "run-up" = 10.0, Reference: "Waves of nearly this height ran up by amounts that differ by several percent, and the last of a tongue is too thin to read.";
    BAR "bar" = 15.0, Reference: "The extremes are read from scattered points, and the incident height is not given with them.";
    SLOSHING "sloshing" = 15.0, Reference: "The points were read off a figure, where an error of 0.02 s is one of 10%.";
    SLOWING "slowing" = 3.0, Reference: "Only the trend is published, so the change must pass the mark for motion.";
    MORE_SWELL "more swell" = 0.0, Reference: "No table is published. Swell rises with elasticity.";
    FOLDS "folds" = 0.5, Reference: "Only whether a jet buckles is published. A sheet that folds sways by over half its width.";
    STRAIGHT "straight" = 0.3, Reference: "A sheet that does not fold sways by clearly less.";
    COIL_RADIUS "coil's radius" = 0.3, Reference: "A thread that coils stands off its axis by a good part of its diameter.";
    OFF_AXIS "off the axis" = 0.1, Reference: "A thread that folded would pass through its axis.";
    TURNS "turns" = 2.0, Reference: "A thread that coils keeps turning one way.";
}
