"""An operation: the trains that run, and the graph that their calls' events are in."""

from __future__ import annotations

import numpy as np

from railspec.formats.yaml_document import Value
from railspec.graph.model import CLOCK, EventKind
from railspec.plan.config.graph_reading import GRAPH_KEYS, GraphReader
from railspec.plan.config.graph_writing import GraphWriter
from railspec.plan.config.items import Item
from railspec.plan.config.network import NetworkReader
from railspec.plan.config.trains import read_trains, skipped_calls, train_items
from railspec.railway.timetable import Timetable
from railspec.simulation.setup import Operation, Setup


def operation_item(operation: Operation, setup: Setup) -> Item:
    graph, skipped = (
        GraphWriter(operation.graph),
        skipped_calls(operation.timetable, operation.call, setup.timetable),
    )
    events = (
        {"events": [graph.event_names[each] for each in dict.fromkeys(pair)]}
        for pair in zip(operation.arr.tolist(), operation.dep.tolist(), strict=True)
    )
    return {"trains": train_items(operation.timetable, setup.network, skipped, events), **graph.items()}


def read_operation(value: Value, known: NetworkReader, whole: Timetable) -> tuple[Operation, list[Value]]:
    """Also each call's item in the file."""
    reader = GraphReader(value.mapping(("trains", *GRAPH_KEYS)))
    trains = read_trains(value["trains"], known, ("events",), whole)
    kind, taken = reader.graph.events.kind, {CLOCK}
    at_an_end = [
        index in (0, len(train.calls) - 1)
        for train in trains.timetable.trains
        for index in range(len(train.calls))
    ]

    def event(name: Value) -> int:
        found = reader.events.position(name)
        if found in taken or kind[found] == EventKind.HELPER:
            name.refuse("must name an arrival, a departure or a pass that no other call has")
        taken.add(found)
        return found

    events = [
        call["events"].each(event, 1, 1 if is_end else 2)
        for call, is_end in zip(trains.values, at_an_end, strict=True)
    ]
    arr, dep = (np.array([each[end] for each in events], np.int64) for end in (0, -1))
    return Operation(trains.timetable, trains.call, reader.graph, arr, dep), trains.values
