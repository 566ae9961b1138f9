"""What went wrong in a tournament, and what else a reader has to be told."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..display.numbers import counted, decimal
from ..display.text import one_line
from ..game.record import ALL_BOARDS, Match
from ..tournaments.grouping import group_by
from ..tournaments.results import Results
from .names import algorithm_names

_NAME_WIDTH = 200
_MESSAGE_WIDTH = 500


@dataclass(frozen=True)
class Note:
    """A sentence, and perhaps a match that shows what it says."""

    text: str
    example: Match | None = None


def refutations(results: Results) -> Iterator[Note]:
    """Yield a warning for each declared ratio that a match has exceeded."""
    for line in results.standings:
        match, ratio = line.counterexample, line.counterexample_ratio
        if match is None or ratio is None:
            continue
        boards = "" if line.proved_on == ALL_BOARDS else f" on {line.proved_on}"
        found = f"an estimated {decimal(ratio)}" if line.randomised else decimal(ratio)
        if not line.randomised and found == decimal(line.proved_ratio or 0):
            found = str(ratio)  # Three decimals would not show the excess.
        yield Note(
            f"WARNING: {one_line(line.algorithm, _NAME_WIDTH)} declares a proved ratio "
            f"of {line.proved_ratio}{boards}, but reaches {found} against "
            f"{one_line(match.adversary, _NAME_WIDTH)}. "
            "The proof or the code is wrong.",
            match,
        )


def load_failures(results: Results) -> Iterator[Note]:
    """Yield each entrant that could not play, with its file and the reason."""
    for identities in results.entries.values():
        for identity in identities.values():
            if identity.problem:
                name = one_line(identity.origin.file or identity.label, _NAME_WIDTH)
                problem = one_line(identity.problem, _MESSAGE_WIDTH)
                yield Note(f"{name} did not load: {problem}")


def match_failures(results: Results) -> Iterator[Note]:
    """Yield each way in which each entrant failed, with the first such match."""
    names = algorithm_names(results)
    failures: dict[tuple[str, str], list[Match]] = {}
    for match in results.matches:
        if match.fault is None:
            continue
        side = match.fault.side
        label = match.algorithm if side == "algorithm" else match.adversary
        if results.entries[side][label].problem:
            continue  # `load_failures` has said so.
        name = names[label] if side == "algorithm" else f"The adversary {label}"
        failures.setdefault((name, match.status), []).append(match)
    for (name, status), matches in failures.items():
        example = matches[0]
        message = example.fault.message if example.fault else ""
        if any(match.fault and match.fault.starved for match in matches):
            message += ". The machine was busy, so run the tournament again."
        yield Note(
            f"{one_line(name, _NAME_WIDTH)} failed in {_count(matches)} ({status}): "
            f"{one_line(message, _MESSAGE_WIDTH)}",
            example,
        )


def caveats(results: Results) -> Iterator[Note]:
    """Yield the algorithms' caveats, and name any adversary that did nothing."""
    names = algorithm_names(results)
    with_caveat = (match for match in results.matches if match.caveat)
    groups = group_by(with_caveat, lambda match: (match.algorithm, match.caveat))
    for (algorithm, caveat), matches in groups.items():
        name = one_line(names[algorithm], _NAME_WIDTH)
        yield Note(f"{name}, in {_count(matches)}: {one_line(caveat, _MESSAGE_WIDTH)}")

    played_out = (match for match in results.matches if match.shape)
    for label, matches in group_by(played_out, lambda match: match.adversary).items():
        is_silent = not any(match.shape and match.shape.requests for match in matches)
        if is_silent and label not in results.hunts:
            yield Note(
                f"{one_line(label, _NAME_WIDTH)} released no request in any match, so "
                "ALG/OPT is 1 for everyone; `arena check` says how to mend that"
            )


def overruled_advice(results: Results) -> Iterator[Note]:
    """Yield, for each guarded algorithm, how often its adviser was overruled."""
    names = algorithm_names(results)
    for line in results.standings:
        if line.advice_asked:
            yield Note(
                f"{one_line(names[line.algorithm], _NAME_WIDTH)} overruled its adviser "
                f"in {line.advice_overruled:,} of "
                f"{counted(line.advice_asked, 'decision')}."
            )


def _count(matches: list[Match]) -> str:
    return counted(len(matches), "match", "matches")
