"""Solves with highspy, and tells of each better solution and bound at once, so that a kill loses none."""

from __future__ import annotations

import math
import time
from typing import Any

import highspy
import numpy as np

from railspec.backends.milp.highs_options import highs_options
from railspec.backends.milp.messages import Report, Request, Status, Tell

VARIANTS = ()
_SECONDS_BETWEEN_BOUNDS = 0.05


def solve(request: Request, tell: Tell) -> Report:
    highs = highspy.Highs()
    highs.silent()
    _load(highs, request)
    options: dict[str, object] = {
        **highs_options(request, max(0.0, request.deadline - time.monotonic())),
        "presolve": "on" if request.presolve else "off",
        # The answer must not depend on the machine's cores.
        "threads": 1,
    }
    if request.node_limit is not None:
        options["mip_max_nodes"] = min(request.node_limit, highspy.kHighsIInf)
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS does not take {name} = {value}")
    _stream(highs, tell)
    highs.run()
    return _verdict(highs, bool(request.integer.any()))


def _load(highs: Any, request: Request) -> None:
    status = highs.passModel(
        len(request.cost),
        len(request.least),
        len(request.weights),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        request.cost,
        request.lower,
        request.upper,
        request.least,
        np.full(len(request.least), math.inf),
        request.starts,
        request.columns,
        request.weights,
        request.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS does not take the model, whose numbers may be too large")
    if request.start is not None and request.integer.any():
        highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)


def _stream(highs: Any, tell: Tell) -> None:
    told_bound, told_at = -math.inf, -math.inf

    def on_solution(event: Any) -> None:
        tell(Report(Status.RUNNING, np.array(event.data_out.mip_solution), event.data_out.mip_dual_bound))

    def on_pause(event: Any) -> None:
        nonlocal told_bound, told_at
        bound = event.data_out.mip_dual_bound
        if bound > told_bound and time.monotonic() > told_at + _SECONDS_BETWEEN_BOUNDS:
            told_bound, told_at = bound, time.monotonic()
            tell(Report(Status.RUNNING, bound=bound))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)


def _verdict(highs: Any, has_integers: bool) -> Report:
    status, info, model = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    # Every column is bounded, so the model is never unbounded.
    if status in (model.kInfeasible, model.kUnboundedOrInfeasible):
        return Report(Status.INFEASIBLE)
    solution = highs.getSolution()
    values = np.array(solution.col_value) if solution.value_valid else None
    if status == model.kOptimal:
        return Report(
            Status.OPTIMAL, values, info.mip_dual_bound if has_integers else info.objective_function_value
        )
    if status in (model.kTimeLimit, model.kSolutionLimit, model.kIterationLimit):
        return Report(Status.STOPPED, values, info.mip_dual_bound if has_integers else -math.inf)
    return Report(Status.FAILED, values, reason=f"HiGHS ended with {highs.modelStatusToString(status)!r}")
