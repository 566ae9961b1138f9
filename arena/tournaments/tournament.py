"""All against all, in workers, with each result stored as it comes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from ..formats.files import FilePath
from ..formats.findings import finding_name
from ..game.limits import whole
from ..registry.catalog import AdversarySpec, AlgorithmSpec
from ..registry.entrants import Entrant
from ..registry.sources import Source
from ..workers.discovery import discover
from ..workers.pools import cluster_pool, local_pool, worker_count
from ..workers.worker import Limits, Worker
from .field import HUNT, Entry, entrants, labelled
from .outcomes import Found, Outcome, by_severity, grouped, randomised
from .results import Results, check_ranking
from .schedule import Schedule
from .standings import Ranking
from .store import Pairing, open_store

MAX_MATCHES = 5_000_000
Progress = Callable[[int, int, Callable[[], Results]], None]
_SCREENING_SEEDS, _MEASURING_SEEDS, _MEASURED_FINDINGS = 8, 100, 2


def tournament(
    algorithms: Iterable[AlgorithmSpec] | Mapping[str, AlgorithmSpec] = (),
    adversaries: Iterable[AdversarySpec] | Mapping[str, AdversarySpec] = (),
    *,
    seeds: int = 5,
    plugins: Iterable[FilePath] = (),
    workers: int | None = None,
    timeout: float = Limits.seconds,
    memory: int = Limits.megabytes,
    out: FilePath | None = None,
    fresh: bool = False,
    rank: Ranking = "worst",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Results:
    """Play every algorithm against every adversary on the seeds 0 to `seeds` - 1.

    Args:
        algorithms, adversaries: as for `play`, or folders, or sweeps; "hunt" is an adversary too.
            A mapping gives them labels. With none given, every one found enters.
        workers: how many processes. The default is one for each core.
        timeout, memory: the seconds and megabytes that each side may use in a match.
        out: a results file. Matches that it holds, and that still stand, are not played again.
        fresh: play them again all the same.
        rank: order the standings by the "worst" ratio found, or by "mean" ALG/OPT.
        scheduler: the address of a Dask scheduler on whose workers to play.
        progress: called with the matches done, their total, and a way to get the results so far.
            A hunt counts as a match, and the total grows with what the hunts find.
    """
    seeds = whole(seeds, "seeds", 1, MAX_MATCHES)
    limits, size = Limits(timeout, memory), worker_count(workers)
    check_ranking(rank)
    with Worker(limits) as scout:
        catalog = discover(plugins, scout)
        chosen = labelled(algorithms), labelled(adversaries)
        broken = () if all(chosen) else tuple(map(str, catalog.broken))
        ours = entrants(catalog, "algorithm", chosen[0])
        theirs = entrants(catalog, "adversary", chosen[1])
        whole(len(ours) * len(theirs) * seeds, "the number of matches", 1, MAX_MATCHES)
        with (
            open_store(out) as store,
            cluster_pool(scheduler, limits)
            if scheduler
            else local_pool(scout, size) as pool,
        ):
            with store.batch():
                store.enter("algorithm", ours)
                store.enter("adversary", theirs)
            run = _Run(
                Schedule(pool, store, limits, fresh),
                ours,
                theirs,
                broken,
                rank,
                progress,
            )
            run.play(seeds)
            results = run.so_far()
            keys = ({each.label: each.key for each in side} for side in (ours, theirs))
            results.keep_stories(store, *keys)
    return results


class _Run:
    def __init__(
        self,
        schedule: Schedule,
        ours: list[Entrant],
        theirs: list[Entrant],
        broken: tuple[str, ...],
        rank: Ranking,
        progress: Progress | None,
    ) -> None:
        self.schedule, self.ours, self.theirs = schedule, ours, theirs
        self.broken, self.rank, self.progress = broken, rank, progress
        self.entries = list(map(Entry.of, ours)), list(map(Entry.of, theirs))
        self.outcomes: list[Outcome] = []
        self.findings: list[Found] = []
        self.done = self.total = 0

    def so_far(self) -> Results:
        results = Results(
            *self.entries, self.outcomes, self.findings, self.rank, self.broken
        )
        results.reused = self.schedule.reused
        results.played = len(self.outcomes) - results.reused
        return results

    def count(self, done: int) -> None:
        self.done += done
        if self.progress:
            self.progress(self.done, self.total, self.so_far)

    def play(self, seeds: int) -> None:
        hunts = [each for each in self.theirs if each.source == HUNT]
        plain = [each for each in self.theirs if each.source != HUNT]
        self.total = len(self.ours) * (len(plain) * seeds + len(hunts))
        self.count(0)
        # An algorithm's matches come together, so that a worker imports it only once.
        pairings = (
            (a, d, seed) for a in self.ours for d in plain for seed in range(seeds)
        )
        for outcome in self.schedule.matches(pairings):
            self.outcomes.append(outcome)
            self.count(1)
        # Nothing can be worse than these already are, and more time-outs would be slow.
        late = {
            each.algorithm
            for each in self.outcomes
            if each.forfeited and each.status == "timeout"
        }
        quarry = [each for each in self.ours if each.label not in late]
        self.total -= len(hunts) * (
            len(self.ours) - sum(not each.fault for each in quarry)
        )
        for hunt in hunts:
            self.hunt(hunt, quarry)
        self.count(0)

    def hunt(self, hunt: Entrant, quarry: list[Entrant]) -> None:
        """Hunt each algorithm, then have each play all that was found."""
        instances = {}
        for found in self.schedule.hunts(
            [each for each in quarry if not each.fault], hunt
        ):
            if found:
                self.findings.append(found)
                name = finding_name(found.instance)
                source = Source(
                    "object", name, "Python", target=found.instance
                ).packed()
                instances[name] = Entrant("adversary", name, source)
            self.count(1)
        first = [(a, d, 0) for a in quarry for d in instances.values()]
        self.play_findings(hunt, first)

        # A randomised algorithm gets a few seeds on each finding, and many on the worst of them.
        gamblers = randomised(self.outcomes, self.findings)
        screening = range(1, _SCREENING_SEEDS)
        again = [
            (a, d, seed)
            for a, d, _ in first
            if a.label in gamblers
            for seed in screening
        ]
        self.play_findings(hunt, again)
        played = grouped(self.outcomes, lambda each: (each.algorithm, each.adversary))
        measuring = [
            (algorithm, instances[group[0].finding], seed)
            for algorithm in quarry
            if algorithm.label in gamblers
            for group in by_severity(played[algorithm.label, hunt.label], True)[
                :_MEASURED_FINDINGS
            ]
            if not any(each.forfeited for each in group)
            for seed in range(_SCREENING_SEEDS, _MEASURING_SEEDS)
        ]
        self.play_findings(hunt, measuring)

    def play_findings(self, hunt: Entrant, pairings: list[Pairing]) -> None:
        self.total += len(pairings)
        for outcome in self.schedule.matches(pairings):
            self.outcomes.append(
                replace(outcome, adversary=hunt.label, finding=outcome.adversary)
            )
            self.count(1)
