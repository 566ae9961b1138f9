"""Draw the manual's pictures of matches.

Run `python docs/pictures/draw_matches.py`. It needs the extras `plot` and `test`, and
Chromium with its driver.
"""

import base64
import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from arena import Match, play, plot_match, save_replay

PICTURES = Path(__file__).resolve().parent
DOCS = PICTURES.parent
TESTS = DOCS.parent / "tests"
PAGE_WIDTH = 1120


def draw_worked_example(scratch: Path) -> None:
    """Draw the figure of the rules' worked example, from the instance on that page."""
    rules = (DOCS / "start" / "rules.md").read_text(encoding="utf-8")
    instance = re.findall(r"```json\n(.*?)```", rules, re.DOTALL)[0]
    path = scratch / "example.json"
    path.write_text(instance, encoding="utf-8")
    plot_match(play("sbp", path), DOCS / "example.png")


def draw_page(match: Match, scratch: Path) -> None:
    """Take a screenshot of the whole replay page."""
    sys.path.insert(0, str(TESTS))
    from browser import opened

    save_replay(match, scratch / "match.html")
    page = opened(scratch / "match.html", width=PAGE_WIDTH, height=600, zoom=1.5)
    options = {"captureBeyondViewport": True}
    screenshot = page.execute_cdp_cmd("Page.captureScreenshot", options)
    (DOCS / "replay.png").write_bytes(base64.b64decode(screenshot["data"]))


def main() -> None:
    finding = play("legs", TESTS / "replays" / "findings" / "legs.json")
    finding = replace(finding, adversary="worst")
    with tempfile.TemporaryDirectory() as scratch:
        draw_worked_example(Path(scratch))
        draw_page(finding, Path(scratch))
    plot_match(finding, DOCS / "finding-example.png")


if __name__ == "__main__":
    main()
