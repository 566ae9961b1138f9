import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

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


def test_the_wheel_holds_every_module_and_no_package_called_plugins():
    for name in ("arena", "plugins"):
        shutil.copytree(
            ROOT / name, f"copy/{name}", ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, "copy")
    site = Path(install("./copy"))
    for source, package in [("arena", "arena"), ("plugins", "arena_plugins")]:
        wanted = {
            path.relative_to(ROOT / source) for path in (ROOT / source).rglob("*.py")
        }
        assert {
            path.relative_to(site / package) for path in (site / package).rglob("*.py")
        } == wanted
    assert not (site / "plugins").exists()
    environment = os.environ | {"PYTHONPATH": str(site)}
    assert b"theorem2" in subprocess.check_output(
        [site / "bin" / "arena", "list"], env=environment
    )


def test_every_exported_name_loads():
    for name in arena.__all__:
        assert not isinstance(getattr(arena, name), type(arena))


def test_built_in_plugins_use_only_what_arena_exports():
    for path in (ROOT / "plugins").rglob("*.py"):
        assert "from arena." not in path.read_text()
