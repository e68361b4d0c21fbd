"""Resolves what a `test` has beyond a scenario: its expectations, and the plan that it may give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.expectations import Expectation, Holds, RuleStands, Solvable, SpecTest, SupposedTime
from railspec.lower.resolve.failure import both, every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.names import Names
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Rule, Scenario
from railspec.lower.types import AMOUNTS, Type
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key

_COMPARATORS = ("==", "!=", "<", "<=", ">", ">=")


def as_scenario(node: syntax.Test, statements: Sequence[syntax.Node], names: Names) -> syntax.Test:
    """The test with the statements of the scenario that it is `on`."""
    if node.on is None:
        return node
    scenarios = {
        name_key(each.name.text): each
        for each in statements
        if isinstance(each, syntax.Scenario) and not isinstance(each, syntax.Test)
    }
    if name_key(node.on.text) not in scenarios:
        names.fail_unknown(node.on, "scenario", scenarios)
    return replace(node, body=(*scenarios[name_key(node.on.text)].body, *node.body))


def spec_test(
    node: syntax.Test, scenario: Scenario, rules: Mapping[str, Rule], typer: Typer, words: Words
) -> SpecTest:
    expects = [each for each in node.body if isinstance(each, syntax.Expect)]
    plans = [each for each in node.body if isinstance(each, syntax.GivenPlan)]
    supposes = [each for each in node.body if isinstance(each, syntax.Suppose)]
    if not expects and not typer.names.is_excused("expect"):
        typer.names.fail("this test expects nothing", node.name.span, "end it with an `expect`")
    if len(plans) > 1:
        typer.names.fail(
            f"this test already has a plan, on line {plans[0].span.line}", plans[1].span, "remove one"
        )
    solvable = next((each for each in expects if each.kind in ("feasible", "infeasible")), None)
    if solvable and (plans or supposes):
        hint = "write `expect kept RULE` or `expect broken RULE`, or leave the plan to the solver"
        typer.names.fail("this test gives its own plan, so nothing is solved", solvable.span, hint)
    expectations, supposed = both(
        lambda: every(lambda each: list(_expectations(each, rules, typer, words)), expects),
        lambda: every(lambda each: _supposed(each, typer, words), supposes),
    )
    flat = tuple(each for own in expectations for each in own)
    return SpecTest(
        node.name.text, node.span, scenario, flat, plans[0].path if plans else None, tuple(supposed)
    )


def _expectations(
    node: syntax.Expect, rules: Mapping[str, Rule], typer: Typer, words: Words
) -> Iterator[Expectation]:
    if node.condition is not None:
        # An objective may add counts to durations, and an expectation must be able to name any objective.
        own = Typer(typer.names, typer.limits, for_objective=True)
        condition = own.of_type(node.condition, words, Type.TRUTH)
        yield Holds(condition, tuple(dict(_sides(node.condition, own, words)).items()), node.span)
    elif node.kind in ("feasible", "infeasible"):
        yield Solvable(node.kind == "feasible", node.span)
    for name in node.rules:
        if name_key(name.text) not in rules:
            typer.names.fail_unknown(name, "rule", rules)
        yield RuleStands("broken" if node.kind == "broken" else "kept", rules[name_key(name.text)], node.span)


def _sides(node: syntax.Expression, typer: Typer, words: Words) -> Iterator[tuple[str, ex.Expression]]:
    if isinstance(node, syntax.Unary):
        yield from _sides(node.operand, typer, words)
    elif isinstance(node, syntax.Binary) and node.operator not in _COMPARATORS:
        yield from _sides(node.left, typer, words)
        yield from _sides(node.right, typer, words)
    elif isinstance(node, syntax.Binary):
        for side in (node.left, node.right):
            # A station's or a platform's name says its own value, and has no type on its own.
            is_name = isinstance(side, syntax.Name) and (side.quoted or typer.names.kinds_of(side.text))
            if not is_name and not isinstance(side, syntax.Quantity):
                typed = typer.typed(side, words)
                if typed.type is Type.EVENT:
                    typed = ex.TimeOf(Type.TIME, typed.span, typed)
                if typed.type in AMOUNTS or isinstance(typed, ex.PlatformOf):
                    yield side.span.text, typed


def _supposed(node: syntax.Suppose, typer: Typer, words: Words) -> SupposedTime | ex.OnPlatform:
    target = typer.typed(node.target, words)
    if target.type is Type.EVENT:
        return SupposedTime(target, typer.of_type(node.value, words, Type.TIME))
    if isinstance(target, ex.PlatformOf):
        # Nothing but a platform can stand here, so a number needs no quotes.
        value, is_number = node.value, isinstance(node.value, syntax.Quantity)
        value = syntax.Name(value.span, value.span.text, quoted=True) if is_number else value
        same = typer.typed(syntax.Binary(node.span, "==", node.target, value), words)
        if isinstance(same, ex.OnPlatform):
            return same
    hint = "write it like `suppose L1.at(Aoba).dep = 07:05` or `suppose L1.at(Aoba).platform = 2`"
    typer.names.fail("only an event's time or a call's platform can be supposed", node.span, hint)
