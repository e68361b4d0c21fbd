"""The forms that the simulator's limits take: curves, rates and kinds of passenger."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.resolve.constants import constant
from railspec.lower.resolve.failure import every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.names import Names
from railspec.lower.resolve.scopes import scopes
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Requirement, Scope
from railspec.lower.types import Type
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, name_key


def curve(node: syntax.Expression | syntax.Curve, limit: ex.Limit, typer: Typer, words: Words) -> ex.Curve:
    fail = typer.names.fail
    if limit.type is not Type.CURVE:
        fail(f"`{limit.name}` takes {limit.type.described}, not a curve", node.span, "write one value")
    if not isinstance(node, syntax.Curve) or len(node.points) < 2:
        fail("a curve needs two points or more", node.span, "write it like 0% -> 0, 200% -> 0.16")
    parts = [part for point in node.points for part in point]
    values = every(lambda part: constant(part, Type.NUMBER, typer, words), parts)
    for position, (part, value) in enumerate(zip(parts, values, strict=True)):
        if value < 0:
            fail("a curve has no negative numbers", part.span, "write 0 or more")
        if position >= 2 and position % 2 == 0 and value <= values[position - 2]:
            fail("this point does not come after the one before", part.span, "list them in rising order")
    return ex.Curve(Type.CURVE, node.span, tuple(zip(values[::2], values[1::2], strict=True)))


def rate_limits(per: syntax.Name | None, limit: ex.Limit, typer: Typer) -> list[tuple[ex.Limit, bool]]:
    """The limits `NAME per WORD` that a statement sets with it, and whether it gives each a rate."""
    rates = {name: each for name, each in typer.limits.items() if name.startswith(f"{limit.name} per ")}
    given = per and f"{limit.name} per {name_key(per.text)}"
    if per and given not in rates:
        known = " or ".join(f"`{name.removeprefix(limit.name).strip()}`" for name in rates)
        hint = f"write {known}" if rates else f"leave out `per {per.text}`"
        typer.names.fail(f"`{limit.name}` has no rate per {per.text}", per.span, hint)
    return [(each, name == given) for name, each in rates.items()]


def passenger_scopes(
    qualifiers: Sequence[syntax.Qualifier], limit: ex.Limit, typer: Typer, words: Words
) -> list[Scope]:
    """On passengers, `for` names kinds."""
    first = next((each for each in qualifiers if isinstance(each, syntax.ForTrains)), None)
    for other in qualifiers:
        if isinstance(other, syntax.ForTrains) and other is not first:
            typer.names.fail(
                "a statement takes each kind of qualifier once", other.span, "list the kinds after one"
            )
    kinds = None
    if first is not None:
        kinds = frozenset(every(lambda name: _kind(name, first, limit, typer.names), first.names))
    others = scopes([each for each in qualifiers if each is not first], typer, words)
    return [replace(scope, kinds=kinds) for scope in others]


def _kind(name: syntax.Name, qualifier: syntax.ForTrains, limit: ex.Limit, names: Names) -> int:
    meanings, known = names.kinds_of(name.text), [each for each in names.spellings(Type.KIND) if each]
    if Type.KIND in meanings:
        return names.find(name, Type.KIND)
    if Type.SERVICE in meanings or Type.TRAIN in meanings:
        hint = "narrow it by origin with `at`, or by time with `during`"
        names.fail(f"`{limit.name}` is about passengers, not trains", qualifier.span, hint)
    if not known and not names.is_excused(name.text):
        hint = "kinds come from the `kind` column of the demand"
        names.fail(f"no kind of passenger {name.text}", name.span, hint)
    names.fail_unknown(name, "kind of passenger", known)


def refuse_simulated_rules(requirements: Iterable[Requirement], diagnostics: Diagnostics) -> None:
    for each in requirements:
        wheres = (condition for loop in each.loops for condition in loop.where)
        parts = [
            part for own in (each.condition, *each.only_if, *wheres, each.cost) if own for part in own.walk()
        ]
        if crowd := next((part for part in parts if isinstance(part, ex.CrowdMeasure)), None):
            message = f"a rule cannot use `{crowd.name}`, since only the simulator knows it"
            diagnostics.error(message, each.span, "put it in `minimize`")
        elif any(part.simulated for part in parts):
            hint = "put it in `minimize`, or use `inconvenience`, which a rule can bound"
            diagnostics.error(
                "a rule cannot use `disutility`, since only the simulator knows it", each.span, hint
            )
