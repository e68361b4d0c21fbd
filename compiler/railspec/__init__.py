"""Railway operating rules as text, compiled to MILPs and solved."""

from railspec.api import (
    Progress,
    Spec,
    check,
    compile,
    compile_sumo,
    load,
    run_tests,
    simulate,
    simulate_config,
    solve,
    trip_updates,
)
from railspec.backends.errors import SolverError
from railspec.railway.outcomes import Outcome
from railspec.railway.results import Result, SumoFiles, TripUpdates, Verdict, Violation
from railspec_dsl.diagnostics import Diagnostic, InputError

__all__ = [
    "Diagnostic",
    "InputError",
    "Outcome",
    "Progress",
    "Result",
    "SolverError",
    "Spec",
    "SumoFiles",
    "TripUpdates",
    "Verdict",
    "Violation",
    "check",
    "compile",
    "compile_sumo",
    "load",
    "run_tests",
    "simulate",
    "simulate_config",
    "solve",
    "trip_updates",
]
