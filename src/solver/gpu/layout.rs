//! The device's buffers and their sizes. A test holds it to the shaders'.

use super::form::{Form, Medium, WORKGROUP};
use super::openings::{Column, outlines};
use super::pieces::Array;
use super::records::Shape;
use super::series::{record_entries, zone_entries};
use super::table::Table;
use crate::formula::Program;
use crate::limits;
use crate::physics::reaction::Reaction;
use crate::physics::rigid::FreeState;
use crate::solver::host::bodies::LOADS;
use crate::solver::measure::instruments::{Gauge, Instruments};
use crate::solver::model::{Model, WallParticle};
use crate::solver::state::schema::Record;
use crate::solver::state::traffic::Traffic;
use bytemuck::{Pod, Zeroable};

/// The threads in a row of a dispatch. 65,535 rows of them cover the limit on particles.
pub const ROW_THREADS: usize = 8192;
/// Each takes four words of the uniform `sizes`.
pub const MOST_SIZES: usize = 40;
/// Each coordinate of the position of a home that holds no particle.
pub const VACANT: i32 = -i32::MAX;
pub const NO_FAULT: u32 = u32::MAX;
/// The most rows of the history that come back at once.
pub const LOG_ROWS: usize = 64;
/// The threads that share a line of a depth probe.
pub const LINE_THREADS: usize = 8 * WORKGROUP;
pub const REACTION_WORDS: usize = size_of::<Reaction>() / 4;
/// The words of a row before its tally.
pub const ROW_HEAD: usize = 3 + size_of::<Traffic>() / 4;
/// Enough to fill any GPU, and few enough for one workgroup to add up what they found.
const MOST_GROUPS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffer {
    Tick,
    Sizes,
    Clock,
    Legs,
    Motion,
    Push,
    Material,
    Strain,
    Sorted,
    Stressed,
    WallStresses,
    Index,
    Counts,
    /// In turn: the sort's unordered slots, the first sweep's hits, records on their way to new homes, and
    /// reactions. Walls' quadratic terms, the screens and each slot's pass come after those.
    Scratch,
    WallParticles,
    Poses,
    Gauges,
    Tallies,
    Columns,
    Outlines,
    Bodies,
    Parcel,
    Series,
}

/// The pass of a sweep that takes a particle, when several processes share the run. None takes a ghost.
pub enum Pass {
    Rest,
    Edge,
    None,
}

impl Buffer {
    pub const ALL: [Self; 23] = [
        Self::Tick,
        Self::Sizes,
        Self::Clock,
        Self::Legs,
        Self::Motion,
        Self::Push,
        Self::Material,
        Self::Strain,
        Self::Sorted,
        Self::Stressed,
        Self::WallStresses,
        Self::Index,
        Self::Counts,
        Self::Scratch,
        Self::WallParticles,
        Self::Poses,
        Self::Gauges,
        Self::Tallies,
        Self::Columns,
        Self::Outlines,
        Self::Bodies,
        Self::Parcel,
        Self::Series,
    ];
    /// The buffers that hold the state, in the order of `Record::ALL`.
    pub const STATE: [Self; 4] = [Self::Motion, Self::Push, Self::Material, Self::Strain];

    /// The buffer's name in WGSL, and its type.
    pub fn declaration(self) -> (&'static str, &'static str) {
        match self {
            Self::Tick => ("tick", "Tick"),
            Self::Sizes => ("sizes", "array<vec4u, MOST_SIZES>"),
            Self::Clock => ("clock", "Clock"),
            Self::Legs => ("legs", "array<vec4f>"),
            Self::Motion => ("motion", "array<Motion>"),
            Self::Push => ("push", "array<Push>"),
            Self::Material => ("material", "array<Material>"),
            Self::Strain => ("strain", "array<Strain>"),
            Self::Sorted => ("sorted", "array<vec4u>"),
            Self::Stressed => ("stressed", "array<vec4u>"),
            Self::WallStresses => ("wall_stresses", "array<WallStress>"),
            Self::Index => ("index", "array<u32>"),
            Self::Counts => ("counts", "array<u32>"),
            Self::Scratch => ("scratch", "array<u32>"),
            Self::WallParticles => ("wall_particles", "array<WallParticle>"),
            Self::Poses => ("poses", "array<Pose, max(BODIES, 1u)>"),
            Self::Gauges => ("gauges", "array<Gauge>"),
            Self::Tallies => ("tallies", "array<Tally>"),
            Self::Columns => ("columns", "array<Column>"),
            Self::Outlines => ("outlines", "array<u32>"),
            Self::Bodies => ("bodies", "array<FreeState>"),
            Self::Parcel => ("parcel", "array<u32>"),
            Self::Series => ("series", "array<vec2u>"),
        }
    }

