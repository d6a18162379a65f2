//! The state as the device holds it, and as WGSL declares it. Both follow from `fields.rs`.

use super::syntax::word_access;
use crate::parallel;
use crate::physics::constants::Constants;
use crate::solver::state::fields::{FIELDS, State};
use crate::solver::state::schema::{Field, Kind, Record};
use rayon::prelude::*;

/// The particles that a thread packs or unpacks at a time.
const BATCH: usize = 1 << 12;

/// One record's fields that a run has, laid out by WGSL's rules.
#[derive(Clone)]
pub struct Shape {
    record: Record,
    dimensions: usize,
    /// Each with its first word.
    pub members: Vec<(Field, usize)>,
    /// In words.
    pub stride: usize,
}

impl Shape {
    pub fn new(record: Record, constants: &Constants, dimensions: usize) -> Self {
        let (mut members, mut end, mut widest) = (Vec::new(), 0usize, 1);
        for field in FIELDS.into_iter().filter(|field| field.record == record && field.exists(constants)) {
            let is_vector = matches!(field.kind, Kind::Position | Kind::Vector);
            let alignment = if is_vector { dimensions.next_power_of_two() } else { 1 };
            let first = end.next_multiple_of(alignment);
            members.push((field, first));
            (end, widest) = (first + field.kind.kept(dimensions).len(), widest.max(alignment));
        }
        Self { record, dimensions, members, stride: end.next_multiple_of(widest) }
    }

    fn first_word(&self, field: &Field) -> Option<usize> {
        self.members.iter().find(|(member, _)| member.name == field.name).map(|(_, first)| *first)
    }

    /// As a parcel has it, with no gaps.
    pub fn dense(&self) -> Self {
        let mut stride = 0;
        let member = |(field, _): &(Field, usize)| {
            let words = field.kind.kept(self.dimensions).len();
            stride += words;
            (*field, stride - words)
        };
        let members = self.members.iter().map(member).collect();
        Self { members, stride, ..*self }
    }

    /// Writes each particle into `words`, `width` apart and from `start` within those.
    pub fn pack(&self, state: &State, words: &mut [u32], width: usize, start: usize) {
        for (field, values) in state.words() {
            let Some(first) = self.first_word(&field) else { continue };
            let kept = field.kind.kept(self.dimensions);
            let pairs = words.par_chunks_mut(width).zip(values.par_chunks(field.kind.words()));
            pairs.with_min_len(BATCH).for_each(|(record, value)| {
                record[start + first..].iter_mut().zip(kept).for_each(|(word, part)| *word = value[*part]);
            });
        }
    }

    /// The inverse of `pack`, given the words that begin with each particle's record.
    pub fn unpack<'a>(&self, record: impl Fn(usize) -> &'a [u32] + Sync, state: &mut State) {
        // All the fields of a batch go together, while its records are in the cache.
        let mut batches: Vec<_> = (0..state.len().div_ceil(BATCH)).map(|_| Vec::new()).collect();
        for (field, values) in state.words_mut() {
            let Some(first) = self.first_word(&field) else { continue };
            let parts = batches.iter_mut().zip(values.chunks_mut(BATCH * field.kind.words()));
            parts.for_each(|(batch, values)| batch.push((field.kind, first, values)));
        }
        parallel::each(batches.into_iter().enumerate(), |(number, batch)| {
            for (kind, first, values) in batch {
                let kept = kind.kept(self.dimensions);
                for (index, value) in (number * BATCH..).zip(values.chunks_mut(kind.words())) {
                    record(index)[first..].iter().zip(kept).for_each(|(word, part)| value[*part] = *word);
                }
            }
        });
    }

    /// `put_<record>` or `take_<record>`, for the `dense` record in the parcel.
    pub fn parcel_access(&self, puts: bool) -> String {
        let words = |(field, _): &(Field, usize)| match field.kind {
            Kind::Scalar => vec![field.name.into()],
            kind => (0..kind.kept(self.dimensions).len()).map(|at| format!("{}[{at}]", field.name)).collect(),
        };
        let words: Vec<String> = self.members.iter().flat_map(words).collect();
        word_access(&format!("{:?}", self.record), &words, puts)
    }

    /// The struct, and `fresh_<record>()`. A tensor, or a field that a run may lack, is read with
    /// `<field>_of(record)` and written with `with_<field>(record, value)`, which then do nothing.
    pub fn wgsl(&self) -> String {
        let name = format!("{:?}", self.record);
        let (mut members, mut accessors, mut starts) = (String::new(), String::new(), String::new());
        for field in FIELDS.iter().filter(|field| field.record == self.record) {
            let own = field.name;
            let Spelling { stored, usable, read, written } = Spelling::of(field, self.dimensions);
            let (mut read, mut write) = (read, format!("    changed.{own} = {written};\n"));
            match self.first_word(field) {
                Some(_) => members += &format!("    {own}: {stored},\n"),
                None => (read, write) = (format!("{usable}()"), String::new()),
            }
            let has_accessors = field.condition.is_some() || stored != usable;
            if has_accessors {
                accessors += &format!(
                    "fn {own}_of(record: {name}) -> {usable} {{\n    return {read};\n}}\n\
                     fn with_{own}(record: {name}, value: {usable}) -> {name} {{\n    \
                     var changed = record;\n{write}    return changed;\n}}\n"
                );
            }
            let start =
                format!("{:?}{}", field.start, if field.kind == Kind::Matrix { " * IDENTITY" } else { "" });
            starts += &match (field.start != 0.0, has_accessors) {
                (false, _) => String::new(),
                (true, false) => format!("    record.{own} = {start};\n"),
                (true, true) => format!("    record = with_{own}(record, {start});\n"),
            };
        }
        format!(
            "struct {name} {{\n{members}}}\n{accessors}\
             fn fresh_{}() -> {name} {{\n    var record = {name}();\n{starts}    return record;\n}}\n",
            name.to_lowercase()
        )
    }
}

/// A field's type in a record and in the physics, and the way from each to the other.
struct Spelling {
    stored: String,
    usable: &'static str,
    read: String,
    written: String,
}

impl Spelling {
    /// Tensors are stored as plain arrays, which have no padding. WGSL's matrices go column by column.
    fn of(field: &Field, d: usize) -> Self {
        let member = format!("record.{}", field.name);
        let plain = |usable: &'static str| Self {
            stored: usable.into(),
            usable,
            read: member.clone(),
            written: "value".into(),
        };
        let tensor = |usable, entries: Vec<usize>, places: Vec<(usize, usize)>| {
            let entries: Vec<_> = entries.iter().map(|entry| format!("{member}[{entry}]")).collect();
            let places: Vec<_> =
                places.iter().map(|(row, column)| format!("value[{column}][{row}]")).collect();
            Self {
                stored: format!("array<f32, {}>", places.len()),
                usable,
                read: format!("{usable}({})", entries.join(", ")),
                written: format!("array({})", places.join(", ")),
            }
        };
        match field.kind {
            Kind::Position => plain("IVec"),
            Kind::Vector => plain("Vec"),
            Kind::Scalar => plain("f32"),
            Kind::Matrix => tensor(
                "Mat",
                (0..d * d).map(|entry| entry % d * d + entry / d).collect(),
                (0..d * d).map(|entry| (entry / d, entry % d)).collect(),
            ),
            Kind::Symmetric => tensor(
                "mat3x3f",
                vec![0, 3, 5, 3, 1, 4, 5, 4, 2],
                vec![(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)],
            ),
        }
    }
}
