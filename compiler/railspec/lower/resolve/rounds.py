"""Resolves what a scenario says of crews: changes, options, a revised timetable and an earlier round."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from railspec.lower import expressions as ex
from railspec.lower.resolve.crews import reserves
from railspec.lower.resolve.failure import Reported, every, those_resolved
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.scenarios import objective, only
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import EarlierRound, Option, Roster, Scenario
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key

SHOWN_MEASURES = (
    "crews",
    "uncovered",
    "stranded",
    "changed_duties",
    "riding",
    "overtime",
    "longest_spell",
    "changeover_slack",
)

# The name of the option that `solve` adds when holding a train lets a crew cover it.
HOLDS = "holds"


def crew_measures(typer: Typer, library: Words) -> dict[str, ex.Expression]:
    own = Typer(typer.names, typer.limits, for_objective=True)
    lets = {name: library.library[name] for name in (*SHOWN_MEASURES, "fewest_changes", "fewest_crews")}
    return {name: own.definition(let, None, let.name.span) for name, let in lets.items()}


def with_earlier_rounds(node: syntax.Scenario, scenarios: Sequence[syntax.Scenario]) -> syntax.Scenario:
    """The scenario with the disruptions of the one above it that it comes `after`, and so on back."""
    above = takewhile(lambda each: each is not node, scenarios)
    named = [name_key(each.scenario.text) for each in node.body if isinstance(each, syntax.After)]
    earlier = next((each for each in above if name_key(each.name.text) in named[:1]), None)
    if earlier is None:
        return node
    inherited = [
        each for each in with_earlier_rounds(earlier, scenarios).body if isinstance(each, syntax.Disruption)
    ]
    return replace(node, body=(*inherited, *node.body))


def with_crews(
    scenario: Scenario,
    node: syntax.Scenario,
    above: Mapping[str, Scenario],
    roster: Roster,
    typer: Typer,
    words: Words,
) -> Scenario:
    allows = [each for each in node.body if isinstance(each, syntax.Allow)]
    scenario = replace(scenario, crew_changes=any(each.kind == "crew changes" for each in allows))
    with suppress(Reported):
        scenario = _after(scenario, node, above, typer)
    known = replace(roster, reserves=roster.reserves + scenario.reserves)
    scenario = replace(scenario, reserves=scenario.reserves + reserves(node.body, known, typer, words))
    with suppress(Reported):
        revised = only(node.body, syntax.Revised, "revised from", typer)
        scenario = replace(scenario, revised=revised.path if revised else None)
    those_resolved(lambda each: _check_allow(each, scenario, roster, typer), allows)
    if scenario.crew_changes and not any(isinstance(each, syntax.Minimize) for each in node.body):
        let = words.library[
            "fewest_changes" if roster.duties or roster.reserves + scenario.reserves else "fewest_crews"
        ]
        default = Typer(typer.names, typer.limits, for_objective=True).definition(let, None, let.name.span)
        scenario = replace(scenario, objectives=(default,))
    taken = {HOLDS}
    nodes = [each for each in node.body if isinstance(each, syntax.Option)]
    return replace(
        scenario,
        options=tuple(those_resolved(lambda each: _option(each, scenario, taken, typer, words), nodes)),
    )


def _after(
    scenario: Scenario, node: syntax.Scenario, above: Mapping[str, Scenario], typer: Typer
) -> Scenario:
    after = only(node.body, syntax.After, "after", typer)
    if after is None:
        return scenario
    earlier = next(
        (each for name, each in above.items() if name_key(name) == name_key(after.scenario.text)), None
    )
    if earlier is None:
        typer.names.fail_unknown(after.scenario, "earlier scenario", above)
    if not any(isinstance(each, syntax.Now) for each in node.body):
        typer.names.fail(
            "a later round needs its own time", after.span, "add `now` and the time of the new orders"
        )
    if (scenario.now or 0) < (earlier.now or 0):
        typer.names.fail(
            f"this round's `now` is before that of {earlier.name}", after.span, "write a later `now`"
        )
    return replace(scenario, after=EarlierRound(earlier, after.folder), reserves=earlier.reserves)


def _check_allow(node: syntax.Allow, scenario: Scenario, roster: Roster, typer: Typer) -> None:
    if node.kind == "crew changes":
        if node.qualifiers:
            typer.names.fail(
                "`allow crew changes` takes no qualifiers",
                node.qualifiers[0].span,
                "to keep a duty as it is, write a rule that requires `not d.changed`",
            )
    elif scenario.revised is not None:
        typer.names.fail("under `revised from` the trains cannot change", node.span, "remove one of the two")
    elif roster.duties and not scenario.crew_changes and node.kind in ("cancel", "service"):
        typer.names.fail("this could break a planned duty", node.span, "add `allow crew changes`")


def _option(node: syntax.Option, scenario: Scenario, taken: set[str], typer: Typer, words: Words) -> Option:
    name = name_key(node.name.text).casefold()
    if name in taken:
        typer.names.fail(
            f"the name {node.name.text} is taken", node.name.span, "each option needs a folder of its own"
        )
    taken.add(name)
    if not scenario.crew_changes:
        typer.names.fail(
            "an option is another plan for the crews",
            node.span,
            "add `allow crew changes`, or write a scenario of its own",
        )
    if node.goal.within is not None:
        typer.names.fail(
            "an option cannot move the trains", node.goal.within.span, "rank objectives with `then`"
        )
    return Option(
        node.name.text, tuple(every(lambda each: objective(each, typer, words), node.goal.objectives))
    )
