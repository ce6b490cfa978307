"""Several bounds set side by side, as tables that are ready to draw.

In every function, `specs` are the margins as rows of a table, `alpha` is the small tail level,
`measure` a key of `MEASURES`, `search` steers rearrangement and `progress` hears of it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from dq_core.bounds import factor, moments
from dq_core.bounds.deviation import check_sd, sd_range
from dq_core.bounds.from_margins import Sums
from dq_core.bounds.holdings import PortfolioRanges as PortfolioRanges
from dq_core.bounds.holdings import portfolio_ranges as portfolio_ranges
from dq_core.bounds.margin import Comonotonic
from dq_core.bounds.rearrangement import Search
from dq_core.bounds.result import Bounds, as_row
from dq_core.bounds.specs import MarginSpec, build_margins
from dq_core.measures.registry import DQ_LABELS, MEASURES
from dq_core.progress import Progress, silent

# At these levels the three measures ask about the same capital for a normal loss.
COMPARABLE_LEVELS = {"expectile": 0.00145, "var": 0.01, "es": 0.025}
RANGE_LABELS = {
    "best": "Best",
    "observed": "Observed",
    "worst": "Worst",
    "attained": "Reached by rearrangement",
    "simple_upper": "Sum of own risks",
    "best_bracket": "Bracket for best",
    "worst_bracket": "Bracket for worst",
    "quality": "Accuracy",
}


_SPREAD_CELLS = 100_000


def within(search: Search, n_margins: int, most_cells: int) -> Search:
    """`search`, with fewer points if `n_margins` would else have more than `most_cells` in all."""
    return replace(
        search, n_points=min(search.n_points or 10_000, max(most_cells // n_margins, 10))
    )


@lru_cache(maxsize=4)  # the search for the best case serves every level and every table
def _sums(specs: tuple[MarginSpec, ...], search: Search) -> Sums:
    return Sums(build_margins(specs), search)


class KnownRanges(NamedTuple):
    """What the sum's standard deviation, and its scale given a factor, can be.

    The `usual` values are examples: halfway between the least and that of uncorrelated parts.
    """

    sd: tuple[float, float]
    usual_sd: float | None
    scale: tuple[float, float] = (0, 0)
    usual_scale: float | None = None


def known_ranges(
    specs: Sequence[MarginSpec], search: Search, progress: Progress = silent
) -> KnownRanges:
    """What could be known about the sum of `specs`, after a `search` that reports `progress`."""
    sums = _sums(tuple(specs), search)
    feasible = sd_range(sums, progress)
    apart = float(np.sqrt(sum(law.variance for law in sums.laws)))
    usual = float(np.clip((feasible[0] + apart) / 2, *feasible)) if np.isfinite(apart) else None
    if not factor.shares_factor(sums.laws):
        return KnownRanges(feasible, usual)
    scales = factor.scale_range(sums.laws)
    return KnownRanges(
        feasible, usual, scales, (scales[0] + factor.factor_sum(sums.laws).scale) / 2
    )


def no_mean_note(specs: Sequence[MarginSpec]) -> str | None:
    """Why only VaR can be bounded for `specs`, if that is so."""
    lacking = next((law for law in build_margins(specs) if not np.isfinite(law.mean)), None)
    if lacking is None:
        return None
    return f"{lacking.name} has no finite mean, so it has no ES or expectile. Only VaR is bounded."


def nested_ranges(
    specs: Sequence[MarginSpec],
    alpha: float,
    measure: str,
    search: Search,
    sd: float | None = None,
    scale: float | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """A row per state of knowledge: the `specs`, their sum's `sd`, a factor, and its `scale`.

    The ranges are of `measure` at `alpha`, after a `search` that reports `progress`.
    """
    sums = _sums(tuple(specs), search)
    plain, rows = sums.risk(alpha, measure, progress), {}
    if factor.shares_factor(sums.laws) and MEASURES[measure].coherent:
        shared = factor.factor_bounds(sums.laws, alpha, measure)
        # The factor's best case is a dependence too, which the search may just have missed.
        plain = replace(plain, lower=min(plain.lower, shared.lower))
        rows["With the factor"] = shared
        if scale is not None and measure == "expectile":
            upper = factor.conditional_variance_bound(sums.laws, scale, alpha)
            narrower = replace(shared, upper=upper, lower_sharp=False, upper_sharp=False)
            rows["With the factor and its variance"] = narrower
    if sd is not None:
        tighter = moments.narrowed(plain, sums.laws, sd, alpha, measure, search, progress)
        rows = {"With the variance": tighter} | rows
    return _table({"Margins only": plain} | rows)


def dq_ranges(specs: Sequence[MarginSpec], alpha: float, search: Search) -> pd.DataFrame:
    """The range at `alpha` of each DQ that has one, for `specs` after a `search`."""
    sums = _sums(tuple(specs), search)
    names = [name for name, measure in MEASURES.items() if measure.coherent]
    return _table({DQ_LABELS[f"dq_{name}"]: sums.quotient(alpha, name) for name in names})


def _table(ranges: Mapping[str, Bounds]) -> pd.DataFrame:
    return pd.DataFrame(map(as_row, ranges.values()), list(ranges)).dropna(axis=1, how="all")


def sd_curve(
    specs: Sequence[MarginSpec],
    alpha: float,
    measure: str,
    search: Search,
    progress: Progress = silent,
) -> pd.DataFrame:
    """By the standard deviation of the sum of `specs`, bounds for `measure` at `alpha`.

    The columns are the `moment` bound, what a `search` has `attained`, and the worst (`margins`)
    and `best` case from the margins alone. `progress` counts the rows.
    """
    sums = _sums(tuple(specs), search)
    least, most = sd_range(sums, progress)
    check_sd(least if np.isfinite(least) else 0, (least, most))
    plain, mean = sums.risk(alpha, measure, progress), sums.worst.mean
    if np.isinf(most):  # stop a little beyond where the moment bound ceases to help
        most = least + 1.5 * (plain.upper - mean) / moments.moment_bound(0, 1, alpha, measure)
        most = max(most, 1.5 * least)
    grid, rows = np.linspace(least, most, 9), []
    extended = moments.ExtendedSearch(sums.laws, search)
    for done, sd in enumerate(grid.tolist()):
        progress(done, len(grid), "Rearranging")
        reached = extended.sums(sd, alpha, measure)
        attained = moments.with_moments(plain, mean, sd, alpha, measure, reached).attained
        moment = moments.moment_bound(mean, sd, alpha, measure)
        rows.append([moment, attained, plain.upper, plain.lower])
    columns = ["moment", "attained", "margins", "best"]
    return pd.DataFrame(rows, pd.Index(grid, name="sd"), columns, dtype=float)


def widest_two_points(specs: Sequence[MarginSpec], alpha: float) -> float:
    """The greatest standard deviation of a sum of `specs` with two values, the larger of which has
    the chance `alpha`. It cannot exceed the margins' summed ES."""
    worst = Comonotonic(build_margins(specs))
    return float((worst.expected_shortfall(alpha) - worst.mean) * np.sqrt(alpha / (1 - alpha)))


