"""Plain data as YAML, one item a line.

PyYAML's emitter is fed events, not a document: that is several times faster, needs no copy of the data in
dictionaries, and lets us quote what a YAML 1.2 reader would take for a number, which PyYAML alone does not.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

_KEYWORDS = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
_EXPONENT = re.compile(r"[eE][-+]?\d+")
_NO_WRAPPING = 2**30


def yaml_text(document: dict[str, Any]) -> str:
    """An iterator is written as a block, as is a mapping that holds one. The rest stands on one line."""
    import yaml

    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    events = _yaml_events(document)
    return str(yaml.emit(events, Dumper=dumper, allow_unicode=True, width=_NO_WRAPPING))


def _yaml_events(document: dict[str, Any]) -> Iterator[Any]:
    import yaml

    open_list, open_mapping = (
        {flow: start(None, None, True, flow_style=flow) for flow in (False, True)}
        for start in (yaml.SequenceStartEvent, yaml.MappingStartEvent)
    )
    close_list, close_mapping = yaml.SequenceEndEvent(), yaml.MappingEndEvent()

    @cache
    def text(value: str) -> Any:
        # A file's name may hold bytes that are not text.
        value = value.encode(errors="backslashreplace").decode()
        plain = value[:1].isalpha() and value.isprintable() and value.lower() not in _KEYWORDS
        style = None if plain and not _EXPONENT.fullmatch(value) else '"'
        return yaml.ScalarEvent(None, None, (True, True), value, style=style)

    def add(value: Any, events: list[Any]) -> list[Any]:
        if isinstance(value, str):
            events.append(text(value))
        elif value is None:
            events.append(yaml.ScalarEvent(None, None, (True, False), "null"))
        elif isinstance(value, int | float):
            digits = (
                np.format_float_positional(value, trim="-")
                if isinstance(value, float)
                else str(value).lower()
            )
            events.append(yaml.ScalarEvent(None, None, (True, False), digits))
        elif isinstance(value, dict):
            events.append(open_mapping[not any(isinstance(each, Iterator) for each in value.values())])
            for key, each in value.items():
                events.append(text(key))
                add(each, events)
            events.append(close_mapping)
        else:
            events.append(open_list[isinstance(value, list)])
            for each in value:
                add(each, events)
            events.append(close_list)
        return events

    yield from (yaml.StreamStartEvent(), yaml.DocumentStartEvent(), open_mapping[False])
    for key, section in document.items():
        yield text(key)
        if isinstance(section, Iterator):
            yield open_list[False]
            for item in section:
                yield from add(item, [])
            yield close_list
        else:
            yield from add(section, [])
    yield from (close_mapping, yaml.DocumentEndEvent(), yaml.StreamEndEvent())
