"""Lays itineraries out as tables of visits, gates, stays, moves and tasks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from railspec.graph.model import TRUE
from railspec.lower.fleet.itineraries import NO_VISIT, Itinerary, Job, Stand, depot_number, task_ends_in
from railspec.lower.fleet.record import Record, gate_event
from railspec.lower.fleet.unit_tables import Row, table_of
from railspec.lower.types import SHUNTED, Type
from railspec.lower.world.members import Column
from railspec.lower.world.world import Moments, World
from railspec.railway.fleet import Gate, Unit, Visit, numbered, visits_of
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import name_key


class YardTables:
    """Takes one itinerary for each unit or, from a planner, several, each present under its own literal.

    `depths` order the units that begin the day on one track. `task_ends` are those of a written table.
    """

    def __init__(
        self,
        world: World,
        trains: Timetable,
        records: Mapping[str, Record],
        depths: Mapping[str, int],
        task_ends: Mapping[tuple[str, str, int], int] | None = None,
    ) -> None:
        self._world, self._fleet, self._trains = world, world.spec.fleet, trains
        self._records, self._depths, self._task_ends = records, depths, task_ends or {}
        self._units = numbered(each.name for each in self._fleet.units)
        self._areas, self._kinds = numbered(self._fleet.area_names), numbered(self._fleet.task_names)
        self._rows: dict[Type, list[Row]] = {kind: [] for kind in SHUNTED}
        self._moments: list[tuple[int, bool, int]] = []
        self._not_before = 0
        self._common: Row = {}

    def add(self, unit: Unit, itinerary: Itinerary, literal: int = TRUE) -> Itinerary:
        """Returns the itinerary with each time replaced by its moment's position in the windows."""
        record, visits = self._records[unit.name], visits_of(unit, self._trains)
        self._common = {"unit": self._units[name_key(unit.name)], "literal": literal}
        self._not_before = self._world.now if record.complete else 0
        first_visit, first_stay = len(self._rows[Type.VISIT]), len(self._rows[Type.DEPOT_STAY])
        for visit in visits:
            time = visit.gates[0].time if visit.gates else -1
            self._append(Type.VISIT, self._in_depot(depot_number(self._fleet, visit.depot), time))
        placed = [at for at, each in enumerate(itinerary) if each.visit != NO_VISIT]
        moments = []
        for at, stand in enumerate(itinerary):
            row = self._stay(stand, placed.index(at) if at in placed else len(record.planned), record)
            row |= {
                "visit": first_visit + stand.visit if at in placed else -1,
                "position": self._depths.get(unit.name, 0),
            }
            self._append(Type.DEPOT_STAY, row)
            jobs = tuple(each._replace(start=self._job(*each, stand, record)) for each in stand.jobs)
            moments.append(stand._replace(arr=row["arr"], dep=row["dep"], jobs=jobs))
        unmatched = record.moves
        for number, visit in enumerate(visits):
            own = [at for at in placed if itinerary[at].visit == number]
            self._ends(visit, [(first_stay + at, itinerary[at]) for at in own], record)
            for one, other in pairwise(own):
                row = self._move(first_stay + one, first_stay + other, itinerary[one], itinerary[other])
                ends = itinerary[one].depot, itinerary[one].track, itinerary[other].track
                alike = [each for each in unmatched if each[:3] == ends]
                if planned := min(alike, key=lambda each: abs(each.dep - row["planned"]), default=None):
                    unmatched.remove(planned)
                self._append(
                    Type.MOVE, row | {"added": planned is None, "planned_dep": planned.dep if planned else 0}
                )
        self._tasks(unit, itinerary, moments, first_stay, record)
        return tuple(moments)

    def tables(self) -> dict[Type, dict[str, Column]]:
        return {kind: table_of(kind, rows, "literal") for kind, rows in self._rows.items()}

    def moments(self) -> Moments:
        times, past, earliest = np.array(self._moments, np.float64).reshape(-1, 3).T
        return Moments(times, past > 0, earliest)

    def _append(self, kind: Type, row: Row) -> None:
        self._rows[kind].append(self._common | row)

    def _moment(self, time: int, happened: int | None) -> int:
        self._moments.append((time, happened is not None, self._not_before if happened is None else happened))
        return self._world.count(Type.EVENT) + len(self._moments) - 1

    def _in_depot(self, depot: int, time: int) -> Row:
        return {"depot": depot, "station": self._fleet.depots[depot].station, "planned": time}

    def _stay(self, stand: Stand, position: int, record: Record) -> Row:
        numbers, track = self._fleet.track_numbers, self._fleet.depots[stand.depot].tracks[stand.track]
        begun, ended = position < record.begun, position < record.ended
        planned = record.planned[position] if begun else stand
        return {
            **self._in_depot(stand.depot, stand.arr),
            **{kind: track.kind == kind for kind in ("access", "stabling", "work", "headshunt")},
            **dict.fromkeys(("opening", "closing", "from_line", "to_line"), False),
            "track": numbers[stand.depot][stand.track],
            "holds": track.holds,
            "arr": self._moment(stand.arr, planned.arr if begun else None),
            "dep": self._moment(stand.dep, planned.dep if ended else None),
            "begun": begun,
            "ended": ended,
            "planned_track": numbers[planned.depot][planned.track],
            "planned_arr": planned.arr,
            "planned_dep": planned.dep,
        }

    def _job(self, task: int, start: int, stand: Stand, record: Record) -> int:
        """A task that begins as the unit comes keeps doing so when a planner moves that."""
        if start == stand.arr and start and task not in record.tasks_begun:
            return self._rows[Type.DEPOT_STAY][-1]["arr"]
        return self._moment(start, record.tasks_begun.get(task))

    def _task_end(self, job: Job, moment: int) -> int:
        """That `moment`, unless the table has the task stop sooner while the unit stays."""
        task = self._fleet.tasks[job.task]
        key = task.unit, task.name, job.start
        written = self._task_ends.get(key)
        if written is None or written >= self._moments[moment - self._world.count(Type.EVENT)][0]:
            return moment
        happened = written < self._world.now and task_ends_in(self._fleet.shunting or ()).get(key) == written
        return self._moment(written, written if happened else None)

    def _ends(self, visit: Visit, stays: Sequence[tuple[int, Stand]], record: Record) -> None:
        if stays:
            first, last = (self._rows[Type.DEPOT_STAY][stays[end][0]] for end in (0, -1))
            first["from_line" if visit.entry else "opening"] = last[
                "to_line" if visit.exit else "closing"
            ] = True
            for gate in visit.gates:
                self._gate(gate, *stays[0 if gate.kind == "entry" else -1], record)

    def _gate(self, gate: Gate, stay: int, stand: Stand, record: Record) -> None:
        own, enters = self._rows[Type.DEPOT_STAY][stay], gate.kind == "entry"
        event, events = gate_event(gate, self._world), self._world.tables[Type.EVENT]
        assert event is not None
        row = self._in_depot(stand.depot, events["planned"][event])
        row |= {name: events[name][event] for name in ("train", "service")}
        row |= {
            "event": event,
            "entry": enters,
            "exit": not enters,
            "stay": stay,
            "time": own["arr" if enters else "dep"],
        }
        row |= dict.fromkeys(("past", "begun"), own["begun" if enters else "ended"])
        row["run"] = self._fleet.depots[stand.depot].tracks[stand.track].run
        self._append(Type.GATE, row | {"planned duration": record.waits.get((gate.kind, gate.train), 0)})

    def _move(self, leaves: int, reaches: int, origin: Stand, destination: Stand) -> Row:
        one, other = (self._rows[Type.DEPOT_STAY][each] for each in (leaves, reaches))
        route = self._fleet.depots[origin.depot].route(origin.track, destination.track)
        row = self._in_depot(origin.depot, origin.dep) | {"leaves": leaves, "reaches": reaches}
        row |= {"from": one["track"], "to": other["track"], "dep": one["dep"], "arr": other["arr"]}
        row |= {"routed": route is not None, "takes": route.takes if route else 0, "begun": one["ended"]}
        row["planned duration"] = row["takes"]
        area = self._areas[name_key(route.area)] if route and route.area else -1
        return row | {"area": area, "number": len(self._rows[Type.MOVE])}

    def _tasks(
        self, unit: Unit, itinerary: Itinerary, moments: Sequence[Stand], first_stay: int, record: Record
    ) -> None:
        done: dict[int, Row] = {}
        for at, (stand, own) in enumerate(zip(itinerary, moments, strict=True)):
            ends = [*(each.start for each in own.jobs[1:]), own.dep]
            track = self._fleet.depots[stand.depot].tracks[stand.track]
            for job, (_, start), end in zip(stand.jobs, own.jobs, ends, strict=False):
                row = {"done": True, "stay": first_stay + at, "start": start, "end": self._task_end(job, end)}
                row["fits"] = track.serves(self._fleet.tasks[job.task].name)
                done[job.task] = self._in_depot(stand.depot, job.start) | row
        for number, task in enumerate(self._fleet.tasks):
            if task.unit == unit.name:
                row = {"kind": self._kinds[name_key(task.name)], "duration": task.duration, "due": task.due}
                row |= {
                    "done": False,
                    "fits": False,
                    "planned": task.due,
                    "begun": number in record.tasks_begun,
                }
                row["planned_start"] = record.tasks_begun.get(number, 0)
                self._append(Type.TASK, row | done.get(number, {}))
