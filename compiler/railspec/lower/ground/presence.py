"""Makes expressions count only the members that are present, in a world with variants."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import NoReturn

import numpy as np

from railspec.graph.model import TRUE
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator, negation
from railspec.lower.world.frames import Frame
from railspec.lower.world.scoping import by_planned_service
from railspec.lower.world.variants import RUNS
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Diagnostic, InputError

Loops = tuple[ex.Loop, ...]

_WITH_VARIANTS = (Type.CALL, Type.RUN, Type.STAY, Type.EVENT)


def with_present_folds(node: ex.Expression, world: World, outer: Loops = ()) -> ex.Expression:
    """`outer` are the loops that bind its variables."""
    if world.allowed is None:
        return node
    _refuse_if_ambiguous(node, world)
    if isinstance(node, ex.Fold):
        return _fold(node, world, outer)
    node = _with_present_parts(node, world, outer)
    match node:
        case ex.Same() if node.left.type in _WITH_VARIANTS:
            return replace(node, left=_base(node.left), right=_base(node.right))
        case ex.Exists() if any(isinstance(part, ex.NamedTrain) for part in node.walk()):
            return _all([node, *_switches(node.member, world, only_runs=True)])
        case ex.Product() if not node.factor.known and node.operand.known:
            return replace(node, factor=node.operand, operand=node.factor)
        case ex.Product(factor=part) | ex.Reciprocal(operand=part) if not part.known:
            _refuse(node, "multiply or divide by a fixed number")
    return node


def with_present_members(requirement: Requirement, world: World) -> tuple[Requirement, ex.Expression]:
    """The requirement with its folds rewritten, and its condition for those instances that are present."""
    if world.allowed is None:
        return requirement, requirement.condition
    only_if, open_tests = _known_and_open(requirement.only_if, world, ())
    loops, presences = _present_loops(requirement.loops, world, ())
    if requirement.cost is not None and not with_present_folds(requirement.cost, world, loops).known:
        _refuse(requirement.cost, "put the amount into the objective instead")
    condition = with_present_folds(requirement.condition, world, loops)
    absent = [negation(each) for each in (*presences, *open_tests)]
    never = isinstance(condition, ex.Constant) and not condition.value
    either = [*absent, *([] if never and absent else [condition])]
    guarded = either[0] if len(either) == 1 else ex.Or(Type.TRUTH, condition.span, tuple(either))
    rewritten = replace(requirement, loops=loops, only_if=only_if, condition=condition, written=requirement)
    return rewritten, guarded


def _with_present_parts(node: ex.Expression, world: World, outer: Loops) -> ex.Expression:
    changes: dict[str, object] = {}
    for field in fields(node):
        value = getattr(node, field.name)
        values = value if isinstance(value, tuple) else (value,)
        old = [each for each in values if isinstance(each, ex.Expression)]
        new = [with_present_folds(each, world, outer) for each in old]
        if new != old:
            changes[field.name] = tuple(new) if isinstance(value, tuple) else new[0]
    return replace(node, **changes) if changes else node  # type: ignore[arg-type]


def _all(conditions: Sequence[ex.Expression]) -> ex.Expression:
    first = conditions[0]
    return first if len(conditions) == 1 else ex.And(Type.TRUTH, first.span, tuple(conditions))


def _base(member: ex.Expression) -> ex.Expression:
    is_base = isinstance(member, ex.Field) and member.name == "base"
    return member if is_base else ex.Field(member.type, member.span, member, "base")


def _switches(member: ex.Expression, world: World, only_runs: bool) -> list[ex.Expression]:
    presence = world.tables.get(member.type, {}).get("presence")
    if presence is None:
        return []
    axes = [RUNS] if only_runs else range(presence.shape[1])
    varying = [axis for axis in axes if (presence[:, axis] != TRUE).any()]
    return [ex.Present(Type.TRUTH, member.span, member, axis) for axis in varying]


def _known_and_open(
    tests: Sequence[ex.Expression], world: World, outer: Loops
) -> tuple[tuple[ex.Expression, ...], list[ex.Expression]]:
    """A test in a `where` may have come to depend on the plan, as `exists(L3)` does if L3 may be cancelled."""
    parts = [part for each in tests for part in ex.conjuncts(with_present_folds(each, world, outer))]
    return tuple(each for each in parts if each.known), [each for each in parts if not each.known]


def _present_loops(
    loops: Loops, world: World, outer: Loops, bases_only: bool = False
) -> tuple[Loops, list[ex.Expression]]:
    """The loops with the tests that are still known, and what else must hold for an instance to count."""
    done: Loops = ()
    presences: list[ex.Expression] = []
    for loop in loops:
        member = loop.variable
        is_base = (ex.Same(Type.TRUTH, member.span, _base(member), member),) if bases_only else ()
        known, open_tests = _known_and_open(loop.where, world, (*outer, *done, ex.Loop(member, ())))
        if not bases_only and not np.all(world.tables[member.type].get("possible", True)):
            known = (ex.Field(Type.TRUTH, member.span, member, "possible"), *known)
        done += (ex.Loop(member, (*is_base, *known)),)
        presences += [*_switches(member, world, bases_only), *open_tests]
    return done, presences


def _is_alike_in_all_variants(node: ex.Fold) -> bool:
    """As `delay` is. It can then range over the bases, which gives a far tighter model."""
    return all(loop.variable.type in (Type.CALL, Type.RUN, Type.EVENT) for loop in node.loops) and not any(
        isinstance(part, ex.LimitValue | ex.LimitGiven)
        or (isinstance(part, ex.Field) and part.name in ("service", "stops", "track"))
        for part in node.walk()
    )


def _fold(node: ex.Fold, world: World, outer: Loops) -> ex.Expression:
    loops, presences = _present_loops(node.loops, world, outer, _is_alike_in_all_variants(node))
    body, span = with_present_folds(node.body, world, outer + loops), node.span
    node = replace(node, body=body, loops=loops)
    if not presences:
        return node
    present = _all(presences)
    if node.function == "all":
        return replace(node, body=ex.Or(Type.TRUTH, span, (negation(present), body)))
    if node.function in ("any", "count"):
        return replace(node, body=ex.And(Type.TRUTH, span, (present, body)))
    neutral = ex.Constant(body.type, span, _neutral(node, world, outer))
    fold = replace(node, body=ex.Choose(body.type, span, present, body, neutral))
    if node.function == "sum":
        return fold
    anyone = ex.Fold(Type.TRUTH, span, "any", present, loops)
    return ex.Choose(node.type, span, anyone, fold, ex.Constant(node.type, span, 0))


def _neutral(node: ex.Fold, world: World, outer: Loops) -> int:
    """What an absent member is worth: in a `max` no more than any present one, and in a `min` no less."""
    if node.function == "sum":
        return 0
    needed = max((depth for depth, loop in enumerate(outer, 1) if loop.variable in node.variables), default=0)
    opposite = replace(
        node, function="min" if node.function == "max" else "max", loops=outer[:needed] + node.loops
    )
    low, high = Evaluator(world, windows.of_any_plan(world)).bounds(opposite, Frame.of(1))
    return math.floor(float(low[0])) if node.function == "max" else math.ceil(float(high[0]))


def _refuse_if_ambiguous(node: ex.Expression, world: World) -> None:
    """A variable ranges over the variants, but a step from one member to another cannot say which is meant."""
    assert world.allowed is not None
    if isinstance(node, ex.Field) and node.name in ("stay", "turns_into") and world.allowed.links:
        _refuse(node, "range over `stays` instead")
    if isinstance(node, ex.LimitValue | ex.LimitGiven):
        by_service = not by_planned_service(node.member.type, node.limit.event)
    else:
        by_service = isinstance(node, ex.Field) and node.name in ("service", "stops")
        by_service = by_service and node.parts[0].type is not Type.TRAIN
    if by_service and world.allowed.conversions and not _is_own_variant(node.parts[0]):
        _refuse(
            node, "range over `calls` or `runs` instead, or write `.train.service` for the planned service"
        )


def _is_own_variant(member: ex.Expression) -> bool:
    """A call or stay has the service that it arrives as, which need not be the one that it leaves as."""
    if isinstance(member, ex.Field) and isinstance(member.owner, ex.Variable):
        owner = member.owner.type
        return owner is Type.RUN or (owner in (Type.CALL, Type.STAY) and member.name == "arr")
    return isinstance(member, ex.Variable)


def _refuse(node: ex.Expression, hint: str) -> NoReturn:
    message = "the scenario's `allow` makes this depend on the plan, and here it must be known before solving"
    raise InputError([Diagnostic(message, node.span, hint)])
