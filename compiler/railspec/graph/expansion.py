"""Writes a graph's routes out as plain choices, arcs and clauses, for the engines that prove."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Bools, Ints, Ragged, spread
from railspec.graph.builder import GraphBuilder
from railspec.graph.keeping_routes import sequence_of
from railspec.graph.model import CLOCK, TRUE, ChoiceKind, EventKind, Graph, Routes
from railspec.graph.routes import solution_of
from railspec.graph.solution import Solution


def pair_count(routes: Routes) -> int:
    """At most this many pairs of steps need an order."""
    holders = np.bincount(routes.resources.items)
    own = np.unique(
        routes.job[routes.resources.owners] * len(holders) + routes.resources.items, return_counts=True
    )
    return int((holders**2).sum() - (own[1] ** 2).sum()) // 2


@dataclass(frozen=True)
class Expansion:
    """`graph` has the original's events and choices, and more after them. Both have the same optimum.

    `link` has a literal for each successor. `end` is the event at which each step ends, and `end_turn` its turn.
    `leads[p]` is true where `ahead[p]` is taken and ends before `behind[p]` begins.
    """

    original: Graph
    routes: Routes
    graph: Graph
    link: Ints
    end: Ints
    end_turn: Ints
    ahead: Ints
    behind: Ints
    leads: Ints

    def restore(self, solution: Solution) -> Solution:
        original = self.original
        return Solution(solution.times[: len(original.events)], solution.choices[: len(original.choices)])

    def extend(self, solution: Solution) -> Solution:
        routes, added = self.routes, len(self.original.events)
        is_taken = solution.holds(routes.taken)
        sequence = sequence_of(routes, solution.times, is_taken)
        turns = solution_of(self.original, routes, sequence, solution.times[routes.event[sequence]]).times
        times = np.concatenate([solution.times, self.graph.events.earliest[added:]])
        times[routes.turn] = turns[routes.turn]
        choices = np.pad(solution.choices, (0, len(self.graph.choices) - len(solution.choices)))
        steps, following = np.flatnonzero(is_taken), np.full(len(routes), -1)
        following[steps[:-1]] = steps[1:]
        tail, head = routes.successors.owners, routes.successors.items
        used = following[tail] == head
        choices[self.link[used] >> 1] = True
        times[self.end[tail[used]]] = times[routes.event[head[used]]]
        times[self.end_turn[tail[used]]] = times[routes.turn[head[used]]]
        in_order = times[routes.turn[self.ahead]] < times[routes.turn[self.behind]]
        choices[self.leads[is_taken[self.ahead] & is_taken[self.behind] & in_order] >> 1] = True
        return Solution(times, choices)


def expand(graph: Graph, routes: Routes) -> Expansion:
    builder = GraphBuilder.continuing(graph)
    event, turn, taken, charges = routes.event, routes.turn, routes.taken, routes.charges
    tail, head, ways_on = routes.successors.owners, routes.successors.items, routes.successors.lengths
    is_sure = on_every_route(routes)
    _add_clauses(builder, taken[is_sure])
    present = np.where(is_sure, TRUE, taken)
    link = _add_links(builder, routes)

    # A step with one successor ends at that one's event, and a step with several at an event of its own.
    end, end_turn, forks = event.copy(), turn.copy(), np.flatnonzero(ways_on > 1)
    end[tail], end_turn[tail] = event[head], turn[head]
    horizon = graph.events.latest[event].max(initial=0)
    soonest = graph.events.earliest[event[forks]]
    end[forks] = builder.add_events(soonest, horizon, soonest, EventKind.HELPER)
    end_turn[forks] = builder.add_events(np.zeros_like(forks), len(routes), 0, EventKind.HELPER)
    chosen = ways_on[tail] > 1
    builder.add_arcs(event[head[chosen]], end[tail[chosen]], 0, [link[chosen]])
    builder.add_arcs(turn[head[chosen]], end_turn[tail[chosen]], 0, [link[chosen]])
    builder.add_arcs(event[forks], end[forks], routes.duration[forks], [present[forks]])
    _add_waits(builder, routes, event[tail], turn[tail], head, routes.duration[tail], link)
    _add_shortcuts(builder, routes, is_sure)

    one, other, one_release, other_release = _pairs(routes)
    ahead, behind = np.concatenate([one, other]), np.concatenate([other, one])
    leads = builder.add_choices(np.zeros(len(ahead), np.bool_), ChoiceKind.ORDER)
    _add_waits(
        builder, routes, end[ahead], end_turn[ahead], behind, np.append(one_release, other_release), leads
    )
    _add_clauses(builder, present[one] ^ 1, present[other] ^ 1, leads[: len(one)], leads[len(one) :])
    _add_clauses(builder, leads[ways_on[ahead] == 0] ^ 1)

    charged, applies = event[charges.step], present[charges.step]
    builder.add_arcs(charged, charges.lateness, -charges.due, [applies])
    builder.add_arcs(charged, CLOCK, 1 - charges.due, [applies, charges.overdue ^ 1])
    plain = builder.build(graph.objectives, graph.legend)
    return Expansion(graph, routes, plain, link, end, end_turn, ahead, behind, leads)


def _add_clauses(builder: GraphBuilder, *columns: Ints) -> None:
    starts = np.arange(len(columns[0]) + 1, dtype=np.int64) * len(columns)
    builder.add_clauses(Ragged(starts, np.stack(columns, axis=1).ravel()))


def _add_waits(
    builder: GraphBuilder, routes: Routes, event: Ints, turn: Ints, step: Ints, gap: Ints, guard: Ints
) -> None:
    """Where no time need pass, a turn must. A cycle of such waits, as in a swap, then has no solution."""
    builder.add_arcs(event, routes.event[step], gap, [guard])
    builder.add_arcs(turn[gap == 0], routes.turn[step[gap == 0]], 1, [guard[gap == 0]])


def on_every_route(routes: Routes) -> Bools:
    """The steps that no link passes over."""
    furthest = np.arange(len(routes))
    np.maximum.at(furthest, routes.successors.owners, routes.successors.items)
    return np.asarray(np.append(0, np.maximum.accumulate(furthest))[:-1] <= np.arange(len(routes)))


def _add_links(builder: GraphBuilder, routes: Routes) -> Ints:
    """A step that is taken is left by exactly one link and reached by one."""
    taken, tail, head = routes.taken, routes.successors.owners, routes.successors.items
    ways_on, ways_in = routes.successors.lengths, np.bincount(head, minlength=len(routes))
    link = np.where(ways_on[tail] == 1, taken[tail], taken[head])
    own = (ways_on[tail] > 1) & (ways_in[head] > 1)
    link[own] = builder.add_choices(np.zeros(own.sum(), np.bool_), ChoiceKind.ALTERNATIVE)
    for steps in (tail, head):
        differs = link != taken[steps]
        _add_clauses(builder, link[differs] ^ 1, taken[steps[differs]])
        linked = np.unique(steps[differs])
        owners, literals = np.append(linked, steps), np.append(taken[linked] ^ 1, link)
        builder.add_clauses(Ragged.grouped(owners, literals, len(routes)).take(linked))
    entries = np.setdiff1d(np.flatnonzero(ways_in == 0), routes.first)
    dead_ends = np.setdiff1d(np.flatnonzero(ways_on == 0), routes.first - 1)
    _add_clauses(builder, taken[np.append(entries, dead_ends)] ^ 1)
    forks = np.flatnonzero(ways_on > 1)
    builder.add_clauses(Ragged(routes.successors.starts, link ^ 1).take(forks), ways_on[forks] - 1)
    return link


def quickest_ways(routes: Routes, is_sure: Bools) -> tuple[Ints, Ints]:
    """From each step, the least time to the next that is on every route, and which that is."""
    distance, goal, duration = [0] * len(routes), list(range(len(routes))), routes.duration.tolist()
    for step in reversed(range(len(routes))):
        if ways := routes.successors[step].tolist():
            distance[step] = duration[step] + min(0 if is_sure[way] else distance[way] for way in ways)
            goal[step] = ways[0] if is_sure[ways[0]] else goal[ways[0]]
    return np.array(distance, np.int64), np.array(goal, np.int64)


def _add_shortcuts(builder: GraphBuilder, routes: Routes, is_sure: Bools) -> None:
    """Lets a delay travel on before the route is chosen, at the pace of the quickest."""
    distance, goal = quickest_ways(routes, is_sure)
    steps = np.flatnonzero((routes.successors.lengths > 1) | ~is_sure)
    guard = np.where(is_sure, TRUE, routes.taken)[steps]
    builder.add_arcs(routes.event[steps], routes.event[goal[steps]], distance[steps], [guard])


def _pairs(routes: Routes) -> tuple[Ints, Ints, Ints, Ints]:
    """Each two steps of different jobs that share a resource, and each one's longest release among those shared."""
    resource, count = routes.resources.items, len(routes)
    order = np.argsort(resource, kind="stable")
    step, resource, release = routes.resources.owners[order], resource[order], routes.release[order]
    group = resource * count + routes.job[step]
    others = np.searchsorted(group, group, "right")
    one, other = spread(others, np.searchsorted(resource, resource, "right") - others)
    pairs, which = np.unique(step[one] * count + step[other], return_inverse=True)
    longest = np.zeros((2, len(pairs)), np.int64)
    np.maximum.at(longest[0], which, release[one])
    np.maximum.at(longest[1], which, release[other])
    return pairs // count, pairs % count, longest[0], longest[1]
