"""Lays `.rail` text out in the one style. It works on tokens, so it knows no statement by name."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

from railspec_dsl.diagnostics import Diagnostics, Source, Span
from railspec_dsl.lexer import Token, tokenize
from railspec_dsl.parser import parse, read_statements
from railspec_dsl.spacing import spelt

INDENT = "  "
_BEFORE_COMMENT = "  "


class MeaningChanged(Exception):
    """The formatter's own fault: its text does not read as the original does."""


def formatted(source: Source) -> str:
    """The text with `\\n` line ends. Raises InputError if it has a syntax error."""
    diagnostics = Diagnostics()
    statements = read_statements(source, diagnostics)
    diagnostics.raise_errors()
    text = _Page(source.text, statements).text()
    if text != source.text and meaning(Source(source.path, text)) != meaning(source):
        raise MeaningChanged(f"formatting would change what {source.path} says, so it was left alone")
    return text


def meaning(source: Source) -> list[object]:
    """All that a file says, without where it says it: its errors, its syntax tree and its comments."""
    diagnostics = Diagnostics()
    statements = parse(source, diagnostics).statements
    comments = [_comment(source.text, each) for each in tokenize(source.text) if each.kind == "comment"]
    return [[each.message for each in diagnostics.errors], list(_flattened(statements)), comments]


def _flattened(tree: object) -> Iterator[object]:
    # A long sum is too deep a tree for recursion.
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, tuple):
            yield tuple, len(node)
            waiting += node
        elif isinstance(node, Span):
            continue
        elif dataclasses.is_dataclass(node):
            yield type(node)
            waiting += (getattr(node, field.name) for field in dataclasses.fields(node))
        else:
            yield node


def _comment(text: str, token: Token) -> str:
    return "#" + text[token.start + 1 : token.end].rstrip()


class _Page:
    """Keeps the writer's line breaks inside a statement, and a block that stands on one line."""

    def __init__(self, text: str, statements: Sequence[tuple[str, list[Token]]]) -> None:
        self._firsts = {tokens[0].start for _, tokens in statements}
        self._lasts = {tokens[-1].start for _, tokens in statements}
        self._spellings = {
            token.start: spelling
            for start, tokens in statements
            for token, spelling in zip(tokens, spelt(text, start, tokens), strict=True)
        }
        self._lines: list[str] = []
        self._indent = 0
        self._in_statement = False
        # For each open block, whether it stands on one line; for each open bracket, the indent of its line.
        self._blocks: list[bool] = []
        self._brackets: list[int] = []
        self._previous: Token | None = None
        self._opens_block = False
        tokens = tokenize(text)
        self._one_line = _one_line_blocks(tokens)
        breaks = 0
        for token in tokens:
            if token.kind == "newline":
                breaks += 1
            elif not token.spells(";"):
                if token.kind == "comment":
                    self._add_comment(_comment(text, token), breaks)
                elif token.spells("}"):
                    self._close_block()
                else:
                    self._add(token, breaks)
                self._previous, breaks = token, 0

    def text(self) -> str:
        return "".join(f"{line}\n" for line in self._lines)

    def _add(self, token: Token, breaks: int) -> None:
        gap, word = self._spellings[token.start]
        if token.start in self._firsts and self._blocks and self._blocks[-1]:
            self._lines[-1] += f" {word}" if self._opens_block else f"; {word}"
        elif token.start in self._firsts:
            self._begin_line(word, len(self._blocks), blank_above=breaks > 1)
        elif token.spells("{") and self._previous and self._previous.kind == "comment":
            self._begin_line(word, len(self._blocks))
        elif not breaks or token.spells("{"):
            self._lines[-1] += gap + word
        else:
            self._begin_line(word, self._brackets[-1] if token.spells(")") else self._continuation())
        self._in_statement, self._opens_block = token.start not in self._lasts, token.spells("{")
        if token.spells("{"):
            self._blocks.append(token.start in self._one_line)
        elif token.spells("("):
            self._brackets.append(self._indent)
        elif token.spells(")"):
            self._brackets.pop()

    def _close_block(self) -> None:
        if self._blocks.pop():
            self._lines[-1] += "}" if self._opens_block else " }"
        else:
            self._begin_line("}", len(self._blocks))
        self._opens_block = False

    def _add_comment(self, comment: str, breaks: int) -> None:
        if self._lines and not breaks:
            self._lines[-1] += _BEFORE_COMMENT + comment
        elif self._in_statement:
            self._begin_line(comment, self._continuation())
        else:
            self._begin_line(comment, len(self._blocks), blank_above=breaks > 1)
            self._opens_block = False

    def _continuation(self) -> int:
        return (self._brackets[-1] if self._brackets else len(self._blocks)) + 1

    def _begin_line(self, text: str, indent: int, blank_above: bool = False) -> None:
        if blank_above and self._lines and not self._opens_block:
            self._lines.append("")
        self._lines.append(INDENT * indent + text)
        self._indent = indent


def _one_line_blocks(tokens: Sequence[Token]) -> set[int]:
    """The position of each `{` that is closed on its own line."""
    found: set[int] = set()
    opened: list[int] = []
    for token in tokens:
        if token.kind == "newline":
            opened.clear()
        elif token.spells("{"):
            opened.append(token.start)
        elif token.spells("}") and opened:
            found.add(opened.pop())
    return found
