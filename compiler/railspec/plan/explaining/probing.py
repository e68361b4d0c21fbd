"""Asks only whether a plan exists."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from railspec.backends.choosing import AUTO, Engine
from railspec.backends.engine import Budget
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement, RuleBook
from railspec.lower.types import Type
from railspec.lower.world.windows import Windows
from railspec.plan.explaining.statements import Case
from railspec.plan.fresh_start import fresh_start
from railspec.plan.minimising import Minimiser
from railspec.plan.planners import solve_scenario
from railspec.plan.situation import world_of
from railspec.plan.solving import opening
from railspec.plan.stage import Stage

_ON_PLATFORMS = (ex.OnPlatform, ex.OnUsablePlatform, ex.SamePlatform)


class StopWhen(threading.Event):
    """Counts as set while the test holds."""

    def __init__(self, test: Callable[[], bool]) -> None:
        super().__init__()
        self._test = test

    def is_set(self) -> bool:
        return self._test()


class Answer(NamedTuple):
    """`possible` is None if time ran out. `plan` shows that it is possible, where the trains alone decide."""

    possible: bool | None
    plan: Windows | None = None


@dataclass
class Prober:
    """With `whole`, every planner that the scenario needs is run, and not only that of the trains."""

    whole: bool = False
    _found: bool = field(default=False, init=False)

    def ask(self, case: Case, budget: Budget) -> Answer:
        if budget.spent:
            return Answer(None)
        self._found = False
        until_found = replace(budget, stop=StopWhen(lambda: self._found or budget.stop.is_set()))
        if self.whole:
            if (
                Prober().ask(_whatever_the_units(case), budget.at_most(budget.seconds_left / 2)).possible
                is False
            ):
                return Answer(False)
            status = solve_scenario(case.railway, case.scenario, AUTO, until_found, self._watch).status
            if status == "unknown" and self._found:
                status = solve_scenario(case.railway, case.scenario, AUTO, budget, self._watch).status
            return Answer(None if status == "unknown" else status != "infeasible")
        case = for_any_plan(case)
        start = opening(world_of(case.railway, case.scenario), budget)
        if start.plan is not None:
            return Answer(True, start.plan.evaluator.windows)
        reach = start.reach
        if start.baseline and start.world.allowed is None:
            fresh = fresh_start(start.world, start.baseline, AUTO, budget, lambda *_: None)
            reach = fresh[1] if fresh else reach
        minimiser = Minimiser(Stage(start.world), AUTO, reach, None, self._watch)
        minimiser.find_a_plan(until_found)
        if minimiser.best is None and self._found:
            # What the engine found lay out of reach, and broke a rule there.
            minimiser.find_a_plan(budget)
        if minimiser.best is not None:
            return Answer(True, minimiser.best.evaluator.windows)
        every_change = start.world.allowed is None or start.world.allowed.complete
        return Answer(False if minimiser.proved and every_change else None)

    def _watch(self, _engine: Engine | None, cost: float | None, _bound: float | None) -> None:
        self._found |= cost is not None


def _whatever_the_units(case: Case) -> Case:
    """Where units may change, so may stays and platforms. The other rules on trains hold all the same."""

    def is_about_stays(requirement: Requirement) -> bool:
        loops = (each for loop in requirement.loops for each in (loop.variable, *loop.where))
        parts = (
            part for each in (requirement.condition, *requirement.only_if, *loops) for part in each.walk()
        )
        return any(
            part.type is Type.STAY
            or isinstance(part, _ON_PLATFORMS)
            or getattr(part, "name", "") in ("turns_into", "alone")
            for part in parts
        )

    def others(book: RuleBook) -> RuleBook:
        return replace(
            book, requirements=tuple(each for each in book.requirements if not is_about_stays(each))
        )

    return case.with_rules(others) if case.scenario.unit_changes else case


def for_any_plan(case: Case) -> Case:
    """Costs cannot make a plan impossible, and least delay is the easiest objective to search by."""

    def binding(book: RuleBook) -> RuleBook:
        return replace(book, requirements=tuple(each for each in book.requirements if each.cost is None))

    spec = replace(case.railway.spec, rules=binding(case.railway.spec.rules))
    scenario = replace(
        case.scenario, objectives=spec.undisrupted.objectives, within=None, rules=binding(case.scenario.rules)
    )
    return Case(replace(case.railway, spec=spec), scenario)
