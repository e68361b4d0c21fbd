"""Why no plan exists: a minimal set of statements, the times that they force, and what would help."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from railspec.backends.engine import Budget
from railspec.lower.check.violations import violations
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.explaining.chains import failing_chain
from railspec.plan.explaining.limits import table_of
from railspec.plan.explaining.probing import Answer, Prober
from railspec.plan.explaining.remedies import (
    judged_in,
    least_loosening,
    least_times,
    remedy,
    settings_among,
    upper_defaults,
)
from railspec.plan.explaining.statements import Case, suspects, without
from railspec.railway.explanations import Conflict, Step
from railspec_dsl.diagnostics import Span


def conflict_in(case: Case, budget: Budget) -> Conflict:
    """For a scenario that is known to have no plan."""
    # Units and trains are planned together. Crews come after the trains, so they matter only if those have a plan.
    whole = bool(case.railway.spec.fleet.units) or (
        case.scenario.crew_changes
        and bool(Prober().ask(case, budget.at_most(budget.seconds_left / 4)).possible)
    )
    prober = Prober(whole)
    search = _Search(case, prober, budget.at_most(budget.seconds_left * 2 / 3))
    minimal = search.shrink()
    in_order = sorted(search.kept, key=lambda span: (span.path, span.start))
    conflict = _with_chain(
        Conflict(tuple(in_order), minimal), search, budget.at_most(budget.seconds_left / 3)
    )
    return _with_remedies(conflict, case, prober, budget)


@dataclass
class _Search:
    """The `kept` statements are always proved to have no plan."""

    case: Case
    prober: Prober
    budget: Budget
    _answers: dict[frozenset[Span], Answer] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._all = suspects(self.case)
        self.kept = list(self._all)

    @property
    def reduced(self) -> Case:
        return without(self.case, set(self._all) - set(self.kept))

    def shrink(self) -> bool:
        """Says whether each member of the set that is left was seen to be needed in that very set."""
        self._drop_what_can_go(self.kept)
        while needless := next((each for each in self.kept if self.less([each]).possible is False), None):
            self.kept.remove(needless)
        return all(self.less([each]).possible for each in self.kept)

    def less(self, group: Sequence[Span]) -> Answer:
        rest = frozenset(self.kept) - set(group)
        if self.budget.spent:
            return self._answers.get(rest, Answer(None))
        if rest not in self._answers:
            share = self.budget.at_most(self.budget.seconds_left / 3)
            self._answers[rest] = self.prober.ask(without(self.case, set(self._all) - rest), share)
        return self._answers[rest]

    def _drop_what_can_go(self, group: Sequence[Span]) -> None:
        """Whole groups go at once, so that the number of solves grows slowly with the number of statements."""
        if group and self.less(group).possible is False:
            self.kept = [each for each in self.kept if each not in group]
        elif len(group) > 1 and not self.budget.spent:
            first, second = group[: len(group) // 2], group[len(group) // 2 :]
            self._drop_what_can_go(first)
            self._drop_what_can_go(second)


def _with_chain(conflict: Conflict, search: _Search, budget: Budget) -> Conflict:
    """Takes the orders of a plan that needs the least change to a limit, or else of one that drops a member."""
    reduced, plans = search.reduced, list[Windows | None]()
    if search.prober.whole and Prober().ask(reduced, budget).possible is not False:
        return conflict
    for setting in (settings_among(reduced, search.kept) or upper_defaults(reduced))[:1]:
        plans.append(least_loosening(reduced, setting, Prober(), budget).plan)
    plans += (search.less([each]).plan for each in search.kept)
    for plan in filter(None, plans):
        judged = judged_in(reduced, plan)
        chain, has_choices = failing_chain(judged.findings.evaluator)
        if chain:
            chain = tuple(_uncited(each, search, judged.findings.evaluator.world) for each in chain)
            return replace(conflict, chain=chain, has_choices=has_choices, breaches=())
        broken = tuple(each for each in violations(judged.findings) if each.standing == "broken")
        conflict = replace(conflict, breaches=conflict.breaches or broken)
        if budget.spent:
            break
    return conflict


def _uncited(step: Step, search: _Search, reduced: World) -> Step:
    """A dropped statement is not named for a value that it did not give."""
    settings = [each for each in reduced.rules.settings if each.span == step.statement]
    if not settings or step.statement in search.kept:
        return step
    limit, whole = settings[0].limit, replace(reduced, rules=search.case.rules, limit_tables={})
    as_written = np.array_equal(table_of(whole, limit).value, table_of(reduced, limit).value)
    return step if as_written else replace(step, statement=None)


def _with_remedies(conflict: Conflict, case: Case, prober: Prober, budget: Budget) -> Conflict:
    found, complete = [], True
    members = conflict.statements
    for settings in (settings_among(case, members), upper_defaults(case), least_times(case, members)):
        for tried, setting in enumerate(settings):
            share = budget.at_most(budget.seconds_left / min(len(settings) - tried, 2))
            by, proved, _ = least_loosening(case, setting, prober, share)
            if by is not None:
                found.append(remedy(case, setting, by, proved))
            complete &= proved or by is not None
        if found:
            break
    found.sort(key=lambda each: (each.unit != "s", each.change))
    return replace(conflict, remedies=tuple(found), remedies_complete=complete)
