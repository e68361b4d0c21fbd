"""What can be written at the cursor: the grammar gives the keywords, and the spec the names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railspec.editor.analysis import Analysis
from railspec.editor.symbols import limit_name
from railspec.lower.resolve.attributes import field_names
from railspec.lower.resolve.typer import FUNCTION_NAMES
from railspec.lower.types import COLLECTIONS
from railspec.plan.loading import TABLES
from railspec.plan.timetabling import Railway
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key
from railspec_dsl.expecting import Cursor
from railspec_dsl.lexer import quoted, written_name

# What a name is, by the last keyword before it. After any other it may be anything.
_NAMES_AFTER = {
    **dict.fromkeys(("at", "between", "and", "calls", "single", "quadruple", "block", "slow"), ("station",)),
    **dict.fromkeys(("for", "transfer"), ("service", "train")),
    **dict.fromkeys(("delay", "cancel", "turn", "into"), ("train",)),
    **dict.fromkeys(("service", "allow"), ("service",)),
    **dict.fromkeys(("waive", "broken", "kept"), ("rule",)),
    **dict.fromkeys(("rule", "scenario", "test", "line", "pattern", "station", "platforms", "option"), ()),
    "after": ("scenario",),
    "on": ("scenario", "line"),
}
_VALUES = ("let", "station", "service", "train")
_KINDS = {
    syntax.Let: "let",
    syntax.Rule: "rule",
    syntax.Scenario: "scenario",
    syntax.Line: "line",
    syntax.Depot: "depot",
}


class Suggestion(NamedTuple):
    """`text` is the `label` as a file must spell it."""

    label: str
    kind: str
    text: str


def suggestions(cursor: Cursor, analysis: Analysis, railway: Railway | None) -> list[Suggestion]:
    """`railway` may be an earlier one, as a half-written statement is an error."""
    found = [*_words(cursor, analysis), *_names(cursor, analysis, railway)]
    found += _plain("keyword", sorted(each for each in cursor.expected if each.islower()))
    if cursor.in_quotes:
        found = [
            each._replace(text=quoted(each.label)) for each in found if each.kind in (*_VALUES[1:], "rule")
        ]
    return list({each.label: each for each in reversed(found)}.values())[::-1]


def _plain(kind: str, words: Iterable[str]) -> list[Suggestion]:
    return [Suggestion(each, kind, each) for each in words]


def _words(cursor: Cursor, analysis: Analysis) -> list[Suggestion]:
    typed = [token.text for token in cursor.statement]
    limits = [limit_name(each) for each in analysis.statements if isinstance(each, syntax.Limit)]
    if typed[-3:] == [".", "limit", "."]:
        return _plain("limit", (each.replace(" ", "_") for each in limits))
    if typed[-1:] == ["."] and typed[0] != "use":
        derived = (each.name.text for each in analysis.statements if isinstance(each, syntax.DerivedField))
        return _plain("field", [*derived, *field_names()])
    if typed[-1:] in (["in"], ["on"]) and "WORD" in cursor.expected and "NAME" not in cursor.expected:
        return _plain("collection", COLLECTIONS)
    if cursor.takes_settings:
        begun = "".join(f"{name_key(each)} " for each in typed)
        tables = [f"{each} from" for each in TABLES if typed or "scenario" in cursor.expected]
        return [
            each
            for kind, known in (("limit", limits), ("keyword", tables))
            for each in _plain(kind, (own.removeprefix(begun) for own in known if own.startswith(begun)))
        ]
    return []


def _names(cursor: Cursor, analysis: Analysis, railway: Railway | None) -> Iterator[Suggestion]:
    if "NAME" not in cursor.expected:
        return
    in_expression = "QUANTITY" in cursor.expected
    kinds = _VALUES if in_expression else _NAMES_AFTER.get(cursor.last_keyword, (*_VALUES[1:], "depot"))
    if in_expression and cursor.statement[-1].spells("(") and cursor.statement[-2].spells("at"):
        kinds = ("station",)
    elif in_expression:
        yield from _plain("variable", cursor.variables)
        yield from _plain("function", FUNCTION_NAMES)
    for kind, name in _declared(analysis, railway):
        if kind in kinds:
            yield Suggestion(name, kind, name if kind == "let" else _spelt(name, in_expression))


def _spelt(name: str, in_expression: bool) -> str:
    """In an expression `101` would be a number."""
    return quoted(name) if in_expression and name_key(name)[:1].isdigit() else written_name(name)


def _declared(analysis: Analysis, railway: Railway | None) -> Iterator[tuple[str, str]]:
    for node in analysis.statements:
        if (kind := _KINDS.get(type(node))) and isinstance(name := getattr(node, "name", None), syntax.Name):
            yield kind, name.text
        for inner in node.body if isinstance(node, syntax.Line) else ():
            if isinstance(inner, syntax.Station):
                yield "station", inner.name.text
            elif isinstance(inner, syntax.Services):
                yield from (("service", each.text) for rank in inner.ranks for each in rank)
    yield from (("train", each) for each in analysis.train_names)
    if railway is not None:
        yield from (("service", each.name) for each in railway.spec.network.services)
        yield from (("train", each.name) for each in railway.spec.timetable.trains)
