"""Gates as the mediator knows them, and what stands in the way of a plan, in words."""

from __future__ import annotations

from collections.abc import Iterable

from railspec.plan.mediation.network import Times
from railspec.railway.fleet import Gate
from railspec.railway.mediation import Handover
from railspec.railway.results import Violation
from railspec.report.findings import instance_text

LINE, DEPOT = "line", "depot"


def handover(gate: Gate) -> Handover:
    return Handover(gate.unit, gate.kind, gate.train)


def handovers(gates: Iterable[Gate]) -> Times:
    return {handover(gate): gate.time for gate in gates}


def broken_texts(found: Iterable[Violation]) -> tuple[str, ...]:
    return tuple(
        f"{each.rule} ({' '.join(instance_text(each).split())})"
        for each in found
        if each.standing == "broken"
    )
