"""How the tokens of one statement are spelt, and which of them touch."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from railspec_dsl.automaton import LITERAL, Part, run
from railspec_dsl.lexer import Token, tokenize

_TOUCH_PREVIOUS = (",", ")", ".", "..")
_TOUCH_NEXT = ("(", ".", "..")
_AS_WRITTEN = ("WORD", "NAME", "STRING")


class _Roles:
    """Notes, by their positions, the tokens whose layout depends on how the grammar reads them."""

    def __init__(self) -> None:
        self.names: set[int] = set()
        self.negations: set[int] = set()
        self.argument_lists: set[int] = set()

    def leaf(self, terminal: str, token: Token) -> None:
        if terminal in _AS_WRITTEN:
            self.names.add(token.start)

    def branch(self, label: str, parts: list[Part]) -> None:
        signs = [part.value if part.symbol == LITERAL else None for part in parts[:2]]
        if label == "unary" and signs[0] == "-":
            self.negations.add(parts[0].start)
        elif parts[0].symbol == "primary" and signs[1:] == ["("]:
            self.argument_lists.add(parts[1].start)


def spelt(text: str, start: str, tokens: Sequence[Token]) -> list[tuple[str, str]]:
    """For each token, the space before it and its spelling. `start` is the grammar rule that reads them.

    Names and text stay as written. Full-width keywords, numbers and signs become the ASCII that they are read as.
    """
    roles = _Roles()
    run(start, tokens, roles)
    words = [text[each.start : each.end] if each.start in roles.names else each.text for each in tokens]
    gaps = [""]
    for position, (previous, token) in enumerate(pairwise(tokens)):
        touches = (
            token.spells(*_TOUCH_PREVIOUS)
            or previous.spells(*_TOUCH_NEXT)
            or previous.start in roles.negations
            or token.start in roles.argument_lists
        )
        gaps.append("" if touches and _stay_apart(*words[position : position + 2]) else " ")
    return list(zip(gaps, words, strict=True))


def _stay_apart(first: str, second: str) -> bool:
    """`- -x` needs its space, as `--` is another sign."""
    return tokenize(first + second)[0].end == len(first)
