//! Every dispatch: its shader, its buffers, its size, and its place in a step.

use super::layout::{Buffer, Buffer::*, Layout, SCAN_ITEMS};
use crate::solver::model::Model;

/// What a dispatch has a thread for.
#[derive(Clone, Copy)]
pub enum Threads {
    One,
    Bodies,
    Fluid,
    Walls,
    SortedParticles,
    SortedCells,
    ScanChunks,
}

/// Which particles a sort covers.
#[derive(Clone, Copy)]
pub struct Sorting {
    pub particles: usize,
    pub cells: usize,
}

impl Sorting {
    pub fn new(layout: &Layout, with_walls: bool) -> Self {
        // Without the walls, the entry after the fluid's cells keeps its value: the fluid's count.
        if with_walls {
            Self { particles: layout.particles(), cells: layout.all_cells() }
        } else {
            Self { particles: layout.fluid, cells: layout.cells }
        }
    }
}

pub struct Stage {
    /// The entry point.
    pub name: &'static str,
    pub sources: &'static [&'static str],
    pub reads: &'static [Buffer],
    pub writes: &'static [Buffer],
    /// Whether `Index` is bound as atomic `counters`.
    pub counts: bool,
    pub threads: Threads,
}

impl Stage {
    pub fn threads(&self, layout: &Layout, sorting: Sorting) -> usize {
        match self.threads {
            Threads::One => 1,
            Threads::Bodies => layout.bodies,
            Threads::Fluid => layout.fluid,
            Threads::Walls => layout.walls,
            Threads::SortedParticles => sorting.particles,
            Threads::SortedCells => sorting.cells,
            Threads::ScanChunks => sorting.cells.div_ceil(SCAN_ITEMS),
        }
    }

    /// In order of binding number, each with whether it is written.
    pub fn bindings(&self) -> impl Iterator<Item = (Buffer, bool)> {
        self.reads
            .iter()
            .map(|buffer| (*buffer, false))
            .chain(self.writes.iter().map(|buffer| (*buffer, true)))
    }
}

macro_rules! stage {
    ($name:literal, $threads:ident, [$($file:literal),*], reads $reads:expr, writes $writes:expr) => {
        Stage {
            name: $name,
            sources: &[$(include_str!(concat!("../../../shaders/", $file, ".wgsl"))),*],
            reads: &$reads,
            writes: &$writes,
            counts: false,
            threads: Threads::$threads,
        }
    };
}

const TICK: Stage = stage!("tick", One, ["stages/tick"], reads [], writes [Clock]);
const DRIFT: Stage = stage!("drift", Fluid, ["neighbours", "walls", "extremes", "stages/drift"],
    reads [Push, Index, Sorted, WallFaces], writes [Clock, Motion]);
const POSE: Stage = stage!("pose", Bodies, ["stages/pose"], reads[Clock], writes [Poses, Index]);
const PLACE_WALLS: Stage = stage!("place_walls", Walls, ["stages/place_walls"],
    reads [Clock, WallParticles, Poses], writes [Motion]);
const CLEAR: Stage = Stage { name: "clear", threads: Threads::SortedCells, ..COUNT };
const COUNT: Stage = Stage {
    counts: true,
    ..stage!("count", SortedParticles, ["stages/count"], reads [Clock, Motion], writes [Index])
};
const SUM_BLOCKS: Stage = Stage { name: "sum_blocks", ..SCAN };
const SCAN: Stage = stage!("scan", ScanChunks, ["stages/scan"], reads [Clock], writes [Index, BlockSums]);
const SCATTER: Stage = Stage { name: "scatter", ..COUNT };
const GATHER: Stage = stage!("gather", SortedParticles, ["stages/gather"],
    reads [Clock, Motion, Material, WallParticles, Poses], writes [Index, Sorted, WallFaces]);
const REINITIALISE: Stage = stage!("reinitialise", Fluid, ["neighbours", "stages/reinitialise"],
    reads [Clock, Index, Sorted], writes [Material]);
const KINEMATICS: Stage = stage!("kinematics", Fluid, ["neighbours", "walls", "extremes", "stages/kinematics"],
    reads [Index, Sorted, WallFaces], writes [Clock, Material, Strain, Push, Stressed]);
const WALL_STRESS: Stage = stage!("wall_stress", Walls, ["neighbours", "walls", "stages/wall_stress"],
    reads [Clock, Index, Sorted, Stressed, WallFaces, WallParticles, Poses], writes [WallStresses]);
const MOMENTUM: Stage = stage!("momentum", Fluid, ["neighbours", "walls", "fluid", "extremes", "stages/momentum"],
    reads [Index, Sorted, Stressed, WallFaces, WallStresses], writes [Clock, Material, Push]);
const WALL_FORCE: Stage = stage!("wall_force", Walls, ["neighbours", "walls", "fluid", "stages/wall_force"],
    reads [Index, Sorted, Stressed, WallFaces, WallStresses], writes [Push]);

const PLACE: [&Stage; 2] = [&POSE, &PLACE_WALLS];
const SORT: [&Stage; 6] = [&CLEAR, &COUNT, &SUM_BLOCKS, &SCAN, &SCATTER, &GATHER];

/// The sequences of dispatches that a scene needs.
pub struct Plan {
    /// Once, on a state from the host. It sorts the walls too.
    pub start: Vec<&'static Stage>,
    /// `prime` skips the first of these, which chooses the step.
    pub step: Vec<&'static Stage>,
    pub wall_forces: Vec<&'static Stage>,
}

impl Plan {
    pub fn new(model: &Model) -> Self {
        let when =
            |needed: bool, stages: &[&'static Stage]| if needed { stages.to_vec() } else { Vec::new() };
        let has_walls = !model.walls.is_empty();
        let step = [
            &[&TICK, &DRIFT][..],
            &when(model.walls_move(), &PLACE),
            &SORT,
            &when(model.constants.mls_interval > 0, &[&REINITIALISE]),
            &[&KINEMATICS],
            &when(has_walls, &[&WALL_STRESS]),
            &[&MOMENTUM],
        ];
        Self {
            start: [&when(has_walls, &PLACE)[..], &SORT].concat(),
            step: step.concat(),
            wall_forces: when(has_walls, &[&WALL_FORCE]),
        }
    }

    /// Each stage once.
    pub fn stages(&self) -> Vec<&'static Stage> {
        let mut stages = [&self.start[..], &self.step, &self.wall_forces].concat();
        stages.sort_by_key(|stage| stage.name);
        stages.dedup_by_key(|stage| stage.name);
        stages
    }
}
