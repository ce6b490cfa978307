import re
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

import dq_core as dq
from dq_core.data.presets import MIXES
from tests.browser import harness
from tests.browser.harness import first_card, go_to, settle, upload
from tests.helpers import random_prices
from tests.report.test_study import STORED


def shown(prices, alpha=0.05, window=500, weights=None):
    losses = dq.to_losses(prices).tail(window)
    return f"{dq.diversification_quotient(losses, alpha, weights=weights):.2f}"


def test_a_deep_link_on_a_fresh_server_then_changes_and_a_page_switch(page, prices):
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "app.py",
        "--server.headless=true",
        "--server.port",
    ]
    with harness.serve(command) as (address, process):
        page.goto(f"{address}/monitor?alpha=0.1&window=250&stocks=XOM,KO,AMD&dr=on")
        lead, three = page.locator("h4"), prices[["XOM", "KO", "AMD"]]
        expect(lead).to_contain_text(f"DQ is {shown(three, 0.1, 250)} on expectiles")
        expect(page.locator(".legend")).to_contain_text("DR on VaR")
        page.get_by_role("slider").press("ArrowRight")
        expect(lead).to_contain_text(f"DQ is {shown(three, 0.15, 250)} on expectiles")
        page.get_by_test_id("stMultiSelect").locator("input").fill("MRK")
        page.get_by_role("option", name="MRK").click()
        expected = shown(prices[["XOM", "KO", "AMD", "MRK"]], 0.15, 250)
        assert shown(three, 0.1, 250) != shown(three, 0.15, 250) != expected
        expect(lead).to_contain_text(f"DQ is {expected} on expectiles")
        page.keyboard.press("Escape")
        for title in ("Optimise", "Bounds", "Monitor"):
            go_to(page, title)
            expect(page.get_by_test_id("stSliderThumbValue")).to_have_text("0.15")
            expect(page.get_by_role("spinbutton")).to_have_value("250")
        go_to(page, "Method")
        go_to(page, "Overview")
        expect(first_card(page)).to_have_text(expected)
        expect(page).to_have_url(re.compile("alpha=0.15.*window=250.*MRK"))
        page.reload()
        expect(first_card(page)).to_have_text(expected)
        listening = [
            each.laddr.ip
            for each in psutil.Process(process.pid).net_connections()
            if each.status == "LISTEN"
        ]
        assert listening and set(listening) <= {"127.0.0.1", "::1"}


def test_a_semicolon_upload_shows_its_dq_on_another_page_and_to_nobody_else(page, browser, server):
    prices = random_prices(700)
    page.goto(f"{server}/data?source=files")
    upload(
        page,
        "Price files",
        "kurse.csv",
        prices.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    )
    expect(page.get_by_text("Numbers have a decimal comma")).to_be_visible()
    go_to(page, "Overview")
    expect(first_card(page)).to_have_text(shown(prices))
    stranger = harness.new_page(browser)
    stranger.goto(page.url)
    expect(stranger.get_by_text("Add your files in the sidebar")).to_be_visible()
    stranger.context.close()


def test_a_large_upload_never_touches_the_disk(page, tmp_path):
    """The web server would move it to a nameless temporary file, by calling `rollover`."""
    log = tmp_path / "temporary-files"
    (tmp_path / "sitecustomize.py").write_text(
        "import tempfile\n"
        f"tempfile.SpooledTemporaryFile.rollover = lambda self: open({str(log)!r}, 'w').close()\n"
    )
    content = random_prices(3000, [f"S{number}" for number in range(100)]).to_csv()
    with harness.serve(PYTHONPATH=str(tmp_path)) as (address, _):
        page.goto(f"{address}/data?source=files")
        (path := tmp_path / "large.csv").write_text(content)
        upload(page, "Price files", path.name, path)
        expect(page.locator("h4")).to_contain_text("100 assets share")
    assert len(content) > 2**20 and not log.exists()


def test_names_from_a_file_stay_text(page, server):
    names = [
        "US$/A$ **b**",
        "![x](http://localhost:1/x.png)",
        "<b>:smile: a -> b</b>",
        "www.example.org :material/home:",
    ]
    prices = random_prices(80, names)
    prices.iloc[40:] /= 2
    page.goto(f"{server}/data?source=files")
    upload(page, "Price files", "[a](b).csv", prices.to_csv())
    warnings = page.get_by_test_id("stAlertContentWarning").last
    expect(warnings).to_contain_text("split")
    expect(page.locator(".ytick")).to_have_text(names[::-1])
    assert all(name in warnings.inner_text().replace("\u2060", "") for name in names)
    expect(warnings.locator("a, img, strong, b, .katex")).to_have_count(0)


def test_the_first_screen_fits_and_a_crisis_can_be_chosen(page, server):
    page.goto(server)
    settle(page)
    chart = page.get_by_test_id("stPlotlyChart").nth(3).bounding_box()  # what is held
    assert chart["y"] + chart["height"] <= page.viewport_size["height"]
    page.get_by_role("tab", name="In a crisis").click()
    harness.pick(page, "Look closer at", "COVID-19")
    expect(page.get_by_text("the period is too short for a DQ")).to_be_visible()
    expect(page).to_have_url(re.compile("crisis=COVID-19"))


