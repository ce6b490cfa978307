"""In Chromium: from choosing a file of about 500 stocks until Data is drawn, and then Overview.

`python -m benchmarks.large_upload FILE --against FOLDER` also times the checkout in that folder.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import expect

import dq_core as dq
from benchmarks.common import simulated_prices, timed
from tests.browser import harness

_IS_DRAWN = """title => document.querySelector("h1")?.textContent === title
    && document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector(".js-plotly-plot .main-svg")
    && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]')"""
STEPS = ("Upload and Data", "Overview")


def first_visit(browser, folder, path):
    """For each step on a new server: the seconds it took, and those of the server's processor."""
    with harness.serve(folder=folder, PYTHONPATH=str(folder)) as (address, process):
        page, server = harness.new_page(browser), psutil.Process(process.pid)

        def step(title, act):
            harness.settle(page)
            started, used = time.perf_counter(), sum(server.cpu_times()[:2])
            act()
            page.wait_for_function(_IS_DRAWN, arg=title, polling=50, timeout=120_000)
            taken = time.perf_counter() - started, sum(server.cpu_times()[:2]) - used
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
            return taken

        page.goto(f"{address}/data?source=files")
        zone = page.get_by_test_id("stFileUploader").filter(has_text="Price files")
        times = [
            step("Data", lambda: zone.locator("input").set_input_files(path)),
            step("Overview", page.get_by_role("link", name="Overview").last.click),
        ]
        page.context.close()
        return times


def run(path, against=None, repeats=3):
    folders = [harness.ROOT, *([Path(against).resolve()] if against else [])]
    with tempfile.TemporaryDirectory() as scratch, harness.chromium() as browser:
        if not path:
            path = Path(scratch, "large.csv")
            simulated_prices(501, 3018).round(4).to_csv(path)
        reading, _ = timed(lambda: dq.read_prices(path))
        rounds = [[first_visit(browser, each, path) for each in folders] for _ in range(repeats)]
    yield f"reading the file: {reading:.2f} s"
    for number, name in enumerate(STEPS):
        (ours, our_work), *others = (
            map(statistics.median, zip(*(visit[number] for visit in visits), strict=True))
            for visits in zip(*rounds, strict=True)
        )
        yield f"{name}: {ours:.2f} s (server {our_work:.2f} s), {ours / reading:.1f}× the reading"
        for theirs, their_work in others:
            yield f"  against {theirs:.2f} s (server {their_work:.2f} s): {ours / theirs:.2f}×"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.large_upload", description=__doc__)
    parser.add_argument("file", nargs="?", help="About 500 stocks. Default: simulated.")
    parser.add_argument("--against", help="The folder of another checkout.")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(*run(options.file, options.against, options.repeats), sep="\n")
