"""A diagnostic as plain text for a terminal: its place, the source line underlined, and the hint."""

from __future__ import annotations

import re
import unicodedata

from railspec_dsl.diagnostics import Diagnostic, Span

_TAB = "    "
# A longer source line is cut around the place, in characters.
_MOST_BEFORE, _MOST_UNDERLINED, _MOST_AFTER = 100, 120, 60
_LONGEST_MESSAGE = 2000
_LINE_END = re.compile(r"\r\n?|\n")


def render(diagnostic: Diagnostic) -> str:
    """The text has no final line end."""
    place = diagnostic.place
    heading = f"{diagnostic.severity}: {_shortened(diagnostic.message)}"
    excerpt: list[str] = []
    if isinstance(place, Span):
        line, column, excerpt = _excerpt(place)
        heading = f"{place.path}:{line}:{column}: {heading}"
    elif place is not None:
        heading = f"{place}: {heading}"
    hint = [f"  hint: {_shortened(diagnostic.hint)}"] if diagnostic.hint else []
    return "\n".join(printable(each) for each in (heading, *excerpt, *hint))


def printable(text: str) -> str:
    """The text with each control, invisible or direction-changing character shown by its code."""
    return text if text.isprintable() else "".join(map(_shown, text))


def display_width(text: str) -> int:
    """The terminal columns that printable text takes."""
    return sum(map(_width, text))


def _shown(character: str) -> str:
    # Persian and Indic words are spelt with the two joiners.
    if unicodedata.category(character) not in ("Cc", "Cf", "Cs", "Zl", "Zp") or character in "\u200c\u200d":
        return character
    return f"<U+{ord(character):04X}>"


def _width(character: str) -> int:
    # Decomposed Hangul vowels and finals join the letter before them, as marks do.
    if unicodedata.category(character) in ("Mn", "Me", "Cf") or "\u1160" <= character <= "\u11ff":
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1


def _shortened(text: str) -> str:
    half = _LONGEST_MESSAGE // 2
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:half]}…{text[-half:]}"


def _excerpt(span: Span) -> tuple[int, int, list[str]]:
    text = span.source.text
    head = text[: span.start].removeprefix("\ufeff")
    number = head.count("\n") + head.count("\r") - head.count("\r\n") + 1
    before = head[max(head.rfind("\n"), head.rfind("\r")) + 1 :]
    column = len(before) + 1
    line_end = _LINE_END.search(text, span.start)
    rest = text[span.start : line_end.start() if line_end else len(text)]
    length = min(span.end - span.start, _MOST_UNDERLINED)
    marked, after = rest[:length], rest[length:]
    if len(before) > _MOST_BEFORE:
        before = "..." + before[-_MOST_BEFORE:]
    if len(after) > _MOST_AFTER:
        after = after[:_MOST_AFTER] + "..."
    before, marked, after = (printable(each.replace("\t", _TAB)) for each in (before, marked, after))
    underline = " " * display_width(before) + "^" * max(display_width(marked), 1)
    margin = " " * len(str(number))
    return number, column, [f"  {number} | {before}{marked}{after}".rstrip(), f"  {margin} | {underline}"]
