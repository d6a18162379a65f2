//! The state as the device holds it, and as WGSL declares it. Both follow from `fields.rs`.

use crate::physics::constants::Constants;
use crate::solver::fields::{FIELDS, State};
use crate::solver::schema::{Field, Kind, Record};

/// One record's fields that a run has, laid out by WGSL's rules.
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

    /// Writes the particles into the first records of `words`.
    pub fn pack(&self, state: &State, words: &mut [u32]) {
        for (field, values) in state.words() {
            let Some(first) = self.first_word(&field) else { continue };
            let kept = field.kind.kept(self.dimensions);
            for (record, value) in words.chunks_mut(self.stride).zip(values.chunks(field.kind.words())) {
                record[first..].iter_mut().zip(kept).for_each(|(word, part)| *word = value[*part]);
            }
        }
    }

    /// The inverse of `pack`, given the home of each particle.
    pub fn unpack(&self, words: &[u32], homes: &[u32], state: &mut State) {
        for (field, values) in state.words_mut() {
            let Some(first) = self.first_word(&field) else { continue };
            let kept = field.kind.kept(self.dimensions);
            for (home, value) in homes.iter().zip(values.chunks_mut(field.kind.words())) {
                let record = &words[*home as usize * self.stride + first..];
                record.iter().zip(kept).for_each(|(word, part)| value[*part] = *word);
            }
        }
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
