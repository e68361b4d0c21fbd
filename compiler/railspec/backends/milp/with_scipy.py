"""Solves with `scipy.optimize.milp`, which takes no starting solution and tells nothing until it ends."""

from __future__ import annotations

import math

from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from railspec.backends.milp.highs_options import highs_options
from railspec.backends.milp.messages import Report, Request, Status, Tell

VARIANTS = ()
_OPTIMAL, _LIMIT, _INFEASIBLE = range(3)


def solve(request: Request, tell: Tell) -> Report:
    shape = (len(request.least), len(request.cost))
    matrix = csr_array((request.weights, request.columns, request.starts), shape)
    result = milp(
        request.cost,
        integrality=request.integer,
        bounds=Bounds(request.lower, request.upper),
        constraints=LinearConstraint(matrix, request.least),
        options={**highs_options(request, request.seconds_to_answer()), "presolve": request.presolve},
    )
    bound = result.mip_dual_bound if request.integer.any() else result.fun
    if result.status == _OPTIMAL:
        return Report(Status.OPTIMAL, result.x, bound)
    if result.status == _LIMIT:
        return Report(Status.STOPPED, result.x, -math.inf if bound is None else bound)
    # SciPy gives a model that HiGHS refuses the same status as an infeasible one.
    if result.status == _INFEASIBLE and "infeasible" in result.message:
        return Report(Status.INFEASIBLE)
    return Report(Status.FAILED, reason=result.message)
