//! How the records that neighbours read are declared. Their storage on each back end, their WGSL structs and the
//! messages that carry them between processes all follow.

use crate::physics::constants::Constants;

#[derive(Clone, Copy, PartialEq)]
pub enum Rank {
    Scalar,
    Vector,
    Tensor,
}

/// The type of a member of each rank.
pub mod ranks {
    pub use crate::physics::algebra::{Matrix as Tensor, Vector};
    pub type Scalar<R, const D: usize> = R;
}

/// One thing that a particle's neighbours read of it.
#[derive(Clone, Copy)]
pub struct Member {
    pub name: &'static str,
    pub rank: Rank,
    pub is_read: fn(&Constants) -> bool,
}

impl Member {
    /// Its numbers. A tensor's go row by row.
    pub fn parts(&self, dimensions: usize) -> usize {
        dimensions.pow(self.rank as u32)
    }
}

/// What `record!` does with a member of each rank.
#[rustfmt::skip]
macro_rules! ranked {
    (zero Scalar, $like:expr) => { $like.constant(0.0) };
    (zero Vector, $like:expr) => { Vector::zero($like) };
    (zero Tensor, $like:expr) => { Matrix::zero($like) };
    (image Scalar, $side:expr, $value:expr) => { $value };
    (image Vector, $side:expr, $value:expr) => { $side.vector($value) };
    (image Tensor, $side:expr, $value:expr) => { $side.tensor($value) };
    (parts Scalar, $value:expr) => { std::slice::from_ref(&$value) };
    (parts Vector, $value:expr) => { $value.0.as_slice() };
    (parts Tensor, $value:expr) => { $value.0.as_flattened() };
    (parts_mut Scalar, $value:expr) => { std::slice::from_mut(&mut $value) };
    (parts_mut Vector, $value:expr) => { $value.0.as_mut_slice() };
    (parts_mut Tensor, $value:expr) => { $value.0.as_flattened_mut() };
}

/// Declares what a sweep reads of each fluid neighbour, beside its velocity and its ring. Each member has a rank, and a
/// test of whether a scene reads it. One that is not read is zero.
///
/// On the CPU, a `packed` member has its place in every scene, so that the fastest loops know where it is. An
/// `optional` one takes memory only if it is read, and is found by its number in that list.
macro_rules! record {
    (
        $(#[$doc:meta])* pub struct $name:ident;
        packed $pack:ident { $($(#[$packed_doc:meta])* $packed:ident: $packed_rank:ident if $packed_test:expr,)* }
        optional { $($(#[$optional_doc:meta])* $optional:ident: $optional_rank:ident if $optional_test:expr,)* }
        listed as [$packed_list:ident, $optional_list:ident];
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<R, const D: usize> {
            pub velocity: Vector<R, D>,
            pub ring: Ring<R>,
            $($(#[$packed_doc])* pub $packed: record::ranks::$packed_rank<R, D>,)*
            $($(#[$optional_doc])* pub $optional: record::ranks::$optional_rank<R, D>,)*
        }

        /// The packed members alone, each number being a `T`.
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct $pack<T, const D: usize> {
            $(pub $packed: record::ranks::$packed_rank<T, D>,)*
        }

        pub const $packed_list: &[Member] =
            &[$(Member { name: stringify!($packed), rank: Rank::$packed_rank, is_read: $packed_test }),*];
        pub const $optional_list: &[Member] =
            &[$(Member { name: stringify!($optional), rank: Rank::$optional_rank, is_read: $optional_test }),*];

        // Each record uses only some of these.
        #[allow(dead_code, unused_assignments)]
        impl<R: Real, const D: usize> $name<R, D> {
            /// With every member zero.
            #[inline(always)]
            pub fn blank(velocity: Vector<R, D>, ring: Ring<R>) -> Self {
                Self {
                    velocity,
                    ring,
                    $($packed: ranked!(zero $packed_rank, ring.radius),)*
                    $($optional: ranked!(zero $optional_rank, ring.radius),)*
                }
            }

            /// The particle itself, or its image across the axis.
            #[inline(always)]
            pub fn on(self, side: Side) -> Self {
                Self {
                    velocity: side.vector(self.velocity),
                    ring: self.ring,
                    $($packed: ranked!(image $packed_rank, side, self.$packed),)*
                    $($optional: ranked!(image $optional_rank, side, self.$optional),)*
                }
            }

            /// A compiler drops the reading of what goes unused.
            #[inline(always)]
            pub fn with_packed<T>(mut self, pack: &$pack<T, D>, read: impl Fn(&T) -> R) -> Self {
                $(let (from, to) = (ranked!(parts $packed_rank, pack.$packed), ranked!(parts_mut $packed_rank, self.$packed));
                for part in 0..to.len() {
                    to[part] = read(&from[part]);
                })*
                self
            }

            #[inline(always)]
            pub fn write_packed<T>(&self, constants: &Constants, pack: &mut $pack<T, D>, write: impl Fn(&mut T, R)) {
                $(if holds($packed_test, constants) {
                    let (from, to) = (ranked!(parts $packed_rank, self.$packed), ranked!(parts_mut $packed_rank, pack.$packed));
                    for part in 0..to.len() {
                        write(&mut to[part], from[part]);
                    }
                })*
            }

            /// `read` takes the number of a member, and of a part of it.
            #[inline(always)]
            pub fn with_optional(mut self, constants: &Constants, read: impl Fn(usize, usize) -> R) -> Self {
                let mut member = 0;
                $(if holds($optional_test, constants) {
                    let to = ranked!(parts_mut $optional_rank, self.$optional);
                    for part in 0..to.len() {
                        to[part] = read(member, part);
                    }
                }
                member += 1;)*
                self
            }

            #[inline(always)]
            pub fn write_optional(&self, constants: &Constants, mut write: impl FnMut(usize, usize, R)) {
                let mut member = 0;
                $(if holds($optional_test, constants) {
                    let from = ranked!(parts $optional_rank, self.$optional);
                    for part in 0..from.len() {
                        write(member, part, from[part]);
                    }
                }
                member += 1;)*
            }
        }
    };
}

/// It gives a closure in a declaration its type.
#[inline(always)]
pub fn holds(test: impl Fn(&Constants) -> bool, constants: &Constants) -> bool {
    test(constants)
}

pub(super) use {ranked, record};
