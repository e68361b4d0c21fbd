"""Which members of the timetable a rule can be about. Wherever that is in doubt, it can."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from railspec.graph.arrays import Bools
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement, Scope
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.joins import rows_where
from railspec.lower.world.scoping import in_scope
from railspec.lower.world.world import World

# The members of any other collection come and go with the plan or the disruption.
TIMETABLED = frozenset({Type.TRAIN, Type.CALL, Type.RUN, Type.STAY, Type.EVENT})
_FIELDS_OF_THE_DAY = frozenset({"past", "happened", "revised", "given", "alone", "single"})

_Use = tuple[Requirement | None, ex.LimitValue | ex.LimitGiven]


class Reach:
    def __init__(self, world: World) -> None:
        self.world = world
        self.evaluator = Evaluator(world, windows.as_planned(world))
        self.read = cache(self._read)

    def members(self, requirement: Requirement, variable: ex.Variable) -> Bools:
        """Those that pass the `where` conditions on this variable alone."""
        count = self.world.count(variable.type)
        where = (
            [] if self.world.scenario.allowances else [c for loop in requirement.loops for c in loop.where]
        )
        own = [each for each in where if each.variables == {variable} and _follows_from_timetable(each)]
        passing = np.zeros(count, np.bool_)
        passing[rows_where(self.evaluator, own, Frame.of(count, {variable: np.arange(count)}))] = True
        return passing

    def _read(self, limit: ex.Limit) -> Bools:
        """The subjects whose value of the limit some rule reads."""
        uses = self._uses.get(limit, [])
        read = np.zeros(self.world.count(limit.subject.type), np.bool_)
        # The simulator and the planners read those library limits that no library rule does.
        if not any(use.span.in_library or not limit.span.in_library for _, use in uses):
            return ~read
        for requirement, use in uses:
            if requirement is None or not any(use.member is loop.variable for loop in requirement.loops):
                return np.ones_like(read)
            assert isinstance(use.member, ex.Variable)
            read |= self.members(requirement, use.member)
        return read

    def inside(self, scope: Scope, kind: Type, event: str) -> Bools:
        subjects = self.world.tables[kind][event]
        return in_scope(self.world, scope, kind, subjects, event)

    def may_come_to_apply(self, scope: Scope) -> bool:
        """Whether the scenario lets a train change to a service that the scope names."""
        return any(
            each.services is not None and each.services[1] in (scope.services or ())
            for each in self.world.scenario.allowances
        )

    @cached_property
    def _uses(self) -> dict[ex.Limit, list[_Use]]:
        uses: dict[ex.Limit, list[_Use]] = {}
        for requirement, expression in self._expressions():
            for part in expression.walk():
                if isinstance(part, ex.LimitValue | ex.LimitGiven):
                    uses.setdefault(part.limit, []).append((requirement, part))
        return uses

    def _expressions(self) -> Iterator[tuple[Requirement | None, ex.Expression]]:
        for each in self.world.rules.requirements:
            yield from ((each, part) for part in (each.condition, each.cost, *each.only_if) if part)
            yield from ((each, test) for loop in each.loops for test in loop.where)
        yield from ((None, objective) for objective in self.world.scenario.objectives)


def _follows_from_timetable(condition: ex.Expression) -> bool:
    return not any(
        isinstance(part, ex.Now | ex.Fold | ex.LimitValue | ex.LimitGiven)
        or (isinstance(part, ex.Field) and part.name in _FIELDS_OF_THE_DAY)
        or (isinstance(part, ex.Field) and part.owner.type not in {*TIMETABLED, Type.STATION, Type.SERVICE})
        for part in condition.walk()
    )
