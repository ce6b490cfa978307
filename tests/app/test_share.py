"""What a visitor takes away, and what opening a study replaces."""

import pytest
import streamlit as st

import dq_core as dq
from tests.app.visiting import click, has_result, visit
from tests.helpers import file

pytestmark = pytest.mark.slow

OWN = "data=&stocks=XOM,KO&unit=weights&sizes=XOM:70,KO:30&since=2018-01-01&strategies=equal_weight"
TRYING = f"{OWN}&trying=KO:25,AAPL:75"


@pytest.fixture
def offered(monkeypatch):
    """The content behind each download button, by its label."""
    found = {}
    monkeypatch.setattr(
        st, "download_button", lambda label, data, *_, **__: found.update({label: data})
    )
    return found


def opened(app):
    """The next run, with the section open. An AppTest forgets that it was."""
    app.session_state["share"] = True
    return app


def shares(text):
    study = dq.read_study(file(text, "study.json"))
    return dq.Case(study, dq.load_data(study)).shares.to_dict()


def open_study(app, study):
    [zone] = [each for each in opened(app).run().file_uploader if each.label == "Open a study"]
    zone.upload("study.json", study.to_json().encode())
    return opened(app).run()


def test_a_study_and_a_report_hold_the_weights_on_the_screen(offered):
    app = opened(visit(TRYING)).run()
    assert shares(offered["Save study"]) == pytest.approx({"KO": 0.25, "AAPL": 0.75})
    click(opened(app), "Prepare report")
    assert all(each in offered["Download report"] for each in ("AAPL", "tried weights"))
    offered.clear()
    click(opened(app), "Back to my weights")
    assert shares(offered["Save study"]) == pytest.approx({"XOM": 0.7, "KO": 0.3})
    assert "Download report" not in offered
    click(opened(app), "Prepare report")
    assert "tried weights" not in offered["Download report"]


def test_other_holdings_of_ones_own_are_saved_at_once(offered):
    app = visit(TRYING)
    app.sidebar.multiselect[0].unselect("KO").select("GE")
    assert "trying" not in opened(app).run().query_params
    assert shares(offered["Save study"]) == {"XOM": 1}


def test_opening_a_study_of_the_same_holdings_ends_the_trial():
    app = visit(TRYING)
    own = app.session_state["case"].study
    assert "trying" not in open_study(app, own).query_params
    assert app.session_state["case"].study.holdings == own.holdings and has_result(app)


def test_a_study_that_names_no_asset_takes_all_of_its_own_sample():
    app = open_study(visit(OWN), dq.Study(sample="funds"))
    assert app.session_state["case"].data.assets == dq.sample_prices("funds").assets
