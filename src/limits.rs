//! Limits on input, set above real use. docs/scenes.md lists them.

pub const SCENE_BYTES: u64 = 4 << 20;
pub const DATA_FILE_BYTES: u64 = 2 << 30;
/// Of brackets in a scene, and of terms in a formula.
pub const NESTING: usize = 48;
pub const FORMULA_LENGTH: usize = 2000;
pub const FRAMES: u32 = 99_999;
pub const HISTORY_ROWS: u32 = 1_000_000;
pub const WALLS: usize = 64;
pub const SAMPLE_POINTS: u64 = 10_000_000;
/// Ids must leave a few bits of a u32 free for the kind of a fault.
pub const PARTICLES: u64 = 500_000_000;
/// The GPU counts steps in a u32.
pub const STEPS: f64 = 4e9;

/// Host memory for each particle: set-up, the solver, and snapshots on their way to disk.
pub const HOST_BYTES_PER_PARTICLE: u64 = 700;

/// How many particles fit in the memory that this process may use.
pub fn particles_in_memory() -> u64 {
    memory_bytes().map_or(PARTICLES, |bytes| PARTICLES.min(bytes / HOST_BYTES_PER_PARTICLE))
}

/// The least of physical memory, a container's limit and `ulimit -v`, where Linux reports them.
fn memory_bytes() -> Option<u64> {
    let number_after = |path: &str, label: &str| -> Option<u64> {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    [
        number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes * 1024),
        number_after("/proc/self/limits", "Max address space"),
        number_after("/sys/fs/cgroup/memory.max", ""),
    ]
    .into_iter()
    .flatten()
    .min()
}