def test_from_the_60_40_mix_to_its_verdict_proposal_and_backtest(page, server):
    prices, mix = dq.sample_prices("funds").prices, MIXES["60/40"]
    now = shown(prices, weights=mix)
    page.goto(server)
    harness.pick(page, "Ready-made set", re.compile("60.40$"))
    expect(first_card(page)).to_have_text(now)
    expect(page.locator("h4")).to_have_text("These holdings offset each other moderately.")
    expect(page.get_by_text("Pooling inside the funds is not counted.")).to_be_visible()
    go_to(page, "Optimise")
    expect(page.locator("h4")).to_contain_text("more TLT, less SPY")
    page.get_by_role("button", name="Try these weights").click()
    proposed = dq.optimize(dq.to_losses(prices[list(mix)]).tail(500), "dq_same_risk", current=mix)
    expect(first_card(page)).to_have_text(shown(prices, weights=proposed.weights))
    expect(page.get_by_test_id("stMetricDelta")).to_have_text(f"was {now}")
    settle(page)
    page.get_by_role("button", name="Back to my weights").click()
    expect(first_card(page)).to_have_text(now)
    go_to(page, "Optimise")
    page.get_by_role("button", name="Backtest both").click()
    expect(page.locator("h1")).to_have_text("Backtest")
    settle(page)
    expect(page.locator(".js-plotly-plot").first).to_contain_text("Same-risk mix")
    expect(page.get_by_text(re.compile("dividends")).first).to_be_visible()


def test_holdings_can_be_typed(page, server, prices):
    page.goto(f"{server}/?stocks=XOM,KO&unit=amounts")
    settle(page)
    page.get_by_text("Holdings", exact=True).first.click()
    for name, amount in (("XOM", "9000"), ("KO", "1000")):
        page.get_by_role("spinbutton", name=name).fill(amount)
        page.keyboard.press("Enter")
        expect(page).to_have_url(re.compile(amount))
    expect(first_card(page)).to_have_text(shown(prices[["XOM", "KO"]], weights=[9, 1]))
    upload(page, "holdings file", "held.csv", "Ticker,Weight\nge,1\nPG,3\n")
    expect(first_card(page)).to_have_text(shown(prices[["GE", "PG"]], weights=[1, 3]))


def test_margins_can_be_edited(page, server):
    page.goto(f"{server}/bounds?bounds=margins&margins=normal,,0,3,0,normal,,0,1,0&measure=es")
    expect(page.locator("h4")).to_contain_text("from 4.125 to 8.251")
    settle(page)
    grid = page.get_by_test_id("stDataFrame").last
    grid.scroll_into_view_if_needed()
    grid.hover(position={"x": 0.72 * grid.bounding_box()["width"], "y": 50})
    page.wait_for_timeout(500)
    page.mouse.down()
    page.mouse.up()
    page.wait_for_timeout(500)
    page.keyboard.press("Enter")
    page.locator("#portal input").fill("5")
    page.wait_for_timeout(500)
    page.keyboard.press("Enter")
    expect(page.locator("h4")).to_contain_text("from 8.251 to 12.38")


def download(page, label, folder):
    settle(page)
    with page.expect_download() as started:
        page.get_by_role("button", name=label).first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_a_study_gives_the_commands_numbers_and_its_report_opens_offline(page, server, tmp_path):
    subprocess.run(
        [*harness.DQ[:3], "report", "--study", STORED, "--output", tmp_path / "command.xlsx"],
        check=True,
        cwd=harness.ROOT,
    )
    expected = pd.read_excel(tmp_path / "command.xlsx", None, engine="openpyxl")
    page.goto(server)
    settle(page)
    page.get_by_text("Report and study").click()
    upload(page, "Open a study", "study.json", STORED.read_bytes())
    today = f"{expected['Indices']['Today'][0]:.2f}"
    expect(first_card(page)).to_have_text(today)
    before = page.url
    upload(
        page, "Open a study", "new.json", STORED.read_text().replace('version": 1', 'version": 9')
    )
    expect(page.get_by_text("saved by a newer DQ Lab")).to_be_visible()
    settle(page)
    assert page.url == before
    assert dq.read_study(download(page, "Save study", tmp_path)) == dq.read_study(STORED)
    chart = pd.read_csv(download(page, "CSV", tmp_path))
    assert chart.set_index("Portfolio")["DQ"]["Today"] == pytest.approx(
        expected["Indices"]["Today"][0]
    )
    page.get_by_role("button", name="Prepare report").click()
    for name, sheet in pd.read_excel(
        download(page, "Download workbook", tmp_path), None, engine="openpyxl"
    ).items():
        pd.testing.assert_frame_equal(sheet, expected[name])
    report = download(page, "Download report", tmp_path)
    page.goto("about:blank")
    page.context.set_offline(True)
    page.goto(report.as_uri())
    expect(page.get_by_text(f"DQ = {today}, and lower")).to_be_visible()
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(14)
