"""What an editor shows for a symbol, as Markdown."""

from __future__ import annotations

import os
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from railspec.editor.analysis import Analysis
from railspec.editor.symbols import Symbol, descendants, limit_name, limit_read_by
from railspec.lower.resolve.resolver import Resolver
from railspec.lower.types import Type
from railspec.lower.world.build import build_world
from railspec.lower.world.world import World
from railspec.plan.explaining.limits import limits_in_force, value_text
from railspec.plan.timetabling import Railway
from railspec.railway.clock import clock_time
from railspec.railway.explanations import LimitInForce
from railspec.railway.timetable import Train
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, InputError, Span

_MOST_LINES = 40
_MOST_PLACES = 4
_AMOUNTS = (Type.DURATION, Type.TIME, Type.DISTANCE, Type.NUMBER)


def hover_text(symbol: Symbol, analysis: Analysis, railway: Railway | None) -> str:
    """Values are given only while the spec has no error, so none is ever out of date."""
    meaning, world = symbol.meaning, _world(analysis.railway, symbol.enclosing[0])
    if isinstance(meaning, Path):
        return _plain(str(meaning))
    if isinstance(meaning, Train):
        assert railway is not None
        return _train(meaning, railway)
    parts = [_quoted(meaning.span)]
    if isinstance(meaning, syntax.Limit):
        name = limit_name(meaning)
        in_force = [each for each in limits_in_force(world) if each.limit == name] if world else []
        rules = [_quoted(rule.span) for rule in _rules_reading(name, analysis)]
        parts = [_values(in_force), *parts, *rules]
    elif isinstance(meaning, syntax.Rule) and world:
        read = set(map(limit_read_by, descendants(meaning)))
        parts.append(
            _values([each for each in limits_in_force(world) if each.limit.replace(" ", "_") in read])
        )
    elif isinstance(meaning, syntax.Station) and world:
        parts.append(_values(limits_in_force(world, world.spec.network.station_named(meaning.name.text))))
    elif isinstance(meaning, syntax.Let) and any(meaning is each for each in analysis.statements):
        parts.append(_value_of(meaning, analysis))
    return "\n\n".join(filter(None, parts))


def _world(railway: Railway | None, statement: syntax.Node) -> World | None:
    """That of the scenario which the cursor is in, or else of the timetable."""
    if railway is None:
        return None
    spec, name = railway.spec, statement.name.text if isinstance(statement, syntax.Scenario) else None
    tests = {each.name: each.scenario for each in spec.tests}
    scenario = (tests if isinstance(statement, syntax.Test) else spec.scenarios).get(name or "")
    try:
        return build_world(spec, scenario) if scenario else railway.findings.evaluator.world
    except InputError:
        return None


def _rules_reading(limit: str, analysis: Analysis) -> Iterator[syntax.Rule]:
    for rule in analysis.statements:
        if isinstance(rule, syntax.Rule) and limit.replace(" ", "_") in map(limit_read_by, descendants(rule)):
            yield rule


def _values(limits: Sequence[LimitInForce]) -> str:
    lines = []
    for each in limits:
        value = " ".join(filter(None, (each.limit, each.operator, each.operator and each.value)))
        some = each.count < each.of and len(each.stations) <= _MOST_PLACES
        where = f"{each.count:,} of {each.of:,} {each.subject}s" + (
            f" at {', '.join(each.stations)}" if some else ""
        )
        source = f"set by {_cited(each.statement)}" if each.statement else "the default"
        beaten = f", over {', '.join(map(_cited, each.overrides))}" if each.overrides else ""
        lines.append(f"- `{value}` for {_plain(where)}: {_plain(source + beaten)}")
    return "\n".join(["In force:", "", *lines]) if lines else ""


def _value_of(let: syntax.Let, analysis: Analysis) -> str:
    if isinstance(let.value, syntax.Quantity):
        return ""
    for kind in _AMOUNTS:
        resolver = Resolver(analysis.sources.library, analysis.sources.files, {}, Diagnostics())
        if (value := resolver.constant(let.value, kind)) is not None:
            return f"This is `{value_text(value, kind)}`."
    return ""


def _train(train: Train, railway: Railway) -> str:
    network = railway.spec.network
    rows = [f"{train.name}, {network.services[train.service].name}"]
    for call in train.calls:
        times = f"{clock_time(call.arrival)}  {clock_time(call.departure) if call.stops else 'passes  '}"
        platform = f", platform {call.platform}" if call.platform else ""
        rows.append(f"{times}  {network.stations[call.station].name}{platform}")
    return _fenced(
        "\n".join([*rows, *([f"turns into {train.turns_into}"] if train.turns_into else [])]), "text"
    )


def _cited(span: Span) -> str:
    return f"{span.path if span.in_library else os.path.basename(span.path)}:{span.line}"  # noqa: PTH119


def _quoted(span: Span) -> str:
    text = textwrap.dedent(" " * (span.column - 1) + span.text).lstrip()
    return f"{_fenced(text, 'railspec')}\n{_plain(_cited(span))}"


def _fenced(text: str, language: str) -> str:
    lines = text.split("\n")
    shown = "\n".join(lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "…"])
    fence = "`" * max([3, *(len(each) + 1 for each in re.findall("`+", shown))])
    return f"{fence}{language}\n{shown}\n{fence}"


def _plain(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&~|]", r"\\\g<0>", text)
