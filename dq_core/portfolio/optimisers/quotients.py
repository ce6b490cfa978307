"""Least DQ on expectiles and on ES, each by one linear programme."""

from dq_core.portfolio.optimisers import highs, linear
from dq_core.portfolio.optimisers.gradient import descend
from dq_core.portfolio.problem import Problem, Solution


def least_dq_expectile(problem: Problem) -> Solution:
    """DQ = r / (α(2r + 1)) rises with r = mean (yw)₊ / mean(−yw), so minimise r."""
    if problem.tuning.expectile_method == "gradient":
        return descend(problem)
    solution = linear.least_excess(problem, problem.excess("expectile"))
    if solution is None:
        raise highs.failure("Infeasible")
    return solution


def least_dq_es(problem: Problem) -> Solution:
    """DQ is the least mean (yv + 1)₊ / α over the scale of v. On real prices it is usually 0."""
    excess = problem.excess("es")
    if solution := linear.never_exceeding(problem, excess):
        return solution
    solver = linear.tail_solver(problem, excess, offset=1)
    return linear.break_tie(problem, solver, linear.solved(problem, solver))
