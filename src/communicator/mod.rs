//! The processes that share a run, and the messages between them.
//!
//! All of them make the same calls in the same order, so messages need no names: those from one process to
//! another arrive in order. A communicator of one sends nothing.
//!
//! A process that fails leaves its error as its last message to each of the others. One that waits for it then
//! unwinds to the nearest `attempt`, and passes the error on. So no call here returns a `Result`.

mod collective;
pub mod launcher;
#[cfg(feature = "mpi")]
mod mpi;
#[cfg(test)]
pub mod tests;
#[cfg(feature = "mpi")]
mod watch;
mod wire;

use crate::error::{Error, ErrorKind, Result};
pub use collective::Message;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
pub use wire::Words;
use wire::{Wire, decode, encode};

/// A wait spins for this long, and then naps, so that processes which share a core can all get on.
const SPIN: Duration = Duration::from_millis(2);
const NAP: Duration = Duration::from_micros(60);
/// How long a process that has finished waits for the others to.
const PARTING: Duration = Duration::from_secs(120);

/// The last word of each message.
const DATA: u32 = 0;
const ALARM: u32 = 1;
const FAREWELL: u32 = 2;

#[derive(Clone, Default)]
pub struct Communicator(Option<Arc<Member>>);

struct Member {
    rank: usize,
    size: usize,
    mail: Mutex<Mail>,
}

struct Mail {
    wire: Box<dyn Wire>,
    /// For each sender.
    arrived: Vec<VecDeque<Words>>,
    failure: Option<Error>,
    sent: Sent,
    has_parted: bool,
}

/// What a process has sent.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Sent {
    pub messages: u64,
    pub bytes: u64,
}

/// Unwinds to `attempt`.
struct Abandoned(Error);

impl std::fmt::Debug for Communicator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "process {} of {}", self.rank(), self.size())
    }
}

impl Mail {
    fn send(&mut self, to: usize, mut words: Words, kind: u32) {
        words.push(kind);
        self.sent =
            Sent { messages: self.sent.messages + 1, bytes: self.sent.bytes + 4 * words.len() as u64 };
        self.wire.send(to, words);
    }

    fn sort(&mut self) {
        while let Some((from, words)) = self.wire.poll() {
            self.arrived[from].push_back(words);
        }
    }

    fn has_left(&self, other: usize) -> bool {
        self.arrived[other].back().is_some_and(|words| *words == [FAREWELL])
    }
}

fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        match look() {
            Some(found) => return found,
            None if started.elapsed() < SPIN => std::thread::yield_now(),
            None => std::thread::sleep(NAP),
        }
    }
}

fn abandon(error: Error) -> ! {
    resume_unwind(Box::new(Abandoned(error)))
}

impl Communicator {
    pub const ALONE: Self = Self(None);

    /// The processes that the launcher started.
    #[cfg(feature = "mpi")]
    pub fn join() -> Result<Self> {
        let (wire, rank, size) = mpi::Mpi::start()?;
        let comm = Self::on(Box::new(wire), rank, size);
        let watched = comm.clone();
        let watch = std::thread::Builder::new().spawn(move || watch::keep(&watched));
        watch.map(|_| comm).map_err(|cause| {
            Error::failed(format!("cannot start a thread: {cause}. Raise this process's limits"))
        })
    }

