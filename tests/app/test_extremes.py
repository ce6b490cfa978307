"""Every view at each control's extremes. It gives a result, unless its message is listed here."""

import pytest

from tests.app.test_model_pages import WITHOUT_DATA
from tests.app.test_pages import WITH_DATA
from tests.app.visiting import has_result, texts, visit

pytestmark = pytest.mark.slow

TOO_FEW_DAYS = "100 extreme days were asked for, but only 39"
ONE_ASSET = "At least 2 assets are needed"
BAD_ALPHA, NO_VARIANCE = "α is 0.7", "has an infinite variance"

# Settings, and the message of each view that has no result. The longest start of a view counts.
DATA_EXTREMES = {
    "alpha=0.001&window=2&since=2022-11-01&measure=es": {
        "overview=days": "A DQ of 0 means that no loss in the window went past",
        "monitor=portfolios": "observations for an interval is 2",
        "monitor=models": "ν cannot be fitted to 2 observations",
        "elliptical": "5 assets needs at least 10 observations",
        "tails": TOO_FEW_DAYS,
    },
    "alpha=0.499&window=39&since=2022-11-01&measure=var&dr=on&bands=on": {
        "monitor=change": "Both dates give the same window",
        "backtest": "39 observations leaves no history to test on",
        "tails": TOO_FEW_DAYS,
    },
    "stocks=XOM,GE&unit=amounts&sizes=XOM:1e9,GE:-1e-9&since=2020-11-01": {},
    "unit=shares&sizes=XOM:1&since=2020-11-01": {
        "overview=holdings": "One holding has nothing to offset",
        "overview=pairs": "One holding has nothing to offset",
        "elliptical": ONE_ASSET,
        "tails": ONE_ASSET,
        "bounds": "Only one asset is held, so there is no dependence",
    },
    "stocks=": {"": "No stock is chosen"},
}
MODEL_EXTREMES = {
    "alpha=0.001&nu=0.5&n=1000&r=1&assets=1000&loans=100000&p=1e-9&observations=5&common_r=0"
    "&measure=var&scale_ratio=0.1&risks=3&first_nu=200&margins_of=Pareto": {
        "bounds=sd": NO_VARIANCE,
    },
    "alpha=0.49&nu=200&n=2&r=-1&assets=2&p=0.999&small_assets=20&common_r=1&extreme_assets=12"
    "&measure=es&scale_ratio=10&risks=2&first_nu=0.5&samples=10&comparable=on": {},
    "alpha=1e-12&nu=1&dispersion=ar1&r=-0.99&margins=pareto,0.5,0,1,0,lognormal,5,-9,9,0&risks=4"
    "&loadings=1;-1&spectral=1,-1,1": {
        "bounds=sd": "A margin has no finite mean",
    },
    "alpha=0.7&small_alpha=2&p=0&matrix=x&loadings=0;0&spectral=1&risks=4"
    "&margins=t,2,0,1,0,gamma,0.5,0,1,0&sd=0": {
        "elliptical": BAD_ALPHA,
        "elliptical=curves&dispersion=typed": "The matrix needs rows of equal length",
        "tails=shocks": BAD_ALPHA,
        "tails=defaults": "The default probability is 0",
        "tails=samples": "α is 2",
        "tails=large": BAD_ALPHA,
        "tails=limit&tail_model=factors": "A row of the loadings is all zero",
        "tails=limit&tail_model=spectral": "two or more shares and a mass",
        "bounds=margins": (NO_VARIANCE, BAD_ALPHA),
        "bounds=sd": NO_VARIANCE,
    },
}


def cases(views, extremes):
    for extreme, messages in extremes.items():
        assert all(any(view.startswith(start) for view in views) for start in messages)
        for view in views:
            own = messages.get(max(filter(view.startswith, messages), key=len, default=None), ())
            wanted = (own,) if isinstance(own, str) else own
            yield pytest.param(f"{view}&{extreme}", wanted, id=f"{view}-{extreme[:20]}")


@pytest.mark.parametrize(
    ("link", "messages"),
    [
        *cases(WITH_DATA, DATA_EXTREMES),
        *cases([view for view in WITHOUT_DATA if not view.startswith("method")], MODEL_EXTREMES),
    ],
)
def test_a_result_or_its_own_message(link, messages):
    app = visit(link)
    said = [] if has_result(app) else texts(app.error or app.info) or ["nothing at all"]
    assert len(said) == len(messages), said
    assert all(message in text for message, text in zip(messages, said, strict=True)), said
