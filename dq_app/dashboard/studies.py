"""The dashboard's settings as a study, and a study as settings."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dq_app.dashboard import holdings_file, settings, url_state
from dq_core import Constraints, Holdings, PriceData, Study, Tuning
from dq_core.data.presets import SECTORS
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.measures.registry import get_model
from dq_core.names import match_names

_STUDY = Study()


def tuning() -> Tuning:
    return Tuning(
        settings.EXPECTILE_METHOD.get(),
        settings.VAR_METHOD.get(),
        settings.NODE_LIMIT.get(),
        settings.OMEGA_SCALE.get(),
        _share(settings.OMEGA_THRESHOLD.get()),
        _share(settings.TARGET_RETURN.get()) or 0.0,
        settings.SEED.get(),
        settings.SMOOTHING.get(),
    )


def to_study(
    loaded: PriceData,
    trading: bool = True,
    alpha: bool = True,
    window: bool = True,
    model: bool = True,
) -> Study:
    """The settings as a study.

    The switches leave out what a page does not show, so that a mistake there cannot stop it.
    """
    assets, source = settings.chosen_assets(loaded), settings.SOURCE.get()
    since, end = settings.period()
    is_sized = settings.UNIT.get() != "equal" and assets
    study = Study(
        source=source,
        files=tuple(file.name for file in st.session_state["uploads"]) if source == "files" else (),
        read_options=settings.read_options() if source == "files" else {},
        currency=(settings.CURRENCY.get() or None) if source == "yahoo" else None,
        tickers=tuple(parse_tickers(settings.TICKERS.get()) if source == "yahoo" else assets),
        holdings=Holdings(settings.sizes(assets), settings.UNIT.get()) if is_sized else None,
        since=since.get(),
        end=end.get(),
        alpha=settings.ALPHA.get() if alpha else _STUDY.alpha,
        window=settings.WINDOW.get() if window and loaded.is_dated else _STUDY.window,
        model=settings.MODEL.get() if model else _STUDY.model,
        df=settings.DF.get() if model and get_model(settings.MODEL.get()).has_df else None,
        frequency=settings.frequency() if loaded.is_dated else None,
        sample=settings.SAMPLE.get() if source == "sample" else _STUDY.sample,
        constituents=settings.constituents(),
        most_constituents=settings.MOST_CONSTITUENTS.get(),
        free_advice=settings.FREE_ADVICE.get(),
    )
    study = holdings_file.with_remarks(study)
    return _with_trading(study, assets, settings.sectors(assets, loaded)) if trading else study


def _with_trading(study: Study, assets: list[str], groups: dict[str, str]) -> Study:
    caps, floors = (
        {group: _share(x) or 0.0 for group, x in each.get().items() if group in groups.values()}
        for each in (settings.CAPS, settings.FLOORS)
    )
    own = {
        name: (_share(a) or 0.0, _share(b) or 0.0)
        for name, (a, b) in settings.bounds(assets).items()
    }
    least, most = _share(settings.MIN_WEIGHT.get()) or 0.0, _share(settings.MAX_WEIGHT.get()) or 0.0
    return replace(
        study,
        strategies=tuple(settings.STRATEGY_LIST.get()),
        start=settings.START.get(),
        rebalance=settings.REBALANCE.get(),
        cost_bps=settings.COST.get(),
        risk_free=_share(settings.RISK_FREE.get()) or 0.0,
        convention=settings.CONVENTION.get(),
        constraints=Constraints(
            least,
            most,
            groups,
            caps or None,
            _share(settings.MIN_RETURN.get()),
            _share(settings.MAX_TURNOVER.get()),
            own,
            floors or None,
        ),
        benchmark=settings.BENCHMARK.get().strip() or None,
        tuning=tuning(),
    )


def from_study(study: Study, all_assets: list[str]) -> None:
    """Take every setting from a study. `all_assets` stands in where it names none."""
    holdings, limits, tuned = study.holdings, study.constraints, study.tuning
    settings.SOURCE.set(study.source)
    settings.SAMPLE.set(study.sample)
    settings.set_constituents(study.constituents)
    assets = list(study.tickers or (holdings.sizes if holdings else all_assets))
    settings.choose_assets(assets)
    # Under caps, an asset that the study leaves without a group must not get its usual sector.
    wanted = dict.fromkeys(assets, "") if limits.caps() or limits.floors() else {}
    spelled = match_names(limits.groups, assets, guess=False)
    wanted |= {spelled.get(name, name): group for name, group in limits.groups.items()}
    usual = {} if study.source == "files" else SECTORS
    groups = [[name, group] for name, group in wanted.items() if usual.get(name, "") != group]
    values: list[tuple[url_state.Setting[Any], object]] = [
        (settings.CURRENCY, study.currency or ""),
        *(
            (each, study.read_options.get(option, ""))
            for option, each in (settings.READING | settings.TEXT_READING).items()
        ),
        *zip(settings.period(), (study.since, study.end), strict=True),
        (settings.UNIT, holdings.unit if holdings else "equal"),
        (settings.SIZES, holdings.sizes if holdings else {}),
        (settings.OWN_SECTORS, groups),
        (settings.ALPHA, study.alpha),
        (settings.WINDOW, study.window),
        (settings.MODEL, study.model),
        (settings.DF, study.df),
        (settings.STRATEGY_LIST, list(study.strategies)),
        (settings.START, study.start),
        (settings.REBALANCE, study.rebalance),
        (settings.COST, study.cost_bps),
        (settings.RISK_FREE, _percent(study.risk_free)),
        (settings.CONVENTION, study.convention),
        (settings.MIN_WEIGHT, _percent(limits.min_weight)),
        (settings.MAX_WEIGHT, _percent(limits.max_weight)),
        (settings.MIN_RETURN, _percent(limits.min_return)),
        (settings.CAPS, {group: _percent(cap) for group, cap in limits.caps().items()}),
        (settings.FLOORS, {group: _percent(floor) for group, floor in limits.floors().items()}),
        (settings.AT_LEAST, {name: _percent(ends[0]) for name, ends in limits.bounds.items()}),
        (settings.AT_MOST, {name: _percent(ends[1]) for name, ends in limits.bounds.items()}),
        (settings.MAX_TURNOVER, _percent(limits.max_turnover)),
        (settings.FREQUENCY, study.frequency or settings.FREQUENCY.default),
        (settings.BENCHMARK, study.benchmark or ""),
        (settings.SMOOTHING, tuned.smoothing),
        (settings.EXPECTILE_METHOD, tuned.expectile_method),
        (settings.VAR_METHOD, tuned.var_method),
        (settings.NODE_LIMIT, tuned.node_limit),
        (settings.OMEGA_SCALE, tuned.omega_scale),
        (settings.OMEGA_THRESHOLD, _percent(tuned.omega_threshold)),
        (settings.TARGET_RETURN, _percent(tuned.target_return)),
        (settings.SEED, tuned.seed),
        (settings.MOST_CONSTITUENTS, study.most_constituents),
        (settings.FREE_ADVICE, study.free_advice),
    ]
    for each, value in values:
        each.set(value)


def _share(percent: float | None) -> float | None:
    return None if percent is None else round(percent / 100, 14)


def _percent(share: float | None) -> float | None:
    return None if share is None else round(share * 100, 12)
