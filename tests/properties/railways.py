"""Seeded, invented railways: crowded, and so small that every plan can be tried."""

from dataclasses import replace
from itertools import permutations

from tests.properties.enumeration import Unsettled
from tests.properties.layout import Layout
from tests.properties.model import SERVICES, SEVEN, Case, Disruption, Journey, Limit, Row, Scope, Transfer
from tests.properties.oracle import Oracle

PLATFORMS = [("", ""), ("1", "1"), ("12", "12"), ("12", "12"), ("123", "123"), ("12", "23"), ("1", "23")]
ON_RUNS = ["run", "headway departure", "headway arrival", "headway opposing"]
WITH_ALTERNATIVES = ["headway crossing departure", "headway crossing arrival", "section trains"]
AT_STATIONS = ["dwell", "turnback", "platform clearance", "platform occupation", "transfer walk", "lateness"]
WAIVABLE = ["departure_headway", "arrival_headway", "opposing_headway", "platform_clearance", "dwell_time"]


class Inventor:
    """Durations are a few `tick`s. In a `plain` case the run with nothing done has no alternatives."""

    def __init__(self, random, trains=(2, 4), stations=(2, 3), tick=1, plain=False, stopping=0.7):
        self.random, self.tick, self.plain, self.stopping = random, tick, plain, stopping
        self.names = [f"T{number}" for number in range(random.randint(*trains))]
        self.stations = range(random.randint(*stations))
        self.period = 3 * len(self.names) + 2

    def chance(self, share):
        return self.random.random() < share

    def seconds(self, least, most):
        return self.random.randint(least * self.tick, most * self.tick)

    def during(self):
        start = SEVEN + self.seconds(0, self.period)
        return start, start + self.seconds(1, 6)

    def scope(self, on_runs):
        random = self.random
        return Scope(
            at=tuple(random.sample(self.stations, random.randint(1, 2))) if self.chance(0.3) else None,
            between=tuple(random.sample(self.stations, 2)) if on_runs and self.chance(0.25) else None,
            who=random.choice([*SERVICES, *self.names[:2]]) if self.chance(0.35) else None,
            during=self.during() if self.chance(0.2) else None,
        )

    def limits(self, in_scenario=False):
        names = ON_RUNS + AT_STATIONS + ([] if self.plain else [*WITH_ALTERNATIVES, "overtaking by rank"])
        for name in self.random.sample(names, self.random.randint(1, 2 if in_scenario else 7)):
            for number in range(self.random.choice([1, 1, 2, 3])):
                on_runs = name in ON_RUNS + WITH_ALTERNATIVES
                scope = self.scope(on_runs) if number or self.chance(0.3) else Scope()
                relative = name in ("run", "dwell") and self.chance(0.7)
                value = self.seconds(-2, 0) if relative else self.seconds(0, 2)
                if name in ("section trains", "overtaking by rank"):
                    value = self.random.choice([1, 1, 2])
                if name == "lateness":
                    value = self.seconds(2, 4) if self.tick == 1 else self.seconds(15, 60)
                yield Limit(name, value, scope, relative, in_scenario)

    def _way(self, start, down):
        way = [start]
        while len(way) < 2 or (len(way) < len(self.stations) and self.chance(0.75)):
            if way[-1] + (1 if down else -1) not in self.stations:
                if len(way) > 1 and self.chance(0.7):
                    break
                down = not down
            way.append(way[-1] + (1 if down else -1))
        return way

    def _journey(self, case, name, way, time, platform):
        rows = []
        for number, station in enumerate(way):
            inner = 0 < number < len(way) - 1
            stops = not inner or way[number - 1] == way[number + 1] or self.chance(self.stopping)
            usable = case.platforms[station][way[max(number, 1)] < way[max(number - 1, 0)]]
            four = number < len(way) - 1 and case.sections[min(way[number : number + 2])] == "quadruple"
            track = self.random.choice(["fast", "slow"]) if four else None
            dwell = self.seconds(0, 2) if inner and stops else 0
            own = self.random.choice(usable) if usable else None
            rows.append(Row(station, time, time + dwell, stops, (number == 0 and platform) or own, track))
            time += dwell + self.seconds(1, 3)
        return Journey(name, self.random.choice(SERVICES), tuple(rows))

    def _add_train(self, case, name, valid):
        """A valid train takes the first path that the rules leave, which makes the timetable tight."""
        others, start, time, platform = list(case.journeys), 0, SEVEN + self.seconds(0, 3), None
        ending = [number for number, each in enumerate(others) if not each.turns_into]
        if ending and self.chance(0.25):
            feeder = self.random.choice(ending)
            start, time, _, _, platform, _ = others[feeder].rows[-1]
            others[feeder] = others[feeder]._replace(turns_into=name)
        elif self.chance(0.45):
            start = self.random.choice([self.stations[-1], *self.stations])
        way = self._way(start, self.chance(0.6))
        for wait in range(self.period if valid else 1):
            journey = self._journey(case, name, way, time + wait * self.tick, platform)
            case.journeys = [*others, journey]
            if not valid or keeps_the_rules(case):
                return

    def railway(self, valid=True):
        random = self.random
        case = Case(
            [tuple(map(tuple, random.choice(PLATFORMS))) for _ in self.stations],
            [random.choice(["double", "double", "single", "quadruple"]) for _ in self.stations[1:]],
        )
        case.limits = [Limit("lateness", random.randint(3, 4))] * (self.tick == 1) + list(self.limits())
        for name in self.names:
            self._add_train(case, name, valid or self.chance(0.6))
        case.transfers = list(self._transfers(case))
        if self.chance(0.2):
            rule = random.choice(WAIVABLE)
            case.waivers.append((rule, self.scope(rule.endswith("headway"))))
        return case

    def _transfers(self, case):
        calls = [c for c in Layout(case).calls if c.stops and _calls_once(c)]
        for a, b in permutations(calls, 2):
            fits = a.station == b.station and not a.first and not b.last and a.arr.planned <= b.dep.planned
            if fits and self.chance(0.8 / len(self.names)):
                wait = self.seconds(0, 3) if self.chance(0.6) and not self.plain else None
                who = "service" if self.chance(0.3) else "name"
                yield Transfer(getattr(a.train, who), getattr(b.train, who), a.station, wait)

    def _disruption(self, case, longest):
        random, layout = self.random, Layout(case)
        kinds = ["delay"] * 4 + ["block"] + ([] if self.plain else ["slow", "single", "close"])
        # An early train has more others to get in the way of.
        run = min(random.choices(layout.runs, k=2), key=lambda each: each.dep.planned)
        kind, stay = random.choice(kinds), random.choice(layout.stays)
        start = (stay if kind == "close" else run).start.planned - self.seconds(0, 1)
        end, leaving = start + self.seconds(1, longest), run.dep
        if kind == "delay":
            leaving = next(c.dep for c in run.train.calls if c.station == run.way[0])
            by = max(self.seconds(1, longest), self.seconds(1, longest))
            return Disruption(kind, leaving.planned, None, leaving.station, by=by, train=run.train.name)
        if kind == "close" and case.platforms[stay.station][0]:
            return Disruption(kind, start, end, stay.station, platform=stay.planned)
        way = run.way if self.chance(0.7) else random.sample(self.stations, 2)
        kind = "block" if kind == "close" else kind
        return Disruption(kind, start, end, *way, kind == "single" or self.chance(0.4), self.seconds(1, 2))

    def _cut(self, case):
        calls = [c for c in Layout(case).calls if _calls_once(c)]
        turns = [
            Disruption("turn", SEVEN, None, a.station, train=a.train.name, into=b.train.name)
            for a, b in permutations(calls, 2)
            if a.station == b.station and not a.first and not b.last
            if a.train.unit != b.train.unit and a.arr.planned <= b.dep.planned + self.tick
        ]
        cancel = Disruption("cancel", SEVEN, train=self.random.choice(self.names))
        return self.random.choice(turns) if turns and self.chance(0.7) else cancel

    def incident(self, longest=3):
        valid = self.plain or self.chance(0.75)
        case = self.railway(valid)
        case.trust = not valid and self.chance(0.6)
        case.disruptions = [self._disruption(case, longest) for _ in range(self.random.choice([1, 1, 2]))]
        if not case.trust and not self.plain and self.chance(0.25):
            case.limits += self.limits(in_scenario=True)
        start = min(each.start for each in case.disruptions)
        if self.plain:
            return replace(case, now=start + self.seconds(0, 5))
        if not case.trust and self.chance(0.25):
            return replace(case, disruptions=[*case.disruptions, self._cut(case)], now=SEVEN - self.tick)
        return replace(case, now=start - self.seconds(0, 4)) if self.chance(0.4) else case


def _calls_once(call):
    return sum(other.station == call.station for other in call.train.calls) == 1


def keeps_the_rules(case):
    try:
        oracle = Oracle(case.undisrupted())
        return oracle.judge(oracle.layout.timetable()) is not None
    except Unsettled:
        return False
