//! A scene's constants as WGSL. They are compiled in, so an option that is off costs nothing.

use super::layout::{LINE_THREADS, Layout, MOST_SIZES, Pass, REACTION_WORDS, ROW_HEAD, ROW_THREADS, VACANT};
use super::logbook::{DRY, WHOLLY_WET};
use super::parcel::LIST_WORDS;
use super::series::COARSE_TIME;
use super::syntax::{call, list};
use super::terms::switch;
use crate::formula::wgsl_number;
use crate::limits;
use crate::physics::declare::Literal;
use crate::physics::terms::Term;
use crate::physics::{self, guard, rigid, tuning};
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
    let named = all.concat().into_iter().map(|(name, value)| (name.into(), value));
    declared(model)
        .into_iter()
        .chain(named)
        .map(|(name, value)| format!("const {name} = {value};\n"))
        .collect()
}

/// The physics' parameters, the scene's options and facts, and which terms act.
fn declared(model: &Model) -> Vec<(String, String)> {
    let (constants, mut all) = (&model.constants, Vec::new());
    for (name, literal) in physics::parameters()
        .into_iter()
        .chain(constants.options.literals())
        .chain(constants.facts.literals())
    {
        let name = name.to_uppercase();
        let value = match literal {
            Literal::Flag(flag) => flag.to_string(),
            Literal::Choice(index) => index.to_string(),
            Literal::Count(count) => format!("{count}u"),
            Literal::Number(value) => wgsl_number(value),
            Literal::Optional(value) => {
                all.push((format!("HAS_{name}"), value.is_some().to_string()));
                wgsl_number(value.unwrap_or(0.0))
            }
            Literal::Range(ends) => list("array", &ends),
            Literal::Vector(parts) => list("Vec", &parts[..model.dimensions()]),
            Literal::Compound => continue,
        };
        all.push((name, value));
    }
    all.extend(Term::ALL.iter().map(|term| (switch(*term), term.acts(constants).to_string())));
    all
}

type Named = Vec<(&'static str, String)>;

fn numbers(model: &Model) -> Named {
    let c = &model.constants;
    let scalars = [
        ("STALE", STALE.into()),
        ("WIDE_SCALE", WIDE_SCALE),
        ("CYCLE_GAIN", c.options.cycle.gain),
        ("WAVE_MARGIN", c.options.cycle.wave_margin),
        ("FIXED_RATE", c.step_rate(0.0)),
        ("LARGEST_SPEED", LARGEST_SPEED),
        ("LEAST_EXCESS", EXCESS_RANGE.0),
        ("MOST_EXCESS", EXCESS_RANGE.1),
        // Short of the host's own limit, so that rounding cannot make the two judge a leg differently.
        ("LONGEST_QUEUED_LEG", 0.99 * STEPS_AHEAD),
        ("CATCHING_DEPTH", openings::CATCHING_DEPTH),
        ("DEPTH_SLACK", openings::DEPTH_SLACK),
        ("PARENT_DEPTH", openings::PARENT_DEPTH),
        ("OCCUPIED", openings::OCCUPIED),
        ("MASS_SCALE", MASS_SCALE),
        ("LARGEST_MERGED", regrading::LARGEST_MERGED),
        ("SLIVER", regrading::SLIVER),
        ("COARSE_TIME", COARSE_TIME),
    ];
    let ramps = [("AREAS", [regrading::AREAS.start, regrading::AREAS.end])];
    let scalars = scalars.map(|(name, value)| (name, wgsl_number(value)));
    let lengths = ("STAGE_LENGTHS", list("array", &c.options.cycle.lengths[..c.options.cycle.stages]));
    scalars
        .into_iter()
        .chain(ramps.map(|(name, ends)| (name, list("array", &ends))))
        .chain([lengths])
        .collect()
}

fn options(model: &Model) -> Named {
    let c = &model.constants;
    let flags = [
        ("SHIFTS", c.shifts()),
        ("HAS_WALLS", !model.walls.is_empty()),
        ("WALLS_CURVE", model.walls.iter().any(|wall| wall.curvature != 0.0)),
        ("HAS_DOMAIN", model.domain.is_some()),
        ("COUNT_CHANGES", model.count_changes()),
        ("OPENINGS_RIDE", model.openings.all.iter().any(|opening| opening.carrier.is_some())),
        ("INLETS_FOLLOW_LEVEL", model.openings.all.iter().any(|opening| opening.condition.follows_level())),
        ("PINCHES", model.pinches()),
        ("CARRIES_VELOCITY", c.carries_velocity()),
        ("CAPILLARY", c.is_capillary()),
        ("JOINT_SURFACE", c.has_joint_surface()),
        ("HAS_FREE_BODIES", model.has_free_bodies()),
        (
            "HAS_MOORINGS",
            model.free_bodies().any(|(_, rigid)| rigid.springs.iter().any(rigid::Spring::is_mooring)),
        ),
        ("PERIODIC", model.space.is_periodic()),
    ];
    let choices = [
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

fn sizes(model: &Model, layout: &Layout) -> Named {
    let counts = [
        ("ROW_THREADS", ROW_THREADS),
        ("MOST_SIZES", MOST_SIZES),
        ("LIST_WORDS", LIST_WORDS),
        ("BODIES", layout.bodies),
        ("TALLY_INTERVAL", tuning::TALLY_INTERVAL as usize),
        ("STAGES", model.constants.options.cycle.stages),
        ("ANCHOR_GROUPS", layout.anchor_groups),
        ("SERIES", layout.series),
        ("ZONES", model.zones.len()),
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
        ("MOST_SPRINGS", rigid::MOST_SPRINGS),
        ("OUTSIDE", OUTSIDE as usize),
        ("LINE_THREADS", LINE_THREADS),
        ("REACTION_WORDS", REACTION_WORDS),
    ];
    let counts = counts.map(|(name, count)| (name, format!("{count}u")));
    counts.into_iter().chain([("KEEPS_HITS", layout.form.keeps_hits.to_string())]).collect()
}

fn geometry(model: &Model) -> Named {
    let (space, d) = (&model.space, model.dimensions());
    vec![
        ("QUANTUM", list("Vec", &space.quantum.to_array()[..d])),
        ("PERIOD", call("IVec", space.period[..d].iter().map(i32::to_string))),
        ("VACANT", format!("IVec({VACANT})")),
        ("FARTHEST", FARTHEST.to_string()),
    ]
}

fn domain(model: &Model) -> Named {
    let Domain { low, high } = model.domain.unwrap_or(Domain { low: [0; 3], high: [0; 3] });
    let position = |quanta: [i32; 3]| call("IVec", quanta[..model.dimensions()].iter().map(i32::to_string));
    vec![("DOMAIN_LOW", position(low)), ("DOMAIN_HIGH", position(high))]
}

fn probes(model: &Model, Instruments { up, rides, .. }: &Instruments) -> Named {
    vec![
        ("PROBES_RIDE", rides.to_string()),
        ("WETNESS_FIELD", instruments::WETNESS_FIELD.to_string()),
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
