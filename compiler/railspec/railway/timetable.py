"""Trains and their calls. A plan has the same shape as the timetable that it replaces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from railspec_dsl.diagnostics import Place, name_key

TRACKS = ("fast", "slow")


class Call(NamedTuple):
    """A train at a station, in seconds from the start of the service day.

    At a first call both times are the departure, and at a last call both are the arrival.
    `platform` is spelled as the station declares it, and is None at a station without platforms.
    `track` is `fast` or `slow` where the run that leaves is on four tracks, else None.
    `service` is the one that the train leaves as (at a last call, arrives as), if not the train's own.
    `estimated` times are interpolated. They, and empty platforms, last until the timetable is completed.
    """

    station: int
    arrival: int
    departure: int
    stops: bool = True
    platform: str | None = None
    track: str | None = None
    estimated: bool = False
    place: Place | None = None
    service: int | None = None


@dataclass(frozen=True)
class Train:
    """A train has two calls or more, and a section joins each to the next.

    `turns_into` is the name, as that train spells it, of a train that starts where this one ends.
    """

    name: str
    service: int
    calls: tuple[Call, ...]
    turns_into: str | None = None

    @property
    def services(self) -> tuple[int, ...]:
        """The service that it leaves each call as, and arrives at the last as."""
        return tuple(self.service if call.service is None else call.service for call in self.calls)

    def running_as(self, services: Sequence[int]) -> Train:
        """The train with a service for each of its runs. The first becomes its own."""
        own = services[0]
        differing = (None if service == own else service for service in (*services, services[-1]))
        calls = (call._replace(service=service) for call, service in zip(self.calls, differing, strict=True))
        return replace(self, service=own, calls=tuple(calls))


@dataclass(frozen=True)
class Timetable:
    trains: tuple[Train, ...]

    def train_named(self, name: str) -> int | None:
        return self._train_by_key.get(name_key(name))

    @cached_property
    def _train_by_key(self) -> dict[str, int]:
        return {name_key(train.name): index for index, train in enumerate(self.trains)}
