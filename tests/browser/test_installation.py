"""The built product, in a clean environment outside the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

import dq_core as dq
from tests.browser import harness

pytestmark = pytest.mark.installation

UV = sys.executable, "-m", "uv", "--quiet"
PAGES = {"": "Overview", "overview": "Overview", "tails": "Tails and samples"} | {
    name: name.capitalize()
    for name in ("monitor", "optimise", "backtest", "elliptical", "bounds", "data", "method")
}


def run(*command, folder):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=clean,
        check=True,
        text=True,
        stdout=subprocess.PIPE,
    ).stdout


@pytest.mark.parametrize("source", ["wheel", "from_git"])
def test_an_installed_dq_serves_every_page_and_runs_every_command(source, page, five, tmp_path):
    package = f"dq-lab @ git+{harness.ROOT.as_uri()}"
    if source == "wheel":
        run(*UV, "build", "--wheel", "--out-dir", tmp_path, harness.ROOT, folder=tmp_path)
        [package] = tmp_path.glob("*.whl")
        top = {name.split("/")[0] for name in zipfile.ZipFile(package).namelist()}
        assert {name for name in top if not name.endswith(".dist-info")} == {"dq_app", "dq_core"}
    run(*UV, "venv", "--python", sys.executable, "clean", folder=tmp_path)
    pins, tools = harness.ROOT / "requirements.txt", tmp_path / "clean" / "bin"
    run(*UV, "pip", "install", "--python", tools / "python", "-c", pins, package, folder=tmp_path)
    few = "--tickers", "XOM,KO,GE", "--since", "2020-01-01"
    for command, *flags in (["rolling"], ["optimize"], ["backtest"], ["sweep", "--alphas", "0.1"]):
        assert len(run(tools / "dq", command, *few, *flags, folder=tmp_path).splitlines()) > 2
    run(
        tools / "dq",
        "report",
        *few,
        "--workbook",
        "a.xlsx",
        "--save-study",
        "a.json",
        folder=tmp_path,
    )
    assert "Diversification report" in (tmp_path / "report.html").read_text("utf-8")
    today = dq.diversification_quotient(five.tail(500), 0.1)
    with harness.serve([tools / "dq", "--no-browser", "--port"], tmp_path) as (address, _):
        for path, title in reversed(PAGES.items()):
            page.goto(f"{address}/{path}?alpha=0.1")
            expect(page.locator("h1")).to_have_text(title)
            expect(page.locator(".js-plotly-plot").first).to_be_visible()
            expect(page.get_by_role("dialog")).to_have_count(0)  # "Page not found"
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
        expect(harness.first_card(page)).to_have_text(f"{today:.2f}")
        expect(page.get_by_test_id("stSidebar")).to_have_css(
            "background-color", "rgb(243, 245, 248)"
        )
