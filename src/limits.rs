//! Limits on input, set above real use. docs/scenes.md lists them.

use crate::communicator::{Communicator, launcher};
use std::path::Path;

pub const SCENE_BYTES: u64 = 4 << 20;
pub const DATA_FILE_BYTES: u64 = 2 << 30;
/// The greatest depth of brackets in a scene, and of terms in a formula.
pub const NESTING: usize = 48;
pub const FORMULA_LENGTH: usize = 2000;
/// A GPU counts a record's rows in an f32.
pub const RECORD_ROWS: usize = 10_000_000;
/// Wave makers and absorbers together.
pub const ZONES: usize = 8;
pub const FRAMES: u32 = 99_999;
pub const HISTORY_ROWS: u32 = 1_000_000;
pub const WALLS: usize = 64;
/// Inlets and outlets together.
pub const OPENINGS: usize = 16;
/// The particles that they may feed in over a run. Counts of them must fit an i32.
pub const ADMITTED: u32 = 2_000_000_000;
pub const SAMPLE_POINTS: u64 = 10_000_000;
/// The most corners of one face of a mesh. Cutting a tangled face into triangles takes more than linear time.
pub const FACE_CORNERS: usize = 10_000;
/// Their ids, and those of all that inlets add, must fit a u32.
pub const PARTICLES: u64 = 500_000_000;
/// The GPU counts steps in a u32.
pub const STEPS: f64 = 4e9;

/// Host memory at its peak for each particle: set-up, the solver, and snapshots on their way to disk.
/// A 3D run with a polymer, frames and a surface was measured at 810.
pub const HOST_BYTES_PER_PARTICLE: u64 = 1000;
/// Host memory that a run takes whatever its size: the report, and for each core a stack in each of three pools.
const HOST_BYTES_PER_RUN: u64 = 48 << 20;
const HOST_BYTES_PER_THREAD: u64 = 7 << 20;
/// For each point of a sample's grid.
pub const HOST_BYTES_PER_READING: u64 = 160;
/// Host memory at its peak for each triangle of a mesh.
pub const HOST_BYTES_PER_TRIANGLE: u64 = 600;

/// How many particles fit in the memory that this process may use, if they hold `held` bytes of it already.
pub fn particles_in_memory(held: u64) -> u64 {
    particles_in(free_memory().saturating_add(held))
}

fn particles_in(bytes: u64) -> u64 {
    let threads = std::thread::available_parallelism().map_or(1, usize::from) as u64;
    let room = bytes.saturating_sub(HOST_BYTES_PER_RUN + threads * HOST_BYTES_PER_THREAD);
    PARTICLES.min(room / HOST_BYTES_PER_PARTICLE)
}

/// The same over all of a communicator's processes. Those on one machine share its memory, and those in one control group share
/// that group's.
pub fn particles_among(comm: &Communicator, held: u64) -> u64 {
    let caps = shared_caps(&read_text);
    let everyone =
        comm.gather((launcher::host(), caps.iter().map(|(group, _)| group.clone()).collect::<Vec<_>>()));
    let neighbours: Vec<_> = everyone
        .into_iter()
        .filter(|(host, _)| *host == launcher::host())
        .map(|(_, groups)| groups)
        .collect();
    let own =
        particles_in_memory(held / comm.size() as u64).min(particles_in(least_share(&caps, &neighbours)));
    PARTICLES.min(comm.reduce(own, u64::min) * comm.size() as u64)
}

/// In bytes, for a process under these caps. `neighbours` has the names of the caps on each process of its machine.
fn least_share(caps: &[(String, u64)], neighbours: &[Vec<String>]) -> u64 {
    let sharers =
        |name: &String| neighbours.iter().filter(|names| names.contains(name)).count().max(1) as u64;
    caps.iter().map(|(name, bytes)| bytes / sharers(name)).min().unwrap_or(u64::MAX)
}

fn read_text(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

/// The bytes that this process may still take, where Linux reports them: the least that physical
/// memory, `ulimit -v`, `ulimit -d` and its control groups leave.
pub fn free_memory() -> u64 {
    free_memory_by(&read_text)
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

/// The limits on memory that several processes may share, in bytes, each with the file that states it.
fn shared_caps(read: &dyn Fn(&Path) -> Option<String>) -> Vec<(String, u64)> {
    let [machine, groups] =
        ["/proc/meminfo", "/proc/self/cgroup"].map(|path| read(path.as_ref()).unwrap_or_default());
    let whole =
        number_after(&machine, "MemTotal:").map(|kibibytes| ("/proc/meminfo".into(), kibibytes * 1024));
    let mut caps = Vec::from_iter(whole);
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
            let path = Path::new(root).join(group).join(file);
            let cap = read(&path).and_then(|text| number_after(&text, ""));
            caps.extend(cap.map(|bytes| (path.display().to_string(), bytes)));
        }
    }
    caps
}

fn free_memory_by(read: &dyn Fn(&Path) -> Option<String>) -> u64 {
    let [limits, status] =
        ["/proc/self/limits", "/proc/self/status"].map(|path| read(path.as_ref()).unwrap_or_default());
    let own = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
    let own = own.into_iter().filter_map(|(limit, used)| Some((number_after(&limits, limit)?, used)));
    let caps = own.chain(shared_caps(read).into_iter().map(|(_, bytes)| (bytes, "VmRSS:")));
    caps.map(|(cap, used)| cap.saturating_sub(1024 * number_after(&status, used).unwrap_or(0)))
        .min()
        .unwrap_or(u64::MAX)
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

    #[test]
    fn a_groups_limit_is_divided_among_the_processes_in_it() {
        let caps = |task: u32, task_bytes: &str| {
            let files = [
                ("/proc/meminfo".to_string(), "MemTotal: 1000 kB".to_string()),
                ("/proc/self/cgroup".into(), format!("0::/job_7/task_{task}")),
                ("/sys/fs/cgroup/job_7/memory.max".into(), "8000".into()),
                (format!("/sys/fs/cgroup/job_7/task_{task}/memory.max"), task_bytes.into()),
            ];
            shared_caps(&|path| {
                files.iter().find(|file| Path::new(&file.0) == path).map(|file| file.1.clone())
            })
        };
        for (task_bytes, expected) in [("max", 2000), ("1500", 1500)] {
            let names = |task| caps(task, task_bytes).into_iter().map(|(name, _)| name).collect();
            assert_eq!(least_share(&caps(0, task_bytes), &[0, 1, 2, 3].map(names)), expected);
        }
    }
}
