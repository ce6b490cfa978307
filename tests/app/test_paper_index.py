"""Every link in the index of the papers' figures, as the Method page shows it."""

import itertools
import re
from functools import cache
from urllib.parse import parse_qsl

import pytest

from dq_app.dashboard import paper_index
from dq_app.dashboard.url_state import Setting
from dq_core.data.presets import SAMPLE_PRESETS, YAHOO_PRESETS
from tests.app.visiting import has_result, texts, visit
from tests.helpers import random_prices

ITEMS = {
    (number, item.name): item
    for number, paper in enumerate(paper_index.PAPERS)
    for item in paper.items
}
LINKS = list(dict.fromkeys(link for item in ITEMS.values() for link in item.links.values()))

# The settings that the papers state. A bar sets apart values that have a link each, and `on`
# names the stocks of a link to the sample and of one to Yahoo.
DECADE = "on=five&since=2012-01-01&end=2021-12-31&alpha=0.05"
RIVALS = f"monitor=portfolios&{DECADE}&compare=twenty,Technology,Financials"
FROM = {
    2004: "since=2002-01-01&start=2004-01-01&end=2011-12-31&risk_free=4.38&convention=papers",
    2006: "since=2004-01-01&start=2006-01-01&end=2013-12-31&risk_free=4.38&convention=papers",
    2014: "since=2012-01-01&start=2014-01-01&end=2021-12-31&risk_free=2.84&convention=papers",
    2016: "since=2014-01-01&start=2016-01-01&end=2023-12-31&risk_free=2.13&convention=papers",
}
OTHERS = "dr_sd,markowitz,equal_weight,buy_and_hold&alpha=0.1"
LATER = f"on=forty&{FROM[2014]}&target_return=10&strategies=dq_var,dq_es,{OTHERS}"
EARLIER = f"on=forty&{FROM[2004]}&target_return=5&strategies=dq_var,dq_es,{OTHERS}"
TWENTY = f"on=twenty&{FROM[2014]}&target_return=10&strategies=dq_var,dq_es,dr_var,dr_es,{OTHERS}"
FOUR = "backtest=wealth&on=forty&strategies=dq_expectile,dq_var,dq_es,omega"
SHOCKS, CURVES = "tails=shocks&assets=10", "elliptical=curves&n=4&nu=3"
BOTH = f"{CURVES}&dispersion=equal|ar1"
MODEL_B, COPIES = (
    "bounds=sd&margins_of=Model B&measure=expectile",
    "bounds=size&risks=100&relative=on",
)


def pair_of(*laws):
    return "margins=" + "|".join(f"{law},0,1,0,{law},0,1,0" for law in laws)


