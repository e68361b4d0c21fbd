"""`railspec displib`"""

from __future__ import annotations

import time
from pathlib import Path

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Exit, Output, bad_input
from railspec.cli.progress import ProgressLine, stop_on_interrupt
from railspec.report.as_json import diagnostic_json
from railspec_dsl.render import printable


@click.command()
@click.argument("problem", type=options.PATH)
@click.option("--output", "-o", "target", type=options.PATH, metavar="FILE", help="Write the solution here.")
@click.option(
    "--check", "solution", type=options.PATH, metavar="SOLUTION", help="Verify this solution instead."
)
@click.option(
    "--solver", metavar="NAME", default="auto", help="auto (the default), search, highs, scipy or cvxpy:NAME."
)
@options.time_limit("Stop then with the best solution so far, as Ctrl-C does.")
@options.as_json
def displib(
    problem: Path, target: Path | None, solution: Path | None, solver: str, time_limit: float, as_json: bool
) -> None:
    """Solve a DISPLIB dispatching problem, or verify a solution."""
    started = click.get_current_context().obj or time.monotonic()
    with Output(as_json) as output:
        options.require_time(time_limit)
        if solution is None:
            _solve(output, problem, target, solver, started, time_limit)
        elif target is not None:
            raise bad_input("--check writes no file", "leave out -o to verify, or --check to solve")
        else:
            _check(output, problem, solution)


def _solve(
    output: Output, problem: Path, target: Path | None, solver: str, started: float, limit: float
) -> None:
    with stop_on_interrupt() as stop:
        from railspec.backends.engine import Budget
        from railspec.formats.displib.files import schedule_text
        from railspec.formats.output import check_targets, write_files
        from railspec.plan.displib import solve_problem

        check_targets([] if target is None else [target], [problem])
        name = "search" if solver == "auto" else solver
        with ProgressLine(started) as line:
            budget = Budget(started + limit, stop, lambda message: line(api.Progress(message=message)))
            status, schedule, bound, engine, warnings = solve_problem(
                problem, solver, budget, lambda cost, bound: line(api.Progress(name, cost, bound))
            )
        output.diagnostics(warnings)
        files = {} if target is None or schedule is None else {target: schedule_text(schedule)}
        write_files(files, [problem])
    objective = None if schedule is None else schedule.objective_value
    fields = {
        "status": status,
        "objective": objective,
        "bound": bound,
        "baseline": None,
        "engine": engine,
        "seconds": round(time.monotonic() - started, 3),
        "diagnostics": [diagnostic_json(each) for each in warnings],
    }
    output.result(lambda: _summary(status, objective, bound or 0), lambda: fields, list(files))
    output.status = {"infeasible": Exit.BROKEN, "unknown": Exit.OUT_OF_TIME}.get(status, Exit.DONE)


def _summary(status: str, objective: int | None, bound: int) -> str:
    if status == "infeasible":
        return "infeasible: no solution exists."
    if objective is None:
        return "unknown: no solution was found in time. Try a longer --time-limit."
    if status == "optimal":
        return f"optimal: objective {objective:,}."
    return f"feasible: objective {objective:,}. No solution costs less than {bound:,}."


def _check(output: Output, problem: Path, solution: Path) -> None:
    from railspec.plan.displib import check_solution

    fault, objective, warnings = check_solution(problem, solution)
    output.diagnostics(warnings)
    fields = {
        "passed": fault is None,
        "objective": objective,
        "violations": [] if fault is None else [{"message": fault}],
        "diagnostics": [diagnostic_json(each) for each in warnings],
    }
    output.result(
        lambda: f"invalid: {printable(fault)}." if fault else f"valid: objective {objective:,}.",
        lambda: fields,
    )
    output.status = Exit.BROKEN if fault else Exit.DONE
