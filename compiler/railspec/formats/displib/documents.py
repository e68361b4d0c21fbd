"""Reads a JSON file, gzipped or not, and checks the shape of its values."""

from __future__ import annotations

import gzip
import json
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any, NoReturn

from railspec.formats.text import LARGEST_FILE, decode, read_text
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, closest


class Document:
    """Each method returns a value if it is of the right kind. `where` is how messages name it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        text = self._text()
        try:
            self.root: object = json.loads(text, object_pairs_hook=self._without_repeats)
        except json.JSONDecodeError as error:
            self.refuse(f"this is not JSON: line {error.lineno}, column {error.colno}: {error.msg}")
        except (RecursionError, ValueError):
            self.refuse("this JSON is nested too deeply, or has a number of thousands of digits")

    def refuse(self, message: str, hint: str | None = None) -> NoReturn:
        raise InputError([Diagnostic(message, Cell(str(self._path)), hint)]) from None

    def fields(
        self, value: object, where: str, required: Collection[str], optional: Collection[str] = ()
    ) -> dict[str, Any]:
        if not isinstance(value, dict):
            self.refuse(f"{where} must be an object, not {shown(value)}")
        for key in value:
            if key not in required and key not in optional:
                known = [*required, *optional]
                near = closest(key, known)
                hint = f"did you mean {shown(near)}?" if near else f"its keys are {', '.join(known)}"
                self.refuse(f"{where} has the unknown key {shown(key)}", hint)
        for key in required:
            if key not in value:
                self.refuse(f"{where} has no {shown(key)}")
        return value

    def items(self, value: object, where: str) -> list[Any]:
        if not isinstance(value, list):
            self.refuse(f"{where} must be a list, not {shown(value)}")
        return value

    def number(self, value: object, where: str) -> int:
        if type(value) is float and value.is_integer():
            value = int(value)
        if type(value) is not int or value < 0:
            self.refuse(f"{where} must be a whole number from 0, not {shown(value)}")
        return value

    def _without_repeats(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            keys = [key for key, _ in pairs]
            self.refuse(
                f"an object has the key {shown(max(fields, key=keys.count))} twice", "keep one of them"
            )
        return fields

    def _text(self) -> str:
        if not self._is_gzipped():
            return read_text(self._path)
        try:
            with gzip.open(self._path) as file:
                data = file.read(LARGEST_FILE + 1)
        except (OSError, EOFError, zlib.error):
            self.refuse("this gzip file is damaged or cut short", "copy or download it again")
        if len(data) > LARGEST_FILE:
            self.refuse(f"this unpacks to more than {LARGEST_FILE // 2**20} MB")
        return decode(data, str(self._path))

    def _is_gzipped(self) -> bool:
        try:
            if not self._path.is_file():  # A pipe can be read only once.
                return False
            with self._path.open("rb") as file:
                return file.read(2) == b"\x1f\x8b"
        except (OSError, ValueError):
            return False


def shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 40 else f"{text[:40]}…"
