"""A plugin file and the neighbours it imports, carried as bytes and imported from memory.

So a tournament plays the code that it fingerprinted, even if the file is edited meanwhile or the
match runs on another machine.
"""

import ast
import functools
import hashlib
import importlib
import importlib.abc
import importlib.util
import linecache
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import CodeType, ModuleType

from ..formats.files import read_bytes

Files = tuple[tuple[str, bytes], ...]
_MAX_SOURCE_BYTES = 20_000_000


def gather(path: Path) -> Files:
    """The file first, then each module or package beside it that it imports, directly or not."""
    files = {path.name: read_bytes(path, _MAX_SOURCE_BYTES)}
    unread = list(files.values())
    while unread:
        for name in sorted(_imported_names(unread.pop())):
            package = path.parent / name
            found = [path.parent / f"{name}.py"]
            if (package / "__init__.py").is_file() and name != "arena":
                found = sorted(package.rglob("*.py"))
            for file in found:
                key = file.relative_to(path.parent).as_posix()
                if key not in files and file.is_file():
                    files[key] = read_bytes(file, _MAX_SOURCE_BYTES)
                    unread.append(files[key])
    return tuple(files.items())


@functools.lru_cache(maxsize=256)
def _imported_names(source: bytes) -> frozenset[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return frozenset()  # importing the file will report it
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            names.add(node.module)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names.update(alias.name for alias in node.names)
    return frozenset(name.partition(".")[0] for name in names)


def execute(path: Path, files: Files) -> ModuleType:
    """Run the first file afresh. Both `import helper` and `from . import helper` find the rest."""
    bundle = _Bundle(path, dict(files))
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in bundle.names and isinstance(
            getattr(module, "__loader__", None), _Bundle
        ):
            del sys.modules[name]
    others = [f for f in sys.meta_path if isinstance(f, _Bundle) and f.package != bundle.package]
    # Last on the path, so that a neighbour never hides an installed package.
    sys.meta_path[:] = [f for f in sys.meta_path if not isinstance(f, _Bundle)] + [bundle, *others]
    try:
        return importlib.import_module(bundle.main)
    finally:
        # With its module out of sight, cloudpickle carries the plugin's classes by value.
        sys.modules.pop(bundle.main, None)


class _Bundle(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, path: Path, files: dict[str, bytes]) -> None:
        self.path, self.files = path, files
        self.package = "arena_file_" + hashlib.sha256(bytes(path)).hexdigest()[:12]
        self.main = f"{self.package}.{path.stem.replace('.', '_')}"
        self.names = {self.package, *(Path(key).parts[0].removesuffix(".py") for key in files)}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name == self.package:
            return ModuleSpec(name, self, is_package=True)
        stem = name.removeprefix(f"{self.package}.").replace(".", "/")
        for key in [self.path.name] if name == self.main else [f"{stem}/__init__.py", f"{stem}.py"]:
            if key in self.files:
                spec = ModuleSpec(
                    name,
                    self,
                    origin=str(self.path.parent / key),
                    loader_state=key,
                    is_package=key.endswith("/__init__.py"),
                )
                spec.has_location = True
                return spec
        return None

    def exec_module(self, module: ModuleType) -> None:
        spec = module.__spec__
        if spec is not None and spec.origin is not None:
            exec(_compiled(self.files[spec.loader_state], spec.origin), vars(module))


def _compiled(source: bytes, filename: str) -> CodeType:
    code = compile(source, filename, "exec", dont_inherit=True)
    lines = importlib.util.decode_source(source).splitlines(keepends=True)
    linecache.cache[filename] = len(source), None, lines, filename
    return code
