"""A page in headless Chromium, in a namespace that reaches nothing."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from tests.support.namespaces import ONLY_LOOPBACK

needs_browser = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")


def browse(page, scratch, *options):
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking"
    flags += " --no-sandbox" if os.geteuid() == 0 else ""
    browser = ["chromium", *flags.split(), f"--user-data-dir={scratch / 'profile'}", *options]
    return subprocess.run(
        [*ONLY_LOOPBACK, *browser, page.as_uri()], capture_output=True, text=True, timeout=150
    ).stdout


def probed(page, scratch, script):
    """What the body of an async function returns once the page has loaded."""
    probe = f"""<script>onload = async () => {{
      const seen = await (async () => {{ {script} }})();
      document.body.dataset.probe = JSON.stringify(seen) }}</script>"""
    before, end, after = page.read_text().rpartition("</body>")
    (copy := scratch / "page.html").write_text(before + probe + end + after)
    dom = browse(copy, scratch, "--virtual-time-budget=20000", "--dump-dom")
    return json.loads(unescape(re.search(r'<body data-probe="([^"]*)"', dom)[1]))
