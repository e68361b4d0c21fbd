"""The LALR table that Lark makes of `grammar.lark`.

It is cached as plain data, because importing Lark alone takes longer than parsing a large spec.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

END = "$END"
BLOCKS = ("file", "line", "pattern", "depot", "rule", "scenario", "test")
_STARTS = [*(f"{block}_statement" for block in BLOCKS), "setting", "informed", "normal_peak", "expression"]
# Part of the cache's key: change it whenever `_compile` would give other data for the same grammar.
_TABLE_FORMAT = "1"


class Production(NamedTuple):
    """One alternative of a grammar rule. `label` is its `-> alias`, or else the rule's name."""

    symbol: str
    label: str
    length: int
    passes_only_child: bool


class Table(NamedTuple):
    """An action is the state to shift to, or `~n` to reduce by production n.

    A keyword or sign is its own terminal, spelt as in a file.
    """

    actions: list[dict[str, int]]
    gotos: list[dict[str, int]]
    productions: list[Production]
    start_states: dict[str, int]
    end_states: dict[str, int]
    literals: frozenset[str]


@functools.cache
def table() -> Table:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    path = _cache_path(grammar)
    data = _read_cache(path) if path else None
    if data is None:
        data = json.dumps(_compile(grammar), separators=(",", ":")).encode()
        if path:
            _write_cache(path, data)
    actions, gotos, productions, start_states, end_states, literals = json.loads(data)
    return Table(
        actions,
        gotos,
        [Production(*each) for each in productions],
        start_states,
        end_states,
        frozenset(literals),
    )


def _compile(grammar: str) -> list[Any]:
    from lark import Lark
    from lark.lexer import Lexer
    from lark.parsers.lalr_analysis import Shift

    class NoLexer(Lexer):
        def __init__(self, configuration: object) -> None:
            pass

        def lex(self, *arguments: Any) -> Any:
            return iter(())

    # `strict` refuses a grammar with a conflict, which would otherwise be settled silently.
    lark = Lark(grammar, parser="lalr", lexer=NoLexer, start=_STARTS, strict=True)
    parse_table = lark.parse_interactive("", start=_STARTS[0]).parser_state.parse_conf.parse_table
    spellings = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    symbols = {rule.origin.name for rule in lark.rules}
    rows = [parse_table.states[state].items() for state in range(len(parse_table.states))]
    actions = [
        {
            spellings.get(name, name): target if action is Shift else ~numbers[target]
            for name, (action, target) in row
            if name not in symbols
        }
        for row in rows
    ]
    gotos = [{name: target for name, (_, target) in row if name in symbols} for row in rows]
    productions = [
        (
            rule.origin.name,
            rule.alias or rule.origin.name,
            len(rule.expansion),
            rule.options.expand1 and not rule.alias and len(rule.expansion) == 1,
        )
        for rule in lark.rules
    ]
    literals = sorted(spellings.values())
    return [actions, gotos, productions, parse_table.start_states, parse_table.end_states, literals]


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()


def _cache_path(grammar: str) -> Path | None:
    try:
        folder = platformdirs.user_cache_path("railspec", appauthor=False)
    except (OSError, RuntimeError, KeyError):
        return None
    key = _digest((_TABLE_FORMAT + " ".join(_STARTS) + grammar).encode()).decode()[:32]
    # A user with no home folder gets a path that begins with a literal `~`.
    return folder / f"grammar-{key}.table" if folder.is_absolute() else None


def _read_cache(path: Path) -> bytes | None:
    try:
        digest, _, data = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    return data if digest == _digest(data) else None


def _write_cache(path: Path, data: bytes) -> None:
    draft = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(_digest(data) + b"\n" + data)
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
