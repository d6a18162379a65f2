//! How the physics declares its numbers, so that each is stated once for all the back ends.

/// A value that shaders are given as a constant.
pub enum Literal {
    Flag(bool),
    /// The index of an enum's variant.
    Choice(usize),
    Count(usize),
    Number(f64),
    /// Shaders get zero in place of `None`, and a flag named `HAS_<NAME>`.
    Optional(Option<f64>),
    Range([f64; 2]),
    Vector([f64; 3]),
    /// It has too many parts, and the GPU back end writes it out by itself.
    Compound,
}

/// Values with their names.
pub type Literals = Vec<(&'static str, Literal)>;

macro_rules! literal_from {
    ($($type:ty => $make:expr),* $(,)?) => {$(
        impl From<$type> for $crate::physics::declare::Literal {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

literal_from! {
    bool => Literal::Flag,
    usize => Literal::Count,
    u32 => |count| Literal::Count(count as usize),
    f64 => Literal::Number,
    Option<f64> => Literal::Optional,
    [f64; 2] => Literal::Range,
    [f64; 3] => Literal::Vector,
}

/// Declares a file's fixed numbers. Its WGSL twin has each as a constant of the same name.
macro_rules! parameters {
    ($($(#[$doc:meta])* pub const $name:ident: $type:ty = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*

        pub(in crate::physics) fn parameters() -> $crate::physics::declare::Literals {
            vec![$((stringify!($name), $name.into())),*]
        }
    };
}

/// Declares a struct of a scene's values, which can list them for the shaders.
macro_rules! settings {
    ($(#[$doc:meta])* pub struct $name:ident { $($(#[$field_doc:meta])* pub $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $name {
            pub fn literals(&self) -> $crate::physics::declare::Literals {
                vec![$((stringify!($field), self.$field.into())),*]
            }
        }
    };
}

pub(super) use {literal_from, parameters, settings};
