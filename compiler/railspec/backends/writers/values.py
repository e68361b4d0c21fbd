"""Numbers and times as text."""

from __future__ import annotations

from railspec.graph.model import EventKind


def number(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else repr(float(value))


def event_value(value: int, kind: int) -> str:
    """A time of day, except for a helper, whose value may be a duration or a count."""
    if kind == EventKind.HELPER or value < 0:
        return str(value)
    return f"{value // 3600:02}:{value // 60 % 60:02}:{value % 60:02}"
