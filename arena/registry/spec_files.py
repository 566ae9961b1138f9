"""Lists the files behind some specs, so that a command does not overwrite one."""

import contextlib
import inspect
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ..formats.files import FilePath
from ..formats.kinds import kind_of
from ..game.errors import InputError, Side
from .advisers import Advised
from .folders import entries, project_of
from .specs import split_label, split_settings

_SIDES: tuple[Side, ...] = ("algorithm", "adversary")
_HEAD_BYTES = 1_000_000


def input_files(specs: Iterable[Any], plugins: Iterable[FilePath] = ()) -> list[Path]:
    """Return the existing files that playing some specs would read.

    It runs no plugin's code, and skips a spec that is not valid.

    Args:
        specs: Algorithms and adversaries, in any form that a tournament takes.
        plugins: More files or folders in which names are found.
    """
    if isinstance(plugins, str | os.PathLike):
        plugins = [plugins]
    found: dict[Path, None] = {}
    for spec in [*specs, *plugins]:
        with contextlib.suppress(InputError, OSError, ValueError):
            for path in _behind_spec(spec):
                if os.path.isfile(path):
                    found[path] = None
    return list(found)


def _behind_spec(spec: Any) -> Iterator[Path]:
    if isinstance(spec, Advised):
        yield from _behind_spec(spec.adviser)
    elif isinstance(spec, str | os.PathLike):
        _, text = split_label(os.fspath(spec))
        name, settings = split_settings(text)
        # Any value may be a file: a Path parameter, an adviser, or one of a list.
        for value in [name, *re.split("[,=]", settings)]:
            value = split_settings(value.strip())[0]
            for path in filter(None, {value, value.partition("@")[2]}):
                yield from _behind_path(Path(path))
    else:
        with contextlib.suppress(TypeError):  # its class has no file
            cls = spec if isinstance(spec, type) else type(spec)
            yield from _behind_path(Path(inspect.getfile(cls)))


def _behind_path(path: Path) -> Iterator[Path]:
    yield from path.parents  # one may be a zip that the path goes through
    if not os.path.isdir(path):
        yield from _behind_file(path)
        return
    for entry in {entry for kind in _SIDES for entry in entries(path, kind)}:
        if os.path.isdir(entry):
            yield from filter(_is_not_an_output, entry.rglob("*"))
        elif _is_not_an_output(entry):
            yield from _behind_file(entry)


def _behind_file(path: Path) -> Iterator[Path]:
    yield path
    if project := project_of(path):
        yield from (file for file, _ in project.code)
        yield from filter(_is_not_an_output, project.data_files())


def _is_not_an_output(path: Path) -> bool:
    """A record or a results file may lie among submissions, and be written again."""
    if path.suffix.lower() not in (".json", ".db", ".sqlite") or not path.is_file():
        return True
    with open(path, "rb") as file:
        return kind_of(file.read(_HEAD_BYTES)) not in ("record", "results")
