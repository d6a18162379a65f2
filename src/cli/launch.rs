//! Finds the other processes, if a launcher such as `mpirun` has started several.

use crate::communicator::Communicator;
use crate::communicator::launcher::Launch;
use crate::error::{Error, Result};

const INDEPENDENT: &str = "For independent runs, give each process --alone and an --out of its own";

/// What a process is to do.
pub enum Role {
    Work(Communicator),
    /// Another says why there is nothing to do.
    Leave,
}

#[cfg(feature = "mpi")]
pub fn role(launch: Launch) -> Result<Role> {
    let comm = Communicator::join()?;
    if !comm.is_alone() {
        return Ok(Role::Work(comm));
    }
    let mend = format!(
        "{} processes were started, but MPI finds only this one. Use the mpirun of the MPI that gpusph was built with, or give srun --mpi=pmix or --mpi=pmi2. {INDEPENDENT}",
        count(launch)
    );
    cut_off(launch, mend)
}

fn count(launch: Launch) -> String {
    launch.size.map_or("several".into(), |size| size.to_string())
}

/// For a process that cannot reach the others. The first that knows that there are any says so.
fn cut_off(launch: Launch, mend: String) -> Result<Role> {
    match (launch.size, launch.rank) {
        (None, 0) => Ok(Role::Work(Communicator::ALONE)),
        (None, 1) | (Some(_), 0) => Err(Error::input(mend)),
        _ => Ok(Role::Leave),
    }
}

#[cfg(not(feature = "mpi"))]
pub use without_mpi as role;

#[cfg(any(test, not(feature = "mpi")))]
pub fn without_mpi(launch: Launch) -> Result<Role> {
    let mend = format!(
        "this gpusph was built without MPI, so its {} processes cannot share a run. Build it with `cargo install --path . --locked --features mpi`, or start just one. {INDEPENDENT}",
        count(launch)
    );
    match (launch.may_be_independent, launch.rank) {
        // A folder's lock stops all but the first that want it.
        (true, 0) => crate::run::Console::new(true, false).warn(&mend),
        (true, _) => {}
        (false, _) => return cut_off(launch, mend),
    }
    Ok(Role::Work(Communicator::ALONE))
}

/// Fails unless all processes were given the same thing to do.
pub fn agree(comm: &Communicator, task: &str) -> Result<()> {
    if comm.place_among(&format!("{} {task}", env!("CARGO_PKG_VERSION"))).1 == comm.size() {
        return Ok(());
    }
    Err(Error::input(format!(
        "the processes differ in their scene, their options or their version of gpusph. Start them all alike. {INDEPENDENT}"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_build_without_mpi_does_not_repeat_a_run_under_mpirun() {
        let role = |rank, may_be_independent| without_mpi(Launch { size: Some(3), rank, may_be_independent });
        assert!(role(0, false).is_err_and(|error| error.to_string().contains("--features mpi")));
        assert!(matches!(role(2, false), Ok(Role::Leave)));
        assert!(matches!(role(2, true), Ok(Role::Work(_))));
    }

    #[test]
    fn a_launcher_that_gives_only_a_rank_does_not_repeat_a_run_either() {
        let found = |name: &str, rank: u32| Launch::found(|asked| (asked == name).then(|| rank.to_string()));
        for name in ["PALS_RANKID", "PMIX_RANK"] {
            let role = |rank| without_mpi(found(name, rank).unwrap());
            assert!(matches!(role(0), Ok(Role::Work(_))) && matches!(role(2), Ok(Role::Leave)));
            assert!(role(1).is_err_and(|error| error.to_string().contains("several processes cannot share")));
        }
        assert_eq!(found("RANK", 1), None);
    }
}
