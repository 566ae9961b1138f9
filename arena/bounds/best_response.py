"""Find the best that any deterministic algorithm can do against one adversary.

A score depends only on how the game ends, so the search visits every position that can
be reached. `merging` says when two positions are the same. Once the adversary can no
longer react, the solver replaces the rest of the search.
"""

import contextlib
import math
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from ..formats.files import FilePath
from ..game.board import Board
from ..game.engine import Game
from ..game.limits import check_seconds, whole
from ..game.moves import AddNodes
from ..game.players import Adversary
from ..game.record import Match, Ratio
from ..matches.referee import MatchId, unscored_match
from ..matches.scoring import score_match
from ..registry.catalog import AdversarySpec
from ..registry.context import keep_context
from ..registry.entrants import Entrant
from ..workers.discovery import discover
from ..workers.interrupts import deferred_interrupt
from ..workers.play import MAX_SEED
from .audit import Audit, History
from .endings import Endings, Objective
from .merging import CopyMerger, Merger

DEFAULT_POSITIONS = 2_000_000

# How many positions are expanded between two checks of the budget.
_CHECK_INTERVAL = 64
# How many boards a search remembers, and the most nodes that they may have.
_SHARED_BOARDS = 4096
_MAX_SHARED_NODES = 100


@dataclass(frozen=True)
class BestResponse:
    """The best play that was found against an adversary.

    Attributes:
        ratio: The value of the objective for that play.
        objective: The ratio that was maximised, "ALG/OPT_early" or "ALG/OPT".
        complete: Whether all play was searched and every optimum was proved. If not,
            better play may exist.
        positions: The number of different positions that were visited.
        match: A match in which the ratio is reached.
        copies_merged: Whether positions that differ only in the names of
            interchangeable copies were counted as one.
        lower_bound: The competitive ratio that no deterministic algorithm can beat, or
            None if the search proves no such bound.
    """

    ratio: Fraction
    objective: Objective
    complete: bool
    positions: int
    match: Match
    copies_merged: bool = False
    lower_bound: Ratio | None = None


def best_response(
    adversary: AdversarySpec,
    *,
    full: bool = False,
    plain: bool = False,
    seed: int = 0,
    positions: int = DEFAULT_POSITIONS,
    seconds: float | None = None,
    plugins: Iterable[FilePath] = (),
    progress: Callable[[int], None] | None = None,
) -> BestResponse:
    """Search all deterministic play against an adversary for the best ALG/OPT_early.

    The search tries every serve, every move and a wait at every tick. It ignores games
    whose OPT_early is 0. If there are no others, it maximises ALG/OPT instead. Ctrl-C
    ends it with the best play so far.

    Args:
        adversary: The adversary, in any form that `play` takes.
        full: Maximise ALG/OPT instead of ALG/OPT_early.
        plain: Do not rely on the adversary's `treats_copies_alike`.
        seed: The adversary's seed.
        positions: Stop after about this many positions.
        seconds: Stop after this much time.
        plugins: Files or folders with further plugins.
        progress: Called from time to time with the number of positions visited.

    Returns:
        The best ratio, a match that reaches it, and what the search proves.

    Raises:
        InputError: If an argument is invalid, or the adversary cannot be copied or does
            not repeat from its seed.
        PluginError: If the adversary fails or breaks a rule.
    """
    entrant = discover(plugins).one("adversary", adversary)
    seed = whole(seed, "seed", 0, MAX_SEED)
    positions = whole(positions, "positions", 1)
    check_seconds(seconds)
    began = time.monotonic()
    with deferred_interrupt() as interrupted:

        def may_go_on(visited: int) -> bool:
            if progress:
                progress(visited)
            timed_out = seconds is not None and time.monotonic() - began > seconds
            return visited < positions and not timed_out and not interrupted.is_set()

        return search(entrant, full, seed, may_go_on, plain)


def search(
    entrant: Entrant,
    full: bool,
    seed: int,
    may_go_on: Callable[[int], bool],
    plain: bool = False,
) -> BestResponse:
    """Load the entrant in this process, and `explore` it."""

    def explore_with(create: Callable[[], Adversary]) -> BestResponse:
        return explore(entrant.label, create, full, seed, may_go_on, plain)

    with keep_context():
        return entrant.factory().run_search(seed, explore_with)


