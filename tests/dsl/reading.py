"""Parses test text, and writes syntax trees short enough to compare by eye."""

import dataclasses

from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Source
from railspec_dsl.parser import parse, parse_expression


def read(text):
    diagnostics = Diagnostics()
    return parse(Source("a.rail", text), diagnostics), diagnostics.found


def statements(text):
    file, errors = read(text)
    assert errors == ()
    assert file.unread_words == frozenset()
    return file.statements


def read_expression(text):
    diagnostics = Diagnostics()
    return parse_expression(Source("--set", text), diagnostics), diagnostics.found


def expression(text):
    node, errors = read_expression(text)
    assert errors == ()
    return node


def inside(block, text):
    header = "depot x at y" if block == "depot" else f"{block} x"
    return text if block == "file" else f"{header} {{\n  {text}\n}}"


def fields(node):
    return [getattr(node, field.name) for field in dataclasses.fields(node) if field.name != "span"]


def children(node):
    for value in node if isinstance(node, tuple) else fields(node):
        if isinstance(value, tuple):
            yield from children(value)
        elif isinstance(value, syntax.Node):
            yield value


def shown(node):
    match node:
        case syntax.Name():
            return f'"{node.text}"' if node.quoted else node.text
        case syntax.Quantity():
            return (
                f"{node.value:g}" + {"number": "", "duration": "s", "time": "t", "distance": "m"}[node.kind]
            )
        case syntax.Binary():
            return f"({shown(node.left)} {node.operator} {shown(node.right)})"
        case syntax.Unary():
            return f"({node.operator} {shown(node.operand)})"
        case syntax.Attribute():
            return f"{shown(node.owner)}.{shown(node.name)}"
        case syntax.Node():
            return f"{type(node).__name__}({', '.join(map(shown, fields(node)))})"
        case tuple():
            return f"[{' '.join(map(shown, node))}]"
    return "_" if node is None else repr(node)
