"""Resolves what a scenario says of units and depots: changes, the priority and closures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from railspec.lower import expressions as ex
from railspec.lower.resolve.constants import interval
from railspec.lower.resolve.failure import both, every, those_resolved
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.railway.depots import DepotClosure
from railspec.railway.results import Incident
from railspec_dsl import syntax


def with_fleet(scenario: Scenario, body: Sequence[syntax.Node], typer: Typer, words: Words) -> Scenario:
    """`body` is the scenario's. For the one that all begin from, it is the spec's top level."""
    names = typer.names
    allows = [each for each in body if isinstance(each, syntax.AllowUnitChanges)]
    if allows and not names.fleet.units and not names.diagnostics.errors:
        names.diagnostics.error("the spec has no units", allows[0].span, 'add `units from "units.csv"`')
    priorities = [each for each in body if isinstance(each, syntax.Priority)]
    for each in priorities[1:]:
        first = priorities[0].span
        names.diagnostics.error(
            f"the priority is already given, at {first.path}:{first.line}", each.span, "remove one"
        )
    nodes = [each for each in body if isinstance(each, syntax.CloseInDepot)]
    closed = those_resolved(lambda each: _closed(each, typer, words), nodes)
    incidents = (*scenario.incidents, *(incident for incident, _ in closed))
    if closed and not any(isinstance(each, syntax.Now) for each in body):
        starts = [incident.start for incident, _ in closed]
        scenario = replace(scenario, now=min(starts if scenario.now is None else [scenario.now, *starts]))
    return replace(
        scenario,
        unit_changes=bool(allows),
        priority=priorities[0].side if priorities else scenario.priority,
        depot_closures=tuple(closure for _, own in closed for closure in own),
        incidents=incidents,
    )


def _closed(node: syntax.CloseInDepot, typer: Typer, words: Words) -> tuple[Incident, list[DepotClosure]]:
    names = typer.names
    number, period = both(
        lambda: names.find(node.depot, Type.DEPOT), lambda: interval(node.during, typer, words)
    )
    depot, (start, end) = names.fleet.depots[number], period

    def position(name: syntax.Name) -> int:
        found = depot.track_named(name.text)
        if found is None:
            names.fail_unknown(name, "track", [each.name for each in depot.tracks])
        return found

    tracks, others = both(lambda: every(position, node.tracks), lambda: every(position, node.others))
    closed: list[tuple[int, int | None]] = [(track, None) for track in tracks]
    if others:
        closed = [ends for ends in product(tracks, others) if depot.route(*ends)]
        if not closed:
            names.fail(
                f"no route of {depot.name} joins these tracks", node.span, "name the two sides of a `route`"
            )
    incident = Incident("close", node.span.text, (depot.station,), start, end)
    return incident, [DepotClosure(number, *each, start, end, node.span) for each in closed]


def shunting_objective(typer: Typer, library: Words) -> ex.Expression:
    let = library.library["shunting_changes"]
    return Typer(typer.names, typer.limits, for_objective=True).definition(let, None, let.name.span)
