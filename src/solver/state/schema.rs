//! How a particle's fields are described, and the types that `fields.rs` gets from its list.

use crate::physics::constants::Constants;
use bytemuck::Pod;
use rayon::prelude::*;

/// Fields that are read together, and so lie together on a GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    Motion,
    Push,
    Material,
    Strain,
}

impl Record {
    pub const ALL: [Self; 4] = [Self::Motion, Self::Push, Self::Material, Self::Strain];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Position,
    Vector,
    Scalar,
    Matrix,
    /// It has three dimensions in 2D too.
    Symmetric,
}

impl Kind {
    /// The words of one value on the host, where every vector has three components.
    pub fn words(self) -> usize {
        self.kept(3).len()
    }

    /// The words that a back end keeps.
    pub fn kept(self, dimensions: usize) -> &'static [usize] {
        let all = &[0, 1, 2, 3, 4, 5, 6, 7, 8];
        match self {
            Self::Scalar => &all[..1],
            Self::Position | Self::Vector => &all[..dimensions],
            Self::Symmetric => &all[..6],
            Self::Matrix if dimensions == 2 => &[0, 1, 3, 4],
            Self::Matrix => all,
        }
    }
}

/// A type that a field may have.
pub trait Value: Pod {
    const KIND: Kind;

    /// That multiple of one, or of the identity.
    fn starting_at(_multiple: f32) -> Self {
        Self::zeroed()
    }
}

impl Value for [i32; 3] {
    const KIND: Kind = Kind::Position;
}

impl Value for [f32; 3] {
    const KIND: Kind = Kind::Vector;
}

impl Value for [f32; 6] {
    const KIND: Kind = Kind::Symmetric;
}

impl Value for f32 {
    const KIND: Kind = Kind::Scalar;

    fn starting_at(multiple: f32) -> Self {
        multiple
    }
}

impl Value for [[f32; 3]; 3] {
    const KIND: Kind = Kind::Matrix;

    fn starting_at(multiple: f32) -> Self {
        (glam::Mat3::IDENTITY * multiple).to_cols_array_2d()
    }
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    /// The name that checkpoints have for it, if that is another.
    pub former_name: Option<&'static str>,
    pub kind: Kind,
    pub record: Record,
    pub start: f32,
    /// A field that a run lacks takes no memory.
    pub condition: Option<fn(&Constants) -> bool>,
    /// Frames hold it as it is stored, under its name.
    pub is_shown: bool,
    /// Checkpoints hold it.
    pub is_lasting: bool,
    /// An older checkpoint may lack it, or hold it to no purpose, and the flow goes on the same.
    pub is_optional: bool,
}

impl Field {
    /// `fields!` fills in the name and the kind.
    pub const fn of(record: Record) -> Self {
        Self {
            name: "",
            former_name: None,
            kind: Kind::Scalar,
            record,
            start: 0.0,
            condition: None,
            is_shown: false,
            is_lasting: true,
            is_optional: false,
        }
    }

    pub const fn starting_at(self, start: f32) -> Self {
        Self { start, ..self }
    }

    pub const fn when(self, condition: fn(&Constants) -> bool) -> Self {
        Self { condition: Some(condition), ..self }
    }

    pub const fn shown(self) -> Self {
        Self { is_shown: true, ..self }
    }

    pub const fn fleeting(self) -> Self {
        Self { is_lasting: false, ..self }
    }

    pub const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub const fn saved_as(self, name: &'static str) -> Self {
        Self { former_name: Some(name), ..self }
    }

    pub fn saved_name(&self) -> &'static str {
        self.former_name.unwrap_or(self.name)
    }

    pub fn exists(&self, constants: &Constants) -> bool {
        self.condition.is_none_or(|holds| holds(constants))
    }
}

