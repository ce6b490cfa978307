"""Signs that prices are wrong. They are reported and never repaired."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from dq_core.checks import list_names, row_name

_STALE_ROWS = 10
_SPLITS = np.array([2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])


def price_warnings(prices: pd.DataFrame, currencies: Mapping[str, str] | None = None) -> list[str]:
    """Stale prices, jumps like an unadjusted split or a change of unit, and mixed currencies."""
    warnings = []
    for asset, column in prices.items():
        series = column.dropna()
        moves = series.to_numpy()[1:] / series.to_numpy()[:-1]
        dates = series.index[1:]
        warnings += [f"{asset}: {text}" for text in (*_stale(moves, dates), *_jumps(moves, dates))]
    held = {asset: unit for asset, unit in (currencies or {}).items() if asset in prices}
    if len(units := sorted(set(held.values()))) > 1:
        warnings.append(
            f"Prices are in several currencies ({list_names(units)}), so exchange-rate moves are "
            "missing from the returns. Convert them to one currency."
        )
    return warnings


def _stale(moves: np.ndarray, dates: pd.Index) -> Iterator[str]:
    edges = np.flatnonzero(np.diff(np.r_[False, moves == 1, False])).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    if lengths.size and lengths.max() >= _STALE_ROWS:
        yield (
            f"the price stands still for {lengths.max()} rows from "
            f"{row_name(dates[edges[lengths.argmax(), 0]])}. Stale prices make a portfolio look "
            "better diversified than it is."
        )


def _jumps(moves: np.ndarray, dates: pd.Index) -> Iterator[str]:
    sizes = np.maximum(moves, 1 / moves)
    unit = np.abs(np.log(sizes / 100)) < 0.2
    split = (np.abs(np.log(sizes[:, None] / _SPLITS)) < 0.05).any(axis=1)
    other = (sizes > 4) & ~unit & ~split
    for found, cause in (
        (unit, "a switch between pence and pounds"),
        (split, "a split that was not adjusted"),
        (other, "a wrong price"),
    ):
        if found.any():
            first, n_more = found.argmax(), found.sum() - 1
            yield (
                f"the price moves by a factor of {moves[first]:.3g} on {row_name(dates[first])}"
                + (f" (and {n_more} more like it)" if n_more else "")
                + f", which could be {cause}. Check that it is real."
            )
