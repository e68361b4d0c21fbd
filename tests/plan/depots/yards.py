"""Seeded, invented yards, and a plain replay of a shunting plan that shares nothing with the library's rules."""

import random
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import railspec
from railspec.backends.engine import Budget
from railspec.formats.fleet_tables import shunting_csv
from railspec.lower.world import windows
from railspec.lower.world.plans import as_timetable
from railspec.plan.baseline import nothing_done
from railspec.plan.depots.planner import Leeway, plan_shunting
from railspec.plan.situation import scenario_named, world_of
from railspec.railway.clock import clock_time
from railspec.railway.fleet import gates_of, visits_of
from tests.small_line import changed

SHUTTLE = Path(__file__).parents[3] / "stdlib/tests/depots"

LINE = """line Test {{
  station A at 0km platforms 1..8
  station B at 20km platforms 1..8
}}
timetable from "timetable.csv"
units from "units.csv"
tasks from "tasks.csv"
depot East at A {{
  access In1, In2 run 4min
  stabling S1..S{stabling} holds {holds}
  work W1..W{work} for cleaning, inspection
  headshunt H1, H2
  route In1, In2 -- S1..S{stabling} takes 3min via North
  route S1..S{stabling} -- H1, H2 takes 2min via South
  route H1, H2 -- W1..W{work} takes 2min via South
}}
"""


def shuttle(folder, *edits, text=""):
    """The shuttle of the library's tests. Each edit is a file's name and its (old, new) pieces of text."""
    folder.mkdir(exist_ok=True)
    for name in ("line.rail", "timetable.csv", "units.csv", "tasks.csv", "shunting.csv"):
        own = [each for file, pieces in edits if file == name for each in pieces]
        (folder / name).write_text(changed(*own, table=(SHUTTLE / name).read_text()), encoding="utf-8")
    add_to_spec(folder, text)
    return folder


def write_yard(folder, seed, units=8, tasks=3, stabling=5, holds=2, work=2):
    """Each unit makes one or two round trips from the depot, and no two trains are at A within five minutes."""
    chance = random.Random(seed)
    slots = chance.sample(range(6 * 12, 22 * 12), 4 * units)
    calls, works, jobs = [], [], []
    for number in range(units):
        unit, times = f"U{number + 1}", sorted(300 * slots.pop() for _ in range(chance.choice((2, 4))))
        works.append(f"{unit},East")
        for trip, (out, back) in enumerate(zip(times[::2], times[1::2], strict=True)):
            down, up, middle = f"D{number + 1}_{trip}", f"R{number + 1}_{trip}", (out + back) // 2
            calls += [f"{down},local,A,,{clock_time(out)}", f"{down},local,B,{clock_time(middle - 30)},"]
            calls += [f"{up},local,B,,{clock_time(middle + 30)}", f"{up},local,A,{clock_time(back)},"]
            works += [f"{unit},{down}", f"{unit},{up}", f"{unit},East"]
        if number < tasks:
            start = times[1] if len(times) == 2 or times[2] - times[1] >= 2 * 3600 else times[3]
            jobs.append(
                f"{unit},{chance.choice(('cleaning', 'inspection'))},40min,{clock_time(start + 3 * 3600)}"
            )
    tables = {
        "timetable": ["train,service,station,arrival,departure", *calls],
        "units": ["unit,works", *works],
        "tasks": ["unit,task,duration,due", *jobs],
    }
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    waivers = "waive departure_headway\nwaive arrival_headway\nwaive platform_clearance\n"
    (folder / "line.rail").write_text(LINE.format(stabling=stabling, holds=holds, work=work) + waivers)


def add_to_spec(folder, text):
    with (folder / "line.rail").open("a", encoding="utf-8") as spec:
        spec.write(text + "\n")


def adopt(folder, rows):
    (folder / "shunting.csv").write_text(shunting_csv(rows), encoding="utf-8")
    add_to_spec(folder, 'shunting from "shunting.csv"')


class Case:
    """A spec's only scenario, with the trains as they run if nothing is done."""

    def __init__(self, folder):
        railway = railspec.load(folder)._railway
        self.fleet = railway.spec.fleet
        self.world = world_of(railway, scenario_named(railway.spec, None))
        delayed = self.world.scenario.delays
        self.plan = nothing_done(self.world).plan if delayed else windows.as_planned(self.world)
        self.trains = as_timetable(self.world, self.plan)
        self.gates = gates_of(self.fleet.units, self.trains)

    def shunted(self, leeway=0, **options):
        free = {
            each: Leeway(each.time + leeway) for each in self.gates if leeway and each.time >= self.world.now
        }
        return plan_shunting(self.world, self.plan, self.fleet.units, Budget(), free, **options)

    def faults(self, rows, moved=None):
        """Moves each unit in and out of stacks, in the order of time. The depot is the first, and nothing is past."""
        depot, found, events, moves = self.fleet.depots[0], set(), [], []
        for unit in self.fleet.units:
            stays = _stays([row for row in rows if row.unit == unit.name])
            times = [(moved or {}).get(gate, gate.time) for gate in gates_of([unit], self.trains)]
            exits = {time - 240 for time in times[::2]}
            entries = {time + 240 for time in times[1::2]}
            crossings = 0
            for (track, _, left), (other, came, _) in pairwise(stays):
                if left in exits and came in entries and track.startswith("In") and other.startswith("In"):
                    crossings += 1
                    continue
                route = depot.route(depot.track_named(track), depot.track_named(other))
                if route is None or came - left < route.takes:
                    found.add("move")
                else:
                    moves.append((route.area, left, came))
            if crossings != len(visits_of(unit, self.trains)) - 1:
                found.add("gate")
            for track, came, left in stays:
                events.append((came, 1 if left > came else 0.5, -left, unit.name, track))
                events.append((left, 0 if left > came else 0.5, 1, unit.name, track))
        for (area, _, end), (other, start, _) in pairwise(sorted(moves)):
            if area == other and start < end:
                found.add("area")
        return found | _stacked(events, depot) | self._missed(rows)

    def _missed(self, rows):
        def done(task):
            own = [
                row for row in rows if row.unit == task.unit and row.task == task.name and row.track[0] == "W"
            ]
            return any(row.start + task.duration <= min(row.end or task.due, task.due) for row in own)

        return set() if all(map(done, self.fleet.tasks)) else {"task"}


NIGHT = 10**6


def _stays(rows):
    stays = []
    for row in rows:
        start, end = row.start or 0, NIGHT if row.end is None else row.end
        if stays and stays[-1][0] == row.track and stays[-1][2] == start:
            start = stays.pop()[1]
        stays.append((row.track, start, end))
    return stays


def _stacked(events, depot):
    stacks, found = defaultdict(list), set()
    for time, _, way, unit, track in sorted(events):
        stack = stacks[track]
        if way <= 0:
            stack.append(unit)
            if len(stack) > depot.tracks[depot.track_named(track)].holds:
                found.add("capacity")
        elif time < NIGHT:
            if stack[-1] != unit:
                found.add("blocked")
            stack.remove(unit)
    return found
