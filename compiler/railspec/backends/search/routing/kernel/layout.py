"""The tables of one routing search, and the marks for the functions that work on them.

A plan is a linked list of steps for each job and a linked list of holds for each resource. Steps, holds and
resources are numbered in one run of rows, and row 0 stands for none. Each job has two steps of the search's own:
a source before its first, and a ghost that stands in for any part of its route that has been taken out.

A step's key is its time, and below that its turn among the steps at that time. Every step has a higher key than
all that it waits for, so whatever is put in along rising keys cannot deadlock.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

# A NumPy array under Numba, and a memoryview of the same array under plain Python.
Table = Any
Function = TypeVar("Function", bound=Callable[..., Any])

# Each function of the kernel, and whether it is small enough to be copied into its callers.
FUNCTIONS: dict[Callable[..., Any], bool] = {}


def kernel(function: Function) -> Function:
    FUNCTIONS[function] = False
    return function


def inlined(function: Function) -> Function:
    FUNCTIONS[function] = True
    return function


# A key is `time << SHIFT` plus a number of TURNs. The bits below TURN order steps that are not yet timed.
SHIFT = 30
TURN = 1 << 14
NEVER = 1 << 62
LAST_TIME = (1 << 32) - 1
UNLIMITED = 1 << 56

# Columns of `plan`. A hold's KEY is 1 while it is in its list, and a step's is ABSENT while it is off the route.
# A source's COST is its job's, and that of row 0 is the whole plan's.
KEY, NEXT, PREVIOUS, COST = range(4)
ABSENT = -1

# Columns of `step`. Its links, holds and charges end where those of the next row begin.
JOB, DURATION, EARLIEST, LATEST, LINKS, HOLDS, CHARGES, QUEUED_AT = range(8)
# The rest of the route costs about BASE, and RATE for each second by which the step begins after DUE.
BASE, DUE, RATE = 8, 9, 10
SLACK, SLACK_AT, LABELS, LABELS_AT, DISTANCE = range(11, 16)

# Columns of `hold`, after JOB. A resource's own row heads its list, and remembers where it was last read.
STEP, RESOURCE, RELEASE = 1, 2, 3
FINGER = RELEASE

# Columns of `charge`.
FROM, PER_SECOND, ONCE = range(3)

# Columns of `job`. ANCHOR is the last step that is never taken out, and FLOOR what the job costs alone.
SOURCE, GHOST, ANCHOR, FLOOR, WEIGHT, COST_BEFORE, CHOSEN_AT, CHOSEN = range(8)

# Columns of `label`, which is one way to reach a step: at TIME, between the keys AFTER and BEFORE, for PRICE.
# Leaving by FREE_UNTIL moves nobody. PUSH is the last label on the way that pushed job VICTIM EXCESS too far.
AT, TIME, AFTER, BEFORE, PRICE, PARENT, DEPTH, FREE_UNTIL, PUSH, VICTIM, EXCESS, RIVAL = range(12)

# Positions in `count`.
TRAIL, HEAP, STAMP, LABEL_COUNT, RANDOM, WORK, MOVES = range(7)
TEMPERATURE = 7  # in sixteenths of a unit of cost
PUSH_PRICE = 8  # what delay to other jobs counts for, in sixteenths
LOOK_BACK = 9  # how many holds a job may get ahead of, among those that begin before it could
NOISE = 10  # the most that is added at random to the price of a step


class Search(NamedTuple):
    plan: Table
    best: Table
    step: Table
    hold: Table
    link: Table
    charge: Table
    job: Table
    label: Table
    heap: Table
    trail: Table
    stack: Table
    count: Table


@inlined
def below(s: Search, limit: int) -> int:
    """A random number, by Park and Miller's generator."""
    s.count[RANDOM] = s.count[RANDOM] * 48271 % 2147483647
    return int(s.count[RANDOM] * limit >> 31)


@inlined
def fresh_stamp(s: Search) -> int:
    s.count[STAMP] += 1
    return int(s.count[STAMP])


@inlined
def write(s: Search, row: int, column: int, value: int) -> None:
    """Changes the plan in a way that `undo` can take back."""
    entry = s.count[TRAIL]
    s.trail[entry], s.trail[entry + 1] = 4 * row + column, s.plan[row, column]
    s.count[TRAIL], s.plan[row, column] = entry + 2, value


@inlined
def undo(s: Search) -> None:
    for entry in range(s.count[TRAIL] - 2, -1, -2):
        s.plan[s.trail[entry] >> 2, s.trail[entry] & 3] = s.trail[entry + 1]
    s.count[TRAIL] = 0


@inlined
def heap_add(s: Search, key: int, item: int) -> None:
    heap, at = s.heap, s.count[HEAP] + 2
    s.count[HEAP] = at
    while at > 2 and heap[at >> 2 << 1] > key:
        above = at >> 2 << 1
        heap[at], heap[at + 1] = heap[above], heap[above + 1]
        at = above
    heap[at], heap[at + 1] = key, item


@inlined
def heap_take(s: Search) -> int:
    heap, end = s.heap, s.count[HEAP]
    least, key, item, at = heap[3], heap[end], heap[end + 1], 2
    s.count[HEAP] = end - 2
    while 2 * at < end:
        child = 2 * at
        child += 2 * (heap[child + 2] < heap[child])
        if heap[child] >= key:
            break
        heap[at], heap[at + 1] = heap[child], heap[child + 1]
        at = child
    heap[at], heap[at + 1] = key, item
    return int(least)
