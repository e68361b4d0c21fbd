"""Splits tokens into statements by line ends, `;` and braces, even where a bracket is left open."""

from __future__ import annotations

from collections.abc import Sequence

from railspec_dsl.lexer import Token
from railspec_dsl.statement_kinds import keywords


class Layout:
    """A cursor over a file's tokens, without its comments and line ends."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = [token for token in tokens if token.kind not in ("comment", "newline")]
        self.position = 0
        signs = [token.text for token in self._tokens if token.kind == "sign"]
        self.spare_closing_braces = signs.count("}") - signs.count("{")
        self._closers = self._match_brackets() | self._match_braces()

    @property
    def previous(self) -> Token:
        return self._tokens[self.position - 1]

    def since(self, position: int) -> list[Token]:
        return self._tokens[position : self.position]

    def peek(self) -> Token | None:
        """The first token of the next statement, or a `}`."""
        while self.position < len(self._tokens) and self._tokens[self.position].spells(";"):
            self.position += 1
        return self._tokens[self.position] if self.position < len(self._tokens) else None

    def is_closed(self, opener: Token) -> bool:
        return opener.start in self._closers

    def take_statement(self, block: str) -> list[Token]:
        """One token at least, and the `{` that ends it if there is one."""
        begin = self.position
        first = self._tokens[begin]
        bracketed_until = -1
        left_open = False
        while self.position < len(self._tokens):
            token = self._tokens[self.position]
            if self.position > begin:
                if token.spells(";", "}"):
                    break
                continues = self.position <= bracketed_until or (left_open and token.indent > first.indent)
                if token.starts_line and not continues and self._begins_statement(token, first, block):
                    break
            self.position += 1
            if token.spells("{"):
                break
            if token.spells("("):
                left_open = left_open or not self.is_closed(token)
                bracketed_until = max(bracketed_until, self._closers.get(token.start, -1))
        return self.since(begin)

    def skip_block(self, block: str) -> None:
        """Passes the block that the previous token opens, and the rest of the statement around it."""
        opener = self.previous
        if not self.is_closed(opener):
            while (token := self.peek()) and (token.indent > opener.indent or not token.starts_line):
                self.position += 1
            return
        self.position = self._closers[opener.start] + 1
        following = self._tokens[self.position : self.position + 1]
        if following and not following[0].starts_line and not following[0].spells(";", "}", "{"):
            rest = self.take_statement(block)
            if rest[-1].spells("{"):
                self.position = self._closers.get(rest[-1].start, self.position - 1) + 1

    def _begins_statement(self, token: Token, first: Token, block: str) -> bool:
        if self.previous.spells(",") or token.spells("{"):
            return False
        if block == "rule":
            return token.spells(*keywords("rule"))
        return not (block == "unclosed rule" and token.indent > first.indent)

    def _match_brackets(self) -> dict[int, int]:
        closers: dict[int, int] = {}
        opened: list[Token] = []
        for position, token in enumerate(self._tokens):
            if token.kind != "sign":
                continue
            if token.text == "(":
                opened.append(token)
            elif token.text == ")" and opened:
                closers[opened.pop().start] = position
            elif token.text in ("{", "}", ";"):
                opened.clear()
        return closers

    def _match_braces(self) -> dict[int, int]:
        closers: dict[int, int] = {}
        opened: list[Token] = []
        missing = -self.spare_closing_braces
        for position, token in enumerate(self._tokens):
            if token.spells("{"):
                opened.append(token)
            elif token.spells("}") and opened:
                # Where a `}` is missing, indentation tells which block lacks it.
                if missing > 0 and len(opened) > 1 and opened[-1].indent > token.indent == opened[-2].indent:
                    opened.pop()
                    missing -= 1
                closers[opened.pop().start] = position
        return closers
