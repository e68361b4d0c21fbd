"""Problems and solutions, as their files have them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from railspec.formats.displib.documents import Document, shown


class Operation(NamedTuple):
    """`resources` has names and release times."""

    start_lb: int
    start_ub: int | None
    min_duration: int
    resources: Sequence[tuple[str, int]]
    successors: Sequence[int]


class Component(NamedTuple):
    train: int
    operation: int
    threshold: int
    coeff: int
    increment: int


class Problem(NamedTuple):
    trains: Sequence[Sequence[Operation]]
    objective: Sequence[Component]


class Event(NamedTuple):
    time: int
    train: int
    operation: int


class Schedule(NamedTuple):
    objective_value: int | None
    events: Sequence[Event]


def read_problem(path: Path) -> Problem:
    document = Document(path)
    if isinstance(document.root, dict) and "events" in document.root and "trains" not in document.root:
        document.refuse("this is a solution, not a problem", "name the problem first, and this after --check")
    fields = document.fields(document.root, "the problem", ("trains", "objective"))
    trains = [
        _train(document, train, f"train {index}")
        for index, train in enumerate(document.items(fields["trains"], "trains"))
    ]
    objective = [
        _component(document, component, f"objective component {index}", trains)
        for index, component in enumerate(document.items(fields["objective"], "objective"))
    ]
    return Problem(trains, objective)


def read_schedule(path: Path) -> Schedule:
    document = Document(path)
    if isinstance(document.root, dict) and "trains" in document.root and "events" not in document.root:
        document.refuse("this is a problem, not a solution", "--check takes the solution")
    fields = document.fields(document.root, "the solution", ("events",), ("objective_value",))
    events = []
    for index, value in enumerate(document.items(fields["events"], "events")):
        event = document.fields(value, f"event {index}", Event._fields)
        events.append(
            Event(*(document.number(event[key], f"{key} of event {index}") for key in Event._fields))
        )
    stated = fields.get("objective_value")
    return Schedule(None if stated is None else document.number(stated, "objective_value"), events)


def schedule_text(schedule: Schedule) -> str:
    events = ",\n".join(f"  {json.dumps(event._asdict())}" for event in schedule.events)
    return f'{{"objective_value": {schedule.objective_value}, "events": [\n{events}\n]}}\n'


def _train(document: Document, value: object, where: str) -> list[Operation]:
    operations = [
        _operation(document, operation, f"{where}, operation {index}")
        for index, operation in enumerate(document.items(value, where))
    ]
    if not operations:
        document.refuse(f"{where} has no operations")
    reached, last = {0}, len(operations) - 1
    for index, operation in enumerate(operations):
        here = f"{where}, operation {index}"
        for successor in operation.successors:
            if not index < successor <= last:
                hint = f"a successor comes later in the train's list, which ends with operation {last}"
                document.refuse(f"{here} cannot have the successor {successor}", hint)
        if index not in reached:
            document.refuse(f"{here} is the successor of no operation", "only operation 0 may be an entry")
        if index < last and not operation.successors:
            document.refuse(f"{here} has no successors", "only a train's last operation may be an exit")
        reached.update(operation.successors)
    return operations


def _operation(document: Document, value: object, where: str) -> Operation:
    fields = document.fields(
        value, where, ("successors",), ("min_duration", "start_lb", "start_ub", "resources")
    )
    resources = []
    for each in document.items(fields.get("resources", []), f"resources of {where}"):
        use = document.fields(each, f"a resource of {where}", ("resource",), ("release_time",))
        if not isinstance(use["resource"], str):
            document.refuse(f"a resource of {where} must be named in quotes, not {shown(use['resource'])}")
        resources.append(
            (use["resource"], document.number(use.get("release_time", 0), f"release_time of {where}"))
        )
    successors = document.items(fields["successors"], f"successors of {where}")
    return Operation(
        document.number(fields.get("start_lb", 0), f"start_lb of {where}"),
        document.number(fields["start_ub"], f"start_ub of {where}") if "start_ub" in fields else None,
        document.number(fields.get("min_duration", 0), f"min_duration of {where}"),
        resources,
        sorted({document.number(each, f"a successor of {where}") for each in successors}),
    )


def _component(
    document: Document, value: object, where: str, trains: Sequence[Sequence[Operation]]
) -> Component:
    fields = document.fields(
        value, where, ("type", "train", "operation"), ("threshold", "coeff", "increment")
    )
    if fields["type"] != "op_delay":
        document.refuse(f"{where} has the type {shown(fields['type'])}", 'the only type is "op_delay"')
    component = Component(
        *(document.number(fields.get(key, 0), f"{key} of {where}") for key in Component._fields)
    )
    if component.train >= len(trains) or component.operation >= len(trains[component.train]):
        named = f"train {component.train}, operation {component.operation}"
        document.refuse(f"{where} names {named}, which does not exist", "indices count from 0")
    return component
