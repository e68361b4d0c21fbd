"""A graph while it is being built, with the plans whose values it records."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from railspec.graph.arrays import Bools, Floats, Ints, Ragged
from railspec.graph.builder import GraphBuilder
from railspec.graph.model import CLOCK, FALSE, FIRST, STATEMENT, TRUE, ChoiceKind, EventKind, Origins
from railspec.graph.solution import Solution
from railspec.lower.expressions import Expression
from railspec.lower.ground.linear import Linear, Terms
from railspec.lower.ground.sites import Site
from railspec.lower.types import Type
from railspec.lower.world.allowed import Switches
from railspec.lower.world.evaluator import TOLERANCE, Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.members import Column
from railspec.lower.world.windows import Windows


class Draft:
    """`certain` evaluates over all plans, and `nearby` over those within reach.

    `examples` evaluate on the timetable and then on a starting plan. Each new item comes with its value in each,
    as a matrix with a row for each example.
    """

    def __init__(self, certain: Evaluator, nearby: Evaluator, examples: Sequence[Evaluator]) -> None:
        self.world, self.certain, self.nearby, self.examples = certain.world, certain, nearby, examples
        self.builder = GraphBuilder()
        self._times = [np.zeros(1, np.int64)]
        self._choices = [np.ones(1, np.bool_)]
        self.node, self._latest = self._add_nodes()
        if self.world.allowed is not None:
            self._add_switches(self.world.allowed.switches)

    def _add_nodes(self) -> tuple[Ints, Floats]:
        """The graph's event for each time of the windows, and the latest time of each event of the graph."""
        certain, examples = self.certain, self.examples
        events, calls = self.world.tables[Type.EVENT], self.world.tables[Type.CALL]
        may_stop = np.bincount(calls["base"], calls["stops"], len(calls["base"])) > 0
        passes = ~may_stop[calls["base"][events["call"]]]
        # The two events of a pass are one node, and a variant has the nodes of its base.
        own = ~(passes & events["departs"]) & (events["base"] == events["self"])
        kind = np.where(
            passes, EventKind.PASS, np.where(events["departs"], EventKind.DEPARTURE, EventKind.ARRIVAL)
        )
        origin = np.full((int(own.sum()), 4), -1, np.int32)
        origin[:, FIRST] = events["call"][own]
        times = np.stack([example.windows.earliest[own] for example in examples])
        self.add_events(certain.windows.earliest[own], certain.windows.latest[own], times, kind[own], origin)
        return np.cumsum(own)[events["base"]], np.concatenate([[0.0], certain.windows.latest[own]])

    def times(self, events: Ints) -> Linear:
        return Linear.of_events(self.node[events])

    def _add_switches(self, switches: Switches) -> None:
        """They are the first choices, so their literals mean the same in the graph."""
        origin = np.full((len(switches.planned), 4), -1, np.int32)
        origin[:, STATEMENT], origin[:, FIRST] = switches.statement, switches.call
        values = np.array([example.windows.switches for example in self.examples])
        self.add_choices(values[:, 1:], ChoiceKind.CHANGE, origin[1:])
        clauses = Ragged.of([literals for literals, _ in switches.clauses])
        about = np.array([max(literals, default=0) >> 1 for literals, _ in switches.clauses], np.int64)
        need = np.array([need for _, need in switches.clauses], np.int64)
        self.add_clauses(clauses.owners, clauses.items, Site(Frame.of(len(need)), origin[about]), need)

    def in_examples(self, expression: Expression, frame: Frame) -> Column:
        return np.stack([example.value(expression, frame) for example in self.examples])

    def within_limits(self) -> Evaluator:
        """Like `certain`, but knowing the latest times that the rules so far have set."""
        windows = self.certain.windows
        latest = np.maximum(self._latest[self.node], windows.earliest)
        return Evaluator(
            self.world, Windows(windows.earliest, latest, windows.platforms), None, self.certain.one_unit
        )

    def last_example(self) -> Solution:
        return Solution(np.concatenate(self._times), np.concatenate(self._choices))

    def add_events(
        self, earliest: Column, latest: Column, values: Column, kind: ArrayLike, origin: Origins
    ) -> Ints:
        self._times.append(values[-1].astype(np.int64))
        return self.builder.add_events(earliest, latest, values[0], kind, origin)

    def add_choices(self, values: Bools, kind: ChoiceKind, origin: Origins) -> Ints:
        self._choices.append(values[-1])
        return self.builder.add_choices(values[0], kind, origin)

    def add_clauses(self, rows: Ints, literals: Ints, site: Site, need: Ints | None = None) -> None:
        """In each instance, under its guards, `need` (or one) of the literals in its `rows` are true."""
        count = len(site)
        need = np.ones(count, np.int64) if need is None else need
        # A false guard must be enough by itself.
        escapes = np.repeat(np.arange(count, dtype=np.int64), np.maximum(need, 0))
        rows = np.concatenate([rows, *(escapes for _ in site.guards)])
        literals = np.concatenate([literals, *(guard[escapes] ^ 1 for guard in site.guards)])
        need = need - np.bincount(rows[literals == TRUE], minlength=count)
        undecided, needed = (literals != TRUE) & (literals != FALSE), np.flatnonzero(need > 0)
        clauses = Ragged.grouped(rows[undecided], literals[undecided], count).take(needed)
        self.builder.add_clauses(clauses, need[needed], site.origin[needed])

    def add_either(self, columns: Sequence[Ints], site: Site) -> None:
        """In each instance, the literal in one of the columns is true."""
        rows = np.tile(np.arange(len(site), dtype=np.int64), len(columns))
        self.add_clauses(rows, np.concatenate([np.zeros(0, np.int64), *columns]), site)

    def add_inequality(self, form: Linear, site: Site, strict: bool = False) -> None:
        """`form >= 0`, or `form > 0`, as the simplest item that can say it."""
        form, count = form.with_whole_weights(), len(site)
        bound = np.floor(TOLERANCE - form.constant) + 1 if strict else np.ceil(-form.constant - TOLERANCE)
        least = np.clip(bound, -(2.0**52), 2.0**52).astype(np.int64)
        rising, falling = (
            np.bincount(form.events.row[form.events.weight == sign], minlength=count) for sign in (1, -1)
        )
        events, literals = (np.bincount(terms.row, minlength=count) for terms in (form.events, form.literals))
        heavy_literals = np.bincount(form.literals.row[np.abs(form.literals.weight) != 1], minlength=count)
        is_arc = (
            (literals == 0) & (events > 0) & (rising <= 1) & (falling <= 1) & (rising + falling == events)
        )
        is_clause = (events == 0) & (heavy_literals == 0)
        if is_arc.any():
            self._add_arcs(_only(form.events, is_arc), least[is_arc], site.where(is_arc))
        if is_clause.any():
            row, item, weight = _only(form.literals, is_clause)
            need = least[is_clause] + np.bincount(row[weight < 0], minlength=int(is_clause.sum()))
            need = np.minimum(need, literals[is_clause] + 1)
            self.add_clauses(row, item ^ (weight < 0), site.where(is_clause), need)
        if (is_row := ~is_arc & ~is_clause).any():
            self._add_rows(
                _only(form.events, is_row), _only(form.literals, is_row), least[is_row], site.where(is_row)
            )

    def _add_arcs(self, terms: Terms, gap: Ints, site: Site) -> None:
        head, tail = np.full((2, len(site)), CLOCK, np.int64)
        rising = terms.weight > 0
        head[terms.row[rising]], tail[terms.row[~rising]] = terms.item[rising], terms.item[~rising]
        self.builder.add_arcs(tail, head, gap, site.guards, site.origin)
        if not site.guards:
            bounds = (head == CLOCK) & (tail < len(self._latest))
            np.minimum.at(self._latest, tail[bounds], -gap[bounds].astype(np.float64))

    def _add_rows(self, events: Terms, literals: Terms, least: Ints, site: Site) -> None:
        self.builder.add_rows(
            Ragged.grouped(events.row, events.item, len(site)),
            events.weight.astype(np.int64),
            Ragged.grouped(literals.row, literals.item, len(site)),
            literals.weight.astype(np.int64),
            least,
            site.guards,
            site.origin,
        )


def _only(terms: Terms, wanted: Bools) -> Terms:
    """The terms of the wanted instances, which are numbered afresh."""
    kept = wanted[terms.row]
    return Terms((np.cumsum(wanted) - 1)[terms.row[kept]], terms.item[kept], terms.weight[kept])
