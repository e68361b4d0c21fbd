"""Turns a spec's `demand from` and `codes from` statements into groups of passengers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railspec.formats.demand.codes import ELSEWHERE, StationCodes
from railspec.formats.demand.counts import count_text
from railspec.formats.demand.grid import find_grid
from railspec.formats.demand.journeys import COLUMNS, Journey, read_journeys
from railspec.formats.demand.matrix import read_matrix
from railspec.formats.demand.options import Options, read_options
from railspec.formats.header import columns_named, find_header
from railspec.formats.spec_files import beside
from railspec.formats.table import bulk_reading
from railspec.formats.table_sources import table_source
from railspec.railway.clock import clock_time
from railspec.railway.constants import Constant
from railspec.railway.days import DAY
from railspec.railway.demand import Demand
from railspec.railway.network import Network
from railspec.railway.spreading import spread, spread_every, steps_in
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostics, InputError, Place, name_key

MOST_GROUPS = 5_000_000
_LONG_WAIT = 3600
_REQUIRED = [column for column in COLUMNS if column.required]


@bulk_reading()
def read_demand(
    statements: Sequence[syntax.TableFrom],
    code_tables: Sequence[syntax.Name],
    network: Network,
    constant: Constant,
    diagnostics: Diagnostics,
    unread_words: frozenset[str] = frozenset(),
) -> Demand | None:
    """None if there is no statement. A table with an error adds nobody."""
    codes = StationCodes(network, unread_words)
    for table in code_tables:
        codes.read(beside(table), diagnostics, table.span)
    if not statements:
        return None
    groups: list[Journey] = []
    seen: dict[object, syntax.TableFrom] = {}
    for statement in statements:
        options = read_options(statement, constant, diagnostics)
        first = seen.setdefault(
            (beside(statement.path), options.during, options.rows, options.share), statement
        )
        if first is not statement and options.sound:
            message = f"this table is also read at {first.span.path}:{first.span.line}, so it counts twice"
            diagnostics.warning(message, statement.path.span, "remove one of the two statements")
        try:
            journeys = _journeys(statement, options, codes, diagnostics)
        except InputError as error:
            diagnostics.add(*error.diagnostics)
            continue
        if journeys is not None and options.sound:
            kept = _travelling(journeys, Cell(str(beside(statement.path))), diagnostics)
            groups += _timed(kept, statement, options, diagnostics)
    return _demand(groups)


def with_times_after_midnight(
    demand: Demand, timetable: Timetable, place: Place, diagnostics: Diagnostics
) -> Demand:
    """A spreadsheet writes 24:10 as 00:10, and such a group would wait all night for the first train."""
    first = min((train.calls[0].departure for train in timetable.trains), default=0)
    last = max((train.calls[-1].arrival for train in timetable.trains), default=0)
    early = (demand.time < first - _LONG_WAIT) & (demand.time + DAY < last)
    if not early.any():
        return demand
    time = int(demand.time[early].min())
    message = f"{clock_time(time)} is long before the first train, and is read as {clock_time(time + DAY)}"
    diagnostics.note(message, place, "to say so, count the hours on past 24:00")
    return replace(demand, time=demand.time + DAY * early)


def _journeys(
    statement: syntax.TableFrom, options: Options, codes: StationCodes, diagnostics: Diagnostics
) -> list[Journey] | None:
    path, named_at = beside(statement.path), statement.path.span
    text, name, _ = table_source(path, COLUMNS, Diagnostics(), named_at)
    header = find_header(text, COLUMNS)
    named = columns_named(header, COLUMNS) if header else 0
    if named < len(_REQUIRED) and (grid := find_grid(text, codes, name)):
        return read_matrix(grid, name, codes, options.rows, diagnostics)
    if named < 2 and text.strip():
        hint = (
            "head its columns origin, destination, time, passengers; "
            "or, for a matrix, name the stations in its first row and its first column"
        )
        diagnostics.error("the table is neither a list of journeys nor a matrix", Cell(name), hint)
        return None
    separator = header.separator if header else ","
    journeys = read_journeys(path, separator, codes, "during" not in options.spans, diagnostics, named_at)
    if journeys is not None and options.rows:
        message = "this table is a list of journeys, and `rows are` is for a matrix"
        diagnostics.error(message, options.spans["rows"], "remove it")
    return journeys


def _travelling(journeys: list[Journey], file: Cell, diagnostics: Diagnostics) -> list[Journey]:
    kept: list[Journey] = []
    elsewhere = same = 0.0
    for each in journeys:
        if ELSEWHERE in (each.origin, each.destination):
            elsewhere += each.passengers
        elif each.origin == each.destination:
            same += each.passengers
        else:
            kept.append(each)
    for count, why in ((same, "from a station to itself"), (elsewhere, "to or from a code with no station")):
        if count:
            journeys_are = "journey is" if count == 1 else "journeys are"
            diagnostics.note(f"{count_text(count)} {journeys_are} left out for being {why}", file)
    if not kept:
        diagnostics.warning("the table has no passengers", file, "check that this is the file you meant")
    return kept


def _timed(
    journeys: list[Journey], statement: syntax.TableFrom, options: Options, diagnostics: Diagnostics
) -> list[Journey]:
    """The journeys at their share, with those that have no time spread over the interval."""
    if options.share != 1:
        journeys = [each._replace(passengers=each.passengers * options.share) for each in journeys]
    timed = [each for each in journeys if each.time is not None]
    totals: dict[tuple[int, int, str], float] = {}
    for each in (each for each in journeys if each.time is None):
        pair = each.origin, each.destination, each.kind
        totals[pair] = totals.get(pair, 0) + each.passengers
    if not totals:
        if timed and options.during:
            message = "every row of this table has a time, so there is nothing to spread"
            diagnostics.error(message, options.spans["during"], "remove `during`, or the table's times")
        return timed
    if options.during is None:
        hint = f"say when they travel: `demand from {statement.path.span.text} during 07:00..09:00`"
        diagnostics.error("this table gives its passengers no times", statement.path.span, hint)
        return timed
    pairs = sorted(totals)
    counts = np.array([totals[pair] for pair in pairs])
    if options.every is None:
        origins, destinations = np.array([pair[:2] for pair in pairs], dtype=np.int64).T
        columns = spread(origins, destinations, counts, options.during)
    elif (size := len(pairs) * steps_in(options.during, options.every)) > MOST_GROUPS:
        message = f"this makes {size:,} groups of passengers, and the most is {MOST_GROUPS:,}"
        diagnostics.error(message, options.spans["every"], "write a longer step, or leave `every` out")
        return timed
    else:
        columns = spread_every(counts, options.during, options.every)
    groups = zip(*(column.tolist() for column in columns), strict=True)
    return timed + [
        Journey(pairs[flow][0], pairs[flow][1], time, count, pairs[flow][2]) for flow, time, count in groups
    ]


def _demand(groups: list[Journey]) -> Demand:
    origins, destinations, times, counts, kinds = zip(*groups, strict=True) if groups else [()] * 5
    spellings = {"": ""}
    spelled = {kind: spellings.setdefault(name_key(kind), kind) for kind in dict.fromkeys(kinds)}
    positions = {kind: position for position, kind in enumerate(spellings.values())}
    return Demand(
        np.array(origins, dtype=np.int64),
        np.array(destinations, dtype=np.int64),
        np.array(times, dtype=np.int64),
        np.array(counts, dtype=np.float64),
        np.array([positions[spelled[kind]] for kind in kinds], dtype=np.int64),
        tuple(positions),
    )
