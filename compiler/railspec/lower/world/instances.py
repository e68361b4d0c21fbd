"""The instances of a requirement that matter, and what each is about."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.fleet.reading import is_about_fleet
from railspec.lower.spec import Requirement, Scope
from railspec.lower.types import ANCHORS, FLEET, STATED, Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.joins import joined, rows_where
from railspec.lower.world.scoping import in_scope
from railspec.lower.world.ties import Ties, combined
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Diagnostic, InputError

MOST_INSTANCES = 20_000_000


def open_instances(requirement: Requirement, evaluator: Evaluator) -> Frame:
    """Those that are not waived and might be broken within the evaluator's windows."""
    start = Frame.of(1).take(rows_where(evaluator, requirement.only_if, Frame.of(1)))
    parts = []
    for _, frame in joined(evaluator, requirement.loops, start, requirement.condition):
        frame = _loosened(requirement, not_waived(requirement, frame, evaluator.world), evaluator.world)
        parts.append(frame.take(np.flatnonzero(~evaluator.value(requirement.condition, frame))))
        if sum(map(len, parts)) > MOST_INSTANCES:
            message = (
                f"rule {requirement.rule.name} has more than {MOST_INSTANCES:,} instances that may break"
            )
            raise InputError([Diagnostic(message, requirement.span, "narrow it with `where`")])
    return Frame.joined(parts) if parts else Frame.of(0)


def broken_by_the_past(requirement: Requirement, frame: Frame, world: World) -> Bools:
    """The instances that have begun and that nothing from now on could mend."""
    past, begun = world.tables[Type.EVENT]["past"], np.full(len(frame), not frame.members)
    if is_about_fleet(requirement):
        return _settled_in_fleet(requirement, frame, world)
    if not past.any() or requirement.rule.structural:
        return np.zeros(len(frame), np.bool_)
    if world.unchanged is not None:
        return _broken_with_no_change(requirement.written or requirement, frame, world, world.unchanged)
    for variable, members in frame.members.items():
        if variable.type in ANCHORS:
            begun |= past[world.anchors(variable.type)[members]]
    if world.scenario.crew_changes and (settled := _settled_duties(frame, world)) is not None:
        return settled
    rows = np.flatnonzero(begun)
    evaluator = Evaluator(world, windows.after_the_past(world), Ties.as_planned(world))
    begun[rows] = ~evaluator.bounds(requirement.condition, frame.take(rows)).high
    return begun


def _settled_in_fleet(requirement: Requirement, frame: Frame, world: World) -> Bools:
    """Which unit and track a member has is settled only once it has begun, so all of the members must have."""
    begun = [
        world.tables[each.type]["begun"][own] for each, own in frame.members.items() if each.type in FLEET
    ]
    if not begun or not world.now or requirement.rule.structural:
        return np.zeros(len(frame), np.bool_)
    settled: Bools = np.all(begun, axis=0)
    rows = np.flatnonzero(settled)
    evaluator = Evaluator(world, windows.after_the_past(world), Ties.as_planned(world))
    settled[rows] = ~evaluator.bounds(requirement.condition, frame.take(rows)).high
    return settled


def _broken_with_no_change(requirement: Requirement, frame: Frame, world: World, plain: World) -> Bools:
    """The past does not excuse what an allowed change breaks, nor does it force a change."""
    excused = np.zeros(len(frame), np.bool_)
    if any(variable.type is Type.CANCELLATION for variable in frame.members):
        return excused
    members = {each: world.tables[each.type]["plain"][own] for each, own in frame.members.items()}
    frame, tests = (
        replace(frame, members=members),
        [each for loop in requirement.loops for each in loop.where],
    )
    rows = rows_where(Evaluator(plain, windows.as_planned(plain)), [*requirement.only_if, *tests], frame)
    excused[rows] = broken_by_the_past(requirement, frame.take(rows), plain)
    return excused


