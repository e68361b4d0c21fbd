"""Reads YAML into values that know their place. A value is text until a reader asks for a number or a time.

The values are built from the safe parser's events, so no tag can make an object.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from railspec.formats.text import read_text
from railspec_dsl.diagnostics import Diagnostic, InputError, Source, Span, closest, name_key

T = TypeVar("T")

_DEEPEST = 16
_MOST_ERRORS = 20
# Sums of very many such numbers still fit in 64 bits.
LARGEST = 10**12
_LATEST_HOUR = 9999
_NULLS = ("", "~", "null", "Null", "NULL")
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_TIME = re.compile(r"(-?)([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9]))?")
_CORE_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{each}" for each in ("str", "int", "float", "bool", "seq", "map")
}


class Value:
    """Text, a list or a mapping. Each method raises InputError, naming the `key` and the line."""

    __slots__ = ("_column", "_line", "_source", "content", "is_null", "key")

    def __init__(self, content: Any, key: str, source: Source, mark: Any, is_null: bool = False) -> None:
        self.content, self.key, self.is_null = content, key, is_null
        self._source, self._line, self._column = source, mark.line, mark.column

    @property
    def span(self) -> Span:
        text, start = self._source.text, 0
        for _ in range(self._line):
            start = text.find("\n", start) + 1 or start
        start = min(start + self._column, max(0, len(text.rstrip()) - 1))
        is_bare = isinstance(self.content, str) and self.content and text.startswith(self.content, start)
        return Span(self._source, start, start + (len(self.content) if is_bare else 1))

    def refuse(self, fault: str, hint: str | None = None) -> NoReturn:
        subject = f"`{self.key}`" if self.key else "the file"
        raise InputError([Diagnostic(f"{subject} {fault}", self.span, hint)])

    def mapping(self, keys: Collection[str] | None = None) -> Value:
        """With `keys`, any other is refused."""
        if not isinstance(self.content, dict):
            self.refuse("must be a mapping", "write `key: value` pairs")
        for key, value in self.content.items() if keys is not None else ():
            if keys is not None and key not in keys:
                guess = closest(key, keys)
                hint = f"did you mean `{guess}`?" if guess else f"the keys here are {', '.join(keys)}"
                value.refuse("is not a key here", hint)
        return self

    def __getitem__(self, key: str) -> Value:
        found: Value | None = self.mapping().content.get(key)
        if found is None:
            self.refuse(f"lacks the key `{key}`", "add it")
        return found

    def get(self, key: str, read: Callable[[Value], T], default: T) -> T:
        """A key that is left out, or null, has the default."""
        found = self.mapping().content.get(key)
        return default if found is None or found.is_null else read(found)

    def each(self, read: Callable[[Value], T], least: int = 0, most: float = math.inf) -> list[T]:
        """Reads a list, and reports the errors of all its items."""
        if not isinstance(self.content, list):
            self.refuse("must be a list", "write `[a, b]`, or a line that starts with `- ` for each item")
        if not least <= len(self.content) <= most:
            self.refuse(f"must list {'' if least == most else 'at least '}{least}, not {len(self.content)}")
        results, errors = [], list[Diagnostic]()
        for item in self.content:
            try:
                results.append(read(item))
            except InputError as error:
                errors += error.diagnostics
                if len(errors) >= _MOST_ERRORS:
                    break
        if errors:
            raise InputError(errors)
        return results

    def listed(self, key: str, read: Callable[[Value], T]) -> list[T]:
        return self.get(key, lambda value: value.each(read), [])

    def text(self) -> str:
        if not isinstance(self.content, str):
            self.refuse("must be one value, not a list or a mapping", "if this is text, put it in quotes")
        return self.content

    def name(self) -> str:
        return self.text() if self.text().strip() else self.refuse("is empty", "write a name")

    def word(self, *words: T) -> T:
        found = next((each for each in words if each == self._typed().lower()), None)
        if found is None:
            self.refuse(f"cannot be {self._shown}", f"write one of {', '.join(map(str, words))}")
        return found

    def truth(self) -> bool:
        return _TRUTHS[self.word(*_TRUTHS)]

    def number(self, least: float = -LARGEST, most: float = LARGEST) -> float:
        if not _NUMBER.fullmatch(text := self._typed()):
            self.refuse(f"must be a number, not {self._shown}", "write digits, with no unit or separator")
        if not least <= (number := float(text)) <= most:
            self.refuse(f"must be from {least:g} to {most:g}, not {self._shown}")
        return number

    def whole(self, least: float = -LARGEST, most: float = LARGEST) -> int:
        if not (number := self.number(least, most)).is_integer():
            self.refuse(f"must be a whole number, not {self._shown}")
        return int(number)

    def time(self) -> int:
        found = _TIME.fullmatch(self._typed())
        if found is None or int(found[2]) > _LATEST_HOUR:
            self.refuse(f"must be a time, not {self._shown}", 'write "07:05:30", or "25:10" after midnight')
        return (-1 if found[1] else 1) * (int(found[2]) * 3600 + int(found[3]) * 60 + int(found[4] or 0))

    def _typed(self) -> str:
        return unicodedata.normalize("NFKC", self.text()).strip()

    @property
    def _shown(self) -> str:
        return f"`{self.content[:60]}`" if self.content else "empty"

    def plain(self) -> Any:
        """The same for any layout, quoting and order of keys."""
        if isinstance(self.content, dict):
            return {key: self.content[key].plain() for key in sorted(self.content)}
        return [each.plain() for each in self.content] if isinstance(self.content, list) else self.content


class Names:
    """The names that a list declares, each with its position."""

    def __init__(self, what: str, *given: str) -> None:
        self._what, self.spellings = what, list(given)
        self._positions = {name_key(name): index for index, name in enumerate(given)}

    def declare(self, value: Value) -> str:
        if name_key(name := value.name()) in self._positions:
            value.refuse(f"repeats the {self._what} {name}", "give each its own name")
        self._positions[name_key(name)] = len(self.spellings)
        self.spellings.append(name)
        return name

    def position(self, value: Value, without: str = "") -> int:
        name = value.name().removeprefix(without)
        found = self._positions.get(name)
        found = self._positions.get(name_key(name)) if found is None else found
        if found is None:
            guess = closest(name[:200], self.spellings) if len(self.spellings) < 2000 else None
            value.refuse(f"names no {self._what}: {name[:200]}", guess and f"did you mean {guess}?")
        return found


def read_yaml(path: Path) -> Value:
    return parse_yaml(Source(str(path), read_text(path)))


def parse_yaml(source: Source) -> Value:
    import yaml

    try:
        return _built(source, yaml)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None) or _mark_of_bad_character(source, yaml)
        problem = getattr(error, "problem", None) or "it has a character that YAML forbids"
        hint = "check the brackets, the quotes and the indentation, which is by spaces"
        Value(None, "", source, mark).refuse(f"is not valid YAML: {problem}", hint)


def _mark_of_bad_character(source: Source, yaml: Any) -> Any:
    found = yaml.reader.Reader.NON_PRINTABLE.search(source.text)
    place = Span(source, start := found.start() if found else 0, start)
    return yaml.Mark("", 0, place.line - 1, place.column - 1, None, None)


def _built(source: Source, yaml: Any) -> Value:
    root = Value([], "", source, yaml.Mark("", 0, 0, 0, None, None))
    # Each open list or mapping, with its anchor and the count of values before it.
    open_values: list[tuple[Value, str | None, int]] = [(root, None, 0)]
    anchors: dict[str, tuple[Value, int]] = {}
    key: str | None = None
    count, empty = 0, {yaml.SequenceStartEvent: list, yaml.MappingStartEvent: dict}
    for event in yaml.parse(source.text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        kind, parent = type(event), open_values[-1][0]
        if kind in (yaml.SequenceEndEvent, yaml.MappingEndEvent):
            _, anchor, before = open_values.pop()
            if anchor:
                anchors[anchor] = parent, count - before
            continue
        if not isinstance(event, yaml.NodeEvent):
            continue
        value = Value(None, parent.key if key is None else key, source, event.start_mark)
        if kind is yaml.AliasEvent:
            count += _repeat(value, event.anchor, anchors)
            if count > 10 * len(source.text):
                value.refuse("repeats too much by aliases", "write the values out")
        else:
            count += 1
            if event.tag not in _CORE_TAGS:
                value.refuse(f"has the tag {event.tag}", "remove it")
            if kind is yaml.ScalarEvent:
                value.content, value.is_null = event.value, not event.style and event.value in _NULLS
                if event.anchor:
                    anchors[event.anchor] = value, 1
            else:
                value.content = empty[kind]()
                open_values.append((value, event.anchor, count - 1))
                if len(open_values) > _DEEPEST:
                    value.refuse("is nested too deeply")
        key = _add(value, parent, key)
    documents: list[Value] = [each for each in root.content if not each.is_null]
    if len(documents) != 1:
        (documents[1] if documents else root).refuse("holds several documents" if documents else "is empty")
    return documents[0]


def _repeat(value: Value, anchor: str, anchors: Mapping[str, tuple[Value, int]]) -> int:
    if anchor not in anchors:
        value.refuse(
            f"refers to *{anchor}, which is not defined before it", "if this is text, put it in quotes"
        )
    original, size = anchors[anchor]
    value.content, value.is_null = original.content, original.is_null
    return size


def _add(value: Value, parent: Value, key: str | None) -> str | None:
    """Returns the key that the next value will have."""
    if isinstance(parent.content, list):
        parent.content.append(value)
    elif key is not None:
        parent.content[key] = value
    elif not isinstance(value.content, str):
        value.refuse("has a list or a mapping where a key belongs")
    elif value.content in parent.content:
        value.key = value.content
        value.refuse("is given twice", "remove one")
    else:
        return value.content
    return None
