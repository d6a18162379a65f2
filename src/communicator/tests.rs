//! A communicator of threads.

use super::Communicator;
use super::launcher::Launch;
use super::wire::{Wire, Words};
use crate::error::{Error, Result};
use std::sync::mpsc::{Receiver, Sender, channel};

struct Channels {
    rank: usize,
    to: Vec<Sender<(usize, Words)>>,
    from: Receiver<(usize, Words)>,
}

impl Wire for Channels {
    fn send(&mut self, to: usize, words: Words) {
        self.to[to].send((self.rank, words)).unwrap();
    }

    fn poll(&mut self) -> Option<(usize, Words)> {
        self.from.try_recv().ok()
    }

    fn is_idle(&self) -> bool {
        true
    }

    fn close(&mut self) {}
}

/// What each of so many threads makes of the work.
pub fn on_threads<T: Send>(size: usize, work: impl Fn(&Communicator) -> Result<T> + Sync) -> Vec<Result<T>> {
    let (to, from): (Vec<_>, Vec<_>) = (0..size).map(|_| channel()).unzip();
    let comm = |(rank, from)| Communicator::on(Box::new(Channels { rank, to: to.clone(), from }), rank, size);
    let (comms, work) = (from.into_iter().enumerate().map(comm).collect::<Vec<_>>(), &work);
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            comms.iter().map(|comm| scope.spawn(move || comm.together(|| work(comm)))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn all_get_everyones_items_in_order_of_rank() {
    for size in 1..=7 {
        let expected: Vec<usize> = (0..size).flat_map(|rank| vec![rank; rank]).collect();
        for found in on_threads(size, |comm| Ok(comm.joined(vec![comm.rank(); comm.rank()]))) {
            assert_eq!(found.unwrap(), expected);
        }
    }
}

#[test]
fn one_failure_reaches_all_whoever_they_wait_for() {
    let outcomes = on_threads(5, |comm| match comm.rank() {
        4 => Err(Error::failed("the disk is full")),
        rank => Ok(comm.collect(rank + 1)),
    });
    let messages: Vec<_> = outcomes.into_iter().map(|outcome| outcome.unwrap_err().to_string()).collect();
    assert!(messages[0].starts_with("in process 4, on ") && messages[0].ends_with(": the disk is full"));
    assert!(messages[1..4].iter().all(|message| *message == messages[0]));
}

#[test]
fn launchers_are_told_from_a_batch_script() {
    let launch = |variables: &[(&str, &str)]| {
        Launch::found(|name| variables.iter().find(|known| known.0 == name).map(|known| known.1.into()))
    };
    let slurm = [("SLURM_STEP_NUM_TASKS", "2"), ("SLURM_PROCID", "1")];
    assert_eq!(launch(&slurm), Some(Launch { size: Some(2), rank: 1, may_be_independent: true }));
    let mpirun = [&slurm[..], &[("PMI_SIZE", "8"), ("PMI_RANK", "5")]].concat();
    assert_eq!(launch(&mpirun), Some(Launch { size: Some(8), rank: 5, may_be_independent: false }));
    assert_eq!(launch(&[("SLURM_NTASKS", "8"), ("SLURM_PROCID", "0")]), None);
    assert_eq!(launch(&[("OMPI_COMM_WORLD_SIZE", "1"), ("OMPI_COMM_WORLD_RANK", "0")]), None);
}
