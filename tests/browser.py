"""One headless Chromium for all the tests of pages. It opens local files only."""

import atexit
import functools
import os
import shutil
from pathlib import Path

import pytest
from selenium import webdriver

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
]


@functools.cache
def browser():
    """Start the browser on first use. Without one, skip the test, or fail it in CI."""
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("chromium and chromedriver are not both on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium has no sandbox for root.
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # With the driver's path given, Selenium does not try to download one.
    started = webdriver.Chrome(options, webdriver.ChromeService(driver))
    atexit.register(started.quit)
    return started


def opened(path, fragment="", width=1280, height=880, zoom=1):
    """Open a file afresh, in a window of the given size, and return the browser."""
    page = browser()
    size = {
        "width": width,
        "height": height,
        "deviceScaleFactor": zoom,
        "mobile": False,
    }
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    page.get("about:blank")
    complaints()  # Discard what the previous page logged.
    page.get(f"{Path(path).resolve().as_uri()}#{fragment}")
    return page


def complaints():
    """Return what the console has logged since the last call."""
    return [entry["message"] for entry in browser().get_log("browser")]


def texts(selector):
    """Return the text of each element that a CSS selector matches."""
    script = """
        const elements = document.querySelectorAll(arguments[0]);
        return [...elements].map((element) => element.textContent);
    """
    return browser().execute_script(script, selector)
