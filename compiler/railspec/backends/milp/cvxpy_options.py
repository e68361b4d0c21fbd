"""How to ask each of CVXPY's solvers for a gap of zero, a time limit, no presolve and tight tolerances."""

from __future__ import annotations

from typing import Any

from railspec.backends.milp.highs_options import STRICT_TOLERANCE, highs_options
from railspec.backends.milp.messages import Request

# GLPK counts milliseconds in 32 bits.
_LONGEST_SECONDS = 2e6


def cvxpy_options(request: Request, seconds: float) -> dict[str, Any] | None:
    """None for a solver whose settings are unknown: its "optimal" may hide a gap, and so proves nothing."""
    seconds = min(seconds, _LONGEST_SECONDS)

    def settings(always: dict[str, Any], no_presolve: dict[str, Any], tolerance: str) -> dict[str, Any]:
        strict = {tolerance: STRICT_TOLERANCE} if request.strict and tolerance else {}
        return always | strict | ({} if request.presolve else no_presolve)

    match request.variant:
        case "HIGHS":
            return settings(highs_options(request, seconds), {"presolve": "off"}, "")
        case "SCIPY":
            return {"scipy_options": settings(highs_options(request, seconds), {"presolve": False}, "")}
        case "SCIP":
            limits = {"limits/gap": 0.0, "limits/time": seconds}
            return {"scip_params": settings(limits, {"presolving/maxrounds": 0}, "numerics/feastol")}
        case "GLPK_MI":
            return settings({"mip_gap": 0.0, "tm_lim": int(1000 * seconds)}, {}, "tol_int")
        case "CBC":
            return settings({"allowableFractionGap": 0.0, "maximumSeconds": seconds}, {}, "integerTolerance")
        case "GUROBI":
            limits = {"MIPGap": 0.0, "TimeLimit": seconds}
            return settings(limits, {"Presolve": 0}, "IntFeasTol")
        case "CPLEX":
            limits = {"mip.tolerances.mipgap": 0.0, "timelimit": seconds}
            return {
                "cplex_params": settings(limits, {"preprocessing.presolve": 0}, "mip.tolerances.integrality")
            }
        case "COPT":
            return settings({"RelGap": 0.0, "TimeLimit": seconds}, {"Presolve": 0}, "IntTol")
        case "XPRESS":
            return settings({"miprelstop": 0.0, "timelimit": seconds}, {"presolve": 0}, "miptol")
        case "MOSEK":
            limits = {"MSK_DPAR_MIO_TOL_REL_GAP": 0.0, "MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}
            no_presolve = {"MSK_IPAR_PRESOLVE_USE": "MSK_PRESOLVE_MODE_OFF"}
            return {"mosek_params": settings(limits, no_presolve, "MSK_DPAR_MIO_TOL_ABS_RELAX_INT")}
    return None
