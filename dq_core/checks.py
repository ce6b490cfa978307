"""Turn what callers pass into clean arrays and numbers, or say what is wrong with it."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from datetime import date
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from dq_core.errors import InputError
from dq_core.names import match_names
from dq_core.timeline import dates_of, in_date_order

Floats: TypeAlias = NDArray[np.float64]
Losses: TypeAlias = ArrayLike | pd.DataFrame
Weights: TypeAlias = ArrayLike | Mapping[Any, float] | None

T = TypeVar("T")

# Rounding and borrowed cash take a fund's holdings a little past the whole, and no further.
MOST_OF_A_FUND = 1.1


def check_alpha(alpha: float, below: float = 1.0) -> float:
    """Return the tail level, which must lie strictly between 0 and `below`."""
    if not isinstance(alpha, Real) or not 0 < float(alpha) < below:
        raise InputError(
            f"α is {alpha}, but it must be a number above 0 and below {below:g}. "
            "It is the small tail level: use 0.05 for the worst 5%."
        )
    return float(alpha)


def check_alphas(alpha: ArrayLike, below: float = 1.0) -> Floats:
    """`check_alpha` for one level or an array of them."""
    levels = np.asarray(alpha)
    return np.reshape([check_alpha(each, below) for each in levels.ravel().tolist()], levels.shape)


def plain(values: ArrayLike) -> Any:
    """A float for a single value, and otherwise the array."""
    array = np.asarray(values, dtype=float)
    return array if array.ndim else float(array)


def check_number(value: float, what: str) -> float:
    """Return `value` as a float, which must be finite."""
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} is {value}. Give a finite number.")
    return float(value)


def check_confidence(level: float) -> float:
    """Return the confidence of an interval, which must be a share."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"The confidence level is {level}. Give a share such as 0.9.")
    return float(level)


def check_count(value: int, what: str, least: int = 1) -> int:
    """Return `value`, which must be a whole number of at least `least`."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} is {value}. Give a whole number of at least {least}.")
    return int(value)


def check_window(window: int, n_rows: int) -> int:
    """Return the window length, which must fit in a history of `n_rows` losses."""
    window = check_count(window, "The window", least=2)
    if window > n_rows:
        raise InputError(
            f"The window of {window:,} observations is longer than the history of {n_rows:,}. "
            "Shorten the window or start the history earlier."
        )
    return window


def look_up(table: Mapping[str, T], name: str, what: str) -> T:
    """Return `table[name]`, or list the names that exist."""
    if not isinstance(name, str) or name not in table:
        raise InputError(f"There is no {what} called {name!r}. Choose from {', '.join(table)}.")
    return table[name]


def list_names(names: Iterable[Hashable], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def repeated_names(names: Iterable[str]) -> list[str]:
    """The names that occur more than once, in alphabetical order."""
    return sorted(name for name, count in Counter(names).items() if count > 1)


def row_name(label: Hashable) -> str:
    """A row's label as a message shows it: a date, or "row 12"."""
    is_date = isinstance(label, date) and not pd.isna(label)
    return f"{label:%Y-%m-%d}" if is_date else f"row {label}"


def number_table(data: Losses) -> pd.DataFrame:
    """Floats under their labels, from pandas, Polars, Arrow, a mapping or an array.

    Polars and Arrow have no index, so there a column of dates serves as one.
    """
    source: Any = data
    if isinstance(data, pd.DataFrame | pd.Series | Mapping):
        return pd.DataFrame(source).astype(float)
    if not (hasattr(data, "columns") and hasattr(data, "to_pandas")):
        return pd.DataFrame(np.asarray(data, dtype=float))
    table: pd.DataFrame = source.to_pandas()
    others = table.select_dtypes(exclude=["number", "bool"]).columns
    if len(others) == 1 and dates_of(pd.Index(table[others[0]])) is not None:
        table = table.set_index(others[0])
    return table.astype(float)


def by_position(
    given: Mapping[Any, T], assets: pd.Index, guess: bool = True
) -> tuple[dict[int, T], list[Any]]:
    """The values by their assets' positions, and the names that `match_names` cannot place."""
    if not given:
        return {}, []
    positions = {asset: position for position, asset in enumerate(assets)}
    matched = match_names(given, positions, guess)
    found = {positions[name]: value for name, value in given.items() if name in positions}
    for name, asset in matched.items():
        if name != asset and found.setdefault(positions[asset], given[name]) != given[name]:
            raise InputError(f"{asset} is named twice, once as {name}. Keep one entry.")
    return found, [name for name in given if name not in matched]


