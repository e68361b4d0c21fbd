"""Says why a piece has no driver."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ragged
from railspec.lower.crews.judge import DutyJudge, penalties, per_duty
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.railway.clock import clock_time
from railspec.railway.roster import Uncovered, Work

_MOST_NAMED = 3
# Further than this from its hours, a crew is off duty, and nobody needs telling which rule keeps it away.
_NEAR_ITS_HOURS = 1800


def work_of(node: int, evaluator: Evaluator, as_planned: bool = True) -> Work:
    pieces, times, piece = evaluator.world.tables[Type.PIECE], evaluator.windows.earliest, node >> 1
    train = evaluator.world.timetable.trains[pieces["train"][piece]].name
    departure, arrival = (int(times[pieces[end][piece]]) for end in ("dep", "arr"))
    return Work(
        train,
        int(pieces["from"][piece]),
        int(pieces["to"][piece]),
        departure,
        arrival,
        not node & 1,
        as_planned,
    )


def uncovered_pieces(evaluator: Evaluator) -> tuple[Uncovered, ...]:
    world = evaluator.world
    pieces, judge = world.tables[Type.PIECE], DutyJudge(world, evaluator.windows)
    open_pieces = np.flatnonzero(pieces["drivers"] == 0)
    in_order = open_pieces[np.argsort(evaluator.windows.earliest[pieces["dep"][open_pieces]], kind="stable")]
    return tuple(
        Uncovered(work_of(2 * piece, evaluator, False), _why(piece, judge, evaluator))
        for piece in in_order.tolist()
    )


def _why(piece: int, judge: DutyJudge, evaluator: Evaluator) -> str:
    """Tries each crew that the roster has at the piece's station when it leaves."""
    world, times = evaluator.world, evaluator.windows.earliest
    pieces, legs, duties = (world.tables[kind] for kind in (Type.PIECE, Type.LEG, Type.DUTY))
    if judge.is_past[piece]:
        return "it has already left"
    departure, station = times[pieces["dep"][piece]], pieces["from"][piece]
    before = np.flatnonzero(times[legs["dep"]] < departure)
    so_far = Ragged.grouped(legs["duty"][before], before, len(duties["crew"]))
    last = np.append(so_far.items, 0)[so_far.starts[1:] - 1]
    has_come = np.append((legs["to"] == station) & (times[legs["arr"]] <= departure), False)[last]
    there = np.flatnonzero(np.where(so_far.lengths == 0, duties["origin"] == station, has_come))
    place = f"{world.spec.network.stations[station].name} at {clock_time(departure)}"
    if len(there) == 0:
        return f"no crew is at {place}"

    nodes = 2 * legs["piece"] + legs["rides"]
    trial = judge.on(
        duties["crew"][there],
        Ragged.of([[*nodes[so_far[duty]].tolist(), 2 * piece] for duty in there.tolist()]),
    )
    has_more = np.bincount(legs["duty"], minlength=len(so_far))[there] > so_far.lengths[there]
    free_since = np.where(so_far.lengths > 0, np.append(times[legs["arr"]], 0)[last], 0)
    ends = np.maximum(np.where(duties["named"], duties["planned_end"], 0), free_since)[there]
    is_off_duty = (~has_more & (departure > ends + _NEAR_ITS_HOURS)) | (
        departure < duties["planned_start"][there] - _NEAR_ITS_HOURS
    )
    reasons: dict[str, list[str]] = {}
    is_explained = np.zeros(len(there), np.bool_)
    for rule in judge.duty_rules:
        breaks = (
            np.isinf(per_duty(penalties(rule, trial), rule.loops[0].variable.type, trial)) & ~is_explained
        )
        reasons.setdefault(f"would break {rule.rule.name}", []).extend(
            duties["name"][there[breaks & ~is_off_duty]]
        )
        is_explained |= breaks
    if (is_explained & is_off_duty).all():
        return f"no crew is on duty at {place}"
    reasons["would miss other work"] = list(duties["name"][there[~is_explained & has_more]])
    reasons["could take it, but at a higher cost"] = list(duties["name"][there[~is_explained & ~has_more]])
    return f"of the crews at {place}, " + "; ".join(
        f"{_listed(crews)} {why}" for why, crews in reasons.items() if crews
    )


def _listed(crews: list[str]) -> str:
    more = len(crews) - _MOST_NAMED
    return ", ".join(crews[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
