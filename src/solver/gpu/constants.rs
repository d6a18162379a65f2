//! A scene's constants as WGSL. They are compiled in, so an option that is off costs nothing.

use super::layout::{LINE_THREADS, Layout, MOST_SIZES, Pass, REACTION_WORDS, ROW_HEAD, ROW_THREADS, VACANT};
use super::logbook::{DRY, WHOLLY_WET};
use super::parcel::LIST_WORDS;
use super::syntax::{call, list};
use crate::formula::wgsl_number;
use crate::limits;
use crate::physics::material::mode;
use crate::physics::opening;
use crate::physics::terms::{axisymmetry, capillarity, knots, mixture, shifting, walls};
use crate::physics::{contact, guard, kernel, kinematics, reaction, rigid, time_step, tuning};
use crate::solver::STEPS_AHEAD;
use crate::solver::boundaries::openings;
use crate::solver::host::bodies::LOADS;
use crate::solver::host::step::{EXCESS_RANGE, LARGEST_SPEED};
use crate::solver::measure::instruments;
use crate::solver::measure::instruments::Instruments;
use crate::solver::measure::stock;
use crate::solver::model::Model;
use crate::solver::regrading;
use crate::solver::space::FARTHEST;
use crate::solver::space::domain::Domain;
use crate::solver::space::outline::OUTSIDE;
use crate::solver::space::subdomain::{STALE, Share};
use crate::solver::state::traffic::{MASS_SCALE, WIDE_SCALE};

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
        ("LEAST_VOLUME", mode::LEAST_VOLUME),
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
        ("LARGEST_EXPONENT", mode::LARGEST_EXPONENT),
        ("PLUG_DAMPING", mode::PLUG_DAMPING),
        ("PACKED_FULLNESS", shifting::PACKED_FULLNESS),
        ("CRAMMED_FULLNESS", shifting::CRAMMED_FULLNESS),
        ("SWELLING", shifting::SWELLING),
        ("WALLED_MOMENT", kinematics::WALLED_MOMENT),
        ("NO_SLIP_SHARE", kinematics::NO_SLIP_SHARE),
        ("FREE_SLIP_SHARE", kinematics::FREE_SLIP_SHARE),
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
        ("VISCOUS_LIMIT", mode::VISCOUS_LIMIT),
        ("FORCE_LIMIT", time_step::FORCE_LIMIT),
        // Short of the host's own limit, so that rounding cannot make the two judge a leg differently.
        ("LONGEST_QUEUED_LEG", 0.99 * STEPS_AHEAD),
        ("STEP_SLACK", time_step::STEP_SLACK),
        ("NORMAL_REACH", shifting::NORMAL_REACH),
        ("FASTEST_SHIFTING", tuning::FASTEST_SHIFTING),
        ("LEAST_HEIGHT", walls::LEAST_HEIGHT),
        ("GUARD_CLEARANCE", guard::CLEARANCE),
        ("GUARD_REACH", guard::GUARD_REACH),
        ("OPPOSED", guard::OPPOSED),
        ("CLOSING", guard::CLOSING),
        ("PINCHING_GAP", c.pinching_gap),
        ("LEAST_VARIANCE", walls::LEAST_VARIANCE),
        ("LONGEST_RELAXATION", c.longest_relaxation),
        ("READING_DISTANCE", opening::READING_DISTANCE),
        ("CUT_LEAN", opening::CUT_LEAN),
        ("RIDGE", opening::RIDGE),
        ("GRAZING", opening::GRAZING),
        ("CATCHING_DEPTH", openings::CATCHING_DEPTH),
        ("DEPTH_SLACK", openings::DEPTH_SLACK),
        ("PARENT_DEPTH", openings::PARENT_DEPTH),
        ("OCCUPIED", openings::OCCUPIED),
        ("PARALLEL", reaction::PARALLEL),
        ("RIPPLE_SPEED", c.surface_tension.sqrt()),
        ("RIPPLE_LIMIT", time_step::RIPPLE_LIMIT),
        ("MASS_SCALE", MASS_SCALE),
        ("RIPPLE_SHIFTING", tuning::RIPPLE_SHIFTING),
        ("RIPPLE_DAMPING", tuning::RIPPLE_DAMPING),
        ("LIGHT_DAMPING", tuning::LIGHT_DAMPING),
        ("RECALL", shifting::RECALL),
        ("SPREADING", capillarity::SPREADING),
        ("FOLLOWING", capillarity::FOLLOWING),
        ("LEAD", capillarity::LEAD),
        ("SHEARING_WALLS", capillarity::SHEARING_WALLS),
        ("CONTACT_SHARE", capillarity::CONTACT_SHARE),
        ("LONGEST_OUTWARD", capillarity::LONGEST_OUTWARD),
        ("LEAST_RADIUS", axisymmetry::LEAST_RADIUS),
        ("OWN_WEIGHT", axisymmetry::OWN_WEIGHT),
        ("THREAD_SOFTENING", axisymmetry::THREAD_SOFTENING),
        ("KINK_RELIEF", mixture::KINK_RELIEF),
        ("SHARPEST_KINK", mixture::SHARPEST_KINK),
        ("SEGREGATION", mixture::SEGREGATION),
        ("FILLED", mixture::FILLED),
        ("FOREIGN_DENSITY", walls::FOREIGN_DENSITY),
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
        ("QUADRATIC_WEISSENBERG", walls::QUADRATIC_WEISSENBERG),
        ("WET_WEIGHT", opening::WET_WEIGHT),
        ("FULL_FACE", opening::FULL_FACE),
        ("PROUD_FULLNESS", shifting::PROUD_FULLNESS),
        ("STRAY_FULLNESS", shifting::STRAY_FULLNESS),
        ("EXPOSED_FULLNESS", capillarity::EXPOSED_FULLNESS),
        ("EXPOSED_SLOPE", capillarity::EXPOSED_SLOPE),
        ("UNSHEARED_FULLNESS", capillarity::UNSHEARED_FULLNESS),
        ("OFF_AXIS", axisymmetry::OFF_AXIS),
        ("THREAD_MOMENT", axisymmetry::THREAD_MOMENT),
        ("THREAD_RADIUS", axisymmetry::THREAD_RADIUS),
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
        ("WALLS_CURVE", model.walls.iter().any(|wall| wall.curvature != 0.0)),
        ("WALLS_SLIP", c.walls_slip),
        ("WALLS_STICK", c.walls_stick),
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
        ("WHOLE_PHASE", openings::WHOLE_PHASE as usize),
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
        ("OPENINGS", model.openings.all.len()),
        ("MOST_OPENINGS", limits::OPENINGS),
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
