"""The verdict on a tournament, in three sentences that claim only what was shown.

A proved ratio is a ceiling, so the best guarantee comes first. A ratio that was found
is only a floor, and small differences in it are the noise of the search. A mean is
always over something, and has a leader only if the paired test says so.
"""

import math
from collections.abc import Sequence

from ..game.record import ALL_BOARDS
from ..tournaments.comparison import Comparison
from ..tournaments.grouping import group_by
from ..tournaments.ratios import is_regular
from ..tournaments.results import Results
from ..tournaments.standings import Standing, summarise
from .cells import Cell, mean_cell, proved_figure, ratio_cell
from .names import (
    adversary_names,
    algorithm_names,
    all_adversaries,
    is_built_in,
    is_trap,
    listing,
)

_NEAR_TIE = 1.02
"""Ratios found that are within this factor of each other count as equal."""


def verdict(results: Results) -> list[str]:
    """Return the sentences on guarantees, on ratios found, and on revenue."""
    lines = [line for line in results.standings if not line.problem]
    if not lines:
        return ["No algorithm could play."]
    sentences = [
        _best_guarantee(results, lines),
        _lowest_ratio(results, lines),
        _highest_mean(results, lines),
    ]
    return [sentence for sentence in sentences if sentence]


def _names(results: Results, labels: Sequence[str]) -> str:
    names = algorithm_names(results)
    return listing([names[label] for label in labels])


def _best_guarantee(results: Results, lines: list[Standing]) -> str:
    proved = [
        line
        for line in lines
        if line.proved_ratio and not (line.failures or line.refuted)
    ]
    if not proved:
        return (
            "Best guarantee: none, as no algorithm here has a proved ratio that holds."
        )

    def strength(line: Standing) -> tuple[object, ...]:
        return line.proved_ratio, line.proved_on != ALL_BOARDS

    first = min(proved, key=strength)
    labels = sorted(
        line.algorithm for line in proved if strength(line) == strength(first)
    )
    identities = [results.entries["algorithm"][label] for label in labels]
    # Only the built-ins come with a proof. For the others we have the author's word.
    claim = "proved" if all(map(is_built_in, identities)) else "declared"
    ratio = f"a {claim} {proved_figure(first)} on {first.proved_on}"
    return f"Best guarantee: {_names(results, labels)}, with {ratio}."


def _lowest_ratio(results: Results, lines: list[Standing]) -> str:
    cells = {line.algorithm: ratio_cell(line) for line in lines if line.ratio}
    if not cells:
        return "No ratio was measured, as OPT_early was 0 in every match that counts."
    ratios = {
        label: cell.value
        for label, cell in cells.items()
        if cell.value is not None and cell.value < math.inf
    }
    if not ratios:
        return "Lowest ratio found: none, as each one failed or has no bound in sight."

    least = min(ratios.values())
    close = [label for label in ratios if ratios[label] <= least * _NEAR_TIE]
    close.sort(key=ratios.__getitem__)
    lowest, highest = cells[close[0]].text, cells[close[-1]].text
    names = _names(results, close)
    if len(close) == 1:
        found = f"{names}, at {lowest}"
    elif lowest == highest:
        found = f"{names} tie, at {lowest}"
    else:
        found = f"{names} tie, at {lowest} to {highest}"
    if not results.findings:
        return f"Lowest ratio found: {found}, but no hunt looked for worse."
    ceilings = [line.proved_ratio for line in lines if line.algorithm in close]
    if all(ceiling and ceiling <= least * _NEAR_TIE for ceiling in ceilings):
        return f"Lowest ratio found: {found}."
    return f"Lowest ratio found: {found}; the true one may be higher."


def _highest_mean(results: Results, lines: list[Standing]) -> str:
    adversaries, scope = _ordinary_traffic(results)
    means = _means(results, lines, adversaries)
    if not any(cell.value for cell in means.values()):
        return ""
    best, *others = sorted(means, key=lambda label: -(means[label].value or 0))
    figure = means[best].text
    if not others:
        return f"Mean {scope}: {_names(results, [best])} earns {figure} of the optimum."

    tests = [results.compare(best, other, adversaries) for other in others]
    seeds = min(test.seeds for test in tests)
    if seeds == 0:
        return f"Earns most {scope}: unknown, as they did not play the same matches."
    if seeds == 1:
        equal = [label for label in means if means[label].value == means[best].value]
        found = f"{_names(results, equal)}, at {figure}"
        return f"Highest mean {scope}: {found}, but one seed allows no test."
    return f"Earns most {scope}: {_leader(results, tests, figure)}."


def _means(
    results: Results, lines: list[Standing], adversaries: list[str]
) -> dict[str, Cell]:
    """Return each algorithm's mean ALG/OPT over these adversaries, if it has one."""
    chosen = (
        match
        for match in results.matches
        if is_regular(match) and match.adversary in adversaries
    )
    matches = group_by(chosen, lambda match: match.algorithm)
    cells = {
        line.algorithm: mean_cell(summarise(matches[line.algorithm], [], False))
        for line in lines
    }
    return {label: cell for label, cell in cells.items() if cell.value is not None}


def _leader(results: Results, tests: list[Comparison], figure: str) -> str:
    """Conclude from the tests of the highest mean against each other one."""
    best = tests[0].first
    # With unequal fields, the higher mean may be the lower one where both played.
    unbeaten = [test for test in tests if not test.differ or (test.difference or 0) < 0]
    equal = [test.second for test in unbeaten if test.interval == (0, 0)]
    unclear = [test for test in unbeaten if test.second not in equal]
    if unclear:
        first, second = _names(results, [best]), _names(results, [unclear[0].second])
        seeds = unclear[0].seeds
        return f"no clear leader; {seeds} seeds cannot tell {first} from {second}"
    if equal:
        return (
            f"{_names(results, [best, *equal])} equally, with {figure} of the optimum"
        )
    seeds = min(test.seeds for test in tests)
    return f"{_names(results, [best])}, with {figure} of the optimum over {seeds} seeds"


def _ordinary_traffic(results: Results) -> tuple[list[str], str]:
    """Choose the adversaries that revenue is judged on, and name them for a sentence.

    Most built-in adversaries are traps, and a mean over those says only who avoids
    one. So we prefer `random`, and failing that whatever is not a built-in trap.
    """
    played = dict.fromkeys(
        match.adversary
        for match in results.matches
        if is_regular(match) and match.alg_over_opt
    )
    identities = results.entries["adversary"]
    no_traps = [label for label in played if not is_trap(identities[label])]
    random = [
        label
        for label in no_traps
        if is_built_in(identities[label]) and identities[label].name == "random"
    ]
    chosen = random or no_traps or list(played)
    if len(chosen) == len(played) != 1:
        return chosen, f"over {all_adversaries(len(chosen))}"
    names = adversary_names(results)
    return chosen, f"on {listing([names[label] for label in chosen])}"
