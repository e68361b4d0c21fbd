"""Railway operating rules as text, compiled to MILPs and solved."""

from importlib import import_module
from typing import TYPE_CHECKING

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

# Searched in order: the API's `Result` extends the one in `railway.results`.
_HOMES = (
    "railspec.api",
    "railspec.inspecting",
    "railspec.backends.errors",
    "railspec.railway.results",
    "railspec_dsl.diagnostics",
)

if TYPE_CHECKING:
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
else:
    # Names load on first use, since this file runs before the command can start its clock or catch Ctrl-C.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return next(getattr(home, name) for home in map(import_module, _HOMES) if hasattr(home, name))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
