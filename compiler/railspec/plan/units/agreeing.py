"""Sets the mediator to work on the line and the depots, in the order that `priority` gives."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from railspec.backends.engine import Budget
from railspec.plan.mediation.loop import MOST_REWORKS, mediate
from railspec.plan.mediation.sides import Refusal
from railspec.plan.units.line import Line, LinePlan
from railspec.plan.units.sides import DepotFirst, DepotSecond, LineFirst, LineSecond
from railspec.plan.units.wording import DEPOT, LINE, handovers
from railspec.plan.units.yards import Yards
from railspec.railway.fleet import gates_of
from railspec.railway.mediation import Mediation, Round
from railspec.railway.unit_plan import Rows


class Agreement(NamedTuple):
    """`line` and `rows` are None unless the two agree."""

    record: Mediation
    line: LinePlan | None = None
    rows: Rows | None = None


class Method(NamedTuple):
    """How the depots answer the line, and how often."""

    depot_side: Callable[[Yards], DepotSecond] = DepotSecond
    most_reworks: int = MOST_REWORKS


def agreement(line: Line, yards: Yards, budget: Budget, method: Method) -> Agreement:
    """A depot that leads can only retime. If that is not enough, the line leads, and can be asked for other visits."""
    spec = line.world.spec
    planned = handovers(gates_of(spec.fleet.units, spec.timetable))
    if line.world.scenario.priority == DEPOT:
        share = budget.at_most(budget.seconds_left * 2 / 3)
        led = mediate(DepotFirst(yards, planned), LineSecond(line), planned, share, method.most_reworks)
        if led.record.failure is None and led.fit and led.draft:
            return Agreement(led.record, led.fit.plan, led.draft.plan)
        line.last = None
    settled = mediate(LineFirst(line), method.depot_side(yards), planned, budget, method.most_reworks)
    if settled.record.failure is None and settled.fit and settled.draft:
        return Agreement(settled.record, settled.draft.plan, settled.fit.plan)
    return Agreement(settled.record)


def without_depots(line: Line, budget: Budget) -> Agreement:
    found = line.plan({}, budget)
    if isinstance(found, Refusal):
        return Agreement(Mediation(LINE, DEPOT, (), found.reason, found.causes, budget.spent))
    return Agreement(Mediation(LINE, DEPOT, (Round("agreed"),)), found, ())
