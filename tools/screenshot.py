"""Renew docs/report.png from the report of `chainpact run three-tier --out DIR`. Needs chromium on the PATH.

Usage: python tools/screenshot.py DIR
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "report.png"
WIDTH = 1280
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def top_of(report: Path) -> bytes:
    """Down to the end of the Gantt chart, with the first order at risk chosen."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": WIDTH, "height": 2000}, offline=True)
        page.goto(report.resolve().as_uri())
        page.locator("button.link").first.click()
        page.add_style_tag(content="#detail { max-height: 1.5em; overflow: hidden }")
        chart = page.locator("section", has=page.locator("#chart")).bounding_box()
        return page.screenshot(
            clip={"x": 0, "y": 0, "width": WIDTH, "height": chart["y"] + chart["height"] + 12}
        )


if __name__ == "__main__":
    PICTURE.write_bytes(top_of(Path(sys.argv[1], "report.html")))
