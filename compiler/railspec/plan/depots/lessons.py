"""What the checker's findings say about which units are at fault, and which tracks they should keep off.

The search knows only the library's rules. This is how it comes to respect the spec's own.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from railspec.lower.check.checker import Findings, examine
from railspec.lower.fleet.binding import with_yard
from railspec.lower.fleet.itineraries import Itinerary
from railspec.lower.spec import Requirement
from railspec.lower.types import FLEET, Type
from railspec.lower.world.instances import costs
from railspec.plan.depots.needs import Yard
from railspec.plan.depots.repairing import Repair
from railspec.railway.fleet import Unit

# A broken rule counts as this much, and a track that costs half as much more than another is ruled out.
_BROKEN = 1e6


class Fault(NamedTuple):
    """An instance that is broken, or a preference that is not kept. The last of its `units` is blamed.

    `stays` are rows of the world's table, of that unit.
    """

    requirement: Requirement
    units: tuple[str, ...]
    stays: tuple[int, ...]
    cost: float

    @property
    def is_broken(self) -> bool:
        return self.requirement.cost is None


def faults_in(findings: Findings) -> Iterator[Fault]:
    world = findings.evaluator.world
    for requirement, frame, standing in findings.breaches:
        members = [(each.type, own) for each, own in frame.members.items() if each.type in FLEET]
        if standing == "past" or not members:
            continue
        prices = (
            np.full(len(frame), _BROKEN)
            if requirement.cost is None
            else costs(requirement, frame, findings.evaluator)
        )
        kind, last = members[-1]
        columns = (
            ["identity"]
            if kind is Type.DEPOT_STAY
            else world.tables[kind].keys() & {"stay", "leaves", "reaches"}
        )
        for row, price in enumerate(prices.tolist()):
            units = (
                world.spec.fleet.units[world.tables[each]["unit"][own[row]]].name for each, own in members
            )
            stays = sorted(int(world.tables[kind][each][last[row]]) for each in columns)
            yield Fault(requirement, tuple(units), tuple(each for each in stays if each >= 0), price)


def steer_by(findings: Findings, repair: Repair, yard: Yard) -> bool:
    """The findings are on the placed itineraries, in their order. Says if there was anything new to learn."""
    placed, learnt = dict(repair.placed), False
    first_stays = dict(zip(placed, accumulate(map(len, placed.values()), initial=0), strict=False))
    by_unit: dict[str, dict[int, list[Fault]]] = defaultdict(lambda: defaultdict(list))
    for fault in faults_in(findings):
        for stay in fault.stays if len(set(fault.units)) == 1 else ():
            by_unit[fault.units[-1]][stay - first_stays[fault.units[-1]]].append(fault)
    for name, faults in by_unit.items():
        tolls = _tolls(yard, repair.needs[name].unit, placed[name], faults)
        if not tolls.items() <= repair.tolls[name].items():
            repair.steer(name, tolls)
            learnt = True
    return learnt


def _tolls(
    yard: Yard, unit: Unit, itinerary: Itinerary, faults: Mapping[int, list[Fault]]
) -> dict[tuple[int, int], float]:
    """By visit and track. Each stay that has `faults` is tried on every track of its kind, under the same rules."""
    tables, trials = yard.tables(), list[tuple[int, int]]()
    for at in faults:
        tracks = yard.world.spec.fleet.depots[itinerary[at].depot].tracks
        for track in (
            each for each, own in enumerate(tracks) if own.kind == tracks[itinerary[at].track].kind
        ):
            tables.add(unit, (*itinerary[:at], itinerary[at]._replace(track=track), *itinerary[at + 1 :]))
            trials.append((at, track))
    world, plan = with_yard(yard.world, yard.plan, tables)
    asked = tuple(dict.fromkeys(fault.requirement for own in faults.values() for fault in own))
    prices: dict[tuple[int, int], float] = dict.fromkeys(trials, 0.0)
    for fault in faults_in(examine(replace(world, rules=replace(world.rules, requirements=asked)), plan)):
        for trial, at in (divmod(each, len(itinerary)) for each in fault.stays):
            prices[trials[trial]] += fault.cost * (trials[trial][0] == at)
    tolls: dict[tuple[int, int], float] = defaultdict(float)
    for (at, track), price in prices.items():
        tolls[itinerary[at].visit, track] += price - min(
            each for (other, _), each in prices.items() if other == at
        )
    return {key: toll if toll < _BROKEN / 2 else math.inf for key, toll in tolls.items() if toll}
