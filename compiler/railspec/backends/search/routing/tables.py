"""Lays a graph's routes out as the kernel's tables."""

from __future__ import annotations

import numpy as np

from railspec.backends.search.routing.kernel import layout as at
from railspec.backends.search.routing.kernel.layout import Search
from railspec.backends.search.routing.outlook import Outlook
from railspec.graph.arrays import Ints, Ragged, starts_of
from railspec.graph.model import Routes

# One search for a route gives up after this many labels for each step of the longest job.
_LABELS_PER_STEP = 100
_FEWEST_LABELS = 20_000


def rows_of(routes: Routes) -> Ints:
    """The row of each step. Each job's lie between its source and its ghost."""
    return np.arange(len(routes)) + 2 * routes.job + 2


def new_search(routes: Routes, outlook: Outlook) -> Search:
    """A search whose plan has nothing but each job's source."""
    row, jobs = rows_of(routes), len(routes.first) - 1
    entry, ghost = row[routes.first[:-1]], row[routes.first[1:] - 1] + 1
    source, steps = entry - 1, len(routes) + 2 * jobs + 1
    step = np.zeros((steps + 1, 16), np.int64)
    step[:, at.LATEST], step[0, at.JOB] = at.LAST_TIME, -1
    step[1:-1, at.JOB] = np.repeat(np.arange(jobs), ghost + 1 - source)
    step[row, at.DURATION] = routes.duration
    step[row, at.EARLIEST], step[row, at.LATEST] = outlook.earliest, outlook.latest
    step[row, at.BASE], step[row, at.DUE], step[row, at.RATE] = outlook.base, outlook.due, outlook.rate
    step[source, at.BASE] = outlook.floor

    tails = np.append(row[outlook.successors.owners], source)
    links = Ragged.grouped(tails, np.append(row[outlook.successors.items], entry), steps)
    step[:, at.LINKS] = links.starts
    charge = _charges(step, row, ghost, outlook)
    hold = _holds(step, row, routes)

    job = np.zeros((jobs, 8), np.int64)
    job[:, at.SOURCE], job[:, at.GHOST], job[:, at.FLOOR] = source, ghost, outlook.floor
    has_holds = step[entry + 1, at.HOLDS] > step[entry, at.HOLDS]
    job[:, at.ANCHOR] = np.where(
        has_holds & (step[entry, at.EARLIEST] == step[entry, at.LATEST]), entry, source
    )
    job[:, at.WEIGHT] = np.maximum(np.maximum.reduceat(outlook.rate, routes.first[:-1]), 1)

    plan = np.zeros((len(hold), 4), np.int64)
    plan[:steps, at.KEY], plan[source, at.KEY], plan[0, at.KEY] = at.ABSENT, 0, at.NEVER
    heads = np.arange(step[-1, at.HOLDS], len(hold))
    plan[heads, at.NEXT] = plan[heads, at.PREVIOUS] = heads
    best = plan.copy()
    best[0, at.COST] = at.UNLIMITED
    labels = max(_FEWEST_LABELS, _LABELS_PER_STEP * int((ghost - source).max()))
    label, heap = np.zeros((labels, 12), np.int64), np.zeros(2 * (labels + steps) + 4, np.int64)
    trail, stack = np.zeros(100 * len(plan), np.int64), np.zeros(steps, np.int64)
    return Search(
        plan,
        best,
        step,
        hold,
        links.items,
        charge,
        job,
        label,
        heap,
        trail,
        stack,
        np.zeros(at.NOISE + 1, np.int64),
    )


def _charges(step: Ints, row: Ints, ghost: Ints, outlook: Outlook) -> Ints:
    """A ghost has two charges, which are set when it is used."""
    counts = np.zeros(len(step) - 1, np.int64)
    counts[row], counts[ghost] = [len(each) for each in outlook.charges], 2
    step[:, at.CHARGES] = starts_of(counts)
    charge = np.zeros((counts.sum(), 3), np.int64)
    given = [each for charges in outlook.charges for each in charges]
    charge[Ragged(step[:, at.CHARGES], counts).positions(row)] = np.array(given, np.int64).reshape(-1, 3)
    return charge


def _holds(step: Ints, row: Ints, routes: Routes) -> Ints:
    """A step that names a resource twice holds it once, with the longer release."""
    steps, resources = len(step) - 1, int(routes.resources.items.max(initial=0)) + 1
    pairs, which = np.unique(
        row[routes.resources.owners] * resources + routes.resources.items, return_inverse=True
    )
    holder, heads = pairs // resources, steps + len(pairs)
    step[:, at.HOLDS] = steps + starts_of(np.bincount(holder, minlength=steps))
    hold = np.zeros((heads + resources, 4), np.int64)
    hold[:, at.JOB] = -1
    hold[steps:heads, at.JOB], hold[steps:heads, at.STEP] = step[holder, at.JOB], holder
    hold[steps:heads, at.RESOURCE] = heads + pairs % resources
    np.maximum.at(hold[:, at.RELEASE], steps + which, routes.release)
    return hold
