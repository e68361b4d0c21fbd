"""What a simulation adds to the page: loads, people left behind, disutility, and a deadlock."""

from __future__ import annotations

from typing import Any, NamedTuple

from railspec.railway.results import Journeys, Load, Result, Wait
from railspec.report.wording import counted, people_text, printable

LARGEST_SHOWN = 10
# More digits do not fit a figure's box.
_MOST_SECONDS = 1e8
# Sums of fractions of passengers differ in their last digits.
_NOTHING = 1e-6


class LoadedRun(NamedTuple):
    """`train` is a position in the plan, and `time` its departure from the station."""

    train: int
    station: str
    time: int
    load: Load

    @property
    def share(self) -> float | None:
        return self.load.passengers / self.load.capacity if self.load.capacity else None


def loaded_runs(result: Result) -> list[LoadedRun]:
    if result.simulation is None or result.plan is None:
        return []
    stations = result.network.stations
    return [
        LoadedRun(index, stations[call.station].name, call.departure, load)
        for index, (train, loads) in enumerate(zip(result.plan.trains, result.simulation.loads, strict=True))
        for call, load in zip(train.calls[:-1], loads, strict=False)
    ]


def fullest(runs: list[LoadedRun]) -> LoadedRun | None:
    used = (run for run in runs if run.load.passengers > _NOTHING)
    return max(used, key=lambda run: (run.share or 0, run.load.passengers), default=None)


def left_behind(runs: list[LoadedRun]) -> list[LoadedRun]:
    """The departures that leave people behind, most first."""
    return sorted(
        (run for run in runs if run.load.left_behind > _NOTHING), key=lambda run: -run.load.left_behind
    )


def hardest_hit(result: Result) -> list[Journeys]:
    """The pairs of stations that fare worse than on the undisrupted day, worst first."""
    journeys = result.simulation.journeys if result.simulation else ()
    worse = (each for each in journeys if each.after - each.planned > _NOTHING * max(1, each.planned))
    return sorted(worse, key=lambda each: each.planned - each.after)


def wait_text(wait: Wait) -> str:
    where = "" if wait.awaited_at == wait.station else f" at {wait.awaited_at}"
    return f"{wait.train} at {wait.station} waits for {wait.awaited}{where} ({wait.rule})"


def add_simulation(data: dict[str, Any], result: Result) -> None:
    """Adds to `diagram_data` what `assets/loads.js` and `assets/journeys.js` draw, and a deadlock's marks."""
    if result.plan is None and result.deadlock:
        data["decisions"] = [
            {
                "kind": "alarm",
                "text": printable(wait_text(wait)),
                "time": wait.time,
                "station": result.network.station_named(wait.station),
                "trains": [printable(wait.train), printable(wait.awaited)],
            }
            for wait in result.deadlock
        ]
    elif result.plan is not None and result.simulation is not None:
        for train, loads in zip(data["trains"], result.simulation.loads, strict=False):
            train["loads"] = [list(map(_rounded, load)) for load in loads[: len(train["stations"]) - 1]]
        data["journeys"] = [_journeys(each, result.nothing_done) for each in result.simulation.journeys]


def _journeys(journeys: Journeys, nothing_done: bool) -> dict[str, Any]:
    amounts = {name: _rounded(value) for name, value in journeys._asdict().items()}
    ends = {"origin": journeys.origin, "destination": journeys.destination}
    return amounts | ends | ({"before": None} if nothing_done else {})


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(float(value), 4)


def simulation_panel(result: Result) -> dict[str, Any]:
    """What `assets/simulation.html` shows."""
    rows = {"hardest_hit": hardest_hit(result), "left_behind": left_behind(loaded_runs(result))}
    return {"result": result, "shown": LARGEST_SHOWN, **rows}


def simulation_figures(result: Result) -> list[tuple[str, str, str]]:
    """Each with its label, value and detail."""
    if result.simulation is None or result.plan is None:
        return []
    journeys, runs = result.simulation.journeys, loaded_runs(result)
    change, people = (
        sum(each.after - each.planned for each in journeys),
        sum(each.passengers for each in journeys),
    )
    sign = "+" if change > 0 else ""
    change, unit = (change, "seconds") if abs(change) < _MOST_SECONDS else (change / 3600, "hours")
    figures = [
        (
            "Change in disutility",
            sign + people_text(change),
            f"passenger-{unit}, over {people_text(people)} people",
        )
    ]
    if run := fullest(runs):
        value = people_text(run.load.passengers) if run.share is None else f"{run.share:.0%}"
        figures.append(
            ("Fullest train", value, f"{result.plan.trains[run.train].name} leaving {run.station}")
        )
    if full := left_behind(runs):
        count = sum(run.load.left_behind for run in full)
        figures.append(("Left behind", people_text(count), f"by {counted(len(full), 'full departure')}"))
    if (stranded := sum(each.stranded for each in journeys)) > _NOTHING:
        figures.append(("Never arrive", people_text(stranded), "left with no train"))
    return figures
