//! Divides the fluid's arrays among the tasks.

use super::lanes::Column;
use super::store::Places;
use super::task::Task;
use crate::solver::host::step::Extremes;
use rayon::prelude::*;

/// Each task's packs.
pub fn shares<T: Send>(packs: &mut [T]) -> rayon::slice::ChunksMut<'_, T> {
    packs.par_chunks_mut(Task::PACKS)
}

/// The same for packs of `width` columns, or nothing for each task if there are no columns.
pub fn optional_shares(columns: &mut [Column], width: usize, tasks: usize) -> Vec<&mut [Column]> {
    let mut shares: Vec<_> = columns.chunks_mut(Task::PACKS * width.max(1)).collect();
    shares.resize_with(tasks, Default::default);
    shares
}

pub fn memory_shares<'a>(places: &Places, columns: &'a mut [Column]) -> rayon::slice::ChunksMut<'a, Column> {
    columns.par_chunks_mut(Task::PACKS * places.width)
}

/// Runs a stage. Short jobs keep every thread busy to the end of it.
pub fn extremes_of<T: IntoParallelIterator<Iter: IndexedParallelIterator>>(
    tasks: T,
    work: impl Fn(T::Item) -> Extremes + Send + Sync,
) -> Extremes {
    tasks.into_par_iter().with_max_len(1).map(work).reduce(Extremes::default, Extremes::merged)
}
