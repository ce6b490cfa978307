"""The pages that need no data, at each control's extremes."""

import re

import pytest

from tests.app.visiting import click, has_result, texts, visit

WITHOUT_DATA = [
    *(f"elliptical=curves&against={axis}" for axis in ("alpha", "df", "correlation", "n_assets")),
    *("elliptical=curves&dispersion=typed&comparable=on", "elliptical=two"),
    *(f"tails={view}" for view in ("shocks", "defaults", "samples", "large", "extremes")),
    *(
        f"tails=limit&tail_model={kind}"
        for kind in ("factors", "independent", "heavier", "spectral")
    ),
    *(f"bounds={view}&points=500" for view in ("margins", "sd", "size")),
    *(f"method={view}" for view in ("idea", "axioms", "published")),
]


@pytest.mark.parametrize("view", WITHOUT_DATA)
@pytest.mark.slow
def test_every_view_that_needs_no_data(view):
    assert has_result(visit(view))


@pytest.mark.slow
def test_a_simulation_runs_from_its_page():
    outcome = click(visit("method=published"), "Simulate 4 million draws").success[0].value
    simulated, error, ours, printed = map(float, re.findall(r"0\.\d+", outcome))
    assert abs(simulated - ours) < 3 * error < abs(simulated - printed)


def test_the_method_page_has_formulas_and_references():
    assert visit("method=formulas").latex
    assert any("Jakobsons" in each.value for each in visit("method=references").markdown)


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("bounds=margins&margins_of=Pareto&sd=10", "infinite variance, whatever their dependence"),
        ("bounds=sd&margins_of=Pareto", "infinite variance, whatever their dependence"),
        ("tails=limit&loadings=" + "1,2;" * 51, "102 entries, and the limit here is 100"),
        ("elliptical=curves&dispersion=typed&matrix=" + "1," * 10_001, "limit here is 10,000"),
        ("tails=limit&tail_model=spectral&spectral=1", "two or more shares and a mass"),
    ],
    ids=["sd", "sd curve", "loadings", "matrix", "spectral"],
)
def test_refusals_name_their_cause(link, message):
    assert message in " ".join(texts(visit(link).error))


def test_large_sizes_are_cut_down_in_the_open():
    captions = texts(visit("bounds=margins&margins_of=Pareto&points=100000&measure=es").caption)
    assert any("each of 8 margins has 31,250" in each for each in captions)


def test_my_stocks_leads_with_the_observed_volatility():
    app = visit("bounds=stocks&model=filtered")
    assert any("At its observed volatility of 1.26%" in each for each in texts(app.markdown))
    assert any("whatever the model type" in each for each in texts(app.caption))


def test_the_axioms_are_whole():
    table = visit("method=axioms").table[0].value
    assert table.shape == (7, 10)
    assert table["DR on variance"].tolist() == ["Yes", "Yes", "Yes", "No", "No", "No", "No"]
