"""Fills a timetable's gaps so that the rules hold, with times as near as can be to the interpolation.

Breaking a rule costs far more than any move, so if no filling keeps them all, the one that breaks the fewest
instances is found. Only pairs near the times tried so far are grounded, which keeps the parts small.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.backends.engine import Budget
from railspec.backends.milp.engine import solve_milp
from railspec.graph.components import Components
from railspec.graph.passes import reduce
from railspec.graph.solution import Solution
from railspec.lower import expressions as ex
from railspec.lower.check.checker import examine
from railspec.lower.ground.grounding import Grounded, ground
from railspec.lower.resolve.operators import field, time_of
from railspec.lower.spec import Requirement, Rule
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Diagnostic, Span

_BREACH = 100_000
_MARGIN = 30

# A count of nodes, not a time, so that every run of every command sees the same timetable.
_MOST_NODES = 1_000


def nearest_filling(world: World) -> tuple[Timetable, tuple[Diagnostic, ...]]:
    span = world.scenario.objectives[0].span
    price = ex.Constant(Type.NUMBER, span, _BREACH)
    priced = [replace(each, cost=price) for each in world.rules.requirements if each.cost is None]
    requirements = [
        *priced,
        _in_order(Type.RUN, "dep", "arr", span),
        _in_order(Type.CALL, "arr", "dep", span),
    ]
    plan = windows.as_planned(world)
    since, reach = plan.earliest, plan.earliest
    while True:
        since, reach = np.minimum(since, plan.earliest - _MARGIN), np.maximum(reach, plan.earliest + _MARGIN)
        start = examine(world, plan).evaluator
        grounded = ground(world, reach, start, requirements, [_distance_moved(span)], since=since)
        solution, proved = _solved_in_parts(grounded)
        plan = grounded.plan(solution)
        if ((since <= plan.earliest) & (plan.earliest <= reach)).all():
            break
    message = "the timetable's gaps are too entangled to be sure of the nearest filling"
    warning = Diagnostic(message, None, "fill in more platforms and pass times", "warning")
    return as_timetable(world, plan), () if proved else (warning,)


def _solved_in_parts(grounded: Grounded) -> tuple[Solution, bool]:
    reduction = reduce(grounded.graph)
    trial, components = reduction.project(grounded.start), Components(reduction.graph)
    solved, proved = [], True
    for part in components.unsettled_by(trial):
        start = part.project(trial)
        outcome = solve_milp(part.graph, "highs", Budget(), start, node_limit=_MOST_NODES)
        solved.append((part, outcome.solution or start))
        proved &= outcome.proved
    return reduction.restore(components.combine(trial, solved)), proved


def _in_order(kind: Type, first: str, second: str, span: Span) -> Requirement:
    """Whatever else gives way, time does not run backwards."""
    member = ex.Variable(kind, span, "member")
    condition = ex.AtLeast(Type.TRUTH, span, time_of(field(member, second)), time_of(field(member, first)))
    return Requirement(Rule("in_order", None, span), (ex.Loop(member, ()),), (), (), condition, None, span)


def _distance_moved(span: Span) -> ex.Expression:
    """`sum(abs(e - e.planned) for e in events where e.estimated)`"""
    event = ex.Variable(Type.EVENT, span, "e")
    moved = ex.Sum(Type.DURATION, span, (time_of(event), field(event, "planned")), (1, -1))
    distance = ex.Extreme(Type.DURATION, span, "max", (moved, ex.negated(moved)))
    estimated = ex.Field(Type.TRUTH, span, event, "estimated")
    return ex.Fold(Type.DURATION, span, "sum", distance, (ex.Loop(event, (estimated,)),))
