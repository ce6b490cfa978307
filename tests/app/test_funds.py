"""Funds through the commands, studies and Yahoo."""

import dq_core as dq
from tests.app.visiting import click, texts, visit


def test_the_command_says_first_that_the_risk_changes(run):
    held = "--sample", "funds", "--weights", "SPY 70, EFA 20, CSJ 5, BND 5"
    table, notes = run("optimize", *held)
    first = next(line for line in notes.splitlines() if "less risk than you do" in line)
    losses = dq.sample_prices("funds").losses().tail(500)
    assert f"to {-252 * (losses[table.index] @ table['weight']).mean():.1%} a year" in first
    assert "--keep-risk" in first and notes.index(first) < notes.index("DQ of")
    assert "less risk" not in run("optimize", *held, "--keep-risk")[1]


def test_a_study_keeps_what_one_fund_holds(run, tmp_path):
    (tmp_path / "spy.csv").write_text("Ticker,Weight (%)\nAAPL,7\nXOM,3\nNOPE,2\n")
    flags = "--sample funds --tickers SPY --look-through SPY=spy.csv --since 2014-01-01"
    run("report", *flags.split(), "--save-study", "study.json")
    assert "with 10% of the portfolio seen" in (tmp_path / "report.html").read_text("utf-8")
    notes = run("rolling", "--study", "study.json")[1]
    assert "AAPL 7.0%, XOM 3.0%" in notes and "lacking for NOPE" in notes


def test_yahoo_names_a_fund_and_prices_its_companies(yahoo):
    yahoo.kinds["GE"] = "ETF"
    app = visit("overview=trend&source=yahoo&tickers=GE,XOM&most_constituents=2")
    assert "Pooling inside GE is not counted." in texts(app.caption)
    app.session_state["constituents"] = {"GE": {"IBM": 0.1, "BRK.B": 0.3, "MSFT": 0.2}}
    click(app, "Look through")
    assert "with 75% of the portfolio seen" in texts(app.markdown)[0]
    assert "IBM" not in yahoo.charts


def test_a_candidate_from_yahoo_can_be_tried(yahoo):
    app = visit("overview=candidates&source=yahoo&tickers=GE,XOM&candidates=IBM")
    weights = {"GE": 47.5, "XOM": 47.5, "IBM": 5}
    expected = dq.diversification_quotient(dq.to_losses(yahoo.prices).tail(500), weights=weights)
    assert click(app, "Try these weights").metric[0].value == f"{expected:.2f}"
