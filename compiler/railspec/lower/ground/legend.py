"""The source lines, trains and stations that a graph's items refer to."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import overload

from railspec.graph.model import Citation, Label
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Span


def citation(span: Span, name: str | None = None) -> Citation:
    return Citation(name or " ".join(span.text.split()), span.path, span.line)


class CallLabels(Sequence[Label]):
    """A label for each call. Solving never looks at them, so they are made when first asked for."""

    def __init__(self, world: World) -> None:
        self._world = world

    @cached_property
    def _labels(self) -> list[Label]:
        stations, trains, calls = (
            self._world.spec.network.stations,
            self._world.timetable.trains,
            self._world.tables[Type.CALL],
        )
        places = zip(calls["train"].tolist(), calls["station"].tolist(), strict=True)
        return [Label(trains[train].name, stations[station].name) for train, station in places]

    def __len__(self) -> int:
        return self._world.count(Type.CALL)

    @overload
    def __getitem__(self, index: int) -> Label: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Label]: ...
    def __getitem__(self, index: int | slice) -> Label | Sequence[Label]:
        return self._labels[index]
