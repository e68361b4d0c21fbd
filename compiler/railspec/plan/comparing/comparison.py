"""`diff`: what has changed in the meaning of a spec, and what follows from it."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

from railspec.backends.choosing import AUTO
from railspec.backends.engine import Budget
from railspec.formats.revisions import Checkout, checked_out
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario, Spec
from railspec.plan.comparing.limits import limit_changes
from railspec.plan.comparing.railways import railway_changes
from railspec.plan.comparing.statements import Block, Said, block_changes, paired, unmatched
from railspec.plan.loading import SPEC_IN_A_FOLDER, load_spec
from railspec.plan.timetabling import Railway, completed
from railspec.railway.differences import Change, Difference, ScenarioScores, Score
from railspec.railway.results import Violation
from railspec_dsl import syntax
from railspec_dsl.diagnostics import InputError, name_key


@dataclass(frozen=True)
class _Version:
    checkout: Checkout
    spec: Spec

    @cached_property
    def railway(self) -> Railway:
        with _named_as_in_git(self.checkout):
            return completed(self.spec)

    def violations(self) -> list[Violation]:
        span = self.checkout.span
        return [
            replace(each, source=span(each.source), statement=each.statement and span(each.statement))
            for each in violations(self.railway.findings)
        ]

    @property
    def scenarios(self) -> dict[str | None, Scenario]:
        named: dict[str | None, Scenario] = {
            name_key(name): each for name, each in self.spec.scenarios.items()
        }
        return named or {None: self.spec.undisrupted}


@contextmanager
def _named_as_in_git(checkout: Checkout) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError([checkout.diagnostic(each) for each in error.diagnostics]) from None


@contextmanager
def _version(name: str) -> Iterator[_Version]:
    with checked_out(name, SPEC_IN_A_FOLDER) as checkout:
        with _named_as_in_git(checkout):
            spec = load_spec(checkout.path, {})
        yield _Version(checkout, spec)


def difference(
    old_name: str, new_name: str, time_limit: float | None, tell: Callable[[str], None]
) -> Difference:
    """With a `time_limit`, each scenario is solved within it. `tell` hears which one is at work."""
    with _version(old_name) as old, _version(new_name) as new:
        changes, without_effect = (
            tuple(_with_sources_named(each, old, new) for each in found)
            for found in changes_between(old.spec, new.spec)
        )
        # Where gaps in a timetable can be filled in several ways, the order of its rows may pick one.
        before, after = (each.violations() if changes else [] for each in (old, new))
        return Difference(
            changes,
            without_effect,
            gained=_only_in(after, before),
            lost=_only_in(before, after),
            scenarios=() if time_limit is None else tuple(_scores(old, new, not changes, time_limit, tell)),
            diagnostics=old.checkout.notes + new.checkout.notes,
        )


def changes_between(old: Spec, new: Spec) -> tuple[list[Change], list[Change]]:
    """The changes, and the changed statements that have no effect."""

    def besides_limits(block: Block) -> Iterator[Said]:
        return (each for each in block.plain() if not isinstance(each.node, syntax.Setting))

    before, after = Block.of(old), Block.of(new)
    limits, without_effect = limit_changes(old, new, (before, after))
    statements = paired(*unmatched(besides_limits(before), besides_limits(after)))
    return [*railway_changes(old, new), *limits, *statements, *block_changes(before, after)], without_effect


def _with_sources_named(change: Change, old: _Version, new: _Version) -> Change:
    return replace(
        change,
        old_source=change.old_source and old.checkout.span(change.old_source),
        new_source=change.new_source and new.checkout.span(change.new_source),
    )


def _only_in(these: Sequence[Violation], others: Sequence[Violation]) -> tuple[Violation, ...]:
    """A violation that is missed by another amount counts as one lost and one gained."""

    def key(each: Violation) -> tuple[object, ...]:
        names = (name_key(name) for name in (each.rule, each.place or "", *sorted(each.trains), *each.crews))
        return (*names, each.standing, each.shortfall)

    left, found = Counter(map(key, others)), []
    for each in these:
        left[key(each)] -= 1
        if left[key(each)] < 0:
            found.append(each)
    return tuple(found)


def _scores(
    old: _Version, new: _Version, same: bool, time_limit: float, tell: Callable[[str], None]
) -> Iterator[ScenarioScores]:
    every: Mapping[str | None, Scenario] = {**new.scenarios, **old.scenarios}
    for key, scenario in every.items():
        if key is None and len(every) > 1:
            continue
        tell(f"solving {scenario.name or 'the timetable'}")
        after = _score(new, new.scenarios.get(key), time_limit)
        yield ScenarioScores(
            scenario.name, after if same else _score(old, old.scenarios.get(key), time_limit), after
        )


def _score(version: _Version, scenario: Scenario | None, time_limit: float) -> Score | None:
    from railspec.plan.planners import solve_scenario

    if scenario is None:
        return None
    try:
        budget = Budget(time.monotonic() + time_limit)
        result = solve_scenario(version.railway, scenario, AUTO, budget, lambda *_: None)
    except InputError as error:
        # Such as a later round, whose earlier plan is not kept in git. The other scenarios still count.
        return Score("error", message=version.checkout.renamed(error.diagnostics[0].message))
    return Score(
        result.status, result.objective, " ".join(result.objective_text.split()), result.objective_in_seconds
    )
