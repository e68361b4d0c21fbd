"""The public crew scheduling instances: readers, their rules as checkers, and the same rules as duty problems.

The checkers read only the instances, and share nothing with the engine or with the problems made for it.
"""

import csv
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railspec.backends.duties.problem import Crew, DutyProblem
from tests.bench.timing import ROOT

FOLDER = ROOT.parent / "shared" / "data" / "crew"

# Delhi's limits, in minutes.
DUTY, DRIVING, CONTINUOUS_DRIVING = 445, 360, 180
STEP_BACK, SHORT_BREAK, LONG_BREAK, LONGEST_BREAK = 15, 30, 50, 120
# The source allows breaks only at the first two. The pieces of the shuttle from MUPR never reach either.
CREW_ROOMS = ("KKDA", "PVGW", "MUPR")


class Tasks(NamedTuple):
    """One of Beasley and Cao's instances. `arcs` maps pairs of tasks, counted from 0, to costs."""

    span: int
    start: list
    finish: list
    arcs: dict


class Service(NamedTuple):
    rake: str
    next_rake: str
    origin: str
    departure: int
    destination: str
    arrival: int


def optima():
    """Each row's instance, number of crews and optimum, which is infinite where there is no roster."""
    with (FOLDER / "optima.csv").open(encoding="utf-8") as file:
        return [
            (row["instance"], int(row["crews"]), float(row["optimum"].replace("infeasible", "inf")))
            for row in csv.DictReader(file)
        ]


def read_tasks(name):
    lines = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    (count, span), *rows = ([int(word) for word in line.split()] for line in lines if line.strip())
    start, finish = zip(*rows[:count], strict=True)
    return Tasks(span, list(start), list(finish), {(a - 1, b - 1): cost for a, b, cost in rows[count:]})


def read_delhi():
    def minutes(text):
        hour, minute = text.split(":")
        return 60 * int(hour) + int(minute)

    with (FOLDER / "delhi_services.csv").open(encoding="utf-8") as file:
        return [
            Service(
                row["Rake Num"],
                row["Rake Num"] if row["Step Back Rake"] == "No StepBack" else row["Step Back Rake"],
                row["Start Station"].strip(),
                minutes(row["Start Time"]),
                row["End Station"].strip(),
                minutes(row["End Time"]),
            )
            for row in csv.DictReader(file)
        ]


def cost_of_tasks(tasks, crews, duties):
    """Infinite unless exactly that many paths share out the tasks within the span."""
    if len(duties) != crews or sorted(task for duty in duties for task in duty) != [*range(len(tasks.start))]:
        return math.inf
    if not all(duty and tasks.finish[duty[-1]] - tasks.start[duty[0]] <= tasks.span for duty in duties):
        return math.inf
    return sum(tasks.arcs.get(pair, math.inf) for duty in duties for pair in pairwise(duty))


def delhi_faults(services, duties):
    faults = [
        f"duty {duty}: {fault}" for duty in duties for fault in duty_faults([services[i] for i in duty])
    ]
    if sorted(piece for duty in duties for piece in duty) != [*range(len(services))]:
        faults.append("not every piece has exactly one driver")
    return faults


def duty_faults(duty):
    """Continuous driving runs from the first departure after a break to the last arrival before the next."""
    spells, breaks = [[duty[0]]], []
    for before, after in pairwise(duty):
        gap, station = after.departure - before.arrival, before.destination.split()[0]
        if 0 <= gap <= STEP_BACK and after.origin == before.destination and after.rake == before.next_rake:
            spells[-1].append(after)
        elif (
            SHORT_BREAK <= gap <= LONGEST_BREAK and station in CREW_ROOMS and after.origin.startswith(station)
        ):
            spells.append([after])
            breaks.append(gap)
        else:
            yield "two pieces do not connect"
    if duty[-1].arrival - duty[0].departure > DUTY:
        yield "too long"
    if sum(each.arrival - each.departure for each in duty) > DRIVING:
        yield "too much driving"
    if any(spell[-1].arrival - spell[0].departure > CONTINUOUS_DRIVING for spell in spells):
        yield "too much continuous driving"
    if max(breaks, default=0) < LONG_BREAK:
        yield "no long break"


def tasks_problem(tasks, crews):
    arcs = np.array(list(tasks.arcs), np.int64)
    people = {"least": crews, "most": crews, "start_cost": 0, "arc_cost": list(tasks.arcs.values())}
    return _problem(tasks.start, tasks.finish, arcs, **people, elapsed=tasks.span)


def delhi_problem(services):
    """Each duty costs 1. The one flag is the long break."""
    rake, next_rake, origin, departure, destination, arrival = map(np.array, zip(*services, strict=True))
    gap = departure - arrival[:, None]
    goes_on = (
        (gap >= 0) & (gap <= STEP_BACK) & (origin == destination[:, None]) & (rake == next_rake[:, None])
    )
    rests = np.zeros_like(goes_on)
    for room in CREW_ROOMS:
        rests |= np.char.startswith(origin, room) & np.char.startswith(destination, room)[:, None]
    arcs = np.argwhere(goes_on | (rests & (gap >= SHORT_BREAK) & (gap <= LONGEST_BREAK)))
    limits = {"elapsed": DUTY, "driven": DRIVING, "spell": CONTINUOUS_DRIVING, "rest": SHORT_BREAK}
    flags = gap[arcs[:, 0], arcs[:, 1]] >= LONG_BREAK
    return _problem(departure, arrival, arcs, 0, len(services), 1, np.zeros(len(arcs)), flags=flags, **limits)


def _problem(departure, arrival, arcs, least, most, start_cost, arc_cost, flags=None, **limits):
    """One crew of people who never ride. Each piece counts as a train of its own, so any long gap is a break."""
    count = len(departure)
    crew = Crew(
        least,
        most,
        np.full(2 * count, float(start_cost)),
        np.tile([0, math.inf], count),
        np.array(arc_cost, float),
        np.zeros(2 * count),
        math.inf,
        *(
            np.full(2 * count, float(limits.get(name, math.inf)))
            for name in ("driven", "elapsed", "spell", "rest")
        ),
        np.zeros(2 * count, np.int64),
        np.zeros(len(arcs), np.int64) if flags is None else flags.astype(np.int64),
        needed_flags=int(flags is not None),
    )
    times = (np.array(each, np.int64) for each in (departure, arrival))
    return DutyProblem(*times, np.arange(count), np.full(count, math.inf), *(2 * arcs.T), [crew], step=1)
