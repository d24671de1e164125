"""Tests of the simulation and its log reader, on runs small enough to work out by hand."""

import unittest
from pathlib import Path
from tempfile import TemporaryDirectory

from job_log import Chunk, Scene, Step, Wait, parse, steady_steps
from simulate import SPIN_NS, WAKE_NS, Limit, simulate


def at_once(*actions: Chunk | Scene | Wait) -> list[Step]:
    return [(0, action) for action in actions]


class Scheduling(unittest.TestCase):
    def test_the_waiting_program_shares_the_jobs(self) -> None:
        steps = at_once(Scene(1, jobs=[10] * 8), Wait(1))
        self.assertEqual([simulate(steps, threads).total() for threads in (1, 2, 4, 64)], [80, 40, 20, 10])

    def test_the_program_takes_no_jobs_while_it_runs(self) -> None:
        steps: list[Step] = [(0, Scene(1, jobs=[10] * 8)), (40, Wait(1))]
        self.assertEqual(simulate(steps, 2).total(), 60)

    def test_only_independent_scenes_overlap(self) -> None:
        for after, expected in ((0, 10), (1, 20)):
            steps = at_once(Scene(1, jobs=[10]), Scene(2, after, jobs=[10]), Wait(2))
            self.assertEqual(simulate(steps, 4).total(), expected)

    def test_a_scene_goes_from_binning_through_jobs_to_its_end(self) -> None:
        chunk = Chunk(7)
        steps: list[Step] = [(2, chunk), (0, Scene(1, chunks=[chunk], jobs=[1, 20], end=3)), (0, Wait(1))]
        self.assertEqual(simulate(steps, 4), {Limit.OWN: 2, Limit.BINNING: 7, Limit.LONGEST_JOB: 20, Limit.END: 3})

    def test_jobs_come_before_binning(self) -> None:
        chunk = Chunk(100)
        self.assertEqual(simulate(at_once(chunk, Scene(1, jobs=[10]), Wait(1)), 1).total(), 10)
        self.assertEqual(simulate(at_once(chunk, Scene(1, jobs=[10]), Wait(chunks=[chunk])), 1).total(), 110)

    def test_heavy_scenes_hold_the_program_back(self) -> None:
        for weight, expected in ((0.5, 10), (1, 20)):
            scenes = [Scene(ticket, weight=weight, jobs=[10]) for ticket in (1, 2, 3, 4)]
            self.assertEqual(simulate(at_once(*scenes, Wait(4)), 8).total(), expected)

    def test_a_thread_that_slept_starts_late(self) -> None:
        job = 2 * WAKE_NS
        for own, delay in ((SPIN_NS, 0), (SPIN_NS + 1, WAKE_NS)):
            steps: list[Step] = [(own, Scene(1, jobs=[job, job])), (0, Wait(1))]
            self.assertEqual(simulate(steps, 2).total(), own + delay + job)

    def test_the_program_sleeps_too(self) -> None:
        steps: list[Step] = [(0, Scene(1, jobs=[2 * SPIN_NS])), (0, Wait(1))]
        self.assertEqual(simulate(steps, 2), {Limit.LONGEST_JOB: 2 * SPIN_NS, Limit.WAKING: WAKE_NS})


LOG = """\
10 chunk 7
12 scene 1 0 0.5 7
17 bin 7 5
38 job 1 20
40 end 1 2
44 wait 1
50 chunk 7
51 binned 7
54 bin 7 3
55 scene 2 1 0.5 7
65 job 2 10
66 end 2 1
"""


class Reading(unittest.TestCase):
    def test_own_time_is_what_the_work_leaves(self) -> None:
        steps = parse(LOG.splitlines())
        self.assertEqual([own for own, _ in steps], [10, 2, 5, 6, 1, 1, 0])
        self.assertEqual(simulate(steps, 1).total(), 66)

    def test_a_reused_id_is_a_new_chunk(self) -> None:
        scenes = [action for _, action in parse(LOG.splitlines()) if isinstance(action, Scene)]
        self.assertEqual([scene.chunks[0].binning for scene in scenes], [5, 3])

    def test_work_queued_before_the_start_counts_as_done(self) -> None:
        self.assertEqual(simulate(parse(LOG.splitlines(), start=15), 1).total(), 1 + 66 - 40)

    def test_the_steady_part_ends_with_the_last_scene(self) -> None:
        with TemporaryDirectory() as directory:
            path = Path(directory, "log")
            path.write_text(LOG + "70 chunk 8\n71 sce")
            self.assertEqual(simulate(steady_steps(path), 1).total(), 66 - 40)
            self.assertEqual(simulate(steady_steps(path, last_ms=20e-6), 1).total(), 20)
