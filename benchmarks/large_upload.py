"""In Chromium: from choosing a file of about 500 stocks until Data is drawn, and then Overview.

`python -m benchmarks.large_upload FILE --against FOLDER` also times the checkout in that folder.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import expect

import dq_core as dq
from benchmarks.common import simulated_prices, timed
from tests.browser import harness

_IS_DRAWN = """title => document.querySelector("h1")?.textContent === title
    && document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('.js-plotly-plot .main-svg, [data-testid="stDataFrame"] canvas')
    && !document.querySelector('[data-testid="stPlotlyChart"]:not(:has(.main-svg))')
    && !document.querySelector('[data-testid="stDataFrame"]:not(:has(canvas))')
    && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"], .st-key-unseen')"""
_HAS_ANSWER = """title => document.querySelector("h1")?.textContent === title
    && document.querySelector('[data-stale="false"] h4')
    && document.querySelector('[data-stale="false"] .js-plotly-plot .main-svg')
    && !document.querySelector('[data-testid="stPlotlyChart"]:not(:has(.main-svg))')"""
_TIMES = "{:.2f} s (processor: server {:.2f} s, page {:.2f} s)"
STEPS = ("Upload and Data", "Overview's verdict and its charts", "All of Overview")


def first_visit(browser, folder, path):
    """For each step on a new server: its seconds, and the processor time of server and page."""
    with harness.serve(folder=folder, PYTHONPATH=str(folder)) as (address, process):
        page, server = harness.new_page(browser), psutil.Process(process.pid)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def clocks():
            used = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
            return np.array([time.perf_counter(), sum(server.cpu_times()[:2]), used["ThreadTime"]])

        def step(title, act, stages):
            harness.settle(page)
            started, taken = clocks(), []
            act()
            for stage in stages:
                page.wait_for_function(stage, arg=title, polling=50, timeout=120_000)
                taken.append(clocks() - started)
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
            return taken

        page.goto(f"{address}/data?source=files")
        zone = page.get_by_test_id("stFileUploader").filter(has_text="Price files")
        link = page.get_by_role("link", name="Overview").last
        times = [
            *step("Data", lambda: zone.locator("input").set_input_files(path), [_IS_DRAWN]),
            *step("Overview", link.click, [_HAS_ANSWER, _IS_DRAWN]),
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
    for name, (ours, *others) in zip(STEPS, np.median(rounds, axis=0).swapaxes(0, 1), strict=True):
        yield f"{name}: {_TIMES.format(*ours)}, {ours[0] / reading:.1f}× the reading"
        for theirs in others:
            yield f"  against {_TIMES.format(*theirs)}: {ours[0] / theirs[0]:.2f}×"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.large_upload", description=__doc__)
    parser.add_argument("file", nargs="?", help="About 500 stocks. Default: simulated.")
    parser.add_argument("--against", help="The folder of another checkout.")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print(*run(options.file, options.against, options.repeats), sep="\n")