STATED = [
    {
        "Figure 1": "method=idea",
        "Figure 2": f"monitor=indices&{DECADE}&dr=on",
        "Figure 3": f"{RIVALS}&index=dq_var|dq_es",
        "Figure 4, Table 4": f"backtest=wealth&{LATER}",
        "Figure 5": f"backtest=weights&{LATER}",
        "Table 1": "method=axioms",
        "Table 2": f"{SHOCKS}&alpha=0.05&nu=3&measure=var",
        "Table 3": f"{SHOCKS}&alpha=0.05&nu=4&measure=var",
        "Figure EC.1": f"{SHOCKS}&alpha=0.05&nu=3&measure=var|es",
        "Figure EC.2": f"{RIVALS}&index=dr_sd|dr_variance",
        "Figure EC.3, Table EC.1": f"backtest=wealth&{EARLIER}",
        "Figure EC.4": f"backtest=weights&{EARLIER}",
        "Figure EC.5, Table EC.2": f"backtest=wealth&{TWENTY}",
        "Figure EC.6": f"backtest=weights&{TWENTY}",
    },
    {
        "Figure 1": f"{BOTH}&against=df&r=0.3&alpha=0.05",
        "Figure 2": f"{BOTH}&against=correlation&r=0.3&alpha=0.05",
        "Figure 3": f"{BOTH}&against=alpha&r=0.3&alpha=0.05",
        "Figure 4": f"{BOTH}&against=n_assets&r=0.5&alpha=0.05",
        "Figure 5": "elliptical=two&nu=3&r=0.353553&scale_ratio=1.414214"
        "&alpha=0.001|0.01|0.025|0.05",
        "Figure 6": "tails=limit&tail_model=factors&loadings=1,0;0.3,0.953939&nu=2|4",
        "Table 1": f"{BOTH}&against=alpha&r=0.3&alpha=0.01&comparable=on + method=published",
        "Proposition 4": "tails=limit&tail_model=heavier&assets=4&first_nu=2&nu=4",
    },
    {
        "Figure 1, Table 1": f"backtest=omega&on=forty&{FROM[2016]}&strategies=dq_expectile"
        "&dq_alphas=0.05,0.1",
        "Figure 2": "tails=samples&small_alpha=0.02&observations=49&small_assets=5&samples=1000",
        "Figure 3": "tails=defaults&loans=2&p=0.1",
        "Figure 4": "tails=defaults&loans=10&p=0.1",
        "Figure 5": "optimise=frontier",
        "Figure 6": f"{SHOCKS}&nu=3&measure=expectile",
        "Figure 7": f"{CURVES}&against=df&r=0.3&alpha=0.05&comparable=on",
        "Figure 8": "monitor=levels&on=five&alpha=0.01&alpha2=0.05&since=2014-01-01&end=2023-12-31",
        "Figure 9, Table 3": f"{FOUR}&{FROM[2016]}&alpha=0.05",
        "Figure 10, Table 4": f"{FOUR}&{FROM[2016]}&alpha=0.01|0.1",
        "Figure 11, Table 5": f"{FOUR}&{FROM[2006]}&alpha=0.05",
    },
    {
        "Figure 1": f"{MODEL_B}&alpha=0.2",
        "Figure 2": f"{MODEL_B}&alpha=0.2|0.1|0.05|0.01",
        "Figure 3": f"{MODEL_B}&alpha=0.2&sd=25|58",
        "Figure 4": f"{COPIES}&{pair_of('pareto,1.5', 'pareto,2', 'pareto,3', 'pareto,5')}",
        "Figure 5": f"{COPIES}&{pair_of('normal,', 't,2', 't,3', 't,5')}",
        "Table 1": "method=published&papers=grids",
        "Table 2": "method=published&papers=bounds + bounds=margins&margins_of=Model B&alpha=0.001",
    },
]
PRESETS = {
    "five": ("Five sectors", "Five sectors"),
    "twenty": ("All twenty", "Twenty, two per sector"),
    "forty": ("All twenty", "Forty, four per sector"),
}

# Something that each view must show, by its page and tab. The last entry that fits counts.
EXPECTED = {
    "method=idea": "Two ways to spend",
    "method=axioms": "Axioms",
    "method=published": "Published and computed",
    "papers=grids": "Of 180 published shortfalls, 142 agree as a share of the exact value, and 180",
    "monitor=indices": "Diversification over time, α = 0.05",
    "monitor=levels": "Diversification over time, α = 0.01",
    "index=dq_var": "DQ on VaR by portfolio",
    "index=dq_es": "DQ on ES by portfolio",
    "index=dr_sd": "DR on standard deviation by portfolio",
    "index=dr_variance": "DR on variance by portfolio",
    "optimise=frontier": "frontier",
    "backtest=wealth": "ealth",
    "backtest=weights": "cumulative weights",
    "backtest=omega": "Omega",
    "elliptical=curves": "Student t model",
    "elliptical=two": "lowest with 58.6% in the first asset",
    "tails=shocks": "Every index at α = 0.05",
    "tails=defaults": "DQ of independent loans",
    "tails=samples": "49 observations",
    "tail_model=factors": "DQ against the weights",
    "tail_model=heavier": "One heavier tail drives DQ on VaR to 1",
    "bounds=margins": "What knowing more is worth",
    "bounds=sd": "The distribution of the rearranged sum",
    "bounds=size": "With 100 such risks",
}


