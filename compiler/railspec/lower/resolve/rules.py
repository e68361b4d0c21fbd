"""Resolves rules into requirements, and the statements that name rules or trains."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from railspec.lower import expressions as ex
from railspec.lower.resolve.constants import seconds
from railspec.lower.resolve.failure import Reported, both, every
from railspec.lower.resolve.lets import Definition, Words
from railspec.lower.resolve.loops import arranged, existence_of
from railspec.lower.resolve.scopes import scopes, trains_named
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Requirement, Rule, Transfer, Waiver
from railspec.lower.types import ANCHORS, FLEET, Type
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Span, name_key


def requirements(node: syntax.Rule, rule: Rule, typer: Typer, words: Words) -> list[Requirement]:
    """Each `require` and `prefer` ranges over the `for`s above it."""
    variables: list[ex.Variable] = []
    where: list[ex.Expression] = []
    found: list[Requirement] = []
    for clause in node.body:
        if isinstance(clause, syntax.For):
            own_variables, conditions, words = typer.loop(clause, words)
            variables += own_variables
            where += conditions
        elif isinstance(clause, syntax.Let):
            words = words.with_word(clause.name.text, Definition(clause.name, clause.value, words))
        with suppress(Reported):
            if isinstance(clause, syntax.For):
                where += typer.where(clause, words)
            elif isinstance(clause, syntax.Let):
                if not isinstance(clause.value, syntax.Name):
                    typer.typed(clause.name, words)
            else:
                found += _clause(clause, rule, variables, where, typer, words)
    if not node.body or not isinstance(node.body[-1], syntax.Require | syntax.Prefer):
        place = node.body[-1].span if node.body else node.name.span
        typer.names.fail(
            f"rule {rule.name} asks for nothing here", place, "end it with a `require` or a `prefer`"
        )
    return found


def _clause(
    clause: syntax.Require | syntax.Prefer,
    rule: Rule,
    subjects: Sequence[ex.Variable],
    where: Sequence[ex.Expression],
    typer: Typer,
    words: Words,
) -> Iterator[Requirement]:
    condition, cost = both(
        lambda: typer.of_type(clause.condition, words, Type.TRUTH),
        lambda: _cost(clause.cost, typer, words) if isinstance(clause, syntax.Prefer) else None,
    )

    def split(
        part: ex.Expression, variables: list[ex.Variable], only: list[ex.Expression]
    ) -> Iterator[Requirement]:
        # Each part of an `and` or an `all` is reported, and excused by the past, on its own.
        if cost is None and isinstance(part, ex.And):
            for operand in part.operands:
                yield from split(operand, variables, only)
        elif cost is None and isinstance(part, ex.Fold) and part.function == "all":
            inner = [loop.variable for loop in part.loops]
            yield from split(
                part.body, variables + inner, only + [c for loop in part.loops for c in loop.where]
            )
        else:
            only = only + existence_of(part) + (existence_of(cost) if cost else [])
            loops, only_if = (arranged(variables, only), ()) if variables else ((), tuple(only))
            yield Requirement(rule, loops, tuple(subjects), only_if, part, cost, clause.span)

    return split(condition, list(subjects), list(where))


def _cost(node: syntax.Expression, typer: Typer, words: Words) -> ex.Expression:
    cost = Typer(typer.names, typer.limits, for_objective=True).typed(node, words)
    if cost.type is not Type.NUMBER:
        cost = typer.operators.expect(cost, Type.DURATION)
    if not cost.known:
        hint = "to pay by the second, add the term to `minimize`"
        typer.names.fail("a cost must be known before solving", cost.span, hint)
    return cost


def waivers(
    node: syntax.Waive, rules: Mapping[str, Rule], asked: Sequence[Requirement], typer: Typer, words: Words
) -> list[Waiver]:
    """`asked` are the requirements of all those rules."""

    def named_rule() -> Rule:
        rule = rules.get(name_key(node.rule.text))
        if rule is None:
            typer.names.fail_unknown(node.rule, "rule", rules)
        if rule.structural:
            typer.names.fail(f"{rule.name} is part of what a plan is, and cannot be waived", node.rule.span)
        return rule

    own = [each for each in asked if each.rule is rules.get(name_key(node.rule.text))]
    kinds = {variable.type for each in own for variable in each.subjects}
    of_fleet = bool(kinds.intersection(FLEET))
    rule, narrowed = both(named_rule, lambda: scopes(node.qualifiers, typer, words, of_fleet))
    for qualifier in node.qualifiers if own else ():
        if not kinds & ANCHORS.keys() and not of_fleet:
            message = f"{rule.name} ranges over no trains, so a qualifier cannot narrow it"
            typer.names.fail(message, qualifier.span, "waive the whole rule, or give it a `for`")
        if isinstance(qualifier, syntax.Between) and Type.RUN not in kinds:
            hint = f"write `at {qualifier.start.span.text}, {qualifier.end.span.text}` to name stations"
            typer.names.fail(f"{rule.name} has no run, so `between` cannot narrow it", qualifier.span, hint)
    return [Waiver(rule, scope, node.span) for scope in narrowed]


def transfer(node: syntax.Transfer, typer: Typer, words: Words) -> Transfer:
    names = typer.names
    (feeder, onward), (station, wait) = both(
        lambda: every(lambda name: trains_named(name, names), (node.feeder, node.onward)),
        lambda: both(
            lambda: names.find(node.station, Type.STATION),
            lambda: None if node.wait is None else seconds(node.wait, Type.DURATION, typer, words),
        ),
    )
    for train in feeder.trains or ():
        _require_stop(train, station, node.feeder.span, typer, arriving=True)
    for train in onward.trains or ():
        _require_stop(train, station, node.onward.span, typer, arriving=False)
    if feeder.trains and feeder.trains == onward.trains:
        names.fail("a transfer needs two trains", node.onward.span, "name the train that waits")
    for name, scope in ((node.feeder, feeder), (node.onward, onward)):
        if scope.services and not _service_stops(scope.services, station, typer):
            message = f"no {name.text} train stops at {node.station.text}, so this transfer holds no train"
            names.diagnostics.warning(message, name.span, "name a station where both services stop")
    return Transfer(feeder, onward, station, wait, node.span)


def _service_stops(services: frozenset[int], station: int, typer: Typer) -> bool:
    trains = [train for train in typer.names.timetable.trains if train.service in services]
    return any(call.station == station and call.stops for train in trains for call in train.calls)


def _require_stop(train: str, station: int, span: Span, typer: Typer, arriving: bool) -> None:
    names = typer.names
    calls = names.timetable.trains[names.positions[Type.TRAIN][name_key(train)]].calls
    stops = [each for each in names.calls_at(names.timetable, train, station, span) if calls[each].stops]
    place = names.network.stations[station].name
    if not stops:
        names.fail(f"{train} passes {place}, so nobody can change there", span, "name a train that stops")
    if stops == [0 if arriving else len(calls) - 1]:
        what = "starts" if arriving else "ends"
        names.fail(
            f"{train} {what} at {place}", span, "write the arriving train first, then the one that leaves"
        )
