"""Lets the resolver abandon one statement and still report the errors in all the others."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeVar

Item = TypeVar("Item")
First = TypeVar("First")
Second = TypeVar("Second")


class Reported(Exception):
    """Abandons a statement whose error is already among the diagnostics."""


def those_resolved(resolve: Callable[[Item], First], items: Iterable[Item]) -> list[First]:
    resolved = []
    for item in items:
        with suppress(Reported):
            resolved.append(resolve(item))
    return resolved


def every(resolve: Callable[[Item], First], items: Iterable[Item]) -> list[First]:
    """Tries every item before it fails."""
    wanted = list(items)
    resolved = those_resolved(resolve, wanted)
    if len(resolved) < len(wanted):
        raise Reported
    return resolved


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Tries the second even if the first fails."""
    try:
        value = first()
    except Reported:
        second()
        raise
    return value, second()
