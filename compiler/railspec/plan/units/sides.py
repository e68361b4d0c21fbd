"""The line and the depots as the mediator's two sides, in either order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from railspec.backends.engine import Budget
from railspec.plan.depots.checking import fleet_findings
from railspec.plan.mediation.network import LinkingNetwork, Request, Times
from railspec.plan.mediation.sides import Draft, Fit, Refusal
from railspec.plan.units.line import Line, LinePlan
from railspec.plan.units.wording import DEPOT, LINE, handover
from railspec.plan.units.yards import Yards, failure_texts
from railspec.railway.mediation import Handover
from railspec.railway.unit_plan import Rows
from railspec.report.units.rounds import change_text

_NO_ROOM = "the depot finds no shunting plan, even with later entries and exits"


@dataclass
class LineFirst:
    line: Line
    name: str = LINE

    def plan(self, fixed: Request, asking: object, budget: Budget) -> Draft[LinePlan] | Refusal:
        found = self.line.plan(fixed, budget)
        return found if isinstance(found, Refusal) else Draft(found, found.times)


@dataclass
class DepotSecond:
    """It asks for later times. Where none would do, it asks to be spared a visit that it cannot serve."""

    yards: Yards
    name: str = DEPOT

    def fit(self, draft: Draft[LinePlan], budget: Budget) -> Fit[Rows]:
        found = self.yards.fitted(draft.plan, budget)
        return Fit(None, failure_texts(found)) if found.rows is None else Fit(found.rows)

    def ask(
        self,
        draft: Draft[LinePlan],
        fit: Fit[Rows],
        network: LinkingNetwork,
        withdrawn: Sequence[Request],
        budget: Budget,
    ) -> Request | Fit[Rows] | Refusal:
        line, refused = draft.plan, {each for request in withdrawn for each in request}
        if line.world.scenario.revised is not None:
            refused |= draft.times.keys()
        found = self.yards.freed(line, refused | network.settled(), budget)
        if found.rows is None and network.settled() - refused:
            found = self.yards.freed(line, refused, budget)
        if found.rows is not None:
            return {handover(gate): time for gate, time in found.moved.items()} or Fit(found.rows)
        if line.world.scenario.unit_changes:
            for failure in found.failures:
                own: list[Handover] = (
                    [handover(failure.gate)] if failure.gate else network.chain(failure.unit)
                )
                for each in own:
                    if (request := {each: None}) not in withdrawn and self._is_open(each, draft):
                        return request
        return Refusal(_NO_ROOM, failure_texts(found))

    @staticmethod
    def _is_open(gate: Handover, draft: Draft[LinePlan]) -> bool:
        return draft.times[gate] >= draft.plan.world.now


@dataclass
class DepotFirst:
    """It begins with its planned times, and takes up only those that the line cannot keep."""

    yards: Yards
    planned: Times
    name: str = DEPOT

    def plan(self, fixed: Request, asking: LinePlan | None, budget: Budget) -> Draft[Rows | None] | Refusal:
        if asking is None:
            return Draft(self.yards.rows, self.planned)
        found = self.yards.fitted(asking, budget)
        if found.rows is None:
            found = self.yards.freed(asking, (), budget)
        if found.rows is None:
            return Refusal(_NO_ROOM, failure_texts(found))
        return Draft(
            found.rows, {**asking.times, **{handover(gate): time for gate, time in found.moved.items()}}
        )


@dataclass
class LineSecond:
    line: Line
    name: str = LINE

    def fit(self, draft: Draft[Rows | None], budget: Budget) -> Fit[LinePlan]:
        found = self.line.last
        if found is None or found.times != draft.times:
            before = found.times if found else draft.times
            moved = {each: time for each, time in draft.times.items() if before.get(each) != time}
            answer = self.line.plan(moved, budget)
            if isinstance(answer, Refusal):
                return Fit(None, (answer.reason, *answer.causes))
            found = answer
        changes = LinkingNetwork(draft.times).updated(found.times)[1]
        if changes:
            return Fit(found, tuple(map(change_text, changes)))
        if draft.plan is None or fleet_findings(found.world, found.windows, found.units, draft.plan).broken:
            return Fit(found, ("the shunting has to be planned anew for these trains and closures",))
        return Fit(found)

    def ask(
        self,
        draft: Draft[Rows | None],
        fit: Fit[LinePlan],
        network: LinkingNetwork,
        withdrawn: Sequence[Request],
        budget: Budget,
    ) -> Request | Refusal:
        if fit.plan is None:
            return Refusal(fit.conflicts[0], fit.conflicts[1:])
        request = {each.handover: each.after for each in network.updated(fit.plan.times)[1]}
        return Refusal(_NO_ROOM, fit.conflicts) if request in withdrawn else request
