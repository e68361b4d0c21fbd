"""Judges plans and finds the best one by brute force. It shares no code with the product."""

from functools import cache, partial
from itertools import chain, count

from tests.properties import rulebook
from tests.properties.enumeration import Plan, Undecided, Unsettled, asked, first, plans
from tests.properties.layout import Event, Layout, before

# No generated delay or limit needs more seconds than this to play out.
LONG = 16


class AsPlanned(dict):
    """A plan in which whatever is undecided is as planned. In a tie, the one that ends first leads."""

    def __missing__(self, key):
        return key[0].end.planned <= key[1].end.planned if isinstance(key, tuple) else key.planned


class Oracle:
    def __init__(self, case):
        self.case, self.layout = case, Layout(case)
        self.events = sorted(self.layout.events, key=lambda event: event.planned)
        # What is trusted is read from the timetable, in which every unit is on time.
        self._alone = lambda _unit: self.layout.timetable()
        self.instances = self._instances()
        self._alone = cache(self._unit_alone)
        self.preferences = [
            (instance.holds, rule.cost)
            for rule in case.rules
            for instance in rulebook.own(rule, self.layout)
            if rule.cost is not None and not rulebook.waived(case, instance)
        ]
        starts = [each.start for each in case.disruptions]
        self.now = min(starts, default=0) if case.now is None else case.now
        history = self.nothing_done() if min(starts, default=self.now) < self.now else self.layout.timetable()
        self.past = {e: history[e] for e in self.events if history[e] < self.now}
        self.past |= {stay: stay.planned for stay in self.layout.stays if stay.arr in self.past}
        self.binding = [each for each in self.instances if not self._excused(each)]
        self.tests = [each.holds for each in self.binding]

    def _instances(self):
        case, layout, whole = self.case, self.layout, Layout(self.case.undisrupted())
        found = chain(
            rulebook.running(case, layout),
            rulebook.sections(case, layout),
            rulebook.stations(case, layout),
            rulebook.transfers(case, layout, whole, lambda event: self._alone(event.train.unit)[event]),
            *(rulebook.disrupted(case, layout, each) for each in case.disruptions),
            *(rulebook.own(rule, layout) for rule in case.rules if rule.cost is None),
        )
        found = [each for each in found if not rulebook.waived(case, each)]
        return [self._trusted(each) if case.trust and each.limited else each for each in found]

    def _trusted(self, instance):
        timetable = Plan(self.layout.timetable())
        try:
            ease = next(ease for ease in count() if instance.holds(timetable, ease))
        except Undecided:
            raise Unsettled("either train of a tie could be the one to trust") from None
        return instance._replace(holds=partial(instance.holds, ease=ease))

    def _excused(self, instance):
        if not any(member.start in self.past for member in instance.members):
            return False

        def options(key):
            return [*range(self.now, self.now + 2 * LONG), 10**5] if isinstance(key, Event) else key.usable

        begun = [each for each in self.layout.runs + self.layout.stays if each.start in self.past]
        ties = {(a, b): AsPlanned()[a, b] for a in begun for b in begun}
        return first(plans([instance.holds], options, self.past | ties)) is None

    def _earliest(self, tests, events, given=()):
        def options(key):
            return range(key.planned, key.planned + LONG) if isinstance(key, Event) else key.usable

        if (plan := first(plans(tests, options, given, events))) is None:
            raise Unsettled("no run keeps the rules")
        return plan

    def _unit_alone(self, unit):
        events = [e for e in self.events if e.train.unit == unit]
        if not self.case.disruptions:
            return {event: event.planned for event in events}
        own = [each for each in self.instances if all(m.train.unit == unit for m in each.members)]
        others = ("lateness", "transfer_kept", "transfer_awaited", "section_capacity")
        return self._earliest([each.holds for each in own if each.rule not in others], events)

    def nothing_done(self):
        """For cases in which no rule but an order offers alternatives."""
        instances = [each for each in self.instances if each.rule != "lateness"]
        tests = [each.holds for each in instances]
        for a, b in {each.members for each in instances if len(each.members) == 2}:
            shared = hasattr(a, "way") or a.planned == b.planned
            if shared and a.start.planned == b.start.planned:
                raise Unsettled("a tie in the timetable")
            if shared and a.start.planned < b.start.planned:
                tests.append(lambda plan, a=a, b=b: before(plan, a, b))
        run = self._earliest(tests, self.events, {stay: stay.planned for stay in self.layout.stays})
        return {key: run[key] for key in self.layout.timetable()}

    def options(self, key):
        if key in self.past:
            return [self.past[key]]
        if not isinstance(key, Event):
            return key.usable
        return range(max(key.planned, self.now), key.planned + rulebook.limit(self.case, "lateness", key) + 1)

    def costs(self, plan, objectives=None):
        values = [each.value(plan, {"layout": self.layout}) for each in objectives or self.case.objectives]
        return (values[0] + sum(cost for holds, cost in self.preferences if not holds(plan)), *values[1:])

    def judge(self, plan, objectives=None):
        """The costs of a plan with its ties settled for the best, or None if it breaks a rule."""
        if any(value not in self.options(key) for key, value in plan.items()):
            return None
        costs = partial(self.costs, objectives=objectives)
        return min(map(costs, plans([*self.tests, asked(costs)], None, plan)), default=None)

    def best(self, objectives=None, also=(), ceiling=None):
        """The least costs and a plan that has them, or None. With a `ceiling`, any plan that costs no more."""
        objectives, found = objectives or self.case.objectives, None
        costs, names = partial(self.costs, objectives=objectives), {"layout": self.layout}

        def hopeless(plan):
            limit = found[0] if found else ceiling
            if limit is None or not objectives[0].rising:
                return False
            floor = objectives[0].value(AsPlanned(plan), names)
            return floor > limit[0] or (floor == limit[0] and found and len(limit) == 1)

        given = {k: self.options(k)[0] for k in self.events + self.layout.stays if len(self.options(k)) == 1}
        for plan in plans([*self.tests, *also, asked(costs)], self.options, given, self.events, hopeless):
            value = costs(plan)
            if ceiling is not None and value <= ceiling:
                return value, dict(plan)
            if ceiling is None and (found is None or value < found[0]):
                found = value, dict(plan)
        return found
