"""Converts between offsets in a text and an editor's lines and columns."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lsprotocol import types

_BYTES_IN_UNIT = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def with_plain_line_ends(text: str) -> str:
    """Lines and columns stay as they were. Unlike `str.splitlines`, the protocol knows no other line end."""
    return re.sub(r"\r\n?", "\n", text)


class Positions:
    """Columns count in the units of the encoding that the editor chose, so 𠮷 is two in UTF-16."""

    def __init__(self, encoding: str) -> None:
        self._codec, self._unit = _BYTES_IN_UNIT[encoding]

    def offset(self, text: str, position: types.Position) -> int:
        lines = text.split("\n")
        if position.line >= len(lines):
            return len(text)
        offset, left = sum(len(each) + 1 for each in lines[: position.line]), position.character
        for character in lines[position.line]:
            if (left := left - self._length(character)) < 0:
                break
            offset += 1
        return offset

    def range(self, text: str, start: int, end: int) -> types.Range:
        return types.Range(self._position(text, start), self._position(text, end))

    def relative(self, text: str, stretches: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
        """For stretches in order, each on one line: the lines and columns from the one before, and the length."""
        previous = 0
        for start, end in stretches:
            skipped = text[previous:start]
            yield (
                skipped.count("\n"),
                self._length(skipped.rpartition("\n")[2]),
                self._length(text[start:end]),
            )
            previous = start

    def _position(self, text: str, offset: int) -> types.Position:
        before = text[text.rfind("\n", 0, offset) + 1 : offset]
        return types.Position(text.count("\n", 0, offset), self._length(before))

    def _length(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit
