"""Restarts and crowds in words, for the terminal and the list of decisions."""

from __future__ import annotations

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.restarts import PatternRestart
from railspec.railway.results import Result
from railspec.report.changes.comparison import Decision
from railspec.report.restarts.measures import MEASURES, compared
from railspec.report.wording import counted

RESTARTS_SHOWN = 40


def pattern_name(restart: PatternRestart, result: Result) -> str:
    """Its service and ends, and a stop that tells it from any other pattern with those."""
    stations, stops = result.network.stations, restart.stops
    name = f"{result.network.services[restart.service].name}, {stations[stops[0]].name} → {stations[stops[-1]].name}"
    alike = {
        each.stops
        for each in result.restarts
        if (each.service, each.stops[0], each.stops[-1]) == (restart.service, stops[0], stops[-1])
    } - {stops}
    if not alike:
        return name
    own = (
        stop
        for place, stop in enumerate(stops[:-1])
        if all(other[place : place + 1] != (stop,) for other in alike)
    )
    via = next(own, None)
    return f"{name} with {counted(len(stops), 'stop')}" if via is None else f"{name} via {stations[via].name}"


def restart_decisions(result: Result) -> list[Decision]:
    found, stations = [], result.network.stations
    for restart in result.restarts:
        since, what = restart.reopens, "the reopening"
        for each in restart.first:
            station, wait = stations[each.station].name, each.departure - since
            when = f"{duration_text(wait)} after {what}" if wait else f"with {what}"
            text = f"Start {each.train} from {station} {when}"
            found.append(Decision("restart", text, each.departure, station, (each.train,)))
            since, what = each.departure, each.train
        if restart.under_way:
            first, trains = min(restart.under_way, key=lambda each: each.departure), restart.under_way
            which = (
                first.train
                if len(trains) == 1
                else f"{first.train} and {len(trains) - 1} more of its pattern"
            )
            text, station = f"Move {which} on", stations[first.station].name
            names = tuple(each.train for each in trains)
            found.append(Decision("restart", f"{text}, from {station}", first.departure, station, names))
    return found


def restart_paragraphs(result: Result) -> list[list[str]]:
    """A plan's restarts are among its decisions, so they are listed here only for the run with nothing done."""
    return [_at_once(result) if result.nothing_done else [], _crowds(result)]


def _at_once(result: Result) -> list[str]:
    found = sorted(restart_decisions(result), key=lambda each: (each.time, each.text))
    lines = [f"  {clock_time(each.time)}  {each.text}" for each in found[:RESTARTS_SHOWN]]
    if len(found) > RESTARTS_SHOWN:
        lines.append(f"  and {len(found) - RESTARTS_SHOWN:,} more, which report.html lists")
    return ["Restarting at once:", *lines] if lines else []


def _crowds(result: Result) -> list[str]:
    runs = compared(result)
    rows = [("Stations", list(runs), "")]
    rows += ((f"  {each.label}", list(map(each.text, runs.values())), each.unit) for each in MEASURES)
    lines = (f"{label:<17}{''.join(f'{cell:>13}' for cell in cells)}  {unit}" for label, cells, unit in rows)
    return [line.rstrip() for line in lines] if runs else []
