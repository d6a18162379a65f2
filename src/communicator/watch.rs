//! Notices a process that has died without a word. `mpirun` would end the others, but `srun` may leave them waiting,
//! and no launcher notices a machine that has frozen.

use super::{Communicator, launcher};
use std::io::Write;
use std::time::Duration;

const BEAT: Duration = Duration::from_secs(1);
/// Beats are counted, and not timed, so that a whole job may be suspended.
const PATIENCE: u32 = 30;

/// Sends pulses to the next process, and listens for those of the one before, until this one parts.
pub fn keep(comm: &Communicator) {
    let (next, before) = ((comm.rank() + 1) % comm.size(), (comm.rank() + comm.size() - 1) % comm.size());
    let mut silence = 0;
    while let Some(mut mail) = comm.mail().filter(|mail| !mail.has_parted) {
        mail.sort();
        silence = if mail.wire.pulse(next) || mail.has_left(before) { 0 } else { silence + 1 };
        if silence > PATIENCE {
            let _ = writeln!(
                std::io::stderr(),
                "error: process {before} has not answered for {PATIENCE} s, so process {}, on {}, is ending the run. Check its machine, and go on from the last checkpoint with --resume.",
                comm.rank(),
                launcher::host()
            );
            mail.wire.abort();
        }
        drop(mail);
        std::thread::sleep(BEAT);
    }
}
