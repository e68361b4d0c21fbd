"""Small invented railways and results, spelled out or read from tests/cases."""

import json
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from railspec.formats.plan_table import read_plan
from railspec.plan.loading import load_spec
from railspec.plan.situation import scenario_named, world_of
from railspec.plan.timetabling import completed
from railspec.railway.network import Line, Network, Section, Service, Station
from railspec.railway.results import Flow, Measured, PassengerComparison, Result, Violation
from railspec.railway.timetable import Call, Timetable, Train
from railspec_dsl.diagnostics import Diagnostics, Source, Span

CASES = Path(__file__).parents[1] / "cases"


def network(*lines, layouts=None, platforms=None, circular=False, kilometres=None):
    """Each line is a list of names, or the names with spaces between. `layouts` is keyed by "A B"."""
    lines = [line.split() if isinstance(line, str) else line for line in lines]
    names = list(dict.fromkeys(name for line in lines for name in line))
    sections, built = {}, []
    for number, line in enumerate(lines, 1):
        positions = [1000 * each for each in kilometres or range(0, 2 * len(line), 2)]
        ends = pairwise(zip([*line, line[0]], [*positions, positions[-1] + 2000], strict=True))
        for (one, here), (other, there) in list(ends)[: len(line) - (not circular)]:
            layout = (layouts or {}).get(f"{one} {other}", "double")
            section = Section(names.index(one), names.index(other), there - here, layout)
            sections.setdefault(frozenset((one, other)), section)
        built.append(Line(f"Line {number}", tuple(map(names.index, line)), tuple(positions), circular))
    stations = tuple(Station(name, (platforms or {}).get(name, ((), ()))) for name in names)
    return Network(
        stations, tuple(sections.values()), tuple(built), (Service("rapid", 1), Service("local", 0))
    )


def timetable(railway, *trains):
    """A train is "L1: A 0, B 2-3 #1 slow, C 5 > L2": minutes after 07:00, platform, track and turnback."""
    built = []
    for text in trains:
        name, calls, onward = re.fullmatch(r"(.+?): (.+?)(?: > (.+))?", text).groups()
        calls = tuple(_call(railway, *call.split()) for call in calls.split(", "))
        built.append(Train(name, int(not name.startswith("R")), calls, onward))
    return Timetable(tuple(built))


def _call(railway, station, minutes, *rest):
    times = [at(float(each)) for each in minutes.split("-")]
    platform = next((word[1:] for word in rest if word.startswith("#")), None)
    track = next((word for word in rest if word in ("fast", "slow")), None)
    return Call(railway.station_named(station), times[0], times[-1], True, platform, track)


def at(minutes):
    return 7 * 3600 + round(minutes * 60)


def result(railway, planned, plan, **changes):
    planned, plan = (
        timetable(railway, *each) if isinstance(each, list) else each for each in (planned, plan)
    )
    solved = Result(
        status="optimal",
        objective=22100.0,
        bound=22100.0,
        baseline=30000.0,
        objective_text="delay",
        objective_in_seconds=True,
        scenario="incident",
        now=None,
        incidents=(),
        network=railway,
        timetable=planned,
        planned=planned,
        plan=plan,
        engine="search",
        engine_reason="every rule is a time between two events",
        seconds=0.25,
    )
    return replace(solved, **changes)


def overtaken(**changes):
    """A late local is overtaken at B, not at C."""
    planned = ["L1: A 0, B 2-3, C 5-9, D 12", "R3: A 4, B 6, C 7, D 9"]
    plan = ["L1: A 1, B 3-7, C 9-10, D 13", "R3: A 4, B 6, C 7, D 9"]
    return replace(result(network("A B C D"), planned, plan), **changes)


def converted():
    """A rapid goes on from B as a local."""
    solved = result(
        network("A B C D E"), ["R3: A 0, B 2-3, C 5, D 7, E 9"], ["R3: A 0, B 2-3, C 6-7, D 10-11, E 14"]
    )
    (rapid,), (local,) = solved.planned.trains, solved.plan.trains
    calls = tuple(call._replace(stops=index not in (2, 3)) for index, call in enumerate(rapid.calls))
    planned = Timetable((replace(rapid, calls=calls),))
    return replace(
        solved, timetable=planned, planned=planned, plan=Timetable((local.running_as([0, 1, 1, 1]),))
    )


def for_passengers(last="D"):
    """L1 is held too, which costs those from A to B and helps those from B on. The figures are made up."""
    railway = network(["A", "B", "C", last], ["B", "X"])
    planned = [f"L1: A 0, B 2, C 4, {last} 6", f"L3: A 10, B 12, C 14, {last} 16"]
    late = f"L3: A 11, B 13, C 15, {last} 17"
    solved = result(railway, planned, [f"L1: A 1, B 3, C 5, {last} 7", late])
    chosen = Measured(solved.plan, 360, 7200, (Flow(0, 1, 20, 1200), Flow(1, 3, 50, 6000), Flow(0, 3, 4, 0)))
    flows = Flow(0, 1, 20, 0), Flow(1, 3, 50, 9000, 0.5), Flow(0, 3, 4, 0)
    least = Measured(timetable(railway, planned[0], late), 180, 9000, flows)
    figures = {"objective": 7200, "bound": 7200, "objective_text": "inconvenience"}
    return replace(solved, passengers=PassengerComparison(chosen, least), **figures)


SPEC = Source("line.rail", "line Bay {}\nheadway departure >= 90s\ndwell >= 30s\n")
LIBRARY = Source("std/headway.rail", "rule headway {\n  require b.dep >=\n    a.dep + gap\n}\n")
HEADWAY, DWELL = Span(SPEC, 12, 36), Span(SPEC, 37, 49)


def violation(**changes):
    rule = Span(LIBRARY, 17, 49)
    broken = Violation("headway", "Trains keep apart", rule, HEADWAY, ("L1", "R3"), "Daiba", at(5), 20, True)
    return replace(broken, **changes)


def case(name):
    """A case with its `optimal.csv` as the plan."""
    railway = completed(load_spec(CASES / name, {}))
    spec, scenario = railway.spec, scenario_named(railway.spec, None)
    planned = world_of(railway, scenario).timetable
    plan = read_plan(CASES / name / "optimal.csv", planned, spec.network, Diagnostics())
    objective = json.loads((CASES / name / "expected.json").read_text())["objective"]
    figures = {"objective": objective, "bound": objective, "baseline": None}
    situation = {"timetable": spec.timetable, "now": scenario.now, "incidents": scenario.incidents}
    return result(spec.network, planned, plan, **figures, **situation)
