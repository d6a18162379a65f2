//! What the surroundings say of how this process was started, and where.

/// For each launcher, the variables that hold the number of processes and this one's rank.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// The variables that hold a rank, for launchers that give no count: Cray's PALS, and others that speak PMIx.
const RANKS_ALONE: [&str; 2] = ["PALS_RANKID", "PMIX_RANK"];
/// The variables that hold a process's place among the ones on its machine.
const LOCAL_RANKS: [&str; 4] =
    ["OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "PALS_LOCAL_RANKID", "SLURM_LOCALID"];

/// One of several processes that were started together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    /// If the launcher does not say, this may be the only one.
    pub size: Option<usize>,
    pub rank: usize,
    /// By `srun` with no sign of MPI. It starts independent runs that way too.
    pub may_be_independent: bool,
}

impl Launch {
    /// `variable` looks a name up in the environment.
    pub fn found(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        let number = |name: &str| variable(name)?.trim().parse().ok();
        let launch = |&(size, rank): &(&str, &str)| {
            Some(Self {
                size: Some(number(size)?),
                rank: number(rank)?,
                may_be_independent: size.starts_with("SLURM"),
            })
        };
        let rank_alone =
            |rank: &&str| Some(Self { size: None, rank: number(rank)?, may_be_independent: false });
        let found = LAUNCHERS.iter().find_map(launch).or_else(|| RANKS_ALONE.iter().find_map(rank_alone));
        found.filter(|launch| launch.size != Some(1))
    }
}

pub fn local_rank() -> Option<usize> {
    LOCAL_RANKS.iter().find_map(|name| std::env::var(name).ok()?.trim().parse().ok())
}

pub fn host() -> String {
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").ok();
    let name = name.or_else(|| ["HOSTNAME", "COMPUTERNAME"].iter().find_map(|name| std::env::var(name).ok()));
    name.map_or("this machine".into(), |name| name.trim().into())
}

/// A field of this process's status, where Linux gives one.
pub fn status(field: &str) -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':')).unwrap_or("").trim().into()
}
