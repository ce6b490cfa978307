"""In Chromium: from letting go of the α slider until Monitor's chart shows the new lines."""

import sys
from pathlib import Path

import numpy as np
import psutil

from tests.browser import harness

_TIMES = "{:.2f} s (processor: server {:.2f} s, page {:.2f} s)"
_WATCH = """() => {
    const drawn = () => document.querySelector(".js-line")?.getAttribute("d");
    const before = drawn();
    window.redraw = new Promise(done => addEventListener("pointerup", () => {
        const started = performance.now();
        const look = () => drawn() && drawn() !== before
            ? requestAnimationFrame(() => done(performance.now() - started))
            : requestAnimationFrame(look);
        look();
    }, {once: true, capture: true}));
}"""


def redraw(page, server, step):
    """Drag the slider to one of its 16 steps.

    Returns the seconds until the redraw, and the processor time of the server and of the page.
    """
    harness.settle(page)
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clocks():
        used = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
        return np.array([sum(psutil.Process(server.pid).cpu_times()[:2]), used["ThreadTime"]])

    track = page.get_by_test_id("stSlider").first.bounding_box()
    thumb = page.get_by_role("slider").first.locator("xpath=../..").bounding_box()
    y = thumb["y"] + thumb["height"] / 2
    page.evaluate(_WATCH)
    page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(track["x"] + 6 + (track["width"] - 12) * step / 15, y)
    page.wait_for_timeout(50)  # the drag is drawn, and is not counted
    started = clocks()
    page.mouse.up()
    return page.evaluate("window.redraw") / 1000, *(clocks() - started)


def run(prices):
    prices = prices.tail(2517)
    bare = [sys.executable, "-m", "streamlit", "run", Path(__file__).with_name("bare_page.py")]
    bare += ["--server.headless=true", "--server.port"]
    with (
        harness.chromium() as browser,
        harness.serve() as (ours, our_server),
        harness.serve(bare, N_POINTS=str(len(prices) - 500)) as (theirs, bare_server),
    ):
        monitor, plain = harness.new_page(browser), harness.new_page(browser)
        monitor.goto(f"{ours}/monitor?source=files")
        harness.upload(monitor, "Price files", "prices.csv", prices.to_csv())
        plain.goto(theirs)
        for page in (monitor, plain):
            page.wait_for_selector(".js-line", state="attached")
        window = monitor.get_by_label("Window, in observations", exact=True)
        for name, pause in (("after reading the page for 6 s", 6000), ("at once", 0)):
            times = []
            for step in (3, 12, 2, 11, 4, 13, 5, 10):
                # A window never seen before, so that no result is left from an earlier round.
                window.fill(str(int(window.input_value()) + 1))
                window.press("Enter")
                harness.settle(monitor)
                monitor.wait_for_timeout(pause)
                slow = redraw(monitor, our_server, step)
                monitor.wait_for_timeout(6000)  # lets the server fall idle before the bare page
                times.append((slow, redraw(plain, bare_server, step)))
            slow, quick = np.median(times, axis=0)
            yield f"{name}: {_TIMES.format(*slow)}, bare page {_TIMES.format(*quick)}"
            work = sum(slow[1:]) / sum(quick[1:])
            yield f"  {slow[0] / quick[0]:.2f}× the time, {work:.2f}× the processor time"
