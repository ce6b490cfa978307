"""Looking through a case's funds: their companies' prices, and what those show."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from dq_core.analysis.windows import with_candidates
from dq_core.case import Case
from dq_core.data import PriceData, download_prices, sample_prices
from dq_core.data.holdings import yahoo_symbols
from dq_core.measures.indices import ratio
from dq_core.measures.inside import LookThrough, look_through
from dq_core.measures.many_samples import elliptical_indices
from dq_core.measures.rolling import model_df
from dq_core.names import match_names

# A foreign market's holidays, which must not cost a company its place.
_LONGEST_PAUSE = 5
# Ten of the S&P 500 move with it at about 0.9, and closing hours apart halves that.
_LEAST_LIKENESS = 0.4


@dataclass(frozen=True)
class Inside:
    """What was `seen` through `funds`. An `unlike` fund does not move with its listed companies."""

    seen: LookThrough
    funds: list[str]
    unlike: list[str]


def constituents(case: Case) -> dict[str, dict[str, float]]:
    """The companies of each fund that `case` holds. Of a download, only the largest count."""
    study = case.study
    most = study.most_constituents if study.source == "yahoo" else None
    return {
        asset: dict(sorted(study.constituents[name].items(), key=lambda each: -each[1])[:most])
        for name, asset in match_names(study.constituents, case.shares.index).items()
    }


def company_prices(
    case: Case, download: Callable[[list[str]], PriceData] | None = None
) -> PriceData:
    """Prices for the `constituents` of `case`, from its own source, by `download` if given."""
    study = case.study
    if study.source == "sample" and study.sample == "funds":
        return sample_prices("stocks")
    tickers = yahoo_symbols(name for each in constituents(case).values() for name in each)
    if study.source != "yahoo" or not tickers:
        return case.loaded
    if download:
        return download(tickers)
    return download_prices(tickers, study.since, study.end, study.currency)


def inside(case: Case, prices: PriceData) -> Inside:
    """Look through the funds of `case`, under its model type, with their companies' `prices`."""
    study, listed = case.study, constituents(case)
    losses = with_candidates(case, _on_days_of(case, prices))[0]
    # Only Yahoo says of every asset what it is.
    companies = set(case.shares.index) - set(case.funds) if study.source == "yahoo" else set()
    seen = look_through(losses, case.shares, listed, study.alpha, companies)
    if study.model_type.is_elliptical:
        seen = _under_model(case, losses, seen)
    unlike = [
        fund
        for fund in seen.routes.columns.intersection(list(listed))
        if losses[fund].corr(losses[seen.routes.index] @ seen.routes[fund] / case.shares[fund])
        < _LEAST_LIKENESS
    ]
    return Inside(seen, list(listed), unlike)


def _on_days_of(case: Case, data: PriceData) -> PriceData:
    """`data` with a close on each of the funds' days. Only each company's own risk is needed."""
    if data.scenarios is not None or data.returns is not None or not data.is_dated:
        return data
    days = data.prices.index.union(case.data.table.index)
    return replace(data, prices=data.prices.reindex(days).ffill(limit=_LONGEST_PAUSE))


def _under_model(case: Case, losses: pd.DataFrame, seen: LookThrough) -> LookThrough:
    """A normal or t model sees the same positions through their volatilities alone."""
    study, volatility = case.study, losses.std()
    capitals = [
        each.abs() @ volatility[each.index]
        for each in (case.shares, pd.concat([seen.exposures, seen.unseen]))
    ]
    dr_sd = ratio((losses[case.shares.index] @ case.shares).std(), capitals)
    nu = model_df(case.latest, case.weights, study.model, study.df)
    between, through = elliptical_indices(dr_sd, study.alpha, nu)["dq_expectile"].tolist()
    return replace(seen, between=between, through=through)
