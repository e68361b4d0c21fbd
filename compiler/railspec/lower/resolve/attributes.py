"""Types what follows a dot."""

from __future__ import annotations

from collections.abc import Mapping

from railspec.lower import expressions as ex
from railspec.lower.resolve.names import Names
from railspec.lower.resolve.operators import field
from railspec.lower.types import FIELDS, Type
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Span, closest, name_key

_DECIDED = {
    Type.EVENT: ("delay",),
    Type.CALL: ("platform",),
    Type.PASSENGER: ("inconvenience", "disutility", "arrival"),
    Type.STATION: ("overflow", "minutes_over", "queue_outside", "peak"),
    Type.STAY: ("platform",),
    Type.PLATFORM: ("planned", "usable"),
}


_LONG_FORMS = {"arrival": "arr", "departure": "dep"}


def attribute(owner: ex.Expression, name: syntax.Name, span: Span, names: Names) -> ex.Expression:
    word = name_key(name.text)
    if word in FIELDS.get(owner.type, {}):
        return field(owner, word, span)
    if owner.type is Type.EVENT and word == "delay":
        return ex.DelayOf(Type.DURATION, span, owner)
    if owner.type is Type.PASSENGER and word == "inconvenience":
        return ex.InconvenienceOf(Type.DURATION, span, owner)
    if owner.type is Type.PASSENGER and word == "disutility":
        return ex.DisutilityOf(Type.DURATION, span, owner)
    if owner.type is Type.PASSENGER and word == "arrival":
        return ex.CrowdMeasure(Type.TIME, span, owner, word)
    if owner.type is Type.STATION and word in _DECIDED[Type.STATION]:
        return ex.CrowdMeasure(Type.NUMBER, span, owner, word)
    if isinstance(owner, ex.DisutilityOf) and word == "planned":
        return ex.PlannedDisutilityOf(Type.DURATION, span, owner.group)
    if owner.type in (Type.CALL, Type.STAY) and word == "platform":
        call = owner if owner.type is Type.CALL else field(field(owner, "arr"), "call")
        return ex.PlatformOf(Type.PLATFORM, span, call)
    if isinstance(owner, ex.PlatformOf) and word == "planned":
        return ex.Field(Type.PLATFORM, span, owner.call, "planned platform")
    if isinstance(owner, ex.PlatformOf) and word == "usable":
        return ex.OnUsablePlatform(Type.TRUTH, span, owner.call)
    known = [
        *FIELDS.get(owner.type, {}),
        *(() if owner.known and owner.type is Type.PLATFORM else _DECIDED.get(owner.type, ())),
    ]
    message = f"{owner.type.described} has no {name.text}"
    if word in ("delay", "planned", "alone") and "arr" in known:
        names.fail(message, name.span, f"write {owner.span.text}.arr.{word} or {owner.span.text}.dep.{word}")
    guess = closest(word, [*known, *_LONG_FORMS]) or ""
    if (guess := _LONG_FORMS.get(guess, guess)) in known:
        names.fail(f"{message}; did you mean {guess}?", name.span)
    names.fail(message, name.span, f"it has {', '.join(known)}" if known else None)


def limit_value(
    member: ex.Expression, name: syntax.Name, span: Span, names: Names, limits: Mapping[str, ex.Limit]
) -> ex.Expression:
    """`r.limit.headway_departure`"""
    by_word = {words.replace(" ", "_"): limit for words, limit in limits.items()}
    limit = by_word.get(name_key(name.text))
    if limit is None:
        names.fail_unknown(name, "limit", by_word)
    if limit.subject.type is not member.type:
        message = f"`{limit.name}` is a limit on {limit.subject.type}s, and this is {member.type.described}"
        names.fail(message, member.span)
    if limit.type is Type.CURVE:
        names.fail(f"`{limit.name}` is a curve, which only the simulator can read", span)
    return ex.LimitValue(limit.type, span, member, limit)


def field_names() -> list[str]:
    """Every word that can follow a dot, whatever the member."""
    return sorted({"limit", *(name for names in (*FIELDS.values(), *_DECIDED.values()) for name in names)})
