"""What the parts of a config share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from railspec.railway.clock import clock_time
from railspec_dsl.diagnostics import name_key

Item = dict[str, Any]


def item(**keys: Any) -> Item:
    """Leaves out what is None or an empty list. `from_` is written as `from`."""
    return {key.rstrip("_"): value for key, value in keys.items() if value is not None and value != []}


def time_or_none(seconds: int | None) -> str | None:
    return None if seconds is None else clock_time(seconds)


def distinct(names: Iterable[str]) -> list[str]:
    """The second of two equal names ends in `~2`."""
    taken: set[str] = set()
    repeats: Counter[str] = Counter()
    found = []
    for wanted in names:
        name = wanted
        while name_key(name) in taken:
            repeats[wanted] += 1
            name = f"{wanted} ~{repeats[wanted] + 1}"
        taken.add(name_key(name))
        found.append(name)
    return found
