//! Refuses work that would not fit in memory, before the operating system ends the program over it.
//!
//! The free memory is the least of what the machine has, and on Linux of what the process's control
//! groups and resource limits leave.

use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::text::significant;

/// Work that needs fewer bytes than this starts without asking the system.
const UNCHECKED_BYTES: f64 = 5e7;

/// Fails if `bytes` is more than the free memory. `what` is the plural subject of the message.
pub(crate) fn fits_in_memory(bytes: f64, what: &str, cure: &str) -> Result<()> {
    let Some(free) =
        (bytes > UNCHECKED_BYTES).then(free_memory).flatten().filter(|free| bytes > free.bytes)
    else {
        return Ok(());
    };
    let [needed, left] = [bytes, free.bytes].map(|bytes| significant(bytes / 1e9, 2));
    let cause =
        format!("{what} need about {needed} GB of memory, and {left} GB are free{}", free.limit);
    Err(Error::new(ErrorKind::TooLarge, cause, cure))
}

struct FreeMemory {
    bytes: f64,
    /// The words that say which limit leaves this much. They are empty for the machine's own.
    limit: &'static str,
}

fn free_memory() -> Option<FreeMemory> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    least_free(Some(system.available_memory()).filter(|&bytes| bytes > 0), Path::new("/"))
}

/// Returns the least of `machine_free` and of what the limits leave that the file system at `root`
/// describes.
fn least_free(machine_free: Option<u64>, root: &Path) -> Option<FreeMemory> {
    let cgroup_free = CGROUP_VERSIONS.iter().filter_map(|version| version.bytes_left(root)).min();
    [
        (machine_free, ""),
        (cgroup_free, " within the limit of the job or container"),
        (
            resource_left(root, "Max address space", "VmSize:"),
            " within ⟦`ulimit -v`‖the limit on this program⟧",
        ),
        (
            resource_left(root, "Max data size", "VmData:"),
            " within ⟦`ulimit -d`‖the limit on this program⟧",
        ),
    ]
    .into_iter()
    .filter_map(|(bytes, limit)| Some(FreeMemory { bytes: bytes? as f64, limit }))
    .min_by(|a, b| a.bytes.total_cmp(&b.bytes))
}

