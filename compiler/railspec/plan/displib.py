"""Solves and checks DISPLIB problems."""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from railspec.backends.choosing import check_solver_name, engine_for
from railspec.backends.engine import Budget, Progress
from railspec.formats.displib.as_graph import events_of, graph_of, is_too_large
from railspec.formats.displib.files import Problem, Schedule, read_problem, read_schedule
from railspec.formats.displib.verifier import first_fault, objective_of
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError

# Seconds kept back from the time limit, for checking and writing the solution and for ending.
_RESERVE = 0.5
_RESERVE_PER_OPERATION = 1e-5


class Solved(NamedTuple):
    status: str
    schedule: Schedule | None
    bound: int | None
    engine: str
    warnings: list[Diagnostic]


class Checked(NamedTuple):
    """A solution with a `fault` has no `objective`."""

    fault: str | None
    objective: int | None
    warnings: list[Diagnostic]


def solve_problem(path: Path, solver: str, budget: Budget, progress: Progress | None = None) -> Solved:
    check_solver_name(solver)
    problem = read_problem(path)
    if is_too_large(problem):
        message = "the times or the costs of this problem could pass 2^53"
        raise InputError([Diagnostic(message, Cell(str(path)), "use larger units")])
    graph = graph_of(problem)
    engine, left = engine_for(solver, graph), budget.seconds_left
    reserve = min(_RESERVE + _RESERVE_PER_OPERATION * sum(map(len, problem.trains)), left / 2)
    outcome = engine.solve(graph, budget.at_most(left - reserve), None, 0.0, progress)
    bound = math.ceil(round(outcome.bound, 4)) if math.isfinite(outcome.bound) else None
    warnings = _warnings(problem, path)
    if outcome.solution is None:
        return Solved("infeasible" if outcome.proved else "unknown", None, bound, engine.name, warnings)
    events = events_of(graph, outcome.solution)
    if fault := first_fault(problem, events):
        raise RuntimeError(f"the solution found is not valid: {fault}")
    objective = objective_of(problem, events)
    if bound is None or not bound <= objective <= outcome.solution.cost(graph.objectives[0]):
        raise RuntimeError(f"the solution found costs {objective}, which is not what the engine says")
    status = "optimal" if objective == bound else "feasible"
    return Solved(status, Schedule(objective, events), bound, engine.name, warnings)


def check_solution(problem_path: Path, path: Path) -> Checked:
    problem, (stated, events) = read_problem(problem_path), read_schedule(path)
    warnings = _warnings(problem, problem_path)
    if fault := first_fault(problem, events):
        return Checked(fault, None, warnings)
    objective = objective_of(problem, events)
    if stated != objective:
        message = (
            f"objective_value is {'missing' if stated is None else stated}, but the events cost {objective}"
        )
        warnings.append(Diagnostic(message, Cell(str(path)), None, "warning"))
    return Checked(None, objective, warnings)


def _warnings(problem: Problem, path: Path) -> list[Diagnostic]:
    components = Counter((each.train, each.operation) for each in problem.objective)
    hint = "all of them count here, but the library's own verifier counts only the last"
    return [
        Diagnostic(
            f"train {train}, operation {operation} has {count} objective components",
            Cell(str(path)),
            hint,
            "warning",
        )
        for (train, operation), count in components.items()
        if count > 1
    ][:1]
