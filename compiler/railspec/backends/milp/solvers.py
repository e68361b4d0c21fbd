"""The names of the solvers, and which of them are installed."""

from __future__ import annotations

import contextlib
from importlib.util import find_spec
from typing import NamedTuple

from railspec.backends.engine import Budget, SolverError
from railspec.backends.milp.processes import borrowed, start_worker

_SECONDS_TO_LOAD = 120


class Library(NamedTuple):
    package: str
    adapter: str


LIBRARIES = {
    "highs": Library("highspy", "railspec.backends.milp.with_highs"),
    "scipy": Library("scipy", "railspec.backends.milp.with_scipy"),
    "cvxpy": Library("cvxpy", "railspec.backends.milp.with_cvxpy"),
}


def library_of(solver: str) -> Library:
    name, colon, variant = solver.lower().partition(":")
    if name not in LIBRARIES or (colon and not (name == "cvxpy" and variant)):
        raise _unavailable(f"there is no solver {solver!r}")
    library = LIBRARIES[name]
    if find_spec(library.package) is None:
        raise _unavailable(f"the solver {solver!r} needs the package {library.package}, which is missing")
    return library


def variant_of(solver: str, variants: tuple[str, ...]) -> str:
    """Which of its library's `variants` the name asks for. Only CVXPY has any."""
    name, _, wanted = solver.upper().partition(":")
    if name != "CVXPY":
        return ""
    if wanted in variants or (variants and not wanted):
        return wanted or variants[0]
    raise _unavailable(f"CVXPY has no {wanted + ' ' if wanted else ''}solver for MILPs installed", variants)


def check_solver(solver: str) -> None:
    """Raises a SolverError that lists the installed solvers, unless this is one of them."""
    if library_of(solver) is LIBRARIES["cvxpy"]:
        variant_of(solver, _cvxpy_variants())


def warm_up(solver: str) -> None:
    """Starts the solver's process and returns at once, so that it loads while the caller does other work."""
    start_worker(library_of(solver).adapter)


def _cvxpy_variants() -> tuple[str, ...]:
    """Asked of the worker, which has to import CVXPY anyway."""
    with borrowed(LIBRARIES["cvxpy"].adapter) as worker:
        ready = worker.wait_until_ready(Budget().at_most(_SECONDS_TO_LOAD))
    if ready is None:
        raise SolverError(f"CVXPY did not load within {_SECONDS_TO_LOAD} seconds")
    return ready.variants


def _unavailable(cause: str, variants: tuple[str, ...] | None = None) -> SolverError:
    names = [name for name in ("highs", "scipy") if find_spec(LIBRARIES[name].package)]
    if variants is None and find_spec(LIBRARIES["cvxpy"].package):
        with contextlib.suppress(SolverError):
            variants = _cvxpy_variants()
    names += [f"cvxpy:{variant}" for variant in variants or ()]
    return SolverError(f"{cause}; the installed MILP solvers are: {', '.join(names) or 'none'}")
