"""What each token is for, as the grammar reads it: a station called `at` is no keyword."""

from __future__ import annotations

from railspec_dsl.diagnostics import Diagnostics, Source
from railspec_dsl.expecting import state_after
from railspec_dsl.lexer import Token, tokenize
from railspec_dsl.parser import read_statements

# The Language Server Protocol's names. The words of a limit are a `property`.
ROLES = ("comment", "string", "number", "keyword", "operator", "property")
_BY_KIND = {"comment": "comment", "string": "string", "quantity": "number"}


def coloured(source: Source) -> list[tuple[Token, str]]:
    """In order. Names and punctuation have no role, and are left out."""
    tokens = tokenize(source.text)
    roles = {token.start: _BY_KIND.get(token.kind) for token in tokens}
    for start, statement in read_statements(source, Diagnostics()):
        for token, terminal in zip(statement, state_after(start, statement).terminals, strict=False):
            if terminal == "NAME" and token.kind != "string":
                roles[token.start] = None
            elif terminal == "WORD":
                names_limit = start == "setting" and all(
                    each.kind == "word" for each in statement if each.start < token.start
                )
                roles[token.start] = "property" if names_limit else None
            elif not terminal.isupper() and terminal not in "(){},.":
                roles[token.start] = "keyword" if terminal.isalpha() else "operator"
    return [(token, role) for token in tokens if (role := roles[token.start])]
