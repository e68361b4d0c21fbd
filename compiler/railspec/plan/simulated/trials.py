"""Simulates sets of dropped transfers, and keeps the best plan that passes the checker."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Floats
from railspec.graph.model import STATEMENT, Graph
from railspec.lower.check.checker import Findings, examine
from railspec.lower.types import Type
from railspec.lower.world.windows import Windows
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.tabu import Dropped, Trial
from railspec.plan.transfer_orders import walks
from railspec.simulation.faults import broken_rules
from railspec.simulation.passengers.crowd import Outcome
from railspec.simulation.together import Day


@dataclass
class Best:
    """`latest` bounds each event, by its identity, where the scenario says `within`."""

    on_gain: Callable[[float], None]
    latest: dict[int, float] | None = None
    rank: tuple[float, ...] = (math.inf,)
    findings: Findings | None = None
    outcome: Outcome | None = None


class Trials:
    """A set's rank is the number of rules that it breaks, then the objectives, then how many it drops."""

    def __init__(self, runs: Runs, best: Best) -> None:
        self.runs, self._best, world = runs, best, runs.world
        transfers, events = world.tables[Type.TRANSFER], world.tables[Type.EVENT]
        self._open = (transfers["optional"] > 0) & ~events["past"][transfers["dep"]]
        self._walks = walks(world)
        # The graph tells whether the other rules hold, and far sooner.
        priced = tuple(each for each in world.rules.requirements if each.cost or each.is_about_passengers)
        self._priced = replace(world, rules=replace(world.rules, requirements=priced))
        self._latest = np.array(
            [(best.latest or {}).get(each, np.inf) for each in events["identity"].tolist()]
        )
        self._tried: dict[Dropped, Trial] = {}

    @property
    def all_open(self) -> Dropped:
        return frozenset(np.flatnonzero(self._open).tolist())

    def missed_in(self, times: Floats) -> Dropped:
        transfers = self.runs.world.tables[Type.TRANSFER]
        missed = times[transfers["dep"]] < times[transfers["arr"]] + self._walks
        return frozenset(np.flatnonzero(self._open & missed).tolist())

    def __call__(self, dropped: Dropped) -> Trial:
        if dropped not in self._tried:
            day, graph = self.runs.run(dropped)
            self._tried[dropped] = Trial(
                self.offer(day, graph, len(dropped)), self._at_stake(day, graph, dropped)
            )
        return self._tried[dropped]

    def priced(self, plan: Windows) -> tuple[float, ...]:
        """How many of the rules that the graph lacks it breaks, and then the objectives."""
        priced = examine(self._priced, plan)
        return (len(priced.broken) + int((plan.earliest > self._latest).any()), *priced.objectives)

    def offer(self, day: Day, graph: Graph, changes: float) -> tuple[float, ...]:
        """Its rank. It becomes the best if none is better and the checker passes it."""
        if day.solution is None:
            return (math.inf,)
        plan, best = self.runs.grounded.plan(day.solution), self._best
        broken, *objectives = self.priced(plan)
        broken += len(broken_rules(graph, day.solution))
        rank = (broken, *objectives, changes)
        if broken == 0 and rank < best.rank:
            findings = examine(self.runs.world, plan)
            if findings.broken:
                return (len(findings.broken), *rank[1:])
            best.rank, best.findings, best.outcome = rank, findings, day.outcome
            best.on_gain(findings.objectives[0])
        return rank

    def _at_stake(self, day: Day, graph: Graph, dropped: Dropped) -> frozenset[int]:
        """Those that hold a train, or would. Boarding only makes times later, so this errs towards too many."""
        transfers, node = self.runs.world.tables[Type.TRANSFER], self.runs.grounded.node
        if day.solution is None or day.forecast is None:
            in_cycle = np.isin(transfers["statement"], graph.arcs.origin[day.deadlock, STATEMENT])
            return frozenset(np.flatnonzero(self._open & in_cycle).tolist())
        arr, dep = node[transfers["arr"]], node[transfers["dep"]]
        needed, soonest = day.solution.times[arr] + self._walks, day.forecast.times[dep]
        kept = np.ones(len(arr), np.bool_)
        kept[list(dropped)] = False
        holds = kept & (needed == soonest) & (soonest > graph.events.earliest[dep])
        return frozenset(np.flatnonzero(self._open & (holds | (needed > soonest))).tolist())
