"""Small pieces of English for comments and summaries."""

from __future__ import annotations

from collections.abc import Iterable


def counted(count: int, thing: str, things: str | None = None) -> str:
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"


def listed(items: Iterable[str], most: int = 6) -> str:
    """`a, b and c`, or the first few and how many more."""
    names = list(items)
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
