"""What each built-in algorithm earns on random input: python benchmarks/built_ins.py"""

from common import report, run

import arena

GUARD_TARGET = 0.87
ADVISERS = ["legs", "replan"]


def on_random_input() -> None:
    plugins = arena.list_plugins().plugins
    algorithms = [plugin.name for plugin in plugins if plugin.kind == "algorithm"]
    algorithms += [f"guard:adviser={adviser}" for adviser in ADVISERS]
    results = arena.tournament(algorithms, "random", seeds=100, rank="mean")
    for line in results.standings:
        what = f"{line.algorithm}, seeds 0 to 99"
        figure = f"mean ALG/OPT {float(line.mean):.3f} +- {line.margin:.3f}"
        if line.algorithm == "guard":
            report(what, figure, f"at least {GUARD_TARGET}", line.mean >= GUARD_TARGET)
        else:
            report(what, figure)


if __name__ == "__main__":
    run(on_random_input)
