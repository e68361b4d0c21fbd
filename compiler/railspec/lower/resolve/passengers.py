"""Whatever speaks of passengers needs a table of demand."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from railspec.lower.spec import Requirement, Scenario, passengers_in
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, name_key


def require_demand(
    statements: Sequence[syntax.Node],
    requirements: Iterable[Requirement],
    scenarios: Iterable[Scenario],
    diagnostics: Diagnostics,
) -> None:
    if any(
        isinstance(each, syntax.TableFrom) and name_key(each.table.text) == "demand" for each in statements
    ):
        return
    places = [each.span for each in requirements if each.is_about_passengers]
    for scenario in scenarios:
        objectives = [*scenario.objectives, *([scenario.within.objective] if scenario.within else [])]
        places += [each.span for each in objectives if passengers_in(each) or each.simulated]
    for place in dict.fromkeys(places):
        hint = 'add `demand from "demand.csv"`, with the columns origin, destination, time and passengers'
        diagnostics.error("this is about passengers, and the spec has no demand", place, hint)