def loss_table(losses: Losses, least_assets: int = 2) -> pd.DataFrame:
    """Return finite losses as floats, a column per asset, with dated rows from oldest to newest."""
    try:
        table = number_table(losses)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The losses are not a table of numbers ({error}). "
            "Give a row per observation and a column per asset, with dates in the index."
        ) from error
    if table.shape[1] < least_assets:
        raise InputError(
            f"At least {least_assets} assets are needed, but there are {table.shape[1]}. "
            "Add another asset."
        )
    if table.empty:
        raise InputError("There are no losses to measure. Give at least one observation.")
    table = in_date_order(table, "losses")
    finite = np.isfinite(table.to_numpy())
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        raise InputError(
            f"The loss of {table.columns[column]} at {row_name(table.index[row])} is "
            f"{table.to_numpy()[row, column]}. Remove the rows with missing or infinite values."
        )
    return table if least_assets == 1 else _unless_prices(table)


def held_table(losses: Losses, weights: Weights) -> pd.DataFrame:
    """`loss_table` for a portfolio. Given `weights`, one asset is enough: it may be a fund."""
    return loss_table(losses) if weights is None else _unless_prices(loss_table(losses, 1))


def _unless_prices(table: pd.DataFrame) -> pd.DataFrame:
    if _look_like_prices(table.to_numpy()):
        raise InputError(
            "These look like prices and not losses: none is negative, and each stays close to the "
            "one before. Turn prices into losses with to_losses. If they are losses, subtract "
            "their mean, which leaves DQ as it is."
        )
    return table


def _look_like_prices(values: Floats) -> bool:
    """Positive numbers that wander. Losses scatter, unless somebody has sorted them."""
    if len(values) < 20 or values[-1].min() < 0 or values.min() < 0 or values[0].min() == 0:
        return False
    values = values[:, np.ptp(values, axis=0) > 0]
    moves = np.diff(values, axis=0)
    series = np.column_stack([moves, moves.sum(axis=1)])
    is_sorted = np.asarray((series >= 0).all(axis=0) | (series <= 0).all(axis=0))
    if is_sorted[-1] or is_sorted[:-1].all():
        return False
    wanders = np.median(moves.var(axis=0) / values.var(axis=0)) < 0.5
    return bool(wanders and (np.abs(moves) <= 0.1 * values[:-1]).mean() > 0.6)


def weight_vector(weights: Weights, assets: pd.Index) -> Floats:
    """Return a weight per asset, equal by default.

    A mapping or Series is matched by label, and an asset that it leaves out is not held.
    """
    if weights is None:
        return np.full(len(assets), 1 / len(assets))
    listed: Any = weights
    # Matching hundreds of names is slow, and most weights already stand in the assets' order.
    is_in_order = isinstance(weights, pd.Series) and weights.index.equals(assets)
    if isinstance(weights, Mapping | pd.Series) and not (is_in_order and assets.is_unique):
        by_name = dict(weights.items())
        if len(by_name) < len(weights):
            raise InputError("The weights name an asset twice. Give each asset one weight.")
        placed, unknown = by_position(by_name, assets)
        if unknown:
            raise InputError(
                f"There is a weight for {list_names(unknown)}, but no data. "
                f"Remove it, or choose from {list_names(assets)}."
            )
        listed = [by_name.get(name, placed.get(n, 0.0)) for n, name in enumerate(assets)]
    try:
        vector = np.asarray(listed, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The weights are not numbers ({error}). Give one per asset.") from error
    if vector.shape != (len(assets),):
        raise InputError(
            f"There are {vector.size} weights for {len(assets)} assets. Give one per asset."
        )
    if not np.isfinite(vector).all():
        raise InputError(
            f"The weight of {list_names(assets[~np.isfinite(vector)])} is missing or infinite. "
            "Give a number, or 0 to leave the asset out."
        )
    if not vector.any():
        raise InputError("All weights are zero. Give at least one asset a weight.")
    return vector


def gross_shares(weights: Floats) -> Floats:
    """Weights, or each row of them, as shares of the gross exposure."""
    return np.asarray(weights / np.abs(weights).sum(axis=-1, keepdims=True))


def weighted_losses(losses: Losses, weights: Weights) -> pd.DataFrame:
    """Return the portfolio's components wᵢXᵢ, without the assets that are not held."""
    table = held_table(losses, weights)
    vector = weight_vector(weights, table.columns)
    held = vector != 0
    components = table.to_numpy()[:, held] * vector[held]
    return pd.DataFrame(components, table.index, table.columns[held], copy=False)
