"""Trains that are held for a transfer, and transfers that are let go."""

from __future__ import annotations

from railspec.railway.results import Result
from railspec.report.changes.comparison import Decision


def with_transfer_orders(result: Result, others: list[Decision]) -> list[Decision]:
    """A hold for a transfer replaces the plain hold of that train at that station."""
    orders = []
    for order in result.transfers:
        station = result.network.stations[order.station].name
        text = f"Let {order.onward} leave {station} without waiting for {order.feeder}"
        if order.kept:
            text = f"Hold {order.onward} at {station} {order.held:,} s for {order.feeder}"
        orders.append(
            Decision("transfer", text, order.time - order.held, station, (order.onward, order.feeder))
        )
    held = {
        (each.onward, result.network.stations[each.station].name) for each in result.transfers if each.kept
    }
    return orders + [
        each for each in others if each.kind != "hold" or (each.trains[0], each.station) not in held
    ]
