"""Margins from SciPy distributions and from samples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from dq_core.bounds.margin import Comonotonic, Margin
from dq_core.checks import Floats, check_alphas, loss_table, plain
from dq_core.errors import InputError
from dq_core.measures.empirical import COUNT_GUARD, expectile
from dq_core.measures.samples import SortedSamples
from dq_core.measures.standard_laws import StandardLaw

# E[Z; Z > z] of standard laws, from z, its tail probability and the shape parameters.
_TAIL_INTEGRALS: dict[str, Callable[..., Floats]] = {
    "norm": lambda z, level: StandardLaw().tail_integral(z),
    "t": lambda z, level, df: StandardLaw(df).tail_integral(z),
    "lomax": lambda z, level, theta: level * (theta * z + 1) / (theta - 1),
    "pareto": lambda z, level, theta: level * z * theta / (theta - 1),
    "lognorm": lambda z, level, s: np.exp(s**2 / 2) * special.ndtr(s + special.ndtri(level)),
    "expon": lambda z, level: level * (z + 1),
    "gamma": lambda z, level, shape: shape * special.gammaincc(shape + 1, z),
}
_SYMMETRIC_UNIMODAL = ("norm", "t", "logistic", "laplace", "uniform")


class Continuous(Margin):
    """A frozen continuous SciPy distribution."""

    def __init__(self, law: Any) -> None:
        self._law, self.name = law, f"The {law.dist.name} margin"
        names = (law.dist.shapes or "").replace(",", " ").split()
        given = dict(zip([*names, "loc", "scale"], law.args, strict=False)) | law.kwds
        self._shapes = [given[name] for name in names]
        self._location, self.scale = given.get("loc", 0.0), given.get("scale", 1.0)
        if np.ndim(median := law.median()) or not np.isfinite(median):
            raise InputError(f"{self.name} has impossible parameters, {given}. Correct them.")
        self.mean = float(law.mean()) if np.isfinite(law.mean()) else np.nan
        is_symmetric = law.dist.name in _SYMMETRIC_UNIMODAL
        self.symmetric_family = (law.dist.name, *self._shapes) if is_symmetric else None
        # Equal for laws that differ by a shift at most. Only SciPy's own names can be trusted.
        is_named = type(getattr(stats, law.dist.name, None)) is type(law.dist)
        self.form = (law.dist.name, *self._shapes, self.scale) if is_named else self

    def density_falls(self, level: float) -> bool:
        """Whether the density never rises beyond the loss that is exceeded with chance `level`."""
        losses = self.quantile(level * special.expit(np.linspace(-20, 20, 400)))
        least = self._law.support()[0]
        with np.errstate(all="ignore"):
            logs = self._law.logpdf(losses[losses > least])
        return bool((level < 1 or np.isfinite(least)) and (logs[1:] >= logs[:-1] - 1e-9).all())

    @cached_property
    def variance(self) -> float:
        return float(np.nan_to_num(self._law.var(), nan=np.inf, posinf=np.inf))

    def quantile(self, levels: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            values = self._law.isf(levels)
        return np.asarray(values)

    def tail_sum(self, levels: ArrayLike) -> Floats:
        levels = np.asarray(levels, dtype=float)
        inner = np.where((levels > 0) & (levels < 1), levels, 0.5)
        if closed_form := _TAIL_INTEGRALS.get(self._law.dist.name):
            z = (self.quantile(inner) - self._location) / self.scale
            sums = self._location * inner + self.scale * closed_form(z, inner, *self._shapes)
        else:
            # Integrate over the shorter end, where the only singularity is.
            up_to = partial(integrate.tanhsinh, a=0, rtol=1e-10)
            upper = up_to(self._law.isf, b=np.minimum(inner, 0.5)).integral
            lower = up_to(self._law.ppf, b=np.minimum(1 - inner, 0.5)).integral
            sums = np.where(inner <= 0.5, upper, self.mean - lower)
        return np.where(levels <= 0, 0, np.where(levels >= 1, self.mean, sums))


class Sample(Margin):
    """Equally likely observed losses."""

    def __init__(self, losses: ArrayLike, name: str = "The sample") -> None:
        table = loss_table(losses, least_assets=1)
        if table.shape[1] > 1:
            raise InputError(
                "A sample margin is one column of losses. Give each column separately."
            )
        self.values = np.sort(table.to_numpy()[:, 0])[::-1]
        self.name, self.mean = name, float(self.values.mean())
        self._sums = np.r_[0, np.cumsum(self.values)] / len(self.values)
        self._edges = np.linspace(0, 1, len(self._sums))

    @cached_property
    def variance(self) -> float:
        return float(self.values.var())

    def quantile(self, levels: ArrayLike) -> Floats:
        ranks = np.multiply(levels, len(self.values) * COUNT_GUARD).astype(int)
        return np.asarray(self.values[np.minimum(ranks, len(self.values) - 1)])

    def tail_sum(self, levels: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(levels, dtype=float), self._edges, self._sums))

    def expectile(self, alpha: ArrayLike) -> Any:
        ordered = SortedSamples(self.values, is_sorted=True)
        return plain(np.vectorize(lambda each: expectile(ordered, each))(check_alphas(alpha)))


def comonotonic_sum(laws: Sequence[Margin]) -> Margin:
    """The sum of `laws` that all rise together. Of equally long samples it is a sample."""
    samples = [law.values for law in laws if isinstance(law, Sample)]
    if len(samples) == len(laws) and len(set(map(len, samples))) == 1:
        return Sample(np.sum(samples, axis=0), "The sum")
    return Comonotonic(laws)


def share_falling_density(laws: Sequence[Margin], level: float) -> bool:
    """Whether `laws` are shifts of one law, whose density falls throughout its top `level`."""
    first = laws[0]
    return (
        isinstance(first, Continuous)
        and all(isinstance(law, Continuous) and law.form == first.form for law in laws)
        and first.density_falls(level)
    )


def as_margin(margin: Any) -> Margin:
    """A loss distribution with `value_at_risk`, `expected_shortfall` and `expectile` methods.

    Parameters
    ----------
    margin : frozen continuous SciPy distribution, array of shape (observations,) or Margin
        An array is a sample of equally likely losses.

    Returns
    -------
    Margin

    Examples
    --------
    >>> round(as_margin(stats.norm()).expectile(0.001), 4)
    2.4358
    """
    if isinstance(margin, Margin):
        return margin
    if isinstance(getattr(margin, "dist", None), stats.rv_continuous):
        return Continuous(margin)
    if hasattr(margin, "ppf") or np.ndim(margin) == 0:
        raise InputError(
            f"A {type(margin).__name__} cannot be a margin. Give a frozen continuous SciPy "
            "distribution such as stats.norm(0, 1), a SkewT, or a sample of losses."
        )
    return Sample(margin)


def as_margins(margins: Sequence[Any] | pd.DataFrame) -> list[Margin]:
    """At least two `margins`. Each column of a table, or of a 2-D array, is a sample."""
    if isinstance(margins, pd.DataFrame | np.ndarray) or hasattr(margins, "columns"):
        return [Sample(column, str(name)) for name, column in loss_table(margins).items()]
    if not isinstance(margins, Sequence) or len(margins) < 2:
        raise InputError("Bounds need a list of at least two margins. Add another.")
    # The same law listed many times is converted, and later discretised, only once.
    converted = {id(margin): as_margin(margin) for margin in {id(m): m for m in margins}.values()}
    return [converted[id(margin)] for margin in margins]
