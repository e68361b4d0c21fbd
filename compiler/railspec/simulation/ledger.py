"""The constraints that a run must watch, because a choice or a helper event in them is still open."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Ints, Ragged
from railspec.graph.model import CLOCK, TRUE, Arcs, Clauses, EventKind, Events, Graph, Rows
from railspec.graph.paths import all_guards, literal_values
from railspec.graph.solution import Solution
from railspec.graph.tables import joined_rows, some_arcs, some_clauses, some_rows


class Entry(NamedTuple):
    """One constraint, with its net weight on each event but the clock and on each open choice."""

    events: dict[int, int]
    choices: dict[int, int]
    guards: list[int]
    helper: int | None  # the last helper event in it, which is the outermost
    timetabled: bool  # the planned times keep it


def upper_bounds(arcs: Arcs, events: Events) -> Bools:
    """The arcs that limit a time from the clock, or from a fixed event such as a past arrival."""
    is_fixed = events.earliest == events.latest
    return np.asarray((arcs.head == CLOCK) | (is_fixed[arcs.head] & (arcs.gap < 0)))


class Ledger:
    """Arcs, rows and clauses as one table of rows, the arcs first, with the slack of each kept up to date."""

    def __init__(self, graph: Graph, is_open: Bools, start: Solution) -> None:
        self.graph, self.is_open = graph, is_open
        self.is_helper: Bools = graph.events.kind == EventKind.HELPER
        arcs, rows, clauses = graph.arcs, graph.rows, graph.clauses
        closed = np.repeat(~is_open, 2)
        possible = literal_values(start.choices) | ~closed
        watched = all_guards(possible, arcs.guards) & (
            ~all_guards(closed, arcs.guards) | self.is_helper[arcs.tail]
        )
        self.arcs = some_arcs(arcs, np.flatnonzero(watched))
        self.is_upper_bound = upper_bounds(self.arcs, graph.events)
        rows = some_rows(rows, np.flatnonzero(all_guards(possible, rows.guards)))
        clauses = some_clauses(
            clauses, np.flatnonzero(clauses.literals.total(~closed[clauses.literals.items]))
        )
        self.rows = joined_rows([_arcs_as_rows(self.arcs), rows, _clauses_as_rows(clauses)])

        table = self.rows
        self._event_owners, self._literal_owners = table.events.owners, table.literals.owners
        self._terms_of_event = _index(table.events.items, len(graph.events))
        self._terms_of_choice = _index(table.literals.items >> 1, len(is_open))
        guarded, column = np.nonzero(~closed[table.guards])
        self._guarded_by = Ragged.grouped(table.guards[guarded, column] >> 1, guarded, len(is_open))
        self._planned_slack = self._slack_at(Solution(graph.events.planned, graph.choices.planned))
        self._entries: dict[int, Entry] = {}
        self.times, self.choices = start.times.copy(), start.choices.copy()
        self.slack = self._slack_at(start)
        self.active = all_guards(literal_values(self.choices), table.guards)

    def restart(self, times: Ints) -> None:
        self.times = times.copy()
        self.slack = self._slack_at(Solution(times, self.choices))

    def __getitem__(self, number: int) -> Entry:
        if number not in self._entries:
            self._entries[number] = self._read(number)
        return self._entries[number]

    def holds(self, literal: int, flips: Collection[int] = ()) -> bool:
        return bool(self.choices[literal >> 1]) ^ bool(literal & 1) ^ (literal >> 1 in flips)

    def gain(self, entry: Entry, choice: int) -> int:
        """What flipping the choice adds to the entry's slack."""
        return entry.choices.get(choice, 0) * (-1 if self.choices[choice] else 1)

    def is_active(self, number: int, flips: Collection[int]) -> bool:
        return all(self.holds(guard, flips) for guard in self[number].guards)

    def is_broken(self, number: int, flips: Collection[int] = ()) -> bool:
        if not flips:
            return bool(self.active[number] and self.slack[number] < 0)
        entry = self[number]
        gains = sum(self.gain(entry, choice) for choice in flips) if entry.choices else 0
        return bool(self.slack[number] + gains < 0) and self.is_active(number, flips)

    def all_broken(self) -> list[int]:
        broken: list[int] = np.flatnonzero(self.active & (self.slack < 0)).tolist()
        return broken

    def guarded_by(self, choice: int) -> list[int]:
        numbers: list[int] = self._guarded_by[choice].tolist()
        return numbers

    def counting(self, choice: int) -> list[int]:
        numbers: list[int] = self._literal_owners[self._terms_of_choice[choice]].tolist()
        return numbers

    def move(self, times: dict[int, int]) -> list[int]:
        """Gives events new times, and returns those of their constraints that are broken now."""
        if not times:
            return []
        rows, events = self.rows, list(times)
        terms = [self._terms_of_event[event] for event in events]
        shifts = np.repeat(np.array(list(times.values())) - self.times[events], [len(each) for each in terms])
        positions = np.concatenate(terms)
        numbers = self._event_owners[positions]
        np.add.at(self.slack, numbers, rows.event_weights[positions] * shifts)
        self.times[events] = list(times.values())
        broken: list[int] = numbers[self.active[numbers] & (self.slack[numbers] < 0)].tolist()
        return broken

    def flip(self, choices: Iterable[int]) -> None:
        for choice in choices:
            for number in set(self.counting(choice)):
                self.slack[number] += self.gain(self[number], choice)
            self.choices[choice] = not self.choices[choice]
            for number in self.guarded_by(choice):
                self.active[number] = self.is_active(number, ())

    def _slack_at(self, solution: Solution) -> Ints:
        rows = self.rows
        totals = rows.events.total(rows.event_weights * solution.times[rows.events.items])
        totals += rows.literals.total(rows.literal_weights * solution.holds(rows.literals.items))
        return totals - rows.least

    def _read(self, number: int) -> Entry:
        rows = self.rows
        events: Counter[int] = Counter()
        for event, weight in _terms(rows.events, rows.event_weights, number):
            events[event] += weight
        choices: Counter[int] = Counter()
        for literal, weight in _terms(rows.literals, rows.literal_weights, number):
            choices[literal >> 1] += -weight if literal & 1 else weight
        weights = {event: weight for event, weight in events.items() if weight and event != CLOCK}
        return Entry(
            weights,
            {choice: weight for choice, weight in choices.items() if weight and self.is_open[choice]},
            [guard for guard in rows.guards[number].tolist() if self.is_open[guard >> 1]],
            max((event for event in weights if self.is_helper[event]), default=None),
            bool(self._planned_slack[number] >= 0),
        )


def _terms(lists: Ragged, weights: Ints, number: int) -> Iterable[tuple[int, int]]:
    start, end = lists.starts[number : number + 2].tolist()
    return zip(lists.items[start:end].tolist(), weights[start:end].tolist(), strict=True)


def _index(items: Ints, count: int) -> Ragged:
    """The positions at which each value stands."""
    return Ragged.grouped(items, np.arange(len(items)), count)


def _no_terms(count: int) -> tuple[Ragged, Ints]:
    return Ragged(np.zeros(count + 1, np.int64), np.zeros(0, np.int64)), np.zeros(0, np.int64)


def _arcs_as_rows(arcs: Arcs) -> Rows:
    events = Ragged(2 * np.arange(len(arcs) + 1), np.stack([arcs.head, arcs.tail], axis=1).ravel())
    return Rows(
        events, np.tile([1, -1], len(arcs)), *_no_terms(len(arcs)), arcs.gap, arcs.guards, arcs.origin
    )


def _clauses_as_rows(clauses: Clauses) -> Rows:
    weights, guards = np.ones_like(clauses.literals.items), np.full((len(clauses), 1), TRUE, np.int64)
    return Rows(*_no_terms(len(clauses)), clauses.literals, weights, clauses.need, guards, clauses.origin)
