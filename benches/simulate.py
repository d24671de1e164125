"""Schedules the jobs that one thread logged on any number of cores, by the rules of src/raster/queue.

A job takes as long as it did in the log, so this leaves out memory bandwidth, shared caches and the queue's lock.
"""

import argparse
from collections import Counter, deque
from collections.abc import Callable
from enum import Enum
from heapq import heappop, heappush
from itertools import count
from pathlib import Path
from typing import Any

from job_log import Chunk, Scene, Step, Wait, steady_steps

WEIGHT_IN_FLIGHT = 2.0
SPIN_NS = 60_000
WAKE_NS = 50_000
CORE_COUNTS = 2, 16, 64

PROGRAM = 0  # The number of the program's thread.


class Limit(Enum):
    """What holds the program up. While it waits for scenes, that is whatever holds up the oldest."""

    OWN = "the program's own time"
    BINNING = "waiting for binning"
    LONGEST_JOB = "the longest job of a scene"
    OTHER_JOBS = "other jobs"
    END = "the ends of scenes"
    WAKING = "waking the program's thread"


class Progress:
    """How far a queued scene has come."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.unbinned = 0
        self.unstarted = deque(scene.jobs or [0])
        self.unfinished = len(self.unstarted)
        self.longest = max(self.unstarted)
        self.longest_ends = 0
        self.is_complete = False


class Simulation:
    def __init__(self, steps: list[Step], threads: int) -> None:
        self.steps = iter(steps)
        self.now = 0
        self.events: list[tuple[int, int, Callable[..., None], tuple[Any, ...]]] = []
        self.event_numbers = count()

        self.chunks_to_bin: deque[Chunk] = deque()
        self.unbinned: dict[Chunk, list[Progress]] = {}  # With the scenes that need each.
        self.scenes: deque[Progress] = deque()  # From the oldest that is not complete.
        self.in_flight: deque[Scene] = deque()  # The newest, as many as WEIGHT_IN_FLIGHT allows.
        self.weight_in_flight = 0.0

        self.idle_since = dict.fromkeys(range(1, threads), 0)
        self.awaited: Wait | None = None
        self.program_wakes = 0
        self.has_ended = False

    def run(self) -> Counter[Limit]:
        """The simulated time, split by what limited it."""
        spent: Counter[Limit] = Counter()
        self.run_program()
        while not self.has_ended:
            time, _, handler, arguments = heappop(self.events)
            if time > self.now:
                spent[self.limit()] += time - self.now
                self.now = time
            handler(*arguments)
        return spent

    def after(self, delay: int, handler: Callable[..., None], *arguments: object) -> None:
        heappush(self.events, (self.now + delay, next(self.event_numbers), handler, arguments))

    def run_program(self) -> None:
        self.awaited = None
        if step := next(self.steps, None):
            own, action = step
            self.after(own, self.act, action)
        else:
            self.has_ended = True

    def act(self, action: Chunk | Scene | Wait) -> None:
        if isinstance(action, Chunk):
            self.chunks_to_bin.append(action)
            self.unbinned[action] = []
            self.awaited = Wait()
        else:
            self.awaited = self.submit(action) if isinstance(action, Scene) else action
        self.free(PROGRAM)
        self.announce()

    def submit(self, scene: Scene) -> Wait:
        """Returns the wait that keeps the queue short."""
        progress = Progress(scene)
        self.scenes.append(progress)
        for chunk in scene.chunks:
            if chunk in self.unbinned:
                self.unbinned[chunk].append(progress)
                progress.unbinned += 1
        self.in_flight.append(scene)
        self.weight_in_flight += scene.weight
        while self.weight_in_flight > WEIGHT_IN_FLIGHT + 1e-6:  # The margin is for rounding in the running sum.
            self.weight_in_flight -= self.in_flight.popleft().weight
        return Wait(scene.ticket - len(self.in_flight))

    def has_passed(self, ticket: int) -> bool:
        return not self.scenes or ticket < self.scenes[0].scene.ticket

    def may_resume(self) -> bool:
        wait = self.awaited
        return wait is not None and self.has_passed(wait.ticket) and self.unbinned.keys().isdisjoint(wait.chunks)

    def runnable_scene(self) -> Progress | None:
        for progress in self.scenes:
            if progress.unstarted and not progress.unbinned and self.has_passed(progress.scene.after):
                return progress
        return None

    def free(self, thread: int) -> None:
        """Gives a thread the next thing to do, or leaves it idle."""
        if thread == PROGRAM and self.may_resume():
            self.run_program()
        elif progress := self.runnable_scene():
            job = progress.unstarted.popleft()
            if job == progress.longest:
                progress.longest_ends = self.now + job
            self.after(job, self.finish_job, thread, progress)
        elif self.chunks_to_bin:
            chunk = self.chunks_to_bin.popleft()
            self.after(chunk.binning, self.finish_binning, thread, chunk)
        else:
            self.idle_since[thread] = self.now

    def announce(self) -> None:
        """Offers what there is to do to the idle threads. Those asleep wake, and take what is left by then."""
        if PROGRAM in self.idle_since and self.may_resume():
            self.rouse(PROGRAM)
        while self.idle_since and (self.chunks_to_bin or self.runnable_scene()):
            self.rouse(next(iter(self.idle_since)))

    def rouse(self, thread: int) -> None:
        if self.now - self.idle_since.pop(thread) > SPIN_NS:
            self.after(WAKE_NS, self.free, thread)
            if thread == PROGRAM:
                self.program_wakes = self.now + WAKE_NS
        else:
            self.free(thread)

    def finish_binning(self, thread: int, chunk: Chunk) -> None:
        for progress in self.unbinned.pop(chunk):
            progress.unbinned -= 1
        self.free(thread)
        self.announce()

    def finish_job(self, thread: int, progress: Progress) -> None:
        progress.unfinished -= 1
        if progress.unfinished:
            self.free(thread)
        else:
            self.after(progress.scene.end, self.finish_scene, thread, progress)

    def finish_scene(self, thread: int, progress: Progress) -> None:
        progress.is_complete = True
        while self.scenes and self.scenes[0].is_complete:
            self.scenes.popleft()
        self.free(thread)
        self.announce()

    def limit(self) -> Limit:
        if self.awaited is None:
            return Limit.OWN
        if self.may_resume():
            return Limit.WAKING if self.now < self.program_wakes else Limit.OTHER_JOBS
        if self.awaited.chunks or self.scenes[0].unbinned:
            return Limit.BINNING
        oldest = self.scenes[0]
        if not oldest.unfinished:
            return Limit.END
        if self.now < oldest.longest_ends:
            return Limit.LONGEST_JOB
        return Limit.OTHER_JOBS


def simulate(steps: list[Step], threads: int) -> Counter[Limit]:
    return Simulation(steps, threads).run()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path, help="written with FRISKET_THREADS=1 FRISKET_JOB_LOG=LOG")
    parser.add_argument("--last", type=float, metavar="MS", help="the steady part; by default the later half")
    args = parser.parse_args()
    try:
        steps = steady_steps(args.log, args.last)
    except (OSError, ValueError, IndexError) as error:
        parser.error(f"cannot read {args.log}: {error}")
    alone = simulate(steps, 1)
    print(f"One thread: {alone.total() / 1e6:.1f} ms, {alone[Limit.OWN] / alone.total():.1%} of it the program's own")
    for cores in CORE_COUNTS:
        spent = simulate(steps, cores)
        print(f"Simulated on {cores} cores: {spent.total() / 1e6:.1f} ms, {alone.total() / spent.total():.2f}x")
    for limit in Limit:
        print(f"{spent[limit] / spent.total():8.1%}  {limit.value}")


if __name__ == "__main__":
    main()
