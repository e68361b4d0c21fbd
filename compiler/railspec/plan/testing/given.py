"""The plan that a test judges: the timetable or a table, with what the test supposes."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from railspec.formats.spec_files import beside
from railspec.lower import expressions as ex
from railspec.lower.check.checker import Findings, examine
from railspec.lower.expectations import SpecTest, SupposedTime
from railspec.lower.resolve.loops import existence_of
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.ties import Ties
from railspec.lower.world.windows import Windows
from railspec.plan.checking import as_written
from railspec.plan.timetabling import Railway
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError


def findings_as_written(railway: Railway, scenario: Scenario, plan: Path) -> Findings:
    return examine(*as_written(railway, scenario, plan, Diagnostics()))


def findings_as_given(railway: Railway, test: SpecTest) -> Findings:
    world, plan = as_written(railway, test.scenario, beside(test.plan) if test.plan else None, Diagnostics())
    one = Frame.of(1)
    for supposed in test.supposed:
        # Each may build on those above it, and an evaluator may keep what it has worked out.
        evaluator = Evaluator(world, plan, Ties.as_planned(world))
        times, platforms = plan.earliest.copy(), plan.platforms.copy()
        if isinstance(supposed, SupposedTime):
            _require_members(evaluator, (supposed.event, supposed.time))
            times[evaluator.value(supposed.event, one)] = evaluator.value(supposed.time, one).round()
        else:
            _require_members(evaluator, (supposed,))
            call = evaluator.value(supposed.call, one)
            station = world.tables[Type.CALL]["station"][call]
            platforms[call] = world.platforms.mask(station, evaluator.value(supposed.platform, one))
            if not platforms[call].all():
                raise InputError([Diagnostic("the station has no such platform", supposed.platform.span)])
        plan = Windows(times, times, platforms, plan.switches)
    return examine(world, plan)


def missing_member(evaluator: Evaluator, expression: ex.Expression) -> ex.Expression | None:
    """A train or a call that the expression names and the plan lacks, as after a cancellation."""
    bodies = (each.body for each in expression.walk() if isinstance(each, ex.Fold))
    named = (each for part in (expression, *bodies) for each in existence_of(part) if not each.variables)
    return next((each for each in named if not evaluator.value(each, Frame.of(1))[0]), None)


def _require_members(evaluator: Evaluator, expressions: Iterable[ex.Expression]) -> None:
    for expression in expressions:
        if missing := missing_member(evaluator, expression):
            raise InputError([Diagnostic(f"the plan has no {missing.span.text}", missing.span)])
