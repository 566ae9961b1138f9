"""Instances built around the optimum's own route, so that no optimum has to be solved."""

from dataclasses import dataclass
from typing import NamedTuple

from .sketch import Family, Ride, Sketch


class Job(NamedTuple):
    """A ride that can be picked up at `start`."""

    start: int
    length: int
    revenue: int
    shown: int | None = None
    """When it is released, if that is before `start`."""

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def release(self) -> int:
        return self.start if self.shown is None else min(self.shown, self.start)


@dataclass(frozen=True)
class Line:
    """Jobs along a road whose coordinate is time, and baits a segment from everything else.

    A server that leaves the origin at 0 and follows the road serves every job by T - 2X.
    """

    family: Family
    jobs: tuple[Job, ...] = ()
    baits: tuple[Job, ...] = ()

    @property
    def total(self) -> int:
        """A lower bound on OPT_early."""
        return sum(job.revenue for job in self.jobs)

    def sketch(self) -> Sketch:
        """The jobs, then the baits."""
        family, rides, edges = self.family, [], []
        here = time = 0
        for number, job in enumerate(self.jobs + self.baits):
            gap = job.start - time if number < len(self.jobs) else family.segment
            source = 2 * number + 1 if gap else here
            destination = 2 * number + 2 if job.length else source
            rides.append(Ride(source, destination, job.release, job.revenue))
            edges += [((here, source), gap), ((source, destination), job.length)]
            here, time = destination, job.end
        return Sketch(
            family, tuple(rides), tuple(e for e in edges if 0 < e[1] < family.segment)
        )


def laid(family: Family, jobs: list[Job], baits: list[Job]) -> Line | None:
    """Push the jobs apart, like beads on a wire, until none overlaps. None if they cannot fit."""
    jobs = jobs.copy()
    time = gap = int(family.bipartite)  # there, no ride starts where another ends
    for number, job in enumerate(jobs):
        if job.start < time:
            jobs[number] = job._replace(start=time)
        time = jobs[number].end + gap
    time = family.early_limit
    for number, job in reversed(list(enumerate(jobs))):
        if job.end > time:
            jobs[number] = job._replace(start=time - job.length)
        time = jobs[number].start - gap
    baits = sorted(
        (bait for bait in baits if 0 <= bait.start < family.time_limit),
        key=lambda bait: bait.start,
    )
    if not jobs or time < 0 or len(jobs) + len(baits) > family.most_requests:
        return None
    return Line(family, tuple(jobs), tuple(baits))
