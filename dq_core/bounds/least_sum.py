"""The least risky sum of given margins: by formula, or between a floor and a rearrangement."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dq_core.bounds.excess import RAREST, excess_curve
from dq_core.bounds.floor import countermonotone_sum, floor_sum
from dq_core.bounds.laws import Sample, share_falling_density
from dq_core.bounds.layers import in_layers
from dq_core.bounds.margin import Margin
from dq_core.bounds.rearrangement import Ranks, Search, discretise, rearrange
from dq_core.checks import Floats
from dq_core.measures.atoms import Atoms
from dq_core.progress import Progress, silent


class LeastSum(NamedTuple):
    """Two laws, less their mean. No dependence beats the `floor`, and one gives `reached`.

    They are the same object where a formula gives the least risky sum.
    """

    floor: Atoms
    reached: Atoms

    @property
    def exact(self) -> bool:
        return self.floor is self.reached


def least_sum(
    laws: Sequence[Margin], search: Search, rarest: float = RAREST, progress: Progress = silent
) -> LeastSum:
    """The best case of `laws` for ES and expectiles at every level.

    `search` steers the rearrangement, where one is needed. It follows the tails down to the chance
    `rarest`, and reports its `progress`.
    """
    curves = {law: excess_curve(law) for law in dict.fromkeys(laws)}
    if len(laws) == 2:
        pair = countermonotone_sum(laws, curves)
        return LeastSum(pair, pair)
    floor = floor_sum(laws, curves)
    if share_falling_density(laws, 1):
        return LeastSum(floor, floor)
    size = search.size(laws)
    if all(isinstance(law, Sample) and len(law.values) == size for law in laws):
        sums = rearrange(discretise(laws, Search()), np.std, search.seed).sums
        return LeastSum(floor, Atoms(sums - sum(law.mean for law in laws), np.full(size, 1 / size)))

    def cell_means(law: Margin, cells: Ranks, n_cells: int) -> tuple[Floats, Floats]:
        edges = cells + np.array([[0], [0.5], [1]])
        with np.errstate(divide="ignore"):
            top, middle, bottom = curves[law](np.log(edges / (n_cells - edges))) * n_cells
        return bottom - top, 2 * middle - top - bottom

    sums, _, masses = in_layers(laws, cell_means, search, rarest, progress)
    return LeastSum(floor, Atoms(sums, masses))
