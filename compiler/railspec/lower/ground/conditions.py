"""Grounds conditions: `and`, `or`, `not`, `<=>`, `all`, `any` and comparisons."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import FALSE, TRUE, ChoiceKind
from railspec.lower import expressions as ex
from railspec.lower.ground.amounts import Amounts, Lean
from railspec.lower.ground.cases import in_cases
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.orders import Orders
from railspec.lower.ground.platforms import PlatformChoices
from railspec.lower.ground.sites import Site
from railspec.lower.world.evaluator import negation
from railspec.lower.world.instances import statements_behind
from railspec.lower.world.joins import joined
from railspec_dsl.diagnostics import Diagnostic, InputError

# A condition whose exact value is needed is grounded twice, so each level doubles the graph.
MOST_NESTED_EXACT = 8

_PLATFORM_TESTS = ex.OnPlatform | ex.OnUsablePlatform | ex.SamePlatform

# A condition, and the value that it is to have.
Goal = tuple[ex.Expression, bool]


class Conditions:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._orders = Orders(draft)
        self._nested_exact = 0
        self.platforms = PlatformChoices(draft)
        self.amounts = Amounts(draft, self)

    def enforce(self, node: ex.Expression, site: Site, wanted: bool = True) -> None:
        """Wherever the site's guards are true, the condition has the wanted value."""
        if len(site) == 0:
            return
        node, wanted = _plain(node, wanted)
        surely, possibly = self._outlook(node, wanted, site)
        if not possibly.all():
            self._draft.add_either([], site.where(~possibly))
        site = site.where(possibly & ~surely)
        if len(site) == 0:
            return
        if isinstance(node, ex.AtLeast):
            self._compare(node, site, wanted)
        elif isinstance(node, ex.And | ex.Or) and isinstance(node, ex.And) == wanted:
            for operand in node.operands:
                self.enforce(operand, site, wanted)
        elif isinstance(node, ex.Iff):
            left, right = (
                self.exact_literals(node.left, site),
                self.exact_literals(node.right, site) ^ (not wanted),
            )
            self._draft.add_either([left ^ 1, right], site)
            self._draft.add_either([left, right ^ 1], site)
        elif isinstance(node, ex.Fold):
            self._quantify(node, site, wanted)
        else:
            self._either(list(_alternatives(node, wanted)), site)

    def literals(self, node: ex.Expression, site: Site, wanted: bool = True) -> Ints:
        """Literals that can be true only where the condition has the wanted value."""
        node, wanted = _plain(node, wanted)
        if isinstance(node, ex.Before):
            return self._orders.literals(node, site) ^ (not wanted)
        if isinstance(node, ex.Present):
            return self._draft.certain.presence(node, site.frame) ^ (not wanted)
        if isinstance(node, _PLATFORM_TESTS):
            return self.platforms.literals(node, site) ^ (not wanted)
        surely, possibly = self._outlook(node, wanted, site)
        literals, undecided = np.where(surely, TRUE, FALSE), possibly & ~surely
        site = site.where(undecided).unguarded()
        literals[undecided] = self._new_choices((node, wanted), site)
        self.enforce(node, site.under(literals[undecided]), wanted)
        return literals

    def exact_literals(self, node: ex.Expression, site: Site) -> Ints:
        """Literals that are true exactly where the condition is."""
        self._nested_exact += 1
        if self._nested_exact > MOST_NESTED_EXACT and not node.known:
            message = (
                f"`<=>`, `if` and `count` of decided conditions nest more than {MOST_NESTED_EXACT} deep here"
            )
            raise InputError([Diagnostic(message, node.span, "split it into several rules")])
        literals = self.literals(node, site)
        if not _is_direct(_plain(node, True)[0]):
            undecided = literals > FALSE
            self.enforce(node, site.where(undecided).unguarded().under(literals[undecided] ^ 1), False)
        self._nested_exact -= 1
        return literals

    def _outlook(self, node: ex.Expression, wanted: bool, site: Site) -> tuple[Bools, Bools]:
        """Where the condition has the wanted value in every plan, and where it might."""
        surely, possibly = self._draft.certain.bounds(node, site.frame)
        return (surely, possibly) if wanted else (~possibly, ~surely)

    def _new_choices(self, goal: Goal, site: Site) -> Ints:
        values = self._draft.in_examples(goal[0], site.frame) == goal[1]
        return self._draft.add_choices(values, ChoiceKind.ALTERNATIVE, site.origin)

    def _compare(self, node: ex.AtLeast, site: Site, wanted: bool) -> None:
        if (cases := in_cases(node)) is not None:
            self.enforce(cases, site, wanted)
            return
        greater, lesser = (node.left, node.right) if wanted else (node.right, node.left)
        site = site.citing(statements_behind([node], site.frame, self._draft.certain))
        margin = self.amounts.form(greater, site, Lean.UNDER) - self.amounts.form(lesser, site, Lean.OVER)
        self._draft.add_inequality(margin, site, strict=not wanted)

    def _quantify(self, node: ex.Fold, site: Site, wanted: bool) -> None:
        draft, goal = self._draft, node.body if wanted else negation(node.body)
        if (node.function == "all") == wanted:
            for outer, inner in joined(draft.nearby, node.loops, site.frame, goal):
                self.enforce(goal, site.inside(outer, inner).where(~draft.nearby.value(goal, inner)))
            return
        rows, literals = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for outer, inner in joined(draft.certain, node.loops, site.frame, negation(goal)):
            rows.append(outer)
            literals.append(self.literals(goal, site.inside(outer, inner)))
        draft.add_clauses(np.concatenate(rows), np.concatenate(literals), site)

    def _either(self, goals: Sequence[Goal], site: Site) -> None:
        """Orders and platforms guard the other alternatives, which then need as few new choices as can be."""
        direct = [self.literals(node, site, wanted) for node, wanted in goals if _is_direct(node)]
        others = [goal for goal in goals if not _is_direct(goal[0])]
        site = site.under(*(literals ^ 1 for literals in direct))
        if len(others) == 1:
            self.enforce(others[0][0], site, others[0][1])
        elif len(others) == 2 and not site.guards:
            first, second = (self._outlook(node, wanted, site)[1] for node, wanted in others)
            takes_first = np.where(first, TRUE, FALSE)
            takes_first[first & second] = self._new_choices(others[0], site.where(first & second))
            for (node, wanted), guard in zip(others, (takes_first, takes_first ^ 1), strict=True):
                self.enforce(node, site.under(guard), wanted)
        else:
            self._one_of_many(others, site)

    def _one_of_many(self, goals: Sequence[Goal], site: Site) -> None:
        possible = np.array([self._outlook(node, wanted, site)[1] for node, wanted in goals], np.bool_)
        only_one = possible.reshape(len(goals), len(site)).sum(axis=0) == 1
        for (node, wanted), own in zip(goals, possible, strict=True):
            self.enforce(node, site.where(only_one & own), wanted)
        site = site.where(~only_one)
        self._draft.add_either([self.literals(node, site, wanted) for node, wanted in goals], site)


def _plain(node: ex.Expression, wanted: bool) -> Goal:
    while isinstance(node, ex.Not):
        node, wanted = node.operand, not wanted
    return node, wanted


def _is_direct(node: ex.Expression) -> bool:
    """Whether it has a literal without a choice being made for it."""
    return node.known or isinstance(node, ex.Before | ex.Present | _PLATFORM_TESTS)


def _alternatives(node: ex.Expression, wanted: bool) -> Iterator[Goal]:
    node, wanted = _plain(node, wanted)
    if isinstance(node, ex.And | ex.Or) and isinstance(node, ex.Or) == wanted:
        for operand in node.operands:
            yield from _alternatives(operand, wanted)
    else:
        yield node, wanted
