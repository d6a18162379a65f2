//! Loops that every thread shares: those of set-up and output, and the short ones of a step.
//!
//! Rayon compiles its scheduler afresh for each iterator, and twice for one that is collected. These loops share one copy,
//! which shortens the build. They call through a pointer once for each batch, and keep the order of their results.

use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// Enough batches for each thread that none waits long for the last.
const BATCHES_PER_THREAD: usize = 32;

#[inline(never)]
fn repeat(times: usize, work: &(dyn Fn() + Sync)) {
    (0..times).into_par_iter().with_max_len(1).for_each(|_| work());
}

/// Does each job, in any order. A job should be long enough to be worth a lock.
pub fn each<J>(jobs: impl ExactSizeIterator<Item = J> + Send, work: impl Fn(J) + Sync) {
    let (count, queue) = (jobs.len(), Mutex::new(jobs));
    repeat(count, &|| {
        let next = queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        if let Some(job) = next {
            work(job);
        }
    });
}

/// Changes each value, given its index. `grain` is the fewest that are worth handing to another thread.
pub fn update<T: Send>(values: &mut [T], grain: usize, change: impl Fn(usize, &mut T) + Sync) {
    let batch = grain.max(values.len() / (BATCHES_PER_THREAD * rayon::current_num_threads()));
    each(values.chunks_mut(batch).enumerate(), |(number, values)| {
        for (offset, value) in values.iter_mut().enumerate() {
            change(number * batch + offset, value);
        }
    });
}

/// The value for each index below `count`.
pub fn tabulate<T: Send>(count: usize, grain: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = Vec::with_capacity(count);
    update(&mut values.spare_capacity_mut()[..count], grain, |index, place| {
        place.write(value(index));
    });
    // SAFETY: `update` has written each of the first `count` places, or else it has panicked.
    unsafe { values.set_len(count) };
    values
}

/// What `work` makes of each item.
pub fn map<'a, T: Sync, U: Send>(items: &'a [T], grain: usize, work: impl Fn(&'a T) -> U + Sync) -> Vec<U> {
    tabulate(items.len(), grain, |index| work(&items[index]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_index_is_visited_once_and_results_keep_their_order() {
        for (count, grain) in [(0, 1), (1, 1), (7, 8), (1000, 1), (100_003, 64)] {
            let mut names = tabulate(count, grain, |index| index.to_string());
            update(&mut names, grain, |index, name| name.push_str(&format!(" {index}")));
            assert_eq!(names, Vec::from_iter((0..count).map(|index| format!("{index} {index}"))));
        }
    }
}
