#!/bin/sh
# Ranks share the cores, and four of them draw the picture that one does.
# Usage: run.sh LAUNCHER, from the top of the checkout, with an X server.
set -eu

frisket=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset FRISKET_THREADS
exec </dev/null

# The thread count of each rank that a launcher starts. A script stands between them, as it often does.
threads() {
    # shellcheck disable=SC2016 # The inner shell expands it.
    "$@" sh -c '"$0" --info; true' "$frisket" | sed -n 's/^renderer:.* \([0-9]*\) thread.*/\1/p' | xargs
}

expect() {
    wanted=$1
    shift
    found=$(threads "$@")
    echo "$*: $found"
    [ "$found" = "$wanted" ] || { echo "expected $wanted"; exit 1; }
}

# Two cores of ours stand for a whole machine, whatever its size.
pair=$(python3 -c 'import os; print(*sorted(os.sched_getaffinity(0))[:2], sep=",")')
taskset -cp "$pair" $$ >/dev/null
[ "$(threads env)" = 2 ] || { echo "this test needs two cores"; exit 1; }

open_mpi="mpirun.openmpi --oversubscribe"
# shellcheck disable=SC2086 # It is several words.
{
    expect "2" $open_mpi -np 1 --bind-to none
    expect "1 1" $open_mpi -np 2 --bind-to none
    expect "1 1" $open_mpi -np 2 --bind-to hwthread
    expect "1 1 1 1" $open_mpi -np 4 --bind-to none
    expect "3 3" $open_mpi -np 2 --bind-to none -x FRISKET_THREADS=3
}
expect "2" mpiexec.hydra -np 1
expect "1 1" mpiexec.hydra -np 2
# What srun sets: on a node with two tasks, with one, and with two that have two cores each. Then a batch script's,
# and those of other launchers.
expect "1" env 'SLURM_STEP_TASKS_PER_NODE=2(x2),1' SLURM_NODEID=1 SLURM_CPUS_ON_NODE=2
expect "2" env 'SLURM_STEP_TASKS_PER_NODE=2(x2),1' SLURM_NODEID=2 SLURM_CPUS_ON_NODE=2
expect "2" env SLURM_STEP_TASKS_PER_NODE=2 SLURM_NODEID=0 SLURM_CPUS_ON_NODE=4
expect "2" env SLURM_TASKS_PER_NODE=2 SLURM_NODEID=0 SLURM_CPUS_ON_NODE=2
expect "1" env MV2_COMM_WORLD_LOCAL_SIZE=2
expect "1" env PALS_LOCAL_SIZE=2
expect "2" env OMPI_COMM_WORLD_LOCAL_SIZE=many

for ranks in 1 4; do
    # A rank that got to Mesa would find no driver, and one that made a GL error fails.
    LIBGL_DRIVERS_PATH=/nonexistent $open_mpi --timeout 300 -np $ranks \
        "$frisket" --debug=strict pvbatch examples/isosurfaces.py "$scratch/$ranks.png" >"$scratch/log"
    cat "$scratch/log"
    grep -q '^Frisket' "$scratch/log"
    [ "$(grep -c '^rank .: [1-9][0-9]* triangles' "$scratch/log")" = $ranks ]
done
cmp "$scratch/1.png" "$scratch/4.png"
# A picture of nothing would compress to a few kilobytes.
[ "$(wc -c <"$scratch/4.png")" -gt 100000 ]
echo "four ranks give one rank's picture"
