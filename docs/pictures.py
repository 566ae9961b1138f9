"""Makes the manual's pictures."""

import base64
import re
import sys
import tempfile
from pathlib import Path

from arena import play, plot_match, save_replay

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))


def example(folder: Path) -> None:
    """The figure of the rules' worked example, from the instance on that page."""
    rules = (DOCS / "rules.md").read_text(encoding="utf-8")
    instance = folder / "example.json"
    instance.write_text(
        re.findall(r"```json\n(.*?)```", rules, re.DOTALL)[0], encoding="utf-8"
    )
    plot_match(play("sbp", instance), DOCS / "example.png")


def replay(folder: Path) -> None:
    """The page, just as theorem1 releases its last ride."""
    from browser import opened

    save_replay(play("sbp", "theorem1"), folder / "match.html")
    page = opened(folder / "match.html", "t=29", width=1120, height=780, zoom=1.5)
    whole = page.execute_cdp_cmd(
        "Page.captureScreenshot", {"captureBeyondViewport": True}
    )
    (DOCS / "replay.png").write_bytes(base64.b64decode(whole["data"]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        example(Path(scratch))
        replay(Path(scratch))
