"""Finds the instances of the rules that a plan breaks, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower.check.tie_search import Stake, best_ties
from railspec.lower.expressions import Expression
from railspec.lower.spec import Requirement
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.instances import broken_by_the_past, costs, open_instances
from railspec.lower.world.ties import Ties
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.results import Standing


class Breach(NamedTuple):
    requirement: Requirement
    instances: Frame
    standing: Standing


@dataclass(frozen=True)
class Findings:
    """The first of the `objectives` includes the costs of the preferences that are not kept."""

    evaluator: Evaluator
    ties: Ties
    breaches: tuple[Breach, ...]
    objectives: tuple[float, ...]

    @property
    def broken(self) -> tuple[Breach, ...]:
        return tuple(each for each in self.breaches if each.standing == "broken")


def examine(world: World, plan: Windows) -> Findings:
    evaluator, objectives = Evaluator(world, plan), world.scenario.objectives
    excused: list[Breach] = []
    suspects: list[tuple[Requirement, Frame]] = []
    for requirement in world.rules.requirements:
        frame = open_instances(requirement, evaluator)
        if len(frame) and requirement.cost is None:
            past = broken_by_the_past(requirement, frame, world)
            if past.any():
                excused.append(Breach(requirement, frame.take(np.flatnonzero(past)), "past"))
            frame = frame.take(np.flatnonzero(~past))
        if len(frame):
            suspects.append((requirement, frame))

    # Ties go first to keeping the rules, then to each objective in turn. A cost is part of the first.
    stakes = [
        Stake(each.condition, frame, partial(_penalties, each), rank=0 if each.cost is None else 1)
        for each, frame in suspects
    ]
    stakes += [
        Stake(each, Frame.of(1), partial(_value, each), rank, signed=True)
        for rank, each in enumerate(objectives, start=1)
    ]
    ties = best_ties(stakes, evaluator)
    evaluator = replace(evaluator, ties=ties)

    values = [float(_value(objective, evaluator, Frame.of(1))[0]) for objective in objectives]
    breaches = []
    for requirement, frame in suspects:
        frame = frame.take(np.flatnonzero(~evaluator.value(requirement.condition, frame)))
        if len(frame):
            breaches.append(Breach(requirement, frame, "broken" if requirement.cost is None else "costed"))
            if requirement.cost is not None:
                values[0] += float(costs(requirement, frame, evaluator).sum())
    return Findings(evaluator, ties, (*breaches, *excused), tuple(round(value, 6) for value in values))


def _penalties(requirement: Requirement, evaluator: Evaluator, frame: Frame) -> Floats:
    price = 1.0 if requirement.cost is None else costs(requirement, frame, evaluator)
    return np.where(evaluator.value(requirement.condition, frame), 0.0, price)


def _value(objective: Expression, evaluator: Evaluator, frame: Frame) -> Floats:
    return evaluator.value(objective, frame)
