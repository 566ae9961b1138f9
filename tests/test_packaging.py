import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, algorithm_file, run, write

import arena


def install(project):
    options = [
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        "site",
    ]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, project], check=True
    )
    return str(Path("site").resolve())


@pytest.mark.slow
def test_a_separate_package_enters_through_its_entry_point():
    project = """
        [project]
        name = "my-plugins"
        version = "1"
        [project.entry-points.arena]
        broken = "no_such_module"
        mine = "outsider"
    """
    write("project/pyproject.toml", project)
    Path(algorithm_file("outsider")).rename("project/outsider.py")
    site = install("./project")
    done = run(
        "tournament", "-d", "lemma1", "--seeds", 1, "--json", status=1, PYTHONPATH=site
    )
    assert {"outsider", "sbp"} <= {
        match["algorithm"] for match in json.loads(done.stdout)["matches"]
    }
    assert "no_such_module" in done.stderr


def files_in(folder):
    paths = [path for path in folder.rglob("*") if "__pycache__" not in path.parts]
    return {path.relative_to(folder) for path in paths if path.is_file()}


@pytest.mark.slow
def test_the_wheel_holds_every_file_and_no_package_called_plugins():
    for name in ("arena", "plugins"):
        shutil.copytree(
            ROOT / name, f"copy/{name}", ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, "copy")
    site = Path(install("./copy"))
    for source, package in [("arena", "arena"), ("plugins", "arena_plugins")]:
        assert files_in(site / package) == files_in(ROOT / source)
    assert not (site / "plugins").exists()
    # Listing solves nothing, so this copy need not compile its solver.
    environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_DISABLE_JIT": "1"}
    assert b"theorem2" in subprocess.check_output(
        [site / "bin" / "arena", "list"], env=environment
    )


def test_every_exported_name_loads():
    for name in arena.__all__:
        assert not isinstance(getattr(arena, name), type(arena))


def private_uses(source):
    """The names under `arena` that some code uses, and that are not exported."""
    used = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            used += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            used += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            used.append(f"{node.value.id}.{node.attr}")
    exported = {f"arena.{name}" for name in arena.__all__}
    return [name for name in used if name.startswith("arena.") and name not in exported]


@pytest.mark.parametrize(
    "source",
    [
        "import arena.game",
        "from arena import game",
        "from arena.game.board import Board",
        "import arena\narena.game.board.Board",
    ],
)
def test_each_way_to_reach_a_private_module_is_noticed(source):
    assert private_uses(source)


def test_built_in_plugins_use_only_what_arena_exports():
    for path in (ROOT / "plugins").rglob("*.py"):
        assert private_uses(path.read_text()) == [], path
