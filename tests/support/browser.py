"""A page in a headless browser, in a namespace that reaches nothing."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.data import ROOT
from tests.support.namespaces import ONLY_LOOPBACK

DRIVERS = {"chromium": "chromedriver", "firefox": "geckodriver"}
BROWSERS = [
    pytest.param(
        name,
        marks=pytest.mark.skipif(
            not (shutil.which(name) and shutil.which(driver)), reason=f"needs {name} and {driver}"
        ),
    )
    for name, driver in DRIVERS.items()
]


def visited(module, *arguments):
    """What a module that drives a browser prints, as JSON."""
    command = [*ONLY_LOOPBACK, sys.executable, "-m", module, *map(str, arguments)]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=200, cwd=ROOT)
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)


@contextmanager
def browser(name, downloads):
    """Given both programs' paths, Selenium looks for no others."""
    from selenium import webdriver

    if name == "chromium":
        kind = webdriver.Chrome
        service = webdriver.ChromeService
        options = webdriver.ChromeOptions()
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-dev-shm-usage"]
        for flag in (*flags, *["--no-sandbox"] * (os.geteuid() == 0)):
            options.add_argument(flag)
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    else:
        kind = webdriver.Firefox
        service = webdriver.FirefoxService
        options = webdriver.FirefoxOptions()
        options.set_preference("browser.download.folderList", 2)
        options.set_preference("browser.download.dir", str(downloads))
        options.set_preference("browser.download.alwaysOpenPanel", False)
        options.set_preference("pdfjs.disabled", True)
    options.add_argument("--headless")
    options.enable_bidi = True
    beside = Path(shutil.which(name)).with_name("FirefoxApp") / name  # Where conda-forge puts it.
    options.binary_location = shutil.which(str(beside)) or shutil.which(name)
    with kind(options, service(shutil.which(DRIVERS[name]))) as driver:
        yield driver


def set_width(driver, width_px, height_px=900):
    size = {"width": width_px, "height": height_px}
    driver.browsing_context.set_viewport(driver.current_window_handle, viewport=size)
