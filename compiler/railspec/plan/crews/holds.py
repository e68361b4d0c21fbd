"""Finds short holds that may let a crew reach a piece, so that fewer are left without a driver."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.engine import Budget
from railspec.lower.check.checker import examine
from railspec.lower.expressions import Expression
from railspec.lower.resolve.rounds import HOLDS
from railspec.lower.spec import Delay
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.plan.crews.reasons import work_of
from railspec.plan.crews.recrewing import QUICK, Recrewing
from railspec.plan.mediation.loop import mediate
from railspec.plan.mediation.network import LinkingNetwork, Request, Times
from railspec.plan.mediation.sides import Draft, Fit, Refusal
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.mediation import Handover
from railspec.railway.roster import CrewPlan

CHANGEOVER = "crew changeover"

LONGEST_HOLD = 600
_HOLDS_PER_PIECE = 2
_MOST_TRIED = 8

# Plans the trains again with some more delays.
Reschedule = Callable[[Budget, tuple[Delay, ...]], Evaluator | None]


def with_holds(best: Recrewing, trains: Evaluator, reschedule: Reschedule, budget: Budget) -> list[CrewPlan]:
    """Tries one hold at a time, and keeps each that leaves fewer pieces uncovered. Returns that option, if any."""
    line, crews = _Trains(trains, reschedule), _Crews(trains, best)
    settled = mediate(line, crews, _departures(trains), budget, _MOST_TRIED)
    if not (settled.fixed and settled.draft and settled.fit and settled.fit.plan):
        return []
    orders = tuple(_order(int(each.task), trains, settled.draft.plan) for each in settled.fixed)
    return [replace(settled.fit.plan.as_plan(HOLDS), status="feasible", bound=None, holds=orders)]


@dataclass
class _Trains:
    """The side that plans first. A handover is the departure of a piece, whose driver must be there."""

    unheld: Evaluator
    reschedule: Reschedule
    name: str = "trains"

    def plan(self, fixed: Request, asking: object, budget: Budget) -> Draft[Evaluator] | Refusal:
        trains = self.unheld
        if not fixed:
            return Draft(trains, _departures(trains))
        holds = tuple(_as_delay(int(each.task), time, trains) for each, time in fixed.items() if time)
        held = self.reschedule(budget.at_most(budget.seconds_left / 4), holds)
        # A hold is tried as one more delay, but the plan must stand without that excuse.
        if (
            not held
            or held.world.timetable != trains.world.timetable
            or examine(trains.world, held.windows).broken
        ):
            return Refusal("the trains cannot be held so")
        return Draft(replace(trains, windows=held.windows), _departures(held))


@dataclass
class _Crews:
    unheld: Evaluator
    best: Recrewing
    name: str = "crews"

    def fit(self, draft: Draft[Evaluator], budget: Budget) -> Fit[Recrewing]:
        run = self.best
        if draft.plan is not self.unheld:
            run = Recrewing.of(draft.plan, self.best.world.scenario.objectives)
            run.offer(self.best.best.paths if self.best.best else ())
            run.run(budget.at_most(budget.seconds_left / 3), effort=QUICK)
        if run.best is None:
            return Fit(None, ("no duties fit these times",))
        crewed = run.best.findings.evaluator
        uncovered = np.flatnonzero(crewed.world.tables[Type.PIECE]["drivers"] == 0).tolist()
        conflicts = tuple(f"{work_of(2 * piece, crewed).train} has no driver" for piece in uncovered)
        return Fit(run, conflicts, len(uncovered))

    def ask(
        self,
        draft: Draft[Evaluator],
        fit: Fit[Recrewing],
        network: LinkingNetwork,
        withdrawn: Sequence[Request],
        budget: Budget,
    ) -> Request | Refusal:
        if fit.plan is not None and fit.plan.best is not None:
            self.best, crewed = fit.plan, fit.plan.best.findings.evaluator
            for piece, time in _promising_holds(crewed):
                if (request := {_handover(piece, crewed): time}) not in withdrawn:
                    return request
        return Refusal("no short hold brings a driver", fit.conflicts)


def _handover(piece: int, evaluator: Evaluator) -> Handover:
    world = evaluator.world
    return Handover(
        world.timetable.trains[world.tables[Type.PIECE]["train"][piece]].name, "departure", str(piece)
    )


def _departures(evaluator: Evaluator) -> Times:
    times = evaluator.windows.earliest[evaluator.world.tables[Type.PIECE]["dep"]]
    return {_handover(piece, evaluator): int(time) for piece, time in enumerate(times.tolist())}


def with_trains_waiting(
    trains: Evaluator, waiting: Evaluator, objectives: tuple[Expression, ...]
) -> list[CrewPlan]:
    """The option in which all crews keep their duties. `waiting` has the trains planned under those."""
    run = Recrewing.of(waiting, objectives)
    if examine(waiting.world, waiting.windows).broken or not run.offer(run.with_nothing_done()):
        return []
    order = (
        "Keep every duty, and let the trains wait for their crews as this option's plan has it. "
        f"The delay is {_delay_text(waiting)} in place of {_delay_text(trains)}"
    )
    return [replace(run.as_plan(HOLDS), status="feasible", bound=None, holds=(order,))]


def _delay_text(evaluator: Evaluator) -> str:
    calls, events = (evaluator.world.tables[kind] for kind in (Type.CALL, Type.EVENT))
    late = (evaluator.windows.earliest - events["planned"])[calls["arr"][~calls["first"]]]
    return duration_text(int(late.sum()))


def _order(piece: int, trains: Evaluator, held: Evaluator) -> str:
    before, after = work_of(2 * piece, trains), work_of(2 * piece, held)
    station = trains.world.spec.network.stations[after.origin].name
    longer = duration_text(after.departure - before.departure)
    return f"Hold {after.train} at {station} {longer} longer, until {clock_time(after.departure)}, for its driver"


def _promising_holds(evaluator: Evaluator) -> list[tuple[int, int]]:
    """The shortest first, each as a piece and when it would leave.

    An uncovered piece may wait for any arriving train, and another for the one that was to bring its crew.
    """
    world, times = evaluator.world, evaluator.windows.earliest
    pieces, events = world.tables[Type.PIECE], world.tables[Type.EVENT]
    assert world.staff is not None
    changeover = evaluator.limit(world.spec.limits[CHANGEOVER]).value
    is_open = ~events["past"][pieces["dep"]]
    feeders = {
        piece: np.flatnonzero(pieces["to"] == pieces["from"][piece])
        for piece in np.flatnonzero((pieces["drivers"] == 0) & is_open).tolist()
    }
    told = world.staff.told.keep(world.staff.told.items >= 0)
    for position in np.flatnonzero(told.owners[1:] == told.owners[:-1]).tolist():
        if is_open[piece := int(told.items[position + 1] >> 1)]:
            feeders.setdefault(piece, told.items[position : position + 1] >> 1)

    found = []
    for piece, arriving in feeders.items():
        here = changeover[world.tables[Type.LEG]["from"] == pieces["from"][piece]]
        needed = (here if len(here) else changeover).max(initial=0)
        ready = times[pieces["arr"][arriving[pieces["train"][arriving] != pieces["train"][piece]]]] + needed
        waits = np.unique(np.ceil(ready - times[pieces["dep"][piece]]))
        found += [
            (wait, piece) for wait in waits[(waits > 0) & (waits <= LONGEST_HOLD)][:_HOLDS_PER_PIECE].tolist()
        ]
    return [(piece, int(times[pieces["dep"][piece]] + wait)) for wait, piece in sorted(found)]


def _as_delay(piece: int, until: int, evaluator: Evaluator) -> Delay:
    world = evaluator.world
    pieces, whole = world.tables[Type.PIECE], world.spec.timetable
    name, departure = world.timetable.trains[pieces["train"][piece]].name, pieces["dep"][piece]
    calls_before = sum(len(train.calls) for train in whole.trains[: whole.train_named(name)])
    late = until - world.tables[Type.EVENT]["planned"][departure]
    return Delay(
        name, int(pieces["identity"][piece]) - calls_before, int(late), world.scenario.objectives[0].span
    )
