"""The units' part of a result's JSON."""

from __future__ import annotations

from typing import Any

from railspec.railway.clock import clock_time
from railspec.railway.mediation import Change, Mediation
from railspec.railway.results import Result
from railspec.report.units.orders import Order, changed_units, shunting_orders, unit_orders

Json = dict[str, Any]


def units_json(result: Result) -> Json:
    """Its keys stand in the result's own object."""
    return {
        "reworks": result.mediation and result.mediation.reworks,
        "mediation": result.mediation and _mediation(result.mediation),
        "units": result.units
        and {
            "changed": [each.name for each in changed_units(result)],
            "orders": [_order(each) for each in unit_orders(result)],
            "shunting_orders": [_order(each) for each in shunting_orders(result)],
        },
    }


def _order(order: Order) -> Json:
    return {"time": clock_time(order.time), "unit": order.unit, "text": order.text}


def _mediation(mediation: Mediation) -> Json:
    return {
        "first": mediation.first,
        "failure": mediation.failure,
        "causes": list(mediation.causes),
        "rounds": [
            {
                "outcome": each.outcome,
                "changes": [_change(change) for change in each.changes],
                "conflicts": list(each.conflicts),
                "requests": [_change(change) for change in each.requests],
            }
            for each in mediation.rounds
        ],
    }


def _change(change: Change) -> Json:
    unit, kind, train = change.handover
    before, after = (None if each is None else clock_time(each) for each in (change.before, change.after))
    return {"unit": unit, "kind": kind, "train": train, "before": before, "after": after}
