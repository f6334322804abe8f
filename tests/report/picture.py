"""Renew the README's picture: python tests/report/picture.py demo/results/2025Q4/report.html"""

import base64
import sys
from pathlib import Path

from browser import chromium, open_report

PICTURE = Path(__file__).parents[2] / "docs" / "report.png"
FIRST_SCREEN = """const page = document.querySelector("main").getBoundingClientRect();
const bottom = document.querySelector(".answers").getBoundingClientRect().bottom + 16;
return {x: page.x, y: 0, width: page.width, height: Math.ceil(bottom), scale: 1};"""

if __name__ == "__main__":
    with chromium() as driver:
        open_report(driver, Path(sys.argv[1]).resolve())
        shot = driver.execute_cdp_cmd("Page.captureScreenshot", {"clip": driver.execute_script(FIRST_SCREEN)})
    PICTURE.write_bytes(base64.b64decode(shot["data"]))
