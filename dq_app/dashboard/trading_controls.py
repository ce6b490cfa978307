"""Sidebar controls for optimisers and backtests."""

import pandas as pd
import streamlit as st

from dq_app.dashboard import derived, settings
from dq_app.dashboard.editors import edit_table
from dq_app.dashboard.url_state import Setting
from dq_core import Constraints, Plan, PriceData, Tuning
from dq_core.declared import declarations
from dq_core.names import match_names


def draw_limits(assets: list[str], loaded: PriceData | None) -> None:
    section = st.expander("Constraints", key="limits", on_change="rerun")
    if not section.open:
        return
    with section:
        for name in declarations(Constraints):
            derived.draw(name)
        sectors = settings.sectors(assets, loaded) if loaded else {}
        by_sector = st.container()
        if assets and st.toggle("Bound single assets", value=bool(settings.bounds(assets))):
            _edit_range("Asset", assets, settings.AT_LEAST, settings.AT_MOST)
            st.caption("The same number in both columns locks a holding.")
        if assets and st.toggle("Assign sectors", value=not sectors):
            sectors = _edit_sectors(assets, sectors)
        if sectors:
            with by_sector:
                _edit_range("Sector", sorted(set(sectors.values())), settings.FLOORS, settings.CAPS)
        st.caption("Equal weight, buy and hold and your holdings ignore these limits.")


def draw_methods() -> None:
    section = st.expander("Methods", key="methods", on_change="rerun")
    if not section.open:
        return
    with section:
        for name in declarations(Tuning):
            if name != "node_limit" or derived.LINKED["var_method"].get() == "exact":
                derived.draw(name)


def draw_trading() -> None:
    section = st.expander("Trading", key="trading", on_change="rerun")
    if not section.open:
        return
    with section:
        for name, setting in declarations(Plan).items():
            if setting.topic == "Backtest":
                derived.draw(name)


def _edit_sectors(assets: list[str], sectors: dict[str, str]) -> dict[str, str]:
    frame = pd.DataFrame({"Asset": assets, "Sector": [sectors.get(name, "") for name in assets]})
    edited = dict(
        zip(
            assets,
            edit_table("sectors", frame, disabled=["Asset"])["Sector"].fillna(""),
            strict=True,
        )
    )
    changed = {name: sector for name, sector in edited.items() if sector != sectors.get(name, "")}
    settings.OWN_SECTORS.set([list(pair) for pair in (settings.own_sectors() | changed).items()])
    return {name: sector for name, sector in edited.items() if sector}


def _edit_range(
    kind: str, names: list[str], least: Setting[dict[str, float]], most: Setting[dict[str, float]]
) -> None:
    """A table of percentages for sectors or assets. Limits on other names are kept."""
    ends = {"Min %": least, "Max %": most}
    frame = pd.DataFrame(
        {kind: names}
        | {
            label: pd.Series(map(settings.for_assets(each.get(), names).get, names), dtype=float)
            for label, each in ends.items()
        }
    )
    columns = {
        label: st.column_config.NumberColumn(width=76, min_value=0, max_value=100) for label in ends
    }
    edited = edit_table(
        f"limits: {kind}",
        frame,
        disabled=[kind],
        column_config=columns | {kind: st.column_config.Column(width=84)},
    )
    for label, each in ends.items():
        shown = match_names(each.get(), names)
        others = {name: value for name, value in each.get().items() if name not in shown}
        typed = edited.set_index(kind)[label].dropna()
        each.set(others | dict(zip(typed.index, typed.tolist(), strict=True)))
