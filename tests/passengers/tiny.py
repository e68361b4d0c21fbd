"""Tiny random railways with demand, and their optimum by trying every plan and every route.

Nothing here comes from the compiler. Times are a few seconds, so that every plan can be listed.
"""

import itertools
import math
import random
from dataclasses import dataclass, replace

START = 7 * 3600
SHAPES = {
    "line": ["ABCD"],
    "branch": ["ABC", "BD"],
    "ring": ["ABCDA"],
    "triangle": ["ABCA", "CD"],
}


@dataclass(frozen=True)
class Train:
    """A call is a station, an arrival, a departure, and whether the train stops."""

    name: str
    calls: tuple
    turns_into: str | None = None
    service: str = "local"


@dataclass(frozen=True)
class Tiny:
    """A group is an origin, a destination, a time and a count. Waiting at A has `weight_at_a`."""

    lines: list
    trains: list
    groups: list
    walks: dict
    weight: float
    weight_at_a: float
    penalty: int
    stranded: int
    lateness: int
    late_train: str
    cancelled: str | None


def tiny(seed, trains=3, most_hops=3, groups=10):
    rng = random.Random(seed)
    lines = SHAPES[list(SHAPES)[seed % len(SHAPES)]]
    links = {ends for line in lines for pair in itertools.pairwise(line) for ends in (pair, pair[::-1])}
    made = []
    for number in range(trains):
        turns = made and rng.random() < 0.35
        first = (
            made[-1].calls[-1] if turns else (rng.choice("ABCD"), 0, START + rng.randint(2, 2 + 2 * trains))
        )
        if turns:
            made[-1] = replace(made[-1], turns_into=f"T{number}")
        calls = _calls(rng, links, first[0], first[2] + rng.randint(0, 2), rng.randint(2, most_hops))
        made.append(Train(f"T{number}", calls, service=rng.choice(["rapid", "local"])))
    stops = [call for train in made for call in train.calls[:-1] if call[3]]
    demand = [
        (
            station,
            rng.choice([each for each in "ABCD" if each != station]),
            departure + rng.randint(-2, 1),
            count,
        )
        for count, (station, _, departure, _) in enumerate(rng.choices(stops, k=groups), start=1)
    ]
    weight = rng.choice([1, 1, 2, 1.5, 0.5, 0])
    return Tiny(
        lines,
        made,
        demand,
        walks={station: rng.randint(0, 2) for station in "ABCD" if rng.random() < 0.7},
        weight=weight,
        weight_at_a=rng.choice([weight, weight, 3]),
        penalty=rng.choice([0, 0, 1, 3]),
        stranded=rng.choice([1, 4, 60]),
        lateness=2,
        late_train=rng.choice(made[1:]).name,
        cancelled=made[0].name if rng.random() < 0.25 else None,
    )


def _calls(rng, links, station, time, hops):
    calls = [(station, time, time, True)]
    for left in reversed(range(hops)):
        ahead = sorted(end for start, end in links if start == station)
        onward = [each for each in ahead if len(calls) < 2 or each != calls[-2][0]]
        if not onward or (calls[-1][3] and rng.random() < 0.1):
            onward, calls[-1] = ahead, (*calls[-1][:3], True)
        station, arrival, stops = rng.choice(onward), time + rng.randint(1, 3), not left or rng.random() < 0.8
        time = arrival + (rng.randint(0, 2) if stops and left else 0)
        calls.append((station, arrival, time, stops))
    return tuple(calls)


def _clock(time):
    return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"


