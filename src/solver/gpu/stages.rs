//! Every dispatch: its shader, its buffers, its size, and its place in a step.

use super::form::WORKGROUP;
use super::layout::{Buffer, Buffer::*, LINE_THREADS, Layout};
use crate::solver::model::Model;
use crate::solver::phases::{Phase, phases};

/// Which particles a sort covers.
#[derive(Clone, Copy)]
pub struct Sorting {
    pub particles: usize,
    pub cells: usize,
}

impl Sorting {
    pub fn new(layout: &Layout, with_walls: bool) -> Self {
        if with_walls {
            Self { particles: layout.particles(), cells: layout.all_cells() }
        } else {
            Self { particles: layout.fluid, cells: layout.cells + 1 }
        }
    }
}

/// What a dispatch has a thread for.
#[derive(Clone, Copy)]
pub enum Threads {
    One,
    Bodies,
    Fluid,
    Walls,
    Columns,
    Series,
    SortedParticles,
    /// The records of the parcel. Whoever fills it gives their count.
    Records,
    /// The next four take whole workgroups.
    ScanBlocks,
    SurveyShares,
    Channels,
    Lines,
    Points,
}

/// A buffer that a stage declares with another type than its usual one.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Usual,
    Atomic(Buffer),
    /// As plain words named `records`, with `RECORD_WORDS` for each.
    Words(Buffer),
}

pub struct Stage {
    /// The entry point.
    pub name: &'static str,
    pub sources: &'static [&'static str],
    pub reads: &'static [Buffer],
    pub writes: &'static [Buffer],
    pub view: View,
    pub threads: Threads,
}

impl Stage {
    pub fn threads(&self, layout: &Layout, sorting: Sorting) -> usize {
        match self.threads {
            Threads::One => 1,
            Threads::Bodies => layout.bodies,
            Threads::Fluid => layout.fluid,
            Threads::Columns => layout.columns,
            Threads::Series => layout.series,
            Threads::Walls => layout.walls,
            Threads::Records => 0,
            Threads::SortedParticles => sorting.particles,
            Threads::ScanBlocks => sorting.cells.div_ceil(layout.scan_block()) * WORKGROUP,
            Threads::SurveyShares => (1 + layout.wall_gauges) * layout.survey_groups * WORKGROUP,
            Threads::Channels => (1 + layout.wall_gauges) * WORKGROUP,
            Threads::Lines => layout.line_gauges * LINE_THREADS,
            Threads::Points => layout.point_gauges,
        }
    }

    /// The threads in one.
    pub fn workgroup(&self, layout: &Layout) -> usize {
        match self.threads {
            Threads::Fluid | Threads::Walls | Threads::SortedParticles => layout.form.workgroup,
            _ => WORKGROUP,
        }
    }

    /// In order of binding number, each with whether it is written. Every stage has the tick, the sizes and the clock.
    pub fn bindings(&self) -> impl Iterator<Item = (Buffer, bool)> {
        let tick = Some(&Tick).filter(|tick| !self.writes.contains(tick));
        let reads = tick.into_iter().chain([&Sizes]).chain(self.reads).map(|buffer| (*buffer, false));
        reads.chain([&Clock].into_iter().chain(self.writes).map(|buffer| (*buffer, true)))
    }

    /// How many storage buffers it binds, with every piece of a split array.
    pub fn storage_bindings(&self, layout: &Layout) -> usize {
        let storage = self.bindings().filter(|(buffer, written)| *written || !buffer.is_uniform());
        storage.flat_map(|(buffer, _)| layout.arrays(buffer)).map(|array| array.pieces().count()).sum()
    }
}

macro_rules! stage {
    ($name:literal, $threads:ident, [$($file:literal),*], reads $reads:expr, writes $writes:expr $(, $view:expr)?) => {
        Stage {
            name: $name,
            sources: &[$(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),*],
            reads: &$reads,
            writes: &$writes,
            view: [$($view,)? View::Usual][0],
            threads: Threads::$threads,
        }
    };
}

const CHOOSE_STEP: Stage = stage!("choose_step", One, ["stages/clock"], reads[Legs], writes[Tick]);
const READ_SERIES: Stage = stage!("read_series", Series, ["stages/read_series"], reads[Series], writes[Tick]);
const RELAX: Stage = stage!("relax", Fluid, ["stages/relax"], reads [Series], writes [Motion, Material]);
const DRIFT: Stage = stage!("drift", Fluid, ["neighbours", "hits/tested", "walls", "extremes", "counts", "bodies/sums", "openings/locate", "openings/ride", "stages/drift"],
    reads [Poses, Push, Index, Sorted, Outlines], writes [Motion, Counts, Material], View::Atomic(Counts));
