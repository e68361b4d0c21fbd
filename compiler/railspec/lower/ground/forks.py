"""Grounds the forks: the passengers' half of the joint model.

Each fork has a helper event for its value, and a choice for each option:

    option => value >= the value of the fork it leads to + (w - 1) * wait + penalty
    option => the departure leaves time for the walk, and that fork is alive

An alive fork takes some option. A group's helper is its loss, which is never below 0. A group that is not
alive pays the stranded penalty, and where that could be the cheaper way out, every option must be shut.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import CLOCK, FALSE, FIRST, SECOND, TRUE, ChoiceKind, EventKind, Origins
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.linear import Linear, Terms
from railspec.lower.ground.sites import Site
from railspec.lower.passengers.options import NO_EVENT, Fork, Option, Spans, in_order
from railspec.lower.passengers.travel import Travel
from railspec.lower.world.evaluator import TOLERANCE
from railspec.lower.world.frames import Frame


class ForkModel:
    def __init__(
        self, draft: Draft, travel: Travel, spans: Spans, origins: dict[Fork, int], steps: int, rule: Origins
    ) -> None:
        self._draft, self._spans, self._steps, self._rule = draft, spans, steps, rule
        self._node = np.append(draft.node, CLOCK)
        planned, penalty = travel.planned.tolist(), travel.stranded_penalty.tolist()
        # A helper is the fork's value less its `zero`.
        self._zero = {fork: fork.offset + planned[group] for fork, group in origins.items()}
        self._penalty = {fork: penalty[group] for fork, group in origins.items()}
        self.groups = [fork for fork in origins if not (fork.sure and fork.high <= self._zero[fork])]
        self._forks = [fork for fork in in_order(self.groups) if fork.options or fork in origins]
        self._options = [(fork, option) for fork in self._forks for option in fork.options]
        self._event: dict[Fork, int] = {}
        self._alive: dict[Fork, int] = {}

    def insist(self) -> None:
        """Makes every plan keep open the one option of each fork."""
        for fork in self._forks:
            fork.sure = bool(fork.options)

    def add(self) -> Ints:
        """Returns the helper of each of the `groups`."""
        examples = [
            self._best_options(each.windows.earliest, each.windows.switches) for each in self._draft.examples
        ]
        self._add_helpers(examples)
        taken = self._add_choices(examples)
        self._add_options(taken)
        self._add_stranding()
        return np.array([self._event[fork] for fork in self.groups], np.int64)

    def _best_options(self, times: Floats, switches: np.ndarray | None) -> dict[Fork, tuple[float, Option]]:
        """For each fork that is alive in that plan, its value and the option that gives it."""
        plan, best = Spans(times, times, switches), dict[Fork, tuple[float, Option]]()
        for fork, option in self._options:
            then = option.then
            if (then.options and then not in best) or not all(map(plan.may_hold, option.needs)):
                continue
            value = best[then][0] if then.options else plan.earliest[then.ready]
            if option.dep != NO_EVENT:
                wait = plan.waits(fork, option)[0]
                value += (fork.wait_weight - 1) * wait + option.penalty if wait >= option.walk else math.inf
            if value < (best[fork][0] if fork in best else math.inf):
                best[fork] = value, option
        return best

    def _add_helpers(self, examples: list[dict[Fork, tuple[float, Option]]]) -> None:
        rows = []
        for fork in self._forks:
            zero, fallback = self._zero.get(fork, 0.0), self._penalty.get(fork, fork.low)
            row = [fork.low - zero, fork.high - zero] if fork.options else [fallback, fallback]
            if not fork.sure:
                row = [min(row[0], fallback), max(row[1], fallback)]
            row += [each[fork][0] - zero if fork in each else fallback for each in examples]
            rows.append([max(each, 0.0) for each in row] if fork in self._zero else row)
        table = np.round(np.array(rows).reshape(-1, 2 + len(examples)).T * self._steps)
        site = self._site([(fork, None) for fork in self._forks])
        events = self._draft.add_events(table[0], table[1], table[2:], EventKind.HELPER, site.origin)
        self._event = dict(zip(self._forks, events.tolist(), strict=True))

    def _add_choices(self, examples: list[dict[Fork, tuple[float, Option]]]) -> Ints:
        """Returns the literal of each option."""
        values: list[list[bool]] = []
        about: list[tuple[Fork, Option | None]] = []

        def choice(fork: Fork, option: Option | None) -> int:
            values.append([fork in each and (option is None or option is each[fork][1]) for each in examples])
            about.append((fork, option))
            return 2 * (self._draft.builder.choice_count + len(values) - 1)

        taken: list[int] = []
        clauses: list[tuple[Fork, list[int]]] = []
        for fork in self._forks:
            alive = self._alive[fork] = TRUE if fork.sure else choice(fork, None) if fork.options else FALSE
            if len(fork.options) == 1:
                taken.append(alive)
            elif len(fork.options) == 2 and fork.sure:
                taken += [(first := choice(fork, fork.options[0])), first ^ 1]
            elif fork.options:
                own = [choice(fork, option) for option in fork.options]
                taken += own
                clauses.append((fork, [alive ^ 1, *own]))
        table = np.array(values, np.bool_).reshape(-1, len(examples)).T
        self._draft.add_choices(table, ChoiceKind.ALTERNATIVE, self._site(about).origin)
        for (fork, option), literal in zip(self._options, taken, strict=True):
            needs = (*option.needs, self._alive.get(option.then, TRUE))
            clauses += [(fork, [literal ^ 1, need]) for need in needs if need != TRUE]
        self._add_clauses(clauses)
        return np.array(taken, np.int64)

    def _add_options(self, taken: Ints) -> None:
        options, step = self._options, 1 / self._steps
        site, count = replace(self._site(options), guards=(taken,)), len(options)
        rows = np.arange(count, dtype=np.int64)
        own = np.array([self._event[fork] for fork, _ in options], np.int64)
        ends = np.array([not option.then.options for _, option in options], np.bool_)
        then = [self._event.get(each.then) or self._node[each.then.ready] for _, each in options]
        extra = np.array([(each.dep != NO_EVENT) * (fork.wait_weight - 1) for fork, each in options])
        constant = np.array([self._zero.get(fork, 0.0) - option.penalty for fork, option in options])
        later = Terms(rows, np.array(then, np.int64), np.where(ends, -1.0, -step))
        margin = (
            Linear.of_events(own).scaled(step) + Linear(constant, later) - self._waits(options).scaled(extra)
        )
        self._draft.add_inequality(margin, site)

        tight = [
            row
            for row, (fork, option) in enumerate(options)
            if option.dep != NO_EVENT and self._spans.waits(fork, option)[0] < option.walk
        ]
        self._draft.add_inequality(
            self._spare([options[row] for row in tight]), site.take(np.array(tight, np.int64))
        )

    def _add_stranding(self) -> None:
        unsure = [fork for fork in self.groups if not fork.sure and fork.options]
        site = self._site([(fork, None) for fork in unsure])
        helpers, stranded = (
            np.array([each[fork] for fork in unsure], np.int64) for each in (self._event, self._alive)
        )
        penalty = np.array([self._penalty[fork] for fork in unsure])
        margin = Linear.of_events(helpers).scaled(1 / self._steps) - Linear(penalty)
        self._draft.add_inequality(margin, site.under(stranded ^ 1))

        tempted = [fork for fork in unsure if fork.high - self._zero[fork] > self._penalty[fork] + TOLERANCE]
        clauses: list[tuple[Fork, list[int]]] = []
        missed: list[tuple[Fork, Option]] = []
        guards: list[list[int]] = []
        proved_dead, pending = set(tempted), tempted
        while pending:
            fork = pending.pop()
            for option in fork.options:
                otherwise_open = [self._alive[fork] ^ 1, self._alive.get(option.then, TRUE), *option.needs]
                if option.dep == NO_EVENT:
                    clauses.append((fork, [each ^ 1 for each in otherwise_open]))
                else:
                    missed.append((fork, option))
                    guards.append(otherwise_open)
                if not option.then.sure and option.then not in proved_dead:
                    proved_dead.add(option.then)
                    pending.append(option.then)
        self._add_clauses(clauses)
        if missed:
            width = max(map(len, guards))
            columns = np.array([each + [TRUE] * (width - len(each)) for each in guards], np.int64).T
            site = replace(self._site(missed), guards=tuple(columns))
            self._draft.add_inequality(self._spare(missed).scaled(-1.0), site, strict=True)

    def _waits(self, options: list[tuple[Fork, Option]]) -> Linear:
        columns = [(option.dep, fork.ready, fork.offset) for fork, option in options]
        dep, ready, offset = np.array(columns, np.int64).reshape(-1, 3).T
        rows, boards = np.arange(len(options), dtype=np.int64), ready != NO_EVENT
        terms = [
            Terms(rows, self._node[dep], np.ones(len(rows))),
            Terms(rows, self._node[ready], -1.0 * boards),
        ]
        return Linear(-offset.astype(np.float64), Terms.joined(terms))

    def _spare(self, options: list[tuple[Fork, Option]]) -> Linear:
        """The wait less the walk."""
        return self._waits(options) - Linear(np.array([option.walk for _, option in options], np.float64))

    def _add_clauses(self, clauses: list[tuple[Fork, list[int]]]) -> None:
        pairs = [(row, literal) for row, (_, own) in enumerate(clauses) for literal in own]
        rows, literals = np.array(pairs, np.int64).reshape(-1, 2).T
        self._draft.add_clauses(rows, literals, self._site([(fork, None) for fork, _ in clauses]))

    def _site(self, items: Sequence[tuple[Fork, Option | None]]) -> Site:
        origin = np.tile(self._rule, (len(items), 1))
        calls = [(fork.call, option.call if option else -1) for fork, option in items]
        calls = [(second, -1) if first in (-1, second) else (first, second) for first, second in calls]
        origin[:, [FIRST, SECOND]] = np.array(calls, np.int32).reshape(-1, 2)
        return Site(Frame.of(len(items)), origin)
