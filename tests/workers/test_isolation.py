"""A match depends only on its two entrants, its seed and its limits."""

import decimal
import os
import pickle
import random
import subprocess
import sys
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import psutil
import pytest
from helpers import algorithm_file, run_json, write

from arena import best_response, play, tournament
from arena.workers import worker

SMALL = "random:requests=10"
MISCHIEF = {
    "clamps": "torch.as_tensor(view.board.matrix).clamp_(max=2)",
    "unlocks": "view.board.matrix.flags.writeable = True; view.board.matrix[:] = 1",
    "raises": "np.seterr(all='raise')",
    "rounds": "decimal.getcontext().prec = 1",
    "traps": "decimal.getcontext().traps[decimal.Inexact] = True",
    "warns": "warnings.simplefilter('error')",
    "draws": "random.random(); np.random.normal(); torch.rand(3)",
    "reseeds": "random.seed(1); np.random.seed(1); torch.manual_seed(1)",
    "widens": "torch.set_default_dtype(torch.float64)",
    "freezes": "torch.set_grad_enabled(False)",
    "wanders": "os.chdir('/'); os.environ['MOOD'] = 'bad'",
    "recurses": "sys.setrecursionlimit(300)",
}
SENSITIVE = """
    import decimal, os, random, sys, warnings
    import numpy as np, torch
    from arena import *

    def global_state():
        np.float64(1e-300) * 1e-300
        warnings.warn("harmless", DeprecationWarning)
        facts = decimal.Decimal(1) / 3, torch.rand(1).dtype, os.environ.get("MOOD")
        facts += os.path.exists("sensitive.py"), sys.getrecursionlimit() > 500
        facts += random.random(), np.random.normal(), torch.rand(1).item()
        facts += (torch.is_grad_enabled(),)
        return 1 + sum(map(ord, repr(facts)))

    class Sensitive(Adversary):
        def setup(self):
            edges = [(0, 1, 5), (1, 2, 4)]
            return Board(time_limit=40, segments=4, origin=0, edges=edges)
        def react(self, view):
            if view.time < 30:
                yield Release(1, 2, global_state() + int(view.board.matrix.sum()))
"""


def mischief(name):
    body = MISCHIEF[name]
    return algorithm_file(
        name, body, top="import decimal, warnings, numpy as np, torch"
    )


def figures(match):
    return match.status, match.alg, match.opt, match.opt_early


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_mischief_reaches_neither_the_other_side_nor_the_caller():
    import torch

    def own_state():
        return {
            "random": random.getstate(),
            "numpy": repr(np.random.get_state()),
            "torch": torch.get_rng_state().tolist(),
            "numpy errors": np.geterr(),
            "decimal": repr(decimal.getcontext()),
            "warnings": list(warnings.filters),
            "folder": os.getcwd(),
            "environment": dict(os.environ),
            "torch type": torch.get_default_dtype(),
            "path": list(sys.path),
        }

    adversary = write("sensitive.py", SENSITIVE)
    np.random.normal()  # leaves a second value cached
    before = own_state()
    plain = play(algorithm_file("plain"), adversary, seed=1)
    instance = play("richest", SMALL).instance
    alone = play("richest", instance)
    plain_on_instance = figures(play("plain.py", instance))
    for name in MISCHIEF:
        match = play(mischief(name), adversary, seed=1)
        assert figures(match) == figures(plain), name
        assert match.instance == plain.instance, name
        assert figures(play(f"{name}.py", instance)) == plain_on_instance, name
    assert play("richest", instance) == alone
    assert plain.status == "ok"
    assert play("plain.py", adversary, seed=2).instance != plain.instance
    assert own_state() == before

    everything = "\n".join(MISCHIEF.values())
    worst = algorithm_file(
        "worst", everything, "import decimal, warnings, numpy as np, torch"
    )
    assert figures(play(worst, adversary, seed=1, timeout=60)) == figures(plain)


@pytest.mark.slow
def test_nothing_outlives_a_match_in_a_worker(monkeypatch):
    write("notes.txt", "1\n2\n3\n4\n")
    write("tally.py", "calls = []")
    tell = "if view.time == 0: self.caveat = str({})".format
    files = [
        algorithm_file(
            "helper", tell("tally.calls.append(0) or tally.calls"), "import tally"
        ),
        algorithm_file("patcher", tell("sys.argv.append(0) or len(sys.argv)")),
        algorithm_file(
            "reader", tell("notes.readline()"), "notes = open('notes.txt', 'rb', 0)"
        ),
        algorithm_file(
            "threaded",
            tell("pool.submit(abs, -1).result()"),
            "from concurrent.futures import ThreadPoolExecutor\n"
            "pool = ThreadPoolExecutor(1); pool.submit(int)",
        ),
        algorithm_file(
            "vandal", "import arena, numpy; arena.solve = numpy.array = None"
        ),
    ]
    results = tournament([*files, "sbp"], "theorem1", seeds=2, workers=1, timeout=20)
    for name in results.algorithms:
        endings = {(m.status, m.caveat) for m in results.matches if m.algorithm == name}
        assert len(endings) == 1, name
    assert {match.algorithm for match in results.matches if match.fault} == {"vandal"}

    monkeypatch.setattr(worker, "CAN_FORK", False)
    unforked = tournament(files[0], "theorem1", seeds=1, workers=1).matches
    assert unforked[0] in results.matches


