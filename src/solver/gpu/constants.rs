//! A scene's constants as WGSL. They are compiled in, so an option that is off costs nothing.

use super::layout::{LINE_THREADS, Layout, MOST_SIZES, Pass, REACTION_WORDS, ROW_HEAD, ROW_THREADS, VACANT};
use super::logbook::{DRY, WHOLLY_WET};
use super::parcel::LIST_WORDS;
use super::syntax::{call, list};
use crate::formula::wgsl_number;
use crate::limits;
use crate::physics::opening;
use crate::physics::polymer;
use crate::physics::{
    capillary, contact, guard, kernel, kinematics, knots, mixture, reaction, rigid, ring, shifting,
    time_step, tuning, wall,
};
use crate::solver::STEPS_AHEAD;
use crate::solver::domain::Domain;
use crate::solver::free::LOADS;
use crate::solver::instruments::{self, Instruments};
use crate::solver::model::Model;
use crate::solver::outline::OUTSIDE;
use crate::solver::ports;
use crate::solver::regrading;
use crate::solver::share::{STALE, Share};
use crate::solver::space::FARTHEST;
use crate::solver::step::{EXCESS_RANGE, LARGEST_SPEED};
use crate::solver::stock;
use crate::solver::traffic::{GIRTH_SCALE, WIDE_SCALE};

pub fn wgsl(model: &Model, instruments: &Instruments, layout: &Layout) -> String {
    let all = [
        numbers(model),
        options(model),
        sizes(model, layout),
        geometry(model),
        domain(model),
        probes(model, instruments),
    ];
    all.concat().iter().map(|(name, value)| format!("const {name} = {value};\n")).collect()
}

