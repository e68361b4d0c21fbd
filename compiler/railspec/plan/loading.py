"""Reads a spec with its tables, and reports every error in them at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from railspec.formats.demand.reading import read_demand, with_times_after_midnight
from railspec.formats.duties_table import read_duties
from railspec.formats.spec_files import beside, read_spec_files
from railspec.formats.timetable_table import read_timetable, service_names, train_names
from railspec.formats.workbook import file_of
from railspec.lower.resolve.names import Lost
from railspec.lower.resolve.resolver import Resolver
from railspec.lower.spec import Spec
from railspec.railway.joining import join_trains
from railspec.railway.lines import build_network
from railspec.railway.network import Network
from railspec.railway.patterns import pattern_service_names, pattern_trains, refuse_too_many_calls
from railspec.railway.services import with_services
from railspec.railway.timetable import Train
from railspec_dsl import syntax
from railspec_dsl.diagnostics import (
    MOST_ERRORS,
    Cell,
    Diagnostic,
    Diagnostics,
    InputError,
    Source,
    Span,
    closest,
    name_key,
)
from railspec_dsl.parser import parse_expression

SPEC_IN_A_FOLDER = "line.rail"
TABLES = ("timetable", "demand", "codes", "duties", "units", "tasks", "shunting")


def load_spec(path: Path, overrides: Mapping[str, str], unsaved: Mapping[str, str] | None = None) -> Spec:
    """`overrides` are new values, as text, for the spec's `let`s. `unsaved` is an editor's text by real path."""
    path = path / SPEC_IN_A_FOLDER if (path / SPEC_IN_A_FOLDER).is_file() else path
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx") and path.is_file():
        hint = f'name the .rail file that has `timetable from "{path.name}"`; a plan goes after --plan'
        raise InputError([Diagnostic("this is a table, not a spec", Cell(str(path)), hint)])
    diagnostics = Diagnostics(MOST_ERRORS)
    sources = read_spec_files(path, diagnostics, unsaved, overrides.values())
    statements = [statement for file in sources.files for statement in file.statements]
    values = {
        name: parse_expression(Source(f"--set {name}", text), diagnostics) for name, text in overrides.items()
    }
    parsed = {name: value for name, value in values.items() if value}
    resolver = Resolver(sources.library, sources.files, parsed, diagnostics, sources.complete)
    unread = resolver.unread_words

    lines = [each for each in statements if isinstance(each, syntax.Line)]
    table_statements = _tables(statements, diagnostics)
    tables, code_tables = (_paths(table_statements[kind], diagnostics) for kind in ("timetable", "codes"))
    patterns = [each for each in statements if isinstance(each, syntax.Pattern)]
    if not lines:
        if not diagnostics.errors:
            hint = "begin with `line Name { station A at 0km; station B at 2km }`, or name a file that uses this one"
            diagnostics.error("the spec has no line", Cell(str(path)), hint)
        raise InputError(_in_order(diagnostics.errors))
    network = build_network(lines, resolver.constant, diagnostics, unread)
    if not network.services:
        named = [name for table in tables for name in service_names(beside(table))]
        network = with_services(
            network, named + [name for each in patterns for name in pattern_service_names(each)]
        )

    lost = Lost(any_train=bool(unread & {"timetable", "pattern"}), any_name=not sources.complete)
    trains: list[Train] = []
    for table in tables:
        read = read_timetable(beside(table), network, diagnostics, table.span, unread)
        trains += read
        if diagnostics.errors:
            lost = _with_faulty_trains(lost, beside(table), read)
    refuse_too_many_calls(patterns, network, resolver.constant)
    for pattern in patterns:
        made = pattern_trains(pattern, network, resolver.constant, diagnostics, unread)
        trains += made
        if not made:
            lost = replace(lost, prefixes=(*lost.prefixes, f"{pattern.name.text}_"))
    timetable = join_trains(trains, network, diagnostics, unread | set(map(name_key, lost.trains)))
    if not trains and not diagnostics.errors:
        hint = "add rows to its table" if tables else 'add `timetable from "timetable.csv"`, or a `pattern`'
        diagnostics.error("the spec has no trains", tables[0].span if tables else Cell(str(path)), hint)

    demands = table_statements["demand"]
    demand = read_demand(demands, code_tables, network, resolver.constant, diagnostics, unread)
    if demand is not None:
        demand = with_times_after_midnight(demand, timetable, demands[0].span, diagnostics)

    duty_tables = _paths(table_statements["duties"], diagnostics)
    # Duties on trains that errors have left out would only repeat those errors.
    readable = [] if lost.trains or lost.any_train else duty_tables
    errors_before = len(diagnostics.errors)
    duties = [
        row
        for each in readable
        for row in read_duties(beside(each), timetable, network, diagnostics, each.span)
    ]
    if len(diagnostics.errors) > errors_before or len(readable) < len(table_statements["duties"]):
        lost = replace(lost, any_crew=True)

    fleet, fleet_tables = (
        None,
        {kind: _paths(table_statements[kind], diagnostics) for kind in ("units", "tasks", "shunting")},
    )
    if any(fleet_tables.values()) or any(
        isinstance(each, syntax.Depot | syntax.UnitClass) for each in statements
    ):
        from railspec.plan.depots.loading import load_fleet

        fleet = load_fleet(
            statements, fleet_tables, network, timetable, resolver.constant, diagnostics, unread
        )

    spec = resolver.spec(
        network,
        timetable,
        lost if trains or lost.trains else replace(lost, any_train=True),
        duties,
        demand.kinds if demand else (),
        fleet,
    )
    if diagnostics.errors:
        raise InputError(_in_order(diagnostics.errors))
    _note_passing_loops(lines, network, diagnostics)
    revisions = [each.revised for each in spec.scenarios.values() if each.revised]
    named_tables = map(
        beside,
        (
            *tables,
            *code_tables,
            *duty_tables,
            *(path for own in fleet_tables.values() for path in own),
            *revisions,
            *(each.path for each in demands),
        ),
    )
    inputs = tuple(dict.fromkeys((*sources.paths, *map(file_of, named_tables))))
    spec = replace(
        spec, diagnostics=diagnostics.found, inputs=inputs, files=tuple(sources.files), demand=demand
    )
    if any(each.actual_from for each in (*spec.scenarios.values(), *(test.scenario for test in spec.tests))):
        from railspec.plan.actual.loading import with_actual_times

        return with_actual_times(spec)
    return spec


def _with_faulty_trains(lost: Lost, table: Path, read: Sequence[Train]) -> Lost:
    named, sound = train_names(table), {name_key(train.name) for train in read}
    faulty = [name for name in named if name_key(name) not in sound]
    return replace(lost, trains=(*lost.trains, *faulty), any_train=lost.any_train or not named)


def _tables(
    statements: Sequence[syntax.Statement], diagnostics: Diagnostics
) -> dict[str, list[syntax.TableFrom]]:
    tables: dict[str, list[syntax.TableFrom]] = {each: [] for each in TABLES}
    for statement in (each for each in statements if isinstance(each, syntax.TableFrom)):
        table, kind = statement.table, name_key(statement.table.text)
        if kind not in tables:
            hint = f"write `{closest(kind, tables) or 'timetable'} from {statement.path.span.text}`"
            diagnostics.error(f"no table called {table.text}", table.span, hint)
        else:
            tables[kind].append(statement)
            for option in statement.options:
                if kind != (home := "timetable" if option.key in ("date", "timezone") else "demand"):
                    diagnostics.error(
                        f"`{option.key}` can follow only `{home} from`", option.span, "remove it"
                    )
    return tables


def _paths(statements: Sequence[syntax.TableFrom], diagnostics: Diagnostics) -> list[syntax.Name]:
    paths: dict[Path, syntax.Name] = {}
    for path in (each.path for each in statements):
        if (first := paths.setdefault(beside(path), path)) is not path:
            message = f"this table is already read, at {first.span.path}:{first.span.line}"
            diagnostics.error(message, path.span, "remove one of the two statements")
    return list(paths.values())


def _in_order(errors: Sequence[Diagnostic]) -> list[Diagnostic]:
    """By file, in the order of each file's first error, and then from top to bottom."""
    files = list(dict.fromkeys(each.place and each.place.path for each in errors))

    def position(error: Diagnostic) -> tuple[int, int]:
        place = error.place
        row = place.start if isinstance(place, Span) else place.row if place else None
        return files.index(place and place.path), row or 0

    return sorted(errors, key=position)


def _note_passing_loops(lines: Sequence[syntax.Line], network: Network, diagnostics: Diagnostics) -> None:
    on_single = {
        end for each in network.sections if each.layout == "single" for end in (each.start, each.end)
    }
    on_single -= {
        end for each in network.sections if each.layout != "single" for end in (each.start, each.end)
    }
    for statement in (each for line in lines for each in line.body if isinstance(each, syntax.Station)):
        station = network.station_named(statement.name.text)
        if station in on_single and not network.stations[station].all_platforms:
            on_single.remove(station)
            message = f"{statement.name.text} has one track each way, so it is a passing loop"
            diagnostics.note(message, statement.name.span, "if trains cannot cross there, add `platforms 1`")
