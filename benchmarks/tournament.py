"""Start-up, speed and growth of the `arena` command."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import ARENA, measured, report, run, timed

BARE = (
    "import typer\napp = typer.Typer()\n@app.command()\ndef a(x: int = 0): ...\napp()"
)
SUBMISSION = """
from arena import Algorithm, Serve, Wait
class Mine(Algorithm):
    name = {name!r}
    def act(self, view):
        {line}
        rate = lambda ride: ride.revenue / (1 + {weight} + view.duration(ride))
        return Serve(max(view.servable, key=rate)) if view.servable else Wait()
"""
TOURNAMENT = [*ARENA, "tournament"]
FIRST_RELEASE = "29b626b"
FIRST_ALGORITHMS = (
    "best-rate",
    "nearest",
    "random",
    "replan",
    "richest",
    "sbp",
    "sbp-plus",
)
FIRST_ADVERSARIES = (
    "ambush",
    "bipartite",
    "decoy",
    "lemma1",
    "random",
    "theorem1",
    "theorem2",
)
FIRST_FIELD = [
    *map("-a{}".format, FIRST_ALGORITHMS),
    *map("-d{}".format, FIRST_ADVERSARIES),
]


def default() -> None:
    measured(*ARENA, "play", "sbp", "lemma1")  # compiles, if need be
    seconds = measured(*TOURNAMENT)[0]
    report("the default tournament", f"{seconds:.1f} s", "45 s", seconds <= 45)
    seconds = measured(*ARENA, "verify")[0]
    report("arena verify", f"{seconds:.1f} s", "60 s", seconds <= 60)


def isolation() -> None:
    """The same 245 matches here and in the first release, whose code comes from git."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(
            ["git", "archive", FIRST_RELEASE, "arena", "plugins"]
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        Path(folder, "plugins").rename(Path(folder, "arena_plugins"))
        old = ["env", "-C", folder, f"PYTHONPATH={folder}", *TOURNAMENT, *FIRST_FIELD]
        measured(*old)  # compiles
        runs = [
            (measured(*TOURNAMENT, *FIRST_FIELD)[0], measured(*old)[0])
            for _ in range(5)
        ]
    ratio = median(now / then for now, then in runs)
    figure = f"{ratio:.2f} times ({median(now for now, _ in runs):.1f} s)"
    report(
        "245 built-in matches against the first release",
        figure,
        "1.5 times",
        ratio <= 1.5,
    )


def course() -> None:
    """A hundred submissions, a tenth of them broken, slow or hogging a name; then one is mended."""
    faults = [
        "1 +",
        "1 / 0",
        "__import__('time').sleep(9)",
        "return 'north'",
        "pass",
    ] * 2
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "class").mkdir()

        def submit(number: int, line: str) -> None:
            name = "nearest" if line == "pass" else f"idea{number}"
            code = SUBMISSION.format(name=name, line=line, weight=number)
            Path(folder, "class", f"student{number}.py").write_text(code)

        for number in range(100):
            submit(number, faults[number] if number < len(faults) else "...")
        field = [
            "-a",
            f"{folder}/class",
            "-d",
            "random",
            "-d",
            "theorem1",
            "-d",
            "hunt:evaluations=2000",
        ]
        command = [*TOURNAMENT, *field, "--timeout", 1, "--out", f"{folder}/class.db"]
        first = measured(*command, statuses=(1,))[0]
        submit(0, "...")
        again = measured(*command, statuses=(1,))[0]
        page = measured(
            *ARENA, "report", f"{folder}/class.db", "--html", f"{folder}/class.html"
        )[0]
    report(
        "100 submissions; one resubmitted; the page",
        f"{first:.0f} s; {again:.0f} s; {page:.0f} s",
    )


def start() -> None:
    def seconds(*command: str) -> float:
        return timed(
            subprocess.run, [*command, "--help"], capture_output=True, check=True
        )[0]

    ratio = median(
        seconds(*ARENA) / seconds(sys.executable, "-c", BARE) for _ in range(15)
    )
    report(
        "arena --help against a bare Typer program",
        f"{ratio:.2f} times",
        "2 times",
        ratio <= 2,
    )


def workers() -> None:
    one, two = (
        measured(*TOURNAMENT, *FIRST_FIELD, "--seeds", 50, "--workers", n)[0]
        for n in (1, 2)
    )
    figure = f"{one / two:.2f} times ({one:.0f} s, {two:.0f} s)"
    report("two workers against one, 50 seeds", figure, "1.7 times", one / two >= 1.7)


def growth() -> None:
    field = ["-a", "sbp", "-a", "best-rate", "-d", "random:requests=10"]
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            measured(
                *TOURNAMENT, *field, "--seeds", seeds, "--out", f"{folder}/{seeds}"
            )
            for seeds in (500, 5000)
        )
    slower, larger = large[0] / small[0], large[1] / small[1]
    figure = f"{slower:.1f} times ({large[0]:.0f} s)"
    report("10,000 matches against 1,000: time", figure, "linear", slower <= 11)
    figure = f"{larger:.2f} times ({large[1]:.0f} MB)"
    report(
        "10,000 matches against 1,000: parent's memory",
        figure,
        "near flat",
        larger <= 1.25,
    )


if __name__ == "__main__":
    run(default, isolation, course, start, workers, growth)
