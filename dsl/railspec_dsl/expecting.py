"""What the grammar can take at a place in a text that is still being written."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from railspec_dsl.automaton import Failure, find_failure
from railspec_dsl.diagnostics import Source
from railspec_dsl.grammar import BLOCKS
from railspec_dsl.layout import Layout
from railspec_dsl.lexer import Token, tokenize
from railspec_dsl.statement_kinds import keywords, start_symbol

_NOTHING = Token("sign", "", 0, 0)


class Cursor(NamedTuple):
    """The word being typed runs from `start` to `end`, and `statement` are the tokens before it.

    `expected` are the terminals that can follow those, and `variables` the names that their rule has bound.
    """

    start: int
    end: int
    statement: Sequence[Token]
    expected: frozenset[str]
    last_keyword: str
    variables: Sequence[str]
    takes_settings: bool
    in_quotes: bool


def cursor_at(text: str, offset: int) -> Cursor | None:
    """None inside a comment."""
    tokens = tokenize(text)
    own = next((each for each in tokens if each.start < offset <= each.end), _NOTHING)
    if own.kind == "comment":
        return None
    start, end = (offset, offset) if own.kind in ("sign", "newline") else (own.start, own.end)
    before = [each for each in tokens if each.end <= start]
    block, earlier, statement = _statement_so_far(before)
    failure = _reading(Source("", text), statement, block)
    return Cursor(
        start=start,
        end=end,
        statement=statement,
        expected=frozenset(failure.expected if failure else ()),
        last_keyword=next(
            (each for each in reversed(failure.terminals if failure else []) if each.islower()), ""
        ),
        variables=_bound([*earlier, *statement] if block == "rule" else statement),
        takes_settings="waive" in keywords(block),
        in_quotes=own.kind == "string",
    )


def state_after(start: str, tokens: Sequence[Token]) -> Failure:
    """How the grammar rule `start` reads as many of the tokens as it can, and what it could take next."""
    failure = find_failure(start, [*tokens, _NOTHING])
    assert failure is not None
    return failure


def _statement_so_far(tokens: Sequence[Token]) -> tuple[str, list[Token], list[Token]]:
    """The kind of block, the tokens of its earlier statements, and those of the last if it is unfinished."""
    layout, blocks = Layout(tokens), ["file"]
    earlier: list[Token] = []
    statement: list[Token] = []
    while token := layout.peek():
        earlier += statement
        if token.spells("}"):
            layout.position += 1
            blocks, statement = blocks[:-1] or blocks, []
        elif (statement := layout.take_statement(blocks[-1]))[-1].spells("{"):
            blocks.append(statement[0].text if statement[0].spells(*BLOCKS) else blocks[-1])
            earlier, statement = [], []
    if statement and tokens[-1] is not statement[-1]:
        after = [each for each in tokens if each.start >= statement[-1].end]
        is_open = sum(each.spells("(") - each.spells(")") for each in statement) > 0
        unfinished = blocks[-1] == "rule" and find_failure("rule_statement", statement) is not None
        if any(each.spells(";") for each in after) or not (
            is_open or unfinished or statement[-1].spells(",")
        ):
            return blocks[-1], earlier + statement, []
    return blocks[-1], earlier, statement


def _reading(source: Source, statement: Sequence[Token], block: str) -> Failure | None:
    """The parser's state after the statement's tokens, or None if they have an error already."""
    start = start_symbol(source, statement, block) if statement else None
    for symbol in (start if isinstance(start, str) else f"{block}_statement", "setting"):
        if (failure := state_after(symbol, statement)).position == len(statement):
            return failure
    return None


def _bound(tokens: Sequence[Token]) -> list[str]:
    names, declaring = [], False
    for token in tokens:
        if token.spells("for", "let", "of", "in", "="):
            declaring = token.text in ("for", "let", "of")
        elif declaring and token.kind == "word":
            names.append(token.text)
    return names
