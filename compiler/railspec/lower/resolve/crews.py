"""Resolves relief stations, reserves and the planned duties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from railspec.lower.resolve.constants import interval
from railspec.lower.resolve.failure import both, those_resolved
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Assignment, Reserve, Roster
from railspec.lower.types import Type
from railspec.railway.network import Network
from railspec.railway.roster import DutyRow
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, name_key


def crew_names(rows: Sequence[DutyRow], statements: Sequence[syntax.Node]) -> list[str]:
    """Those of the table, then the reserves, a scenario's too."""
    inner = [each for node in statements if isinstance(node, syntax.Scenario) for each in node.body]
    reserves = [each for each in (*statements, *inner) if isinstance(each, syntax.CrewReserve)]
    names: dict[str, str] = {}
    for name in (*(row.crew for row in rows), *(name.text for each in reserves for name in each.crews)):
        names.setdefault(name_key(name), name)
    return list(names.values())


def roster(rows: Sequence[DutyRow], statements: Sequence[syntax.Node], typer: Typer, words: Words) -> Roster:
    names = typer.names
    stations = [name for each in statements if isinstance(each, syntax.CrewRelief) for name in each.stations]
    relief = frozenset(those_resolved(lambda name: names.find(name, Type.STATION), stations))
    duties = duties_in_pieces(rows, names.timetable, names.network, relief, names.diagnostics)
    planned = {names.positions[Type.CREW][name_key(crew)]: own for crew, own in duties.items()}
    result = Roster(tuple(names.spellings(Type.CREW)), relief, planned)
    return replace(result, reserves=reserves(statements, result, typer, words))


def reserves(
    statements: Sequence[syntax.Node], known: Roster, typer: Typer, words: Words
) -> tuple[Reserve, ...]:
    names, found = typer.names, list(known.reserves)

    def add(node: syntax.CrewReserve) -> None:
        station, period = both(
            lambda: names.find(node.station, Type.STATION), lambda: interval(node.during, typer, words)
        )
        for name in node.crews:
            crew = names.find(name, Type.CREW)
            if crew in known.duties or any(each.crew == crew for each in found):
                what = "has a planned duty" if crew in known.duties else "is a reserve already"
                names.fail(f"{name.text} {what}", name.span, "give each reserve a name of its own")
            found.append(Reserve(crew, station, *period))

    those_resolved(add, [each for each in statements if isinstance(each, syntax.CrewReserve)])
    return tuple(found[len(known.reserves) :])


def duties_in_pieces(
    rows: Sequence[DutyRow],
    timetable: Timetable,
    network: Network,
    relief: frozenset[int],
    diagnostics: Diagnostics,
) -> dict[str, tuple[Assignment, ...]]:
    """Each crew's pieces. Calls are numbered through the whole of this timetable."""
    first_calls = [0, *accumulate(len(train.calls) for train in timetable.trains)]
    duties: dict[str, tuple[Assignment, ...]] = {}
    for row in rows:
        train = timetable.train_named(row.train)
        assert train is not None
        calls, first = timetable.trains[train].calls, first_calls[train]
        ends = [
            n
            for n, call in enumerate(calls)
            if n in (0, len(calls) - 1) or (call.stops and call.station in relief)
        ]
        for call in {row.first_call, row.last_call} - set(ends):
            station = network.stations[calls[call].station].name
            message = f"a crew cannot join or leave {row.train} at {station}"
            diagnostics.error(message, row.place, f"add `crew relief at {station}`, or name another station")
        pieces = pairwise(each for each in ends if row.first_call <= each <= row.last_call)
        own = tuple(Assignment(first + start, first + end, row.drives, row.place) for start, end in pieces)
        duties[row.crew] = duties.get(row.crew, ()) + own
    return {crew: own for crew, own in duties.items() if own}
