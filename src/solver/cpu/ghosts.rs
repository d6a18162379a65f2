//! Packs what other processes need of this one's particles, and takes in what they send; see `solver::space::subdomain`.

use super::grid::Cells;
use super::lanes::{Column, PACK};
use super::pack::{MotionPack, lane_of, locate};
use super::store::{MemoryPack, Packs, Places};
use super::task::Task;
use crate::communicator::Words;
use crate::parallel;
use crate::solver::model::Model;
use crate::solver::space::Space;
use crate::solver::space::subdomain::Share;
use rayon::prelude::*;

/// A record begins with the particle's id and its position.
const HEAD: usize = 4;

/// Packs of one kind, as their columns, and how many columns each has.
pub type Table<'a> = (&'a mut [Column], usize);

pub fn table<T: bytemuck::Pod>(packs: &mut [T]) -> Table<'_> {
    (bytemuck::cast_slice_mut(packs), size_of::<T>() / size_of::<Column>())
}

fn record_width(tables: &[Table]) -> usize {
    HEAD + tables.iter().map(|(_, width)| width).sum::<usize>()
}

/// What a step's messages are made from.
#[derive(Default)]
pub struct Border {
    /// For each peer, the slot and the head of each particle that it wants.
    wanted: Vec<Vec<(u32, [u32; HEAD])>>,
    /// What came at the end of the last step.
    pub arrived: Vec<Words>,
    pub ghosts: usize,
}

impl Border {
    /// Follows the sort. Tells each task which of its particles are ghosts, and which of its packs peers wait for.
    pub fn survey<const D: usize>(
        &mut self,
        space: &Space,
        share: &Share,
        places: &Places,
        fluid: &Packs<D>,
        count: usize,
        tasks: &mut [Task],
    ) {
        let survey = |task: &mut Task| {
            let (mut edge, mut ghosts) = (Vec::new(), 0);
            task.edge = 0;
            for (index, pack) in fluid.motion[task.first..].iter().take(Task::PACKS).enumerate() {
                let (number, mut outer) = (task.first + index, 0u16);
                let memory = &fluid.memory[number * places.width..];
                task.ghosts[index] = 0;
                for lane in 0..PACK {
                    task.ghosts[index] |= u16::from(memory[places.of.ghost].0[lane] != 0.0) << lane;
                    outer |= u16::from(!share.inner.holds(lane_of(&pack.position, lane))) << lane;
                }
                let real = u16::MAX >> PACK.saturating_sub(count - number * PACK);
                ghosts += (task.ghosts[index] & real).count_ones() as usize;
                outer &= !task.ghosts[index] & real;
                task.edge |= u32::from(outer != 0) << index;
                for lane in (0..PACK).filter(|lane| outer >> lane & 1 == 1) {
                    let position: [i32; 3] = lane_of(&pack.position, lane);
                    edge.push(((number * PACK + lane) as u32, memory.id(lane), position));
                }
            }
            (edge, ghosts)
        };
        let mut found = vec![Default::default(); tasks.len()];
        parallel::each(tasks.iter_mut().zip(&mut found), |(task, found)| *found = survey(task));
        self.ghosts = found.iter().map(|(_, ghosts)| ghosts).sum();
        let wanted = |peer: &usize| {
            let all = found.iter().flat_map(|(edge, _)| edge);
            let own = all.filter(|(.., position)| share.is_wanted(space, *peer, *position));
            own.map(|&(slot, id, [x, y, z])| (slot, [id, x as u32, y as u32, z as u32])).collect()
        };
        self.wanted = parallel::map(&share.peers, 1, wanted);
    }

    /// Sends each peer these columns of the particles that it wants.
    pub fn post(&self, model: &Model, share: &Share, tables: &[Table]) {
        let width = record_width(tables);
        for (peer, wanted) in share.peers.iter().zip(&self.wanted) {
            // With room for the word that the communicator adds.
            let mut words = Words::with_capacity(wanted.len() * width + 1);
            words.resize(wanted.len() * width, 0);
            (words.par_chunks_mut(width), wanted).into_par_iter().with_min_len(1024).for_each(
                |(record, (slot, head))| {
                    let (pack, lane) = (*slot as usize / PACK, *slot as usize % PACK);
                    record[..HEAD].copy_from_slice(head);
                    let mut first = HEAD;
                    for (columns, width) in tables {
                        let words = record[first..][..*width].iter_mut();
                        words
                            .zip(&columns[pack * width..])
                            .for_each(|(word, column)| *word = column.0[lane].to_bits());
                        first += width;
                    }
                },
            );
            model.comm.post(*peer, words);
        }
    }
}

/// The slot, if any, of the particle that each record is of.
pub fn find<'a, const D: usize>(
    space: &Space,
    cells: &Cells,
    places: &Places,
    fluid: &Packs<D>,
    messages: &'a [Words],
    width: usize,
) -> Vec<(&'a [u32], Option<usize>)> {
    let find = |record: &'a [u32]| {
        let cell = space.cell([1, 2, 3].map(|word| record[word] as i32)) as usize;
        (&record[HEAD..], cells.slots(&(cell..cell + 1)).find(|slot| fluid.id(places, *slot) == record[0]))
    };
    let records = Vec::from_iter(messages.iter().flat_map(|words| words.chunks(HEAD + width)));
    parallel::map(&records, 1024, |record| find(record))
}

pub fn write(tables: &mut [Table], slot: usize, mut record: &[u32]) {
    for (columns, width) in tables {
        let own = columns[slot / PACK * *width..][..*width].iter_mut();
        own.zip(record).for_each(|(column, word)| column.0[slot % PACK] = f32::from_bits(*word));
        record = &record[*width..];
    }
}

/// The cell of the particle in a slot.
pub fn cell_at<const D: usize>(space: &Space, motion: &[MotionPack<D>], slot: usize) -> u32 {
    let (pack, lane) = locate(motion, slot);
    space.cell(lane_of(&pack.position, lane))
}
