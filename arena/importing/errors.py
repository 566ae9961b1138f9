"""Why a file, or one of its rows, cannot be used."""

from enum import StrEnum

from ..game.errors import InputError


class NotALog(InputError):
    """The file is not a table of trips. In an archive, such a file is left out."""


class Reason(StrEnum):
    """Why a row of a log is unusable. The values are keys of `Imported.dropped`."""

    NO_PLACE = "no place"
    NEVER_STARTED = "never picked up"
    NO_TIME = "no readable time"
    NO_DURATION = "no readable end time or duration"
    NO_FARE = "no readable fare"
    NEGATIVE_FARE = "negative fare"
    EXTRA_CELLS = "more cells than the header"
    TOO_LONG = "longer than the shift"
    ENDS_BEFORE_START = "ends before it starts"
    TAKES_NO_TIME = "takes no time"
    REPEATED = "already in an earlier file"
    UNREACHABLE = "unreachable from the other places"


REMEDIES: dict[str, str] = {
    Reason.NO_PLACE: "check --source and --destination",
    Reason.NO_TIME: "check --time",
    Reason.NO_DURATION: "check --end-time and --duration",
    Reason.NO_FARE: "check --fare, or use --revenue uniform",
    Reason.NEGATIVE_FARE: "check --fare",
    Reason.EXTRA_CELLS: "put quotes round the cells that hold the separator",
    Reason.TOO_LONG: "raise --hours",
    Reason.ENDS_BEFORE_START: "check --time, --end-time and --dates",
    Reason.TAKES_NO_TIME: "check --end-time, or name exact durations with --duration",
    Reason.REPEATED: "give each file once",
    Reason.UNREACHABLE: (
        "the log falls into separate areas and the busiest is kept; to import another, "
        "give its rows alone"
    ),
}
"""What the user can do when many rows are dropped for a reason.

These hold for any log. A step that knows a better remedy for the log at hand puts it in
`Report.remedies`. Cancelled rides need none.
"""
