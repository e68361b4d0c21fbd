"""The rounds of mediation, after Maekawa, Tomiyama and Sato."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Generic

from railspec.backends.engine import Budget
from railspec.plan.mediation.network import LinkingNetwork, Request, Times
from railspec.plan.mediation.sides import Draft, First, FirstSide, Fit, Refusal, Second, SecondSide
from railspec.railway.mediation import Mediation, Outcome, Round

MOST_REWORKS = 8

OUT_OF_TIME = "the time ran out"


@dataclass(frozen=True)
class Settlement(Generic[First, Second]):
    """The last plans that stood, and the times fixed for them. They agree unless the record has a failure."""

    record: Mediation
    draft: Draft[First] | None = None
    fit: Fit[Second] | None = None
    fixed: Request | None = None


def mediate(
    first: FirstSide[First, Second],
    second: SecondSide[First, Second],
    planned: Times,
    budget: Budget,
    most_reworks: int = MOST_REWORKS,
) -> Settlement[First, Second]:
    """`planned` has the handovers on which the two plans agreed before."""
    draft = first.plan({}, None, budget)
    if isinstance(draft, Refusal):
        return Settlement(Mediation(first.name, second.name, (), draft.reason, draft.causes, budget.spent))
    network, changes = LinkingNetwork(planned).updated(draft.times)
    fit = second.fit(draft, budget)
    rounds, withdrawn = [Round("failed", changes, fit.conflicts)], list[Request]()
    failure: Refusal | None = None

    while fit.conflicts:
        if budget.spent or len(rounds) > most_reworks:
            reason = OUT_OF_TIME if budget.spent else f"{most_reworks} reworks brought no agreement"
            failure = Refusal(reason, fit.conflicts)
            break
        request = second.ask(draft, fit, network, withdrawn, budget)
        if isinstance(request, Refusal):
            failure = request
            break
        if isinstance(request, Fit):
            fit, rounds[-1] = request, replace(rounds[-1], conflicts=())
            break
        outcome: Outcome = "withdrawn" if rounds[-1].outcome == "withdrawn" else "asked"
        rounds[-1] = replace(rounds[-1], outcome=outcome, requests=network.changes_to(request))

        asked = network.fixing(request)
        rework = first.plan(asked.fixed, fit.plan, budget)
        if isinstance(rework, Refusal):
            rounds.append(Round("withdrawn", conflicts=(rework.reason, *rework.causes)))
            withdrawn.append(request)
            continue
        asked, changes = asked.updated(rework.times)
        refit = second.fit(rework, budget)
        if refit.conflicts and math.isfinite(fit.shortfall) and refit.shortfall >= fit.shortfall:
            rounds.append(Round("withdrawn", changes, refit.conflicts))
            withdrawn.append(request)
            continue
        network, draft, fit = asked, rework, refit
        rounds.append(Round("failed", changes, fit.conflicts))

    if failure is None:
        rounds[-1] = replace(rounds[-1], outcome="agreed")
    record = Mediation(first.name, second.name, tuple(rounds))
    if failure is not None:
        record = replace(record, failure=failure.reason, causes=failure.causes, out_of_time=budget.spent)
    return Settlement(record, draft, fit, network.fixed)
