"""Every declared setting reaches a study through its flag, its link and its control."""

from dataclasses import replace
from datetime import date

import pytest
from streamlit.testing.v1 import AppTest

import dq_core as dq
from dq_core.declared import declarations
from dq_core.study import SETTINGS
from tests.app.test_cli import case_of
from tests.helpers import file
from tests.report.test_study import EVERY_FIELD

# Each setting's value, and how a link writes it.
CHOSEN = {
    "alpha": (0.1, "alpha=0.1"),
    "window": (60, "window=60"),
    "model": ("t", "model=t"),
    "df": (4.5, "df=4.5"),
    "start": (date(2020, 2, 3), "start=2020-02-03"),
    "cost_bps": (7.5, "cost=7.5"),
    "risk_free": (0.021, "risk_free=2.1"),
    "frequency": ("weekly", "frequency=weekly"),
    "benchmark": ("KO", "benchmark=KO"),
    "most_constituents": (10, "most_constituents=10"),
    "free_advice": (True, "free_advice=on"),
    "max_weight": (0.35, "max_weight=35"),
    "max_turnover": (0.0, "max_turnover=0"),
    "keep_risk": (True, "keep_risk=on"),
    "node_limit": (7, "node_limit=7"),
    "omega_threshold": (0.0002, "omega_threshold=0.02"),
}
EXPECTED = dq.Study().settings() | {name: value for name, (value, _) in CHOSEN.items()}


def script():
    """Opens any study, draws every control, and leaves the settings as a study."""
    import streamlit as st

    import dq_core as dq
    from dq_app.dashboard import derived, studies, url_state

    url_state.start_run("test")
    if opened := st.session_state.pop("opened", None):
        studies.from_study(opened)
    for name in derived.LINKED:
        derived.draw(name)
    st.session_state["uploads"] = [dq.NamedBytes("prices.csv", b"")]
    st.session_state["study"] = studies.to_study(dq.sample_prices())
    st.session_state["notes"] = url_state.take_notices()
    url_state.finish_run()


def dashboard(link=(), opened=None):
    app = AppTest.from_function(script, default_timeout=60)
    app.query_params.update(pair.split("=") for pair in link)
    app.session_state["opened"] = opened
    assert not app.run().exception
    return app


def test_flags():
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, (value, _) in CHOSEN.items()
    ]
    study = case_of(*flags).study
    assert study.settings() == EXPECTED
    assert dq.read_study(file(study.to_json())) == study


def test_links():
    assert (
        dashboard(text for _, text in CHOSEN.values()).session_state["study"].settings() == EXPECTED
    )


def test_controls_give_shares_in_percent():
    app = dashboard()
    assert app.session_state["study"].settings() == dq.Study().settings()
    controls = {each.label: each for each in [*app.number_input, *app.toggle]}
    controls["Least expected return, % a year"].set_value(4.5)
    controls["Keep my risk in every strategy"].set_value(True)
    limits = app.run().session_state["study"].constraints
    assert (limits.min_return, limits.keep_risk) == (0.045, True)


def test_a_study_passes_through_the_dashboard_whole():
    stored = dq.read_study(EVERY_FIELD)
    study = replace(stored, currency=None, constituents={"XOM": {"KO": 0.5}})
    found = dashboard(["seed=9", "keep_risk=on"], study).session_state["study"]
    # The dashboard keeps sectors among the limits alone.
    assert found == replace(study, holdings=replace(study.holdings, sectors={}))


@pytest.mark.parametrize(
    "name", [name for name, each in SETTINGS.items() if each.least is not None]
)
def test_the_library_refuses_what_is_out_of_limits(name):
    [owner] = [each for each in (dq.Study, dq.Constraints, dq.Tuning) if name in declarations(each)]
    setting = SETTINGS[name]
    for value in [setting.least - 1, (setting.most or float("nan")) + 1, "1"]:
        with pytest.raises(dq.InputError, match=f"{setting.what} is .* Give"):
            owner(**{name: value})


def test_a_link_beyond_the_limits_says_so_in_its_own_units():
    state = dashboard(["risk_free=101", "node_limit=100001"]).session_state
    assert state["study"].settings() == dq.Study().settings()
    assert "not from -20 to 100" in state["notes"][0] and "1 to 100,000" in state["notes"][1]