const READ_COLUMNS: Stage = stage!("read_columns", Columns, ["neighbours", "hits/tested", "walls", "openings/ride", "openings/read_columns"],
    reads [Poses, Index, Sorted, Push, Material], writes [Columns, Counts], View::Atomic(Counts));
const HOLD: Stage = stage!("hold", Fluid, ["openings/locate", "openings/ride", "openings/hold"],
    reads [Columns, Outlines], writes [Motion, Push, Material]);
const ADMIT: Stage = stage!("admit", Columns, ["counts", "openings/ride", "openings/admit"],
    reads [], writes [Columns, Counts, Index, Motion, Material, Strain], View::Atomic(Counts));
const POSE: Stage = stage!("pose", Bodies, ["stages/pose"], reads[Bodies], writes[Poses]);
const PLACE_WALLS: Stage = stage!("place_walls", Walls, ["counts", "stages/place_walls"],
    reads [Poses, WallParticles], writes [Motion, Counts], View::Atomic(Counts));
const MOVE_WALLS: Stage = Stage { name: "move_walls", ..PLACE_WALLS };
const COUNT: Stage =
    stage!("count", SortedParticles, ["stages/count"], reads[Motion], writes[Counts], View::Atomic(Counts));
const SCAN: Stage = stage!("scan", ScanBlocks, ["stages/scan"], reads[Counts], writes[Index]);
const SCATTER: Stage = stage!("scatter", SortedParticles, ["stages/scatter"],
    reads [Motion], writes [Index, Scratch], View::Atomic(Index));
const GATHER: Stage = stage!("gather", SortedParticles, ["stages/gather"],
    reads [Poses, Motion, Material, WallParticles, Scratch], writes [Index, Sorted]);
const FIND_SCREENS: Stage = stage!("find_screens", Fluid, ["neighbours", "hits/tested", "walls", "screening", "stages/find_screens"],
    reads [Poses, Index, Sorted], writes [Scratch]);
const WALL_FLOW: Stage = stage!("wall_flow", Walls, ["neighbours", "hits/tested", "walls", "beside_walls", "stages/wall_flow"],
    reads [Poses, Index, Sorted], writes [Scratch]);
const REINITIALISE: Stage = stage!("reinitialise", Fluid, ["neighbours", "hits/tested", "walls", "beside_walls", "stages/reinitialise"],
    reads [Poses, Index, Sorted, Scratch], writes [Material]);
const KINEMATICS: Stage = stage!("kinematics", Fluid, ["neighbours", "hits/kept", "walls", "beside_walls", "extremes", "stages/kinematics"],
    reads [Poses, Index, Sorted], writes [Material, Strain, Push, Stressed, Scratch]);
const WALL_STRESS: Stage = stage!("wall_stress", Walls, ["neighbours", "hits/tested", "walls", "beside_walls", "stages/wall_stress"],
    reads [Poses, Index, Sorted, Stressed, WallParticles, Scratch], writes [WallStresses]);
const MOMENTUM: Stage = stage!("momentum", Fluid, ["neighbours", "hits/recalled", "walls", "beside_walls", "fluid", "extremes", "stages/momentum"],
    reads [Poses, Index, Sorted, Stressed, WallStresses, Scratch], writes [Material, Push]);

const WALL_FORCE: Stage = stage!("wall_force", Walls, ["neighbours", "hits/tested", "walls", "beside_walls", "fluid", "physics/reaction", "reacting", "rows/wall_force"],
    reads [Poses, Index, Sorted, Stressed, WallStresses], writes [Scratch]);
const MOVE_BODIES: Stage = stage!("move_bodies", Bodies, ["bodies/sums", "bodies/step"],
    reads [Poses], writes [Bodies, Counts], View::Atomic(Counts));
const LOAD_BODIES: Stage = stage!("load_bodies", Walls,
    ["neighbours", "hits/tested", "walls", "beside_walls", "fluid", "physics/reaction", "reacting", "physics/contact", "openings/locate", "openings/ride", "bodies/sums", "bodies/load"],
    reads [Poses, Index, Sorted, Stressed, WallStresses, Scratch, Outlines], writes [Counts], View::Atomic(Counts));
