"""Every instance of the rules of sections 4 and 6, written from the language's description."""

from itertools import permutations, product
from typing import NamedTuple

from tests.properties.layout import Member, before
from tests.properties.model import SERVICES

DEFAULTS = {"lateness": 4 * 3600, "platform clearance": 1, "section trains": None}


class Instance(NamedTuple):
    """`holds(plan)` is its truth. Where a limit gives the value, `holds(plan, ease)` loosens that by `ease`."""

    rule: str
    members: tuple
    holds: object
    limited: bool = False


def in_scope(scope, event, run=None):
    return (
        (not scope.at or event.station in scope.at)
        and (
            not scope.between or (run is not None and min(scope.between) <= run.section < max(scope.between))
        )
        and (not scope.who or scope.who in (event.train.name, event.train.service))
        and (not scope.during or scope.during[0] <= event.planned < scope.during[1])
    )


def _kinds(scope):
    kinds = {kind for kind, value in scope._asdict().items() if value}
    return kinds | {"train"} if scope.who and scope.who not in SERVICES else kinds


def limit(case, name, event, run=None, planned=0):
    stated = [each for each in case.limits if each.name == name and in_scope(each.scope, event, run)]
    stated = [each for each in stated if each.in_scenario] or stated
    stated = [a for a in stated if not any(_kinds(a.scope) < _kinds(b.scope) for b in stated)]
    values = [max(0, each.value + planned * each.relative) for each in stated]
    strictest = min if name in ("lateness", "section trains") else max
    return strictest(values, default=DEFAULTS.get(name, planned))


def _least_run(case, run):
    return limit(case, "run", run.dep, run, run.planned_time)


def _apart(rule, members, early, late, gap):
    return Instance(rule, members, lambda p, ease=0: p[late] >= p[early] + gap - ease, True)


def _following(rule, a, b, early, late, gap):
    def holds(p, ease=0):
        return p[a.start] > p[b.start] or p[late] >= p[early] + gap - ease or not before(p, a, b)

    return Instance(rule, (a, b), holds, True)


def running(case, layout):
    for run in layout.runs:
        yield _apart("running_time", (run,), run.dep, run.arr, _least_run(case, run))
    for c in layout.calls:
        if not c.stops:
            yield Instance("passing", (c,), lambda p, c=c: p[c.arr] == p[c.dep])
        elif not c.first and not c.last:
            least = limit(case, "dwell", c.arr, planned=c.planned_time)
            yield _apart("dwell_time", (c,), c.arr, c.dep, least)
    for s in layout.stays:
        if s.turnback:
            yield _apart("turnback_time", (s,), s.arr, s.dep, limit(case, "turnback", s.arr))
    for e in layout.events:
        latest = e.planned + limit(case, "lateness", e)
        yield Instance("lateness", (e,), lambda p, e=e, latest=latest: p[e] <= latest)


def _opposing(case, a, b):
    return _following("opposing_headway", a, b, a.arr, b.dep, limit(case, "headway opposing", b.dep, b))


def _crossing(inward, outward, leave, enter):
    def holds(p, ease=0):
        planned_gap = outward.dep.planned - inward.arr.planned
        nearer_to_leave = leave - planned_gap < enter + planned_gap
        gap = p[outward.dep] - p[inward.arr]
        return gap >= leave - ease * nearer_to_leave or -gap >= enter - ease * (not nearer_to_leave)

    return Instance("crossing_headway", (inward, outward), holds, True)


def _capacity(run, others, most):
    def holds(p, ease=0):
        return sum(p[o.dep] <= p[run.dep] < p[o.arr] for o in others) <= most - 1 + ease

    return Instance("section_capacity", (run,), holds, True)


def sections(case, layout):
    for a, b in permutations(layout.runs, 2):
        if (a.way, a.track) == (b.way, b.track):
            yield _following(
                "departure_headway", a, b, a.dep, b.dep, limit(case, "headway departure", b.dep, b)
            )
            yield _following("arrival_headway", a, b, a.arr, b.arr, limit(case, "headway arrival", b.arr, b))
        if a.way == b.way[::-1]:
            if a.single:
                yield _opposing(case, a, b)
            leave = limit(case, "headway crossing departure", b.dep, b)
            enter = limit(case, "headway crossing arrival", a.arr, a)
            if leave or enter:
                yield _crossing(a, b, leave, enter)
    for run in layout.runs:
        if (most := limit(case, "section trains", run.dep, run)) is not None:
            others = [o for o in layout.runs if o is not run and (o.way, o.track) == (run.way, run.track)]
            yield _capacity(run, others, most)


