"""Completing a timetable with gaps."""

from dataclasses import replace
from random import Random

import railspec
from tests.properties.enumeration import plans
from tests.properties.layout import Event
from tests.properties.model import Limit
from tests.properties.oracle import Oracle
from tests.properties.railways import Inventor

PLANNED_TIME_MATTERS = ("run", "lateness")


def with_gaps(seed):
    """Limits that depend on a planned time would depend on the filling too, so there are none."""
    random = Random(seed)
    inventor = Inventor(random, trains=(4, 5), stations=(3, 3), tick=2, stopping=0.3)
    case = inventor.railway(valid=random.random() < 0.8)
    limits = [each for each in case.limits if not each.scope.during and each.name not in PLANNED_TIME_MATTERS]
    limits += [Limit("run", 1)] * (random.random() < 0.5)
    return replace(case, limits=limits, transfers=[], waivers=[w for w in case.waivers if not w[1].during])


def _interpolated(train, open_calls):
    """Stations are equally far apart."""
    given = [number for number, call in enumerate(train.calls) if call not in open_calls]
    for number, call in enumerate(train.calls):
        if call in open_calls:
            last, following = max(n for n in given if n < number), min(n for n in given if n > number)
            start, end = train.calls[last].dep.planned, train.calls[following].arr.planned
            yield call, (start, start + round((end - start) * (number - last) / (following - last)), end)


def fills_the_nearest(case, folder):
    oracle, random = Oracle(case), Random(1)
    layout = oracle.layout
    open_calls = [call for call in layout.calls if not call.stops]
    open_stays = [stay for stay in layout.stays if random.random() < 0.6]
    spans = dict(pair for train in layout.trains for pair in _interpolated(train, open_calls))

    def row(call):
        times = {"arrival": None, "departure": None} if call in spans else {}
        return call.row._replace(**times, platform=None if call.stay in open_stays else call.row.platform)

    gaps = [
        j._replace(rows=tuple(map(row, t.calls))) for j, t in zip(case.journeys, layout.trains, strict=True)
    ]
    spec = railspec.load(replace(case, journeys=gaps).written_to(folder))

    ranges = {
        e: range(start, end + 1) for call, (start, _, end) in spans.items() for e in (call.arr, call.dep)
    }
    given = {key: value for key, value in layout.timetable().items() if key not in [*ranges, *open_stays]}
    least_run = sum(each.value for each in case.limits if each.name == "run")
    tests = [each.holds for each in oracle.instances if each.rule not in ("running_time", "lateness")]
    tests += [lambda p, run=run: p[run.arr] >= p[run.dep] + least_run for run in layout.runs]

    def options(key):
        return ranges[key] if isinstance(key, Event) else key.usable

    def distance(plan):
        return sum(abs(plan[call.arr] - middle) for call, (_, middle, _) in spans.items())

    nearest = min(map(distance, plans(tests, options, given, list(ranges))), default=None)
    assert railspec.check(spec).passed == (nearest is not None)
    if nearest is None:
        return {"no filling"}
    filled = layout.plan_of(railspec.solve(spec).timetable.trains)
    assert filled.items() >= given.items()
    assert all(filled[stay] in stay.usable for stay in layout.stays)
    assert any(True for _ in plans(tests, options, filled))
    assert distance(filled) == nearest
    return {"moved" if nearest else "as interpolated"}
