//! Threads that stay awake from one stage to the next.
//!
//! A stage of a small run lasts a millisecond or less, and waking a core can take as long, above
//! all in a virtual machine. So threads with nothing to do keep looking for work until a burst ends.

use crate::error::{Error, Result};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub struct Workers(rayon::ThreadPool);

/// Releases the other threads, even if the work panics.
struct Dismissal<'a>(&'a AtomicBool);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Zero threads stand for one for each core.
pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
        Error::failed(format!("cannot start threads: {cause}. Ask for fewer with --threads"))
    })
}

impl Workers {
    pub fn new(threads: usize) -> Result<Self> {
        thread_pool(threads).map(Self)
    }

    /// Runs `work`, whose parallel iterators the whole workers serves.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (present, done) = (&AtomicUsize::new(1), &AtomicBool::new(false));
        self.0.scope(|scope| {
            let (leader, _dismissal) = (rayon::current_thread_index(), Dismissal(done));
            scope.spawn_broadcast(move |_, thread| {
                if Some(thread.index()) == leader {
                    return;
                }
                present.fetch_add(1, Ordering::Relaxed);
                while !done.load(Ordering::Relaxed) {
                    if rayon::yield_now() != Some(rayon::Yield::Executed) {
                        // Any other thread that wants this core gets it.
                        std::thread::yield_now();
                    }
                }
            });
            // A thread that began its watch in the middle of a job would never finish that job.
            while present.load(Ordering::Relaxed) < self.0.current_num_threads() {
                std::thread::yield_now();
            }
            work()
        })
    }
}