def explore(
    label: str,
    create: Callable[[], Adversary],
    full: bool = False,
    seed: int = 0,
    may_go_on: Callable[[int], bool] = lambda visited: True,
    plain: bool = False,
    enough: Ratio = math.inf,
) -> BestResponse:
    """Search all play against the adversary that `create` returns.

    Args:
        label: The adversary's label, for messages and the record.
        create: Returns a new adversary, with the same seed each time.
        full: Maximise ALG/OPT instead of ALG/OPT_early.
        seed: The seed to put in the record.
        may_go_on: Given the number of positions visited, says whether to continue.
        plain: Do not rely on the adversary's `treats_copies_alike`.
        enough: Stop at the first game whose ALG/OPT_early is at least this.
    """
    grow_board = _cached_growth()

    def new_game() -> Game:
        return _SharedBoardGame(create(), grow_board)

    audit = Audit(label, new_game)
    audit.check_repeatable()
    start = new_game()
    merger = Merger()
    # Requests that are settled but not yet released could tell two copies apart.
    if not plain and start.adversary.treats_copies_alike and not start._fixed:
        merger = CopyMerger()
        audit.check_copies_alike(merger)

    endings = Endings(full)
    walk = _DepthFirstSearch(start, merger, audit, endings)
    walk.run(may_go_on, enough)

    for history, instance in endings.samples:
        audit.replay(history, instance)
    best = endings.best
    assert best is not None, "the search always finishes at least one game"
    game = audit.replay(best.history, best.final.instance)
    match = unscored_match(MatchId("best-response", label, seed), game)

    complete = walk.complete and endings.all_proved
    lower_bound: Ratio | None = None
    # An algorithm that can steer the game to an OPT_early of 0 escapes any bound.
    if complete and not full and not endings.early_can_be_zero:
        lower_bound = 1 / best.ratio if best.ratio else math.inf
    return BestResponse(
        ratio=best.ratio,
        objective=best.objective,
        complete=complete,
        positions=walk.visited + 1,  # The start counts too.
        match=score_match(match, (best.final.opt, best.final.opt_early)),
        copies_merged=isinstance(merger, CopyMerger),
        lower_bound=lower_bound,
    )


class _DepthFirstSearch:
    """Visits each position once, and hands the settled games to `endings`."""

    def __init__(
        self, start: Game, merger: Merger, audit: Audit, endings: Endings
    ) -> None:
        self._merger = merger
        self._audit = audit
        self._endings = endings
        self._stack: list[tuple[Game, History | None]] = [(start, None)]
        # Positions in which the adversary may still react, each with its time.
        self._seen: set[Hashable] = set()
        # The other positions, and the earliest time at which each has been reached.
        self._earliest: dict[Hashable, int] = {}

    @property
    def visited(self) -> int:
        return len(self._seen) + len(self._earliest)

    @property
    def complete(self) -> bool:
        return not self._stack

    def run(self, may_go_on: Callable[[int], bool], enough: Ratio) -> None:
        expanded = 0
        while self._stack:
            if expanded % _CHECK_INTERVAL == 0 and not may_go_on(self.visited):
                break
            if (self._endings.best_early_ratio or 0) >= enough:
                break
            self._expand(*self._stack.pop())
            expanded += 1
        if self._stack:
            # Finish one more game, so that even the smallest budget has one to show.
            game, history = self._stack[-1]
            game.forfeit()
            self._endings.add(game, history)

    def _expand(self, game: Game, history: History | None) -> None:
        if not game.reacting:
            self._endings.add(game, history)
            return
        for action in self._merger.actions_to_try(game):
            child = self._audit.copy(game)
            child.step(action)
            if child.over:
                self._endings.add(child, History(history, action))
            elif self._mark_if_new(child):
                self._stack.append((child, History(history, action)))

    def _mark_if_new(self, game: Game) -> bool:
        """Record the position, and return whether it still has to be searched."""
        key = self._merger.key(game)
        if game.reacting:
            if (game.time, key) in self._seen:
                return False
            self._seen.add((game.time, key))
            return True
        # With no adversary left to react, a server that is there sooner can just wait.
        if key in self._earliest and self._earliest[key] <= game.time:
            return False
        self._earliest[key] = game.time
        return True


def _cached_growth() -> Callable[..., Board]:
    """Return a cached `Board.grown`, whose equal results are the same object.

    That makes the boards of two positions quick to compare.
    """

    @lru_cache(_SHARED_BOARDS)
    def first_equal(board: Board) -> Board:
        return board

    @lru_cache(_SHARED_BOARDS)
    def grow(board: Board, *additions: tuple[Hashable, ...]) -> Board:
        return first_equal(board.grown(*additions))  # type: ignore[arg-type]

    return grow


class _SharedBoardGame(Game):
    """A game that shares the boards that it grows with the other games of a search."""

    def __init__(self, adversary: Adversary, grow_board: Callable[..., Board]) -> None:
        self._grow_board = grow_board
        super().__init__(adversary)

    def _grown(self, reaction: AddNodes) -> Board:
        if len(self.board.nodes) <= _MAX_SHARED_NODES:
            # An edge may be given as a list, which cannot be a key of the cache.
            with contextlib.suppress(TypeError):
                return self._grow_board(self.board, reaction.nodes, reaction.edges)
        return super()._grown(reaction)
