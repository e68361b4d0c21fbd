"""Resolves the `allow` statements."""

from __future__ import annotations

from railspec.lower.resolve.constants import constant
from railspec.lower.resolve.failure import both, every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.scopes import scopes
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Allowance
from railspec.lower.types import Type
from railspec_dsl import syntax


def allowances(node: syntax.Allow, typer: Typer, words: Words) -> list[Allowance]:
    names = typer.names
    for qualifier in node.qualifiers:
        if isinstance(qualifier, syntax.Between) and node.kind != "track changes":
            names.fail(
                "only `allow track changes` takes `between`", qualifier.span, "name stations with `at`"
            )
    if node.kind == "track changes" and all(each.layout != "quadruple" for each in names.network.sections):
        hint = "declare them with `quadruple A -- B`; platforms may always change"
        names.fail("no section has four tracks, so no train can change its track", node.span, hint)
    narrowed, services = both(
        lambda: scopes(node.qualifiers, typer, words),
        lambda: every(lambda name: names.find(name, Type.SERVICE), node.services),
    )
    if services and services[0] == services[1]:
        names.fail(
            "a service cannot change into itself", node.services[1].span, "name the service to go on as"
        )
    cost = 0.0
    if node.cost is not None:
        # As in `prefer`, a bare number counts in the objective's own unit.
        is_number = typer.typed(node.cost, words).type is Type.NUMBER
        cost = constant(node.cost, Type.NUMBER if is_number else Type.DURATION, typer, words)
        if cost < 0:
            names.fail("a cost cannot be negative", node.cost.span, "write 0s or more")
    change = (services[0], services[1]) if services else None
    return [Allowance(node.kind, scope, change, cost, node.span) for scope in narrowed]
