//! Splits and merges rings without reading the state. The device outlines those that `solver::regrading` could touch.
//! From the outlines the host learns which will change, and only those come whole and go back.

use super::Gpu;
use super::blueprint::least_room;
use super::burst::Burst;
use super::layout::VACANT;
use super::parcel::{Delivery, List, Order};
use super::stages::{FETCH_RINGS, FIND_MISFITS, PLACE_RINGS};
use crate::error::Result;
use crate::solver::Solver;
use crate::solver::regrading::{mend, schedule};
use crate::solver::state::clock::Clock;
use crate::solver::state::fields::{State, Stored};

const OUTLINE_WORDS: usize = 8;
/// A ring that goes back begins with its id and its home.
const HEAD: usize = 2;

/// A ring's home, and the fields that decide whether it changes.
fn outlined(
    &[x, y, carry_x, carry_y, id, home, ring_volume, labels]: &[u32; OUTLINE_WORDS],
) -> (u32, Stored) {
    let ring = Stored {
        id,
        position: [x, y, 0].map(u32::cast_signed),
        carry: [carry_x, carry_y, 0].map(f32::from_bits),
        ring_volume: f32::from_bits(ring_volume),
        opening: (labels & 0xffff) as f32,
        fluid: (labels >> 16) as f32,
        ..Stored::default()
    };
    (home, ring)
}

/// The place of each ring in `before` that is different in `after`, with what it has become.
fn changes(before: &State, after: &State) -> Vec<(usize, Stored)> {
    let vacant = Stored { position: [VACANT; 3], ..Stored::default() };
    let change = |index: usize| {
        let ring = after.index_of(before.id[index]).map_or(vacant, |place| after.get(place));
        (ring != before.get(index)).then_some((index, ring))
    };
    (0..before.len()).filter_map(change).collect()
}

impl Gpu {
    pub(super) fn regrade_in_place(&mut self, clock: &mut Clock) -> Result<()> {
        // With no room, the first pass only counts, so that no more is read than there is.
        let lists = vec![List { width: OUTLINE_WORDS, room: 0 }];
        let found =
            self.order(clock, Order { stage: &FIND_MISFITS, first_word: 0, lists, notes: Vec::new() })?;
        schedule(&self.model, f32::from_bits(found.first_word).into(), clock);
        let mut outlines: Vec<_> = found.lists[0].as_chunks().0.iter().map(outlined).collect();
        outlines.sort_unstable_by_key(|(_, ring)| ring.id);
        let rings = State::of(&self.model.constants, outlines.iter().map(|(_, ring)| *ring));
        let (mut before, mut next) = (State { bodies: self.bodies()?, ..rings }, *clock);
        let Some(foreseen) = mend(&self.model, &before, &mut next) else { return Ok(()) };

        let born = (next.traffic.admitted - clock.traffic.admitted) as usize;
        let count = self.count + foreseen.len() - before.len();
        if (self.used_homes + born).max(least_room(&self.model, count)) > self.layout().fluid {
            let state = self.state()?;
            return mend(&self.model, &state, clock).map_or(Ok(()), |state| self.replace(&state, clock));
        }
        let places: Vec<_> = changes(&before, &foreseen).into_iter().map(|(place, _)| place).collect();
        let whole = self.fetch(clock, places.iter().map(|place| outlines[*place].0).collect())?;
        for (index, place) in places.into_iter().enumerate() {
            before.set(place, &Stored { id: before.id[place], ..whole.get(index) });
        }
        let Some(after) = mend(&self.model, &before, clock) else { return Ok(()) };

        let changed = changes(&before, &after).into_iter().map(|(place, ring)| (outlines[place].0, ring));
        let newcomers = (after.len() - born..after.len()).map(|index| after.get(index));
        let (homes, rings): (Vec<_>, Vec<_>) =
            changed.chain((self.used_homes as u32..).zip(newcomers)).unzip();
        let words = self.records(&State::of(&self.model.constants, rings.into_iter()), &homes);
        (self.count, self.used_homes) = (count, self.used_homes + born);
        self.sort_anew(clock, |burst| burst.send(&PLACE_RINGS, homes.len(), homes.len(), &[&words]))
    }

    fn order(&mut self, clock: &Clock, order: Order) -> Result<Delivery> {
        let sorting = self.blueprint.plan.sorting;
        let mut burst = Burst::begin(self, clock, sorting, &[]);
        let readings = burst.place_order(&order)?;
        let delivery = burst.take_delivery(order, readings)?;
        burst.end(&mut clock.clone()).map(|_| delivery)
    }

    /// The rings at these homes, without their ids.
    fn fetch(&mut self, clock: &Clock, homes: Vec<u32>) -> Result<State> {
        let (width, room) = (self.state_words(true), homes.len());
        let order = Order {
            stage: &FETCH_RINGS,
            first_word: room as u32,
            lists: vec![List { width, room }],
            notes: homes,
        };
        let (delivery, mut start) = (self.order(clock, order)?, 0);
        let mut rings = State::fresh(&self.model.constants, vec![0; room]);
        for shape in self.layout().shapes.iter().map(|shape| shape.dense()) {
            shape.unpack(|index| &delivery.lists[0][index * width + start..], &mut rings);
            start += shape.stride;
        }
        Ok(rings)
    }

    fn records(&self, rings: &State, homes: &[u32]) -> Vec<u32> {
        let (width, mut start) = (HEAD + self.state_words(true), HEAD);
        let mut words = vec![0; rings.len() * width];
        for ((record, id), home) in words.chunks_mut(width).zip(&rings.id).zip(homes) {
            record[..HEAD].copy_from_slice(&[*id, *home]);
        }
        for shape in self.layout().shapes.iter().map(|shape| shape.dense()) {
            shape.pack(rings, &mut words, width, start);
            start += shape.stride;
        }
        words
    }
}
