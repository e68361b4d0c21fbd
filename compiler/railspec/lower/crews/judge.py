"""Applies the rules' own text to many candidate duties at once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints, Ragged
from railspec.lower.crews.reading import Sight, is_about_crews, parts_of, sight_of
from railspec.lower.crews.tables import Staff, with_duties
from railspec.lower.crews.terms import Term
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.instances import broken_by_the_past, costs, open_instances
from railspec.lower.world.ties import Ties
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World


class DutyJudge:
    """For trains that run as `plan` says. A path is a duty without its past, which no longer changes."""

    def __init__(self, world: World, plan: Windows, extra: Sequence[Requirement] = ()) -> None:
        assert world.staff is not None
        self.world, self.plan = world, plan
        self.staff: Staff = world.staff
        rules = [each for each in world.rules.requirements if is_about_crews(each.loops, parts_of(each))]
        self.sights = {each: sight_of(each) for each in (*rules, *extra)}
        self.duty_rules = [each for each, sight in self.sights.items() if sight is not Sight.ROSTER]
        self.is_past: Bools = world.tables[Type.EVENT]["past"][world.tables[Type.PIECE]["dep"]]

    @cached_property
    def past(self) -> Ragged:
        told = self.staff.told.keep(self.staff.told.items >= 0)
        return told.keep(self.is_past[told.items >> 1])

    def whole(self, crews: Ints, paths: Ragged) -> Ragged:
        past = self.past.take(crews)
        return Ragged.grouped(
            np.concatenate([past.owners, paths.owners]), np.concatenate([past.items, paths.items]), len(crews)
        )

    def on(self, crews: Ints, duties: Ragged) -> Evaluator:
        world = with_duties(self.world, crews, duties)
        return Evaluator(world, self.plan, Ties(world, self.plan.earliest, np.zeros(0, np.int64)))

    def costs(self, crews: Ints, paths: Ragged, terms: Iterable[Term]) -> tuple[Floats, Evaluator]:
        """Each path's share of the objective, which is infinite if it breaks a rule."""
        evaluator = self.on(crews, self.whole(crews, paths))
        total = np.zeros(len(crews))
        for requirement in self.duty_rules:
            total += per_duty(
                penalties(requirement, evaluator), requirement.loops[0].variable.type, evaluator
            )
        for term in terms:
            total += per_duty(term.shares(evaluator), term.kind, evaluator)
        return total, evaluator


def penalties(requirement: Requirement, evaluator: Evaluator) -> Floats:
    """For each member of the first loop: infinite where it breaks a rule, or the cost of a preference."""
    variable, frame = requirement.loops[0].variable, open_instances(requirement, evaluator)
    result = np.zeros(evaluator.world.count(variable.type))
    if len(frame) and requirement.cost is None:
        result[frame.members[variable][~broken_by_the_past(requirement, frame, evaluator.world)]] = np.inf
    elif len(frame):
        np.add.at(result, frame.members[variable], costs(requirement, frame, evaluator))
    return result


def per_duty(values: Floats, kind: Type, evaluator: Evaluator) -> Floats:
    if kind is Type.DUTY:
        return values
    totals = np.zeros(evaluator.world.count(Type.DUTY))
    np.add.at(totals, evaluator.world.tables[Type.LEG]["duty"], values)
    return totals
