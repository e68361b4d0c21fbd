"""A scenario's passengers, and the undisrupted day that they are compared with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower.types import Type
from railspec.lower.world.build import build_world
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.simulated.announcing import informed
from railspec.plan.simulated.parameters import passengers_of, stations_of
from railspec.plan.simulated.runs import Runs
from railspec.railway.restarts import StationCrowds
from railspec.simulation.measuring import Measuring
from railspec.simulation.passengers.crowd import Crowd, Outcome
from railspec.simulation.passengers.running import Running, running_of
from railspec.simulation.setup import Operation
from railspec.simulation.simulator import undisrupted_day
from railspec.simulation.together import Day


class Study:
    """It gives a world its simulated measures. They depend on nothing but the plan, so `check` finds the same."""

    def __init__(
        self,
        world: World,
        checkpoint: Callable[[], None] = lambda: None,
        notify: Callable[[str], None] = lambda _message: None,
    ) -> None:
        spec, self._world = world.spec, world
        crowd = Crowd(passengers_of(world), spec.timetable, len(spec.network.stations), checkpoint, notify)
        self.crowd = informed(crowd, world)
        plain = _undisrupted(world)

        def run(told: Crowd) -> tuple[Operation, Day]:
            runs = Runs(plain, told, checkpoint)
            day = runs.run()[0]
            return runs.operation, day

        self.undisrupted, day = undisrupted_day(self.crowd, spec.timetable, run)
        self.measuring = Measuring.beside(self.crowd, day)
        self._planned = self.measuring.disutility(self.measuring.planned)
        self._last: tuple[Windows, Outcome] | None = None
        self._disutility: tuple[Outcome, Floats] | None = None
        self._shape: tuple[object, Running] | None = None

    def planned(self) -> Floats:
        return self._planned

    def in_plan(self, world: World, plan: Windows) -> Floats:
        outcome = self.outcome(world, plan)
        if self._disutility is None or self._disutility[0] is not outcome:
            self._disutility = outcome, self.measuring.disutility(outcome)
        return self._disutility[1]

    def crowd_measure(self, world: World, plan: Windows, name: str) -> Floats:
        if name == "arrival":
            return self.measuring.arrival(self.outcome(world, plan))
        values: Floats = getattr(self.crowds(world, plan), name)
        return values

    def crowds(self, world: World, plan: Windows) -> StationCrowds:
        crowds = (
            self.outcome(world, plan).crowds or self._counted.following(self._running(world, plan)).crowds
        )
        assert crowds is not None
        return crowds

    def outcome(self, world: World, plan: Windows) -> Outcome:
        if self._last is None or self._last[0] is not plan:
            self._last = plan, self.crowd.following(self._running(world, plan))
        return self._last[1]

    def _running(self, world: World, plan: Windows) -> Running:
        calls, times = world.tables[Type.CALL], plan.earliest.astype(np.int64)
        if self._shape is None or self._shape[0] is not world.timetable:
            self._shape = world.timetable, running_of(world.timetable, calls["identity"], self.crowd.calls)
        return self._shape[1].at(times[calls["arr"]], times[calls["dep"]])

    @cached_property
    def _counted(self) -> Crowd:
        """For a measure of the stations where nothing else has them counted."""
        spec, passengers = self._world.spec, replace(self.crowd.passengers, stations=stations_of(self._world))
        return Crowd(passengers, spec.timetable, len(spec.network.stations), self.crowd.checkpoint)


def _undisrupted(world: World) -> World:
    """Both days have the same past, as far as no incident has touched it."""
    scenario = world.scenario
    plain = build_world(
        world.spec, replace(world.spec.undisrupted, crew_changes=scenario.crew_changes), world.trust
    )
    until = min([world.now, *(each.start for each in scenario.incidents)])
    plain.begin_at(until, plain.tables[Type.EVENT]["planned"])
    return plain
