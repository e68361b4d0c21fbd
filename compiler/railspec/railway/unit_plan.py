"""The units' work and the depots' shunting in a result."""

from __future__ import annotations

from dataclasses import dataclass

from railspec.railway.depots import DepotClosure, ShuntingRow
from railspec.railway.fleet import Fleet, Unit

Rows = tuple[ShuntingRow, ...]


@dataclass(frozen=True)
class UnitPlan:
    """`units` are those of the `planned` fleet, in its order. `shunting` is empty where it has no depot."""

    units: tuple[Unit, ...]
    shunting: Rows
    planned: Fleet
    closures: tuple[DepotClosure, ...] = ()
