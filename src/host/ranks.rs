//! How many cores are ours, when a launcher such as `mpirun` or `srun` has started other ranks on this machine.

use std::fs;

/// Each holds the number of ranks on this machine: Open MPI; MPICH's Hydra and Intel MPI; MVAPICH; HPE's PALS.
const RANK_COUNTS: [&str; 4] =
    ["OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE", "PALS_LOCAL_SIZE"];
/// Only `srun` sets it. A batch script, which has the job's other variables, is one process.
const SLURM_TASKS: &str = "SLURM_STEP_TASKS_PER_NODE";
const MOST_WRAPPERS: usize = 32;

/// The ranks on this machine, and the cores that they have between them.
struct Job {
    ranks: usize,
    cores: usize,
}

impl Job {
    /// MPI's launchers come first, since they start their own daemons with `srun`.
    fn find() -> Option<Job> {
        let by_mpi = RANK_COUNTS.iter().find_map(|&name| Some((name, number(name)?, None)));
        let (variable, ranks, cores) = by_mpi.or_else(|| {
            let tasks = tasks_on_node(&std::env::var(SLURM_TASKS).ok()?, number("SLURM_NODEID")?)?;
            Some((SLURM_TASKS, tasks, number("SLURM_CPUS_ON_NODE")))
        })?;
        let cores = || cores.or_else(|| cores_of(launcher(variable)?)).unwrap_or_else(cores_online);
        (ranks > 1).then(|| Job { ranks, cores: cores() })
    }

    /// For a rank whose mask has `bound` cores, of which the cgroup's quota lets it use `allowed`.
    fn share(&self, bound: usize, allowed: usize) -> usize {
        // Launchers deal ranks out evenly, to cores, to sockets or to the whole machine.
        let places = (self.cores / bound).max(1);
        let of_mask = bound / self.ranks.div_ceil(places);
        let of_quota = if allowed < bound { allowed / self.ranks } else { allowed };
        of_mask.min(of_quota).max(1)
    }
}

/// This process's part of the `allowed` cores, which is all of them unless other ranks run there too.
pub fn share_of(allowed: usize) -> usize {
    Job::find().map_or(allowed, |job| job.share(cores_of(0).unwrap_or(allowed).max(1), allowed))
}

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.trim().parse().ok()
}

/// Slurm lists all nodes: `4(x2),1` is four tasks on each of the first two, and one on the third.
fn tasks_on_node(list: &str, mut node: usize) -> Option<usize> {
    for entry in list.split(',') {
        let (tasks, nodes) = entry.strip_suffix(')').and_then(|entry| entry.split_once("(x")).unwrap_or((entry, "1"));
        match node.checked_sub(nodes.parse().ok()?) {
            Some(later) => node = later,
            None => return tasks.parse().ok(),
        }
    }
    None
}

/// The nearest ancestor that did not inherit the launcher's `variable`. Scripts in between are bound as we are.
fn launcher(variable: &str) -> Option<libc::pid_t> {
    let assignment = format!("{variable}=");
    let inherited = |process: &libc::pid_t| {
        let environment = fs::read(format!("/proc/{process}/environ")).unwrap_or_default();
        environment.split(|&byte| byte == 0).any(|entry| entry.starts_with(assignment.as_bytes()))
    };
    let ancestors = std::iter::successors(parent_of("self"), |process| parent_of(&process.to_string()));
    ancestors.take(MOST_WRAPPERS).find(|process| !inherited(process))
}

fn parent_of(process: &str) -> Option<libc::pid_t> {
    let status = fs::read(format!("/proc/{process}/status")).ok()?;
    let parent =
        String::from_utf8_lossy(&status).lines().find_map(|line| line.strip_prefix("PPid:")?.trim().parse().ok());
    // Zero stands for a parent outside our container.
    parent.filter(|&parent| parent > 0)
}

/// The size of a process's affinity mask. Zero is the calling thread.
fn cores_of(process: libc::pid_t) -> Option<usize> {
    // SAFETY: the set is plain data, and the call is given its size.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        (libc::sched_getaffinity(process, size_of_val(&set), &mut set) == 0).then(|| libc::CPU_COUNT(&set) as usize)
    }
}

fn cores_online() -> usize {
    // SAFETY: the call takes no pointers.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn threads(ranks: usize, cores: usize, bound: usize) -> usize {
        Job { ranks, cores }.share(bound, bound)
    }

    #[test]
    fn unbound_ranks_divide_the_machine() {
        assert_eq!([2, 3, 16, 40].map(|ranks| threads(ranks, 16, 16)), [8, 5, 1, 1]);
    }

    #[test]
    fn ranks_with_cores_of_their_own_keep_them() {
        assert_eq!([1, 2, 4].map(|bound| threads(4, 16, bound)), [1, 2, 4]);
    }

    #[test]
    fn ranks_bound_to_sockets_divide_the_fullest() {
        assert_eq!([2, 3, 4, 8].map(|ranks| threads(ranks, 16, 8)), [8, 4, 4, 2]);
    }

    #[test]
    fn ranks_divide_a_quota() {
        assert_eq!(Job { ranks: 4, cores: 64 }.share(64, 8), 2);
    }

    #[test]
    fn slurms_list_has_repeats() {
        let nodes = [0, 1, 2, 3, 4].map(|node| tasks_on_node("4(x2),1,3(x1)", node));
        assert_eq!(nodes, [Some(4), Some(4), Some(1), Some(3), None]);
        for bad in ["", "x", "2(x", "2(x)", "-1"] {
            assert_eq!(tasks_on_node(bad, 0), None, "{bad}");
        }
    }
}
