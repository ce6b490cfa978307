"""The skewed Student t law: X = μ + γW + σ√W·Z, with Z normal and W inverse gamma(ν/2, ν/2)."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special

from dq_core.bounds.margin import Margin
from dq_core.checks import Floats, check_number
from dq_core.errors import InputError
from dq_core.measures.standard_laws import StandardLaw

_NORMAL_NODES, _normal_weights = np.polynomial.hermite_e.hermegauss(32)
_NORMAL_WEIGHTS = _normal_weights / _normal_weights.sum()
# Quantiles are tabulated between these tail probabilities, and continued in a straight line.
_RAREST = 1e-13


class SkewT(Margin):
    """The law of X = μ + γW + σ√W·Z, with Z normal and W inverse gamma(ν/2, ν/2).

    Parameters
    ----------
    df : float
        ν, from 0.5 to 1,000. With any skew the mean needs ν > 2, and the variance ν > 4.
    location, skew, scale : float
        μ, γ and σ, in the unit of the loss. The scale is 0 or more.

    Examples
    --------
    >>> round(SkewT(4, skew=0.5).mean, 6), round(SkewT(4).value_at_risk(0.05), 3)
    (1.0, 2.132)
    """

    def __init__(self, df: float, location: float = 0, skew: float = 0, scale: float = 1) -> None:
        self.df, self.scale = check_number(df, "ν"), check_number(scale, "The scale")
        self.location = check_number(location, "The location")
        self.skew = check_number(skew, "The skew")
        if not 0.5 <= df <= 1000 or scale < 0:
            raise InputError(
                f"A skew-t law with ν = {df:g} and scale {scale:g} cannot be used. "
                "Give ν from 0.5 to 1,000 and a scale of 0 or more."
            )
        self.name = f"The skew-t margin with ν = {df:g}"
        if skew:
            self.mean = location + skew * df / (df - 2) if df > 2 else np.nan
        else:
            self.mean = location if df > 1 else np.nan

    def __repr__(self) -> str:
        return f"SkewT({self.df:g}, {self.location:g}, {self.skew:g}, {self.scale:g})"

    @cached_property
    def variance(self) -> float:
        if self.df <= (4 if self.skew else 2):
            return np.inf
        mixing = self.df / (self.df - 2)
        return self.scale**2 * mixing + (
            self.skew and 2 * (self.skew * mixing) ** 2 / (self.df - 4)
        )

    def quantile(self, levels: ArrayLike) -> Floats:
        levels = np.asarray(levels, dtype=float)
        if not self.skew:
            standard = StandardLaw(self.df).value_at_risk(np.clip(levels, 1e-60, 1 - 1e-16))
            return self.location + self.scale * standard
        # A negative skew is the mirror image of a positive one.
        logits = np.sign(self.skew) * special.logit(np.clip(levels, 1e-60, 1 - 1e-16))
        return np.asarray(self.location + np.sign(self.skew) * self._skewed_quantile(logits))

    def tail_sum(self, levels: ArrayLike) -> Floats:
        x = self.quantile(levels)
        gap = x - self.location
        if not self.skew:
            excess = self.scale * StandardLaw(self.df).stop_loss(gap / (self.scale or 1))
        elif self.skew > 0:
            excess = self._stop_loss(gap)
        else:
            excess = np.maximum(self._stop_loss(-gap) + self.mean - x, 0)
        sums = excess + np.multiply(levels, x)
        return np.where(
            np.greater_equal(levels, 1), self.mean, np.where(np.equal(levels, 0), 0, sums)
        )

    @cached_property
    def mixing(self) -> tuple[Floats, Floats]:
        """Values of W on an even grid of ln W, and their probabilities."""
        half = self.df / 2
        step = min(0.2, 0.5 / np.sqrt(half))
        least = np.log(half / special.gammainccinv(half, 1e-20))
        most = np.log(half / special.gammaincinv(half, 1e-16)) + 30 / max(half - 0.5, 0.5)
        logs = np.arange(least, min(most, 150), step)
        log_density = half * (np.log(half) - logs - np.exp(-logs)) - special.gammaln(half)
        return np.exp(logs), step * np.exp(log_density)

    # The methods below describe Y = |γ|W + σ√W·Z.

    def _skewed_quantile(self, logits: Floats) -> Floats:
        if not self.scale:
            half, levels = self.df / 2, special.expit(np.clip(logits, -100, 36))
            return np.asarray(abs(self.skew) * half / special.gammaincinv(half, levels))
        spline = self._quantile_spline
        inside = np.clip(logits, spline.x[0], spline.x[-1])
        return self._from_grid(spline(inside) + (logits - inside) * spline(inside, 1))

    @cached_property
    def _quantile_spline(self) -> interpolate.CubicSpline:
        rare = self.df / 2 / special.gammaincinv(self.df / 2, _RAREST)
        reach = abs(self.skew) * rare + 8 * self.scale * np.sqrt(rare)
        end = np.arcsinh(reach / self._from_grid(np.asarray(np.arcsinh(1))))
        grid = np.arange(end, -end, -0.04 if end < 25 else -0.1)
        above, below = self._probabilities(self._from_grid(grid))
        kept = np.minimum(above, below) > _RAREST
        return interpolate.CubicSpline(np.log(above[kept] / below[kept]), grid[kept])

    def _from_grid(self, u: Floats) -> Floats:
        return np.asarray(
            np.hypot(self.scale, self.skew * np.sqrt(2 / self.df))
            / 2
            * np.sinh(np.clip(u, -300, 300))
        )

    def _is_skew_driven(self, y: Floats) -> np.ndarray:
        """Here the normal's chance turns from 0 to 1 between two values of W on the grid.

        So the roles are swapped: Z is integrated numerically, and W exactly.
        """
        return np.asarray(abs(self.skew) * y > 4 * self.scale**2)

    def _least_factor(self, y: Floats) -> Floats:
        """ν/2 over the W at which Y reaches y, for each node of Z."""
        noise = self.scale * _NORMAL_NODES
        root = 2 * y[:, None] / (noise + np.sqrt(noise**2 + 4 * abs(self.skew) * y[:, None]))
        return np.asarray(self.df / 2 / root**2)

    def _scores(self, y: Floats) -> Floats:
        factor = self.mixing[0]
        return np.asarray(
            (y[:, None] - abs(self.skew) * factor) / ((self.scale or 1e-100) * np.sqrt(factor))
        )

    def _probabilities(self, y: Floats) -> tuple[Floats, Floats]:
        """P(Y > y) and P(Y ≤ y), each accurate where it is tiny."""
        above, below, driven = np.empty_like(y), np.empty_like(y), self._is_skew_driven(y)
        limit, scores = self._least_factor(y[driven]), self._scores(y[~driven])
        above[driven] = special.gammainc(self.df / 2, limit) @ _NORMAL_WEIGHTS
        below[driven] = special.gammaincc(self.df / 2, limit) @ _NORMAL_WEIGHTS
        above[~driven] = special.ndtr(-scores) @ self.mixing[1]
        below[~driven] = special.ndtr(scores) @ self.mixing[1]
        return above, below

    def _stop_loss(self, y: Floats) -> Floats:
        """E(Y − y)₊."""
        flat, half = np.ravel(y), self.df / 2
        result, driven = np.empty_like(flat), self._is_skew_driven(flat)
        limit = self._least_factor(flat[driven])

        def moment(power: float) -> Floats:
            return np.asarray(
                half**power * special.poch(half, -power) * special.gammainc(half - power, limit)
            )

        beyond = abs(self.skew) * moment(1) + self.scale * _NORMAL_NODES * moment(0.5)
        result[driven] = (beyond - flat[driven, None] * moment(0)) @ _NORMAL_WEIGHTS
        # E(y − Y)₊ has a light tail in W, and differs from the stop-loss by the mean.
        factor, masses = self.mixing
        shortfall = StandardLaw().stop_loss(-self._scores(flat[~driven]).clip(-40, None))
        spread = (self.scale or 1e-100) * np.sqrt(factor)
        result[~driven] = (
            shortfall @ (masses * spread) + abs(self.mean - self.location) - flat[~driven]
        )
        return np.maximum(result, 0).reshape(np.shape(y))
