"""Finds each `let` that nothing mentions."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostic, name_key

# The names in these fields declare something, or name something that is never a value.
_NOT_MENTIONS = frozenset({"name", "words", "variable", "variables", "collection", "table", "path", "rule"})


def unused_lets(files: Sequence[syntax.File]) -> Iterator[Diagnostic]:
    statements = [each for file in files for each in file.statements]
    scenarios = [each for each in statements if isinstance(each, syntax.Scenario)]
    # A test or a later round may build on a scenario's statements, and so on its `let`s.
    heirs = [
        each
        for each in scenarios
        if isinstance(each, syntax.Test) or any(isinstance(inner, syntax.After) for inner in each.body)
    ]
    yield from _unused(statements, statements)
    for scenario in scenarios:
        yield from _unused(
            scenario.body, [scenario] if isinstance(scenario, syntax.Test) else [scenario, *heirs]
        )
    for node in (*statements, *(each for scenario in scenarios for each in scenario.body)):
        if isinstance(node, syntax.Rule):
            yield from _unused(node.body, node.body)


def mentions(nodes: Iterable[object]) -> set[str]:
    """The bare words in the nodes' values. A field's name begins with a dot."""
    found: set[str] = set()
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        if isinstance(node, tuple):
            waiting += node
        elif isinstance(node, syntax.Name):
            found.add(name_key(node.text))
        elif isinstance(node, syntax.Node):
            if isinstance(node, syntax.Attribute):
                found.add(f".{name_key(node.name.text)}")
            fields = (field.name for field in dataclasses.fields(node))
            waiting += (getattr(node, each) for each in fields if each not in _NOT_MENTIONS)
    return found


def _unused(statements: Sequence[syntax.Node], readers: Sequence[syntax.Node]) -> Iterator[Diagnostic]:
    lets = [each for each in statements if isinstance(each, syntax.Let | syntax.DerivedField)]
    mentioned = mentions(readers) if lets else set()
    for let in lets:
        if ("" if isinstance(let, syntax.Let) else ".") + name_key(let.name.text) not in mentioned:
            message = f"`let {let.name.text}` is never used"
            yield Diagnostic(
                message, let.name.span, "use it where its value is meant, or remove it", "warning"
            )
