//! How much memory the machine and the process's control group have left.

use sysinfo::{CGroupLimits, ProcessRefreshKind, ProcessesToUpdate, System};

/// In bytes.
pub(crate) fn free_memory() -> f64 {
    let mut system = System::new();
    system.refresh_memory();
    // macOS keeps its memory full, and compresses the pages of idle programs when another needs room.
    let machine = if cfg!(target_os = "macos") {
        let unused = system.total_memory().saturating_sub(system.used_memory());
        unused.max(system.total_memory() / 2)
    } else {
        system.available_memory()
    };
    // A container limits the root group. Slurm and systemd limit a group further down.
    let groups = [system.cgroup_limits(), own_group(&mut system)];
    least_room(machine, groups.into_iter().flatten())
}

fn own_group(system: &mut System) -> Option<CGroupLimits> {
    let pid = sysinfo::get_current_pid().ok()?;
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, nothing);
    system.process(pid)?.cgroup_limits()
}

/// `machine` is 0 on a system that does not tell.
pub(crate) fn least_room(machine: u64, groups: impl Iterator<Item = CGroupLimits>) -> f64 {
    // A group's own figure for free memory counts the file cache as used.
    groups
        .map(|group| group.total_memory.saturating_sub(group.rss))
        .chain((machine > 0).then_some(machine))
        .min()
        .map_or(f64::INFINITY, |bytes| bytes as f64)
}
