"""Railway operating rules as text, compiled to MILPs and solved."""

# Python binds a subpackage to its name here on first import only. Done first, that leaves the name to the function.
import railspec.simulate as _simulate  # noqa: F401
from railspec.api import Progress, Spec, check, compile, compile_sumo, load, simulate, simulate_config, solve
from railspec.backends.errors import SolverError
from railspec.railway.results import Result, SumoFiles, Verdict, Violation
from railspec_dsl.diagnostics import Diagnostic, InputError

__all__ = [
    "Diagnostic",
    "InputError",
    "Progress",
    "Result",
    "SolverError",
    "Spec",
    "SumoFiles",
    "Verdict",
    "Violation",
    "check",
    "compile",
    "compile_sumo",
    "load",
    "simulate",
    "simulate_config",
    "solve",
]