@pytest.mark.slow
def test_many_plugins_need_few_processes():
    live = []
    files = [algorithm_file(f"p{number}") for number in range(20)]
    me = psutil.Process()
    others = len(me.children(recursive=True))

    def count(*_):
        live.append(len(me.children(recursive=True)) - others)

    tournament(files, "lemma1", seeds=1, workers=1, progress=count)
    assert max(live) <= 4
    assert len(me.children(recursive=True)) <= others


def with_helper(folder, value):
    write(f"{folder}/utils.py", f"VALUE = {value}")
    source = """
        from arena import *
        class Teller(Algorithm):
            def act(self, view):
                import utils
                self.caveat = str(utils.VALUE)
                return Wait()
        class Payer(Adversary):
            def setup(self):
                return Board(time_limit=8, segments=4, origin=0, edges=[(0, 1, 1)])
            def react(self, view):
                import utils
                self.last = utils.VALUE
                if view.time < 4:
                    yield Release(0, 1, utils.VALUE)
    """
    return write(f"{folder}/both.py", source.replace("(A", f"{folder}(A"))


@pytest.mark.slow
def test_each_plugin_gets_its_own_helper_as_it_is_now(monkeypatch):
    monkeypatch.syspath_prepend(
        Path(write("mine/utils.py", "VALUE = 0")).parent.absolute()
    )
    monkeypatch.delitem(sys.modules, "utils", raising=False)
    import utils

    one, two = with_helper("one", 1), with_helper("two", 2)
    for timeout in (None, 20):
        match = play(one, two, timeout=timeout)
        assert (match.caveat, match.opt.lower) == ("1", 2)
    envs = [
        gymnasium.make("arena:ROLDARP-v0", adversary=path).unwrapped
        for path in (one, two)
    ]
    for value, env in enumerate(envs, 1):
        env.reset()
        assert env.view().pending[0].revenue == value
    assert play(with_helper("one", 3), two).caveat == "3"
    assert best_response(two, full=True).ratio == 1
    assert sys.modules.pop("utils") is utils


@pytest.mark.slow
def test_an_environment_is_unpickled_in_a_new_process_without_its_files():
    env = gymnasium.make("arena:ROLDARP-v0", adversary=with_helper("one", 7))
    env.reset(seed=0)
    Path("env.pickle").write_bytes(pickle.dumps(env))
    Path("one").rename("moved")
    code = "import pickle; env = pickle.load(open('env.pickle', 'rb')); env.step(3)\n"
    code += "print(env.unwrapped.view().pending[0].revenue)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"7"


def test_a_compiled_helper_of_the_same_name_is_refused_with_both_files(monkeypatch):
    compiled = np.random.mtrand
    monkeypatch.setitem(sys.modules, "utils", compiled)
    message = play(with_helper("one", 1), "lemma1").fault.message
    assert "utils.py" in message
    assert Path(compiled.__file__).name in message


@pytest.mark.parametrize("timeout", [None, pytest.param(20, marks=pytest.mark.slow)])
def test_ordinary_python_works_in_a_plugin_file(timeout):
    write("lot/lib/pick.py", "from .more import x")
    write("lot/lib/more.py", "x = 5")
    write("lot/data.txt", "6")
    write("lot/named.py", "y = 7")
    write("lot/random.py", "raise SystemExit('a neighbour must not hide a library')")
    source = """
        from __future__ import annotations
        import dataclasses, importlib, inspect, pathlib, pickle, random, sys, typing
        from lib.pick import x
        from .lib import more
        from arena import *
        sys.stdout.reconfigure(line_buffering=True)
        @dataclasses.dataclass
        class Plan:
            then: Plan | None = None
        class Mine(Algorithm):
            def act(self, view):
                assert pickle.loads(pickle.dumps(Plan(Plan()))) == Plan(Plan())
                assert typing.get_type_hints(Plan) and inspect.getsource(Plan)
                data = pathlib.Path(__file__).with_name("data.txt").read_text()
                self.caveat = f"{x}{more.x}{data}{importlib.import_module('named').y}"
                return Wait()
    """
    match = play(write("lot/mine.py", source), "lemma1", timeout=timeout)
    assert (match.fault, match.caveat) == (None, "5567")


@pytest.mark.slow
def test_an_entry_point_starts_afresh_in_each_match(monkeypatch):
    body = "if view.time == 0: seen.append(0); self.caveat = str(len(seen))"
    write("site/stateful-1.dist-info/METADATA", "Name: stateful\nVersion: 1")
    write("site/stateful-1.dist-info/entry_points.txt", "[arena]\nmine = stateful")
    Path(algorithm_file("stateful", body, "seen = []")).rename("site/stateful.py")
    monkeypatch.syspath_prepend(Path("site").absolute())
    matches = [play("stateful", "lemma1") for _ in range(2)]
    matches += tournament("stateful", "lemma1", seeds=2, workers=1).matches
    assert [match.caveat for match in matches] == ["1"] * 4


@pytest.mark.slow
def test_debug_hashes_as_the_workers_do():
    path = algorithm_file("hasher", "self.caveat = str(hash('text'))")
    caveats = [
        run_json("play", path, "lemma1", *flags)["caveat"]
        for flags in ([], ["--debug"])
    ]
    assert caveats[0] == caveats[1]
