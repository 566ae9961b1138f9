"""A damaged cache of compiled kernels leads to compiling again."""

import importlib.util
import sys
from pathlib import Path

import pytest
from helpers import ROOT, write

SOURCE = """
    from arena.solver.compiled import kernel

    @kernel
    def double(number):
        return 2 * number
"""


@pytest.fixture
def load(monkeypatch):
    """Return a function that loads a small kernel afresh, as a new process would."""
    path = Path(write("doubling.py", SOURCE)).resolve()
    monkeypatch.syspath_prepend(path.parent)

    def load_kernel():
        spec = importlib.util.spec_from_file_location("doubling", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return module.double

    return load_kernel


def zero_the_middle(data):
    middle = len(data) // 2
    return data[:middle] + bytes(100) + data[middle + 100 :]


DAMAGES = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "text": lambda data: b"not a cache",
    "zeroed": zero_the_middle,
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_again_and_mended(load, suffix, damage):
    folder = Path(load().stats.cache_path)
    (path,) = folder.glob(f"doubling.*.{suffix}")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert not load().stats.cache_hits
    assert load().stats.cache_hits


def test_an_index_that_cannot_be_replaced_does_not_stop_the_kernel(load):
    (index,) = Path(load().stats.cache_path).glob("doubling.*.nbi")
    index.unlink()
    index.mkdir()
    assert not load().stats.cache_hits


def test_no_other_module_compiles_with_numbas_own_cache():
    sources = [*(ROOT / "arena").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")]
    compilers = [path.name for path in sources if "njit" in path.read_text("utf-8")]
    assert compilers == ["compiled.py"]
