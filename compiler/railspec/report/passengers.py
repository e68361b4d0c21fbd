"""What passengers lose in a plan, and who gains and loses against the least-delay plan."""

from __future__ import annotations

from typing import Any, NamedTuple

from railspec.railway.network import Network
from railspec.railway.results import Measured, PassengerComparison
from railspec.report.delays import same_plan
from railspec.report.wording import amount_text, people_text, share_text

LARGEST_SHOWN = 10
# Sums of fractions of passengers differ in their last digits.
_NO_CHANGE = 1e-6


class Shift(NamedTuple):
    """A flow's `change` in passenger-seconds lost: below 0 it gains."""

    origin: str
    destination: str
    passengers: float
    change: float


def plan_names(comparison: PassengerComparison) -> list[tuple[str, Measured]]:
    if comparison.least_delay is None:
        return [("Plan", comparison.chosen)]
    return [("Least-delay plan", comparison.least_delay), ("Passenger plan", comparison.chosen)]


def stranded(measured: Measured) -> float:
    return sum(flow.stranded for flow in measured.flows)


def rival(comparison: PassengerComparison | None) -> Measured | None:
    """The least-delay plan, if there is one and it is another plan than the chosen one."""
    if comparison is None or comparison.least_delay is None:
        return None
    return None if same_plan(comparison.least_delay.plan, comparison.chosen.plan) else comparison.least_delay


def trade_text(comparison: PassengerComparison) -> str:
    """What the passenger plan saves, and at what price."""
    least, chosen = rival(comparison), comparison.chosen
    if least is None:
        return "The passenger plan is the least-delay plan itself." if comparison.least_delay else ""
    saved, price = least.inconvenience - chosen.inconvenience, chosen.delay - least.delay
    gain, delay = "the same inconvenience", "the same delay"
    if abs(saved) > _NO_CHANGE:
        share = f"{share_text(abs(saved), least.inconvenience)} " if least.inconvenience else ""
        gain = f"{share}{'less' if saved > 0 else 'more'} inconvenience"
    if price:
        delay = f"{amount_text(abs(price), True)} {'more' if price > 0 else 'less'} delay"
    return f"The passenger plan has {gain} and {delay}."


def shifts(comparison: PassengerComparison, network: Network) -> list[Shift]:
    """Each flow that fares otherwise than in the rival plan, or else than in the timetable. Gains come first."""
    least, flows = rival(comparison), comparison.chosen.flows
    before = [flow.loss for flow in least.flows] if least else [0.0] * len(flows)
    names = [station.name for station in network.stations]
    found = (
        Shift(names[flow.origin], names[flow.destination], flow.passengers, flow.loss - loss)
        for flow, loss in zip(flows, before, strict=True)
        if abs(flow.loss - loss) > _NO_CHANGE
    )
    return sorted(found, key=lambda shift: shift.change)


def largest_shifts(comparison: PassengerComparison, network: Network) -> list[tuple[str, str, list[Shift]]]:
    """A heading, a summary and the first rows, for the gains and for the losses."""
    found = shifts(comparison, network)
    gains, losses = (
        [each for each in found if each.change < 0],
        [each for each in found[::-1] if each.change > 0],
    )
    return [
        (heading, _summary(rows, verb), rows[:LARGEST_SHOWN])
        for heading, verb, rows in (("Largest gains", "gain", gains), ("Largest losses", "lose", losses))
        if rows
    ]


def flow_data(comparison: PassengerComparison) -> list[dict[str, Any]]:
    """What `assets/flows.js` draws. `rival` is the least-delay plan."""
    rows: list[dict[str, Any]] = [
        {
            "origin": flow.origin,
            "destination": flow.destination,
            "passengers": round(float(flow.passengers), 4),
            "chosen": [round(float(flow.loss), 3), round(float(flow.stranded), 4)],
        }
        for flow in comparison.chosen.flows
    ]
    if least := rival(comparison):
        for row, flow in zip(rows, least.flows, strict=True):
            row["rival"] = [round(float(flow.loss), 3), round(float(flow.stranded), 4)]
    return rows


def _summary(rows: list[Shift], verb: str) -> str:
    pairs = f"1 pair of stations {verb}s" if len(rows) == 1 else f"{len(rows):,} pairs of stations {verb}"
    return f"{pairs} {people_text(abs(sum(row.change for row in rows)))} passenger-seconds in all"