/// The places in a list of ids, in order of id.
pub fn order_by_id(ids: impl Iterator<Item = (u32, u32)>) -> (Vec<u32>, Vec<u32>) {
    let mut keys: Vec<u64> = ids.map(|(id, place)| u64::from(id) << 32 | u64::from(place)).collect();
    keys.par_sort_unstable();
    keys.into_iter().map(|key| ((key >> 32) as u32, key as u32)).unzip()
}

macro_rules! fields {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $field:expr;)*) => {
        /// Something for each field.
        #[derive(Clone, Copy)]
        pub struct PerField<T> {
            $(pub $name: T,)*
        }

        const COUNT: usize = [$(stringify!($name)),*].len();
        const NAMED: PerField<Field> = PerField {
            $($name: Field { name: stringify!($name), kind: <$type>::KIND, ..$field },)*
        };
        pub const FIELDS: [Field; COUNT] = [$(NAMED.$name),*];

        impl<T> PerField<T> {
            pub fn from_fn(mut make: impl FnMut(&Field) -> T) -> Self {
                Self { $($name: make(&NAMED.$name),)* }
            }

            /// In the order of `FIELDS`.
            pub fn listed(self) -> [T; COUNT] {
                [$(self.$name),*]
            }
        }

        /// One particle. A field that its run lacks has the starting value.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Stored {
            pub id: u32,
            $($(#[$doc])* pub $name: $type,)*
        }

        impl Default for Stored {
            fn default() -> Self {
                Self { id: 0, $($name: <$type>::starting_at(NAMED.$name.start),)* }
            }
        }

        impl Stored {
            /// The numbers of the field with this name, or none if there is no such field.
            pub fn numbers(&self, name: &str) -> &[f32] {
                match name {
                    $(stringify!($name) => bytemuck::cast_slice(std::slice::from_ref(&self.$name)),)*
                    _ => &[],
                }
            }

            pub fn numbers_mut(&mut self, name: &str) -> &mut [f32] {
                match name {
                    $(stringify!($name) => bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.$name)),)*
                    _ => &mut [],
                }
            }
        }

        /// All that is needed to continue a run, beside its clock. The particles are in order of id, and a
        /// field that the run lacks is empty.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct State {
            pub id: Vec<u32>,
            $($(#[$doc])* pub $name: Vec<$type>,)*
            /// For each column of an inlet or an outlet.
            pub feeds: Vec<Feed>,
            /// For each wall, if any is free.
            pub bodies: Vec<FreeState>,
        }

        impl State {
            pub fn with_fields(id: Vec<u32>, exists: impl Fn(&Field) -> bool) -> Self {
                let (start, count) = (Stored::default(), |field| if exists(field) { id.len() } else { 0 });
                Self { $($name: vec![start.$name; count(&NAMED.$name)],)* id, feeds: Vec::new(), bodies: Vec::new() }
            }

            pub fn get(&self, index: usize) -> Stored {
                let start = Stored::default();
                Stored { id: self.id[index], $($name: *self.$name.get(index).unwrap_or(&start.$name),)* }
            }

            pub fn set(&mut self, index: usize, particle: &Stored) {
                self.id[index] = particle.id;
                $(if let Some(value) = self.$name.get_mut(index) {
                    *value = particle.$name;
                })*
            }

            /// With those optional fields that the run has, and no others. Any that are new take their starting values.
            pub fn conformed(mut self, constants: &Constants) -> Self {
                $(if NAMED.$name.is_optional {
                    let count = if NAMED.$name.exists(constants) { self.id.len() } else { 0 };
                    self.$name.resize(count, Stored::default().$name);
                })*
                self
            }

            /// Each field, with the bits of all its values.
            pub fn words(&self) -> impl Iterator<Item = (Field, &[u32])> {
                FIELDS.into_iter().zip([$(bytemuck::cast_slice(&self.$name)),*])
            }

            pub fn words_mut(&mut self) -> impl Iterator<Item = (Field, &mut [u32])> {
                FIELDS.into_iter().zip([$(bytemuck::cast_slice_mut(&mut self.$name)),*])
            }
        }
    };
}

pub(super) use fields;
