//! What the surroundings say of how this process was started, and where.

/// For each launcher, the variables that hold the number of processes and this one's rank.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// One of several processes that were started together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Launch {
    pub size: usize,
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
                size: number(size)?,
                rank: number(rank)?,
                may_be_independent: size.starts_with("SLURM"),
            })
        };
        LAUNCHERS.iter().find_map(launch).filter(|launch| launch.size > 1)
    }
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
