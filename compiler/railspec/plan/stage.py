"""One objective to minimise, under what the objectives before it have settled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from railspec.graph.arrays import Floats
from railspec.graph.ranking import held_at
from railspec.lower.ground.grounding import Grounded, ground
from railspec.lower.ground.passengers import RouteLimits
from railspec.lower.spec import passengers_in
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.judging import Judged, judged

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Stage:
    """`settled` has the value of each objective ranked higher. No event may be after its `latest`."""

    world: World
    settled: tuple[float, ...] = ()
    latest: Floats | None = None
    routes: RouteLimits = field(default_factory=RouteLimits)

    @property
    def is_about_passengers(self) -> bool:
        objectives = self.world.scenario.objectives[: len(self.settled) + 1]
        rules = self.world.rules.requirements
        return any(map(passengers_in, objectives)) or any(each.is_about_passengers for each in rules)

    def cost(self, findings: Judged) -> float:
        return findings.objectives[len(self.settled)]

    def checked(self, plan: Windows) -> Judged | None:
        """What the checker finds, if the plan keeps every rule and all that is settled."""
        findings = judged(self.world, plan)
        keeps_settled = all(
            a <= b + _ROUNDING for a, b in zip(findings.objectives, self.settled, strict=False)
        )
        in_time = self.latest is None or (plan.earliest <= self.latest).all()
        return findings if not findings.broken and keeps_settled and in_time else None

    def grounded(
        self, reach: Floats | None, start: Judged | None, checkpoint: Callable[[], None] = lambda: None
    ) -> Grounded:
        """Its graph has this stage's objective first."""
        if self.latest is not None:
            reach = self.latest if reach is None else np.minimum(reach, self.latest)
        routes, example = replace(self.routes, latest=self.latest), start.evaluator if start else None
        grounded = ground(
            self.world, reach, example, since=routes.earliest, checkpoint=checkpoint, routes=routes
        )
        graph = grounded.graph
        for objective, value in zip(graph.objectives, self.settled, strict=False):
            graph = held_at(graph, objective, value)
        if self.latest is not None:
            np.minimum.at(graph.events.latest, grounded.node, self.latest.astype(np.int64))
        if routes.earliest is not None:
            np.maximum.at(graph.events.earliest, grounded.node, routes.earliest.astype(np.int64))
        return replace(grounded, graph=replace(graph, objectives=graph.objectives[len(self.settled) :]))
