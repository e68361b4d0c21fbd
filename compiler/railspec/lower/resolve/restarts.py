"""Resolves `restart`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from railspec.lower.resolve.constants import constant, seconds
from railspec.lower.resolve.failure import both, every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Restart, Scenario
from railspec.lower.types import Type
from railspec.railway.restarts import RestartPolicy
from railspec_dsl import syntax


def with_restart(
    scenario: Scenario, node: syntax.Restart, body: Sequence[syntax.Node], typer: Typer, words: Words
) -> Scenario:
    names = typer.names
    trains, durations = both(
        lambda: constant(node.trains, Type.NUMBER, typer, words),
        lambda: every(lambda each: seconds(each, Type.DURATION, typer, words), (node.within, node.interval)),
    )
    if trains < 1 or trains != int(trains):
        names.fail("this is not a number of trains", node.trains.span, "write a whole number, 1 or more")
    if not any(isinstance(each, syntax.Suspend) for each in body) and not names.is_excused("suspend"):
        hint = "add one like `suspend during 14:46..16:26`"
        names.fail("this scenario has no `suspend` to restart after", node.span, hint)
    if scenario.allowances:
        hint = "`cancel` and `turn` may stand beside it"
        message = "`restart` counts the trains of each pattern, so which trains run must be settled"
        names.fail(message, scenario.allowances[0].span, hint)
    return replace(scenario, restart=Restart(RestartPolicy(int(trains), *durations), node.span))