def _settled_duties(frame: Frame, world: World) -> Bools | None:
    """Where crews may change, the instances whose legs have all left, and whose duties take no later piece."""
    legs, duties = world.tables[Type.LEG], world.tables[Type.DUTY]
    has_left = world.tables[Type.EVENT]["past"][legs["dep"]]
    is_over = {Type.LEG: has_left, Type.DUTY: np.append(has_left, False)[duties["last_leg"]]}
    found = [is_over[each.type][members] for each, members in frame.members.items() if each.type in is_over]
    return np.asarray(np.all(found, axis=0)) if found else None


def costs(requirement: Requirement, frame: Frame, evaluator: Evaluator) -> Floats:
    assert requirement.cost is not None
    values = evaluator.value(requirement.cost, frame)
    if (values < 0).any():
        hint = "to reward something, prefer it and give its absence the cost"
        raise InputError([Diagnostic("a cost cannot be negative", requirement.cost.span, hint)])
    return values


def instance_keys(frame: Frame, world: World) -> Ints:
    """Names each instance in a way that is the same in every scenario."""
    keys = np.zeros(len(frame), np.int64)
    for variable, members in frame.members.items():
        keys = combined(keys, world.tables[variable.type]["identity"][members])
    return keys


def limits_used(expressions: Iterable[ex.Expression], frame: Frame) -> list[ex.LimitValue]:
    """The uses of limits whose subject the frame binds."""
    parts = (part for expression in expressions for part in expression.walk())
    return [
        part for part in parts if isinstance(part, ex.LimitValue) and part.variables <= frame.members.keys()
    ]


def statements_behind(expressions: Iterable[ex.Expression], frame: Frame, evaluator: Evaluator) -> Ints:
    """For each instance, the statement that it comes from, else the last that sets a limit in it, else -1."""
    cited = np.full(len(frame), -1, np.int64)
    for use in limits_used(expressions, frame):
        statement = evaluator.limit(use.limit).statement[evaluator.value(use.member, frame)]
        cited = np.where(statement >= 0, statement, cited)
    for variable, members in frame.members.items():
        if variable.type in STATED:
            cited = evaluator.world.tables[variable.type]["statement"][members]
    return cited


def subject_events(requirement: Requirement, frame: Frame, evaluator: Evaluator) -> list[Ints]:
    """The events that say which trains and places each instance is about."""
    world, events = evaluator.world, []
    for variable, members in frame.members.items():
        if variable.type is Type.TRANSFER:
            events.append(world.tables[Type.TRANSFER]["arr"][members])
        if variable.type in ANCHORS:
            events.append(world.anchors(variable.type)[members])
    if not frame.members:
        named = [
            part
            for part in requirement.condition.walk()
            if isinstance(part, ex.CallAt) and not part.variables
        ]
        events += [world.anchors(Type.CALL)[evaluator.value(call, frame)] for call in named]
    return events


def not_waived(requirement: Requirement, frame: Frame, world: World) -> Frame:
    """An instance is waived if any of its subjects is in the waiver's scope."""
    waived = np.zeros(len(frame), np.bool_)
    for waiver in world.rules.waivers:
        if waiver.rule is requirement.rule:
            waived |= waiver.scope == Scope()
            for variable in requirement.subjects:
                if variable.type in ANCHORS or variable.type in FLEET:
                    subjects = world.tables[variable.type][ANCHORS.get(variable.type, "identity")]
                    inside = in_scope(world, waiver.scope, variable.type, subjects)
                    waived |= inside[frame.members[variable]]
    return frame.take(np.flatnonzero(~waived)) if waived.any() else frame


def _loosened(requirement: Requirement, frame: Frame, world: World) -> Frame:
    loosenings = world.trust.loosenings.get(requirement.written or requirement)
    if not loosenings:
        return frame
    keys, loosened = instance_keys(frame, world), {}
    for use, trusted_keys, amounts in loosenings:
        position = np.searchsorted(trusted_keys, keys) % len(trusted_keys)
        loosened[use] = np.where(trusted_keys[position] == keys, amounts[position], 0.0)
    return replace(frame, loosened=loosened)
