"""Reading large files, the server's memory with 500 stocks, and ten visitors at once."""

import io
import multiprocessing
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from playwright.sync_api import expect

import dq_core as dq
from benchmarks.common import simulated_prices, timed
from tests.browser import harness


def peak_megabytes(process):
    """The greatest resident memory so far on Linux, and the present one elsewhere."""
    status = Path(f"/proc/{process.pid}/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1000
    return psutil.Process(process.pid).memory_info().rss / 1e6


def in_long_form(prices):
    return prices.stack().dropna().rename_axis(["Date", "Ticker"]).rename("Close").to_csv()


def reading(path):
    """pandas is told the layout, and gives the same table: dates down, a column per asset."""
    prices = dq.read_prices(path).prices if path else simulated_prices(501, 3018).round(4)
    wide, long = prices.to_csv().encode(), in_long_form(prices).encode()

    def wide_by_pandas():
        return pd.read_csv(io.BytesIO(wide), index_col=0, parse_dates=True)

    def long_by_pandas():
        rows = pd.read_csv(io.BytesIO(long), parse_dates=["Date"])
        return rows.pivot(index="Date", columns="Ticker", values="Close")

    for form, content, peer in (("wide", wide, wide_by_pandas), ("long", long, long_by_pandas)):
        file = dq.NamedBytes("large.csv", content)
        (ours, data), (theirs, table) = timed(lambda f=file: dq.read_prices(f), 5), timed(peer, 5)
        pd.testing.assert_frame_equal(data.prices, table[data.assets], check_names=False)
        yield f"reading, {form}: {ours:.2f} s, pandas {theirs:.2f} s, ratio {ours / theirs:.1f}"


def read_once(path):
    seconds, data = timed(lambda: dq.read_prices(path), 1)
    return seconds, data.prices.size, peak_megabytes(psutil.Process())


def thirty_years():
    """A fresh process reads the file, so that the peak is the reader's own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        path.write_text(in_long_form(simulated_prices(1000, 7560).round(4)))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, n_prices, peak = pool.apply(read_once, [path])
    yield f"reading {n_prices:,} prices in long form: {seconds:.1f} s, peak {peak:.0f} MB"


def large_portfolio(browser, path):
    content = Path(path).read_bytes() if path else simulated_prices(501, 3018).round(4).to_csv()
    with harness.serve() as (address, process):
        page = harness.new_page(browser)
        page.goto(f"{address}/data?source=files")
        harness.settle(page)
        for title in ("Data", "Overview", "Monitor", "Backtest"):
            started = time.perf_counter()
            if title == "Data":
                harness.upload(page, "Price files", "large.csv", content)
            else:
                harness.go_to(page, title)
            page.wait_for_selector(".js-plotly-plot")
            harness.settle(page)
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
            seconds = time.perf_counter() - started
            yield f"{title}: {seconds:.1f} s, peak {peak_megabytes(process):.0f} MB"


def ten_visitors(browser):
    uploads = [simulated_prices(3 + 4 * seed, 2600, seed).round(4) for seed in range(10)]
    with harness.serve() as (address, process):
        pages = [harness.new_page(browser) for _ in uploads]
        for page in pages:
            page.goto(f"{address}/?source=files")
            harness.settle(page)
        for page, prices in zip(pages, uploads, strict=True):
            harness.upload(page, "Price files", "prices.csv", prices.to_csv())
        for alpha in (0.05, 0.075, 0.1):
            for page, prices in zip(pages, uploads, strict=True):
                own = dq.diversification_quotient(dq.to_losses(prices).tail(500), alpha)
                expect(harness.first_card(page)).to_have_text(f"{own:.2f}")
            for page in pages:
                page.get_by_role("slider").press("ArrowRight")
        yield f"ten visitors each saw their own figures; peak {peak_megabytes(process):.0f} MB"


def run(path):
    yield from reading(path)
    yield from thirty_years()
    with harness.chromium() as browser:
        yield from large_portfolio(browser, path)
        yield from ten_visitors(browser)
