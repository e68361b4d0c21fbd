"""Searches the waits."""

from __future__ import annotations

from collections.abc import Callable

from railspec.plan.restarts.genetic import evolve
from railspec.plan.restarts.waits import Minutes, Rank


def search(rank: Callable[[Minutes], Rank], most: Minutes) -> None:
    evolve(rank, most, 0)
