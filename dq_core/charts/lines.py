"""Lines that are quick for the browser to draw."""

import numpy as np
import pandas as pd

# Fewer rows than this cost too little to be worth thinning.
_FEW_ROWS = 600
# So many rows are kept at even steps, which leaves a date to hover on every few pixels.
_EVEN_ROWS = 250
# How far a drawn line may stray from its data, as a share of the chart's height. That is two
# pixels, or the width of the line itself.
TOLERANCE = 0.005


def thinned(table: pd.DataFrame, height: float) -> pd.DataFrame:
    """The rows of a dated `table` that its lines need, on an axis that spans `height`.

    Straight lines between them pass within `TOLERANCE` of every value, so no spike is lost. Each
    column keeps its ends, its extremes and the edges of its gaps. All columns keep the same rows,
    so that hovering reads them on one date.
    """
    if len(table) <= _FEW_ROWS or not isinstance(table.index, pd.DatetimeIndex):
        return table
    values, times = table.to_numpy(dtype=float), table.index.to_numpy("M8[ms]").astype(float)
    is_known = np.isfinite(values)
    kept = np.zeros(len(table), dtype=bool)
    kept[:: len(table) // _EVEN_ROWS] = kept[-1] = True
    kept[np.where(is_known, values, np.inf).argmin(axis=0)] = True
    kept[np.where(is_known, values, -np.inf).argmax(axis=0)] = True
    edges = np.flatnonzero((is_known[1:] != is_known[:-1]).any(axis=1))
    kept[edges] = kept[edges + 1] = True
    columns = np.where(is_known, values, 0).T
    while True:
        drawn = [np.interp(times, times[kept], each[kept]) for each in columns]
        strays = np.abs(drawn - columns).max(axis=0)
        # Each stretch between two kept rows gains the row that strays furthest.
        furthest = np.maximum.reduceat(strays, np.flatnonzero(kept))[kept.cumsum() - 1]
        needed = (strays == furthest) & (strays > TOLERANCE * height)
        if not needed.any():
            return table[kept]
        kept |= needed
