"""What each job could do with the resources to itself."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.backends.search.routing.kernel.layout import LAST_TIME
from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import Graph, Routes

_NEVER = 2**62

# What a step is charged: from when, for each second, and once.
Charge = tuple[int, int, int]


@dataclass(frozen=True)
class Outlook:
    """Windows are narrowed along the routes, and `successors` leads only to steps that can be taken.

    After a step, the cheapest rest of the route costs `base`, and about `rate` more for each second by which the
    step begins after `due`. No job can cost less than its `floor`.
    """

    earliest: Ints
    latest: Ints
    successors: Ragged
    charges: list[list[Charge]]
    base: Ints
    due: Ints
    rate: Ints
    floor: Ints


def outlook_of(graph: Graph, routes: Routes) -> Outlook | None:
    """None if some job has no route even alone."""
    count, duration, entries = len(routes), routes.duration.tolist(), routes.first[:-1]
    items, starts = routes.successors.items.tolist(), routes.successors.starts.tolist()
    ways = [items[starts[step] : starts[step + 1]] for step in range(count)]
    earliest = graph.events.earliest[routes.event].tolist()
    is_shut = np.isin(routes.taken ^ 1, graph.clauses.literals.items)
    latest = np.where(is_shut, -1, graph.events.latest[routes.event]).tolist()
    reached = np.where(np.isin(np.arange(count), entries), 0, _NEVER).tolist()
    for step in range(count):
        earliest[step] = max(earliest[step], reached[step])
        if earliest[step] <= latest[step]:
            for way in ways[step]:
                reached[way] = min(reached[way], earliest[step] + duration[step])

    charges, exits = _charges(graph, routes), set((routes.first[1:] - 1).tolist())
    base, due, rate = [0] * count, [LAST_TIME] * count, [0] * count
    # The same three for each step with its own charges, and with `due` negated so that the least is the best.
    whole = [(0, 0, 0)] * count
    for step in reversed(range(count)):
        ways[step] = [way for way in ways[step] if earliest[way] <= latest[way]]
        if step not in exits:
            latest[step] = min(
                latest[step], max((latest[way] for way in ways[step]), default=-1) - duration[step]
            )
        if earliest[step] > latest[step]:
            continue
        if ways[step]:
            base[step], negated_due, rate[step] = min(whole[way] for way in ways[step])
            due[step] = max(-negated_due - duration[step], earliest[step])
        whole[step] = _with_charges(charges[step], earliest[step], base[step], due[step], rate[step])
    if any(earliest[entry] > latest[entry] for entry in entries):
        return None
    floor = [whole[entry][0] for entry in entries]
    windows = (np.clip(np.array(each, np.int64), -1, LAST_TIME) for each in (earliest, latest))
    columns = (np.array(each, np.int64) for each in (base, due, rate, floor))
    return Outlook(next(windows), next(windows), Ragged.of(ways), charges, *columns)


def _charges(graph: Graph, routes: Routes) -> list[list[Charge]]:
    objective, charges = graph.objectives[0], routes.charges
    per_second = objective.event_weights[charges.lateness]
    once = np.where(charges.overdue > 1, objective.choice_weights[charges.overdue >> 1], 0)
    by_step: list[list[Charge]] = [[] for _ in range(len(routes))]
    for step, due, rate, lump in zip(charges.step, charges.due, per_second, once, strict=True):
        by_step[step].append((int(due), int(rate), int(lump)))
    return by_step


def _with_charges(
    charges: list[Charge], earliest: int, base: int, due: int, rate: int
) -> tuple[int, int, int]:
    for since, per_second, once in charges:
        if earliest >= since:
            base += per_second * (earliest - since) + once
        if per_second and max(since, earliest) <= due:
            due, rate = max(since, earliest), per_second + (rate if max(since, earliest) == due else 0)
    return base, -due, rate
