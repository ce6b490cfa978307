"""The objective of smoothed DQ: one window's mean excess, once each row is blurred with noise."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from dq_core.checks import Floats
from dq_core.measures.registry import MEASURES
from dq_core.measures.samples import SortedSamples

# The share of the way by which correlations are moved to their average.
_SHRINKAGE = 0.2


class Ranked(NamedTuple):
    """Losses with a row per asset: as they came, `rising`, and the `order` that sorts them."""

    losses: Floats
    rising: Floats
    order: NDArray[np.intp]

    @classmethod
    def of(cls, window: Floats) -> Self:
        losses = np.ascontiguousarray(window.T)
        order = np.argsort(losses)
        return cls(losses, losses.take(_end_to_end(order)), order)

    def only(self, rows: NDArray[np.intp]) -> Self:
        """Some rows of the window, without sorting them again."""
        places = np.full(self.losses.shape[1], -1)
        places[rows] = np.arange(len(rows))
        order = places.take(self.order)
        kept = np.flatnonzero(order >= 0).reshape(len(order), -1)
        return type(self)(self.losses.take(rows, axis=1), self.rising.take(kept), order.take(kept))

    def normal_scores(self) -> Floats:
        """Φ⁻¹(rank / (N + 1)), where ties share their mean rank."""
        n_rows, places = self.order.shape[1], _end_to_end(self.order)
        by_twice_the_rank = special.ndtri(np.arange(2, 2 * n_rows + 1) / (2 * n_rows + 2))
        scores = np.empty(places.size)
        scores[places] = by_twice_the_rank[::2]
        repeats = np.zeros(places.shape, dtype=bool)
        repeats[:, 1:] = self.rising[:, 1:] == self.rising[:, :-1]
        # The first and last place of each run of ties.
        first, last = np.flatnonzero(np.diff(repeats.ravel(), append=False)).reshape(-1, 2).T
        shared = by_twice_the_rank[first % n_rows + last % n_rows]
        scores[places.take(first)] = shared
        scores[places[repeats]] = np.repeat(shared, last - first)
        return scores.reshape(places.shape)


class Blur:
    """Each asset's excesses as `rows`, its mean `room` below its expectile, and the noise."""

    def __init__(self, ranked: Ranked, alpha: float) -> None:
        samples = SortedSamples(ranked.rising.T[::-1], is_sorted=True)
        self.rows = ranked.losses - MEASURES["expectile"].risk(samples, alpha)[:, None]
        self.moves = ranked.rising[:, 0] < ranked.rising[:, -1]
        room = -self.rows.mean(axis=1)
        squares = np.einsum("ij,ij->i", self.rows, self.rows) / samples.size
        sizes = np.sqrt(np.maximum(squares - room**2, 0))
        unit = sizes.mean() or 1.0
        self.rows /= unit
        self.room, sizes = room / unit, sizes / unit
        self.covariance = _correlations(ranked.normal_scores()) * sizes * sizes[:, None]


class Excess:
    """The mean blurred excess at the point `v`: its `value`, and its gradient `slope`."""

    def __init__(self, blur: Blur, v: Floats, h: float) -> None:
        held = v.nonzero()[0]  # of hundreds of assets, few are
        pull = h**2 * (v[held] @ blur.covariance[held])
        spread = np.sqrt(v @ pull)
        z = v[held] @ blur.rows[held] / spread
        density, towards = np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi), pull / spread
        self.slope: Floats = (blur.rows @ special.ndtr(z) + density.sum() * towards) / len(z)
        self.v, self.value = v, float(self.slope @ v)
        self._parts = blur, h, spread, towards, z, density

    def curvature(self, assets: NDArray[np.intp] | slice = slice(None)) -> Floats:
        """The Hessian, which is flat along v, plus a term that is constant where room·v = 1."""
        blur, h, spread, towards, z, density = self._parts
        towards, room = towards[assets], blur.room[assets]
        tilted = (blur.rows[assets] - towards[:, None] * z) * np.sqrt(density)
        noise = h**2 * blur.covariance[assets][:, assets] - towards[:, None] * towards
        bend = (tilted @ tilted.T + density.sum() * noise) / (len(z) * spread)
        size = max(bend.trace() / (room @ room), self.value, 1e-200)
        bend.flat[:: len(room) + 1] += 1e-10 * size * room**2
        return np.asarray(bend + size * room[:, None] * room)


def _end_to_end(order: NDArray[np.intp]) -> NDArray[np.intp]:
    """Places within each asset's row, as places in the flattened table."""
    return np.asarray(order + order.shape[1] * np.arange(len(order))[:, None])


def _correlations(scores: Floats) -> Floats:
    """Of the normal scores, which one wild row cannot sway, moved towards their average."""
    scores -= scores.mean(axis=1, keepdims=True)
    found, n_assets = scores @ scores.T, len(scores)
    norms = np.sqrt(np.maximum(found.diagonal(), 1e-100))
    found /= norms * norms[:, None]
    average = (found.sum() - found.trace()) / (n_assets * (n_assets - 1))
    # A hair inside ±1, so that no mix of the assets is free of noise.
    shrunk = (1 - 1e-9) * ((1 - _SHRINKAGE) * found + _SHRINKAGE * average)
    np.fill_diagonal(shrunk, 1)
    return np.asarray(shrunk)
