//! What a run on several processes has cost in balance, messages and memory.

use crate::communicator::{Communicator, Sent, launcher};
use crate::solver::space::subdomain::Load;
use serde::{Deserialize, Serialize};

/// It covers the time since the run began or was resumed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Sharing {
    pub processes: usize,
    /// The times that space has been divided.
    pub divisions: u32,
    /// The most fluid that a process has worked on, over the mean at that time.
    pub fullest_over_mean: f64,
    /// What the busiest process sent in a step, on average. Output and dividing are left out.
    pub messages_per_step: f64,
    pub bytes_per_step: f64,
    /// For each process, on the host. They are zero where the system does not say.
    pub peak_bytes: Vec<u64>,
}

#[derive(Default)]
pub struct Meter {
    pub redivisions: u32,
    fullest_over_mean: f64,
    steps: u64,
    sent: Sent,
}

impl Meter {
    /// Takes what had been sent before some steps, and after them.
    pub fn note(&mut self, steps: u64, [before, after]: [Sent; 2], load: Load) {
        self.steps += steps;
        self.sent.messages += after.messages - before.messages;
        self.sent.bytes += after.bytes - before.bytes;
        self.fullest_over_mean = self.fullest_over_mean.max(load.fullest / load.mean.max(1.0));
    }

    /// `None` for a process that is alone.
    pub fn read(&self, comm: &Communicator) -> Option<Sharing> {
        (!comm.is_alone()).then(|| {
            let kibibytes: u64 = launcher::status("VmHWM").trim_end_matches(" kB").parse().unwrap_or(0);
            let each = |total: u64| comm.greatest(total as f64 / self.steps.max(1) as f64);
            Sharing {
                processes: comm.size(),
                divisions: 1 + self.redivisions,
                fullest_over_mean: self.fullest_over_mean,
                messages_per_step: each(self.sent.messages),
                bytes_per_step: each(self.sent.bytes),
                peak_bytes: comm.gather(1024 * kibibytes),
            }
        })
    }
}
