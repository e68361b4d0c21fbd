"""The crews' part of a result's JSON object."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from railspec.railway.clock import clock_time
from railspec.railway.network import Network
from railspec.railway.results import Result
from railspec.railway.roster import CrewDuty, CrewPlan, Work
from railspec.report.crews.options import option_folders
from railspec.report.crews.orders import ends_at, orders

Json = dict[str, Any]


def crews_json(result: Result, number: Callable[[float | None], float | None]) -> list[Json]:
    """The scenario's own plan, whose `option` and `folder` are null, and then its options."""
    network = result.network
    return [
        {
            "option": plan.name,
            "folder": folder or None,
            "minimize": " ".join(plan.objective_text.split()),
            "status": plan.status,
            "objective": number(plan.objective),
            "bound": number(plan.bound),
            "measures": {name: number(value) for name, value in plan.measures.items()},
            "duties": [_duty(duty, plan, network) for duty in plan.duties],
            "uncovered": [_piece(each.piece, network) | {"reason": each.why} for each in plan.uncovered],
            "holds": list(plan.holds),
        }
        for plan, folder in zip(result.crews, option_folders(result.crews), strict=True)
    ]


def _duty(duty: CrewDuty, plan: CrewPlan, network: Network) -> Json:
    return {
        "crew": duty.crew,
        "reserve": bool(duty.reserve),
        "changed": bool(duty.changed),
        "stranded": bool(duty.stranded),
        "home": network.stations[duty.home].name,
        "ends_at": network.stations[ends_at(duty)].name,
        "orders": orders(duty, plan, network),
        "pieces": [
            _piece(each, network)
            | {"role": "drive" if each.drives else "ride", "as_planned": bool(each.as_planned)}
            for each in duty.work
        ],
    }


def _piece(work: Work, network: Network) -> Json:
    return {
        "train": work.train,
        "from": network.stations[work.origin].name,
        "to": network.stations[work.destination].name,
        "departure": clock_time(work.departure),
        "arrival": clock_time(work.arrival),
    }
