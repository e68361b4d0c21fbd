"""Makes expressions count only the members that are present, in a world with variants."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace

from railspec.graph.model import TRUE
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world.variants import RUNS
from railspec.lower.world.windows import HORIZON
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Diagnostic, InputError

_STEPS = ("next", "previous", "first", "last")


def with_present_folds(node: ex.Expression, world: World) -> ex.Expression:
    if world.allowed is None:
        return node
    _refuse_if_ambiguous(node, world)
    if isinstance(node, ex.Fold):
        return _fold(node, world)
    changes: dict[str, object] = {}
    for field in fields(node):
        value = getattr(node, field.name)
        old = [
            each
            for each in (value if isinstance(value, tuple) else (value,))
            if isinstance(each, ex.Expression)
        ]
        new = [with_present_folds(each, world) for each in old]
        if new != old:
            changes[field.name] = tuple(new) if isinstance(value, tuple) else new[0]
    return replace(node, **changes) if changes else node  # type: ignore[arg-type]


def with_present_members(requirement: Requirement, world: World) -> tuple[Requirement, ex.Expression]:
    """The requirement with its folds rewritten, and its condition for those instances that are present."""
    if world.allowed is None:
        return requirement, requirement.condition
    _require_known([*requirement.only_if, *filter(None, [requirement.cost])], requirement.loops, world)
    condition = with_present_folds(requirement.condition, world)
    absent = [_not(each) for each in _presences(requirement.loops, requirement.only_if, world)]
    never = isinstance(condition, ex.Constant) and not condition.value
    either = [*absent, *([] if never and absent else [condition])]
    guarded = either[0] if len(either) == 1 else ex.Or(Type.TRUTH, condition.span, tuple(either))
    return replace(requirement, condition=condition, written=requirement), guarded


def _not(condition: ex.Expression) -> ex.Expression:
    return ex.Not(Type.TRUTH, condition.span, condition)


def _presences(
    loops: Sequence[ex.Loop], only_if: Sequence[ex.Expression], world: World, bases_only: bool = False
) -> list[ex.Expression]:
    conditions = [*only_if, *(each for loop in loops for each in loop.where)]
    named = [(each.member, True) for each in conditions if isinstance(each, ex.Exists)]
    found: list[ex.Expression] = []
    for member, only_runs in [*((loop.variable, bases_only) for loop in loops), *named]:
        if (presence := world.tables[member.type].get("presence")) is not None:
            axes = [RUNS] if only_runs else range(presence.shape[1])
            varying = [axis for axis in axes if (presence[:, axis] != TRUE).any()]
            found += [ex.Present(Type.TRUTH, member.span, member, axis) for axis in varying]
    return found


def _is_alike_in_all_variants(node: ex.Fold) -> bool:
    """As `delay` is. It can then range over the bases, which gives a far tighter model."""
    return all(loop.variable.type in (Type.CALL, Type.RUN, Type.EVENT) for loop in node.loops) and not any(
        isinstance(part, ex.LimitValue | ex.LimitGiven)
        or (isinstance(part, ex.Field) and part.name in ("service", "stops", "track"))
        for part in node.walk()
    )


def _over_bases(loop: ex.Loop) -> ex.Loop:
    member = loop.variable
    is_base = ex.Same(Type.TRUTH, member.span, ex.Field(member.type, member.span, member, "base"), member)
    return replace(loop, where=(is_base, *loop.where))


def _fold(node: ex.Fold, world: World) -> ex.Expression:
    _require_known([], node.loops, world)
    has_variants = any(
        world.count(each.variable.type) > world.plain.count(each.variable.type)
        for each in node.loops
        if world.plain
    )
    if bases_only := has_variants and _is_alike_in_all_variants(node):
        node = replace(node, loops=tuple(map(_over_bases, node.loops)))
    body, span = with_present_folds(node.body, world), node.span
    presences = _presences(node.loops, (), world, bases_only)
    if not presences:
        return node if body is node.body else replace(node, body=body)
    present = presences[0] if len(presences) == 1 else ex.And(Type.TRUTH, span, tuple(presences))
    if node.function == "all":
        return replace(node, body=ex.Or(Type.TRUTH, span, (_not(present), body)))
    if node.function in ("any", "count"):
        return replace(node, body=ex.And(Type.TRUTH, span, (present, body)))
    neutral = {"sum": 0, "max": -2 * HORIZON, "min": 2 * HORIZON}[node.function]
    fold = replace(
        node, body=ex.Choose(body.type, span, present, body, ex.Constant(body.type, span, neutral))
    )
    if node.function == "sum":
        return fold
    anyone = ex.Fold(Type.TRUTH, span, "any", present, node.loops)
    return ex.Choose(node.type, span, anyone, fold, ex.Constant(node.type, span, 0))


def _require_known(expressions: Iterable[ex.Expression], loops: Sequence[ex.Loop], world: World) -> None:
    for expression in (*expressions, *(each for loop in loops for each in loop.where)):
        if with_present_folds(expression, world) is not expression:
            _refuse(expression, "move the condition into the requirement, as `require condition => …`")


def _refuse_if_ambiguous(node: ex.Expression, world: World) -> None:
    """A variable ranges over the variants, but a step from one member to another cannot say which is meant."""
    assert world.allowed is not None
    if isinstance(node, ex.Field) and node.name in ("stay", "turns_into") and world.allowed.links:
        _refuse(node, "range over `stays` instead")
    is_by_service = (
        isinstance(node, ex.Field) and node.name in ("service", "stops") and node.owner.type is not Type.TRAIN
    )
    if world.allowed.conversions and (is_by_service or isinstance(node, ex.LimitValue)):
        for part in node.parts[0].walk():
            if isinstance(part, ex.CallAt) or (isinstance(part, ex.Field) and part.name in (*_STEPS, "stay")):
                _refuse(node, "range over `calls` or `runs` instead")


def _refuse(node: ex.Expression, hint: str) -> None:
    message = "the scenario's `allow` makes this depend on the plan, and here it must be known before solving"
    raise InputError([Diagnostic(message, node.span, hint)])
