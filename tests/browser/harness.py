"""A real server on loopback, and Chromium to visit it. The benchmarks use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
DQ = [sys.executable, "-m", "dq_app.cli", "--no-browser", "--port"]

expect.set_options(timeout=40_000)


@contextmanager
def serve(command=DQ, folder=ROOT, **environment):
    """Run `command` with a free port appended. Yields the address and the process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [*map(str, command), str(port)],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
    )
    try:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            assert process.poll() is None, "the server stopped"
            try:
                direct.open(f"http://localhost:{port}/_stcore/health", timeout=1).close()
                break
            except OSError:
                time.sleep(0.1)
        yield f"http://localhost:{port}", process
    finally:
        # A sweep's workers would outlive a server that is killed.
        with suppress(psutil.Error):
            for worker in psutil.Process(process.pid).children(recursive=True):
                worker.kill()
        process.kill()
        process.wait()


@contextmanager
def chromium(*flags):
    flags += ("--disable-background-networking", "--disable-component-update", "--disable-quic")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield browser
        browser.close()


def new_page(browser, **options):
    page = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | options).new_page()
    page.set_default_timeout(40_000)
    return page


def wait_for_run(page):
    page.wait_for_selector("h1")
    page.wait_for_timeout(400)
    page.wait_for_selector('[data-test-script-state="notRunning"]', timeout=600_000)


def settle(page):
    """Wait until the script has run, and everything that it sent is drawn."""
    wait_for_run(page)
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)


def go_to(page, title):
    """Switch page through the navigation bar."""
    group = {"Data": "Reference", "Method": "Reference"} | dict.fromkeys(
        ("Elliptical", "Tails and samples", "Bounds"), "Models"
    )
    if title in group:
        page.get_by_test_id("stTopNavSection").filter(has_text=group[title]).last.click()
    page.get_by_role("menuitem" if title in group else "link", name=title).last.click()
    expect(page.locator("h1")).to_have_text(title)
    settle(page)


def pick(page, label, option):
    """Choose from a select box. Its list closes if the page moves, and is then reopened."""
    settle(page)
    box, wanted = page.get_by_role("combobox", name=label), page.get_by_role("option", name=option)
    box.scroll_into_view_if_needed()
    for _ in range(3):
        box.click()
        with suppress(PlaywrightTimeoutError):
            return wanted.click(timeout=5000)
    raise AssertionError(f"{label} does not offer {option}")


def upload(page, label, name, content):
    """`content` is text, bytes or a path. A large file goes far quicker as a path."""
    zone = page.get_by_test_id("stFileUploader").filter(has_text=label)
    settle(page)
    expect(zone).to_have_count(1)  # during a run, the last one's control may still be there
    data = content.encode() if isinstance(content, str) else content
    file = (
        data if isinstance(data, Path) else {"name": name, "mimeType": "text/csv", "buffer": data}
    )
    zone.locator("input").set_input_files(file)


def first_card(page):
    return page.get_by_test_id("stMetricValue").first
