"""The state of the search for each role's columns."""

from collections.abc import Callable

from .headers import Meaning, meaning
from .sample import Sample, ValueType

Columns = tuple[int, ...]
"""The positions of a role's columns: none, one, or a pair.

A pair is a latitude and a longitude, or a date and a clock time.
"""


class ColumnSearch:
    """The columns of a sample, and the roles that have been filled so far."""

    def __init__(self, sample: Sample, roles: dict[str, Columns]) -> None:
        self.sample = sample
        self.roles = roles
        self.names = [meaning(name) for name in sample.header]

    def free(self) -> list[int]:
        """The columns that have no role yet."""
        taken = set().union(*self.roles.values())
        return [column for column in range(len(self.names)) if column not in taken]

    def free_of_type(self, *types: ValueType) -> list[int]:
        return [each for each in self.free() if self.sample.type_of(each) in types]

    def best(self, rank: Callable[[int, Meaning], int | None]) -> Columns:
        """The free column that fits best, if any fits.

        `rank` gives a lower number for a better fit, and None for no fit. Before that,
        it counts that a column has values, and that the words of its name are known.
        """
        scores = {}
        for column in self.free():
            name = self.names[column]
            fit = None if name.says("irrelevant") else rank(column, name)
            if fit is not None:
                is_empty = self.sample.type_of(column) == "empty"
                scores[column] = (is_empty, len(name.unknown), fit)
        if not scores:
            return ()
        return (min(scores, key=lambda column: scores[column]),)
