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
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("chromium and chromedriver are not both on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS + ["--no-sandbox"] * as_root:  # Chromium has no sandbox for root
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # With the driver's path given, Selenium does not try to download one.
    started = webdriver.Chrome(options, webdriver.ChromeService(driver))
    atexit.register(started.quit)
    return started


def opened(path, fragment="", width=1280, height=880, zoom=1):
    page = browser()
    size = {
        "width": width,
        "height": height,
        "deviceScaleFactor": zoom,
        "mobile": False,
    }
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    page.get("about:blank")
    complaints()
    page.get(f"{Path(path).resolve().as_uri()}#{fragment}")
    return page


def complaints():
    """What the console has logged since the last call."""
    return [entry["message"] for entry in browser().get_log("browser")]


def texts(selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"
    return browser().execute_script(script, selector)
