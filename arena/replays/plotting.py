"""Draw Matplotlib figures in one style, and write them to files."""

import io
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.files import FilePath, check_writable, write_whole
from ..game.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("svg", "png", "pdf")
_DOTS_PER_INCH = 200
_STYLE: Any = {
    "text.parse_math": False,  # A name with dollar signs must not be read as TeX.
    "pdf.fonttype": 42,  # Embed TrueType fonts, as publishers ask.
    "svg.hashsalt": "0",  # The same figure gets the same element ids every time.
    "font.size": 8,
    "hatch.linewidth": 0.6,
    "axes.linewidth": 0.6,
}


def check_plot_path(path: FilePath | None) -> None:
    """Raise `InputError` if a plot could not be drawn, or not be written to `path`."""
    if path is not None:
        if _file_format(path) not in _FORMATS:
            raise InputError(f"{path}: a plot's name must end in .svg, .png or .pdf")
        check_writable(path)
    if find_spec("matplotlib") is None:
        raise InputError('plots need the extra "plot": pip install ".[plot]"')


def make_figure(draw: Callable[[], "Figure"], path: FilePath | None) -> "Figure":
    """Call `draw` with our style in force, and write its figure if there is a path."""
    import matplotlib

    with matplotlib.rc_context(_STYLE):
        figure = draw()
        if path is not None:
            content = io.BytesIO()
            figure.savefig(content, format=_file_format(path), dpi=_DOTS_PER_INCH)
            write_whole(path, content.getvalue())
    return figure


def _file_format(path: FilePath) -> str:
    return Path(path).suffix.lower().removeprefix(".")
