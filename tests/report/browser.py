"""Headless Chromium, for a report that is a file on this machine."""

import json
import os
import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

BROWSER, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
_OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)


@contextmanager
def chromium(width=1366, height=900):
    """Both programs are named, so that Selenium never looks for a download."""
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for argument in ("--headless", "--disable-gpu", "--disable-dev-shm-usage", *_OFFLINE, *as_root):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        yield driver


def open_report(driver, path):
    """Wait for its charts. Gives the console's messages, and the addresses requested."""
    driver.get_log("performance")
    driver.get(path.as_uri())
    console = []

    def settled(_):
        console.extend(entry["message"] for entry in driver.get_log("browser"))
        return console or driver.execute_script("return document.documentElement.dataset.drawn")

    WebDriverWait(driver, 120).until(settled)
    console.extend(entry["message"] for entry in driver.get_log("browser"))
    events = [json.loads(entry["message"])["message"] for entry in driver.get_log("performance")]
    urls = [
        event["params"]["request"]["url"]
        for event in events
        if event["method"] == "Network.requestWillBeSent"
    ]
    return console, [url for url in urls if not url.startswith("data:")]
