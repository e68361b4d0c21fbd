"""Grounds amounts as linear forms, with helper events for `abs`, `min`, `max` and `if`."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, FALSE, TRUE, ChoiceKind, EventKind
from railspec.lower import expressions as ex
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.linear import Linear, common_denominator
from railspec.lower.ground.passengers import Losses, RouteLimits, ground_losses
from railspec.lower.ground.sites import Site
from railspec.lower.types import Type
from railspec.lower.world.evaluator import TOLERANCE, negation
from railspec.lower.world.joins import joined
from railspec_dsl.diagnostics import Diagnostic, InputError

if TYPE_CHECKING:
    from railspec.lower.ground.conditions import Conditions

# A helper event is a whole number of steps, and a step is never finer than one part in this many.
FINEST_STEP = 10_000


class Lean(IntEnum):
    """A form can always equal the amount. OVER may also be more, and UNDER less, which takes fewer constraints."""

    UNDER = -1
    EXACT = 0
    OVER = 1


class _Candidate(NamedTuple):
    """A value that a `min` or `max` may take, in the `outer` rows."""

    outer: Ints
    node: ex.Expression
    site: Site


class Amounts:
    def __init__(self, draft: Draft, conditions: Conditions) -> None:
        self._draft, self._conditions = draft, conditions
        self.route_limits = RouteLimits()
        self.losses: Losses | None = None

    def form(self, node: ex.Expression, site: Site, lean: Lean) -> Linear:
        draft, frame, site = self._draft, site.frame, site.unguarded()
        if node.known or (isinstance(node, ex.DelayOf | ex.InconvenienceOf) and draft.world.completing):
            return Linear(draft.certain.value(node, frame))
        match node:
            case ex.TimeOf():
                return draft.times(draft.certain.value(node.event, frame))
            case ex.DelayOf():
                events = draft.certain.value(node.event, frame)
                planned = draft.world.column(Type.EVENT, "planned")[events]
                return draft.times(events) - Linear(planned.astype(np.float64))
            case ex.InconvenienceOf():
                return self._inconvenience(node, site, lean)
            case ex.Sum():
                signed = zip(node.terms, node.signs, strict=True)
                return Linear.total(
                    [self.form(term, site, Lean(lean * sign)).scaled(sign) for term, sign in signed]
                )
            case ex.Product():
                factor = draft.certain.value(node.factor, frame)
                sign = 1 if (factor >= 0).all() else -1 if (factor <= 0).all() else 0
                return self.form(node.operand, site, Lean(lean * sign)).scaled(factor)
            case ex.Derived():
                return self.form(node.value, site, lean)
            case ex.Choose():
                return self._choice(node, site, lean)
            case ex.Extreme():
                rows = np.arange(len(site), dtype=np.int64)
                return self._extreme(
                    node, [_Candidate(rows, each, site) for each in node.operands], site, lean
                )
            case ex.Fold(function="min" | "max"):
                batches = joined(draft.certain, node.loops, frame)
                candidates = [
                    _Candidate(outer, node.body, site.inside(outer, inner)) for outer, inner in batches
                ]
                return self._extreme(node, candidates, site, lean)
            case ex.Fold():
                return self._total(node, site, lean)
        raise AssertionError(node)

    def _inconvenience(self, node: ex.InconvenienceOf, site: Site, lean: Lean) -> Linear:
        if len(site) == 0:
            return Linear(np.zeros(0))
        if lean is not Lean.OVER:
            message = "a model can keep inconvenience low, and this may ask for it to be high"
            hint = "minimize it, or bound it from above as in `p.inconvenience <= 10min`"
            raise InputError([Diagnostic(message, node.span, hint)])
        if self.losses is None:
            self.losses = ground_losses(self._draft, self.route_limits, site.origin[0], node.span)
        events = self.losses.events[self._draft.certain.value(node.group, site.frame)]
        # The clock stands for a loss that is surely 0.
        return Linear.of_events(events).scaled((events != CLOCK) / self.losses.steps).merged()

    def _total(self, node: ex.Fold, site: Site, lean: Lean) -> Linear:
        draft, parts = self._draft, [Linear(np.zeros(len(site)))]
        if node.function == "sum":
            for outer, inner in joined(draft.certain, node.loops, site.frame):
                parts.append(self.form(node.body, site.inside(outer, inner), lean).gathered(outer, len(site)))
            return Linear.total(parts)
        # Leaving out far members only relaxes the model where a smaller count is the better one.
        evaluator = draft.nearby if lean is Lean.OVER else draft.certain
        for outer, inner in joined(evaluator, node.loops, site.frame, negation(node.body)):
            possibly = evaluator.bounds(node.body, inner).high
            counted = self._indicators(node.body, site.inside(outer, inner).where(possibly), lean)
            parts.append(Linear.of_literals(counted).gathered(outer[possibly], len(site)))
        return Linear.total(parts)

    def _indicators(self, condition: ex.Expression, site: Site, lean: Lean) -> Ints:
        if lean is Lean.EXACT:
            return self._conditions.exact_literals(condition, site)
        return self._conditions.literals(condition, site, lean is Lean.UNDER) ^ (lean is Lean.OVER)

    def _choice(self, node: ex.Choose, site: Site, lean: Lean) -> Linear:
        holds = self._conditions.exact_literals(node.condition, site)
        parts = [Linear(np.zeros(len(site)))]
        for branch, wanted in (
            (node.then, holds == TRUE),
            (node.otherwise, holds == FALSE),
            (None, holds > FALSE),
        ):
            if wanted.any():
                own = site.where(wanted)
                form = (
                    self.form(branch, own, lean)
                    if branch
                    else self._open_choice(node, holds[wanted], own, lean)
                )
                parts.append(form.gathered(np.flatnonzero(wanted), len(site)))
        return Linear.total(parts)

    def _open_choice(self, node: ex.Choose, holds: Ints, site: Site, lean: Lean) -> Linear:
        then, otherwise = self.form(node.then, site, lean), self.form(node.otherwise, site, lean)
        if node.then.known and node.otherwise.known:
            return otherwise + Linear.of_literals(holds).scaled(then.constant - otherwise.constant)
        helper, steps, rounded_up = self._helper(node, [then, otherwise], site)
        for branch, guard in ((then, holds), (otherwise, holds ^ 1)):
            excess, guarded = (
                Linear.of_events(helper) - branch.scaled(steps),
                Site(site.frame, site.origin, (guard,)),
            )
            for side in (Lean.OVER, Lean.UNDER):
                if lean in (side, Lean.EXACT):
                    self._bound(excess, side, rounded_up, guarded)
        return Linear.of_events(helper).scaled(1 / steps)

    def _extreme(
        self, node: ex.Extreme | ex.Fold, candidates: Sequence[_Candidate], site: Site, lean: Lean
    ) -> Linear:
        """A `max` is at least every candidate, and at most one of them."""
        draft, beyond_all = self._draft, Lean.OVER if node.function == "max" else Lean.UNDER
        forms = [self.form(each.node, each.site, lean) for each in candidates]
        helper, steps, rounded_up = self._helper(node, forms, site)
        rows, literals = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for (outer, candidate, own_site), form in zip(candidates, forms, strict=True):
            excess = Linear.of_events(helper[outer]) - form.scaled(steps)
            if lean in (beyond_all, Lean.EXACT):
                self._bound(excess, beyond_all, rounded_up, own_site)
            if lean is not beyond_all:
                gaps = draft.in_examples(node, site.frame)[:, outer] - draft.in_examples(
                    candidate, own_site.frame
                )
                taken = draft.add_choices(np.abs(gaps) <= TOLERANCE, ChoiceKind.ALTERNATIVE, own_site.origin)
                self._bound(excess, Lean(-beyond_all), rounded_up, own_site.under(taken))
                rows.append(outer)
                literals.append(taken)
        if lean is not beyond_all:
            has_candidates, row = np.unique(np.concatenate(rows), return_inverse=True)
            draft.add_clauses(row, np.concatenate(literals), site.take(has_candidates))
        return Linear.of_events(helper).scaled(1 / steps)

    def _helper(self, node: ex.Expression, forms: Sequence[Linear], site: Site) -> tuple[Ints, int, bool]:
        """New events for the node's value, their steps in a unit, and whether they are rounded up to a step."""
        draft = self._draft
        exact = common_denominator(
            np.concatenate([np.zeros(0), *(form.numbers for form in forms)]), FINEST_STEP
        )
        steps = exact or FINEST_STEP
        low, high = draft.within_limits().bounds(node, site.frame)
        low, high, values = (
            np.ceil(each * steps - TOLERANCE * steps)
            for each in (low, high, draft.in_examples(node, site.frame))
        )
        return draft.add_events(low, high, values, EventKind.HELPER, site.origin), steps, exact is None

    def _bound(self, excess: Linear, side: Lean, rounded_up: bool, site: Site) -> None:
        """Holds a helper's excess over a value to at least 0 (OVER) or at most 0 (UNDER)."""
        if side is Lean.UNDER and rounded_up:
            self._draft.add_inequality(Linear(np.ones(len(site))) - excess, site, strict=True)
        else:
            self._draft.add_inequality(excess.scaled(float(side)), site)
