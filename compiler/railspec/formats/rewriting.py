"""Formats the bytes of a `.rail` file, keeping its encoding, its byte order mark and its kind of line end."""

from __future__ import annotations

import codecs
import difflib
from pathlib import Path
from typing import NamedTuple

from railspec.formats.text import decode, encoding_of, read_bytes
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, Source
from railspec_dsl.formatter import MeaningChanged, formatted
from railspec_dsl.render import printable

# Python's `utf-16` and `utf-32` would write the machine's own byte order.
_BY_MARK = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class Reformatting(NamedTuple):
    """`data` is the file's new content. `before` and `after` are its text, with `\\n` line ends."""

    name: str
    before: str
    after: str
    data: bytes
    is_needed: bool

    def diff(self) -> str:
        if self.before == self.after:
            return printable(f"Only the line ends or marks of {self.name} differ")
        name = printable(self.name)
        lines = difflib.unified_diff(_lines(self.before), _lines(self.after), name, name)
        unended = "\n\\ No newline at end of file\n"
        return "".join(each if each.endswith("\n") else each + unended for each in lines).removesuffix("\n")


def reformatted_file(path: Path) -> Reformatting:
    if path.is_file() and path.suffix.lower() != ".rail":
        hint = "rename it, or pass its text to `railspec fmt -`"
        raise InputError([Diagnostic("this is not a .rail file", Cell(str(path)), hint)])
    if path.exists() and not path.is_file():
        hint = "pass its text to `railspec fmt -`"
        raise InputError([Diagnostic("this is not an ordinary file", Cell(str(path)), hint)])
    return reformatted(read_bytes(path), str(path))


def reformatted(data: bytes, name: str) -> Reformatting:
    before = decode(data, name)
    after = formatted(Source(name, before))
    written = _encoded_like(after, data, name)
    # An encoding without a mark is only guessed, and the guess must not change with the layout.
    if written != data and decode(written, name) != after:
        raise MeaningChanged(f"{name} would be read in another encoding, so it was left alone")
    return Reformatting(name, before, after, written, written != data)


def _lines(text: str) -> list[str]:
    *ended, last = text.split("\n")
    return [f"{each}\n" for each in ended] + ([last] if last else [])


def _encoded_like(text: str, original: bytes, name: str) -> bytes:
    """`text` has `\\n` line ends, and no characters but ASCII and those of the original."""
    mark, encoding = next((each for each in _BY_MARK if original.startswith(each[0])), (b"", ""))
    encoding = encoding or encoding_of(original, name)
    before = original.decode(encoding)
    text = text.replace("\n", line_end_of(before))
    if before.encode(encoding) == original:
        return mark + text.encode(encoding)
    spellings = _spellings(original, encoding)
    return b"".join(spellings.get(each) or each.encode(encoding) for each in text)


def line_end_of(text: str) -> str:
    """The kind that most of its lines have."""
    pairs = text.count("\r\n")
    counts = {"\n": text.count("\n") - pairs, "\r\n": pairs, "\r": text.count("\r") - pairs}
    return max(counts, key=counts.__getitem__)


def _spellings(data: bytes, encoding: str) -> dict[str, bytes]:
    """Shift_JIS has two codes for characters such as 髙, and Python writes the one that Windows does not."""
    decoder, start = codecs.getincrementaldecoder(encoding)(), 0
    found: dict[str, bytes] = {}
    for end in range(1, len(data) + 1):
        if character := decoder.decode(data[end - 1 : end]):
            found.setdefault(character, data[start:end])
            start = end
    return found