    /// Whether stages read it as a uniform, which is faster and leaves a storage binding free.
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::Tick | Self::Sizes | Self::Poses)
    }
}

/// The anchors follow it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Tick {
    /// In the order of `Tuning`.
    pub tuning: [f32; 4],
    pub dt: f32,
    pub kick: f32,
    pub lag: f32,
    pub running: u32,
    pub reinitialises: u32,
    pub sorted_particles: u32,
    pub sorted_cells: u32,
    pub leg: u32,
    pub row_is_due: u32,
    pub first_home: u32,
    pub first_id: u32,
    pub sweep_pass: u32,
}

/// The log follows it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct DeviceClock {
    pub step: u32,
    pub remaining: f32,
    pub dt: f32,
    pub rate: f32,
    pub top_speed: f32,
    pub top_excess: f32,
    /// The halves of an i64.
    pub excess_sum: [u32; 2],
    pub mean_excess: f32,
    pub sound: f32,
    pub leg: u32,
    pub legs: u32,
    pub rows: u32,
    pub signatures: u32,
    pub faults: [u32; 5],
    pub count: u32,
    pub homes: u32,
    pub ghosts: u32,
    pub traffic: Traffic,
    pub face_sums: [i32; 2 * limits::OPENINGS],
}

/// Each field is a vector and a number; shaders/common.wgsl says which.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Tally {
    pub linear: [f32; 4],
    pub angular: [f32; 4],
    pub high: [f32; 4],
    pub low: [f32; 4],
    pub worst: [f32; 4],
    pub buffered: [f32; 4],
    pub stored: [f32; 4],
    pub account: [f32; 4],
    pub fastest: [f32; 4],
    pub uneven: [f32; 4],
}

/// The counts that set the sizes of the large buffers.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The particles that there is room for, and the most that the run is expected to have.
    pub fluid: usize,
    pub expected: usize,
    pub walls: usize,
    pub cells: usize,
}

pub struct Layout {
    pub form: Form,
    pub dimensions: usize,
    /// The fluid particles that there is room for.
    pub fluid: usize,
    /// The same for any room, so that sums come out the same.
    pub survey_groups: usize,
    pub walls: usize,
    pub bodies: usize,
    /// As in `State::bodies`.
    pub free_states: usize,
    /// The records that each wall particle has in `WallStresses`.
    wall_stresses: usize,
    /// The cells of one kind of particle.
    pub cells: usize,
    pub shapes: [Shape; 4],
    thin_walls: bool,
    partial_slip: bool,
    pub divided: bool,
    pub axisymmetric: bool,
    pub anchor_groups: usize,
    /// The records that formulas read, and the entries of `Series`.
    pub series: usize,
    series_entries: usize,
    pub wall_gauges: usize,
    pub line_gauges: usize,
    pub point_gauges: usize,
    pub flux_gauges: usize,
    pub columns: usize,
    outline_words: usize,
    /// It grows when records do not fit.
    pub parcel_words: usize,
    pub sorted: Table,
    pub stressed: Table,
}

impl Layout {
    pub fn new(model: &Model, instruments: &Instruments, program: &Program, form: Form, room: usize) -> Self {
        let extent = Extent {
            fluid: room,
            expected: model.expected_count,
            walls: model.walls.len(),
            cells: model.space.cell_count(),
        };
        Self::of_extent(model, instruments, program, form, extent)
    }

    /// For a scene of this model's kind, but of any size.
    pub fn of_extent(
        model: &Model,
        instruments: &Instruments,
        program: &Program,
        form: Form,
        Extent { fluid, expected, walls, cells }: Extent,
    ) -> Self {
        // Walls follow the fluid, and a search reads four slots at a time. If the room moved them within
        // those, a crowded row would be summed in another order after a run grows or resumes.
        let room = if model.count_changes() { fluid.next_multiple_of(4) } else { fluid };
        Self {
            form,
            dimensions: model.dimensions(),
            fluid: room,
            survey_groups: (expected + walls).div_ceil(16 * WORKGROUP).min(MOST_GROUPS),
            walls,
            bodies: model.bodies.len(),
            free_states: if model.has_free_bodies() { model.bodies.len() } else { 0 },
            wall_stresses: 1 + usize::from(model.constants.facts.mixed || model.constants.facts.thin_walls),
            cells,
            shapes: Record::ALL.map(|record| Shape::new(record, &model.constants, model.dimensions())),
            thin_walls: model.constants.facts.thin_walls,
            partial_slip: model.constants.facts.partial_slip,
            divided: model.constants.facts.divided,
            axisymmetric: model.constants.facts.axisymmetric,
            anchor_groups: program.anchor_groups(),
            series: program.series().len(),
            series_entries: zone_entries(&model.zones) + record_entries(program.series()),
            wall_gauges: instruments.walls.len(),
            line_gauges: instruments.lines.len(),
            point_gauges: instruments.points.len(),
            flux_gauges: instruments.faces.len(),
            columns: model.openings.feet.len(),
            outline_words: outlines(model, instruments).map(|outline| outline.table.len()).sum(),
            parcel_words: if model.constants.facts.divided || model.constants.facts.axisymmetric {
                2 * room
            } else {
                0
            },
            sorted: Table::sorted(model, form, room, walls),
            stressed: Table::stressed(model, form, room),
        }
    }

    pub fn table(&self, buffer: Buffer) -> Option<&Table> {
        match buffer {
            Buffer::Sorted => Some(&self.sorted),
            Buffer::Stressed => Some(&self.stressed),
            _ => None,
        }
    }

    pub fn particles(&self) -> usize {
        self.fluid + self.walls
    }

    /// Fluid cells and wall cells, each with one for the end.
    pub fn all_cells(&self) -> usize {
        (self.cells + 1) * if self.walls > 0 { 2 } else { 1 }
    }

    /// The cells that each workgroup of the scan takes.
    pub fn scan_block(&self) -> usize {
        self.all_cells().div_ceil(MOST_GROUPS).next_multiple_of(4 * WORKGROUP)
    }

    /// Where the ids begin in `Index`.
    pub fn first_id(&self) -> usize {
        self.all_cells() + self.particles()
    }

    pub fn first_mark(&self) -> usize {
        (self.first_id() + self.particles()).next_multiple_of(4)
    }

    fn index_words(&self) -> usize {
        let marks = if self.dimensions == 2 { self.particles() + 1 } else { 0 };
        self.first_mark() + marks.next_multiple_of(4)
    }

    /// The gauges in `Gauges`, which leaves out probes of flux.
    pub fn gauges(&self) -> usize {
        self.wall_gauges + self.line_gauges + self.point_gauges
    }

    /// The words of one row in the log: the step, its length, the count, the traffic, the fluid's tally, the gauges and the bodies.
    pub fn row_words(&self) -> usize {
        ROW_HEAD
            + size_of::<Tally>() / 4
            + 4 * (self.gauges() + self.flux_gauges)
            + self.free_states * self.stride(Buffer::Bodies)
    }

    /// The words of the clock with this many rows of its log.
    pub fn clock_words(&self, rows: usize) -> usize {
        size_of::<DeviceClock>() / 4 + rows * self.row_words()
    }

    /// The words that a vector takes up.
    pub fn vector(&self) -> usize {
        self.dimensions.next_power_of_two()
    }

    /// The words in one record, or in one of a table's planes for a slot.
    pub fn stride(&self, buffer: Buffer) -> usize {
        match buffer {
            Buffer::Tick => size_of::<Tick>() / 4 + 4 * self.anchor_groups,
            Buffer::Motion | Buffer::Push | Buffer::Material | Buffer::Strain => {
                self.shapes[buffer as usize - Buffer::Motion as usize].stride
            }
            Buffer::WallParticles => size_of::<WallParticle>() / 4,
            Buffer::Sizes | Buffer::Legs | Buffer::Sorted | Buffer::Stressed => 4,
            Buffer::WallStresses => (self.dimensions + 1) * self.vector(),
            Buffer::Clock
            | Buffer::Index
            | Buffer::Counts
            | Buffer::Scratch
            | Buffer::Outlines
            | Buffer::Parcel => 1,
            Buffer::Columns => size_of::<Column>() / 4,
            Buffer::Series => 2,
            Buffer::Poses => 36,
            Buffer::Bodies => size_of::<FreeState>() / 4,
            Buffer::Gauges => size_of::<Gauge>() / 4,
            Buffer::Tallies => size_of::<Tally>() / 4,
        }
    }

    /// Where the bits of the columns that feed a particle in begin in `Counts`. The scan reads up to three
    /// cells past the last.
    pub fn first_birth(&self) -> usize {
        self.all_cells() + self.all_cells().div_ceil(self.scan_block()) + 3
    }

