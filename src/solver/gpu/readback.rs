//! Brings the state to the host. The device copies it in its own time, and goes on stepping; any thread can then unpack it.

use super::Gpu;
use super::device::{Device, Reading, dropped};
use super::layout::Buffer;
use super::openings::Column;
use super::records::Shape;
use crate::error::Result;
use crate::solver::model::Model;
use crate::solver::state::fields::State;
use crate::solver::state::schema::order_by_id;
use bytemuck::cast_slice;
use std::ops::Range;
use std::sync::Arc;

/// A state on its way to the host.
pub struct Readback {
    /// The home of the particle in each slot, and the id of the one at each home.
    homes: Vec<Reading>,
    ids: Vec<Reading>,
    records: Vec<(Shape, Vec<Reading>)>,
    columns: Vec<Reading>,
    bodies: Vec<Reading>,
    model: Arc<Model>,
    device: Arc<Device>,
}

impl Gpu {
    pub(super) fn begin_readback(&self) -> Result<Readback> {
        let layout = self.layout();
        let records = |buffer, count| (buffer, 0..count * layout.stride(buffer));
        let index = |first: usize, count: usize| (Buffer::Index, first..first + count);
        let others = [
            index(layout.all_cells(), self.count),
            index(layout.first_id(), self.used_homes),
            records(Buffer::Columns, layout.columns),
            records(Buffer::Bodies, layout.free_states),
        ];
        let state = Buffer::STATE.map(|buffer| records(buffer, self.used_homes));
        let pieces = |(buffer, words): &(Buffer, Range<usize>)| self.pieces(*buffer, words.clone());
        let mut readings =
            self.device.begin_readings(others.iter().chain(&state).flat_map(pieces))?.into_iter();
        let mut take = |array| readings.by_ref().take(pieces(array).count()).collect();
        let [homes, ids, columns, bodies] = others.each_ref().map(&mut take);
        Ok(Readback {
            homes,
            ids,
            records: layout.shapes.iter().cloned().zip(state.each_ref().map(take)).collect(),
            columns,
            bodies,
            model: self.model.clone(),
            device: self.device.clone(),
        })
    }
}

impl Readback {
    pub fn finish(self) -> Result<State> {
        // It is named first so that it is dropped last.
        let Self { device, model, homes, ids, records, columns, bodies } = self;
        let words = |readings| device.finish_readings(readings, |pieces| pieces.concat());
        let (slots, ids) = (words(homes)?, words(ids)?);
        let (ids, homes) =
            order_by_id(slots.iter().filter_map(|home| Some((*ids.get(*home as usize)?, *home))));
        if ids.len() != slots.len() || !ids.is_sorted_by(|a, b| a < b) {
            return Err(dropped());
        }
        let mut state = State::fresh(&model.constants, ids);
        for (shape, readings) in records {
            device.finish_readings(readings, |pieces| {
                let record = |index: usize| {
                    let (word, length) = (homes[index] as usize * shape.stride, pieces[0].len());
                    if word < length { &pieces[0][word..] } else { &pieces[word / length][word % length..] }
                };
                shape.unpack(record, &mut state);
            })?;
        }
        state.feeds = cast_slice::<_, Column>(&words(columns)?).iter().map(|column| column.feed).collect();
        state.bodies = cast_slice(&words(bodies)?).into();
        Ok(state)
    }
}
