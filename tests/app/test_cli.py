import shlex

import pandas as pd
import pytest
import typer

import dq_core as dq
from dq_app.cli.options import with_case
from tests.helpers import printed, random_prices
from tests.report.test_study import STORED


def test_rolling(run):
    table, notes = run("rolling", "--tickers", "xom,AAPL,JPM,WMT,GE", "--alpha", 0.01)
    assert table.loc["2020-03-31", "dq_expectile"] == printed("0.66544552")
    assert "Demonstration sample" in notes


def test_optimize(run):
    table, notes = run("optimize", "--end", "2020-12-31", "--max-weight", 0.1)
    assert (table["weight"].sum(), table["weight"].max()) == pytest.approx((1, 0.1))
    assert "0.3648" in notes


def test_a_holdings_file_feeds_the_group_caps(run, tmp_path):
    (tmp_path / "held.csv").write_text("Ticker,Shares,Sector\nxom,10,Old\nKO,20,Old\nAAPL,5,New\n")
    table, _ = run(
        "optimize", "--holdings", "held.csv", "--group-caps", "Old 0.3", "--strategy", "dr_sd"
    )
    assert table.loc[["XOM", "KO"], "weight"].sum() == pytest.approx(0.3)


def test_backtest(run):
    table, notes = run(
        "backtest", "--start", "2014-01-01", "--end", "2021-12-31", "--wealth", "wealth.csv"
    )
    assert table["final_wealth"].tolist() == [printed("7.111443"), printed("3.730637")]
    assert pd.read_csv("wealth.csv")["equal_weight"].iloc[-1] == printed("3.730637")
    assert "hindsight" in notes


@pytest.mark.slow
def test_report_and_study(run, tmp_path):
    run(
        "report",
        "--study",
        STORED,
        "--output",
        "a.html",
        "--workbook",
        "a.xlsx",
        "--save-study",
        "a.json",
    )
    assert "DQ on ES" in (tmp_path / "a.html").read_text("utf-8")
    assert pd.read_excel("a.xlsx", "Backtest", engine="openpyxl")["Strategy"].tolist() == [
        "Papers' ES optimum",
        "Omega mix",
        "Equal weight",
        "Your holdings",
    ]
    assert dq.read_study("a.json") == dq.read_study(STORED)


@pytest.mark.slow
def test_a_sweep_resumes_and_reports_a_failed_cell(run):
    flags = "sweep", "--study", STORED, "--strategies", "dr_sd", "--alphas", "0.05,0.1", "--windows"
    first, _ = run(*flags, "250")
    second, notes = run(*flags, "250 9000", code=1)
    assert "2 came from" in notes and "window 9000 failed" in notes
    assert second["sharpe"].dropna().tolist() == first["sharpe"].tolist()


def test_an_ambiguous_file_names_its_flag(run):
    random_prices(10).to_csv("short.csv", date_format="%d/%m/%Y")
    assert "Add --date-order day-first or month-first" in run("rolling", "short.csv", code=2)[1]
    assert len(run("rolling", "short.csv", "--date-order", "day-first", "--window", 5)[0]) == 5


def test_yahoo(run, yahoo):
    table, notes = run("rolling", "--yahoo", "--tickers", "xom brk.b nope")
    expected = dq.diversification_quotient(dq.to_losses(yahoo.prices[["XOM", "BRK-B"]]).tail(500))
    assert table["dq_expectile"].iloc[-1] == pytest.approx(expected)
    assert "does not know NOPE" in notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rolling --alpha 5", "α is 5"),
        ("rolling --window 99999", "longer than the history"),
        ("rolling --tickers XOM", "at least two stocks"),
        ("rolling --tickers XOM,NOPE", "nothing for NOPE"),
        ("rolling --weights XOM=0,GE=0", "All weights are zero"),
        ("rolling missing.csv", "cannot be opened"),
        ("rolling --look-through SPY", "as SPY=holdings.csv"),
        ("rolling --sample bonds", "Choose from stocks, funds"),
        ("rolling --sample funds --yahoo", "Choose one source"),
        ("optimize --max-weight 0.01", "cannot sum to 100%"),
        ("backtest --start tomorrow", "Give a date"),
        ("report --output report.pdf", "ends in .html"),
        ("sweep --alphas a,b", "Give numbers"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, arguments, message):
    table, notes = run(*arguments.split(), code=2)
    [error] = [line for line in notes.splitlines() if not line.startswith("Note: ")]
    assert table is None and message in error


def case_of(*arguments):
    """The case that these flags describe."""
    app, found = typer.Typer(), []
    app.command()(with_case("Optimiser", "Backtest")(lambda case: found.append(case)))
    app([str(each) for each in arguments], standalone_mode=False)
    return found[0]


def test_one_fund_and_its_companies_make_a_case(tmp_path):
    (held := tmp_path / "a=b.csv").write_text("Ticker,Weight (%)\nAAPL,7\nMSFT,6\n")
    case = case_of("--weights", "GE 1", "--look-through", f"GE={held}", "--free-advice")
    assert case.selected.assets == ["GE"] and case.study.free_advice
    assert case.study.constituents == {"GE": pytest.approx({"AAPL": 0.07, "MSFT": 0.06})}


def test_the_answer_to_a_question_on_holdings_can_be_pasted_and_is_kept(run, tmp_path):
    (tmp_path / "may.csv").write_text("Tavara,Kpl nyt,Arvo nyt\nXOM,10,400\nKO,20,1100\n", "utf-8")
    (tmp_path / "june.csv").write_text("Tavara,Kpl nyt,Arvo nyt\nXOM,5,200\nGE,8,90\n")
    error = run("rolling", "--holdings", "may.csv", code=2)[1]
    flag, guess = shlex.split(error.rpartition(" Add ")[2].partition(", corrected")[0])
    assert flag == "--holdings-columns" and "Tavara=ticker" in guess
    answered = case_of("--holdings", "may.csv", flag, "Tavara=ticker, 2=quantity, 3=ignore")
    answered.study.save("study.json")
    later = case_of("--study", "study.json", "--holdings", "june.csv").study.holdings
    assert (later.sizes, later.unit) == ({"XOM": 5, "GE": 8}, "shares")
    error = run("rolling", "--look-through", "SPY=may.csv", code=2)[1]
    assert "Head its columns" in error and "--holdings" not in error


def test_a_flag_with_nothing_to_act_on_is_named(run, tmp_path):
    (tmp_path / "fund.csv").write_text("Ticker,Weight (%)\nAAPL,7\nMSFT,6\n")
    flags = "--look-through", "QQQ=fund.csv", "--holdings-unit", "shares"
    notes = run("rolling", "--tickers", "XOM,KO", *flags)[1]
    assert "QQQ is not held" in notes and "--holdings-unit does nothing" in notes
    assert "through the funds" not in notes


def test_the_columns_of_dates_and_of_assets_are_flags_that_a_study_keeps(tmp_path):
    prices = random_prices(30, ["A", "B"])
    long = prices.rename_axis("Valued").reset_index().melt("Valued", None, "Fund", "Close")
    long.insert(0, "Printed", long["Valued"] + pd.Timedelta(days=7))
    long.assign(Code=long["Fund"] + "X").to_csv(path := tmp_path / "long.csv", index=False)
    answered = case_of(path, "--date-column", "Valued", "--asset-column", "Code")
    answered.study.save(tmp_path / "study.json")
    again = case_of(path, "--study", tmp_path / "study.json").prices
    assert list(again) == ["AX", "BX"] and list(again.index) == list(prices.index)
