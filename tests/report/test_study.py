import json
from pathlib import Path

import pytest

import dq_core as dq
from tests.helpers import file

STORED = Path(__file__).parents[1] / "fixtures" / "study-v1.json"
EVERY_FIELD = STORED.with_name("study-v1-every-field.json")


def test_a_version_1_study_opens_whole(prices):
    study = dq.read_study(STORED)
    assert json.loads(STORED.read_text()).items() <= json.loads(study.to_json()).items()
    case, held = dq.Case(study, dq.load_data(study)), {"XOM": 4, "AAPL": 3, "JPM": 2, "KO": 1}
    window = dq.to_losses(prices[:"2020"]).tail(250)
    assert case.rolling()["dq_expectile"].iloc[-1] == pytest.approx(
        dq.diversification_quotient(window, 0.1, weights=held)
    )
    assert case.optimize("dr_sd").weights[["AAPL", "JPM"]].sum() <= 0.45 + 1e-9


def test_a_study_with_every_optional_field_opens_whole_and_is_saved_as_it_was():
    study = dq.read_study(EVERY_FIELD)
    assert study.to_json() == EVERY_FIELD.read_text("utf-8")
    assert (study.frequency, study.benchmark, study.tuning.smoothing) == ("weekly", "MSFT", 0.8)
    assert (study.constraints.bounds, study.holdings.worth["KO"]) == ({"JPM": (0.05, 0.3)}, 6300)


def test_a_study_that_a_released_command_saved_gives_what_it_gave_then():
    path = STORED.with_name("study-v1-holdings-file.json")
    study = dq.read_study(path)
    assert study.to_json() == path.read_text("utf-8")
    case = dq.Case(study, dq.load_data(study))
    assert case.rolling()["dq_expectile"].iloc[-1] == pytest.approx(0.70743668)
    weights = case.optimize("dr_sd").weights.tolist()
    assert weights == pytest.approx([0.301147, 0.224259, 0.324809, 0.149785], abs=1e-6)
    assert any("ZZZZ" in each for each in case.data_warnings())


@pytest.mark.parametrize(
    "added",
    [
        {"sample": "funds"},
        {"constituents": {"SPY": {"AAPL": 0.07}}},
        {"most_constituents": 10},
        {"free_advice": True},
    ],
)
def test_a_later_field_is_written_only_when_set(added):
    text = dq.Study(**added).to_json()
    assert json.loads(text).keys() - json.loads(STORED.read_text()).keys() == added.keys()
    assert dq.read_study(file(text, "study.json")) == dq.Study(**added)


def test_saving_and_opening_changes_nothing(tmp_path):
    study = dq.Study(
        "files",
        ("ä.csv",),
        {"decimal": "comma"},
        holdings=dq.Holdings({'=A "x"': -1.5, "B": 2}),
        model="t",
        df=4.5,
    )
    study.save(tmp_path / "study.json")
    assert dq.read_study(tmp_path / "study.json") == study
    with pytest.raises(dq.InputError, match=r"ä\.csv.*Give those files"):
        dq.load_data(study)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "newer DQ Lab"),
        ('"format_version": 1', '"format_version": "x"', "no format version"),
        ("dq_lab_study", "recipe", "not a DQ Lab study"),
        ('"window": 250', '"window": "250"', "at “window”"),
        ('"window"', '"widow"', "at “widow”"),
        ('"max_weight"', '"max_wait"', "max_wait"),
        ('"alpha": 0.1', '"alpha": 0.7', "α is 0.7"),
        ('"alpha": 0.1', '"alpha": NaN', "alpha"),
        ('"omega"', '"alpha"', "no strategy called"),
        ("}", "", "damaged"),
    ],
)
def test_a_damaged_or_newer_study_is_refused(old, new, message):
    with pytest.raises(dq.DataError, match=message):
        dq.read_study(file(STORED.read_text().replace(old, new), "study.json"))
