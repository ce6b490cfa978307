"""Samples that can be cut into their largest losses and the rest.

Every formula in `empirical` asks a sample one question: going down from the largest loss, where
does a condition stop holding, and how many losses with what sum lie above that point?
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dq_core.checks import Floats

# (loss, count and sum of the losses down to and including it, parameter) → still above the cut?
Condition: TypeAlias = Callable[[Floats, Floats, Floats, Floats], NDArray[np.bool_]]

# Up to this many losses, testing them all is quicker than the steps of a bisection.
_FEW = 25_000


class Cut(NamedTuple):
    """The first loss that fails a condition, with the number and sum of those before it."""

    loss: Floats
    number: Floats
    sum: Floats

    def excess_over(self, threshold: Floats) -> Floats:
        return np.where(self.number > 0, self.sum - self.number * threshold, 0)


class Samples(Protocol):
    """An array of samples of one size. `total` holds the sum of each."""

    size: int
    total: Floats

    def cut(self, condition: Condition, parameter: Floats) -> Cut: ...


class SortedSamples:
    """A sample per column, sorted once and then cut by bisection."""

    def __init__(self, columns: Floats, is_sorted: bool = False) -> None:
        rows = columns.transpose(*range(1, columns.ndim), 0)
        self._losses = rows if is_sorted else np.sort(rows)[..., ::-1]
        self._sums = np.cumsum(self._losses, axis=-1)
        self._each = np.indices(rows.shape[:-1], sparse=True)
        self.size, self.total = len(columns), self._sums[..., -1]

    def cut(self, condition: Condition, parameter: Floats) -> Cut:
        rank = self.rank_of_cut(condition, parameter)
        above = np.where(rank > 0, self._sums[(*self._each, rank - 1)], 0)
        return Cut(
            self._losses[(*self._each, np.minimum(rank, self.size - 1))], rank.astype(float), above
        )

    def rank_of_cut(self, condition: Condition, parameter: Floats) -> NDArray[np.intp]:
        """How many of each sample's largest losses meet the condition."""
        if self._losses.size <= _FEW:
            counts = np.arange(1.0, self.size + 1)
            holds = condition(self._losses, counts, self._sums, np.asarray(parameter)[..., None])
            return np.asarray(np.broadcast_to(holds, self._losses.shape).sum(axis=-1))
        rank = np.zeros(np.broadcast(self.total, parameter).shape, dtype=np.intp)
        for bit in reversed(range(self.size.bit_length())):
            trial = np.minimum(rank + (1 << bit), self.size)
            at = (*self._each, trial - 1)
            holds = condition(self._losses[at], trial * 1.0, self._sums[at], parameter)
            rank = np.where(holds, trial, rank)
        return rank


class SharedRows:
    """Many samples drawn from the same rows: neighbouring windows, or resamples of one window.

    `losses` is (..., rows). `members` is rows × samples and says how often each row occurs in each
    sample. Results are (..., samples).

    Samples this alike are cut within a few rows of each other. So the rows are sorted once, one
    matrix product counts and sums what each sample has above a common guess, and each sample
    then steps row by row to its own cut.
    """

    def __init__(self, losses: Floats, members: Floats) -> None:
        self._shape = (*losses.shape[:-1], members.shape[1])
        self._losses, self._members = losses.reshape(-1, len(members)), members
        order = np.argsort(-self._losses)
        ranked = self._losses.ravel()[order + len(members) * np.arange(len(order))[:, None]]
        self._all_rows = SortedSamples(ranked.T, is_sorted=True)
        # Ranked series lie end to end, each closed by a place that belongs to no sample.
        self._ranked = np.column_stack([ranked, ranked[:, -1]]).ravel()
        self._row = np.column_stack([order, np.full(len(order), len(members))]).ravel()
        self._member = np.vstack([members, np.zeros(members.shape[1])]).ravel()
        self._cuts: dict[tuple[Condition, bytes], Cut] = {}
        self.size = round(members[:, 0].sum())
        self.total = (self._losses @ members).reshape(self._shape)

    def cut(self, condition: Condition, parameter: Floats) -> Cut:
        key = condition, parameter.tobytes()  # VaR and ES ask for the same cut
        if key not in self._cuts:
            self._cuts[key] = self._find_cut(condition, parameter)
        return self._cuts[key]

    def _find_cut(self, condition: Condition, parameter: Floats) -> Cut:
        n_rows, n_samples = self._members.shape
        parameter = np.broadcast_to(parameter, self._shape).reshape(-1, n_samples)
        share = self.size / n_rows
        guess = self._all_rows.rank_of_cut(
            lambda loss, number, total, mean: condition(loss, number * share, total * share, mean),
            parameter.mean(axis=1),
        )
        top = np.arange(len(guess)) * (n_rows + 1)
        above = self._losses > self._ranked[top + guess][:, None]
        place = np.repeat(top + above.sum(axis=1), n_samples)
        number = (above.astype(float) @ self._members).ravel()
        total = ((self._losses * above) @ self._members).ravel()
        self._walk(condition, parameter.ravel(), place, number, total)
        return Cut(*(each.reshape(self._shape) for each in (self._ranked[place], number, total)))

    def _walk(
        self,
        condition: Condition,
        parameter: Floats,
        place: NDArray[np.intp],
        number: Floats,
        total: Floats,
    ) -> None:
        """Move `place` to each sample's cut, keeping `number` and `total` of what is above it."""
        n_rows, n_samples = self._members.shape
        sample = np.tile(np.arange(n_samples), len(self._losses))
        start = place.copy()
        for step in (1, -1):
            moving = np.flatnonzero(place == start)
            passed, count, summed = place[moving] - (step < 0), number[moving], total[moving]
            while moving.size:
                row, loss = self._row[passed], self._ranked[passed]
                times = self._member[row * n_samples + sample[moving]]
                if step > 0:
                    count, summed = count + times, summed + times * loss
                    goes = condition(loss, count, summed, parameter[moving])
                else:
                    goes = ~condition(loss, count, summed, parameter[moving])
                    count, summed = count - times, summed - times * loss
                kept = np.flatnonzero(goes & (row < n_rows))
                moving, passed = moving[kept], passed[kept] + step
                number[moving] = count = count[kept]
                total[moving] = summed = summed[kept]
                place[moving] = passed + (step < 0)