class RearrangedSum(NamedTuple):
    """The `chances` of a smaller sum, by its value, and its `sd`. The moment bound belongs to a sum
    with only the `two_points`."""

    chances: "pd.Series[float]"
    sd: float
    two_points: tuple[float, float]


def rearranged_sum(
    specs: Sequence[MarginSpec],
    sd: float,
    alpha: float,
    measure: str,
    search: Search,
    progress: Progress = silent,
) -> RearrangedSum | None:
    """The sum of `specs` within `sd` that has the highest `measure` at `alpha`, as far as the
    extended `search` finds one. It reports its `progress`."""
    sums = _sums(tuple(specs), search)
    found = moments.ExtendedSearch(sums.laws, search).sums(sd, alpha, measure, progress)
    if found is None:
        return None
    levels = np.union1d(np.linspace(0.002, 0.998, 499), 1 - alpha * np.linspace(0.02, 1.02, 26))
    values = pd.Index(np.quantile(found, levels, method="inverted_cdf"), name="sum")
    points = moments.two_point_values(sums.worst.mean, sd, alpha)
    return RearrangedSum(pd.Series(levels, values, name="chance"), float(found.std()), points)


def two_point_curve(alpha: float) -> "pd.Series[float]":
    """The expectile at `alpha` of a loss with two values, mean 0 and standard deviation 1, by the
    chance of the smaller value."""
    p = np.union1d((1 - np.cos(np.linspace(0, np.pi, 201))) / 2, [1 - alpha])
    values = (1 - 2 * alpha) * np.sqrt(p * (1 - p)) / ((1 - alpha) * (1 - p) + alpha * p)
    return pd.Series(values, pd.Index(p, name="chance"), name="expectile")


def spread_curve(
    spec: MarginSpec,
    search: Search,
    sizes: Sequence[int] = (2, 3, 4, 6, 8, 12),
    progress: Progress = silent,
    relative: bool = False,
) -> pd.DataFrame:
    """Worst less best at `COMPARABLE_LEVELS`, for each of `sizes` copies of one `spec`.

    It is per copy or, if `relative`, over the worst ES. `search` steers rearrangement, and
    `progress` counts the sizes.
    """
    [law] = build_margins([spec])
    levels = {n: a for n, a in COMPARABLE_LEVELS.items() if np.isfinite(law.mean) or n == "var"}
    unit, rows = law.expected_shortfall(COMPARABLE_LEVELS["es"]) if relative else 1, []
    for done, size in enumerate(sizes):
        progress(done, len(sizes), f"{size} risks")
        sums = Sums([law] * size, within(search, size, _SPREAD_CELLS), rarest=1e-5)
        rows.append({name: sums.risk(a, name).spread / (size * unit) for name, a in levels.items()})
    return pd.DataFrame(rows, pd.Index(sizes, name="risks"))


def has_worst_es(spec: MarginSpec) -> bool:
    """Whether copies of `spec` have a finite and positive worst ES to measure spreads against."""
    [law] = build_margins([spec])
    return bool(np.isfinite(law.mean) and law.expected_shortfall(COMPARABLE_LEVELS["es"]) > 0)


def spread_sizes(most: int) -> list[int]:
    """Up to ten numbers of risks from 2 to `most`, closer together where spreads change fast."""
    return sorted({round(each) for each in np.geomspace(2, most, 10).tolist()})
