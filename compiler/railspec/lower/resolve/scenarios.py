"""Resolves a scenario's own statements: `now`, the disruptions and the objective."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from railspec.lower import expressions as ex
from railspec.lower.resolve.allowances import allowances
from railspec.lower.resolve.constants import seconds
from railspec.lower.resolve.disruptions import Disruptions
from railspec.lower.resolve.failure import Reported, every, those_resolved
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.restarts import with_restart
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import RuleBook, Scenario, Within
from railspec.lower.types import Type
from railspec_dsl import syntax

Once = TypeVar(
    "Once", syntax.Now, syntax.Minimize, syntax.Restart, syntax.Revised, syntax.Actual, syntax.After
)


def scenario(
    node: syntax.Scenario, default: Scenario, rules: RuleBook, typer: Typer, words: Words
) -> Scenario:
    disruptions = Disruptions(typer, words)
    those_resolved(disruptions.add, [each for each in node.body if isinstance(each, syntax.Disruption)])
    allowed = those_resolved(
        lambda each: allowances(each, typer, words),
        [each for each in node.body if isinstance(each, syntax.Allow) and each.kind != "crew changes"],
    )
    result = replace(
        default,
        allowances=tuple(each for own in allowed for each in own if each.kind != "transfer changes"),
        optional_transfers=tuple(
            each.scope for own in allowed for each in own if each.kind == "transfer changes"
        ),
        name=node.name.text,
        now=min((incident.start for incident in disruptions.incidents), default=None),
        rules=rules,
        delays=tuple(disruptions.delays),
        facts=tuple(disruptions.facts),
        cuts=tuple(disruptions.cuts),
        incidents=tuple(disruptions.incidents),
    )
    with suppress(Reported):
        if now := only(node.body, syntax.Now, "now", typer):
            result = replace(result, now=seconds(now.time, Type.TIME, typer, words), now_is_written=True)
    with suppress(Reported):
        if actual := only(node.body, syntax.Actual, "actual from", typer):
            if any(isinstance(each, syntax.Revised) for each in node.body):
                typer.names.fail(
                    "under `revised from` every time is given", actual.span, "remove one of the two"
                )
            result = replace(result, actual_from=actual)
    with suppress(Reported):
        if restart := only(node.body, syntax.Restart, "restart", typer):
            result = with_restart(result, restart, node.body, typer, words)
    with suppress(Reported):
        if goal := only(node.body, syntax.Minimize, "minimize", typer):
            objectives = every(lambda each: objective(each, typer, words), goal.objectives)
            within = None
            if goal.within is not None:
                within = Within(objectives.pop(0), seconds(goal.within, Type.DURATION, typer, words))
            result = replace(result, objectives=tuple(objectives), within=within)
    return result


def only(body: Sequence[syntax.Node], kind: type[Once], word: str, typer: Typer) -> Once | None:
    found = [each for each in body if isinstance(each, kind)]
    if len(found) > 1:
        hint = "rank objectives as `minimize a then b`" if word == "minimize" else "remove one"
        typer.names.fail(
            f"this scenario already has a `{word}`, on line {found[0].span.line}", found[1].span, hint
        )
    return found[0] if found else None


def objective(node: syntax.Expression, typer: Typer, words: Words) -> ex.Expression:
    return typer.operators.amount(Typer(typer.names, typer.limits, for_objective=True).typed(node, words))
