"""Every view without a browser: each data source and model type, and bad input."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError

import dq_core as dq
from dq_app.dashboard import cache, results
from tests.app.visiting import click, has_result, texts, visit
from tests.helpers import file, random_prices

WITH_DATA = [
    *(
        f"overview={view}"
        for view in ("trend", "crises", "holdings", "pairs", "days", "candidates")
    ),
    *(
        f"monitor={view}"
        for view in ("indices", "levels", "portfolios", "models", "date", "change")
    ),
    *(f"optimise={view}" for view in ("proposal", "frontier", "compare")),
    *(f"backtest={view}" for view in ("wealth", "losses", "weights", "omega")),
    *("elliptical=fit", "tails=limit&tail_model=stocks", "bounds=stocks", "data="),
]
CLAIMS = pd.DataFrame(
    np.random.default_rng(0).gamma(2, 500, (300, 3)), columns=["Fire", "Flood", "Cyber"]
)
SOURCES = {
    "sample": ("since=2020-06-01", []),
    "funds": ("sample=funds&since=2013-09-01", []),
    "yahoo": ("source=yahoo&candidates=IBM", []),
    "files": ("source=files&columns=AAA,BBB", [file(random_prices(640).to_csv())]),
    "scenarios": (
        "source=files&values=losses&columns=Fire,Flood",
        [file(CLAIMS.to_csv(index=False))],
    ),
}


@pytest.mark.parametrize(
    "source",
    [pytest.param(each, marks=[] if each == "funds" else pytest.mark.slow) for each in SOURCES],
)
@pytest.mark.parametrize("view", WITH_DATA)
def test_every_view_with_every_source(view, source, yahoo):
    query, uploads = SOURCES[source]
    app = visit(f"{view}&{query}", uploads)
    if source == "scenarios" and view.startswith("backtest"):
        assert "needs prices or returns with dates" in texts(app.error)[0]
    elif source == "scenarios" and view == "overview=crises":
        assert "no dates, and so no crises" in texts(app.info)[0] and not app.error
    else:
        assert has_result(app), texts(app.error)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["model=normal", "model=t", "model=t&df=1.01"])
@pytest.mark.parametrize("view", [each for each in WITH_DATA[:-4] if "omega" not in each])
def test_every_view_with_every_model_type(view, model):
    assert has_result(visit(f"{view}&{model}&since=2020-10-01"))


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("overview=trend&alpha=0.7", "α is 0.7"),
        ("overview=trend&window=9000", "longer than the history"),
        ("overview=trend&stocks=XOM", "at least two stocks"),
        ("overview=trend&stocks=XOM,NOPE", "nothing for NOPE"),
        ("overview=trend&unit=weights&sizes=XOM:0", "All weights are zero"),
        ("overview=trend&alpha=abc", "“alpha” was “abc”, which is not a number"),
        ("overview=trend&alpha=0.001", "lack of data"),
        ("optimise=proposal&max_weight=10", "5 assets capped at 10% cannot sum to 100%"),
        ("elliptical=curves&n=5&r=-0.5", "from -0.25 to 1"),
        ("elliptical=curves&nu=1", "has no mean"),
        ("bounds=margins&sd=900&points=500", "Choose one from"),
        ("bounds=margins&margins=pareto,1,0,1,0,normal,,0,1,0", "row 1 has no finite mean"),
    ],
)
def test_bad_input_is_explained_and_the_other_settings_stay(link, message):
    app = visit(f"{link}&model=empirical&cost=7")
    assert any(message in each for each in texts([*app.error, *app.warning]))
    assert app.sidebar.select_slider and app.session_state["settings"]["cost"] == "7"


def test_a_yahoo_failure_offers_a_real_retry_and_the_sample(yahoo):
    yahoo.fault = DNSError("offline")
    app = visit("overview=trend&source=yahoo")
    assert "cannot be reached" in texts(app.error)[0]
    on_sample = click(visit("overview=trend&source=yahoo"), "Use the sample")
    assert has_result(on_sample) and "source" not in on_sample.session_state["settings"]
    assert "Source: Demonstration sample" in " ".join(texts(on_sample.markdown))
    yahoo.fault = None
    assert app.run().error
    assert has_result(click(app, "Try again"))


def test_an_ambiguous_file_is_asked_about_and_a_short_asset_can_be_dropped():
    prices = random_prices(10)
    prices.iloc[:4, 0] = np.nan
    app = click(
        visit("data=&source=files", [file(prices.to_csv(date_format="%d/%m/%Y"))]),
        "Day first: 31/01/2024",
    )
    assert "AAA (2021-03-05 to 2021-03-12) shortens" in texts(app.info)[0]
    assert any(
        "2 assets share 9 trading days" in each for each in texts(click(app, "Drop AAA").markdown)
    )


def test_the_data_page_gives_an_error_once_and_goes_on_for_a_single_stock():
    assert len(visit("data=&stocks=").error) == 1
    app = visit("data=&stocks=XOM")
    assert "at least two stocks" in texts(app.error)[0] and app.dataframe


def test_sizes_match_their_stocks_in_any_case(prices):
    app = visit("overview=trend&stocks=xom,ko&unit=weights&sizes=xom:9,ko:1")
    losses = dq.to_losses(prices[["XOM", "KO"]]).tail(500)
    assert app.metric[0].value == f"{dq.diversification_quotient(losses, weights=[9, 1]):.2f}"


def test_adding_a_strategy_does_not_recompute_the_others(monkeypatch):
    spy = Mock(wraps=results.run_strategy)
    monkeypatch.setattr(results, "run_strategy", spy)
    app = visit("backtest=wealth&since=2020-06-01")
    app.main.multiselect[0].select("dr_sd").run()
    ran = [call.args[1] for call in spy.call_args_list]
    assert ran == ["dq_expectile", "dq_smoothed", "equal_weight", "dr_sd"]


@pytest.mark.slow
def test_a_sweep_runs_from_its_page():
    app = visit("backtest=sweep&since=2020-01-01&sweep_alphas=0.05&sweep_windows=500,1500")
    assert len(app.get("plotly_chart")) == 2


@pytest.mark.slow
def test_the_cache_tells_large_tables_apart_and_stays_bounded():
    table = pd.DataFrame(np.zeros((200_000, 5)))
    for number in range(25):
        table.iloc[12_345, 2] = number
        assert cache.cached(pd.DataFrame.copy, table).iloc[12_345, 2] == number
    assert cache.MOST_BYTES / 2 < cache._results.currsize <= cache.MOST_BYTES
