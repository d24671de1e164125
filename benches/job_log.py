"""Reads what the library writes to FRISKET_JOB_LOG with FRISKET_THREADS=1.

Times are in nanoseconds. Each line starts with the clock, and NS is a duration that has just ended.

    chunk ID                         the program queued a chunk for binning; a later chunk may reuse the ID
    scene TICKET AFTER WEIGHT ID...  it queued a scene, which needs those chunks and the scenes up to AFTER
    wait TICKET                      it waits for the scenes up to TICKET
    binned ID...                     it waits for those chunks
    bin ID NS                        a chunk was binned
    job TICKET NS                    a tile, or a run of work groups, of that scene
    end TICKET NS                    the serial end of that scene
"""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(eq=False, slots=True)
class Chunk:
    binning: int = 0


@dataclass(eq=False, slots=True)
class Scene:
    ticket: int
    after: int = 0
    weight: float = 0
    chunks: list[Chunk] = field(default_factory=list)
    jobs: list[int] = field(default_factory=list)
    end: int = 0


@dataclass(slots=True)
class Wait:
    ticket: int = 0
    chunks: list[Chunk] = field(default_factory=list)


# What the program's thread does: it runs its own code for a time, then queues something or waits.
Step = tuple[int, Chunk | Scene | Wait]


def parse(lines: list[str], start: int = 0) -> list[Step]:
    """The steps from the clock `start` on. Work queued before then counts as done."""
    steps: list[Step] = []
    chunks: dict[str, Chunk] = {}
    scenes: dict[str, Scene] = {}
    own, previous = 0, start
    for line in lines:
        clock, kind, *words = line.split()
        now = int(clock)
        if now < start:
            continue
        if kind in ("job", "bin", "end"):
            name, duration = words[0], int(words[1])
            own += max(0, now - duration - previous)
            if kind == "bin":
                chunks.get(name, Chunk()).binning = duration
            elif kind == "job" and name in scenes:
                scenes[name].jobs.append(duration)
            elif name in scenes:
                scenes[name].end = duration
        else:
            action: Chunk | Scene | Wait
            if kind == "chunk":
                action = chunks[words[0]] = Chunk()
            elif kind == "scene":
                needed = [chunks[name] for name in words[3:] if name in chunks]
                action = scenes[words[0]] = Scene(int(words[0]), int(words[1]), float(words[2]), needed)
            elif kind == "wait":
                action = Wait(ticket=int(words[0]))
            elif kind == "binned":
                action = Wait(chunks=[chunks[name] for name in words if name in chunks])
            else:
                raise ValueError(f"unknown event: {line}")
            steps.append((own + now - previous, action))
            own = 0
        previous = now
    last_ticket = max((scene.ticket for scene in scenes.values()), default=0)
    return [*steps, (own, Wait(last_ticket))]


def steady_steps(path: Path, last_ms: float | None = None) -> list[Step]:
    """The steps in the last `last_ms` of a log, or else in the later half of its scenes."""
    lines = path.read_text().splitlines()
    # The library flushes the log after each scene's end. What follows the last may be cut anywhere.
    ends = [index for index, line in enumerate(lines) if " end " in line]
    if len(ends) < 2:
        raise ValueError("fewer than two scenes ended")
    middle, last = (int(lines[index].split()[0]) for index in (ends[len(ends) // 2 - 1], ends[-1]))
    start = middle if last_ms is None else max(last - round(last_ms * 1e6), int(lines[0].split()[0]))
    return parse(lines[: ends[-1] + 1], start)
