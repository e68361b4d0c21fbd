"""Tells the rules and measures that need a plan of the units, or of the shunting, from those of the trains."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from weakref import WeakKeyDictionary

from railspec.lower import expressions as ex
from railspec.lower.crews.reading import parts_of, walk
from railspec.lower.spec import Requirement, RuleBook
from railspec.lower.types import FLEET, Type

# Every world asks this of every rule.
_KINDS: WeakKeyDictionary[Requirement, frozenset[Type]] = WeakKeyDictionary()


def fleet_kinds(expressions: Iterable[ex.Expression]) -> frozenset[Type]:
    """The members of `FLEET` that the expressions speak of."""
    parts = list(walk(expressions))
    parts += [loop.variable for part in parts if isinstance(part, ex.Fold) for loop in part.loops]
    return frozenset(part.type for part in parts).intersection(FLEET)


def kinds_needed(requirement: Requirement) -> frozenset[Type]:
    if requirement not in _KINDS:
        _KINDS[requirement] = fleet_kinds(
            [*(loop.variable for loop in requirement.loops), *parts_of(requirement)]
        )
    return _KINDS[requirement]


def is_about_fleet(requirement: Requirement) -> bool:
    return bool(kinds_needed(requirement))


def for_trains(rules: RuleBook) -> RuleBook:
    return replace(rules, requirements=tuple(each for each in rules.requirements if not is_about_fleet(each)))
