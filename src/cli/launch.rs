//! Finds the other processes, if a launcher such as `mpirun` has started several.

use crate::crew::Crew;
use crate::crew::launcher::Launch;
use crate::error::{Error, Result};

const INDEPENDENT: &str = "For independent runs, give each process --alone and an --out of its own";

/// What a process is to do.
pub enum Role {
    Work(Crew),
    /// Another says why there is nothing to do.
    Leave,
}

#[cfg(feature = "mpi")]
pub fn role(launch: Launch) -> Result<Role> {
    let crew = Crew::join()?;
    if crew.is_alone() && launch.rank > 0 {
        return Ok(Role::Leave);
    } else if crew.is_alone() {
        return Err(Error::input(format!(
            "{} processes were started, but MPI finds only this one. Use the mpirun of the MPI that gpusph was built with, or give srun --mpi=pmix or --mpi=pmi2. {INDEPENDENT}",
            launch.size
        )));
    }
    Ok(Role::Work(crew))
}

#[cfg(not(feature = "mpi"))]
pub use without_mpi as role;

#[cfg(any(test, not(feature = "mpi")))]
pub fn without_mpi(launch: Launch) -> Result<Role> {
    let mend = format!(
        "this gpusph was built without MPI, so its {} processes cannot share a run. Build it with `cargo install --path . --locked --features mpi`, or start just one. {INDEPENDENT}",
        launch.size
    );
    match (launch.may_be_independent, launch.rank) {
        // A folder's lock stops all but the first that want it.
        (true, 0) => crate::run::Console::new(true, false).warn(&mend),
        (true, _) => {}
        (false, 0) => return Err(Error::input(mend)),
        (false, _) => return Ok(Role::Leave),
    }
    Ok(Role::Work(Crew::ALONE))
}

/// Fails unless all processes were given the same thing to do.
pub fn agree(crew: &Crew, task: &str) -> Result<()> {
    if crew.place_among(&format!("{} {task}", env!("CARGO_PKG_VERSION"))).1 == crew.size() {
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
        let role = |rank, may_be_independent| without_mpi(Launch { size: 3, rank, may_be_independent });
        assert!(role(0, false).is_err_and(|error| error.to_string().contains("--features mpi")));
        assert!(matches!(role(2, false), Ok(Role::Leave)));
        assert!(matches!(role(2, true), Ok(Role::Work(_))));
    }
}
