"""Debian's Chromium, headless and with nothing of its own to fetch."""

import contextlib
import os
from unittest.mock import patch

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

from tests.support.programs import need

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@contextlib.contextmanager
def chromium(folder):
    """Downloads go to `folder`."""
    options = webdriver.ChromeOptions()
    options.binary_location = need("chromium", "chromium")
    for flag in (*_FLAGS.split(), f"--user-data-dir={folder}/profile", *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = Service(need("chromedriver", "chromium-driver"))
    with (
        patch.dict(os.environ, SE_OFFLINE="true", SE_AVOID_STATS="true"),
        webdriver.Chrome(options=options, service=service) as browser,
    ):
        yield browser


def emulate(browser, width, scheme="light"):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.execute_cdp_cmd(
        "Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
    )


def text_of(browser, selector):
    """Read in one step, since the page replaces elements as it refreshes."""
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent).join('|')"
    return browser.execute_script(script, selector)


def overflows(browser):
    return browser.execute_script("const root = document.documentElement; return root.scrollWidth > root.clientWidth")
