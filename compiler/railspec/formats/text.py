"""Reads a user's text file, in whichever encoding an editor or a spreadsheet saved it."""

from __future__ import annotations

import codecs
import os
import re
import sys
from pathlib import Path

from railspec.formats.workbook import is_workbook
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, Place, closest

LARGEST_FILE = 512 * 2**20

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_SAVE_AS_CSV = 'open it in the spreadsheet, save it as .xlsx or "CSV UTF-8", and name that file'
_SAVE_AS_UTF8 = "save the file as UTF-8 text"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_SAMPLE = 200_000

# What a wrong code page makes of a text, and a writer hardly ever does.
_ODD_IN_WESTERN = re.compile(r"[‚ƒ†‡ˆ‰‹˜›¤¦¨¬¯¸]|[^\0-\x7f\xa0](?=[^\0-\x7f\xa0]{2})|[€-™ŒœŠšŽžŸ][^\0-\x7f]")
_ODD_IN_JAPANESE = re.compile(
    r"[\x80\ue000-\uf8ff]"
    r"|(?<=[A-Za-z])[^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f](?=[a-z])"
    r"|(?<![^\0-\x7f])[｡-ﾟ](?![^\0-\x7f])|[｡-ﾟ](?=[A-Za-z])|[｡-､][｡-ﾟ][｡-､]"
)
_INSIDE_LATIN = re.compile(r"(?=.*[a-z])[\0-\x7f]*(?:(?<=[A-Za-z])[^\0-\x7f][\0-\x7f]+)+")
_BYTE_PAIRS = re.compile(rb"(?:[\0-\x7f]|[\xa1-\xfe]{2})+")


def read_text(path: Path, named_at: Place | None = None, largest: int | None = None) -> str:
    """The text of a file, with `\\n` line ends. `named_at` is where the user wrote its name."""
    return decode(read_bytes(path, named_at, largest), str(path))


def read_bytes(path: Path, named_at: Place | None = None, largest: int | None = None) -> bytes:
    largest = largest or LARGEST_FILE
    try:
        if path.is_dir():
            raise _refusal(f"{path} is a folder", named_at, "name a file inside it")
        # A pipe or a device has no size to ask for, so the read itself is bounded too.
        data = b"" if (too_large := path.stat().st_size > largest) else _first_bytes(path, largest)
    except (FileNotFoundError, NotADirectoryError):
        raise _refusal(f"there is no file {path}", named_at, _missing_file_hint(path, named_at)) from None
    except OSError as error:
        hint = "check its permissions, and close any program that has it open"
        raise _refusal(f"cannot read {path}: {error.strerror or error}", named_at, hint) from None
    except ValueError:
        raise _refusal(f"{str(path)!r} cannot be a file's name", named_at, "check the name") from None
    if too_large or len(data) > largest:
        message = f"{path} is larger than {largest // 2**20} MB"
        raise _refusal(message, named_at, "check that this is the file you meant")
    return data


def decode(data: bytes, name: str) -> str:
    """Reads UTF-8, UTF-16, Shift_JIS or Windows-1252. `name` is how messages name the file."""
    _refuse_other_formats(data, name)
    # Old Windows programs end a file with Ctrl-Z, and joined files keep their marks in the middle.
    text = _characters(data, name)[1].replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        message = f"this is not a text file: line {line} has the control character U+{ord(control[0]):04X}"
        raise _refusal(message, Cell(name), _SAVE_AS_UTF8)
    return text


def encoding_of(data: bytes, name: str) -> str:
    """The codec that `decode` uses for these bytes."""
    return _characters(data, name)[0]


def _open_at_once(path: str, flags: int) -> int:
    """Opening a named pipe that nobody writes to would wait for ever. This way it reads as empty."""
    if sys.platform == "win32":
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def _first_bytes(path: Path, largest: int) -> bytes:
    data = bytearray()
    with open(path, "rb", opener=_open_at_once) as file:
        while len(data) <= largest and (block := file.read(2**20)):
            data += block
    return bytes(data)


