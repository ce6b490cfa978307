"""The dashboard's settings as a study, and a study as settings."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dq_app.dashboard import derived, holdings_file, settings, sources, trial, url_state
from dq_app.dashboard.derived import to_percent, to_share
from dq_core import Constraints, Holdings, PriceData, Study, Tuning
from dq_core.data.presets import SECTORS
from dq_core.data.yahoo.tickers import parse_tickers
from dq_core.declared import declared_for
from dq_core.measures.registry import get_model
from dq_core.names import match_names
from dq_core.study import SETTINGS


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
    values = derived.values()
    applies = {
        "alpha": alpha,
        "window": window and loaded.is_dated,
        "model": model,
        "df": model and get_model(settings.MODEL.get()).has_df,
        "frequency": loaded.is_dated,
        "sample": source == "sample",
        "currency": source == "yahoo",
    } | {name: trading for name, each in SETTINGS.items() if each.topic == "Backtest"}
    values = {name: value for name, value in values.items() if applies.get(name, True)}
    study = Study(
        source=source,
        files=tuple(file.name for file in st.session_state["uploads"]) if source == "files" else (),
        read_options=settings.read_options() if source == "files" else {},
        tickers=tuple(parse_tickers(settings.TICKERS.get()) if source == "yahoo" else assets),
        holdings=Holdings(settings.sizes(assets), settings.UNIT.get()) if is_sized else None,
        since=since.get(),
        end=end.get(),
        constituents=settings.constituents(),
        **declared_for(Study, values),
    )
    if trading:
        study = replace(
            study,
            strategies=tuple(settings.STRATEGY_LIST.get()),
            constraints=_constraints(values, assets, settings.sectors(assets, loaded)),
            tuning=Tuning(**declared_for(Tuning, values)),
        )
    return holdings_file.with_remarks(study)


def _constraints(values: dict[str, Any], assets: list[str], groups: dict[str, str]) -> Constraints:
    caps, floors = (
        {group: to_share(x) for group, x in each.get().items() if group in groups.values()}
        for each in (settings.CAPS, settings.FLOORS)
    )
    bounds = {name: (to_share(a), to_share(b)) for name, (a, b) in settings.bounds(assets).items()}
    return Constraints(
        groups=groups,
        group_caps=caps or None,
        group_floors=floors or None,
        bounds=bounds,
        **declared_for(Constraints, values),
    )


def from_study(study: Study) -> None:
    """Take every setting from a study. That ends any trial of other weights."""
    trial.WEIGHTS.reset()
    holdings, limits = study.holdings, study.constraints
    settings.SOURCE.set(study.source)
    derived.set_values(study.settings())
    settings.set_constituents(study.constituents)
    holdings_file.keep_remarks(holdings)
    all_assets = sources.sample().assets if study.source == "sample" else []
    assets = list(study.tickers or (holdings.sizes if holdings else all_assets))
    settings.choose_assets(assets)
    # Under caps, an asset that the study leaves without a group must not get its usual sector.
    wanted = dict.fromkeys(assets, "") if limits.caps() or limits.floors() else {}
    spelled = match_names(limits.groups, assets, guess=False)
    wanted |= {spelled.get(name, name): group for name, group in limits.groups.items()}
    usual = {} if study.source == "files" else SECTORS
    groups = [[name, group] for name, group in wanted.items() if usual.get(name, "") != group]
    values: list[tuple[url_state.Setting[Any], object]] = [
        *(
            (each, study.read_options.get(option, ""))
            for option, each in (settings.READING | settings.TEXT_READING).items()
        ),
        *zip(settings.period(), (study.since, study.end), strict=True),
        (settings.UNIT, holdings.unit if holdings else "equal"),
        (settings.SIZES, holdings.sizes if holdings else {}),
        (settings.OWN_SECTORS, groups),
        (settings.STRATEGY_LIST, list(study.strategies)),
        (settings.CAPS, {group: to_percent(cap) for group, cap in limits.caps().items()}),
        (settings.FLOORS, {group: to_percent(floor) for group, floor in limits.floors().items()}),
        (settings.AT_LEAST, {name: to_percent(ends[0]) for name, ends in limits.bounds.items()}),
        (settings.AT_MOST, {name: to_percent(ends[1]) for name, ends in limits.bounds.items()}),
    ]
    for each, value in values:
        each.set(value)
