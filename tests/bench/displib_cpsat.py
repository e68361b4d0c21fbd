"""A plain CP-SAT model of a DISPLIB problem: PROBLEM SECONDS WORKERS SOLUTION. Building it counts as time."""

import json
import sys
import time
from collections import defaultdict
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from railspec.formats.displib.files import Event, Schedule, read_problem, schedule_text
from railspec.formats.displib.verifier import objective_of


class Variables(NamedTuple):
    """Turns order the events of one instant, which rules out swaps."""

    taken: object
    start: object
    end: object
    turn: object
    end_turn: object


def solve(problem, deadline, workers):
    """The status, the events and the bound."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    operations = {(t, o): each for t, train in enumerate(problem.trains) for o, each in enumerate(train)}
    horizon = max(each.start_lb for each in operations.values()) + sum(
        each.min_duration + max((time for _, time in each.resources), default=0)
        for each in operations.values()
    )
    limits = (horizon, horizon, len(operations), len(operations))
    at = {
        key: Variables(model.new_bool_var(""), *(model.new_int_var(0, most, "") for most in limits))
        for key in operations
    }
    _routes(model, operations, at)
    _orders(model, operations, at)
    costs = []
    for each in problem.objective:
        here = at[each.train, each.operation]
        late = model.new_int_var(0, horizon, "")
        model.add(late >= here.start - each.threshold).only_enforce_if(here.taken)
        costs.append(each.coeff * late)
        if each.increment:
            overdue = model.new_bool_var("")
            model.add(here.start < each.threshold).only_enforce_if(here.taken, ~overdue)
            costs.append(each.increment * overdue)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.01)
    solver.parameters.num_workers = workers
    status = solver.status_name(solver.solve(model)).lower()
    if status not in ("optimal", "feasible"):
        return status, None, None
    rows = [
        (solver.value(v.start), solver.value(v.turn), *key) for key, v in at.items() if solver.value(v.taken)
    ]
    return status, [Event(start, *key) for start, _, *key in sorted(rows)], round(solver.best_objective_bound)


def _routes(model, operations, at):
    ways_in = defaultdict(list)
    for (train, index), operation in operations.items():
        here = at[train, index]
        model.add(here.start >= operation.start_lb)
        if operation.start_ub is not None:
            model.add(here.start <= operation.start_ub).only_enforce_if(here.taken)
        model.add(here.taken == (sum(ways_in[train, index]) if index else 1))
        links = [model.new_bool_var("") for _ in operation.successors]
        for successor, link in zip(operation.successors, links, strict=True):
            ways_in[train, successor].append(link)
            model.add(here.end == at[train, successor].start).only_enforce_if(link)
            model.add(here.end_turn == at[train, successor].turn).only_enforce_if(link)
        if links:
            model.add(sum(links) == here.taken)
            model.add(here.end >= here.start + operation.min_duration).only_enforce_if(here.taken)
            model.add(here.end_turn > here.turn)


def _orders(model, operations, at):
    users, releases = defaultdict(list), defaultdict(int)
    for key, operation in operations.items():
        for name, release in operation.resources:
            users[name].append((key, release))
    for uses in users.values():
        for (one, its), (other, theirs) in combinations(uses, 2):
            if one[0] != other[0]:
                releases[one, other], releases[other, one] = (
                    max(releases[one, other], its),
                    max(releases[other, one], theirs),
                )
    leads = {pair: model.new_bool_var("") for pair in releases}
    for (one, other), release in releases.items():
        first = leads[one, other]
        model.add(at[other].start >= at[one].end + release).only_enforce_if(first)
        if not release:
            model.add(at[other].turn > at[one].end_turn).only_enforce_if(first)
        if not operations[one].successors:
            model.add(first == 0)
        if one < other:
            model.add_bool_or(~at[one].taken, ~at[other].taken, first, leads[other, one])


if __name__ == "__main__":
    deadline = time.monotonic() + float(sys.argv[2])
    problem = read_problem(Path(sys.argv[1]))
    status, events, bound = solve(problem, deadline, int(sys.argv[3]))
    objective = None if events is None else objective_of(problem, events)
    if events is not None:
        Path(sys.argv[4]).write_text(schedule_text(Schedule(objective, events)))
    print(json.dumps({"status": status, "objective": objective, "bound": bound}))
