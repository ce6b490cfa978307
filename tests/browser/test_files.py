"""From a user's own files to a result."""

import re

import pandas as pd
import psutil
from playwright.sync_api import expect

import dq_core as dq
from dq_core.data.holdings import read_like
from tests.browser import harness
from tests.browser.harness import first_card, go_to, settle, upload
from tests.browser.test_dashboard import download, shown
from tests.data.test_layouts import workbook
from tests.helpers import random_prices

STATEMENT = """Positions as of today

Individual
Symbol,Description,Quantity,Price,Market Value
XOM,EXXON,50,$100.00,"$5,000.00"
KO,COCA-COLA,50,$60.00,"$3,000.00"
Cash & Cash Investments,--,--,--,"$1,000.00"
Account Total,--,--,--,"$9,000.00"

Retirement
Symbol,Description,Quantity,Price,Market Value
XOM,EXXON,10,$100.00,"$1,000.00"
ZZZ,UNLISTED,10,$100.00,"$1,000.00"
"""


def unchoose(page, label, option):
    box = page.get_by_test_id("stMultiSelect").filter(has_text=label)
    box.get_by_role("button", name=re.compile(f"Remove {option}")).click()
    settle(page)


def heading(page):
    """During a run, the last one's heading may still stand below the new one."""
    settle(page)
    return page.locator("h4").first


def test_from_a_statement_to_its_dq(page, server, prices, tmp_path):
    page.goto(server)
    settle(page)
    page.get_by_text("Holdings", exact=True).first.click()
    upload(page, "holdings file", "positions.csv", STATEMENT)
    expect(heading(page)).to_contain_text("1 of the 3 holdings in positions.csv, 10.0%")
    expect(page.get_by_role("button", name="Fetch prices from Yahoo")).to_be_visible()
    page.get_by_role("button", name="Go on without ZZZ").click()
    expect(first_card(page)).to_have_text(shown(prices[["XOM", "KO"]], weights=[6, 3]))
    expect(page.get_by_text("Left out, 9.1% of the value: Cash")).to_be_visible()
    settle(page)
    page.get_by_text("Report and study").click()
    saved = dq.read_study(download(page, "Save study", tmp_path)).holdings
    assert saved.sizes == {"XOM": 6000, "KO": 3000} and "ZZZ (10.0%" in saved.warnings[-1]


def test_an_unknown_layout_is_answered_and_reaches_its_dq(page, server, prices, tmp_path):
    text = (
        "Dag;Händelse;Papper;Löpnr;Poster\n2022-01-13;Inköp;XOM;5;70\n2022-01-14;Inköp;KO;6;40\n"
        "2022-02-15;Avyttring;XOM;7;20\n2022-03-16;Gottgörelse;KO;8;40\n"
    )
    page.goto(server)
    settle(page)
    page.get_by_text("Holdings", exact=True).first.click()
    upload(page, "holdings file", "affärer.csv", text)
    expect(heading(page)).to_have_text("Which column is which?")
    expect(page.get_by_test_id("stDataFrame")).to_contain_text("Avyttring")
    harness.pick(page, "Number of shares", "Poster")
    page.get_by_role("button", name="Read the file").click()
    expect(heading(page)).to_have_text("What does each action do?")
    harness.pick(page, "Gottgörelse", "Moves no shares")
    page.get_by_role("button", name="Read the file").click()
    held = prices[["XOM", "KO"]]
    expect(first_card(page)).to_have_text(shown(held, weights=held.iloc[-1] * [50, 40]))
    settle(page)
    page.get_by_text("Report and study").click()
    saved = dq.read_study(download(page, "Save study", tmp_path)).holdings
    assert read_like(saved, dq.NamedBytes("next.csv", text.encode())).sizes == {"XOM": 50, "KO": 40}


def test_a_wrong_guess_is_corrected_on_the_data_page(page, server, tmp_path):
    net, gross = random_prices(600), random_prices(600, seed=1)
    sheets = {"Net": net, "Gross": gross}
    book = workbook({name: [["Date", *t], *t.reset_index().values] for name, t in sheets.items()})
    page.goto(f"{server}/data?source=files")
    upload(page, "Price files", "book.xlsx", book)
    expect(page.get_by_text("Only Net was read")).to_be_visible()
    harness.pick(page, "Sheet or table", "Gross")
    settle(page)
    page.get_by_role("button", name="Read this one instead").click()
    expect(page.get_by_text("Other tables were left out: Net")).to_be_visible()
    settle(page)
    unchoose(page, "Columns to read", "BBB")
    expect(heading(page)).to_contain_text("2 assets share")
    page.get_by_role("textbox", name="New name").fill("Gold")
    page.keyboard.press("Enter")
    expect(page.locator(".ytick")).to_have_text(["CCC", "Gold"])
    go_to(page, "Overview")
    expect(first_card(page)).to_have_text(shown(gross[["AAA", "CCC"]]))
    settle(page)
    page.get_by_text("Report and study").click()
    study = dq.read_study(download(page, "Save study", tmp_path))
    reread = dq.load_data(study, [dq.NamedBytes("book.xlsx", book)]).prices
    assert reread["Gold"].tolist() == gross["AAA"].tolist()


def test_the_examples_lead_to_a_result(page, server, tmp_path):
    page.goto(f"{server}/?source=files")
    paths = [download(page, f"Example {kind}", tmp_path) for kind in ("holdings", "prices")]
    upload(page, "Price files", paths[0].name, paths[0].read_bytes())
    expect(heading(page)).to_contain_text("5 holdings, which now need prices")
    upload(page, "Price files", paths[1].name, paths[1].read_bytes())
    values, table = (pd.read_csv(path, index_col=0) for path in paths)
    weights = values["Value"].drop("Cash")
    table.index = pd.to_datetime(table.index)
    expect(first_card(page)).to_have_text(shown(table, weights=weights))


def test_replaced_uploads_are_freed(page, tmp_path):
    # Memory that is freed goes back to the system at once, so that it can be seen from outside.
    with harness.serve(MALLOC_MMAP_THRESHOLD_="100000") as (address, process):
        page.goto(f"{address}/data?source=files")
        settle(page)
        page.get_by_text("Report and study").click()
        sizes = []
        for number in range(4):
            (path := tmp_path / f"{number}.json").write_bytes(b"x" * 20_000_000)
            upload(page, "Open a study", path.name, path)
            expect(page.get_by_text(f"{number}.json is damaged")).to_be_visible()
            settle(page)
            sizes.append(psutil.Process(process.pid).memory_info().rss)
    assert sizes[-1] - sizes[0] < 30_000_000
