"""The sources that are files: Python code, policies and instances.

A file is read once, so that every match plays the same version of it.
"""

import functools
import hashlib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..formats.files import FilePath, about, current_folder, read_bytes
from ..formats.instance_file import parse_instance
from ..formats.kinds import refuse_misplaced
from ..game.clock import Clock
from ..game.errors import InputError, Side
from . import recording
from .archives import Archive, imports_of_policy, locate
from .blame import charged_to
from .classes import BASES, offered_classes
from .context import PluginContext
from .detection import defines_plugin
from .identity import Origin
from .mirror import available_project
from .modules import Modules
from .project import Project
from .sources import Loaded, Source, fixed_adversary, load_in
from .specs import as_argument

_parse_once = functools.lru_cache(maxsize=16)(parse_instance)


@dataclass(frozen=True)
class FileSource(Source):
    """A file. Its `origin` is its path as the user gave it.

    Attributes:
        content: What the file held.
        archive: The zip of source code that it is in, if any.
    """

    content: bytes = field(repr=False)
    archive: Archive | None

    def own_files(self) -> dict[Path, bytes]:
        """Return the file and its helper modules, by their real paths."""
        return {Path(self.location): self.content}

    def contents(self) -> list[bytes]:
        contents = list(self.own_files().values())
        if self.archive is not None:
            contents.append(self.archive.digest.encode())  # which covers its data
        return contents

    def entrant_origin(self) -> Origin:
        if self.archive is not None:
            path = self.archive.path
            digests = {path: self.archive.digest}
        else:
            path = self.location
            digests = {
                str(file): hashlib.sha256(content).hexdigest()
                for file, content in self.own_files().items()
            }
        shown = self.origin
        return Origin(description=shown, path=path, file=shown, digests=digests)

    @property
    def place(self) -> str:
        return as_argument(self.origin)

    def command_name(self, name: str, only_here: bool, only_of_name: bool) -> str:
        return self.place if only_here else f"{name}@{self.place}"


@dataclass(frozen=True)
class InstanceFile(FileSource):
    """A file that holds an instance, which plays as an adversary."""

    is_external = False

    @classmethod
    def read(cls, path: Path) -> "InstanceFile":
        """Read the file as it is now."""
        real, archive = locate(path)
        content = read_bytes(real)
        return cls(str(real.resolve()), str(path), content, archive)

    def load(self, side: Side, clock: Clock) -> Loaded:
        instance = _parse_once(self.content, self.origin)
        return Loaded([fixed_adversary(instance, Path(self.origin).stem)])


@dataclass(frozen=True)
class ProjectFile(FileSource):
    """A file whose code runs where it lies, among the helpers of its project."""

    project: Project

    def own_files(self) -> dict[Path, bytes]:
        return super().own_files() | dict(self.project.code)

    def contents(self) -> list[bytes]:
        # From another folder, the same code would read other data.
        start = os.path.relpath(self.project.start_folder, self.project.main.parent)
        return [*super().contents(), os.fsencode(start)]

    def libraries(self) -> list[str]:
        return self.project.libraries()

    def _load_in_place(
        self, clock: Clock, loader: Callable[[Modules], Loaded]
    ) -> Loaded:
        recording.ignore(self.own_files())
        with recording.paused():
            project = available_project(self.project)
        modules = Modules()

        def load() -> Loaded:
            modules.add_project(project)
            return loader(modules)

        return load_in(PluginContext(modules, clock, project.start_folder), load)


@dataclass(frozen=True)
class PythonFile(ProjectFile):
    """A `.py` file."""

    @classmethod
    def read(cls, path: Path, is_submission: bool = False) -> "PythonFile":
        """Read the file and its helpers as they are now.

        Args:
            path: The file.
            is_submission: Whether it was found in a folder, and not named by the user.
        """
        real, archive = locate(path)
        named_from = None if is_submission or archive else Path(current_folder())
        project = Project.of_python_file(real, named_from)
        content = dict(project.code)[project.main]
        return cls(str(project.main), str(path), content, archive, project)

    def load(self, side: Side, clock: Clock) -> Loaded:
        def loader(modules: Modules) -> Loaded:
            return Loaded(offered_classes(modules.import_main()))

        with charged_to(side, clock):
            return self._load_in_place(clock, loader)


@dataclass(frozen=True)
class PolicyFile(ProjectFile):
    """A zip that holds a trained policy."""

    @classmethod
    def read(cls, path: Path) -> "PolicyFile":
        """Read the zip, and the modules beside it that it names, as they are now."""
        real, archive = locate(path)
        content = read_bytes(real)
        with about(path):
            refuse_misplaced(content, "policy")
            if path.suffix.lower() == ".json":
                message = "an instance can be an adversary, but not an algorithm"
                raise InputError(message)
        project = Project.of_policy(real, imports_of_policy(content))
        return cls(str(project.main), str(path), content, archive, project)

    def load(self, side: Side, clock: Clock) -> Loaded:
        from ..policies.policy_file import policy_algorithm

        def loader(modules: Modules) -> Loaded:
            return Loaded([policy_algorithm(self.content, self.origin)])

        # Reading a model is the arena's work, so the side does not pay for it. But it
        # unpickles the author's classes, so a crash or a hang is the side's fault.
        with charged_to(side, clock), clock.excused():
            try:
                return self._load_in_place(clock, loader)
            except InputError as error:
                bad_file = error
        raise bad_file


@dataclass(frozen=True)
class RefusedFile(FileSource):
    """A submission with nothing to play. It stands in results, and is never loaded."""

    @classmethod
    def read(cls, path: Path) -> "RefusedFile":
        """Read it if possible, so that stored results notice a new version."""
        try:
            content = read_bytes(path)
        except InputError:
            content = b""
        return cls(os.path.realpath(path), str(path), content, None)

    def own_files(self) -> dict[Path, bytes]:
        return super().own_files() if self.content else {}

    def load(self, side: Side, clock: Clock) -> Loaded:
        return Loaded([])


def python_files(paths: Iterable[FilePath]) -> list[Source]:
    """Return a source for each file named, and each plugin file in a named folder."""
    if isinstance(paths, str | Path):
        paths = [paths]
    files = []
    for path in map(Path, paths):
        if path.is_dir():
            files += _plugin_files_in(path)
        elif path.suffix.lower() != ".py" and path.exists():
            raise InputError(f"{path}: a plugin is a .py file or a folder of them")
        else:
            files.append(path)
    return [PythonFile.read(file) for file in files]


def _plugin_files_in(folder: Path) -> list[Path]:
    with about(folder):
        files = [
            file
            for file in sorted(folder.iterdir())
            if file.suffix.lower() == ".py" and not file.name.startswith(("_", "."))
        ]
    if not files:
        raise InputError(f"{folder}: the folder holds no .py file")
    return [file for file in files if any(defines_plugin(file, kind) for kind in BASES)]
