//! Limits on input, set above real use. docs/scenes.md lists them.

use crate::crew::{Crew, launcher};
use std::path::Path;

pub const SCENE_BYTES: u64 = 4 << 20;
pub const DATA_FILE_BYTES: u64 = 2 << 30;
/// Of brackets in a scene, and of terms in a formula.
pub const NESTING: usize = 48;
pub const FORMULA_LENGTH: usize = 2000;
pub const FRAMES: u32 = 99_999;
pub const HISTORY_ROWS: u32 = 1_000_000;
pub const WALLS: usize = 64;
/// Inlets and outlets together.
pub const OPENINGS: usize = 16;
/// The particles that they may feed in over a run. Counts of them must fit an i32.
pub const ADMITTED: u32 = 2_000_000_000;
pub const SAMPLE_POINTS: u64 = 10_000_000;
/// Of one face of a mesh. Cutting a tangled face into triangles takes more than linear time.
pub const FACE_CORNERS: usize = 10_000;
/// Their ids, and those of all that inlets add, must fit a u32.
pub const PARTICLES: u64 = 500_000_000;
/// The GPU counts steps in a u32.
pub const STEPS: f64 = 4e9;

/// Host memory at its peak for each particle: set-up, the solver, and snapshots on their way to disk.
/// A 3D run with a polymer, frames and a surface was measured at 810.
pub const HOST_BYTES_PER_PARTICLE: u64 = 1000;
/// Host memory that a run takes whatever its size: the report, and a stack for each thread.
const HOST_BYTES_PER_RUN: u64 = 48 << 20;
const HOST_BYTES_PER_THREAD: u64 = 3 << 20;
/// For each point of a sample's grid.
pub const HOST_BYTES_PER_READING: u64 = 160;
/// Host memory at its peak for each triangle of a mesh.
pub const HOST_BYTES_PER_TRIANGLE: u64 = 600;

/// How many particles fit in the memory that this process may use, if they hold `held` bytes of it already.
pub fn particles_in_memory(held: u64) -> u64 {
    let threads = std::thread::available_parallelism().map_or(1, usize::from) as u64;
    let room = free_memory()
        .saturating_add(held)
        .saturating_sub(HOST_BYTES_PER_RUN + threads * HOST_BYTES_PER_THREAD);
    PARTICLES.min(room / HOST_BYTES_PER_PARTICLE)
}

/// The same over all of a crew's processes, of which those on one machine share its memory.
pub fn particles_among(crew: &Crew, held: u64) -> u64 {
    let machine =
        std::fs::read_to_string("/proc/meminfo").ok().and_then(|text| number_after(&text, "MemTotal:"));
    let (_, sharers) = crew.place_among(&launcher::host());
    let share =
        machine.map_or(u64::MAX, |kibibytes| kibibytes * 1024 / (sharers as u64 * HOST_BYTES_PER_PARTICLE));
    let own = particles_in_memory(held / crew.size() as u64).min(share);
    PARTICLES.min(crew.reduce(own, u64::min) * crew.size() as u64)
}

/// The bytes that this process may still take, where Linux reports them: the least that physical
/// memory, `ulimit -v`, `ulimit -d` and its control groups leave.
pub fn free_memory() -> u64 {
    free_memory_by(&|path| std::fs::read_to_string(path).ok())
}

/// glibc reserves 64 MiB of addresses for each thread's heap, which `ulimit -v` counts although they
/// stay empty. Under that limit, this has all threads share one heap.
pub fn spare_addresses() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const M_ARENA_MAX: i32 = -8;
        // SAFETY: this is glibc's declaration, and the function checks its two integers itself.
        unsafe extern "C" {
            safe fn mallopt(parameter: i32, value: i32) -> i32;
        }
        let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
        if number_after(&limits, "Max address space").is_some() {
            mallopt(M_ARENA_MAX, 1);
        }
    }
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

fn free_memory_by(read: &dyn Fn(&Path) -> Option<String>) -> u64 {
    let [machine, limits, status, groups] = ["meminfo", "self/limits", "self/status", "self/cgroup"]
        .map(|name| read(&Path::new("/proc").join(name)).unwrap_or_default());
    let mut caps = vec![
        (number_after(&machine, "MemTotal:").map(|kibibytes| kibibytes * 1024), "VmRSS:"),
        (number_after(&limits, "Max address space"), "VmSize:"),
        (number_after(&limits, "Max data size"), "VmData:"),
    ];
    // A batch system limits a job's group, which may be any ancestor of this process's own.
    for line in groups.lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, kinds, group] if kinds.split(',').any(|kind| kind == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group)
            }
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = read(&Path::new(root).join(group).join(file));
            caps.push((text.and_then(|text| number_after(&text, "")), "VmRSS:"));
        }
    }
    let left = |(cap, used): (Option<u64>, &str)| {
        Some(cap?.saturating_sub(1024 * number_after(&status, used).unwrap_or(0)))
    };
    caps.into_iter().filter_map(left).min().unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free_with(files: &[(&str, &str)]) -> u64 {
        let status = ("/proc/self/status", "VmSize: 30 kB\nVmRSS: 10 kB\nVmData: 20 kB\n");
        let all = [files, &[status, ("/proc/meminfo", "MemTotal: 1010 kB")]].concat();
        free_memory_by(&|path| all.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.into()))
    }

    #[test]
    fn the_tightest_cap_counts_less_what_is_in_use() {
        assert_eq!(free_with(&[]), 1000 * 1024);
        let limits = "Max data size 51200 unlimited bytes\nMax address space unlimited unlimited bytes";
        assert_eq!(free_with(&[("/proc/self/limits", limits)]), 30 * 1024);
        let slurm = [
            ("/proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("/sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.max", "102400\n"),
        ];
        assert_eq!(free_with(&slurm), 90 * 1024);
        let container = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/docker/1f\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "81920\n"),
        ];
        assert_eq!(free_with(&container), 70 * 1024);
    }
}
