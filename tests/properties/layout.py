"""The calls, runs, stays and events of a case, as section 3 of the language defines them."""

from itertools import pairwise

from tests.properties.model import SERVICES, Row


class Member:
    """Equal only to itself, so that it can be a key of a plan."""

    def __init__(self, **fields):
        self.__dict__.update(fields)


class Event(Member):
    pass


def after_cuts(case):
    journeys = {each.name: each for each in case.journeys}
    for cut in case.disruptions:
        if cut.kind not in ("cancel", "turn"):
            continue
        loses_its_unit = cut.into or cut.train
        for each in list(journeys.values()):
            if each.turns_into == loses_its_unit:
                journeys[each.name] = each._replace(turns_into=None)
        if cut.kind == "cancel":
            del journeys[cut.train]
            continue
        coming, leaving = journeys[cut.train], journeys[cut.into]
        end, start = ([row.station for row in each.rows].index(cut.station) for each in (coming, leaving))
        journeys[cut.train] = coming._replace(rows=coming.rows[: end + 1], turns_into=cut.into)
        journeys[cut.into] = leaving._replace(rows=leaving.rows[start:])
    return list(journeys.values())


class Layout:
    """Each member has a `start`: the event by which it has begun."""

    def __init__(self, case):
        self.journeys = after_cuts(case)
        self.trains, self.calls, self.runs, self.stays, self.events = [], [], [], [], []
        for journey in self.journeys:
            self._add_train(journey, case)
        named = {train.name: train for train in self.trains}
        onward = {t.calls[-1]: named[t.turns_into].calls[0] for t in self.trains if t.turns_into}
        for call in self.calls:
            if call not in onward.values():
                self._add_stay(call, onward.get(call, call), case)
        for last, first in list(onward.items()) * len(onward):
            first.train.unit = last.train.unit
        for number, member in enumerate(self.runs + self.stays):
            member.number = number

    def _add_train(self, journey, case):
        rank = -SERVICES.index(journey.service)
        train = Member(**journey._asdict(), rank=rank, unit=journey.name, calls=[])
        for number, row in enumerate(journey.rows):
            first, last = number == 0, number == len(journey.rows) - 1
            origin, target = journey.rows[max(number - 1, 0)], journey.rows[max(number, 1)]
            arr = Event(train=train, station=row.station, planned=row.departure if first else row.arrival)
            dep = arr if first or last else Event(train=train, station=row.station, planned=row.departure)
            arr.start, dep.start = arr, dep
            call = Member(train=train, station=row.station, row=row, first=first, last=last, arr=arr, dep=dep)
            call.start, call.stops, call.down = (
                arr,
                row.stops or first or last,
                target.station > origin.station,
            )
            call.planned_time = dep.planned - arr.planned
            train.calls.append(call)
            self.events += dict.fromkeys([arr, dep])
        for here, there in pairwise(train.calls):
            way = (here.station, there.station)
            run = Member(train=train, way=way, down=there.down, track=here.row.track, section=min(way))
            run.single = case.sections[run.section] == "single"
            run.dep, run.arr, run.start, run.end = here.dep, there.arr, here.dep, there.arr
            run.planned_time = run.arr.planned - run.dep.planned
            self.runs.append(run)
        train.dep, train.arr, train.start = train.calls[0].dep, train.calls[-1].arr, train.calls[0].dep
        self.trains.append(train)
        self.calls += train.calls

    def _add_stay(self, call, closing, case):
        stay = Member(train=call.train, station=call.station, down=call.down, arr=call.arr, dep=closing.dep)
        stay.start, stay.end, stay.turnback = stay.arr, stay.dep, closing is not call
        stay.originates, stay.terminates = call.first, closing.last
        stay.through = not call.first and not call.last
        stay.usable = case.platforms[call.station][not call.down] or ("down" if call.down else "up",)
        stay.planned = call.row.platform or stay.usable[0]
        call.stay = closing.stay = stay
        self.stays.append(stay)

    def timetable(self):
        return {member: member.planned for member in self.events + self.stays}

    def plan_of(self, trains):
        """Reads the product's trains."""
        plan = {}
        for own, theirs in zip(self.trains, trains, strict=True):
            assert own.name == theirs.name
            for call, row in zip(own.calls, theirs.calls, strict=True):
                platform = row.platform or call.stay.usable[0]
                for key, value in ((call.arr, row.arrival), (call.dep, row.departure), (call.stay, platform)):
                    assert plan.setdefault(key, value) == value
        return plan

    def journeys_in(self, plan):
        def row(call):
            platform = call.row.platform and plan[call.stay]
            return Row(call.station, plan[call.arr], plan[call.dep], call.stops, platform, call.row.track)

        return [
            journey._replace(rows=tuple(map(row, train.calls)))
            for journey, train in zip(self.journeys, self.trains, strict=True)
        ]


def before(plan, a, b):
    """The order in a tie is one more thing that a plan decides."""
    if a is b or plan[a.start] != plan[b.start]:
        return plan[a.start] < plan[b.start]
    return plan[a, b] if a.number < b.number else not plan[b, a]
