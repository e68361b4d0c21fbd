"""Declarations of limits, and the statements that set them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.resolve.constants import constant
from railspec.lower.resolve.failure import Reported, both
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.scopes import scopes
from railspec.lower.resolve.simulated import curve, passenger_scopes, rate_limits
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Setting
from railspec.lower.types import ANCHORS, COLLECTIONS, FLEET, Type
from railspec_dsl import syntax
from railspec_dsl.diagnostics import closest, name_key
from railspec_dsl.statement_kinds import keywords

_VALUE_TYPES = (Type.DURATION, Type.NUMBER, Type.DISTANCE, Type.TIME, Type.CURVE)
_SUBJECTS = (
    "calls",
    "runs",
    "stays",
    "trains",
    "events",
    "passengers",
    "stations",
    "legs",
    "pieces",
    "workings",
    "gates",
    "depot_stays",
    "moves",
)


def declared_limit(node: syntax.Limit, typer: Typer, words: Words) -> ex.Limit:
    names = typer.names
    if name_key(node.collection.text) not in _SUBJECTS:
        names.fail_unknown(node.collection, "collection with limits", _SUBJECTS)
    kind = COLLECTIONS[name_key(node.collection.text)]
    if node.type is not None and name_key(node.type.text) not in _VALUE_TYPES:
        names.fail_unknown(node.type, "type of limit", map(str, _VALUE_TYPES))
    if node.event is not None and kind is Type.EVENT:
        names.fail("an event is its own subject", node.event.span, f"leave out `at {node.event.text}`")
    if node.event is not None and kind in (Type.PASSENGER, Type.STATION):
        names.fail(f"{kind.described} has no event", node.event.span, f"leave out `at {node.event.text}`")
    if node.event is not None and name_key(node.event.text) not in ("arr", "dep"):
        names.fail_unknown(node.event, "event", ("arr", "dep"))
    limit = ex.Limit(
        name=_joined(node.words),
        operator=node.operator,
        type=Type(name_key(node.type.text)) if node.type else Type.TRUTH,
        subject=ex.Variable(kind, node.collection.span, "subject"),
        event=name_key(node.event.text) if node.event else ANCHORS.get(kind, "identity"),
        default=None,
        span=node.span,
    )
    return replace(limit, default=_value(node.default, limit, typer, words)) if node.default else limit


def settings(node: syntax.Setting, typer: Typer, words: Words, in_scenario: bool) -> list[Setting]:
    limit = _limit_named(node, typer)
    for qualifier in node.qualifiers:
        if limit.subject.type is Type.STATION and not isinstance(qualifier, syntax.At):
            hint = "narrow it with `at`; a scenario may give it another value"
            typer.names.fail(f"`{limit.name}` is about a whole station, all day", qualifier.span, hint)
        if isinstance(qualifier, syntax.Between) and limit.subject.type is Type.PASSENGER:
            hint = "narrow it by origin with `at`, or by time with `during`"
            typer.names.fail(f"`{limit.name}` is about passengers, not trains", qualifier.span, hint)
        if isinstance(qualifier, syntax.Between) and limit.subject.type is not Type.RUN:
            hint = f"write `at {qualifier.start.span.text}, {qualifier.end.span.text}` to name stations"
            typer.names.fail(
                f"`{limit.name}` has no run, so `between` cannot narrow it", qualifier.span, hint
            )
    rated = node.value if isinstance(node.value, syntax.WithRate) else None
    base = node.value.base if isinstance(node.value, syntax.WithRate) else node.value
    switched_on = ex.Constant(Type.TRUTH, node.span, True)
    value, narrowed = both(
        lambda: switched_on if base is None else _value(base, limit, typer, words),
        lambda: (
            passenger_scopes(node.qualifiers, limit, typer, words)
            if limit.subject.type is Type.PASSENGER
            else scopes(node.qualifiers, typer, words, limit.subject.type in FLEET)
        ),
    )
    values = [(limit, value)]
    for rate, is_given in rate_limits(rated.per if rated else None, limit, typer):
        nothing = ex.Constant(rate.type, node.span, 0)
        values.append((rate, _value(rated.rate, rate, typer, words) if is_given and rated else nothing))
    return [Setting(*each, scope, node.span, in_scenario) for each in values for scope in narrowed]


def _joined(words: Sequence[syntax.Name]) -> str:
    return " ".join(name_key(word.text) for word in words)


def _limit_named(node: syntax.Setting, typer: Typer) -> ex.Limit:
    name, span = _joined(node.words), node.words[0].span.to(node.words[-1].span)
    limit = typer.limits.get(name)
    if limit is None:
        if typer.names.is_excused(*name.split()):
            raise Reported
        if name.split()[0] in ("maximize", "maximise"):
            typer.names.fail(f"no statement `{name.split()[0]}`", span, "write `minimize -(…)`")
        longer = [f"`{each}`" for each in typer.limits if each.startswith(f"{name} ")]
        what = "limit" if node.operator else "statement"
        if longer:
            typer.names.fail(f"no {what} `{name}`", span, f"write {' or '.join(longer)}")
        if guess := closest(name, [*typer.limits, "trust timetable", *keywords("scenario")]):
            typer.names.fail(f"no {what} `{name}`; did you mean `{guess}`?", span)
        typer.names.fail(f"no {what} `{name}`", span, f"the limits are {', '.join(typer.limits)}")
    if node.operator != limit.operator:
        example = {Type.DURATION: "90s", Type.NUMBER: "2", Type.DISTANCE: "2km"}.get(
            limit.type, "0% -> 0, 200% -> 0.16"
        )
        value = node.value.span.text if node.value else example
        form = f"{name} {limit.operator} {value}" if limit.operator else name
        what = {">=": "a least value", "<=": "a greatest value", "=": "a value", None: "no value"}[
            limit.operator
        ]
        typer.names.fail(f"`{name}` takes {what}", node.span, f"write `{form}`")
    return limit


def _value(
    node: syntax.Expression | syntax.Curve, limit: ex.Limit, typer: Typer, words: Words
) -> ex.Expression:
    if isinstance(node, syntax.Curve) or limit.type is Type.CURVE:
        return curve(node, limit, typer, words)
    if limit.subject.type not in (Type.EVENT, Type.PASSENGER, Type.STATION):
        words = words.with_word(
            "planned", ex.Field(Type.DURATION, node.span, limit.subject, "planned duration")
        )
    value = typer.of_type(node, words, limit.type)
    for part in value.walk():
        if part.decided or isinstance(part, ex.LimitValue | ex.LimitGiven | ex.NamedTrain | ex.Fold):
            hint = "write a literal, or arithmetic on literals and `planned`"
            typer.names.fail("a limit's value must be fixed before solving", part.span, hint)
    is_plain = all(isinstance(part, ex.Constant | ex.Sum | ex.Product) for part in value.walk())
    if limit.type is Type.NUMBER and is_plain and constant(node, Type.NUMBER, typer, words) < 0:
        typer.names.fail(f"`{limit.name}` cannot be negative", node.span, "write 0 or more")
    return value