def write(case, folder, goal="minimize inconvenience"):
    text = []
    for number, line in enumerate(case.lines):
        circular = line[0] == line[-1]
        stations = "; ".join(
            f"station {name} at {km}km" for km, name in enumerate(line[: len(line) - circular])
        )
        services = "" if number else "services rapid > local; "
        text.append(f"line L{number} {'circular ' * circular}{{ {services}{stations} }}")
    text += [
        'timetable from "timetable.csv"\ndemand from "demand.csv"',
        "waive platform_clearance\nwaive arrival_headway\nheadway departure >= 1s",
        f"lateness <= {case.lateness}s\npassengers wait weight = {case.weight}",
        f"passengers wait weight = {case.weight_at_a} at A",
        f"passengers transfer penalty = {case.penalty}s\npassengers stranded penalty = {case.stranded}s",
        *(f"transfer walk >= {walk}s at {station}" for station, walk in case.walks.items()),
    ]
    late = next(each for each in case.trains if each.name == case.late_train)
    cut = f"cancel {case.cancelled}\n" if case.cancelled else ""
    delay = f"delay {late.name} at {late.calls[0][0]} by 1s\n"
    if sum(call[0] == late.calls[0][0] for call in late.calls) > 1:
        delay = f"rule late {{ require {late.name}.dep.delay >= 1s }}\n"
    text.append(f"scenario incident {{\nnow 07:00\n{cut}{delay}{goal}\n}}\n")
    rows = ["train,service,station,arrival,departure,activity,turns_into"]
    for train in case.trains:
        for position, (station, arrival, departure, stops) in enumerate(train.calls, start=1):
            onward = train.turns_into if position == len(train.calls) and train.turns_into else ""
            times = f"{_clock(arrival)},{_clock(departure)}"
            rows.append(
                f"{train.name},{train.service},{station},{times},{'stop' if stops else 'pass'},{onward}"
            )
    demand = [f"{origin},{end},{_clock(time)},{count}" for origin, end, time, count in case.groups]
    for name, lines in (
        ("line.rail", text),
        ("timetable.csv", rows),
        ("demand.csv", ["origin,destination,time,passengers", *demand]),
    ):
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder


def trains_of(plan):
    """A result's plan in the form used here. The stations are declared in the order of their names."""
    return [
        Train(train.name, tuple(("ABCD"[call.station], *call[1:4]) for call in train.calls), train.turns_into)
        for train in plan.trains
    ]


def route_cost(case, trains, group):
    """The least over every route, followed call by call."""
    origin, destination, time, _ = group
    weight, named = case.weight_at_a if origin == "A" else case.weight, {each.name: each for each in trains}

    def departures(station, earliest):
        for train in trains:
            for position, (at, _, departure, stops) in enumerate(train.calls[:-1]):
                if at == station and stops and departure >= earliest:
                    yield train, position, departure

    def onward(train, position, seen):
        left = train.calls[position][2]
        station, arrival, departure, stops = train.calls[position + 1]
        if station in seen or station == destination:
            return arrival - left if stops and station == destination else math.inf
        seen, costs = seen | {station}, [math.inf]
        if position + 2 < len(train.calls):
            costs.append(departure - left + onward(train, position + 1, seen))
        elif following := named.get(train.turns_into):
            costs.append(following.calls[0][2] - left + onward(following, 0, seen))
        if stops and station in case.walks:
            for other, place, leaves in departures(station, arrival + case.walks[station]):
                if other is not train:
                    change = weight * (leaves - arrival) + case.penalty
                    costs.append(arrival - left + change + onward(other, place, seen))
        return min(costs)

    boardings = departures(origin, time)
    return min(
        (weight * (at - time) + onward(*where, {origin}) for *where, at in boardings), default=math.inf
    )


def loss_counter(case):
    """A function from a plan's trains to the count and the loss of each group that the timetable serves."""
    planned = [(group, route_cost(case, case.trains, group)) for group in case.groups]

    def losses(trains):
        costs = (
            (group[3], before, route_cost(case, trains, group))
            for group, before in planned
            if before < math.inf
        )
        return [
            (count, case.stranded if now == math.inf else max(0, now - before))
            for count, before, now in costs
        ]

    return losses


def total(losses):
    return sum(count * loss for count, loss in losses)


def running(case):
    return [each for each in case.trains if each.name != case.cancelled]


def timings(case, train):
    """Each way to run it: no run or stop is shorter than planned, so its delay never falls."""
    steps = 2 * len(train.calls) - 2
    for delays in itertools.combinations_with_replacement(
        range(train.name == case.late_train, case.lateness + 1), steps
    ):
        pairs = list(zip((delays[0], *delays)[::2], (*delays, delays[-1])[::2], strict=True))
        if all(call[3] or late[0] == late[1] for call, late in zip(train.calls, pairs, strict=True)):
            calls = zip(train.calls, pairs, strict=True)
            yield replace(train, calls=tuple((s, a + x, d + y, stops) for (s, a, d, stops), (x, y) in calls))


def plans(case, trains):
    for plan in itertools.product(*(list(timings(case, train)) for train in trains)):
        starts = {train.name: train.calls[0][2] for train in plan}
        runs = [(a[0], b[0], a[2]) for train in plan for a, b in itertools.pairwise(train.calls)]
        turn_in_time = all(starts.get(train.turns_into, math.inf) >= train.calls[-1][1] for train in plan)
        if turn_in_time and len(set(runs)) == len(runs):
            yield plan
