"""Start-up, parallel speed and growth of the `arena` command."""

import subprocess
import sys
import tempfile
from statistics import median

from common import ARENA, measured, report, run, timed

BARE = "import typer\napp = typer.Typer()\n@app.command()\ndef a(x: int = 0): ...\napp()"
TOURNAMENT = [*ARENA, "tournament"]


def default() -> None:
    measured(*ARENA, "play", "sbp", "lemma1")  # compiles, if need be
    seconds = measured(*TOURNAMENT)[0]
    report("the default tournament", f"{seconds:.1f} s", "30 s", seconds <= 30)
    seconds = measured(*ARENA, "verify")[0]
    report("arena verify", f"{seconds:.1f} s", "60 s", seconds <= 60)


def start() -> None:
    def seconds(*command: str) -> float:
        return timed(subprocess.run, [*command, "--help"], capture_output=True, check=True)[0]

    ratio = median(seconds(*ARENA) / seconds(sys.executable, "-c", BARE) for _ in range(15))
    report("arena --help against a bare Typer program", f"{ratio:.2f} times", "2 times", ratio <= 2)


def workers() -> None:
    one, two = (measured(*TOURNAMENT, "--seeds", 50, "--workers", n)[0] for n in (1, 2))
    figure = f"{one / two:.2f} times ({one:.0f} s, {two:.0f} s)"
    report("two workers against one, 50 seeds", figure, "1.7 times", one / two >= 1.7)


def growth() -> None:
    field = ["-a", "sbp", "-a", "best-rate", "-d", "random:requests=10"]
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            measured(*TOURNAMENT, *field, "--seeds", seeds, "--out", f"{folder}/{seeds}")
            for seeds in (500, 5000)
        )
    slower, larger = large[0] / small[0], large[1] / small[1]
    figure = f"{slower:.1f} times ({large[0]:.0f} s)"
    report("10,000 matches against 1,000: time", figure, "linear", slower <= 11)
    figure = f"{larger:.2f} times ({large[1]:.0f} MB)"
    report("10,000 matches against 1,000: parent's memory", figure, "near flat", larger <= 1.25)


if __name__ == "__main__":
    run(default, start, workers, growth)
