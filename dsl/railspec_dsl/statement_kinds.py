"""Tells from its first words which kind a statement is, and whether it may stand in its block."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Sequence

from railspec_dsl.automaton import first_terminals
from railspec_dsl.diagnostics import Diagnostic, Source, Span, closest
from railspec_dsl.grammar import BLOCKS
from railspec_dsl.lexer import Token

QUALIFIER_WORDS = ("at", "between", "for", "during")
BOUNDS = (">=", "<=", "=")
_SLIPS_FOR_BOUNDS = (">", "<", "==", "=>", "=<", "≥", "≤", "≧", "≦")
_NEVER_SETTINGS = ("let", "limit", "minimize", "require", "prefer", "expect", "suppose")
_BLOCKS_WITH_SETTINGS = ("file", "scenario", "test")
_INFORMED = ["passengers", "informed"]
_CREW_STATEMENTS = ("relief", "reserve")
_NORMAL_PEAK = ["capacity", "station", "=", "normal", "peak"]


@functools.cache
def keywords(block: str) -> tuple[str, ...]:
    """The words that begin a statement in one of `BLOCKS`."""
    return tuple(sorted(first_terminals(f"{block}_statement") - {"WORD"}))


def homes(keyword: str) -> list[str]:
    """A test takes whatever a scenario does, which goes without saying."""
    blocks = [block for block in BLOCKS if keyword in keywords(block)]
    return [block for block in blocks if block != "test" or "scenario" not in blocks]


def can_begin_setting(words: Sequence[str], *, has_value: bool) -> bool:
    if has_value:
        return words[0] not in _NEVER_SETTINGS
    if list(words[:2]) == _INFORMED:
        return False
    if words[0] == "crew":
        return _crew_statement(words) is None
    return not (homes(words[0]) or list(words[1:2]) == ["from"])


def listed(items: Sequence[str]) -> str:
    return " or ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def start_symbol(source: Source, tokens: Sequence[Token], block: str) -> str | Diagnostic:
    """The grammar rule that reads this statement, or why it cannot stand in `block`."""
    first = tokens[0]
    span = Span(source, first.start, first.end)
    words = _leading_words(tokens)
    if not words:
        return _unknown(span, first, block)
    has_value = _has_value(tokens, words)
    if words[:2] == _INFORMED and not has_value and block in _BLOCKS_WITH_SETTINGS:
        return "informed"
    if [token.text for token in tokens[:5]] == _NORMAL_PEAK and block in _BLOCKS_WITH_SETTINGS:
        return "normal_peak"
    if first.text == "crew" and not has_value and block in _BLOCKS_WITH_SETTINGS:
        meant = _crew_statement(words)
        if meant == "relief" and block != "file":
            return _misplaced_at_top(Span(source, first.start, tokens[1].end), "crew relief", block)
        return f"{block}_statement" if meant else "setting"
    if words[0] == "let" and words[2:3] == ["of"] and "let" in keywords(block) and block != "file":
        return _misplaced_at_top(Span(source, first.start, tokens[2].end), "let … of", block)
    if first.text in keywords(block) and not (has_value and block in _BLOCKS_WITH_SETTINGS):
        return f"{block}_statement"
    if not has_value and homes(first.text):
        return _misplaced(span, first.text, block)
    if not has_value and words[1:2] == ["from"]:
        if block == "file":
            return "file_statement"
        return Diagnostic(f"a table cannot be named inside a {block}", span, f"move it out of the {block}")
    if block in _BLOCKS_WITH_SETTINGS:
        return "setting"
    if has_value and block != "rule" and not closest(first.text, keywords(block)):
        return Diagnostic(f"a limit cannot be set inside a {block}", span, f"move it out of the {block}")
    return _unknown(span, first, block)


def _crew_statement(words: Sequence[str]) -> str | None:
    """`relief` or `reserve`, if the word after `crew` is one or a slip for one. Any other begins a limit."""
    second = words[1] if len(words) > 1 else ""
    close = difflib.get_close_matches(second, _CREW_STATEMENTS, n=1, cutoff=0.8)
    return close[0] if close else None


def _leading_words(tokens: Sequence[Token]) -> list[str]:
    words: list[str] = []
    for token in tokens:
        if token.kind != "word" or (words and token.text in QUALIFIER_WORDS):
            break
        words.append(token.text)
    return words


def _has_value(tokens: Sequence[Token], words: list[str]) -> bool:
    rest = tokens[len(words) :]
    if not rest or words[0] in _NEVER_SETTINGS:
        return False
    if words[0] == "for" and "in" in words:
        return False
    if not rest[0].spells(*_SLIPS_FOR_BOUNDS) or words[0] == "services":
        return rest[0].spells(*BOUNDS)
    # `transfer walk > 1min` is a slip in a setting, and `transfer A > B at S` one in a transfer.
    before_amount = len(rest) > 1 and rest[1].kind == "quantity" and not rest[1].text.isdigit()
    return before_amount or words[0] in ("run", "dwell") or not homes(words[0])


def _misplaced_at_top(span: Span, statement: str, block: str) -> Diagnostic:
    return Diagnostic(f"`{statement}` cannot stand inside a {block}", span, f"move it out of the {block}")


def _misplaced(span: Span, keyword: str, block: str) -> Diagnostic:
    if "file" in homes(keyword):
        return _misplaced_at_top(span, keyword, block)
    if keyword in ("run", "dwell") and block in _BLOCKS_WITH_SETTINGS:
        return Diagnostic(
            f"`{keyword}` needs `>=` outside a pattern", span, f"write it like `{keyword} >= planned - 10s`"
        )
    hint = "move it into " + listed([f"`{home} NAME {{ … }}`" for home in homes(keyword)])
    if keyword == "service" and block == "line":
        hint = "did you mean `services`?"
    elif keyword == "services" and block == "pattern":
        hint = "did you mean `service`?"
    elif keyword in ("delay", "now") and block == "rule":
        hint += ", or begin the clause with `require`"
    return Diagnostic(
        f"`{keyword}` belongs inside {listed([f'a {home}' for home in homes(keyword)])}", span, hint
    )


def _unknown(span: Span, first: Token, block: str) -> Diagnostic:
    meant = closest(first.text, keywords(block)) if first.kind == "word" else None
    hint = "begin it with " + listed([f"`{keyword}`" for keyword in keywords(block)])
    if first.text.startswith(("//", "/*")):
        return Diagnostic("a comment begins with `#`", span, f"write `#` for `{first.text[:2]}`")
    if meant:
        hint = f"did you mean `{meant}`?"
    elif block in _BLOCKS_WITH_SETTINGS:
        hint = "begin it with a word; to continue the line above, put the whole value in round brackets"
    where = "" if block == "file" else f" in a {block}"
    return Diagnostic(f"no statement{where} begins with `{span.text}`", span, hint)
