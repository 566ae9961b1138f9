"""The scoreboard's sentences: what its marks mean, what went wrong, and who won."""

import math
from collections import Counter
from collections.abc import Iterator

from ..display.numbers import counted, decimal
from ..display.text import one_line
from ..game.errors import Side
from ..game.record import Match
from ..tournaments.results import Results
from ..tournaments.standings import Standing
from .tables import UNBOUNDED, names, ratio_cell, share_cell

ABOUT_PAIRS = "Paired by seed. The interval and p allow for every pair in the field."
_MOST_NAMED = 3
_CLOSE = 1.02


def legend(results: Results) -> Iterator[str]:
    lines, cells = results.standings, results.cells.values()
    plain = [match for match in results.matches if not match.finding]
    order = "the worst ratio found, then by mean ALG/OPT"
    if results.ranked_by == "mean":
        order = "mean ALG/OPT, then by the worst ratio found"
    yield f"Ranked by {order}."
    if plain:
        seeds = counted(len({match.seed for match in plain}), "seed")
        yield f"ALG/OPT: revenue over the offline optimum's, mean of {seeds}; 1 is best."
    yield "ratio: OPT_early/ALG at its worst; lower is better. The true one may be higher."
    if any(line.proved_ratio for line in lines):
        yield "proved: the ratio that the algorithm is declared never to exceed."
    if results.findings:
        yield "hunt: a search for worst cases. It has no part in mean ALG/OPT."
    if any(line.unbounded for line in lines):
        yield f"grows, {UNBOUNDED}: the ratio found rises with the cap on revenue."
    if any(line.randomised for line in lines):
        yield "~: randomised, so an estimate: mean OPT_early over mean ALG, over the seeds."
    if any(line.capped for line in lines):
        yield "+: the hunt ran out of time, so it may find more, and may not repeat."
    if len(plain) < len({(m.adversary, m.seed) for m in plain}) * len(
        results.algorithms
    ):
        yield "Not all algorithms have played the same matches, so compare them with care."
    if not all(
        cell.exact and (cell.ratio is None or cell.ratio.exact) for cell in cells
    ):
        yield ">= on ALG/OPT, <= and a..b: an optimum was not proved; the worse end counts."
    if any(line.failures for line in lines):
        yield "!: includes matches lost by failing, which count as ALG/OPT 0 and ratio inf."
    if any(line.caveats for line in lines):
        yield "*: see the notes below."
    if any(cell.ratio is None for cell in cells):
        yield "n/a: no match counts, as the adversary failed or OPT_early was 0."


def alarms(results: Results) -> Iterator[str]:
    for line in results.standings:
        if line.refuted and line.ratio and line.example:
            estimate = "an estimated " * line.randomised
            yield (
                f"WARNING: {one_line(line.algorithm, 60)} declares a proved ratio of "
                f"{line.proved_ratio}, but {one_line(line.example.adversary, 60)} holds it to "
                f"{estimate}{decimal(line.ratio.lower, 'lower')}. The proof or the code is wrong."
            )


def problems(results: Results) -> Iterator[str]:
    """Each entrant that could not play, with its file and the reason."""
    for side in results.entries.values():
        for entry in side.values():
            if entry.problem:
                name = one_line(entry.origin.file or entry.label, 200)
                yield f"{name} did not load: {one_line(entry.problem, 300)}"


def notes(results: Results) -> Iterator[tuple[str, Match | None]]:
    """Each kind of failure and each caveat once, and a match that shows the failure."""
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], Match] = {}
    shown = names(results)
    for match in results.matches:
        if match.caveat:
            counts[shown[match.algorithm], match.caveat] += 1
        if (fault := match.fault) and not _problem(results, fault.side, match):
            culprit = shown[match.algorithm] if match.forfeited else match.adversary
            key = culprit, f"{fault.side} failed ({fault.status})"
            counts[key] += 1
            examples.setdefault(key, match)
    for key, count in counts.items():
        example = examples.get(key)
        detail = (
            f": {one_line(example.fault.message, 300)}"
            if example and example.fault
            else ""
        )
        what = f"{counted(count, 'match', 'matches')}: {one_line(key[1], 500)}{detail}"
        yield f"{one_line(key[0], 200)}, {what}", example
    silent = dict.fromkeys(match.adversary for match in results.matches if match.shape)
    for match in results.matches:
        if match.shape and match.shape.requests:
            silent.pop(match.adversary, None)
    for name in silent:
        hint = "so ALG/OPT is 1 for everyone; `arena check` says how to mend that"
        yield f"{one_line(name, 200)} released no request in any match, {hint}", None


def _problem(results: Results, side: Side, match: Match) -> str:
    return results.entries[side][getattr(match, side)].problem


def verdict(results: Results) -> str:
    """Who is safest, who earns most, and what OPT_early is."""
    lines = [line for line in results.standings if not line.problem]
    meaning = (
        "OPT_early is the most that a server could earn if it knew the future but had to stop "
        "two segments before the end."
    )
    return " ".join([*_safest(results, lines), *_richest(results, lines), meaning])


def _safest(results: Results, lines: list[Standing]) -> Iterator[str]:
    ratios = {line.algorithm: ratio_cell(line).value for line in lines}
    least = min((ratio for ratio in ratios.values() if ratio is not None), default=None)
    if least == math.inf:
        yield "No algorithm is safe: each failed, or has a ratio with no bound in sight."
    elif least is not None:
        best = [line for line in lines if ratios[line.algorithm] == least]
        figure = ratio_cell(best[0]).text.lstrip("+>=")
        close = [
            line
            for line in lines
            if least < (ratios[line.algorithm] or 0) < least * _CLOSE
        ]
        doubt = f", hardly ahead of {_listing(results, close)}" if close else ""
        name = _listing(results, best)
        yield f"Safest so far: {name}, with a worst ratio found of {figure}{doubt}."
        if not results.findings:
            yield "No hunt took part, so worse cases are likely; -d hunt looks for them."


def _richest(results: Results, lines: list[Standing]) -> Iterator[str]:
    earners = sorted(
        (line for line in lines if line.mean), key=lambda line: -(line.mean or 0)
    )
    if earners:
        best = [line for line in earners if line.mean == earners[0].mean]
        others = earners[len(best) :]
        doubt = ""
        if (
            others
            and not results.compare(best[0].algorithm, others[0].algorithm).differ
        ):
            doubt = f", though not clearly more than {_listing(results, others[:1])}"
        name, share = _listing(results, best), share_cell(best[0]).text.lstrip("!*")
        yield f"Earns most: {name}, with {share} of the optimum on average{doubt}."


def _listing(results: Results, lines: list[Standing]) -> str:
    shown = names(results)
    parts = [one_line(shown[line.algorithm], 60) for line in lines[:_MOST_NAMED]]
    parts += [f"{len(lines) - _MOST_NAMED} more"] * (len(lines) > _MOST_NAMED)
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
