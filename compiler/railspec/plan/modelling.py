"""The model as a CVXPY problem that a researcher can add to."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import cvxpy
import numpy as np
from scipy.sparse import csr_array

from railspec.backends.errors import SolverError
from railspec.backends.milp.linearise import linearise
from railspec.graph.model import TRUE, ChoiceKind
from railspec.graph.passes.windows import sole_guards
from railspec.graph.reduction import option_table
from railspec.graph.solution import Solution
from railspec.lower.ground.grounding import Grounded
from railspec.lower.types import Type
from railspec.plan.explaining.asking import station_called, train_called
from railspec.plan.given_plans import empty_result, with_plan
from railspec.plan.judging import Judged, judged
from railspec.plan.presenting import Result, presented
from railspec_dsl.diagnostics import Diagnostic, InputError, name_key

# CVXPY's own classes, which it does not annotate.
Expression: TypeAlias = Any
Constraint: TypeAlias = Any
Problem: TypeAlias = Any


class Model:
    """Every plan that keeps a scenario's rules, as one mixed-integer programme.

    `objective` is the expression for the scenario's first objective, `constraints` are the rules, and `problem`
    minimises the one under the others. Times are whole seconds after the service day's midnight.
    Where a train calls at a station more than once, `visit` counts those calls from 0.
    """

    def __init__(self, grounded: Grounded, inputs: tuple[Path, ...]) -> None:
        self._grounded, self._inputs, self._world = grounded, inputs, grounded.world
        graph, milp = grounded.graph, linearise(grounded.graph)
        events, count = graph.events, len(graph.events)
        widths = np.maximum(events.latest - events.earliest, 0)
        # Every event has a column and is whole, since any may come to stand in a row of the user's.
        self._later = cvxpy.Variable(
            count, "seconds_after_earliest", integer=True, bounds=[np.zeros(count), widths]
        )
        self._choices = cvxpy.Variable(len(graph.choices), "choices", boolean=True)
        columns = np.concatenate([milp.events, count + milp.choices])
        everything, width = cvxpy.hstack([self._later, self._choices]), count + len(graph.choices)
        matrix = csr_array(
            (milp.weights, columns[milp.columns.items], milp.columns.starts), (milp.row_count, width)
        )
        cost = np.zeros(width)
        cost[columns] = milp.cost
        self.objective: Expression = cost @ everything + milp.constant
        self.constraints: list[Constraint] = [self._choices[0] == 1]
        if milp.row_count:
            self.constraints.append(matrix @ everything >= milp.least)
        self.problem: Problem = cvxpy.Problem(cvxpy.Minimize(self.objective), self.constraints)

    def arrival(self, train: str, station: str, visit: int = 0) -> Expression:
        """At a first call it is the departure."""
        return self._time(self._event("arr", train, station, visit))

    def departure(self, train: str, station: str, visit: int = 0) -> Expression:
        """At a last call it is the arrival."""
        return self._time(self._event("dep", train, station, visit))

    def arrival_delay(self, train: str, station: str, visit: int = 0) -> Expression:
        """Seconds after the planned arrival."""
        return self._delay(self._event("arr", train, station, visit))

    def departure_delay(self, train: str, station: str, visit: int = 0) -> Expression:
        """Seconds after the planned departure."""
        return self._delay(self._event("dep", train, station, visit))

    def on_platform(self, train: str, station: str, platform: str, visit: int = 0) -> Expression:
        """1 if the train takes that platform, and else 0."""
        calls, call = self._world.tables[Type.CALL], self._call(train, station, visit)
        position = int(calls["station"][call])
        names = self._world.spec.network.stations[position].all_platforms
        if name_key(str(platform)) not in map(name_key, names):
            hint = f"it has {', '.join(names)}" if names else "it has none with a name"
            raise InputError([Diagnostic(f"{station} has no platform {platform}", None, hint)])
        number = self._world.spec.platform_names[name_key(str(platform))]
        slot = int(self._world.platforms.mask(np.array([position]), np.array([number]))[0]).bit_length() - 1
        stay = int(np.searchsorted(np.unique(calls["berth"]), calls["berth"][call]))
        options = option_table(self._grounded.graph.selections)[stay]
        return self._literal(int(options[slot])) if slot < len(options) else cvxpy.Constant(0)

    def leaves_before(
        self, first: str, second: str, station: str, visits: tuple[int, int] = (0, 0)
    ) -> Expression:
        """1 if the first train leaves ahead of the second, and else 0. They must take one track from there."""
        graph = self._grounded.graph
        one, other = (
            self._event("dep", train, station, visit)
            for train, visit in zip((first, second), visits, strict=True)
        )
        if graph.events.latest[one] < graph.events.earliest[other]:
            return cvxpy.Constant(1)
        if graph.events.latest[other] < graph.events.earliest[one]:
            return cvxpy.Constant(0)
        arcs, guards = graph.arcs, sole_guards(graph.arcs.guards)
        by_order = (guards > TRUE) & (graph.choices.kind[guards >> 1] == ChoiceKind.ORDER) & (arcs.gap == 0)
        leads = guards[by_order & (arcs.tail == one) & (arcs.head == other)]
        follows = guards[by_order & (arcs.tail == other) & (arcs.head == one)]
        for literal in np.intersect1d(leads, follows ^ 1).tolist():
            return self._literal(literal)
        message = f"no rule can turn on the order in which {first} and {second} leave {station}"
        raise InputError([Diagnostic(message, None, "compare their `departure` times instead")])

    def result(self) -> Result:
        """The plan of the problem that was solved last, once the checker has passed it.

        Its status is `feasible`, and its objective the scenario's own: what is best for another problem need
        not be best for the scenario. Raises SolverError if there is no answer, or it breaks a rule.
        """
        if self._later.value is None or self._choices.value is None:
            raise SolverError(
                "there is no answer yet: solve a problem with this model's constraints, and see its status"
            )
        times = self._grounded.graph.events.earliest + np.rint(self._later.value).astype(np.int64)
        plan = judged(self._world, self._grounded.plan(Solution(times, self._choices.value > 0.5)))
        if plan.broken:
            rules = ", ".join(dict.fromkeys(each.requirement.rule.name for each in plan.broken))
            raise SolverError(f"this answer breaks {rules}; were all the model's constraints in the problem?")
        if self._world.spec.fleet.units:
            _require_room_for_the_units(plan)
        found = with_plan(empty_result(self._world, "cvxpy", "a problem of your own"), plan)
        return presented(replace(found, status="feasible"), self._inputs)

    def _call(self, train: str, station: str, visit: int) -> int:
        plain = self._world.plain or self._world
        calls, own = plain.tables[Type.CALL], train_called(plain.timetable, train, plain.spec.timetable)
        found = np.flatnonzero(
            (calls["train"] == own) & (calls["station"] == station_called(plain.spec.network, station))
        )
        if not 0 <= visit < len(found):
            what = f"has no visit {visit} to" if len(found) else "does not come to"
            raise InputError(
                [Diagnostic(f"{train} {what} {station}", None, "visits count from 0" if len(found) else None)]
            )
        return int(found[visit])

    def _event(self, end: str, train: str, station: str, visit: int) -> int:
        return int(self._grounded.node[self._world.tables[Type.CALL][end][self._call(train, station, visit)]])

    def _time(self, event: int) -> Expression:
        return self._later[event] + int(self._grounded.graph.events.earliest[event])

    def _delay(self, event: int) -> Expression:
        events = self._grounded.graph.events
        return self._later[event] + int(events.earliest[event] - events.planned[event])

    def _literal(self, literal: int) -> Expression:
        return 1 - self._choices[literal >> 1] if literal & 1 else self._choices[literal >> 1]


def _require_room_for_the_units(plan: Judged) -> None:
    """The model lacks the rules on units and depots, so their planned tables have to fit the answer."""
    from railspec.plan.depots.checking import fleet_violations

    world = plan.evaluator.world
    found = fleet_violations(world, plan.evaluator.windows, world.spec.fleet.units, world.spec.fleet.shunting)
    if rules := ", ".join(dict.fromkeys(each.rule for each in found if each.standing == "broken")):
        raise SolverError(
            f"with the planned units and shunting, this answer breaks {rules}; the model covers the trains "
            "alone, so read its times from each expression's `value`, or leave the units out of the spec"
        )