const ACCELERATE_BODIES: Stage = Stage { name: "accelerate_bodies", ..MOVE_BODIES };
const LOG_BODIES: Stage =
    stage!("log_bodies", Bodies, ["rows/log", "rows/bodies"], reads [Bodies], writes [], View::Words(Bodies));
const SURVEY: Stage = stage!("survey", SurveyShares, ["rows/log", "rows/riding", "rows/totals"],
    reads [Poses, Index, Motion, Push, Material, Scratch, Gauges], writes [Tallies]);
const TALLY: Stage = Stage { name: "tally", threads: Threads::Channels, ..SURVEY };
const READ_POINTS: Stage = stage!("read_points", Points, ["neighbours", "hits/tested", "walls", "screening", "rows/log", "rows/riding", "rows/probes"],
    reads [Poses, Index, Sorted, Push, Material, Gauges], writes []);
const READ_DEPTHS: Stage = Stage { name: "read_depths", threads: Threads::Lines, ..READ_POINTS };
const READ_FLUXES: Stage = stage!("read_fluxes", Fluid, ["openings/locate", "rows/log", "rows/fluxes"],
    reads [Poses, Motion, Push, Material, Outlines], writes []);
const CLOSE_ROW: Stage = Stage { name: "close_row", ..CHOOSE_STEP };

pub const ASSIGN_ROLES: Stage = stage!("assign_roles", Fluid, ["ghosts/wanted", "ghosts/roles"],
    reads [Index, Sorted, Material], writes [Scratch]);
const CULL_GHOSTS: Stage = stage!("cull_ghosts", Fluid, ["ghosts/wanted", "ghosts/cull"],
    reads [Index, Sorted], writes [Material]);
pub const PACK_STRESSES: Stage = stage!("pack_stresses", Fluid, ["parcel/put", "ghosts/pack", "ghosts/pack_stresses"],
    reads [Index, Sorted, Stressed, Scratch], writes [Parcel], View::Atomic(Parcel));
pub const UNPACK_STRESSES: Stage = stage!("unpack_stresses", Records, ["parcel/take", "ghosts/find", "ghosts/unpack_stresses"],
    reads [Parcel], writes [Index, Stressed]);
pub const PACK_PARTICLES: Stage = stage!("pack_particles", Fluid, ["parcel/put", "parcel/put_state", "ghosts/pack", "ghosts/pack_particles"],
    reads [Index, Scratch, Motion, Push, Material, Strain], writes [Parcel], View::Atomic(Parcel));
pub const UNPACK_PARTICLES: Stage = stage!("unpack_particles", Records, ["counts", "parcel/take", "parcel/take_state", "ghosts/find", "ghosts/unpack_particles"],
    reads [Parcel], writes [Index, Counts, Motion, Push, Material, Strain], View::Atomic(Counts));
pub const COPY_PARENTS: Stage =
    stage!("copy_parents", Columns, ["ghosts/copy_parents"], reads[Columns], writes[Material]);

pub const FIND_MISFITS: Stage = stage!("find_misfits", Fluid, ["neighbours", "hits/tested", "parcel/put", "rings/find_misfits"],
    reads [Index, Sorted, Motion, Push, Material], writes [Parcel], View::Atomic(Parcel));
pub const FETCH_RINGS: Stage = stage!("fetch_rings", Fluid, ["parcel/put", "parcel/put_state", "rings/fetch"],
    reads [Motion, Push, Material, Strain], writes [Parcel], View::Atomic(Parcel));
pub const PLACE_RINGS: Stage = stage!("place_rings", Records, ["parcel/take", "parcel/take_state", "rings/place"],
    reads [Parcel], writes [Index, Motion, Push, Material, Strain]);

/// Each with the buffer that `Scratch` is then copied into.
pub const REGROUP: [(&Stage, Buffer); 5] = [
    (
        &stage!("regroup_motion", Fluid, ["stages/regroup"], reads [Index, Motion], writes [Scratch], View::Words(Motion)),
        Motion,
    ),
    (
        &stage!("regroup_push", Fluid, ["stages/regroup"], reads [Index, Push], writes [Scratch], View::Words(Push)),
        Push,
    ),
    (
        &stage!("regroup_material", Fluid, ["stages/regroup"], reads [Index, Material], writes [Scratch], View::Words(Material)),
        Material,
    ),
    (
        &stage!("regroup_strain", Fluid, ["stages/regroup"], reads [Index, Strain], writes [Scratch], View::Words(Strain)),
        Strain,
    ),
    (&stage!("regroup_ids", Fluid, ["stages/regroup_ids"], reads [], writes [Index, Scratch]), Index),
];

