"""Finds what the name at a place in a file stands for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

from railspec.editor.analysis import Analysis
from railspec.formats.spec_files import LIBRARY, beside
from railspec.plan.timetabling import Railway
from railspec.railway.timetable import Train
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Place, Span, name_key


class Symbol(NamedTuple):
    """`span` is the text under the cursor, inside the `enclosing` nodes, the outermost first."""

    span: Span
    meaning: syntax.Node | Train | Path
    definition: Place | None
    enclosing: Sequence[syntax.Node]


def children(node: syntax.Node) -> Iterator[tuple[str, syntax.Node]]:
    """Each with the name of the field that holds it."""
    for field in fields(node):
        waiting = [getattr(node, field.name)]
        while waiting:
            value = waiting.pop()
            if isinstance(value, tuple):
                waiting += reversed(value)
            elif isinstance(value, syntax.Node):
                yield field.name, value


def descendants(node: syntax.Node) -> Iterator[syntax.Node]:
    waiting = [node]
    while waiting:
        yield (each := waiting.pop())
        waiting += (child for _, child in children(each))


def limit_name(node: syntax.Setting | syntax.Limit) -> str:
    return " ".join(name_key(word.text) for word in node.words)


def limit_read_by(node: syntax.Node) -> str | None:
    """`headway_departure`, if the node is `r.limit.headway_departure`."""
    if isinstance(node, syntax.Attribute) and isinstance(node.owner, syntax.Attribute):
        return name_key(node.name.text) if node.owner.name.text == "limit" else None
    return None


def symbol_at(analysis: Analysis, railway: Railway | None, offset: int) -> Symbol | None:
    """Anywhere in a limit's statement but on a name, it is that limit. `railway` may be an earlier one."""
    path = _path_to(analysis.file, offset)
    nodes = [node for _, node in path]
    if not nodes:
        return None
    for meaning, definition in _meanings(analysis, railway, path):
        return Symbol(nodes[-1].span, meaning, definition, nodes)
    for node in nodes:
        if isinstance(node, syntax.Setting | syntax.Limit):
            for limit, definition in _limits(analysis, limit_name(node).replace(" ", "_")):
                return Symbol(node.span, limit, definition, nodes)
    return None


def _path_to(file: syntax.File, offset: int) -> list[tuple[str, syntax.Node]]:
    path: list[tuple[str, syntax.Node]] = []
    choices: list[tuple[str, syntax.Node]] = [("", each) for each in file.statements]
    # A cursor just after a word is still on it, unless another begins there.
    while around := [each for each in choices if each[1].span.start <= offset <= each[1].span.end]:
        path.append(min(around, key=lambda each: each[1].span.end == offset))
        choices = list(children(path[-1][1]))
    return path


_Meanings = Iterator[tuple[syntax.Node | Train | Path, Place | None]]


def _meanings(
    analysis: Analysis, railway: Railway | None, path: Sequence[tuple[str, syntax.Node]]
) -> _Meanings:
    """The likeliest first."""
    (role, name), above = path[-1], [node for _, node in path[:-1]]
    if not isinstance(name, syntax.Name) or role in ("words", "table", "collection"):
        return
    key, parent = name_key(name.text), above[-1]
    local = [each for node in reversed(above) for _, each in children(node)]
    known = [*local, *analysis.statements]
    if isinstance(parent, syntax.Use) and not name.quoted:
        file = LIBRARY.joinpath(*(each.text for each in parent.target[1:])).with_suffix(".rail")
        yield from _file(file)
    elif isinstance(parent, syntax.Use) or role in ("path", "folder"):
        yield from _file(beside(name))
    elif isinstance(parent, syntax.Attribute) and role == "name":
        yield from (
            _limits(analysis, key) if limit_read_by(parent) else _named(known, syntax.DerivedField, key)
        )
    elif role in ("rule", "rules"):
        yield from _named(known, syntax.Rule, key)
    elif role in ("on", "scenario"):
        yield from _named(known, syntax.Scenario, key)
    elif role == "name":
        yield parent, name.span
    else:
        if not name.quoted:
            yield from _variables(
                [*reversed(above), *(each for each in local if isinstance(each, syntax.For))], key
            )
            yield from _named(known, syntax.Let, key)
        yield from _parts_of_railway(analysis, railway, key)


def _file(path: Path) -> _Meanings:
    if path.is_file():
        yield path, Cell(str(path))


def _named(nodes: Iterable[syntax.Node], kind: type[syntax.Node], key: str) -> _Meanings:
    for node in nodes:
        name = getattr(node, "name", None)
        if isinstance(node, kind) and isinstance(name, syntax.Name) and name_key(name.text) == key:
            yield node, name.span


def _limits(analysis: Analysis, joined: str) -> _Meanings:
    for node in analysis.statements:
        if isinstance(node, syntax.Limit) and limit_name(node).replace(" ", "_") == joined:
            yield node, node.words[0].span.to(node.words[-1].span)


def _variables(nodes: Sequence[syntax.Node], key: str) -> _Meanings:
    for node in nodes:
        names = (node.variable,) if isinstance(node, syntax.DerivedField) else getattr(node, "variables", ())
        yield from ((node, each.span) for each in names if name_key(each.text) == key)


def _parts_of_railway(analysis: Analysis, railway: Railway | None, key: str) -> _Meanings:
    in_lines = [each for line in analysis.statements if isinstance(line, syntax.Line) for each in line.body]
    yield from _named(in_lines, syntax.Station, key)
    for node in in_lines:
        ranks = node.ranks if isinstance(node, syntax.Services) else ()
        yield from ((node, each.span) for rank in ranks for each in rank if name_key(each.text) == key)
    if railway is not None and (position := railway.spec.timetable.train_named(key)) is not None:
        train = railway.spec.timetable.trains[position]
        yield train, train.calls[0].place
    for kind in (syntax.Line, syntax.Depot):
        yield from _named(analysis.statements, kind, key)