def _missing_file_hint(path: Path, named_at: Place | None) -> str:
    try:
        neighbours = [each.name for each in path.parent.iterdir() if each.is_file()]
    except OSError:
        return f"there is no folder {path.parent} either"
    if match := closest(path.name, neighbours):
        return f"did you mean {match}?"
    return "a path is relative to the file that names it" if named_at else "check the name and the folder"


def _refuse_other_formats(data: bytes, name: str) -> None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise _refusal(
            "this is an old .xls workbook, one with a password, or another Office file",
            Cell(name),
            _SAVE_AS_CSV,
        )
    if is_workbook(data):
        raise _refusal(
            "this is a workbook, not text",
            Cell(name),
            'a spec names one as a table: `timetable from "book.xlsx"`',
        )
    if data.startswith(b"PK\x03\x04") and (b"xl/workbook" in data or b"opendocument.spreadsheet" in data):
        raise _refusal("this is a workbook, but not an .xlsx one", Cell(name), _SAVE_AS_CSV)
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise _refusal("this is a compressed file, not text", Cell(name), "unpack it, and name the text file")


def _characters(data: bytes, name: str) -> tuple[str, str]:
    """The codec, and the text."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data) or "UTF-8"
    try:
        return encoding, data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
    if marked or _is_mostly_utf8(data):
        message = f"the file is {encoding} text, but line {line} is not"
        raise _refusal(message, Cell(name), f"type that line again, and {_SAVE_AS_UTF8}")
    if b"\0" in data:
        raise _refusal("this is not a text file", Cell(name), _SAVE_AS_UTF8)
    if (reading := _in_code_page(data)) is None:
        message = f"line {line} is not UTF-8, UTF-16, Shift_JIS or Windows-1252 text"
        raise _refusal(message, Cell(name), _SAVE_AS_UTF8)
    return reading


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits, commas and line ends have a zero byte each in UTF-16, always on the same side."""
    first, second = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(first, second) <= max(min(len(data), _SAMPLE) // 20, 2 * min(first, second)):
        return None
    return "UTF-16-BE" if first > second else "UTF-16-LE"


def _is_mostly_utf8(data: bytes) -> bool:
    """Read in a code page, UTF-8 with one bad byte would have every other name garbled."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    return good > 2 * bad


def _in_code_page(data: bytes) -> tuple[str, str] | None:
    """The less odd of the two readings, unless it is odd throughout.

    charset-normalizer needs more text than the few names that a table or a spec has outside ASCII.
    """
    readings = []
    for encoding, odd in (("cp932", _ODD_IN_JAPANESE), ("cp1252", _ODD_IN_WESTERN)):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        words = " ".join(set(re.split(r"[\s,;]", text[:_SAMPLE])))
        foreign = len(words) - len(words.encode("ascii", "ignore"))
        oddness = len(odd.findall(words)) / max(foreign, 1)
        readings.append((oddness, encoding, text))
    if not readings:
        return None
    oddness, encoding, text = min(readings, key=lambda reading: reading[0])
    is_other = oddness > 0.4 if encoding == "cp1252" else _only_passes_for_shift_jis(data[:_SAMPLE])
    return None if is_other else (encoding, text)


def _only_passes_for_shift_jis(data: bytes) -> bool:
    """A DOS or Mac code page gives kanji inside Latin words, and EUC or GBK half-width kana in pairs."""
    words = {word for word in re.split(rb"[\s,;]", data) if not word.isascii()}
    inside_latin = sum(bool(_INSIDE_LATIN.fullmatch(word.decode("cp932", "replace"))) for word in words)
    in_pairs = len(words) >= 4 and all(map(_BYTE_PAIRS.fullmatch, words))
    return in_pairs or inside_latin > len(words) / 2


def _refusal(message: str, place: Place | None, hint: str) -> InputError:
    return InputError([Diagnostic(message, place, hint)])
