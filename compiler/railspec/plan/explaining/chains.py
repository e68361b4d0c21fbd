"""The arcs that bind in one plan, as steps that people can follow."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, FIRST, RULE, STATEMENT, TRUE, EventKind
from railspec.graph.paths import LongestPaths, PositiveCycle, all_guards, literal_values
from railspec.lower.ground.grounding import Grounded, ground
from railspec.lower.spec import Requirement
from railspec.lower.world.evaluator import Evaluator
from railspec.plan.reach import reach_around
from railspec.railway.explanations import Moment, Step
from railspec_dsl.diagnostics import Span

_EVENTS: dict[int, Literal["arrival", "departure", "pass", "value"]] = {
    EventKind.ARRIVAL: "arrival",
    EventKind.DEPARTURE: "departure",
    EventKind.PASS: "pass",
    EventKind.HELPER: "value",
}


class Sources:
    """Leads from a graph's citations back to the rules and statements."""

    def __init__(self, grounded: Grounded) -> None:
        self._world, self._citations = grounded.world, grounded.graph.legend.citations
        self._requirements = {
            (each.rule.name, each.span.path, each.span.line): each for each in self._world.rules.requirements
        }

    def requirement(self, cited: int) -> Requirement | None:
        return self._requirements.get(self._citations[cited]) if cited >= 0 else None

    def statement(self, cited: int) -> Span | None:
        return self._world.statements[cited] if cited >= 0 else None

    def opens_window(self, time: int, planned: int, is_earliest: bool) -> bool:
        """Whether the past, `now` or the timetable puts that end of a window at that time."""
        return time < self._world.now or (is_earliest and time in (planned, self._world.now))

    def of_earliest(self, node_time: int, planned: int) -> Requirement | None:
        """The rule of `core/plan.rail` that opens an event's window at that time."""
        name = "not_early" if node_time == planned else "future_time"
        name = "past_time" if node_time < self._world.now else name
        return next((each for each in self._requirements.values() if each.rule.name == name), None)


class Arrangement:
    """A plan's orders, platforms and other choices, and the arcs that they switch on."""

    def __init__(self, plan: Evaluator) -> None:
        world = plan.world
        binding = [each for each in world.rules.requirements if each.cost is None]
        rules = [each for each in binding if not each.is_about_passengers]
        self.grounded = ground(world, reach_around(world, plan.windows.earliest), plan, rules, ())
        self.graph, self.sources = self.grounded.graph, Sources(self.grounded)
        switched_on = all_guards(literal_values(self.grounded.start.choices), self.graph.arcs.guards)
        self.active: Ints = np.flatnonzero(switched_on)

    @cached_property
    def _arriving(self) -> tuple[Ints, Ints]:
        arcs = self.active[np.argsort(self.graph.arcs.head[self.active], kind="stable")]
        return arcs, np.searchsorted(self.graph.arcs.head[arcs], np.arange(len(self.graph.events) + 1))

    def arcs_into(self, event: int) -> list[int]:
        arcs, starts = self._arriving
        return list(arcs[starts[event] : starts[event + 1]].tolist())

    def moment(self, event: int, time: int) -> Moment:
        events = self.graph.events
        label = int(events.origin[event, FIRST])
        train, station = self.graph.legend.labels[label] if label >= 0 else ("", "")
        kind = _EVENTS[int(events.kind[event])]
        return Moment(train, station, kind, int(time), int(events.planned[event]))

    def step(self, arc: int, earlier_time: int) -> Step:
        """What the arc asks if its tail is at that time."""
        arcs = self.graph.arcs
        tail, head, gap = int(arcs.tail[arc]), int(arcs.head[arc]), int(arcs.gap[arc])
        requirement = self.sources.requirement(int(arcs.origin[arc, RULE]))
        why = (
            requirement.rule.name if requirement else None,
            requirement.span if requirement else None,
            self.sources.statement(int(arcs.origin[arc, STATEMENT])),
        )
        if tail == CLOCK:
            return Step("earliest", self.moment(head, gap), None, 0, *why)
        if head == CLOCK:
            return Step("latest", self.moment(tail, -gap), None, 0, *why)
        return Step(
            "after", self.moment(head, earlier_time + gap), self.moment(tail, earlier_time), gap, *why
        )

    def opening_step(self, event: int) -> Step:
        """The start of the event's window, which no arc gives."""
        moment = self.moment(event, self.graph.events.earliest[event])
        rule = self.sources.of_earliest(moment.time, moment.planned)
        return Step(
            "earliest", moment, None, 0, rule.rule.name if rule else None, rule.span if rule else None
        )

    def tight_path(self, event: int, times: Ints) -> tuple[int, list[int]]:
        """The fewest arcs that push the event to its least time, in order, and the event that they start from."""
        arcs, queue = self.graph.arcs, [event]
        onward: dict[int, list[int]] = {event: []}
        for current in queue:
            if current == CLOCK or times[current] == self.graph.events.earliest[current]:
                return current, onward[current]
            # Of two arcs between the same events, the one that a statement gave its value says more.
            for arc in sorted(self.arcs_into(current), key=lambda each: arcs.origin[each, STATEMENT] < 0):
                tail = int(arcs.tail[arc])
                if tail not in onward and times[tail] + arcs.gap[arc] == times[current]:
                    onward[tail] = [arc, *onward[current]]
                    queue.append(tail)
        raise AssertionError("least times are pushed from the start of a window")

    def steps_along(self, path: Sequence[int], time: int) -> list[Step]:
        steps = []
        for arc in path:
            steps.append(self.step(arc, time))
            time = steps[-1].moment.time
        return steps


def failing_chain(plan: Evaluator) -> tuple[tuple[Step, ...], bool]:
    """Times that cannot hold under the plan's choices, if there are any, and whether they rest on a choice."""
    arranged = Arrangement(plan)
    arcs, events = arranged.graph.arcs, arranged.graph.events
    bounding = arcs.head[arranged.active] == CLOCK
    pushing, bounds = arranged.active[~bounding], arranged.active[bounding]
    try:
        paths = LongestPaths(
            arcs.tail[pushing], arcs.head[pushing], arcs.gap[pushing], events.earliest, events.planned
        )
    except PositiveCycle as cycle:
        path = pushing[cycle.arcs].tolist()
        first = int(arcs.tail[path[0]])
        steps = [arranged.opening_step(first), *arranged.steps_along(path, int(events.earliest[first]))]
        return tuple(steps), bool((arcs.guards[path] != TRUE).any())
    times = np.array(paths.times, np.int64)
    excess = times[arcs.tail[bounds]] + arcs.gap[bounds]
    if not (excess > 0).any():
        return (), False
    worst = int(bounds[np.lexsort((times[arcs.tail[bounds]], -excess))[0]])
    first, path = arranged.tight_path(int(arcs.tail[worst]), times)
    steps = arranged.steps_along([*path, worst], int(times[first]))
    if first != CLOCK:
        steps.insert(0, arranged.opening_step(first))
    return tuple(steps), bool((arcs.guards[[*path, worst]] != TRUE).any())
