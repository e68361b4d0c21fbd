"""What a world asks of the simulator, which lies outside this package."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from railspec.graph.arrays import Floats

if TYPE_CHECKING:
    from railspec.lower.world.windows import Windows
    from railspec.lower.world.world import World


class SimulatedMeasures(Protocol):
    """`planned` and `in_plan` give the disutility of a member of each group."""

    def planned(self) -> Floats: ...

    def in_plan(self, world: World, plan: Windows) -> Floats: ...

    def crowd_measure(self, world: World, plan: Windows, name: str) -> Floats:
        """That field of each station, or the `arrival` of each group."""
