"""The model pages' sentences. Each is worked out from the result that it describes."""

import pandas as pd

from dq_core.bounds.holdings import VolatilityRanges
from dq_core.measures.registry import DQ_LABELS, MEASURES


def shock_sentence(row: "pd.Series[float]", df: float, measure: str) -> str:
    """For a `row` of `shock_table`, with t laws of `df` degrees of freedom and this `measure`."""
    opening = (
        "All three portfolios are uncorrelated, and"
        if df > 2
        else f"With ν = {df:g} the t losses have no variance, and so no correlation."
    )
    normal, alone, common = (row[model, "dq"] for model in ("normal", "independent", "common"))
    return (
        f"{opening} {DQ_LABELS[f'dq_{measure}']} is {small(normal)} for normal losses, "
        f"{small(alone)} for independent t losses and {small(common)} when they share one shock."
    )


def small(quotient: float) -> str:
    """A `quotient` under a law without a greatest loss, which is never quite 0."""
    return f"{quotient:.3g}" if quotient >= 1e-15 else "below 1e-15"


def bound_sentence(bound: float, is_drawn: bool) -> str:
    """What the `bound` for exchangeable assets says, and why it is not drawn unless `is_drawn`."""
    claim = (
        "For any exchangeable assets with these t margins and this correlation, DQ tends to at "
        f"most {bound:.2g}."
    )
    if is_drawn:
        return claim
    return f"{claim} That is too far above the curves to say much, so it is left off the chart."


def limit_sentence(tail_index: float, limit: float) -> str:
    """The `limit` of DQ, which only VaR has when the `tail_index` leaves no mean."""
    subject = "DQ" if tail_index > 1 else "DQ on VaR"
    index = f"a tail index of {tail_index:.3g} (lower is heavier)"
    return f"Far in the tail, with {index}, {subject} tends to {limit:.3g}."


def best_limit_sentence(limit: float, best: float) -> str:
    """How the `best` weights' limit compares with the present `limit`."""
    if float(f"{best:.3g}") < float(f"{limit:.3g}"):
        return f"The best long-only weights lower that to {best:.3g}."
    return "No long-only weights do noticeably better."


def mixed_tail_sentence(n_assets: int, first_df: float, df: float, limit: float) -> str:
    """The `limit` for `n_assets` independent t losses, the first with `first_df`, the rest `df`."""
    if first_df < df:
        others = "the lighter one" if n_assets == 2 else f"the {n_assets - 1:,} lighter ones"
        return f"One heavier tail drives DQ on VaR to 1: far enough out, {others} cannot help."
    return (
        f"The first asset's tail is no heavier than the others', so DQ on VaR tends to "
        f"{limit:.3g}. Give it a ν below {df:g} to see DQ tend to 1."
    )


def volatility_sentence(found: VolatilityRanges, in_money: bool) -> str:
    """How far DQ could move at the volatility that was `found`, an amount if `in_money`."""
    best, observed, worst = found.quotients.loc[DQ_LABELS["dq_expectile"]]
    return (
        f"At its observed volatility of {found.volatility:{',.2f' if in_money else '.2%'}}, this "
        f"portfolio's DQ on expectiles could be from {best:.2f} to {worst:.2f}. "
        f"It is {observed:.2f}."
    )


def volatility_points(found: VolatilityRanges) -> list[str]:
    """What the charts of the ranges that were `found` do not show. All of it is for expectiles."""
    (normal, heavy), (*_, saving, at_stake) = found.elliptical, found.margins
    return [
        f"One reordering of the same losses, no more volatile, has a DQ of {found.reached:.2f}.",
        f"With a model, these volatilities give {normal:.2f} for normal tails, and {heavy:.2f} for "
        "a common shock as heavy as a t with ν = 3.",
        "Pooling saves no capital to speak of, so there is none to lose."
        if saving < 0.005
        else f"Pooling saves {saving:.0%} of the capital on expectiles, and the worst dependence "
        f"would take away {at_stake:.1%} of that saving.",
    ]


def variance_sentence(curve: pd.DataFrame) -> str:
    """Where the straight moment bound in the `curve` from `sd_curve` meets the margins' bound."""
    gaps, sds = (curve["margins"] - curve["moment"]).to_numpy(), curve.index.to_numpy()
    if gaps[0] <= 0:
        return "Knowing the variance does not help here: the margins' own bound is always lower."
    if gaps[-1] >= 0:
        return "Knowing the variance lowers the worst case at every standard deviation shown."
    crossing = sds[0] + (sds[-1] - sds[0]) * gaps[0] / (gaps[0] - gaps[-1])
    return f"The moment bound lowers the worst case up to a standard deviation of {crossing:.3g}."


def spread_sentence(curve: pd.DataFrame) -> str:
    """Which measure has the narrowest range at the end of the `curve` from `spread_curve`."""
    last, size = curve.iloc[-1], curve.index[-1]
    if len(last) == 1:
        return f"With {size} such risks, the worst VaR exceeds the best by {last.iloc[0]:.4g} each."
    least = MEASURES[str(last.idxmin())].label
    return f"With {size} such risks, unknown dependence matters least for {least}."
