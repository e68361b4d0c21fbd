"""Solves through CVXPY, which is handed one sparse matrix and never an object for each row."""

from __future__ import annotations

import math
import time
from typing import Any

import cvxpy
import numpy as np
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS
from scipy.sparse import csr_array

from railspec.backends.milp.cvxpy_options import cvxpy_options
from railspec.backends.milp.messages import Report, Request, Status, Tell

# HiGHS comes first because it needs no licence, and comes with railspec.
VARIANTS = sorted(INSTALLED_MI_SOLVERS, key=lambda name: name != "HIGHS")


def solve(request: Request, tell: Tell) -> Report:
    shape = (len(request.least), len(request.cost))
    matrix = csr_array((request.weights, request.columns, request.starts), shape).tocsc()
    # Every column may be declared whole. CBC 2.10.13 cuts off optima of models with continuous ones.
    integer = request.integer | (request.variant == "CBC")
    groups = [group for group in map(np.flatnonzero, (integer, ~integer)) if len(group)]
    variables = [
        cvxpy.Variable(
            len(group),
            integer=bool(integer[group[0]]),
            bounds=[request.lower[group], request.upper[group]],
        )
        for group in groups
    ]
    order, stacked = np.concatenate(groups), cvxpy.hstack(variables)
    problem = cvxpy.Problem(
        cvxpy.Minimize(request.cost[order] @ stacked), [matrix[:, order] @ stacked >= request.least]
    )
    # Compiled first, so that the solver's limit is the time that is then left.
    data, chain, inverse = problem.get_problem_data(request.variant, solver_opts={})
    seconds = request.seconds_to_answer()
    options, limit = cvxpy_options(request, seconds), time.monotonic() + seconds
    try:
        # Some interfaces empty the options that they are given.
        answer = chain.solve_via_data(problem, data, solver_opts=dict(options or {}))
        problem.unpack_results(answer, chain, inverse)
    except (cvxpy.SolverError, ValueError):
        # Several interfaces take a time limit with no solution for a failure.
        if time.monotonic() < limit - 0.01:
            raise
        return Report(Status.STOPPED)

    if problem.status in (cvxpy.INFEASIBLE, cvxpy.settings.INFEASIBLE_OR_UNBOUNDED):
        in_time = time.monotonic() < limit
        return Report(Status.INFEASIBLE if options and in_time else Status.STOPPED)
    if any(variable.value is None for variable in variables):
        return Report(Status.STOPPED)
    values = np.empty(len(order))
    values[order] = stacked.value
    bound = _dual_bound(problem.solver_stats.extra_stats) if request.integer.any() else None
    if problem.status == cvxpy.OPTIMAL and options and time.monotonic() < limit:
        return Report(Status.OPTIMAL, values, float(request.cost @ values) if bound is None else bound)
    return Report(Status.STOPPED, values, -math.inf if bound is None else bound)


def _dual_bound(stats: Any) -> float | None:
    """CVXPY has no common place for it. HiGHS and SciPy give it under this name."""
    bound = stats.get("mip_dual_bound") if isinstance(stats, dict) else getattr(stats, "mip_dual_bound", None)
    return None if bound is None else float(bound)