type Constants = Vec<(&'static str, String)>;

fn numbers(model: &Model) -> Constants {
    let c = &model.constants;
    let scalars = [
        ("SPACING", c.spacing),
        ("STALE", STALE.into()),
        ("VOLUME", c.volume),
        ("KNOT_MARGIN", c.knot_margin),
        ("COMPRESSION_KNOT", c.compression_knot.unwrap_or(0.0)),
        ("DENSITY_DIFFUSION", c.density_diffusion),
        ("SHIFTING", c.shifting),
        ("CUBIC_AT_SPACING", c.cubic_at_spacing),
        ("UNIFORM_VISCOSITY", c.uniform_viscosity.unwrap_or(0.0)),
        ("HOURGLASS_VISCOSITY", c.hourglass_viscosity),
        ("HOURGLASS_DAMPING", c.hourglass_damping),
        ("HELD_PRESSURE", c.held_pressure.unwrap_or(0.0)),
        ("LEAST_SOUND", c.least_sound.unwrap_or(0.0)),
        ("BULK_FULLNESS", shifting::BULK_FULLNESS),
        ("BULK_LEAN", shifting::BULK_LEAN),
        ("LEAST_VOLUME", polymer::LEAST_VOLUME),
        ("TALLY_SCALE", tuning::TALLY_SCALE),
        ("WIDE_SCALE", WIDE_SCALE),
        ("CYCLE_GAIN", c.cycle.gain),
        ("WAVE_MARGIN", c.cycle.wave_margin),
        ("CATCHING_UP", tuning::CATCHING_UP),
        ("SOFTENING", tuning::SOFTENING),
        ("FASTEST_SOUND", tuning::FASTEST_SOUND),
        ("RATTLE_DAMPING", tuning::RATTLE_DAMPING),
        ("LARGEST_TALLIED", tuning::LARGEST_TALLIED),
        ("BULK_VISCOSITY", kinematics::BULK_VISCOSITY),
        ("SPLASH_VISCOSITY", kinematics::SPLASH_VISCOSITY),
        ("LARGEST_SPLASH_VISCOSITY", kinematics::LARGEST_SPLASH_VISCOSITY),
        ("LARGEST_EXPONENT", polymer::LARGEST_EXPONENT),
        ("PLUG_DAMPING", polymer::PLUG_DAMPING),
        ("PACKED_FULLNESS", shifting::PACKED_FULLNESS),
        ("CRAMMED_FULLNESS", shifting::CRAMMED_FULLNESS),
        ("SWELLING", shifting::SWELLING),
        ("WALLED_MOMENT", kinematics::WALLED_MOMENT),
        ("GRIPPED_SHARE", kinematics::GRIPPED_SHARE),
        ("SLIPPED_SHARE", kinematics::SLIPPED_SHARE),
        ("STIFFEST", kinematics::STIFFEST),
        ("LONE_RATE", kinematics::LONE_RATE),
        ("SURFACE_EMPTINESS", shifting::SURFACE_EMPTINESS),
        ("COURANT", c.courant),
        ("FIXED_RATE", c.step_rate(0.0)),
        ("COLLAPSE_RATE", c.collapse_rate),
        ("LARGEST_SPEED", LARGEST_SPEED),
        ("LEAST_EXCESS", EXCESS_RANGE.0),
        ("MOST_EXCESS", EXCESS_RANGE.1),
        ("CUT_RIM", kernel::CUT_RIM),
        ("LARGEST_STRAIN", knots::LARGEST_STRAIN),
        ("FULL_TENSION", knots::FULL_TENSION),
        ("KNOT_RATE", knots::KNOT_RATE),
        ("SETTLED_KNOT", knots::SETTLED_KNOT),
        ("VISCOUS_LIMIT", polymer::VISCOUS_LIMIT),
        ("FORCE_LIMIT", time_step::FORCE_LIMIT),
        // Short of the host's own limit, so that rounding cannot make the two judge a leg differently.
        ("LONGEST_QUEUED_LEG", 0.99 * STEPS_AHEAD),
        ("STEP_SLACK", time_step::STEP_SLACK),
        ("NORMAL_REACH", shifting::NORMAL_REACH),
        ("FASTEST_SHIFTING", tuning::FASTEST_SHIFTING),
        ("LEAST_HEIGHT", wall::LEAST_HEIGHT),
        ("GUARD_CLEARANCE", guard::CLEARANCE),
        ("GUARD_REACH", guard::GUARD_REACH),
        ("OPPOSED", guard::OPPOSED),
        ("CLOSING", guard::CLOSING),
        ("PINCHING_GAP", c.pinching_gap),
        ("LEAST_VARIANCE", wall::LEAST_VARIANCE),
        ("LONGEST_RELAXATION", c.longest_relaxation),
        ("READING_DISTANCE", opening::READING_DISTANCE),
        ("CUT_LEAN", opening::CUT_LEAN),
        ("RIDGE", opening::RIDGE),
        ("GRAZING", opening::GRAZING),
        ("CATCHING_DEPTH", ports::CATCHING_DEPTH),
        ("DEPTH_SLACK", ports::DEPTH_SLACK),
        ("PARENT_DEPTH", ports::PARENT_DEPTH),
        ("OCCUPIED", ports::OCCUPIED),
        ("PARALLEL", reaction::PARALLEL),
        ("RIPPLE_SPEED", c.surface_tension.sqrt()),
        ("RIPPLE_LIMIT", time_step::RIPPLE_LIMIT),
        ("GIRTH_SCALE", GIRTH_SCALE),
        ("RIPPLE_SHIFTING", tuning::RIPPLE_SHIFTING),
        ("RIPPLE_DAMPING", tuning::RIPPLE_DAMPING),
        ("LIGHT_DAMPING", tuning::LIGHT_DAMPING),
        ("RECALL", shifting::RECALL),
        ("SPREADING", capillary::SPREADING),
        ("FOLLOWING", capillary::FOLLOWING),
        ("LEAD", capillary::LEAD),
        ("SHEARING_WALLS", capillary::SHEARING_WALLS),
        ("CONTACT_SHARE", capillary::CONTACT_SHARE),
        ("LONGEST_OUTWARD", capillary::LONGEST_OUTWARD),
        ("LEAST_RADIUS", ring::LEAST_RADIUS),
        ("OWN_WEIGHT", ring::OWN_WEIGHT),
        ("THREAD_SOFTENING", ring::THREAD_SOFTENING),
        ("KINK_RELIEF", mixture::KINK_RELIEF),
        ("SHARPEST_KINK", mixture::SHARPEST_KINK),
        ("SEGREGATION", mixture::SEGREGATION),
        ("FILLED", mixture::FILLED),
        ("FOREIGN_BACKING", wall::FOREIGN_BACKING),
        ("WHOLE_TURN", rigid::WHOLE_TURN),
        ("SURFACE_DEPTH", contact::SURFACE_DEPTH),
        ("CONTACT_PATCH", contact::CONTACT_PATCH),
        ("DEEPEST_CONTACT", contact::DEEPEST_CONTACT),
        ("FACING", contact::FACING),
        ("THIN_MARGIN", contact::THIN_MARGIN),
        ("CONTACT_STIFFNESS", contact::CONTACT_STIFFNESS),
        ("CONTACT_DAMPING", contact::CONTACT_DAMPING),
        ("DAMPER_LIMIT", contact::DAMPER_LIMIT),
        ("COUNTED_GAP", contact::COUNTED_GAP),
        ("LARGEST_MERGED", regrading::LARGEST_MERGED),
        ("SLIVER", regrading::SLIVER),
    ];
    let ramps = [
        ("SPRAY_FULLNESS", shifting::SPRAY_FULLNESS),
        ("SURFACE_FULLNESS", shifting::SURFACE_FULLNESS),
        ("SPLASH_FULLNESS", kinematics::SPLASH_FULLNESS),
        ("LONE_MOMENT", kinematics::LONE_MOMENT),
        ("WALLED_FULLNESS", kinematics::WALLED_FULLNESS),
        ("BOWED_WEISSENBERG", wall::BOWED_WEISSENBERG),
        ("WET_WEIGHT", opening::WET_WEIGHT),
        ("FULL_FACE", opening::FULL_FACE),
        ("PROUD_FULLNESS", shifting::PROUD_FULLNESS),
        ("STRAY_FULLNESS", shifting::STRAY_FULLNESS),
        ("EXPOSED_FULLNESS", capillary::EXPOSED_FULLNESS),
        ("EXPOSED_SLOPE", capillary::EXPOSED_SLOPE),
        ("UNSHEARED_FULLNESS", capillary::UNSHEARED_FULLNESS),
        ("OFF_AXIS", ring::OFF_AXIS),
        ("THREAD_MOMENT", ring::THREAD_MOMENT),
        ("THREAD_RADIUS", ring::THREAD_RADIUS),
        ("STRAY_MOMENT", mixture::STRAY_MOMENT),
        ("OVERLOAD", knots::OVERLOAD),
        ("TOLERATED_EXCESS", [tuning::TOLERATED_EXCESS[0], tuning::tolerated_peak(c)]),
        ("STIFFENING", tuning::STIFFENING),
        ("HOURGLASS_FLOOR", tuning::HOURGLASS_FLOOR),
        ("AREAS", [regrading::AREAS.start, regrading::AREAS.end]),
        ("TRUSTED_MOMENT", kinematics::TRUSTED_MOMENT),
    ];
    let scalars = scalars.map(|(name, value)| (name, wgsl_number(value)));
    let lengths = ("STAGE_LENGTHS", list("array", &c.cycle.lengths[..c.cycle.stages]));
    scalars
        .into_iter()
        .chain(ramps.map(|(name, ends)| (name, list("array", &ends))))
        .chain([lengths])
        .collect()
}

fn options(model: &Model) -> Constants {
    let c = &model.constants;
    let flags = [
        ("AVERAGE_KNOTS", c.average_knots),
        ("GRADIENT_CORRECTION", c.gradient_correction),
        ("HAS_COMPRESSION_KNOT", c.compression_knot.is_some()),
        ("SHIFTS", c.shifts()),
        ("HAS_WALLS", !model.walls.is_empty()),
        ("WALLS_TURN", c.walls_turn),
        ("SECOND_ORDER_WALLS", c.second_order_walls),
        ("WALLS_BEND", model.walls.iter().any(|wall| wall.bend != 0.0)),
        ("WALLS_SLIP", c.walls_slip),
        ("WALLS_GRIP", c.walls_grip),
        ("THIN_WALLS", c.thin_walls),
        ("HAS_DOMAIN", model.domain.is_some()),
        ("COUNT_CHANGES", model.count_changes()),
        ("HAS_OPENINGS", c.has_openings),
        ("DRIVEN", c.is_driven),
        ("PINCHES", model.pinches()),
        ("TARGETED_VISCOSITY", c.targeted_viscosity),
        ("HOLDS_PRESSURE", c.held_pressure.is_some()),
        ("CARRIES_VELOCITY", c.carries_velocity()),
        ("AXISYMMETRIC", c.axisymmetric),
        ("CAPILLARY", c.is_capillary()),
        ("SEALED", c.sealed),
        ("DIVIDED", c.divided),
        ("MIXED", c.mixed),
        ("JOINT_SURFACE", c.has_joint_surface()),
        ("HAS_FREE_BODIES", model.has_free_bodies()),
        ("PERIODIC", model.space.is_periodic()),
    ];
    let choices = [
        ("KNOTS", c.knots as usize),
        ("NEIGHBOR_DISTANCE", c.neighbor_distance as usize),
        ("WHOLE_PHASE", ports::WHOLE_PHASE as usize),
        ("GUARD_PUSHES", guard::PUSHES),
        ("FIRST_LAYER", Share::reach(false) as usize),
        ("SECOND_LAYER", Share::reach(true) as usize),
    ];
    flags
        .map(|(name, flag)| (name, flag.to_string()))
        .into_iter()
        .chain(choices.map(|(name, choice)| (name, choice.to_string())))
        .collect()
}

fn sizes(model: &Model, layout: &Layout) -> Constants {
    let counts = [
        ("ROW_THREADS", ROW_THREADS),
        ("MOST_SIZES", MOST_SIZES),
        ("LIST_WORDS", LIST_WORDS),
        ("BODIES", layout.bodies),
        ("MLS_INTERVAL", model.constants.mls_interval as usize),
        ("TALLY_INTERVAL", tuning::TALLY_INTERVAL as usize),
        ("STAGES", model.constants.cycle.stages),
        ("ANCHOR_GROUPS", layout.anchor_groups),
        ("ROW_HEAD", ROW_HEAD),
        ("ROW_WORDS", layout.row_words()),
        ("WALL_GAUGES", layout.wall_gauges),
        ("LINE_GAUGES", layout.line_gauges),
        ("GAUGES", layout.gauges()),
        ("FLUX_GAUGES", layout.flux_gauges),
        ("SEEDED", model.seeded()),
        ("PORTS", model.ports.all.len()),
        ("MOST_PORTS", limits::OPENINGS),
        ("COLUMNS", layout.columns),
        ("REST_PASS", Pass::Rest as usize),
        ("EDGE_PASS", Pass::Edge as usize),
        ("NO_PASS", Pass::None as usize),
        // A bit that joins the pass in a slot's role.
        ("BESIDE_WALL", (Pass::None as usize + 1).next_power_of_two()),
        ("LOADS", LOADS),
        ("MOST_FLUIDS", mixture::MOST_FLUIDS),
        ("MOST_SPRINGS", rigid::MOST_SPRINGS),
        ("OUTSIDE", OUTSIDE as usize),
        ("LINE_THREADS", LINE_THREADS),
        ("REACTION_WORDS", REACTION_WORDS),
    ];
    let counts = counts.map(|(name, count)| (name, format!("{count}u")));
    counts.into_iter().chain([("KEEPS_HITS", layout.form.keeps_hits.to_string())]).collect()
}

fn geometry(model: &Model) -> Constants {
    let (space, d) = (&model.space, model.dimensions());
    vec![
        ("GRAVITY", list("Vec", &model.constants.gravity[..d])),
        ("POTENTIAL_GRAVITY", list("Vec", &model.constants.potential_gravity[..d])),
        ("QUANTUM", list("Vec", &space.quantum.to_array()[..d])),
        ("PERIOD", call("IVec", space.period[..d].iter().map(i32::to_string))),
        ("VACANT", format!("IVec({VACANT})")),
        ("FARTHEST", FARTHEST.to_string()),
    ]
}

fn domain(model: &Model) -> Constants {
    let Domain { low, high } = model.domain.unwrap_or(Domain { low: [0; 3], high: [0; 3] });
    let position = |quanta: [i32; 3]| call("IVec", quanta[..model.dimensions()].iter().map(i32::to_string));
    vec![("DOMAIN_LOW", position(low)), ("DOMAIN_HIGH", position(high))]
}

fn probes(model: &Model, Instruments { up, .. }: &Instruments) -> Constants {
    vec![
        ("DENSITY_TOLERANCE", wgsl_number(stock::DENSITY_TOLERANCE)),
        ("DEEPEST_READING", wgsl_number(instruments::DEEPEST_READING)),
        ("LEAST_WETNESS", wgsl_number(instruments::LEAST_WETNESS)),
        ("DEPTH_STEP", wgsl_number(instruments::DEPTH_STEP)),
        ("FLUX_REACH", wgsl_number(instruments::FLUX_REACH)),
        ("WET_RAMP", list("array", &instruments::WET_RAMP)),
        ("WHOLLY_WET", wgsl_number(WHOLLY_WET)),
        ("DRY", wgsl_number(DRY.into())),
        ("UP", list("Vec", &up.to_array()[..model.dimensions()])),
    ]
}
