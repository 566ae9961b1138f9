"""Changes to a line. They know the rules and where the algorithm drove, but no algorithm."""

import random
from bisect import insort
from collections.abc import Sequence

from ..game.instance import Request
from ..game.moves import Trip
from .lines import Job, Line, laid

SHORT = 8
"""A line of at most this many requests is as easily drawn anew as changed."""


def mutate(line: Line, trips: Sequence[Trip], stream: random.Random) -> Line:
    """Another line, one move away or a few. `trips` are the algorithm's on this one."""
    while True:
        changed = _Draft(line, trips, stream).moved()
        while changed and stream.random() < 0.3:
            changed = _Draft(changed, trips, stream).moved()
        if changed and changed != line:
            return changed


class _Draft:
    """A line while one move is made on it."""

    def __init__(
        self, line: Line, trips: Sequence[Trip], stream: random.Random
    ) -> None:
        self.family, self.jobs, self.baits = (
            line.family,
            list(line.jobs),
            list(line.baits),
        )
        self.trips, self.stream, self.choice = trips, stream, stream.choice
        self.shortest = int(self.family.bipartite or not self.family.zero_length)

    def moved(self) -> Line | None:
        if self.family.most_requests <= SHORT and self.stream.random() < 0.12:
            self.trap()
        elif self.jobs:
            self.stream.choices(_MOVES, _WEIGHTS)[0](self)
        else:
            self.add()
        return laid(self.family, self.jobs, self.baits)

    def some_length(self) -> int:
        segment = self.family.segment
        lengths = [self.shortest, 1, segment // 2, segment // 2 + 1, segment, segment]
        lengths.append(self.stream.randint(1, segment))
        if self.jobs:
            lengths.append(self.choice(self.jobs).length)
        return self.choice(lengths)

    def some_time(self) -> int:
        """Mostly a moment at which an algorithm decides, or the tick after."""
        border = self.stream.randrange(self.family.segments - 1) * self.family.segment
        times = [border, border + 1, self.stream.randrange(self.family.early_limit)]
        if self.trips:
            trip = self.choice(self.trips)
            times += [trip.start, trip.start + 1, trip.end]
        if self.jobs:
            times.append(self.choice(self.jobs).release)
        return self.choice(times)

    def some_revenue(self) -> int:
        most = self.family.most_revenue
        if not self.jobs:
            return most
        other = self.choice(self.jobs).revenue
        near = [other, other, other, other - 1, other // 2, other * 2]
        return max(
            1, min(most, self.choice([1, most, self.stream.randint(1, most), *near]))
        )

    def some_run(self, jobs: list[Job]) -> range:
        """The place of one job, or of several in a row."""
        first = last = self.stream.randrange(len(jobs))
        if self.stream.random() < 0.3:
            last = self.choice([0, len(jobs) - 1, self.stream.randrange(len(jobs))])
        return range(min(first, last), max(first, last) + 1)

    def some_rides(self) -> tuple[list[Job], range]:
        """A run of the jobs or of the baits."""
        group = self.stream.choices(
            [self.jobs, self.baits], [len(self.jobs), len(self.baits)]
        )[0]
        return group, self.some_run(group)

    def insert(self, job: Job) -> None:
        insort(self.jobs, job, key=lambda each: each.start)
        if sum(each.length for each in self.jobs) > self.family.early_limit:
            self.remove()

    def rebase(self) -> None:
        """Shift the revenues until the largest is the cap. Their order stays, and so do the 1s."""
        shift = self.family.most_revenue - max(
            job.revenue for job in self.jobs + self.baits
        )
        for group in (self.jobs, self.baits):
            for number, job in enumerate(group):
                if shift and job.revenue > 1:
                    group[number] = job._replace(revenue=max(1, job.revenue + shift))

    def trap(self) -> None:
        """Start again, with a long cheap bait and then rich jobs that end at T - 2X."""
        family, end = self.family, self.family.early_limit
        self.jobs = []
        for _ in range(self.stream.randint(1, max(1, family.most_requests - 1))):
            length = self.some_length()
            if length < end:
                self.jobs.insert(0, Job(end - length, length, family.most_revenue))
                end -= length + self.choice([0, 0, self.some_length()])
        self.baits = [Job(job.start - 1, family.segment, 1) for job in self.jobs[:1]]

    def add(self) -> None:
        length = self.some_length()
        starts = [self.family.early_limit - length, self.some_time()]
        if self.jobs:
            other = self.choice(self.jobs)
            starts += [other.end, other.start - length, self.jobs[0].start - length]
        shown = self.choice([None, None, self.some_time()])
        self.insert(Job(self.choice(starts), length, self.some_revenue(), shown))

    def copy(self) -> None:
        job = self.choice(self.jobs)
        self.insert(job._replace(start=job.start + self.choice([-1, 1]) * job.length))

    def split(self) -> None:
        number = self.stream.randrange(len(self.jobs))
        job, length = self.jobs[number], self.some_length()
        part = self.choice([job.length // 2, length, job.length - length])
        if 0 < part < job.length:
            rest = job._replace(start=job.start + part, length=job.length - part)
            self.jobs[number : number + 1] = job._replace(length=part), rest

    def remove(self) -> None:
        del self.jobs[self.stream.randrange(len(self.jobs))]

    def fill(self) -> None:
        """Replace the road up to some point by a row of equal jobs."""
        jobs, model = self.jobs, self.choice(self.jobs)
        length = self.choice([model.length, self.some_length()])
        replaced = self.stream.randint(0, len(jobs))
        end = jobs[replaced].start if replaced < len(jobs) else self.family.early_limit
        spare = self.family.most_requests - len(self.baits) - len(jobs) + replaced
        room = min(spare, end // max(1, length + self.family.bipartite))
        count = self.choice([room, self.stream.randint(0, room)])
        shown = self.choice([model.shown, None, self.some_time()])
        starts = (end - number * length for number in range(count, 0, -1))
        jobs[:replaced] = [Job(start, length, model.revenue, shown) for start in starts]

    def repeat(self) -> None:
        """Copy what happens in a segment or a window over the one before it or the one after."""
        period = self.family.segment * self.choice([1, 2, 2])
        shift = self.choice([-period, period])
        begin = self.choice(self.jobs).start + shift
        if not 0 <= begin < self.family.early_limit:
            return
        for group in (self.jobs, self.baits):
            copies = [
                Job(start + shift, length, revenue, shown and max(0, shown + shift))
                for start, length, revenue, shown in group
                if begin <= start + shift < begin + period
            ]
            kept = [job for job in group if not begin <= job.start < begin + period]
            group[:] = sorted(kept + copies, key=lambda job: job.start)

    def set_length(self) -> None:
        group, run = self.some_rides()
        nudged = group[run[0]].length + self.choice([-2, -1, 1])
        length = self.choice([nudged, self.some_length()])
        length = max(self.shortest, min(self.family.segment, length))
        keep_end = group is self.jobs and self.stream.random() < 0.5
        for number in run:
            job = group[number]
            start = job.end - length if keep_end else job.start
            group[number] = job._replace(start=start, length=length)

    def slide(self) -> None:
        group, run = self.some_rides()
        sign = self.choice([-1, 1])
        jumps = [self.some_time() - group[run[0]].start, sign * self.some_length()]
        shift = self.choice([-1, 1, *jumps])
        for number in run:
            group[number] = group[number]._replace(start=group[number].start + shift)

    def set_release(self) -> None:
        run = self.some_run(self.jobs)
        times = (self.some_time() for _ in range(3 * (self.stream.random() < 0.7)))
        shown = next((time for time in times if time < self.jobs[run[0]].start), None)
        for number in run:
            self.jobs[number] = self.jobs[number]._replace(shown=shown)

    def set_revenue(self) -> None:
        group, run = self.some_rides()
        revenue = self.some_revenue()
        if self.stream.random() < 0.3:
            nudged = round(group[run[0]].revenue * self.stream.lognormvariate(0, 0.3))
            revenue = max(1, min(self.family.most_revenue, nudged))
        for number in run:
            group[number] = group[number]._replace(revenue=revenue)

    def outbid(self) -> None:
        """Make each ride of a run worth one more than the one before it."""
        group, run = self.some_rides()
        rival = self.choice(self.jobs + self.baits)
        for revenue, number in enumerate(run, rival.revenue + 1):
            group[number] = group[number]._replace(revenue=revenue)
        self.rebase()

    def enrich_missed(self) -> None:
        """Raise the revenue of every job that the algorithm left."""
        rides, level = self.jobs + self.baits, self.some_revenue()
        by_id = sorted(range(len(rides)), key=lambda number: rides[number].release)
        taken = {trip.request.id for trip in self.trips if trip.request}
        for request, number in enumerate(by_id):
            if (
                request not in taken
                and number < len(self.jobs)
                and rides[number].revenue < level
            ):
                self.jobs[number] = rides[number]._replace(revenue=level)

    def add_bait(self) -> None:
        """Offer a bait just before the algorithm sets off, or just before it learns of a ride."""
        rival: Job | Request = self.choice(self.jobs + self.baits)
        times = [rival.release - 1, self.some_time()]
        if self.trips and self.stream.random() < 0.75:
            trip = self.choice(self.trips)
            rival = trip.request or rival
            times = [rival.release - 1, trip.start - 1, trip.start]
        if len(self.baits) >= min(
            self.family.segments, self.family.most_requests - len(self.jobs)
        ):
            self.remove_bait()
        length = self.choice([self.family.segment, self.some_length()])
        revenue = self.choice(
            [1, 1, rival.revenue + 1, rival.revenue + 1, self.some_revenue()]
        )
        self.baits.append(Job(max(0, self.choice(times)), length, revenue))
        self.rebase()

    def remove_bait(self) -> None:
        if self.baits:
            del self.baits[self.stream.randrange(len(self.baits))]


_MOVES, _WEIGHTS = zip(
    (_Draft.add, 4),
    (_Draft.copy, 3),
    (_Draft.split, 2),
    (_Draft.remove, 2),
    (_Draft.fill, 1),
    (_Draft.repeat, 3),
    (_Draft.set_length, 3),
    (_Draft.slide, 2),
    (_Draft.set_release, 4),
    (_Draft.set_revenue, 3),
    (_Draft.outbid, 2),
    (_Draft.enrich_missed, 1),
    (_Draft.add_bait, 4),
    (_Draft.remove_bait, 2),
    strict=True,
)
