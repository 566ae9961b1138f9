from arena.game.clock import NO_CLOCK
from arena.hunting import shrinking
from arena.hunting.games import Games
from arena.hunting.options import HuntOptions
from arena.hunting.road import RoadDesign, RoadRide
from arena.hunting.trials import TrialSettings, run_trial
from arena.registry.catalog import Catalog


class InThisProcess:
    """Stands in for a worker, so that the test can patch what the task sees."""

    def call(self, function, *arguments):
        return function(*arguments, NO_CLOCK)


def test_shrinking_does_not_depend_on_where_it_pauses(monkeypatch):
    entrant = Catalog().one("algorithm", "sbp")
    settings = TrialSettings(seeds=range(1))
    rides = tuple(RoadRide(7 + 30 * n, 27, 900 + n) for n in range(6))
    games = Games(HuntOptions())
    design = RoadDesign(games.space(6, 48), rides, (RoadRide(3, 48, 5),)).graph()
    start = run_trial(entrant, design, settings, NO_CLOCK)
    arguments = InThisProcess(), entrant, start, start.ratio, games, settings, 0.08

    *_, shrunk = shrinking.shrink(*arguments)
    monkeypatch.setattr(shrinking, "_SECONDS_PER_CALL", 0.002)
    *pauses, shrunk_with_pauses = shrinking.shrink(*arguments)

    assert len(pauses) > 3
    assert shrunk_with_pauses == shrunk
    assert shrunk.ratio >= start.ratio
    assert shrunk.requests < start.requests