    /// Where the sums of loads on free bodies lie in `Counts`.
    pub fn body_sums(&self) -> std::ops::Range<usize> {
        let first = self.first_birth() + self.columns.div_ceil(32);
        first..first + 12 * LOADS * self.free_states
    }

    /// Where each slot's role begins in `Scratch`.
    pub fn first_role(&self) -> usize {
        self.first_screen() + if self.thin_walls { self.dimensions * self.fluid } else { 0 }
    }

    /// Where the screens begin in `Scratch`.
    pub fn first_screen(&self) -> usize {
        self.first_quadratic() + (self.dimensions + usize::from(self.partial_slip)) * self.walls
    }

    pub fn first_quadratic(&self) -> usize {
        // Two for each row of cells that can hold neighbours.
        let hits = if self.form.keeps_hits { 2 * 3usize.pow(self.dimensions as u32 - 1) } else { 0 };
        let widest = Buffer::STATE.map(|buffer| self.stride(buffer)).into_iter().fold(hits, usize::max);
        (widest * self.fluid).max(2 * self.particles()).max(REACTION_WORDS * self.walls)
    }

    pub fn bytes(&self, buffer: Buffer) -> u64 {
        let records = match buffer {
            Buffer::Tick => 1,
            Buffer::Sizes => MOST_SIZES,
            Buffer::Clock => self.clock_words(LOG_ROWS),
            Buffer::Legs => LOG_ROWS * (1 + self.anchor_groups),
            Buffer::Push | Buffer::Strain => self.fluid,
            Buffer::Material => self.fluid + self.columns * usize::from(self.divided),
            Buffer::Parcel => self.parcel_words,
            Buffer::Motion => self.particles(),
            Buffer::Sorted => return self.sorted.bytes(),
            Buffer::Stressed => return self.stressed.bytes(),
            Buffer::Index => self.index_words(),
            Buffer::Counts => self.body_sums().end,
            Buffer::Bodies => self.free_states,
            Buffer::Columns => self.columns,
            Buffer::Outlines => self.outline_words,
            Buffer::Scratch => self.first_role() + self.fluid * usize::from(self.divided),
            Buffer::WallParticles => self.walls,
            Buffer::WallStresses => self.walls * self.wall_stresses,
            Buffer::Series => self.series_entries,
            Buffer::Poses => self.bodies,
            Buffer::Gauges => self.gauges(),
            Buffer::Tallies => (1 + self.wall_gauges) * self.survey_groups,
        };
        4 * (records.max(1) * self.stride(buffer)) as u64
    }

    /// All the memory that a run takes on the device.
    pub fn total_bytes(&self) -> u64 {
        Buffer::ALL.iter().map(|buffer| self.bytes(*buffer)).sum()
    }

    /// The table's extent, if it is a texture.
    pub fn texture(&self, buffer: Buffer) -> Option<[usize; 2]> {
        self.table(buffer).filter(|_| self.form.medium == Medium::Textures).map(Table::extent)
    }

    /// Whether any buffer takes several bindings.
    pub fn is_split(&self) -> bool {
        let pieces = |buffer| self.arrays(buffer).iter().map(|array| array.pieces().count()).sum::<usize>();
        Buffer::ALL.into_iter().any(|buffer| pieces(buffer) > 1)
    }

    /// Its form, in words.
    pub fn describe(&self) -> String {
        let Form { medium, keeps_hits, workgroup, .. } = self.form;
        format!(
            "{}, {}, workgroups of {workgroup}{}",
            if medium == Medium::Buffers { "buffers" } else { "textures" },
            if keeps_hits { "kept hits" } else { "a second search" },
            if self.is_split() { ", split arrays" } else { "" }
        )
    }

    /// The arrays that hold it: one, unless it is a table that is too large for a binding. A texture has none.
    pub fn arrays(&self, buffer: Buffer) -> Vec<Array> {
        self.table(buffer).map_or_else(|| vec![self.array(buffer)], Table::arrays)
    }

    /// The same for what is no table.
    pub fn array(&self, buffer: Buffer) -> Array {
        let (name, kind) = buffer.declaration();
        // A stage may read it as records, as words or as fours of words.
        let (bytes, unit) = (self.bytes(buffer), 16 * self.stride(buffer) as u64);
        let is_whole =
            buffer.is_uniform() || !kind.starts_with("array") || bytes <= self.form.largest_binding;
        let piece_bytes = if is_whole { bytes } else { (self.form.largest_binding / unit).max(1) * unit };
        Array { name: name.into(), bytes, piece_bytes }
    }
}
