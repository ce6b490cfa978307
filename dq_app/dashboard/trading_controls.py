"""Sidebar controls for optimisers and backtests."""

import pandas as pd
import streamlit as st

from dq_app.dashboard import settings
from dq_app.dashboard.editors import edit_table
from dq_app.dashboard.url_state import Setting
from dq_core import PriceData
from dq_core.names import match_names


def draw_limits(assets: list[str], loaded: PriceData | None) -> None:
    section = st.expander("Constraints", key="limits", on_change="rerun")
    if not section.open:
        return
    with section:
        settings.MIN_WEIGHT.draw(st.number_input, "Least weight, %", step=1.0, format="%g")
        settings.MAX_WEIGHT.draw(st.number_input, "Greatest weight, %", step=5.0, format="%g")
        settings.MAX_TURNOVER.draw(
            st.number_input,
            "Greatest turnover, %",
            step=5.0,
            format="%g",
            placeholder="None",
            help="Purchases plus sales, at each rebalance. Moving 10% of the portfolio makes 20%.",
        )
        settings.MIN_RETURN.draw(
            st.number_input,
            "Least expected return, % a year",
            step=1.0,
            format="%g",
            placeholder="None",
        )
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
        settings.EXPECTILE_METHOD.draw(st.selectbox, "DQ on expectiles by")
        hint = "The exact method can take many seconds for each window."
        if settings.VAR_METHOD.draw(st.selectbox, "DQ on VaR by", help=hint) == "exact":
            hint = "The search stops after this many branches, and reports how far off it may be."
            settings.NODE_LIMIT.draw(st.number_input, "Node limit", step=500, help=hint)
        hint = "In multiples of the equal-weight portfolio's mean return in the window."
        settings.OMEGA_SCALE.draw(
            st.number_input, "Omega's threshold", step=0.5, format="%g", help=hint
        )
        settings.OMEGA_THRESHOLD.draw(
            st.number_input,
            "Or a fixed threshold, % a period",
            step=0.01,
            format="%g",
            placeholder="None",
        )
        settings.TARGET_RETURN.draw(
            st.number_input, "Markowitz's target, % a year", step=1.0, format="%g"
        )
        settings.SMOOTHING.draw(
            st.number_input,
            "Smoothing h",
            step=0.1,
            format="%g",
            placeholder="Chosen in each window",
            help="How much smoothed DQ blurs each row, in standard deviations of the portfolio.",
        )
        settings.SEED.draw(st.number_input, "Seed of the search for DR on VaR", step=1)


def draw_trading() -> None:
    section = st.expander("Trading", key="trading", on_change="rerun")
    if not section.open:
        return
    with section:
        settings.START.draw(
            st.date_input, "Start", help="Leave it empty to start as early as the window allows."
        )
        settings.REBALANCE.draw(st.selectbox, "Rebalance")
        hint = "Charged on purchases and on sales. 100 basis points are 1%."
        settings.COST.draw(
            st.number_input, "Trading cost, basis points", step=5.0, format="%g", help=hint
        )
        settings.RISK_FREE.draw(st.number_input, "Risk-free rate, % a year", step=0.25, format="%g")
        settings.CONVENTION.draw(st.selectbox, "Return and volatility")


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
