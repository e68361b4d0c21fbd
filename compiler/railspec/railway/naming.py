"""Hints for names that a railway does not have."""

from collections.abc import Iterable

from railspec.railway.network import DIRECTIONS, Station
from railspec_dsl.diagnostics import closest


def suggestion(name: str, known: Iterable[str], plural: str, otherwise: str) -> str:
    """The likely slip, or else the names to choose from if they are few."""
    names = list(known)
    if match := closest(name, names):
        return f"did you mean {match}?"
    return f"the {plural} are {', '.join(names)}" if 1 < len(names) <= 8 else otherwise


def wrong_direction(station: Station, platform: str, direction: int) -> tuple[str, str]:
    """The message and the hint for a platform that only serves the other direction."""
    return (
        f"platform {platform} at {station.name} is not for {DIRECTIONS[direction]} trains",
        f"write {' or '.join(station.platforms[direction])}, or leave the cell empty",
    )
