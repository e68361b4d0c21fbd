"""Reads `.rail` text into a syntax tree, reporting every statement that it cannot read."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from railspec_dsl import syntax
from railspec_dsl.automaton import Failure, run
from railspec_dsl.build_statements import StatementBuilder
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, Source, Span, closest, name_key
from railspec_dsl.grammar import BLOCKS
from railspec_dsl.layout import Layout
from railspec_dsl.lexer import UNCLOSED_QUOTE, Token, tokenize
from railspec_dsl.literals import MOST_NAMES_IN_RANGES, Problem, count_names
from railspec_dsl.statement_kinds import keywords, start_symbol
from railspec_dsl.syntax_errors import explain

_MOST_SLIPS_IN_STATEMENT = 20


def parse(source: Source, diagnostics: Diagnostics) -> syntax.File:
    """Skips each bad statement, or the whole of a rule that has one, and keeps the rest."""
    reader = _Reader(source, diagnostics)
    statements = reader.read_file()
    return syntax.File(source, statements, frozenset(reader.unread_words))


def read_statements(source: Source, diagnostics: Diagnostics) -> list[tuple[str, list[Token]]]:
    """The grammar rule that reads each statement, and its tokens. A block's header ends with its `{`."""
    reader = _Reader(source, diagnostics)
    reader.read_file()
    return reader.statements


def parse_expression(source: Source, diagnostics: Diagnostics) -> syntax.Expression | None:
    """Reads the whole source as one expression."""
    tokens = [token for token in tokenize(source.text) if token.kind not in ("comment", "newline")]
    expression: syntax.Expression | None = _Reader(source, diagnostics).read_tokens("expression", tokens)
    return expression


class _Reader:
    def __init__(self, source: Source, diagnostics: Diagnostics) -> None:
        self.source = source
        self.diagnostics = diagnostics
        self._tokens = tokenize(source.text)
        self.layout = Layout(self._tokens)
        self.unread_words: set[str] = set()
        self.statements: list[tuple[str, list[Token]]] = []

    def read_file(self) -> tuple[syntax.Statement, ...]:
        if self._has_too_many_names():
            return ()
        statements = []
        while token := self.layout.peek():
            if token.spells("}"):
                self.diagnostics.error("this `}` closes nothing", self._span(token), "remove it")
                self.layout.position += 1
            else:
                statements.append(self._read_statement("file", self.layout.take_statement("file")))
        return tuple(each for each in statements if each is not None)

    def read_tokens(self, start: str, tokens: list[Token]) -> Any:
        """The node that the grammar rule `start` makes of the tokens, or None after an error."""
        problems = [(token, token.problem) for token in tokens if token.problem]
        tokens = _visible(tokens)
        errors = [Diagnostic(problem.message, self._span(token), problem.hint) for token, problem in problems]
        # An unclosed quote has swallowed the rest of its line, so what is missing there is no news.
        hopeless = any(each.message == UNCLOSED_QUOTE or not tokens for each in errors)
        for _ in range(0 if hopeless else _MOST_SLIPS_IN_STATEMENT):
            builder = StatementBuilder(self.source)
            outcome = run(start, tokens, builder)
            errors += builder.errors
            if not isinstance(outcome, Failure):
                if not errors:
                    return outcome.value
                break
            explanation = explain(self.source, start, tokens, outcome)
            errors.append(explanation.diagnostic)
            if explanation.meant_name:
                self.unread_words.add(name_key(explanation.meant_name))
            if explanation.corrected is None:
                break
            tokens = explanation.corrected
        self.diagnostics.add(
            *sorted(errors, key=lambda each: each.place.start if isinstance(each.place, Span) else 0)
        )
        return None

    def _read_statement(self, block: str, tokens: list[Token]) -> Any:
        begin = self.layout.position - len(tokens)
        visible = _visible(tokens)
        start = start_symbol(self.source, visible, block) if visible else f"{block}_statement"
        node = None
        if isinstance(start, Diagnostic):
            self.diagnostics.add(start)
        else:
            node = self.read_tokens(start, tokens)
            self.statements.append((start, tokens))
        if inner := visible and _block_opened(visible, block, start):
            body = self._read_body(inner, tokens)
            if node is not None and (inner != "rule" or all(body)):
                span = node.span.to(self._span(self.layout.previous))
                return dataclasses.replace(node, span=span, body=tuple(filter(None, body)))
            node = None
        elif tokens[-1].spells("{"):
            self.layout.skip_block(block)
        if node is None:
            self._note_unread(self.layout.since(begin))
        return node

    def _read_body(self, block: str, header: list[Token]) -> list[Any]:
        """The statements of a block, with None for each bad one."""
        layout, opener = self.layout, header[-1]
        has_brace = opener.spells("{")
        closed = layout.is_closed(opener) if has_brace else layout.spare_closing_braces > 0
        if closed and not has_brace:
            layout.spare_closing_braces -= 1
        if has_brace and not closed:
            self.diagnostics.error(
                "this `{` is never closed",
                self._span(opener),
                f"write `}}` after the {block}'s last statement",
            )
        body = []
        while token := layout.peek():
            if token.spells("}"):
                layout.position += closed
                break
            begin = layout.position
            tokens = layout.take_statement("unclosed rule" if block == "rule" and not closed else block)
            outdented = not closed and token.indent <= header[0].indent
            if outdented and isinstance(start_symbol(self.source, tokens, block), Diagnostic):
                layout.position = begin
                break
            body.append(self._read_statement(block, tokens))
        return body

    def _has_too_many_names(self) -> bool:
        names = 0
        for first, dots, last in zip(self._tokens, self._tokens[1:], self._tokens[2:], strict=False):
            if dots.spells("..") and not isinstance(counted := count_names(first.text, last.text), Problem):
                names += len(counted)
                if names > MOST_NAMES_IN_RANGES:
                    message = (
                        f"with this one, the file's ranges hold more than {MOST_NAMES_IN_RANGES:,} names"
                    )
                    self.diagnostics.error(
                        message, self._span(first).to(self._span(last)), "check their ends"
                    )
                    return True
        return False

    def _note_unread(self, tokens: Sequence[Token]) -> None:
        words = []
        for position, token in enumerate(tokens):
            if token.kind != "sign":
                words.append(token.text)
            if token.problem:
                words += [each.text for each in tokenize(token.text) if each.kind in ("word", "quantity")]
            if token.spells("..") and 0 < position < len(tokens) - 1:
                counted = count_names(tokens[position - 1].text, tokens[position + 1].text)
                words += [] if isinstance(counted, Problem) else counted
        self.unread_words.update(map(name_key, words))

    def _span(self, token: Token) -> Span:
        return Span(self.source, token.start, token.end)


def _visible(tokens: list[Token]) -> list[Token]:
    return [token for token in tokens if not (token.kind == "sign" and token.problem)]


def _block_opened(tokens: list[Token], block: str, start: str | Diagnostic) -> str | None:
    """The kind of block that follows, even if its first line is faulty: its body may have errors too."""
    kinds = [kind for kind in BLOCKS if kind in keywords(block)]
    if start == f"{block}_statement" and tokens[0].text in kinds:
        return tokens[0].text
    return closest(tokens[0].text, kinds) if start == "setting" and tokens[-1].spells("{") else None
