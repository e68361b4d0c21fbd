"""Why a train is late in a plan: the chain of least times that leads back to the disruption."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.model import CLOCK, FIRST, STATEMENT
from railspec.lower.check.checker import examine
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.explaining.chains import Arrangement
from railspec.plan.explaining.statements import disruptions_of
from railspec.railway.explanations import Lateness, Step
from railspec_dsl.diagnostics import Diagnostic, Span


def why_late(world: World, plan: Windows, train: int, station: int | None) -> Lateness:
    """At the first of the train's latest events, or of those at that station."""
    findings, events = examine(world, plan), world.tables[Type.EVENT]
    own = np.flatnonzero((events["train"] == train) & ((events["station"] == station) | (station is None)))
    event = own[(plan.earliest - events["planned"])[own].argmax()]
    # The past has causes too, and a graph leaves out what is settled.
    open_world = replace(world, tables={kind: dict(table) for kind, table in world.tables.items()})
    open_world.begin_at(0, events["planned"])
    tracer = _Tracer(Arrangement(Evaluator(open_world, plan, findings.ties)), world)
    node = int(tracer.arranged.grounded.node[event])
    chain = tracer.back_from(node) if tracer.is_late(node) else []
    disruptions = disruptions_of(world.scenario)
    stated = [each.statement for each in chain if each.statement in disruptions]
    on_record = sorted((each for each in chain if each.kind == "happened"), key=lambda each: -each.gap)
    cause = next(iter(stated or (each.statement for each in on_record)), None)
    rules = ", ".join(dict.fromkeys(each.requirement.rule.name for each in findings.broken))
    warning = Diagnostic(f"this plan breaks {rules}", None, "`railspec check --plan` shows where", "warning")
    moment = tracer.arranged.moment(node, tracer.times[node])
    return Lateness(moment, tuple(chain), cause, (warning,) if rules else ())


class _Tracer:
    def __init__(self, arranged: Arrangement, world: World) -> None:
        self.arranged, self._world, self._arcs = arranged, world, arranged.graph.arcs
        self.times = arranged.grounded.start.times
        self._planned, self._seen = arranged.graph.events.planned, set[int]()

    def is_late(self, event: int) -> bool:
        return bool(self.times[event] > self._planned[event])

    def back_from(self, event: int) -> list[Step]:
        steps: list[Step] = []
        while event != CLOCK:
            self._seen.add(event)
            pushes = [
                arc
                for arc in self.arranged.arcs_into(event)
                if self._arcs.tail[arc] not in self._seen
                and self._planned[event] < self._push(arc) <= self.times[event]
                and not self._is_a_tie_on_record(arc, event)
            ]
            pushes.sort(key=self._weight, reverse=True)
            own, event = self._steps_to(event, pushes)
            steps += own
        return steps[::-1]

    def _steps_to(self, event: int, pushes: list[int]) -> tuple[list[Step], int]:
        """The steps that end at the event, last first, and the event that they start from."""
        moment, now = self.arranged.moment(event, self.times[event]), self._world.now
        asked = max([moment.planned, *map(self._push, pushes)])
        record = self._record_of(event)
        if record is None and asked < now <= moment.time:
            held = [Step("held", moment, None, moment.time - now)] if moment.time > now else []
            return [*held, Step("earliest", replace(moment, time=now), None, 0, "future_time")], CLOCK
        steps = [Step("held", moment, None, moment.time - asked)] if moment.time > asked else []
        if record is not None:
            steps = [replace(each, kind="happened", rule=record[0], statement=record[1]) for each in steps]
        for arc in pushes:
            tail = int(self._arcs.tail[arc])
            step = self.arranged.step(arc, int(self.times[tail]))
            if self._carries_delay(arc):
                tail = self._awaited(arc, event) if tail == CLOCK else tail
                return [*steps, step], tail if self.is_late(tail) and tail not in self._seen else CLOCK
            if arc == pushes[0]:
                steps.append(replace(step, kind="behind"))
        return steps, CLOCK

    def _record_of(self, event: int) -> tuple[str, Span] | None:
        """The rule and the table that fix the event's time, which is then no choice of the plan's."""
        scenario = self._world.scenario
        if scenario.revised is not None:
            return "revised_time", scenario.revised.span
        table = scenario.actual_from or (scenario.after.folder if scenario.after else None)
        return ("past_time", table.span) if table and self.times[event] < self._world.now else None

    def _awaited(self, arc: int, event: int) -> int:
        """A time that a rule sets because of another train, such as a longest wait, leads on to that one's arrival."""
        call, calls = int(self._arcs.origin[arc, FIRST]), self._world.tables[Type.CALL]
        own = int(self.arranged.graph.events.origin[event, FIRST])
        is_another = min(call, own) >= 0 and calls["train"][call] != calls["train"][own]
        return int(self.arranged.grounded.node[calls["arr"][call]]) if is_another else CLOCK

    def _is_a_tie_on_record(self, arc: int, event: int) -> bool:
        """Of two trains on record in one second, either may have been first."""
        tail = int(self._arcs.tail[arc])
        is_tie = tail != CLOCK and self.times[tail] == self.times[event] and not self._is_own(arc)
        return bool(is_tie) and self._record_of(event) is not None

    def _push(self, arc: int) -> int:
        return int(self.times[self._arcs.tail[arc]] + self._arcs.gap[arc])

    def _carries_delay(self, arc: int) -> bool:
        tail = int(self._arcs.tail[arc])
        return (
            tail == CLOCK
            or self.is_late(tail)
            or (self._is_own(arc) and self._arcs.origin[arc, STATEMENT] >= 0)
        )

    def _is_own(self, arc: int) -> bool:
        labels, origin = self.arranged.graph.legend.labels, self.arranged.graph.events.origin
        first, second = (int(origin[each[arc], FIRST]) for each in (self._arcs.tail, self._arcs.head))
        return min(first, second) >= 0 and labels[first].train == labels[second].train

    def _weight(self, arc: int) -> tuple[int, bool, bool, bool, bool]:
        """Of equal pushes, the shortest way to a disruption."""
        from_clock, stated = self._arcs.tail[arc] == CLOCK, self._arcs.origin[arc, STATEMENT] >= 0
        return self._push(arc), bool(from_clock), self._carries_delay(arc), self._is_own(arc), bool(stated)
