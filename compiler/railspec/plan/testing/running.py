"""Runs tests: solves each one's scenario, or takes the plan that it gives, and judges its expectations."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from railspec.backends.choosing import AUTO
from railspec.backends.engine import Budget
from railspec.formats.output import write_files
from railspec.lower.check.checker import Findings
from railspec.lower.check.violations import violations
from railspec.lower.expectations import Holds, RuleStands, Solvable, SpecTest
from railspec.lower.spec import Scenario
from railspec.plan.explaining.statements import disruptions_of
from railspec.plan.loading import load_spec
from railspec.plan.planners import solve_scenario
from railspec.plan.result_files import result_tables
from railspec.plan.testing.expecting import breaches_of, unmet_condition, unmet_standing
from railspec.plan.testing.finding import suites
from railspec.plan.testing.given import findings_as_given, findings_as_written
from railspec.plan.timetabling import Railway, completed
from railspec.railway.outcomes import Outcome, Unmet
from railspec.railway.results import Result
from railspec_dsl.diagnostics import InputError, name_key

# The name of the outcome of a spec whose errors keep all its tests from running.
READING = "(reading the spec)"

_NO_PLAN = {"infeasible": "no plan exists", "unknown": "no plan was found in time, and none was ruled out"}


def outcomes(
    paths: Sequence[Path], only: str | None, overrides: Mapping[str, str], time_limit: float
) -> Iterator[Outcome]:
    """`only` is text that a test's name must hold."""
    overrides = {name: str(value) for name, value in overrides.items()}
    for suite in suites(paths):
        if suite.errors:
            yield Outcome(str(suite.spec), READING, errors=suite.errors)
            continue
        try:
            railway = completed(load_spec(suite.spec, overrides))
        except InputError as error:
            yield Outcome(str(suite.spec), READING, errors=tuple(error.diagnostics))
            continue
        for test in railway.spec.tests:
            chosen = name_key(only or "").casefold() in name_key(test.name).casefold()
            if chosen and os.path.realpath(test.span.path) in suite.test_files:
                yield _outcome(str(suite.spec), railway, test, time_limit)


def _outcome(spec: str, railway: Railway, test: SpecTest, time_limit: float) -> Outcome:
    began = time.monotonic()
    try:
        unmet, proved = _judged(railway, test, time_limit)
    except InputError as error:
        return Outcome(
            spec, test.name, test.span, errors=tuple(error.diagnostics), seconds=time.monotonic() - began
        )
    return Outcome(spec, test.name, test.span, unmet, proved=proved, seconds=time.monotonic() - began)


def _judged(railway: Railway, test: SpecTest, time_limit: float) -> tuple[tuple[Unmet, ...], bool]:
    given = cache(lambda: findings_as_given(railway, test))
    result = cache(
        lambda: solve_scenario(
            railway, test.scenario, AUTO, Budget(time.monotonic() + time_limit), lambda *_: None
        )
    )
    solved = cache(lambda: _findings_of(result(), railway, test.scenario))
    found: list[Unmet | None] = []
    proved = True
    for each in test.expectations:
        if isinstance(each, RuleStands):
            unmet = unmet_standing(each, given())
            if unmet is None and each.standing == "kept" and _cannot_run_as_planned(test, given()):
                if result().plan is None:
                    unmet = Unmet(each.span, _NO_PLAN[result().status])
                else:
                    unmet = breaches_of(each, solved(), "is broken by the solved plan")
                    proved = result().status == "optimal"
            found.append(unmet)
        elif isinstance(each, Holds) and test.gives_its_plan:
            found.append(unmet_condition(each, given()))
        elif result().plan is None:
            expected = isinstance(each, Solvable) and not each.feasible and result().status == "infeasible"
            found.append(None if expected else Unmet(each.span, _NO_PLAN[result().status]))
        elif isinstance(each, Holds):
            found.append(unmet_condition(each, solved()))
            proved = result().status == "optimal"
        elif not each.feasible:
            found.append(Unmet(each.span, "a plan exists"))
    return tuple(filter(None, found)), proved


def _cannot_run_as_planned(test: SpecTest, timetable: Findings) -> bool:
    """Then a rule that the timetable keeps says nothing of what the trains will do."""
    if test.gives_its_plan:
        return False
    disruptions = disruptions_of(test.scenario)
    return test.scenario.actual is not None or any(
        each.standing == "broken" and each.statement in disruptions for each in violations(timetable)
    )


def _findings_of(result: Result, railway: Railway, scenario: Scenario) -> Findings:
    """By way of its tables, so that an expectation sees just what a user would be given."""
    with TemporaryDirectory(prefix="railspec-") as folder:
        write_files(result_tables(result, Path(folder)))
        return findings_as_written(railway, scenario, Path(folder))
