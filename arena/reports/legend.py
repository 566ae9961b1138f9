"""What the scoreboard's figures are, what they were measured over, and its marks."""

from collections.abc import Iterable, Iterator, Sequence

from ..display.numbers import counted
from ..display.text import one_line
from ..hunting.findings import Coverage
from ..hunting.wording import describe_coverage, describe_growth
from ..tournaments.comparison import Comparison
from ..tournaments.grouping import group_by
from ..tournaments.ratios import is_regular
from ..tournaments.results import Results
from .names import adversary_names, algorithm_names, all_adversaries, is_trap, listing
from .tables import Table

_NAME_WIDTH = 200
_SUMMARY_WIDTH = 300
_ABOUT_THE_RATIO = (
    "Ratio: OPT_early/ALG, lower is better. Found is a floor; proved is a ceiling.",
    "OPT_early: the offline optimum if it has to stop two segments before the end.",
)


def count_seeds(results: Results) -> str:
    """Return "5 seeds", or however many the adversaries were played on."""
    seeds = {match.seed for match in results.matches if is_regular(match)}
    return counted(len(seeds), "seed")


def legend(results: Results, full: bool) -> list[str]:
    """Say what the figures are, and what they were measured over."""
    lines = [*_ABOUT_THE_RATIO, *_about_the_mean(results), *_about_the_hunts(results)]
    if full:
        lines += _in_full(results)
    return lines


def explain_marks(tables: Iterable[Table]) -> list[str]:
    """Return a line for each mark that appears in these tables."""
    marks = dict.fromkeys(mark for table in tables for mark in table.marks())
    return [f"{mark.sign}: {mark.meaning}." for mark in marks]


def _about_the_mean(results: Results) -> Iterator[str]:
    regular = [match for match in results.matches if is_regular(match)]
    if not regular:
        return
    adversaries = {match.adversary for match in regular}
    if len(adversaries) == 1:
        yield f"The mean is over {count_seeds(results)}."
    else:
        over = all_adversaries(len(adversaries))
        if any(is_trap(results.entries["adversary"][label]) for label in adversaries):
            over += ", traps included,"
        yield f"The mean is over {over} and {count_seeds(results)}."
    games = {(match.adversary, match.seed) for match in regular}
    if len(regular) < len(games) * len(results.algorithms):
        yield "Not all algorithms have played the same matches, so compare with care."


def _about_the_hunts(results: Results) -> Iterator[str]:
    names = adversary_names(results)
    for label, findings in group_by(results.findings, lambda each: each.hunt).items():
        searched = [finding.coverage for finding in findings if finding.coverage]
        name = (
            "The hunt"
            if len(results.hunts) == 1
            else one_line(names[label], _NAME_WIDTH)
        )
        if searched:
            yield f"{name} tried {_extent(searched)}."
        elif segments := results.entries["adversary"][label].parameters.get("segments"):
            # Before coverage was recorded, a hunt had a single length of game.
            yield f"{name} tried only f = {segments}."


def _extent(searched: Sequence[Coverage]) -> str:
    """Describe the range that one hunt covered, over all the algorithms."""
    segments = sorted({f for coverage in searched for f in coverage.segments})
    if len(segments) > 1:
        lengths = f"f = {segments[0]} to {segments[-1]}"
    else:
        lengths = f"only f = {segments[0]}" if segments else "no game"
    requests = counted(max(coverage.requests for coverage in searched), "request")
    if searched[0].bipartite:
        boards = "on bipartite boards"
    elif searched[0].wide:
        boards = "on any board"
    else:
        boards = "on the paper's boards only"
    return f"{lengths} and up to {requests}, {boards}"


def _in_full(results: Results) -> Iterator[str]:
    if results.ranked_by == "mean":
        yield "Ranked by mean ALG/OPT, and then by the worst ratio found."
    else:
        yield "Ranked by the worst ratio found, and then by mean ALG/OPT."
    yield "ALG is an algorithm's revenue, and OPT the most that one could earn offline."
    if any(line.margin is not None for line in results.standings):
        yield "95% CI: Student's interval over the seeds, for these adversaries."
    if any(line.proved_ratio for line in results.standings):
        yield "proved: the ratio that the algorithm's author declares it never exceeds."
    if results.findings:
        yield (
            "A hunt searches games of f segments for worst cases, and every algorithm "
            "plays all that it finds. Those matches have no part in the mean."
        )


def about_comparisons(pairs: Sequence[Comparison]) -> str:
    if all(pair.seeds == 1 for pair in pairs):
        return "One seed allows no test; play more with --seeds."
    return "Paired by seed. The interval and p allow for every pair in the field."


def about_findings(results: Results) -> Iterator[str]:
    """Say, for each algorithm, what its hunt searched and what growth it found."""
    names = algorithm_names(results)
    order = {line.algorithm: line.rank for line in results.standings}
    findings = [each for each in results.findings if each.algorithm in order]
    findings.sort(key=lambda finding: order[finding.algorithm])
    for coverage, alike in group_by(findings, lambda each: each.coverage).items():
        if coverage is not None:
            who = list(dict.fromkeys(names[finding.algorithm] for finding in alike))
            yield f"{listing(who, most=len(who))}: {describe_coverage(coverage)}"
    for finding in findings:
        name = one_line(names[finding.algorithm], _NAME_WIDTH)
        yield from (f"{name}: {describe_growth(each)}" for each in finding.growth)


def about_adversaries(results: Results) -> Iterator[str]:
    """Give each adversary and each hunt a line that says what it does."""
    names = adversary_names(results)
    shapes = group_by(
        (match for match in results.matches if match.shape and is_regular(match)),
        lambda match: match.adversary,
    )
    for label, identity in results.entries["adversary"].items():
        sentences = [one_line(identity.summary, _SUMMARY_WIDTH).replace("`", "")]
        if label in results.hunts:
            sentences = ["A search for each algorithm's worst case."]
        elif sizes := [match.shape for match in shapes[label] if match.shape]:
            segments = max(shape.segments for shape in sizes)
            requests = counted(max(shape.requests for shape in sizes), "request")
            sentences.append(f"Up to {counted(segments, 'segment')} and {requests}.")
        yield f"{one_line(names[label], _NAME_WIDTH)}: {' '.join(sentences).strip()}"
