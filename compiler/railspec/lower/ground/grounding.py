"""Lowers a world's rules and objectives to a constraint graph."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import (
    CLOCK,
    FIRST,
    RULE,
    SECOND,
    STATEMENT,
    TRUE,
    Citation,
    Graph,
    Label,
    Legend,
    Objective,
)
from railspec.graph.solution import Solution
from railspec.lower import expressions as ex
from railspec.lower.ground.amounts import Lean
from railspec.lower.ground.conditions import Conditions
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.legend import CallLabels, citation
from railspec.lower.ground.linear import Linear
from railspec.lower.ground.passengers import Losses, RouteLimits
from railspec.lower.ground.presence import with_present_folds, with_present_members
from railspec.lower.ground.sites import Site
from railspec.lower.spec import Requirement
from railspec.lower.types import STATED, Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.instances import (
    broken_by_the_past,
    costs,
    open_instances,
    statements_behind,
    subject_events,
)
from railspec.lower.world.ties import Ties
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World


@dataclass(frozen=True)
class Grounded:
    """A graph, and the way back from it.

    `node` is the graph's event for each of the world's. `start` is the starting plan, or else the timetable.
    """

    world: World
    graph: Graph
    node: Ints
    start: Solution
    losses: Losses | None = None

    def plan(self, solution: Solution) -> Windows:
        times, options = solution.times[self.node].astype(np.float64), self.graph.selections.options
        taken = solution.holds(options.items).reshape(len(options), -1) if len(options) else np.zeros((0, 1))
        selection = np.unique(self.world.tables[Type.CALL]["berth"], return_inverse=True)[1]
        allowed = self.world.allowed
        switches = None if allowed is None else solution.choices[: len(allowed.switches.planned)]
        return Windows(times, times, (1 << taken.argmax(axis=1))[selection], switches)

    def stated_latest(self) -> Floats:
        """Each of the world's events' latest time by the rules that bound it outright."""
        arcs, latest = self.graph.arcs, self.graph.events.latest.copy()
        bounds = (arcs.head == CLOCK) & (arcs.guards == TRUE).all(axis=1)
        np.minimum.at(latest, arcs.tail[bounds], -arcs.gap[bounds])
        return latest[self.node].astype(np.float64)


def ground(
    world: World,
    reach: Floats | None = None,
    start: Evaluator | None = None,
    requirements: Sequence[Requirement] | None = None,
    objectives: Sequence[ex.Expression] | None = None,
    one_unit: bool = False,
    since: Floats | None = None,
    checkpoint: Callable[[], None] = lambda: None,
    keep_platforms: bool = False,
    routes: RouteLimits | None = None,
) -> Grounded:
    """Leaves out the pairs that cannot break a rule while each event lies from `since` to its `reach`.

    `start` evaluates on a plan to carry into the graph. With `one_unit`, no instance mixes units.
    `checkpoint` is called between rules, and may raise to give up.
    With `keep_platforms`, each stay has only its planned one, so stays on different platforms get no order.
    """
    possible = windows.of_any_filling(world) if world.completing else windows.of_any_plan(world)
    if keep_platforms:
        possible = replace(possible, platforms=windows.planned_platforms(world))
    within = possible.latest if reach is None else np.clip(reach, possible.earliest, possible.latest)
    certain = Evaluator(world, possible, None, one_unit)
    planned = Evaluator(world, windows.as_planned(world), Ties.as_planned(world), one_unit)
    earliest = possible.earliest if since is None else np.clip(since, possible.earliest, within)
    nearby = replace(certain, windows=Windows(earliest, within, possible.platforms))
    grounder = Grounder(Draft(certain, nearby, [planned] if start is None else [planned, start]))
    grounder.limit_routes(replace(routes or RouteLimits(), checkpoint=checkpoint))
    for requirement in world.rules.requirements if requirements is None else requirements:
        checkpoint()
        grounder.add(requirement)
    return grounder.finished(world.scenario.objectives if objectives is None else objectives)


class Grounder:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._conditions = draft, Conditions(draft)
        self._rules: list[Citation] = []
        self._penalties = [Linear(np.zeros(1))]

    def limit_routes(self, limits: RouteLimits) -> None:
        self._conditions.amounts.route_limits = limits

    def add(self, requirement: Requirement) -> None:
        draft = self._draft
        requirement, condition = with_present_members(requirement, draft.world)
        # A rule about one member at a time is small, so it is always grounded whole.
        in_pairs = sum(loop.variable.type not in STATED for loop in requirement.loops) > 1
        frame = open_instances(requirement, draft.nearby if in_pairs else draft.certain)
        if len(frame) and requirement.cost is None:
            frame = frame.take(np.flatnonzero(~broken_by_the_past(requirement, frame, draft.world)))
        if len(frame) == 0:
            return
        site = self._site(frame, citation(requirement.span, requirement.rule.name))
        where = [each for loop in requirement.loops for each in loop.where]
        site.origin[:, STATEMENT] = statements_behind([*where, condition], frame, draft.certain)
        for column, labels in zip((FIRST, SECOND), self._labels(requirement, frame), strict=False):
            site.origin[:, column] = labels
        if requirement.cost is None:
            self._conditions.enforce(condition, site)
        else:
            broken = Linear.of_literals(self._conditions.literals(condition, site) ^ 1)
            priced = broken.scaled(costs(requirement, frame, draft.certain))
            self._penalties.append(priced.gathered(np.zeros(len(frame), np.int64), 1))

    def finished(self, objectives: Sequence[ex.Expression]) -> Grounded:
        draft, world = self._draft, self._draft.world
        forms = self._forms(objectives)
        draft.builder.selections = self._conditions.platforms.selections()
        graph = self._graph(forms, CallLabels(world))
        np.minimum.at(graph.events.reach, draft.node, draft.nearby.windows.latest.astype(np.int64))
        return Grounded(world, graph, draft.node, draft.last_example(), self._conditions.amounts.losses)

    def _labels(self, requirement: Requirement, frame: Frame) -> list[Ints]:
        calls = self._draft.world.tables[Type.EVENT]["call"]
        return [calls[events] for events in subject_events(requirement, frame, self._draft.certain)]

    def _forms(self, objectives: Sequence[ex.Expression]) -> list[Linear]:
        world = self._draft.world
        objectives = [with_present_folds(each, world) for each in objectives]
        sites = [self._site(Frame.of(1), citation(each.span, "objective")) for each in objectives]
        forms = [
            self._conditions.amounts.form(*each, Lean.OVER) for each in zip(objectives, sites, strict=True)
        ]
        return [Linear.total([*forms[:1], *self._penalties]), *forms[1:]]

    def _graph(self, forms: Sequence[Linear], labels: Sequence[Label]) -> Graph:
        draft, world = self._draft, self._draft.world
        legend = Legend([*map(citation, world.statements), *self._rules], labels)
        graph = draft.builder.build([self._objective(form) for form in forms], legend)
        for table in (graph.events, graph.choices, graph.arcs, graph.rows, graph.clauses):
            table.origin[:, RULE] += len(world.statements) * (table.origin[:, RULE] >= 0)
        return graph

    def _site(self, frame: Frame, rule: Citation) -> Site:
        origin = np.full((len(frame), 4), -1, np.int32)
        origin[:, RULE] = len(self._rules)
        self._rules.append(rule)
        return Site(frame, origin)

    def _objective(self, form: Linear) -> Objective:
        """The weight of a negated choice becomes a constant less that weight on the choice."""
        builder, (_, literals, weights) = self._draft.builder, form.literals
        negated = literals & 1 == 1
        return Objective(
            float(form.constant[0] + weights[negated].sum()),
            np.bincount(form.events.item, form.events.weight, builder.event_count).astype(np.float64),
            np.bincount(literals >> 1, np.where(negated, -weights, weights), builder.choice_count).astype(
                np.float64
            ),
        )
