"""`railspec explain`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from railspec import inspecting
from railspec.cli import options
from railspec.cli.output import Output, bad_input

_ROWS_SHOWN = 6


@click.command()
@options.spec
@click.option(
    "--plan", type=options.PATH, metavar="PLAN.csv|DIR", help="Say why --train is late in this plan."
)
@click.option("--train", metavar="TRAIN", help="The train to explain, or to narrow limits and rows to.")
@click.option(
    "--at", "station", metavar="STATION", help="Show the limits in force there, or narrow to there."
)
@click.option("--rule", metavar="RULE", help="Show the rows that this rule becomes, with each M.")
@click.option("--all", "everything", is_flag=True, help="List every row of --rule, not only the first.")
@options.scenario
@options.overrides
@options.as_json
def explain(
    spec: Path,
    plan: Path | None,
    train: str | None,
    station: str | None,
    rule: str | None,
    everything: bool,
    scenario: str | None,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Say why a train is late, which limits are in force, or what a rule becomes.

    Where no plan exists, `railspec solve` says why.
    """
    with Output(as_json) as output:
        from railspec.report.explaining.as_json import lateness_json, limits_json, rows_json
        from railspec.report.explaining.chains import as_text, lateness_paragraphs
        from railspec.report.explaining.statements import limit_paragraphs, rule_paragraphs

        if plan is not None and rule is not None:
            raise bad_input("--plan and --rule ask different questions", "leave one out")
        if plan is not None and train is None:
            raise bad_input("--plan needs a train to explain", "add --train and its name")
        loaded = options.load(spec, overrides)
        if plan is not None and train is not None:
            late = inspecting.explain_delay(loaded, plan, train, station=station, scenario=scenario)
            output.diagnostics(late.diagnostics)
            output.result(lambda: as_text(lateness_paragraphs(late, station)), lambda: lateness_json(late))
        elif rule is not None:
            most = None if everything or as_json else _ROWS_SHOWN
            rows = inspecting.explain_rule(
                loaded, rule, train=train, station=station, scenario=scenario, most=most
            )
            output.result(lambda: as_text(rule_paragraphs(rows)), lambda: rows_json(rows))
        else:
            limits = inspecting.explain_limits(loaded, station=station, train=train, scenario=scenario)
            narrowed = (("for", train), ("at", station), ("in scenario", scenario))
            where = "".join(f" {word} {name}" for word, name in narrowed if name is not None)
            hint = [[f"To see why {train} is late, add --plan."]] if train and not station else []
            output.result(
                lambda: as_text(limit_paragraphs(limits, where) + hint), lambda: limits_json(limits)
            )