const SORT: [&Stage; 3] = [&SCAN, &SCATTER, &GATHER];

/// The sequences of dispatches that a scene needs.
pub struct Plan {
    /// Once, on a state from the host. It sorts the walls too.
    pub start: Vec<&'static Stage>,
    /// `prime` skips the first of these, which chooses the step.
    pub step: Vec<&'static Stage>,
    pub sorting: Sorting,
    pub wall_forces: Vec<&'static Stage>,
    /// These do nothing unless a row is due.
    pub row: Vec<&'static Stage>,
    /// The stages that `sharing.rs` puts among the step's, or `rings.rs` between steps.
    others: Vec<&'static Stage>,
}

impl Plan {
    pub fn new(model: &Model, layout: &Layout) -> Self {
        let when =
            |needed: bool, stages: &[&'static Stage]| if needed { stages.to_vec() } else { Vec::new() };
        let has_walls = layout.walls > 0;
        let stages = |phase| match phase {
            Phase::HoldBuffers => vec![&READ_COLUMNS, &HOLD],
            Phase::Relax => vec![&RELAX],
            Phase::Drift => vec![&DRIFT],
            Phase::Admit => vec![&ADMIT],
            Phase::MoveWalls => {
                [when(model.has_free_bodies(), &[&MOVE_BODIES]), when(has_walls, &[&POSE, &MOVE_WALLS])]
                    .concat()
            }
            Phase::Sort => SORT.to_vec(),
            Phase::FitWallFlow => vec![&WALL_FLOW],
            Phase::FindScreens => vec![&FIND_SCREENS],
            Phase::Reinitialise => vec![&REINITIALISE],
            Phase::FirstSweep => vec![&KINEMATICS],
            Phase::WallStress => when(has_walls, &[&WALL_STRESS]),
            Phase::SecondSweep => vec![&MOMENTUM],
            Phase::LoadBodies => vec![&LOAD_BODIES, &ACCELERATE_BODIES],
        };
        let series = when(layout.series > 0, &[&READ_SERIES]);
        let wall_forces = when(has_walls, &[&WALL_FORCE]);
        let row = [
            &when(layout.wall_gauges > 0, &wall_forces)[..],
            &[&SURVEY, &TALLY],
            &when(layout.line_gauges > 0, &[&READ_DEPTHS]),
            &when(layout.point_gauges > 0, &[&READ_POINTS]),
            &when(layout.flux_gauges > 0, &[&READ_FLUXES]),
            &when(model.has_free_bodies(), &[&LOG_BODIES]),
            &[&CLOSE_ROW],
        ];
        Self {
            start: [
                &series[..],
                &[&COUNT],
                &when(has_walls, &[&POSE, &PLACE_WALLS]),
                &SORT,
                &when(layout.divided, &[&CULL_GHOSTS]),
            ]
            .concat(),
            step: [&CHOOSE_STEP].into_iter().chain(series).chain(phases(model).flat_map(stages)).collect(),
            sorting: Sorting::new(layout, model.walls_move()),
            row: when(!layout.divided, &row.concat()),
            others: [
                when(
                    layout.divided,
                    &[&ASSIGN_ROLES, &PACK_STRESSES, &UNPACK_STRESSES, &PACK_PARTICLES, &UNPACK_PARTICLES],
                ),
                when(layout.divided && layout.columns > 0, &[&COPY_PARENTS]),
                when(layout.axisymmetric && !layout.divided, &[&FIND_MISFITS, &FETCH_RINGS, &PLACE_RINGS]),
            ]
            .concat(),
            wall_forces,
        }
    }

    /// Each stage once.
    pub fn stages(&self) -> Vec<&'static Stage> {
        let regroup = REGROUP.map(|(stage, _)| stage);
        let mut stages =
            [&self.start[..], &self.step, &self.wall_forces, &self.row, &self.others, &regroup].concat();
        stages.sort_unstable_by_key(|stage| stage.name);
        stages.dedup_by_key(|stage| stage.name);
        stages
    }
}
