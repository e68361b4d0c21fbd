"""The blocks of an OuDia file: `Name.` opens one, `.` closes it, and any other line is `key=value`."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from railspec.formats.cells import shown
from railspec.formats.text import decode, read_bytes
from railspec_dsl.diagnostics import Diagnostic, InputError, Source, Span, name_key

LARGEST_FILE = 64 * 2**20
DEEPEST = 32

_ESCAPE = re.compile(r"\\(.?)")
_SAVE_AGAIN = "open the file in OuDia or OuDiaSecond, and save it again"


@dataclass(eq=False)
class Block:
    """Each value has its position in the source. Names repeat, and a reference is a position among namesakes."""

    name: str
    source: Source
    start: int
    values: dict[str, tuple[str, int]] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)

    def raw(self, key: str) -> str:
        return self.values.get(key, ("", 0))[0]

    def text(self, key: str) -> str:
        return _ESCAPE.sub(_unescaped, self.raw(key))

    def number(self, key: str) -> int | None:
        written = name_key(self.raw(key)).strip()
        if written and not re.fullmatch(r"-?[0-9]{1,9}", written):
            raise InputError([Diagnostic(f"{key} is not a number", self.place(key), _SAVE_AGAIN)])
        return int(written) if written else None

    def named(self, name: str) -> list[Block]:
        return [each for each in self.blocks if each.name == name]

    def place(self, key: str = "") -> Span:
        if key not in self.values:
            return Span(self.source, self.start, self.start + len(self.name))
        value, start = self.values[key]
        return Span(self.source, start, start + len(value))


def read_document(path: Path) -> Block:
    source = Source(str(path), _text(read_bytes(path, None, LARGEST_FILE), str(path)))
    open_blocks = [Block("", source, 0)]
    for line in re.finditer(r"\S[^\n]*", source.text):
        key, equals, value = line[0].partition("=")
        key, span = key.rstrip(), Span(source, *line.span())
        if equals:
            open_blocks[-1].values[key] = value, line.end() - len(value)
        elif "FileType" not in open_blocks[0].values:
            break
        elif key == ".":
            if len(open_blocks) == 1:
                raise InputError([Diagnostic("this closes no block", span, _SAVE_AGAIN)])
            open_blocks.pop()
        elif re.fullmatch(r"[A-Za-z]\w*\.", key, re.ASCII):
            if len(open_blocks) > DEEPEST:
                raise InputError([Diagnostic(f"blocks lie more than {DEEPEST} deep", span, _SAVE_AGAIN)])
            open_blocks[-1].blocks.append(block := Block(key[:-1], source, line.start()))
            open_blocks.append(block)
        elif next(reversed(open_blocks[-1].values), "") not in ("Comment", "Bikou"):
            # Some writers leave the line ends in a remark as they are.
            raise InputError(
                [Diagnostic(f"`{shown(key)}` is neither a value nor a block", span, _SAVE_AGAIN)]
            )
    root = open_blocks[0]
    if not root.raw("FileType").strip().startswith("OuDia"):
        hint = "name a .oud or .oud2 file, which begins with FileType=OuDia"
        raise InputError([Diagnostic(f"{path} is not an OuDia file", None, hint)])
    if len(open_blocks) > 1:
        message = f"the file ends inside this {open_blocks[-1].name}"
        raise InputError(
            [Diagnostic(message, open_blocks[-1].place(), "it may be cut short: fetch it again")]
        )
    return root


def _text(data: bytes, name: str) -> str:
    """OuDia is a Japanese program, so what is not Unicode is Shift_JIS, however few names there are to tell by."""
    readable = data.decode("utf-8", "replace")
    bad, foreign = readable.count("\ufffd"), len(readable) - len(readable.encode("ascii", "ignore"))
    # UTF-8 with a few damaged bytes is left for `decode` to refuse.
    if 3 * bad > foreign and b"\0" not in data:
        with suppress(UnicodeDecodeError):
            data = data.decode("cp932").encode()
    return decode(data, name)


def _unescaped(match: re.Match[str]) -> str:
    """Shift_JIS 能 ends in the byte of a backslash, which some writers double."""
    before = match.string[match.start() - 1 : match.start()]
    if match[1] in ("n", "\\"):
        return "\n" if match[1] == "n" else "\\"
    return match[1] if before > "\x7f" and before.encode("cp932", "ignore").endswith(b"\\") else match[0]