def test_the_index_lists_all_47_and_the_page_shows_their_links():
    def numbered(kind, count, prefix=""):
        return [f"{kind} {prefix}{number + 1}" for number in range(count)]

    supplement = numbered("Figure", 6, "EC.") + numbered("Table", 2, "EC.")
    counts = [(5, 4, supplement), (6, 1, ["Proposition 4"]), (11, 5, []), (5, 2, [])]
    for paper, (figures, tables, more) in zip(paper_index.PAPERS, counts, strict=True):
        names = numbered("Figure", figures) + numbered("Table", tables) + more
        assert [item.name for item in paper.items] == names
    assert all(item.links or item.note for item in ITEMS.values())
    shown = "\n".join(each.value for each in visit("method=references").markdown)
    assert set(re.findall(r"\]\((\w+\?[^)]+)\)", shown)) == set(LINKS)


def stated_links(stated):
    """The settings of each link that an entry of STATED stands for."""
    for query in stated.split(" + "):
        choices = {key: values.split("|") for key, values in parse_qsl(query)}
        for values in itertools.product(*choices.values()):
            settings = dict(zip(choices, values, strict=True))
            if "on" not in settings:
                yield settings
                continue
            sample, yahoo = PRESETS[settings.pop("on")]
            for source, key, names, twenty in (
                ("sample", "stocks", SAMPLE_PRESETS[sample], "All twenty"),
                ("yahoo", "tickers", YAHOO_PRESETS[yahoo], '"Twenty, two per sector"'),
            ):
                named = {each: text.replace("twenty", twenty) for each, text in settings.items()}
                yield named | {"source": source, key: ",".join(names)}


@pytest.mark.parametrize("number", range(len(paper_index.PAPERS)))
def test_the_links_hold_the_papers_settings_and_no_others(number):
    assert {
        item.name: [dict(parse_qsl(link.partition("?")[2])) for link in item.links.values()]
        for item in paper_index.PAPERS[number].items
        if item.links
    } == {
        name: list(stated_links(stated))
        for names, stated in STATED[number].items()
        for name in names.split(", ")
    }


@cache
def listings():
    names = sorted({name for each in YAHOO_PRESETS.values() for name in each})
    prices = random_prices(5740, names, start="2002-01-01", level=1000)
    return {name: (prices[name], "USD", "America/New_York") for name in names}


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    """One cache for all links, so that each ticker is downloaded once a period."""
    return tmp_path_factory.mktemp("downloads")


@pytest.mark.slow
@pytest.mark.parametrize(
    "link", LINKS, ids=lambda link: re.sub(r"(stocks|tickers)=[^&]+&", "", link)
)
def test_each_link_opens_its_view_which_reads_every_key(link, yahoo, downloads, monkeypatch):
    page, query = link.split("?")
    settings = dict(parse_qsl(query))
    assert next(iter(settings)) == page
    yahoo.listings = listings()
    monkeypatch.setenv("DQ_LAB_CACHE", str(downloads))
    read, get = {}, Setting.get

    def spy(setting):
        read[setting.key] = setting, get(setting)
        return read[setting.key][1]

    monkeypatch.setattr(Setting, "get", spy)
    # Fewer trades and points take less time, and change neither the view nor its other settings.
    quick = {"backtest": {"rebalance": "yearly"}, "bounds": {"points": "300"}}.get(page, {})
    app = visit("&".join(f"{key}={value}" for key, value in (settings | quick).items()))
    assert has_result(app), texts(app.error)
    assert not [each for each in texts(app.warning) if "setting" in each]
    assert not settings.keys() - read.keys(), "the page ignores these keys"
    for key, text in settings.items():
        setting, value = read[key]
        assert value == setting.read(text), key
    wanted = [text for pair, text in EXPECTED.items() if pair in query.split("&")][-1]
    assert wanted in " ".join(texts(app.markdown))
