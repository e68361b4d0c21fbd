"""Runs the grammar's LALR table over one statement, reading a word as a keyword only where one fits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from railspec_dsl.grammar import END, table
from railspec_dsl.lexer import Token, is_bare_name

LITERAL = "literal"


class Part(NamedTuple):
    """A piece of a statement: its grammar symbol (`LITERAL` for a keyword or sign) and what it became."""

    symbol: str
    value: Any
    start: int
    end: int


class Builder(Protocol):
    def leaf(self, terminal: str, token: Token) -> object: ...

    def branch(self, label: str, parts: list[Part]) -> object: ...


class Failure(NamedTuple):
    """`terminals` says how each token was read, up to the one at `position` that did not fit."""

    terminals: list[str]
    states: list[int]

    @property
    def position(self) -> int:
        return len(self.terminals)

    @property
    def expected(self) -> set[str]:
        return {each for each in table().actions[self.states[-1]] if _can_take(self.states, each)}


def first_terminals(start: str) -> set[str]:
    return Failure([], [table().start_states[start]]).expected


def find_failure(start: str, tokens: Sequence[Token]) -> Failure | None:
    outcome = run(start, tokens, None)
    return outcome if isinstance(outcome, Failure) else None


def run(start: str, tokens: Sequence[Token], builder: Builder | None) -> Part | Failure:
    """Nodes are built from the leaves up, so no input is too deep for Python's stack."""
    actions, gotos, productions, start_states, end_states, literals = table()
    states = [start_states[start]]
    parts: list[Part] = []
    terminals: list[str] = []
    for token in (*tokens, None):
        readings = _readings(token, literals) if token else (END,)
        terminal = next((each for each in readings if _can_take(states, each)), None)
        if terminal is None:
            return Failure(terminals, states)
        while (action := actions[states[-1]][terminal]) < 0:
            symbol, label, length, passes_only_child = productions[~action]
            del states[-length:]
            states.append(gotos[states[-1]][symbol])
            if builder and passes_only_child:
                parts[-1] = Part(symbol, *parts[-1][1:])
            elif builder:
                parts[-length:] = [_reduce(symbol, label, parts[-length:], builder)]
            if token is None and states[-1] == end_states[start]:
                return parts[0] if builder else Part(start, None, 0, 0)
        assert token is not None
        states.append(action)
        terminals.append(terminal)
        if builder and terminal in literals:
            parts.append(Part(LITERAL, terminal, token.start, token.end))
        elif builder:
            parts.append(Part(terminal, builder.leaf(terminal, token), token.start, token.end))
    raise AssertionError("the end of a statement is never shifted")


def _readings(token: Token, literals: frozenset[str]) -> tuple[str, ...]:
    """The terminals that a token can be, in order of preference."""
    if token.kind == "string":
        return ("STRING", "NAME")
    if token.kind == "quantity":
        return ("QUANTITY", "NAME") if is_bare_name(token) else ("QUANTITY",)
    literal = (token.text,) if token.text in literals else ()
    if token.kind != "word":
        return literal
    return ("NAME",) if token.text[0] in "0123456789" else (*literal, "WORD", "NAME")


def _can_take(states: list[int], terminal: str) -> bool:
    """An LALR state may reduce on a terminal that then does not fit, so try the reductions first."""
    actions, gotos, productions, _, end_states, _ = table()
    top, below = states[-1], len(states) - 1
    while (action := actions[top].get(terminal)) is not None:
        if action >= 0:
            return True
        production = productions[~action]
        # No production is empty, so a reduction replaces the top state and never grows the stack.
        below -= production.length - 1
        top = gotos[states[below - 1]][production.symbol]
        if terminal == END and top in end_states.values():
            return True
    return False


def _reduce(symbol: str, label: str, children: list[Part], builder: Builder) -> Part:
    # Lark writes `x*` as a rule whose name begins with an underscore; its parts belong to the parent.
    parts: list[Part] = []
    for child in children:
        if not child.symbol.startswith("_"):
            parts.append(child)
        elif parts:
            parts += child.value
        else:
            parts = child.value
    value = parts if symbol.startswith("_") else builder.branch(label, parts)
    return Part(symbol, value, children[0].start, children[-1].end)
