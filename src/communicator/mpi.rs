//! Messages over MPI.

use super::wire::{Wire, Words};
use crate::error::{Error, Result};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};
use std::collections::VecDeque;
use std::mem::ManuallyDrop;

/// MPI counts in an i32, so a longer message goes in parts. The tag of all but the last is `MORE`.
const LONGEST: usize = 1 << 28;
const MORE: i32 = 1;
/// The tag of an empty message that only shows that its sender lives.
const PULSE: i32 = 2;

/// Words that MPI is reading or writing. They are leaked if the process ends first.
struct Transfer {
    request: ManuallyDrop<Request<'static, [u32]>>,
    words: *mut [u32],
}

impl Transfer {
    fn begin(words: Words, start: impl FnOnce(&'static mut [u32]) -> Request<'static, [u32]>) -> Self {
        let words = Box::into_raw(words.into_boxed_slice());
        // SAFETY: the words were just leaked, and `finish` touches them only once MPI is done with them.
        Self { request: ManuallyDrop::new(start(unsafe { &mut *words })), words }
    }

    fn finish(self) -> Result<Words, Self> {
        match ManuallyDrop::into_inner(self.request).test() {
            // SAFETY: the pointer is from `Box::into_raw`, and the request that borrowed it is complete and gone.
            Ok(_) => Ok(unsafe { Box::from_raw(self.words) }.into_vec()),
            Err(request) => Err(Self { request: ManuallyDrop::new(request), words: self.words }),
        }
    }
}

pub struct Mpi {
    /// Dropping it finalises MPI, which would hang unless all the others do so too.
    universe: Option<ManuallyDrop<Universe>>,
    world: SimpleCommunicator,
    sending: Vec<Transfer>,
    /// In the order that they began, each with its sender and its tag.
    receiving: VecDeque<(usize, i32, Transfer)>,
    /// For each sender, the parts of a long message that have come.
    begun: Vec<Words>,
    has_pulse: bool,
}

// SAFETY: MPI was started for calls from any thread, one at a time, which `&mut self` ensures.
unsafe impl Send for Mpi {}

impl Mpi {
    /// Returns this process's rank and the number of processes too.
    pub fn start() -> Result<(Self, usize, usize)> {
        let started = mpi::initialize_with_threading(Threading::Serialized);
        let (universe, _) = started.filter(|(_, given)| *given >= Threading::Serialized).ok_or_else(|| {
            Error::failed("this MPI lacks MPI_THREAD_SERIALIZED; build gpusph with one that has it, such as Open MPI or MPICH")
        })?;
        let world = universe.world();
        let (rank, size) = (world.rank() as usize, world.size() as usize);
        let (universe, begun) = (Some(ManuallyDrop::new(universe)), vec![Words::new(); size]);
        Ok((
            Self {
                universe,
                world,
                sending: Vec::new(),
                receiving: VecDeque::new(),
                begun,
                has_pulse: false,
            },
            rank,
            size,
        ))
    }

    fn send_part(&mut self, to: usize, words: Words, tag: i32) {
        let process = self.world.process_at_rank(to as i32);
        self.sending
            .push(Transfer::begin(words, |words| process.immediate_send_with_tag(StaticScope, &*words, tag)));
    }
}

impl Wire for Mpi {
    fn send(&mut self, to: usize, mut words: Words) {
        while words.len() > LONGEST {
            self.send_part(to, words.drain(..LONGEST).collect(), MORE);
        }
        self.send_part(to, words, 0);
    }

    fn poll(&mut self) -> Option<(usize, Words)> {
        self.sending = self.sending.drain(..).filter_map(|transfer| transfer.finish().err()).collect();
        while let Some((message, status)) = self.world.any_process().immediate_matched_probe() {
            if status.tag() == PULSE {
                message.matched_receive_into::<[u32]>(&mut []);
                self.has_pulse = true;
                continue;
            }
            let room = vec![0; status.count(u32::equivalent_datatype()) as usize];
            let transfer =
                Transfer::begin(room, |room| message.immediate_matched_receive_into(StaticScope, room));
            self.receiving.push_back((status.source_rank() as usize, status.tag(), transfer));
        }
        let (from, tag, transfer) = self.receiving.pop_front()?;
        match transfer.finish() {
            Ok(words) if self.begun[from].is_empty() && tag != MORE => Some((from, words)),
            Ok(words) => {
                self.begun[from].extend(words);
                (tag != MORE).then(|| (from, std::mem::take(&mut self.begun[from])))
            }
            Err(transfer) => {
                self.receiving.push_front((from, tag, transfer));
                None
            }
        }
    }

    fn is_idle(&self) -> bool {
        self.sending.is_empty()
    }

    fn pulse(&mut self, to: usize) -> bool {
        self.send_part(to, Words::new(), PULSE);
        std::mem::take(&mut self.has_pulse)
    }

    fn abort(&self) {
        self.world.abort(1)
    }

    fn close(&mut self) {
        drop(self.universe.take().map(ManuallyDrop::into_inner));
    }
}
