"""How each figure of the scoreboard is written, and the marks that it can carry.

A cell keeps its marks, and a legend is made from the cells that are shown. So no
mark can appear without its explanation.
"""

import math
from dataclasses import dataclass

from ..display.numbers import decimal
from ..game.record import ALL_BOARDS, Interval
from ..tournaments.ratios import MEASURING_RUNS
from ..tournaments.standings import Standing, Summary

UNBOUNDED = "appears unbounded"


@dataclass(frozen=True)
class Mark:
    """A sign or a word in a table, and what the legend says of it."""

    sign: str
    meaning: str
    is_suffix: bool = False


NOT_PLAYED = Mark("-", "this pair has not played")
UNDEFINED = Mark("n/a", "undefined, as OPT_early was 0 or the adversary failed")
FAILED = Mark("failed", "lost by failing, which counts as ALG/OPT 0 and ratio inf")
INFINITE = Mark("inf", "the algorithm earned nothing where OPT_early was above 0")
GROWS = Mark("grows", f"the ratio {UNBOUNDED}; the standings say with what")
AT_LEAST = Mark(">=", "an optimum was not proved, so the mean may be higher")
RANGE = Mark("a..b", "an optimum was not proved; the worse end counts")
ESTIMATE = Mark(
    "~",
    f"an estimate, from {MEASURING_RUNS} runs of a randomised algorithm",
)
ROUGH_ESTIMATE = Mark(
    "~~", "randomised, with too few runs to trust; run the tournament again"
)
APPROXIMATE = Mark("about", "an optimum was not proved, so the difference is not exact")
SOME_FAILED = Mark("!", "includes matches lost by failing, which count as 0", True)
CAVEAT = Mark("*", "the algorithm has a caveat; see the notes", True)
CAPPED = Mark("+", "the hunt ran out of time, so another may find more", True)
NOT_WIDE = Mark(
    "^", "proved on boards that are not wide (no two nodes over a segment apart)", True
)
REFUTED = Mark("refuted", "a worse ratio was found; see the warning")


@dataclass(frozen=True)
class Cell:
    """One entry of a table, in ASCII apart from users' names.

    Attributes:
        text: What it says, without the marks that follow it.
        value: The number that a figure sorts by. Text has none.
        marks: The marks in it or after it, which the legend must explain.
    """

    text: str
    value: float | None = None
    marks: tuple[Mark, ...] = ()

    @classmethod
    def of_mark(cls, mark: Mark, value: float | None = None) -> "Cell":
        return cls(mark.sign, value, (mark,))

    @property
    def suffix(self) -> str:
        """The marks that follow the text."""
        return "".join(mark.sign for mark in self.marks if mark.is_suffix)


def mean_cell(summary: Summary) -> Cell:
    """Return the cell for mean ALG/OPT."""
    if summary.mean is None:
        return Cell.of_mark(UNDEFINED)
    if summary.failures == summary.matches:
        return Cell.of_mark(FAILED, 0)
    marks = []
    text = decimal(summary.mean)
    if not summary.exact:
        text = AT_LEAST.sign + decimal(summary.mean, "lower")
        marks.append(AT_LEAST)
    if summary.failures_in_mean:
        marks.append(SOME_FAILED)
    if summary.caveats:
        marks.append(CAVEAT)
    return Cell(text, float(summary.mean), tuple(marks))


def ratio_cell(summary: Summary, short: bool = False) -> Cell:
    """Return the cell for the worst ratio found. `short` is for a narrow column."""
    ratio = summary.ratio
    if summary.failures:
        return Cell.of_mark(FAILED, math.inf)
    if ratio is None:
        return Cell.of_mark(UNDEFINED)
    marks = [CAPPED] if summary.capped else []
    if summary.unbounded and ratio.upper < math.inf:
        if short:
            return Cell(GROWS.sign, math.inf, (GROWS, *marks))
        return Cell(UNBOUNDED, math.inf, tuple(marks))

    text = ratio_figure(ratio)
    if not ratio.exact:
        marks.append(RANGE)
    if ratio.upper == math.inf:
        marks.append(INFINITE)
    if summary.randomised:
        estimate = ESTIMATE if summary.runs >= MEASURING_RUNS else ROUGH_ESTIMATE
        text = estimate.sign + text
        marks.append(estimate)
    return Cell(text, float(ratio.upper), tuple(marks))


def ratio_figure(ratio: Interval) -> str:
    """Round a ratio as `arena play` does, so that a replay shows the same figure."""
    if ratio.exact:
        return decimal(ratio.lower)
    return f"{decimal(ratio.lower, 'lower')}..{decimal(ratio.upper, 'upper')}"


def proved_figure(line: Standing) -> str:
    return f"{float(line.proved_ratio or 0):g}"


def proved_cell(line: Standing) -> Cell:
    """Return the cell for the ratio that an algorithm declares."""
    if line.proved_ratio is None:
        return Cell("")
    text = proved_figure(line)
    marks = [] if line.proved_on == ALL_BOARDS else [NOT_WIDE]
    if line.refuted:
        text += f" {REFUTED.sign}"
        marks.append(REFUTED)
    return Cell(text, float(line.proved_ratio), tuple(marks))


def margin_cell(line: Standing) -> Cell:
    """Return the cell for half the width of the mean's 95% interval."""
    if line.margin is None or line.failures == line.matches:
        return Cell("")
    # Rounding up would turn a float's last bit of error into 0.001.
    return Cell(f"+-{decimal(round(line.margin, 9), 'upper')}", line.margin)
