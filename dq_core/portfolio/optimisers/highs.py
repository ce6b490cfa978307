"""A thin layer over HiGHS: dense NumPy in, a quiet and repeatable solver out."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from dq_core.checks import Floats
from dq_core.errors import SolverError

Solver: TypeAlias = Any


def new_solver(**options: float | str) -> Solver:
    """An empty model that prints nothing."""
    import highspy

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    for name, value in ({"output_flag": False} | tolerances | options).items():
        set_option(solver, name, value)
    return solver


def set_option(solver: Solver, name: str, value: float | str) -> None:
    """HiGHS answers a bad value with a status, and would go on without the option."""
    if int(solver.setOptionValue(name, value)) < 0:
        raise SolverError(
            f"The solver refuses {value} for its option {name}. Give a smaller value."
        )


def add_rows(solver: Solver, rows: Floats, low: ArrayLike, high: ArrayLike) -> None:
    """Require low ≤ rows·x ≤ high."""
    count = len(rows)
    solver.addRows(count, np.full(count, low, float), np.full(count, high, float), *packed(rows))


def add_columns(
    solver: Solver, columns: Floats, cost: ArrayLike, low: ArrayLike, high: ArrayLike
) -> None:
    """Add a variable per row of `columns`, which holds its coefficients."""
    count = len(columns)
    solver.addCols(
        count, *(np.full(count, each, float) for each in (cost, low, high)), *packed(columns)
    )


def packed(vectors: Floats) -> tuple[int, np.ndarray, np.ndarray, Floats]:
    """Vectors in HiGHS's sparse form: the number of entries, starts, positions and values."""
    kept = vectors != 0
    starts = np.zeros(len(vectors) + 1, dtype=np.int32)
    starts[1:] = kept.sum(axis=1).cumsum()
    return int(starts[-1]), starts[:-1], kept.nonzero()[1].astype(np.int32), vectors[kept]


def run(solver: Solver) -> str:
    """Solve, and name the outcome: "Optimal", "Infeasible", "Unbounded" and so on."""
    solver.run()
    return str(solver.getModelStatus().name).removeprefix("k")


def run_integer(solver: Solver, report: Callable[[int], None]) -> str:
    """`run`, reporting the nodes searched so far. Whatever `report` raises stops the search."""
    raised: list[BaseException] = []

    def look_in(event: Any) -> None:
        try:
            if not raised:
                report(event.data_out.mip_node_count)
        except BaseException as error:  # it must not unwind through the solver's own code
            raised.append(error)
        event.interrupt(bool(raised))

    solver.cbMipInterrupt.subscribe(look_in)
    outcome = run(solver)
    solver.cbMipInterrupt.unsubscribe(look_in)
    if raised:
        raise raised[0]
    return outcome


def failure(outcome: str) -> SolverError:
    return SolverError(
        f"The solver stopped without an answer ({outcome}). "
        "Loosen the constraints, lengthen the window or drop near-duplicate assets."
    )


def clean_weights(values: Floats) -> Floats:
    """Solver output as weights: no dust, no negative zero, and a sum of 1."""
    if not values.sum() > 0:
        raise failure("no weights")
    weights = np.where(values > 1e-10 * values.sum(), values, 0)
    return np.asarray(weights / weights.sum())
