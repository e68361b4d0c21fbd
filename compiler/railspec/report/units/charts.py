"""The bars of the two charts: each unit's day, and what stands on each track of a depot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railspec.railway.clock import clock_time
from railspec.railway.depots import END_OF_DAY, Depot, DepotTrack, ShuntingRow
from railspec.railway.fleet import Unit, visits_of
from railspec.railway.results import Result
from railspec.railway.timetable import Train
from railspec.report.diagram_data import service_colours
from railspec.report.units.orders import changed_units, moves
from railspec_dsl.diagnostics import name_key


class Bar(NamedTuple):
    """`kind` holds its CSS classes. A track that holds several units has a `lane` for each."""

    start: int
    end: int
    kind: str
    label: str
    tip: str
    unit: str = ""
    lane: int = 0


class Row(NamedTuple):
    label: str
    detail: str
    bars: list[Bar]
    changed: bool = False
    unit: str = ""

    @property
    def lanes(self) -> int:
        return 1 + max((each.lane for each in self.bars), default=0)


def unit_rows(result: Result) -> list[Row]:
    assert result.units is not None
    changed = {each.name for each in changed_units(result)}
    colours = service_colours(result)
    pairs = zip(result.units.units, result.units.planned.units, strict=True)
    return [
        Row(
            unit.name,
            unit.unit_class,
            list(_day(unit, planned, result, colours)),
            unit.name in changed,
            unit.name,
        )
        for unit, planned in pairs
    ]


def track_rows(depot: Depot, result: Result) -> list[Row]:
    """The tracks, then the areas with the moves that pass through them."""
    plan = result.units
    assert plan is not None and result.plan is not None
    rows = [row for row in plan.shunting if row.depot == depot.name]
    found = [
        Row(track.name, track.kind, [*_closures(depot, at, result), *_stays(track, rows, result)])
        for at, track in enumerate(depot.tracks)
    ]
    planned = set(moves(plan.planned.shunting or (), plan.planned.units, result.timetable))
    areas: dict[str, list[Bar]] = {route.area: [] for route in depot.routes if route.area}
    for move in moves(rows, plan.units, result.plan):
        origin, destination = depot.track_named(move.origin), depot.track_named(move.destination)
        route = None if origin is None or destination is None else depot.route(origin, destination)
        if route and route.area:
            kind = "move" if move in planned or not planned else "move new"
            tip = f"{move.unit} from {move.origin} to {move.destination}, {_span(move.start, move.end)}"
            areas[route.area].append(Bar(move.start, move.end, kind, "", tip, move.unit))
    return found + [Row(area, "area", bars) for area, bars in areas.items()]


def _day(unit: Unit, planned: Unit, result: Result, colours: Mapping[int, int]) -> Iterator[Bar]:
    plan, fleet = result.plan, result.units
    assert plan is not None and fleet is not None
    for visit in visits_of(unit, plan):
        start, end = visit.entry.time if visit.entry else 0, visit.exit.time if visit.exit else END_OF_DAY
        yield Bar(start, end, "in-depot", visit.depot, f"{unit.name} in {visit.depot}, {_span(start, end)}")
    yield from (_task(row, result) for row in fleet.shunting if row.unit == unit.name and row.task)
    as_planned = {each.name: each for each in result.timetable.trains if each.name in planned.trains}
    trains = [plan.trains[at] for at in map(plan.train_named, unit.trains) if at is not None]
    for train in trains:
        kind = f"work colour-{colours[train.service]}" + ("" if train.name in as_planned else " new")
        yield Bar(*_ends(train), kind, train.name, f"{unit.name} works {_journey(train, result)}")
    if [(each.name, _ends(each)) for each in trains] != [
        (name, _ends(as_planned[name])) for name in planned.trains
    ]:
        for train in as_planned.values():
            yield Bar(*_ends(train), "as-planned", "", f"{unit.name} was to work {_journey(train, result)}")


def _task(row: ShuntingRow, result: Result, lane: int = 0) -> Bar:
    assert result.units is not None
    start = row.start or 0
    own = (each for each in result.units.planned.tasks if each.unit == row.unit)
    fitting = [each for each in own if name_key(each.name) == name_key(row.task or "")]
    task = min(fitting, key=lambda each: (each.due < start + each.duration, each.due), default=None)
    end = start + (task.duration if task else 0)
    due = f", due {clock_time(task.due)}" if task and task.due < END_OF_DAY else ""
    tip = f"{row.task} of {row.unit} on {row.track}, {_span(start, end)}{due}"
    return Bar(start, end, "task", row.task or "", tip, row.unit, lane)


def _stays(track: DepotTrack, rows: Sequence[ShuntingRow], result: Result) -> Iterator[Bar]:
    assert result.units is not None
    planned, lanes = result.units.planned.shunting, list[int]()
    for row in sorted((each for each in rows if each.track == track.name), key=lambda each: each.start or 0):
        start, end = row.start or 0, END_OF_DAY if row.end is None else row.end
        lane = next((at for at, free in enumerate(lanes) if free <= start), len(lanes))
        lanes[lane : lane + 1] = [end]
        kind = "stay"
        if planned is not None and row not in planned:
            kind += (
                " retimed"
                if any((each.unit, each.track) == (row.unit, row.track) for each in planned)
                else " new"
            )
        yield Bar(
            start, end, kind, row.unit, f"{row.unit} on {track.name}, {_span(start, end)}", row.unit, lane
        )
        if row.task:
            yield _task(row, result, lane)._replace(label=row.unit)


def _closures(depot: Depot, track: int, result: Result) -> Iterator[Bar]:
    assert result.units is not None
    for each in result.units.closures:
        if result.units.planned.depots[each.depot] is depot and each.track == track and each.other is None:
            yield Bar(each.start, each.end, "closed", "", f"closed, {_span(each.start, each.end)}")


def _ends(train: Train) -> tuple[int, int]:
    return train.calls[0].departure, train.calls[-1].arrival


def _journey(train: Train, result: Result) -> str:
    origin, destination = (result.network.stations[train.calls[at].station].name for at in (0, -1))
    return f"{train.name} from {origin} to {destination}, {_span(*_ends(train))}"


def _span(start: int, end: int) -> str:
    if end >= END_OF_DAY:
        return f"from {clock_time(start)}" if start else "all day"
    return f"{clock_time(start)} to {clock_time(end)}" if start else f"until {clock_time(end)}"
