"""The four files of a SUMO simulation."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from railspec.formats.sumo.layout import Layout
from railspec.formats.sumo.markup import document, element
from railspec.formats.sumo.net import lane_of, network_element
from railspec.formats.sumo.orders import signal_constraints
from railspec.formats.sumo.pacing import ACCELERATION, Pace, paces
from railspec.formats.sumo.routes import appears, routes_element
from railspec.formats.sumo.workings import Run, workings
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.network import Network
from railspec.railway.results import SumoFiles
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Diagnostic

CONFIGURATION, NETWORK, STOPS, ROUTES = "line.sumocfg", "line.net.xml", "line.add.xml", "line.rou.xml"

# Trains that block each other for good would keep SUMO running, so it ends this long after the plan does.
_OVERTIME = 4 * 3600
_NOTICEABLE_SECONDS = 5


def sumo_files(network: Network, timetable: Timetable) -> SumoFiles:
    """The timetable is complete: every call has its times, and its platform where the station has any."""
    layout = Layout(network)
    units = workings(timetable, layout)
    speeds = paces(units)
    stops = [
        element(
            "trainStop", id=edge.id, lane=lane_of(edge), startPos=0, endPos=edge.length - 1, name=edge.name
        )
        for edge in layout.platforms.values()
    ]
    begin = min(map(appears, units), default=0)
    end = max((unit.runs[-1].end.arrival for unit in units), default=0) + _OVERTIME
    roots = {
        CONFIGURATION: _configuration(begin, end),
        NETWORK: network_element(layout),
        STOPS: element("additional", [*stops, *signal_constraints(units)]),
        ROUTES: routes_element(units, speeds, network),
    }
    return SumoFiles({name: document(root) for name, root in roots.items()}, _too_fast(speeds, network))


def _configuration(begin: int, end: int) -> Element:
    groups = {
        "input": {"net-file": NETWORK, "additional-files": STOPS, "route-files": ROUTES},
        "time": {"begin": clock_time(begin), "end": clock_time(end), "step-length": "0.5"},
        # A spec has headways and no blocks. A held train is not stuck, and must not jump ahead.
        "processing": {"railsignal-moving-block": "true", "time-to-teleport": "-1"},
    }
    return element(
        "configuration",
        [
            element(group, [element(option, value=value) for option, value in options.items()])
            for group, options in groups.items()
        ],
    )


def _too_fast(speeds: Mapping[Run, Pace], network: Network) -> tuple[Diagnostic, ...]:
    late = [run for run, pace in speeds.items() if pace.shortfall > _NOTICEABLE_SECONDS]
    if not late:
        return ()
    worst = max(late, key=lambda run: speeds[run].shortfall)
    start, end = (network.stations[call.station].name for call in (worst.start, worst.end))
    message = (
        f"SUMO's train needs {duration_text(round(speeds[worst].shortfall))} more than {worst.train.name} has"
    )
    message += f" from {start} to {end}" + (f", the worst of {len(late)} such runs" if late[1:] else "")
    hint = f"it accelerates and brakes at {ACCELERATION} m/s²; check the stations' positions and the times"
    return (Diagnostic(message, None, hint, "warning"),)
