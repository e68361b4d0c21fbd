"""The settings of HiGHS, which highspy, SciPy and CVXPY all pass on to it."""

from __future__ import annotations

from railspec.backends.milp.messages import Request

STRICT_TOLERANCE = 1e-9


def highs_options(request: Request, seconds: float) -> dict[str, float]:
    # The default relative gap of 1e-4 calls a worse plan optimal.
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": request.gap, "time_limit": seconds}
    if request.strict:
        options["mip_feasibility_tolerance"] = STRICT_TOLERANCE
    return options