def _clearance(a, b, gap):
    def holds(p, ease=0):
        return p[a.arr] > p[b.arr] or p[b.arr] >= p[a.dep] + gap - ease or p[a] != p[b] or not before(p, a, b)

    return Instance("platform_clearance", (a, b), holds, True)


def stations(case, layout):
    for a, b in permutations(layout.stays, 2):
        if a.station != b.station:
            continue
        gap = limit(case, "platform clearance", b.arr)
        gap += a.terminates * limit(case, "platform occupation", a.arr)
        gap += b.originates * limit(case, "platform occupation", b.dep)
        yield _clearance(a, b, gap)
        alike = a.through and b.through and a.down == b.down
        if alike and b.train.rank <= a.train.rank and limit(case, "overtaking by rank", b.arr):
            yield _following("overtaking_by_rank", a, b, a.dep, b.dep, 0)._replace(limited=False)


def _pairs(case, transfer, whole):
    def calls(who):
        here = [c for c in whole.calls if c.station == transfer.station and c.stops]
        return [c for c in here if who in (c.train.name, c.train.service)]

    leaving = sorted((c for c in calls(transfer.onward) if not c.last), key=lambda c: c.dep.planned)
    for a in (c for c in calls(transfer.feeder) if not c.first):
        for b in leaving:
            reached = a.arr.planned + limit(case, "transfer walk", b.dep) <= b.dep.planned
            if b.train is not a.train and (reached or transfer.feeder not in SERVICES):
                yield a, b
                break


def transfers(case, layout, whole, alone):
    """Pairs come from the `whole` timetable, and lapse if a cut takes an end away."""
    left = {(c.train.name, c.row): c for c in layout.calls}
    for transfer in case.transfers:
        for pair in _pairs(case, transfer, whole):
            a, b = (left.get((c.train.name, c.row)) for c in pair)
            if not a or not b or a.first or b.last:
                continue
            walk = limit(case, "transfer walk", pair[1].dep)
            members = (Member(start=b.dep, train=b.train, feeder=a),)
            if transfer.wait is None:
                yield _apart("transfer_kept", members, a.arr, b.dep, walk)
                continue

            def holds(p, ease=0, a=a, b=b, walk=walk, latest=b.dep.planned + transfer.wait):
                walk -= ease
                return p[b.dep] >= min(p[a.arr] + walk, latest) or alone(a.arr) + walk > latest

            yield Instance("transfer_awaited", members, holds, True)


def disrupted(case, layout, d):
    during = range(d.start, d.end or 0)
    if d.kind == "delay":
        for c in layout.calls:
            if (c.train.name, c.station) == (d.train, d.station) and not c.last:
                yield Instance("delayed_train", (c.dep,), lambda p, e=c.dep: p[e] >= e.planned + d.by)
    if d.kind == "close":
        for s in layout.stays:
            if s.station == d.station:
                yield Instance(
                    "closed_platform", (s,), lambda p, s=s: p[s.arr] not in during or p[s] != d.platform
                )
    if d.to is None:
        return
    runs = [r for r in layout.runs if min(d.station, d.to) <= r.section < max(d.station, d.to)]
    runs = [r for r in runs if d.both_ways or r.down == (d.to > d.station)]
    for r in runs:
        if d.kind == "block":
            yield Instance("blocked_section", (r,), lambda p, r=r: p[r.dep] not in during)
        if d.kind == "slow":
            slow = _apart("slowed_section", (r,), r.dep, r.arr, _least_run(case, r) + d.by).holds
            yield Instance(
                "slowed_section", (r,), lambda p, r=r, slow=slow: p[r.dep] not in during or slow(p)
            )
    for a, b in product(runs, runs):
        if d.kind == "single" and a.way == b.way[::-1]:

            def holds(p, a=a, b=b, take_turns=_opposing(case, a, b).holds):  # noqa: B008
                return (p[a.dep] not in during and p[b.dep] not in during) or take_turns(p)

            yield Instance("single_track_working", (a, b), holds)


def own(rule, layout):
    for bound in rule.bindings(layout):
        names = {**bound, "layout": layout}
        yield Instance(
            rule.name, tuple(bound.values()), lambda p, names=names: rule.condition.value(p, names)
        )


def waived(case, instance):
    return any(
        in_scope(scope, member.start, member if hasattr(member, "way") else None)
        for rule, scope in case.waivers
        if rule == instance.rule
        for member in instance.members
    )
