"""Measure the start-up, speed and growth of tournaments."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import ARENA, measured, report, run, timed

TOURNAMENT = [*ARENA, "tournament"]
FIRST_RELEASE = "29b626b"
FIRST_ALGORITHMS = "best-rate nearest random replan richest sbp sbp-plus"
FIRST_ADVERSARIES = "ambush bipartite decoy lemma1 random theorem1 theorem2"
FIRST_FIELD = [
    *(f"--algorithm={name}" for name in FIRST_ALGORITHMS.split()),
    *(f"--adversary={name}" for name in FIRST_ADVERSARIES.split()),
]
BARE_TYPER_PROGRAM = """
import typer
app = typer.Typer()
@app.command()
def main(number: int = 0): ...
app()
"""
SUBMISSION = """
from arena import Algorithm, Serve, Wait
class Mine(Algorithm):
    name = {name!r}
    def act(self, view):
        {first_line}
        rate = lambda ride: ride.revenue / (1 + {weight} + view.duration(ride))
        return Serve(max(view.servable, key=rate)) if view.servable else Wait()
"""
# One does not compile, one raises, one hangs and one breaks a rule.
MISTAKES = ["1 +", "1 / 0", "__import__('time').sleep(9)", "return 'north'"]


def seconds_of(*command: object, statuses: tuple[int, ...] = (0,)) -> float:
    seconds, _ = measured(*command, statuses=statuses)
    return seconds


def default() -> None:
    """Time the two commands that a new user runs first."""
    seconds_of(*ARENA, "play", "sbp", "lemma1")  # This compiles the kernels.
    seconds = seconds_of(*TOURNAMENT)
    report("the default tournament", f"{seconds:.1f} s", "60 s", seconds <= 60)
    seconds = seconds_of(*ARENA, "verify")
    report("arena verify", f"{seconds:.1f} s", "60 s", seconds <= 60)


def isolation() -> None:
    """Compare the same field here and in the first release, which comes from git."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(
            ["git", "archive", FIRST_RELEASE, "arena", "plugins"]
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        Path(folder, "plugins").rename(Path(folder, "arena_plugins"))
        new = [*TOURNAMENT, *FIRST_FIELD]
        old = ["env", "-C", folder, f"PYTHONPATH={folder}", *new]
        seconds_of(*old)  # This compiles the old kernels.
        runs = [(seconds_of(*new), seconds_of(*old)) for _ in range(5)]
    ratio = median(now / then for now, then in runs)
    figure = f"{ratio:.2f} times ({median(now for now, _ in runs):.1f} s)"
    report("49 pairs against the first release", figure, "1.5 times", ratio <= 1.5)


def write_submission(folder: Path, number: int, name: str, first_line: str) -> None:
    code = SUBMISSION.format(name=name, first_line=first_line, weight=number)
    (folder / f"student{number}.py").write_text(code)


def course() -> None:
    """Time a hundred submissions, of which eight fail; then mend one of those."""
    with tempfile.TemporaryDirectory() as folder:
        submissions, results = Path(folder, "class"), Path(folder, "class.db")
        submissions.mkdir()
        mistakes = dict(enumerate(MISTAKES * 2))
        for number in range(100):
            name = "nearest" if number in (8, 9) else f"idea{number}"
            write_submission(submissions, number, name, mistakes.get(number, "pass"))
        command = [*TOURNAMENT, "-a", submissions, "--timeout", 1, "--out", results]
        for adversary in ("random", "theorem1", "hunt:evaluations=2000"):
            command += ["-d", adversary]
        first = seconds_of(*command, statuses=(1,))
        write_submission(submissions, 0, "idea0", "pass")
        again = seconds_of(*command, statuses=(1,))
        page = seconds_of(*ARENA, "report", results, "--html", Path(folder, "a.html"))
    figure = f"{first:.0f} s; {again:.0f} s; {page:.0f} s"
    report("100 submissions; one resubmitted; the page", figure)


def start() -> None:
    """Compare `arena --help` with the least that a Typer program can take."""

    def help_seconds(*command: str) -> float:
        arguments = [*command, "--help"]
        seconds, _ = timed(subprocess.run, arguments, capture_output=True, check=True)
        return seconds

    bare = [sys.executable, "-c", BARE_TYPER_PROGRAM]
    ratio = median(help_seconds(*ARENA) / help_seconds(*bare) for _ in range(15))
    figure = f"{ratio:.2f} times"
    report("arena --help against a bare Typer program", figure, "2 times", ratio <= 2)


def workers() -> None:
    """Compare two workers with one."""
    command = [*TOURNAMENT, *FIRST_FIELD, "--seeds", 50]
    one = seconds_of(*command, "--workers", 1)
    two = seconds_of(*command, "--workers", 2)
    figure = f"{one / two:.2f} times ({one:.0f} s, {two:.0f} s)"
    report("two workers against one, 50 seeds", figure, "1.7 times", one / two >= 1.7)


def growth() -> None:
    """Compare the time and memory of 10,000 matches with those of 1,000."""
    command = [*TOURNAMENT, "-a", "sbp", "-a", "best-rate", "-d", "random:requests=10"]
    with tempfile.TemporaryDirectory() as folder:
        (few_seconds, few_megabytes), (seconds, megabytes) = (
            measured(*command, "--seeds", seeds, "--out", f"{folder}/{seeds}")
            for seeds in (500, 5000)
        )
    what = "10,000 matches against 1,000"
    slower = seconds / few_seconds
    figure = f"{slower:.1f} times ({seconds:.0f} s)"
    report(f"{what}: time", figure, "linear", slower <= 11)
    larger = megabytes / few_megabytes
    figure = f"{larger:.2f} times ({megabytes:.0f} MB)"
    report(f"{what}: parent's memory", figure, "near flat", larger <= 1.25)


if __name__ == "__main__":
    run(default, isolation, course, start, workers, growth)