    #[cfg(any(test, feature = "mpi"))]
    fn on(mut wire: Box<dyn Wire>, rank: usize, size: usize) -> Self {
        if size == 1 {
            wire.close();
            return Self::ALONE;
        }
        let mail = Mail {
            wire,
            arrived: vec![VecDeque::new(); size],
            failure: None,
            sent: Sent::default(),
            has_parted: false,
        };
        Self(Some(Member { rank, size, mail: mail.into() }.into()))
    }

    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |member| member.rank)
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |member| member.size)
    }

    pub fn is_alone(&self) -> bool {
        self.0.is_none()
    }

    /// The first process speaks for all, and writes the files that there is one of.
    pub fn leads(&self) -> bool {
        self.rank() == 0
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(|other| *other != self.rank())
    }

    fn mail(&self) -> Option<MutexGuard<'_, Mail>> {
        self.0.as_ref().map(|member| member.mail.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn working_mail(&self) -> MutexGuard<'_, Mail> {
        let Some(mail) = self.mail() else { unreachable!("a process that is alone has no one to write to") };
        let Some(failure) = mail.failure.clone() else { return mail };
        drop(mail);
        abandon(failure)
    }

    pub fn sent(&self) -> Sent {
        self.mail().map_or(Sent::default(), |mail| mail.sent)
    }

    /// Returns at once.
    pub fn post(&self, to: usize, words: Words) {
        self.working_mail().send(to, words, DATA);
    }

    /// Waits for the next message from a process. It sees this one's own off too, or their receivers would wait for its next call.
    pub fn collect(&self, from: usize) -> Words {
        let mut words = wait_for(|| {
            let mut mail = self.working_mail();
            mail.sort();
            if !mail.wire.is_idle() {
                return None;
            }
            // A farewell stays, for `part` to find.
            let arrived = &mut mail.arrived[from];
            arrived.pop_front().inspect(|words| arrived.extend((*words == [FAREWELL]).then(|| words.clone())))
        });
        match words.pop() {
            Some(DATA) => words,
            Some(ALARM) => {
                let (kind, message): (usize, String) = decode(&words);
                abandon(Error::new(ErrorKind::ALL[kind], message))
            }
            _ => abandon(Error::failed(format!("process {from} ended before the others"))),
        }
    }

    /// Moves messages along, which MPI does only when it is called. Any thread may do this between jobs.
    pub fn progress(&self) {
        if let Some(mut mail) = self.0.as_ref().and_then(|member| member.mail.try_lock().ok()) {
            mail.sort();
        }
    }

    /// Tells the others of an error that they may not have met. This process sends nothing after it.
    pub fn fail(&self, error: &Error) {
        let is_own = error.kind() == ErrorKind::Failed && !self.leads();
        let place = if is_own {
            format!("in process {}, on {}: ", self.rank(), launcher::host())
        } else {
            String::new()
        };
        self.pass_on(&Error::new(error.kind(), format!("{place}{error}")));
    }

    fn pass_on(&self, error: &Error) {
        if let Some(mut mail) = self.mail().filter(|mail| mail.failure.is_none()) {
            mail.failure = Some(error.clone());
            let words = encode(&(error.kind() as usize, error.to_string()));
            self.others().for_each(|other| mail.send(other, words.clone(), ALARM));
        }
    }

    /// Gives the error of any process whose failure cuts the work short.
    pub fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| match cause.downcast::<Abandoned>() {
            Ok(abandoned) => {
                self.pass_on(&abandoned.0);
                Err(abandoned.0)
            }
            Err(panic) => {
                self.fail(&Error::failed("gpusph hit a fault of its own"));
                resume_unwind(panic)
            }
        })
    }

    /// Does the work, which fails on every process if it does on any.
    pub fn together<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.attempt(|| work().inspect(|_| self.meet()).inspect_err(|error| self.fail(error)))
    }

    /// Waits until all have come this far, whatever went wrong, and closes the wire.
    pub fn part(&self) {
        let (Some(mut mail), started) = (self.mail(), Instant::now()) else { return };
        self.others().for_each(|other| mail.send(other, Words::new(), FAREWELL));
        mail.has_parted = true;
        let are_gone = wait_for(|| {
            mail.sort();
            let are_gone = mail.wire.is_idle() && self.others().all(|other| mail.has_left(other));
            (are_gone || started.elapsed() > PARTING).then_some(are_gone)
        });
        // Otherwise the launcher ends those that are stuck, once this process is gone.
        if are_gone {
            mail.wire.close();
        }
    }
}
