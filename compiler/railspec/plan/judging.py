"""Hands a solver's plan to the checker. The checker never sees variants, only the trains as they then run."""

from __future__ import annotations

from dataclasses import dataclass, replace

from railspec.lower.check.checker import Breach, Findings, examine
from railspec.lower.world.changed import changed_world, in_changed_world
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.ties import Ties
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.timetable import Timetable


@dataclass(frozen=True)
class Judged:
    """`evaluator` is on the plan in the world that was solved, and `findings` are in the world that it makes."""

    evaluator: Evaluator
    findings: Findings

    @property
    def objectives(self) -> tuple[float, ...]:
        return self.findings.objectives

    @property
    def broken(self) -> tuple[Breach, ...]:
        return self.findings.broken

    @property
    def timetable(self) -> Timetable:
        return as_timetable(self.findings.evaluator.world, self.findings.evaluator.windows)


def judged(world: World, plan: Windows) -> Judged:
    if world.allowed is None:
        findings = examine(world, plan)
        return Judged(findings.evaluator, findings)
    assert world.plain is not None and plan.switches is not None
    changed = changed_world(replace(world.plain, scenario=world.scenario), world.allowed, plan.switches)
    findings = examine(changed, in_changed_world(plan, changed))
    ties = Ties(world, plan.earliest, findings.ties.reversed_keys, plan.switches)
    return Judged(Evaluator(world, plan, ties), findings)
