"""Railway operating rules as text, compiled to MILPs and solved."""

from railspec.api import (
    Progress,
    Spec,
    check,
    compile,
    compile_shunting,
    compile_sumo,
    load,
    run_tests,
    simulate,
    simulate_config,
    solve,
    trip_updates,
)
from railspec.backends.errors import SolverError
from railspec.inspecting import diff, explain_delay, explain_limits, explain_rule, model
from railspec.plan.presenting import Result
from railspec.railway.outcomes import Outcome
from railspec.railway.results import SumoFiles, TripUpdates, Verdict, Violation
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
    "compile_shunting",
    "compile_sumo",
    "diff",
    "explain_delay",
    "explain_limits",
    "explain_rule",
    "load",
    "model",
    "run_tests",
    "simulate",
    "simulate_config",
    "solve",
    "trip_updates",
]
