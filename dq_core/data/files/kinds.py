"""Tell prices from returns and scenarios, and bring each into the form that the library uses."""

import numpy as np
import pandas as pd

from dq_core.checks import list_names, row_name
from dq_core.data.alignment import periods_per_year
from dq_core.errors import AmbiguityError, DataError

KINDS = {
    "prices": "prices",
    "returns": "returns as fractions",
    "percent": "returns in percent",
    "losses": "losses",
    "profits": "profits",
}

# How the French and CRSP data libraries mark a missing return.
_GAP_CODES = [-99.99, -999.0, -99.0, -88.0, -77.0, -66.0]


def find_kind(frame: pd.DataFrame, hint: str | None) -> str:
    """Which of `KINDS` the numbers are. `hint` is what the headings say, if anything."""
    if hint == "percent":
        return hint
    if not isinstance(frame.index, pd.DatetimeIndex):
        raise AmbiguityError(
            "No column of dates was found, so each row is taken as a scenario, and nothing shows "
            "whether a positive number is a loss or a gain.",
            "values",
            ("losses", "profits", "returns", "percent", "prices"),
        )
    if hint == "prices":
        return hint
    frame = frame.dropna(axis=1, how="all")
    values = frame.to_numpy()
    values = values[np.isfinite(values) & (values != 0) & ~np.isin(values, _GAP_CODES)]
    if hint is None and values.size:
        negative = (frame < 0).sum() / frame.count()
        if (negative < 0.2).all() and _moves_like_prices(frame):
            return "prices"
        if (negative > 0.1).mean() < 0.75:
            raise AmbiguityError(
                "The numbers move like neither prices nor returns.", "values", tuple(KINDS)
            )
    # A typical return is near 0.01 as a fraction and near 1 in percent, whatever the period.
    size = float(np.median(np.abs(values))) if values.size else 0.0
    is_daily = len(frame) < 2 or periods_per_year(frame.index) > 52
    fraction_limit = 0.04 if is_daily else 0.12
    beyond_total_loss = values.size and values.min() < -1
    if size < fraction_limit and not beyond_total_loss:
        return "returns"
    if (size > 2.5 * fraction_limit or beyond_total_loss) and size < 15 and values.min() > -100:
        return "percent"
    raise AmbiguityError(
        f"The numbers change sign and are about {size:.3g} in size, which fits several units.",
        "values",
        ("returns", "percent", "losses", "profits"),
    )


def _moves_like_prices(frame: pd.DataFrame) -> bool:
    """Prices stay near their last value. Gross returns like 1.01 scatter around their average."""
    logs = pd.DataFrame(np.log(frame.where(frame > 0)))
    step = logs.ffill().diff().abs().where(logs.notna()).median().median()
    # A short run of prices can look like scatter by chance, so it is doubted only around 1.
    is_telling = len(frame) >= 60 or (logs.mean().abs() < 0.02).all()
    scatters = is_telling and logs.diff().var().sum() > logs.var().sum()
    return not (step > 0.25 or scatters)


def checked_prices(frame: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Prices with a gap wherever one is zero or negative."""
    bad = frame <= 0
    for asset in frame.columns[bad.any()]:
        dates = [row_name(label) for label in frame.index[bad[asset]]]
        warnings.append(
            f"{asset}: prices of zero or less were treated as missing ({list_names(dates, 3)})."
        )
    return frame.mask(bad)


def as_fractions(frame: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Returns as fractions, with the data libraries' gap codes as gaps."""
    codes = _GAP_CODES if kind == "returns" else _GAP_CODES[:2]
    returns = frame.mask(frame.isin(codes)) / (100 if kind == "percent" else 1)
    if (ruin := (returns <= -1).to_numpy()).any():
        row, column = np.argwhere(ruin)[0]
        raise DataError(
            f"{frame.columns[column]} has a return of {returns.to_numpy()[row, column]:.0%} at "
            f"{row_name(frame.index[row])}, which leaves nothing. Remove that value, or check "
            "that the numbers are not percentages or amounts of money."
        )
    return returns


def compound(returns: pd.DataFrame, notes: list[str], warnings: list[str]) -> pd.DataFrame:
    """A price index per asset, which is 100 one period before the asset's first return."""
    present = returns.notna()
    holes = ~present & present.cummax() & present[::-1].cummax()[::-1]
    if holes.to_numpy().any():
        # Compounding across a hole would invent a return of zero.
        warnings.append(
            f"{holes.any(axis=1).sum():,} dates were left out for all assets, because returns are "
            f"missing on them for {list_names(returns.columns[holes.any()])}."
        )
        returns = returns[~holes.any(axis=1)]
    if len(returns) < 2:
        raise DataError("Fewer than two dates have returns for all assets. Drop those with gaps.")
    first, periods = returns.index[0], periods_per_year(returns.index)
    step = {252: pd.offsets.BDay(), 365: pd.offsets.Day(), 52: pd.offsets.Week()}.get(periods)
    before = first - (step or pd.DateOffset(months=12 // periods))
    growth = (1 + returns).reindex(returns.index.insert(0, before))
    starts = growth.isna() & growth.shift(-1).notna()
    with np.errstate(over="ignore", under="ignore"):
        index = growth.mask(starts, 100.0).cumprod()
    if ((index == 0) | np.isinf(index)).to_numpy().any():
        raise DataError("The returns compound beyond any number. Check that they are returns.")
    notes.append("Returns were compounded into an index that starts at 100 one period earlier.")
    return index
