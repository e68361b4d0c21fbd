"""For each `allow`, an invented railway in `allow/` where it lowers the optimum, confirmed by brute force.

The brute force counts in minutes. All the rules here are differences of whole minutes, so an optimum is too.
"""

import re
from pathlib import Path

import pytest

import railspec
from tests.properties.changes import Allow, Changes, Dispatcher
from tests.properties.model import SEVEN, Case, Disruption, Journey, Limit, Row, Scope, table

FOLDER = Path(__file__).parent / "allow"
TWO, NAMELESS = (("1", "2"),) * 2, ((), ())
LIMITS = [Limit("lateness", 6), Limit("platform clearance", 1), Limit("headway departure", 1)]


def train(name, service, *rows, turns_into=None, track=None):
    """A row is a station, a minute and a platform. A fourth value is the dwell, and None is a pass."""
    calls = []
    for number, (station, minute, platform, *dwell) in enumerate(rows, 1):
        time, stands = SEVEN + minute, (dwell or [0])[0]
        on = track if number < len(rows) else None
        calls.append(Row("ABC".index(station), time, time + (stands or 0), stands is not None, platform, on))
    return Journey(name, service, tuple(calls), turns_into)


def incident(platforms, sections, journeys, late, allow, *limits):
    first = journeys[0]
    delay = Disruption(
        "delay", first.rows[0].departure, None, first.rows[0].station, by=late, train=first.name
    )
    return Case(platforms, sections, journeys, [*LIMITS, *limits], disruptions=[delay], allowances=(allow,))


CANCEL = incident(
    [TWO, TWO],
    ["double"],
    [
        train("L1", "local", ("A", 0, "1"), ("B", 3, "1"), turns_into="L2"),
        train("L2", "local", ("B", 4, "1"), ("A", 7, "1"), turns_into="L3"),
        train("L3", "local", ("A", 8, "1"), ("B", 11, "1"), turns_into="L4"),
        train("L4", "local", ("B", 12, "1"), ("A", 15, "1")),
    ],
    5,
    Allow("cancel", Scope(during=(SEVEN + 1, SEVEN + 30)), 4),
    Limit("turnback", 1),
)
SWAPS = incident(
    [TWO, TWO],
    ["double"],
    [
        train("L1", "local", ("A", 0, "1"), ("B", 3, "1"), turns_into="L2"),
        train("L3", "local", ("A", 1, "2"), ("B", 4, "2"), turns_into="L4"),
        train("L2", "local", ("B", 5, "1"), ("A", 8, "1")),
        train("L4", "local", ("B", 9, "2"), ("A", 12, "2")),
    ],
    5,
    Allow("swaps", Scope(at=(1,))),
    Limit("turnback", 1),
)
SERVICE = incident(
    [TWO, NAMELESS, TWO],
    ["double", "double"],
    [
        train("L1", "local", ("A", 0, "1"), ("B", 3, None, 1), ("C", 7, "1")),
        train("R1", "rapid", ("A", 10, "2"), ("B", 12, None, None), ("C", 14, "2")),
    ],
    4,
    Allow("local -> rapid", Scope(at=(0,))),
)
TRACKS = incident(
    [TWO, TWO],
    ["quadruple"],
    [
        train("L1", "local", ("A", 0, "1"), ("B", 4, "1"), track="slow"),
        train("L3", "local", ("A", 3, "2"), ("B", 7, "2"), track="slow"),
    ],
    3,
    Allow("track changes", Scope(who="L3")),
    Limit("headway departure", 3),
)

# The least delay in minutes without the `allow` and with it, and the changes that give it.
EXAMPLES = {
    "cancel": (CANCEL, 20, 13, Changes(cancelled=frozenset({"L2", "L3"}))),
    "swaps": (SWAPS, 10, 5, Changes(swaps=frozenset({("L1", "L4"), ("L3", "L2")}))),
    "service": (SERVICE, 8, 4, Changes(services=frozenset({("L1", 0, "rapid")}))),
    "tracks": (TRACKS, 6, 3, Changes(tracks=frozenset({("L3", 0)}))),
}


def in_minutes(text):
    return re.sub(r"\b(\d+)s\b", r"\1min", text.replace("07:00:", "07:"))


def statements(text):
    return [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("#")]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_allow_lowers_the_optimum(name):
    case, without, best, changes = EXAMPLES[name]
    assert statements((FOLDER / name / "line.rail").read_text()) == statements(in_minutes(case.text()))
    assert (FOLDER / name / "timetable.csv").read_text() == in_minutes(table(case.journeys))
    dispatcher = Dispatcher(case)
    costs = dispatcher.best()
    assert (costs[Changes()], min(filter(None, costs.values()))) == ((without,), (best,))
    result = railspec.solve(railspec.load(FOLDER / name))
    assert (result.status, result.objective) == ("optimal", 60 * best)
    assert dispatcher.changes_in(result.plan.trains) == changes
