"""Makes a train of its rows in a timetable."""

from __future__ import annotations

from itertools import pairwise

from railspec.formats.call_rows import CallRows
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.days import HALF_DAY, on_day_of
from railspec.railway.directions import run_direction
from railspec.railway.naming import wrong_direction
from railspec.railway.network import Network
from railspec.railway.passes import with_passes
from railspec.railway.timetable import Call, Train
from railspec.railway.tracks import has_four_tracks, with_tracks
from railspec_dsl.diagnostics import Cell, Diagnostics


class TrainReader:
    """Errors go to the table, which groups them, and warnings to `diagnostics`."""

    def __init__(self, cells: CallRows, network: Network, diagnostics: Diagnostics) -> None:
        self._cells = cells
        self._table = cells.table
        self._network = network
        self._diagnostics = diagnostics
        self._four_tracks = has_four_tracks(network)
        self._arriving: dict[tuple[int, int], int | None] = {}

    def train(self, rows: list[int]) -> Train | None:
        """None if one of its rows is at fault."""
        name = self._cells.names[rows[0]]
        if len(rows) == 1:
            if rows[0] not in self._table.faulty_rows:
                hint = "a train needs two calls or more; check that its other rows spell its name alike"
                self._table.fault(rows[0], "train", f"{name} has only this row", hint)
            return None
        times = self._times(name, rows)
        service = self._service(name, rows)
        turns_into = self._cells.next_train(rows)
        self._check_way(name, rows)
        if service is None or not self._table.faulty_rows.isdisjoint(rows):
            return None
        self._warn_of_two_trains(name, rows)
        calls = with_passes(self._calls(rows, times), self._network)
        if self._four_tracks:
            calls = with_tracks(calls, self._network)
        if self._table.has("track"):
            calls = self._checked_tracks(name, rows, calls)
            if not self._table.faulty_rows.isdisjoint(rows):
                return None
        train = Train(name, service, tuple(calls), turns_into)
        changes = any(self._cells.services[row] not in (None, service) for row in rows)
        return self._with_changes_of_service(train, rows) if changes else train

    def _with_changes_of_service(self, train: Train, rows: list[int]) -> Train:
        """A service holds until a row names another. A pass that was added has the place of the row before."""
        written = {self._table.cell(row): self._cells.services[row] for row in rows}
        services = [train.service]
        for call in train.calls[1:-1]:
            service = written[call.place] if isinstance(call.place, Cell) else None
            services.append(services[-1] if service is None else service)
        return train.running_as(services)

    def _calls(self, rows: list[int], times: list[tuple[int, int] | None]) -> list[Call]:
        cells, path, numbers = self._cells, self._table.path, self._table.numbers
        calls = []
        for row, time in zip(rows, times, strict=True):
            station = cells.stations[row]
            assert station is not None, "a row with no station is at fault"
            arrival, departure = time or (0, 0)
            stops, platform, track = bool(cells.stops[row]), cells.platforms[row], cells.tracks[row]
            place = Cell(path, numbers[row])
            calls.append(Call(station, arrival, departure, stops, platform, track, time is None, place))
        return calls

    def _service(self, name: str, rows: list[int]) -> int | None:
        """The service that it starts as. One row is enough to name it."""
        services = self._cells.services
        first = next((row for row in rows if services[row] is not None), None)
        if first is None:
            texts = self._table.texts("service")
            if not any(texts[row] for row in rows):
                self._table.fault(rows[0], "service", "the service is missing", "write the train's service")
            return None
        before = next((row for row in reversed(rows[:-1]) if services[row] is not None), first)
        if services[rows[-1]] not in (None, services[before]):
            texts = self._table.texts("service")
            message = (
                f"{name} is {texts[rows[-1]]} here, but {texts[before]} in row {self._table.numbers[before]}"
            )
            hint = "a last row has the service that the train arrives as: write the new one from where it changes"
            self._table.fault(rows[-1], "service", message, hint)
        return services[first]

    def _times(self, name: str, rows: list[int]) -> list[tuple[int, int] | None]:
        """Each row's arrival and departure, on the day that they belong to."""
        cells, first, last = self._cells, rows[0], rows[-1]
        times: list[tuple[int, int] | None] = []
        previous, previous_row = 0, None
        for row in rows:
            arrival, departure = cells.arrivals[row], cells.departures[row]
            if arrival is None or (row == first and departure is not None):
                arrival = departure
            if departure is None or row == last:
                departure = arrival
            if arrival is None or departure is None:
                if row in (first, last):
                    self._missing_end(name, row, "departure" if row == first else "arrival")
                times.append(None)
                continue
            if previous_row is not None and not previous <= arrival <= previous + HALF_DAY:
                column = "departure" if cells.arrivals[row] is None else "arrival"
                arrival = self._after(arrival, previous, name, row, column, previous_row)
            if not arrival <= departure <= arrival + HALF_DAY:
                departure = self._after(departure, arrival, name, row, "departure", row)
            if departure > arrival and cells.stops[row] is False:
                hint = "write the same time in both columns, or make it a stop"
                self._table.fault(row, "departure", "a pass has one time, but this row has two", hint)
            times.append((arrival, departure))
            previous, previous_row = departure, row
        return times

    def _missing_end(self, name: str, row: int, column: str) -> None:
        if row not in self._table.faulty_rows:
            end = "starts" if column == "departure" else "ends"
            hint = "only times between a train's first and last rows may be left out"
            self._table.fault(row, column, f"{name} {end} here, and has no {column} time", hint)

    def _after(self, time: int, previous: int, name: str, row: int, column: str, previous_row: int) -> int:
        """Places a time that is before the previous one, or long after it."""
        time = on_day_of(time, previous)
        where = "its arrival" if previous_row == row else f"row {self._table.numbers[previous_row]}"
        if time < previous:
            message = (
                f"{name} goes back in time, to {clock_time(time)} from {clock_time(previous)} in {where}"
            )
            hint = "check both times; a train's rows are in running order, and hours count to 24 and beyond"
            self._table.fault(row, column, message, hint)
        elif time > previous + HALF_DAY:
            message = f"{clock_time(time)} is {duration_text(time - previous)} after {where} for {name}"
            self._diagnostics.warning(message, self._table.cell(row, column), "check both times")
        return time

    def _check_way(self, name: str, rows: list[int]) -> None:
        """A first row's platform is not checked here: its direction depends on what turns into the train."""
        stations, platforms = self._cells.stations, self._cells.platforms
        for before, row in pairwise(rows):
            origin, destination = stations[before], stations[row]
            if origin is None or destination is None:
                continue
            if (origin, destination) not in self._arriving:
                self._arriving[origin, destination] = self._arriving_direction(origin, destination)
            direction = self._arriving[origin, destination]
            station, platform = self._network.stations[destination], platforms[row]
            if origin == destination:
                message = f"{name} is at {station.name} in row {self._table.numbers[before]} already"
                hint = "give a call's arrival and departure in one row, and each train its own name"
                self._table.fault(row, "station", message, hint)
            elif direction is None:
                message = f"no line leads from {self._network.stations[origin].name} to {station.name}"
                self._table.fault(row, "station", message, "lines join where they share a station's name")
            elif platform is not None and platform not in station.platforms[direction]:
                self._table.fault(row, "platform", *wrong_direction(station, platform, direction))

    def _warn_of_two_trains(self, name: str, rows: list[int]) -> None:
        """Two trains of one name read as one that ends, runs back, and starts again."""
        cells = self._cells
        for index in range(1, len(rows) - 2):
            end, start = rows[index], rows[index + 1]
            if cells.departures[end] is not None or cells.arrivals[start] is not None:
                continue
            so_far = {cells.stations[row] for row in rows[: index + 1]}
            comes_back = not so_far.isdisjoint(cells.stations[row] for row in rows[index + 1 :])
            if comes_back and cells.arrivals[end] is not None and cells.departures[start] is not None:
                message = f"{name} seems to end in row {self._table.numbers[end]} and start again here"
                hint = "it is read as one train; if there are two, give each its own name"
                self._diagnostics.warning(message, self._table.cell(start, "train"), hint)
                return

    def _arriving_direction(self, origin: int, destination: int) -> int | None:
        way = self._network.way(origin, destination) if origin != destination else None
        return run_direction(self._network, way[-2], destination) if way else None

    def _checked_tracks(self, name: str, rows: list[int], calls: list[Call]) -> list[Call]:
        """Off four tracks, `slow` is the ordinary track, and `fast` is harmless unless it is never obeyed."""
        fast = [row for row in rows if self._cells.tracks[row] == "fast"]
        if not self._four_tracks:
            for row in fast:
                hint = "declare them in the line, with `quadruple A -- B`, or leave the cell empty"
                self._table.fault(row, "track", "there is no fast track: no section has four tracks", hint)
            return [call._replace(track=None) if call.track else call for call in calls]
        if fast and {call.track for call in calls} == {"slow", None}:
            message = f"{name} does not leave on four tracks here, and takes the slow track where it does"
            self._table.fault(
                fast[0], "track", message, "write the track in the row that the train leaves from"
            )
        return calls
