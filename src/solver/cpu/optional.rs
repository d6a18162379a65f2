//! Columns for the optional members of a record that neighbours read; see `physics::terms::record`.

use super::block::Reader;
use super::lanes::{Column, Lanes};
use crate::physics::constants::Constants;
use crate::physics::terms::Stressed;
use crate::physics::terms::record::Member;
use fearless_simd::Simd;

/// The most optional members that a record may have.
const MOST_MEMBERS: usize = 12;

/// Where each member that a scene reads begins, among the `width` columns of one pack.
#[derive(Clone, Copy, Default)]
pub struct Offsets {
    first: [usize; MOST_MEMBERS],
    pub width: usize,
}

impl Offsets {
    /// The members lie side by side.
    pub fn new(members: &[Member], constants: &Constants, dimensions: usize) -> Self {
        let mut offsets = Self::default();
        for (number, member) in members.iter().enumerate().filter(|(_, member)| (member.is_read)(constants)) {
            offsets.first[number] = offsets.width;
            offsets.width += member.parts(dimensions);
        }
        offsets
    }

    /// The members lie among other columns, each where `place` says.
    pub fn among(members: &[Member], width: usize, place: impl Fn(&Member) -> usize) -> Self {
        Self { first: std::array::from_fn(|number| members.get(number).map_or(0, &place)), width }
    }

    /// The index of a column, among those of all the packs.
    #[inline(always)]
    pub fn at(&self, pack: usize, member: usize, part: usize) -> usize {
        pack * self.width + self.first[member] + part
    }
}

/// The optional members of `Stressed`, for every pack.
#[derive(Clone, Copy)]
pub struct StressExtras<'a> {
    pub columns: &'a [Column],
    pub offsets: Offsets,
}

impl StressExtras<'_> {
    /// Adds them to a record from the pack of this number.
    #[inline(always)]
    pub fn complete<S: Simd, const D: usize>(
        &self,
        constants: &Constants,
        stressed: Stressed<Lanes<S>, D>,
        pack: usize,
        from: impl Reader<S>,
    ) -> Stressed<Lanes<S>, D> {
        stressed.with_optional(
            constants,
            #[inline(always)]
            |member, part| from.read(&self.columns[self.offsets.at(pack, member, part)]),
        )
    }
}
