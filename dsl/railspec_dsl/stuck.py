"""A statement that did not parse, on which corrections can be tried."""

from __future__ import annotations

from typing import NamedTuple

from railspec_dsl.automaton import Failure, find_failure
from railspec_dsl.diagnostics import Diagnostic, Source, Span
from railspec_dsl.lexer import Token, tokenize


class Explanation(NamedTuple):
    """`corrected` lets the parser look for more errors. `meant_name` is a name that lacked its quotes."""

    diagnostic: Diagnostic
    corrected: list[Token] | None = None
    meant_name: str | None = None


class Stuck:
    """A statement, and the token at which it stopped making sense."""

    def __init__(self, source: Source, start: str, tokens: list[Token], failure: Failure) -> None:
        self.source, self.start, self.tokens, self.failure = source, start, tokens, failure
        self.position = failure.position
        self.expected = failure.expected
        self.found = tokens[self.position] if self.position < len(tokens) else None

    def span(self, first: int, last: int | None = None) -> Span:
        if first >= len(self.tokens):
            end = self.tokens[-1].end if self.tokens else 0
            return Span(self.source, end, end)
        return Span(self.source, self.tokens[first].start, self.tokens[first if last is None else last].end)

    def error(
        self, message: str, hint: str, first: int | None = None, last: int | None = None
    ) -> Explanation:
        return Explanation(
            Diagnostic(message, self.span(self.position if first is None else first, last), hint)
        )

    def replaced(self, first: int, last: int, text: str) -> list[Token]:
        """The statement with `text` for its tokens from `first` to `last`."""
        span = self.span(first, max(first, last))
        new = [token._replace(start=span.start, end=span.end, starts_line=False) for token in tokenize(text)]
        return [*self.tokens[:first], *new, *self.tokens[last + 1 :]]

    def parses(self, first: int, last: int, text: str) -> bool:
        return find_failure(self.start, self.replaced(first, last, text)) is None

    def touches_previous(self, position: int) -> bool:
        return (
            0 < position < len(self.tokens) and self.tokens[position - 1].end == self.tokens[position].start
        )
