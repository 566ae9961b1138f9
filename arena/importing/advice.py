"""Says when an imported instance is a poor game, and which option would help."""

import math
from collections.abc import Iterator

from ..game.instance import Instance, ends, longest_trip
from .draft import REMEDIES, Draft

_FEW_REQUESTS = 5


def on_game(instance: Instance, draft: Draft, benchmark: bool) -> Iterator[str]:
    board, requests = instance.board, instance.requests
    ticks, a, b = longest_trip(board, *ends(board, requests))
    longest, limit = ticks / instance.scale.time, draft.time_limit

    def lasting(time: float) -> str:
        """The option for a game of at least this length."""
        if benchmark:
            return f"--time-limit {math.ceil(round(time, 6))}"
        return f"--hours {math.ceil(time / 15) / 4:g}"

    if board.segments < 3:
        yield (
            f"The longest trip, {longest:g}{'' if benchmark else ' minutes'} from {a!r} to {b!r}, "
            f"leaves only f = {board.segments}, too few segments for a competitive ratio; "
            f"{lasting(3 * longest)} or more makes room for three."
        )
    releases = sorted(request.release / instance.scale.time for request in requests)
    early = sum(release <= limit / 10 for release in releases)
    if len(requests) > 1 and early >= 0.9 * len(requests):
        enough = max(releases[early - 1] + 2 * longest, 3 * longest)
        remedy = f"{lasting(enough)} fits them better"
        if not releases[early - 1] or enough > limit / 2:
            remedy = "take a file whose pick-up windows open over a longer time"
            if not benchmark:
                remedy = (
                    "no --hours would mend that: check --time, or give a longer log"
                )
        yield (
            f"{early} of the {len(requests)} requests are released in the first tenth of the game, "
            f"so there is little to decide online; {remedy}."
        )
    unusable = {
        reason: count for reason, count in draft.dropped.items() if reason in REMEDIES
    }
    if 2 * sum(unusable.values()) > draft.rows:
        reason = max(unusable, key=unusable.__getitem__)
        yield (
            f"Most rows ({sum(unusable.values()):,} of {draft.rows:,}) could not be used, so the "
            f"instance may not be like the log. For {reason!r}, {REMEDIES[reason]}."
        )
    outside = sum(
        count for reason, count in draft.dropped.items() if reason.startswith("outside")
    )
    if len(requests) < min(_FEW_REQUESTS, outside) and "sampled" not in str(
        draft.dropped
    ):
        yield (
            f"The shift holds only {len(requests)} of the log's trips; raise --hours, move "
            "--start, or check how the times are read."
        )
    if not any(request.revenue for request in requests):
        yield "No ride pays anything, so every algorithm is optimal; use --revenue uniform."
