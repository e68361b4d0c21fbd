"""The trains as passengers can use them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints, Ragged
from railspec.graph.model import FALSE, TRUE
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.allowed import NO_CALL, holds
from railspec.lower.world.evaluator import TOLERANCE, Evaluator
from railspec.lower.world.transfers import WALK
from railspec.lower.world.world import World

_NO_SWITCHES = np.ones(1, np.bool_)


class Running(NamedTuple):
    """For each call: whether the train stops, the call at which its unit leaves (or -1), and the walk to it."""

    stops: Bools
    leaves_at: Ints
    walk: Floats


class Walks(NamedTuple):
    """The time needed to change to each call, where the literal is true. It is infinite where nobody may."""

    literal: Ints
    seconds: Floats


@dataclass(frozen=True)
class Rides:
    """A column for each property of a call, with literals for what `allow` leaves open.

    A hop is a section in one direction. `leaving` has the calls that leave on each, and `ends` its two stations.
    Each row of `turnbacks` has a last call, a first call, and the literal for the one turning into the other.
    """

    train: Ints
    arr: Ints
    dep: Ints
    hop: Ints
    runs: Ints
    stops: Ints
    walks: tuple[Walks, ...]
    turnbacks: Ints
    leaving: Ragged
    ends: Ints

    def running(self, switches: Bools | None) -> Running:
        switches = _NO_SWITCHES if switches is None else switches
        walk = np.min([np.where(holds(switches, each), seconds, np.inf) for each, seconds in self.walks], 0)
        stops = holds(switches, self.runs) & holds(switches, self.stops)
        return Running(stops, self._leaves_at(holds(switches, self.turnbacks[:, 2])), walk)

    def at_best(self) -> Running | None:
        """Every stop and change that some plan has. None if a unit may go on ahead as one of several trains."""
        arriving, departing, literal = self.turnbacks.T
        goes_on = self.ends[self.hop[arriving - 1], 0] != self.ends[self.hop[departing], 1]
        if (goes_on & (literal != TRUE)).any():
            return None
        return Running(self.stops != FALSE, self._leaves_at(goes_on), self.least_walk)

    @property
    def least_walk(self) -> Floats:
        return np.asarray(np.min([np.where(each == FALSE, np.inf, walk) for each, walk in self.walks], 0))

    def _leaves_at(self, turning: Bools) -> Ints:
        leaves_at = np.where(self.hop >= 0, np.arange(len(self.hop)), -1)
        leaves_at[self.turnbacks[turning, 0]] = self.turnbacks[turning, 1]
        return leaves_at


def rides_of(world: World) -> Rides:
    plain, allowed = world.plain or world, world.allowed
    calls, trains = plain.tables[Type.CALL], plain.tables[Type.TRAIN]
    leaves = np.flatnonzero(~calls["last"])
    width = len(world.spec.network.stations)
    codes, position = np.unique(
        calls["station"][leaves] * width + calls["station"][leaves + 1], return_inverse=True
    )
    hop, always = np.full(len(calls["last"]), -1, np.int64), np.full(len(calls["last"]), TRUE, np.int64)
    hop[leaves] = position
    links = [link for link in allowed.links if NO_CALL not in link[:2]] if allowed else []
    open_ends = {call for link in allowed.links for call in link[:2]} if allowed else set()
    links += [
        (last, trains["first"][onward], TRUE)  # type: ignore[misc]
        for last, onward in zip(trains["last"].tolist(), trains["turns_into"].tolist(), strict=True)
        if onward >= 0 and last not in open_ends
    ]
    return Rides(
        train=calls["train"],
        arr=calls["arr"],
        dep=calls["dep"],
        hop=hop,
        runs=allowed.runs[calls["train"]] if allowed else always,
        stops=allowed.stops if allowed else np.where(calls["stops"], TRUE, FALSE),
        walks=_walks(world, always),
        turnbacks=np.array(links, np.int64).reshape(-1, 3),
        leaving=Ragged.grouped(position, leaves, len(codes)),
        ends=np.stack(np.divmod(codes, width), axis=1),
    )


def _walks(world: World, always: Ints) -> tuple[Walks, ...]:
    """A train that goes on as another service has the walks of that service."""
    plain = world.plain or world
    planned, events, others = _walk_in(plain), plain.tables[Type.EVENT], []
    if world.allowed is None:
        return (Walks(always, planned),)
    for conversion in world.allowed.conversions:
        changed = events | {"service": np.full_like(events["service"], conversion.service)}
        as_service = replace(plain, tables=plain.tables | {Type.EVENT: changed}, limit_tables={})
        others.append(Walks(conversion.leaves, _walk_in(as_service)))
    differs = np.any([always != TRUE, *(each.seconds != planned for each in others)], axis=0)
    return (
        Walks(np.where(differs, world.allowed.leaves_unchanged, TRUE), planned),
        *(Walks(np.where(differs, each.literal, FALSE), each.seconds) for each in others),
    )


def _walk_in(world: World) -> Floats:
    table = Evaluator(world, windows.as_planned(world)).limit(world.spec.limits[WALK])
    return np.where(table.statement >= 0, np.ceil(table.value - TOLERANCE), np.inf)