/// Returns the number after `label` on the first line of `file` that starts with it. A word such as
/// `max` or `unlimited` gives `None`.
fn read_number(file: &Path, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// Returns the bytes that the resource limit called `limit` leaves. `usage` labels the kilobytes
/// that count against it.
fn resource_left(root: &Path, limit: &str, usage: &str) -> Option<u64> {
    let limit = read_number(&root.join("proc/self/limits"), limit)?;
    Some(limit.saturating_sub(1024 * read_number(&root.join("proc/self/status"), usage)?))
}

/// The names that one version of Linux's control groups uses for its memory controller.
struct CgroupVersion {
    file_system: &'static str,
    /// The name of the hierarchy in `/proc/self/cgroup`. Version 2 has only one, with no name.
    controller: &'static str,
    limit_file: &'static str,
    usage_file: &'static str,
    /// The lines of `memory.stat` that count cached files. The kernel drops those before it ends a
    /// process, so they are as good as free.
    cache_labels: [&'static str; 2],
}

const CGROUP_VERSIONS: [CgroupVersion; 2] = [
    CgroupVersion {
        file_system: "cgroup",
        controller: "memory",
        limit_file: "memory.limit_in_bytes",
        usage_file: "memory.usage_in_bytes",
        cache_labels: ["total_active_file ", "total_inactive_file "],
    },
    CgroupVersion {
        file_system: "cgroup2",
        controller: "",
        limit_file: "memory.max",
        usage_file: "memory.current",
        cache_labels: ["active_file ", "inactive_file "],
    },
];

impl CgroupVersion {
    /// Returns the least that the process's group or any ancestor has left. Slurm, for one, limits
    /// the job, and runs the process in a group below that.
    fn bytes_left(&self, root: &Path) -> Option<u64> {
        self.group_folders(root)?.iter().filter_map(|folder| self.left_in_group(folder)).min()
    }

    fn left_in_group(&self, folder: &Path) -> Option<u64> {
        let statistic = |label: &str| read_number(&folder.join("memory.stat"), label);
        // Version 1 also tells the least limit of the ancestors, which a container cannot see.
        let inherited = statistic("hierarchical_memory_limit ").unwrap_or(u64::MAX);
        let limit = read_number(&folder.join(self.limit_file), "")?.min(inherited);
        let usage = read_number(&folder.join(self.usage_file), "").unwrap_or(0);
        let cache = self.cache_labels.into_iter().filter_map(statistic).sum();
        Some(limit.saturating_sub(usage.saturating_sub(cache)))
    }

    /// Returns the folders of the process's group and of its ancestors, as far as they are mounted.
    fn group_folders(&self, root: &Path) -> Option<Vec<PathBuf>> {
        let has_controller = |list: &str| list.split(',').any(|name| name == self.controller);
        let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
        let group = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            has_controller(controllers).then_some(Path::new(path))
        })?;
        let mounts = std::fs::read_to_string(root.join("proc/self/mountinfo")).ok()?;
        let folders_under = |line: &str| {
            let (mount, source) = line.split_once(" - ")?;
            let [file_system, _, options] = source.split(' ').collect::<Vec<_>>()[..] else {
                return None;
            };
            let is_memory = self.controller.is_empty() || has_controller(options);
            let mut fields =
                (file_system == self.file_system && is_memory).then(|| mount.split(' ').skip(3))?;
            // A container mounts only its own part of the hierarchy.
            let below = group.strip_prefix(fields.next()?).unwrap_or(Path::new(""));
            let mount_point = root.join(fields.next()?.trim_start_matches('/'));
            Some(below.ancestors().map(|part| mount_point.join(part)).collect::<Vec<_>>())
        };
        Some(mounts.lines().filter_map(folders_under).flatten().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: u64 = 64_000;
    const VERSION_1_MOUNTS: &str = "37 36 0:33 / /cg/cpu rw - cgroup cgroup rw,cpu\n\
        40 36 0:36 / /cg/memory rw shared:9 - cgroup cgroup rw,memory\n\
        46 36 0:42 / /cg/unified rw - cgroup2 cgroup2 rw\n";
    const VERSION_2_MOUNTS: &str = "30 24 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    /// The free memory on a mock file system that holds `files`, each a path and its text.
    fn free_with(files: &[[&str; 2]]) -> FreeMemory {
        let root = tempfile::tempdir().unwrap();
        for [path, text] in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        least_free(Some(MACHINE), root.path()).unwrap()
    }

    #[test]
    fn the_limit_of_an_ancestor_counts_and_cached_files_do_not() {
        let free = free_with(&[
            ["proc/self/cgroup", "0::/slurm/job_7/step_0\n"],
            ["proc/self/mountinfo", VERSION_2_MOUNTS],
            ["cg/slurm/memory.max", "50000\n"],
            ["cg/slurm/job_7/memory.max", "4000\n"],
            ["cg/slurm/job_7/memory.current", "3000\n"],
            ["cg/slurm/job_7/memory.stat", "anon 500\ninactive_file 2000\nactive_file 500\n"],
            ["cg/slurm/job_7/step_0/memory.max", "max\n"],
            ["cg/slurm/job_8/memory.max", "10\n"],
        ]);
        assert_eq!(free.bytes, 3500.0);
        assert!(free.limit.contains("job"));
    }

    #[test]
    fn version_1_is_read_beside_an_empty_version_2() {
        let free = free_with(&[
            ["proc/self/cgroup", "5:cpu:/other\n4:memory:/job_7/step_0\n0::/\n"],
            ["proc/self/mountinfo", VERSION_1_MOUNTS],
            ["cg/memory/job_7/memory.limit_in_bytes", "4000\n"],
            ["cg/memory/job_7/memory.usage_in_bytes", "1500\n"],
            ["cg/memory/job_7/memory.stat", "inactive_file 1\ntotal_inactive_file 300\n"],
            ["cg/memory/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"],
        ]);
        assert_eq!(free.bytes, 2800.0);
    }

    #[test]
    fn a_container_mounts_only_its_own_group() {
        let free = free_with(&[
            ["proc/self/cgroup", "4:memory:/docker/abc/task\n"],
            ["proc/self/mountinfo", "40 36 0:36 /docker/abc /cg ro - cgroup cgroup rw,memory\n"],
            ["cg/memory.limit_in_bytes", "9000\n"],
            ["cg/task/memory.limit_in_bytes", "8000\n"],
            ["cg/task/memory.stat", "hierarchical_memory_limit 7000\n"],
        ]);
        assert_eq!(free.bytes, 7000.0);
    }

    #[test]
    fn resource_limits_count_what_is_mapped_already() {
        let status = ["proc/self/status", "VmSize:\t 4 kB\nVmData:\t 1 kB\n"];
        let under = |data: &str, address_space: &str| {
            let limits = format!(
                "Max data size  {data}  unlimited  bytes\nMax address space  {address_space}  unlimited  bytes\n"
            );
            free_with(&[["proc/self/limits", &limits], status]).bytes
        };
        assert_eq!(under("unlimited", "10000"), 10_000.0 - 4096.0);
        assert_eq!(under("3000", "10000"), 3000.0 - 1024.0);
        assert_eq!(under("unlimited", "unlimited"), MACHINE as f64);
    }
}
