"""Solves one public crew instance and prints one JSON object: `PROGRAM INSTANCE CREWS SECONDS`.

PROGRAM is `engine` or `baseline`. INSTANCE is `delhi`, for which CREWS is ignored, or one of Beasley and Cao's.
"""

import json
import math
import sys

import highspy
import numpy as np

from railspec.backends.duties.engine import plan_duties
from railspec.backends.engine import Budget
from tests.bench import crew_data


def by_engine(problem, seconds):
    outcome = plan_duties(problem, Budget().at_most(seconds))
    duties = outcome.duties and [[node // 2 for node in nodes] for _, nodes in outcome.duties]
    return {"duties": duties, "bound": outcome.bound, "proved": outcome.proved}


def by_arc_flow(tasks, crews, seconds):
    """A binary for each arc, and for each task the time at which its duty began."""
    highs, count = highspy.Highs(), len(tasks.start)
    highs.silent()
    for name, value in {"time_limit": seconds, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    earliest = [finish - tasks.span for finish in tasks.finish]
    began = [highs.addVariable(earliest[task], tasks.start[task]) for task in range(count)]
    used = {arc: highs.addBinary(obj=cost) for arc, cost in tasks.arcs.items()}
    entering, leaving = [[] for _ in range(count)], [[] for _ in range(count)]
    for (before, after), arc in used.items():
        leaving[before].append(arc)
        entering[after].append(arc)
        highs.addConstr(began[after] - began[before] <= (tasks.start[after] - earliest[before]) * (1 - arc))
    for arcs in filter(None, entering + leaving):
        highs.addConstr(highs.qsum(arcs) <= 1)
    highs.addConstr(highs.qsum(used.values()) == count - crews)
    highs.run()
    status, solution, duties = highs.getModelStatus(), highs.getSolution(), None
    if status == highspy.HighsModelStatus.kInfeasible:
        return {"duties": None, "bound": math.inf, "proved": True}
    if solution.value_valid:
        values = solution.col_value
        following = dict(arc for arc, variable in used.items() if values[variable.index] > 0.5)
        duties = [[task] for task in sorted(set(range(count)) - set(following.values()))]
        for duty in duties:
            while duty[-1] in following:
                duty.append(following[duty[-1]])
    proved = status == highspy.HighsModelStatus.kOptimal
    return {"duties": duties, "bound": highs.getInfo().mip_dual_bound, "proved": proved}


def greedily(services):
    """Each piece, in order of departure, goes to the duty that has waited least among those that may take it.

    A duty that has had no long break yet takes one as soon as it can after two hours. The bound is the driving time.
    """
    duties = []
    for piece in np.argsort([each.departure for each in services], kind="stable").tolist():

        def may_take(duty, piece=piece):
            first, last, new = services[duty[0]], services[duty[-1]], services[piece]
            faults = set(crew_data.duty_faults([*(services[each] for each in duty), new]))
            is_due = last.arrival - first.departure >= 120 and last.destination.startswith(
                crew_data.CREW_ROOMS
            )
            return not faults or (faults == {"no long break"} and not is_due)

        if takers := list(filter(may_take, duties)):
            max(takers, key=lambda duty: services[duty[-1]].arrival).append(piece)
        else:
            duties.append([piece])
    driving = sum(each.arrival - each.departure for each in services)
    return {"duties": duties, "bound": math.ceil(driving / crew_data.DRIVING), "proved": False}


def answer(program, instance, crews, seconds):
    if instance == "delhi":
        services = crew_data.read_delhi()
        return (
            by_engine(crew_data.delhi_problem(services), seconds)
            if program == "engine"
            else greedily(services)
        )
    tasks = crew_data.read_tasks(instance)
    if program == "engine":
        return by_engine(crew_data.tasks_problem(tasks, crews), seconds)
    return by_arc_flow(tasks, crews, seconds)


if __name__ == "__main__":
    print(json.dumps(answer(*sys.argv[1:3], int(sys.argv[3]), float(sys.argv[4]))))
