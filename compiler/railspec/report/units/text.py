"""The units' part of the terminal text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from railspec.railway.clock import clock_time
from railspec.railway.results import Result
from railspec.report.units.orders import Order, changed_units, shunting_orders, unit_orders
from railspec.report.units.rounds import steps, summary
from railspec.report.wording import counted

ORDERS_SHOWN = 30
ITEMS_SHOWN = 8


def unit_paragraphs(result: Result) -> Iterator[list[str]]:
    if result.units is not None:
        changed = len(changed_units(result))
        heading = f"{counted(changed, 'unit')} {'changes its' if changed == 1 else 'change their'} work:"
        yield [heading, *_orders(unit_orders(result))] if changed else ["Every unit keeps its planned work."]
        if result.units.shunting:
            yield _shunting(result)
    if result.mediation is not None and (
        result.mediation.failure or (result.units and result.units.shunting)
    ):
        yield list(_mediation(result))


def _shunting(result: Result) -> list[str]:
    assert result.units is not None
    if result.units.planned.shunting is None:
        return ["The shunting is planned for the whole day, in shunting.csv."]
    orders = shunting_orders(result)
    if not orders:
        return ["The shunting is as planned."]
    if result.nothing_done:
        return [f"The shunting keeps its order, and is later than planned from {clock_time(orders[0].time)}."]
    return [f"{counted(len(orders), 'change')} to the shunting:", *_orders(orders)]


def _orders(orders: Sequence[Order]) -> list[str]:
    lines = [f"  {clock_time(each.time)}  {each.unit}: {each.text}" for each in orders[:ORDERS_SHOWN]]
    if len(orders) > ORDERS_SHOWN:
        lines.append(f"  and {len(orders) - ORDERS_SHOWN:,} more, which report.html lists")
    return lines


def _mediation(result: Result) -> Iterator[str]:
    """Why a train waits for a depot matters to the dispatcher. The other details matter only with no plan."""
    mediation = result.mediation
    assert mediation is not None
    yield summary(mediation)
    yield from _items(mediation.causes, "  ")
    for number, each in enumerate(mediation.rounds, start=1):
        # A depot that leads holds trains by what it plans, and not by a request.
        with_changes = result.plan is None or (mediation.first == "depot" and number > 1)
        for heading, items in list(steps(mediation, each))[0 if with_changes else 1 :]:
            if items:
                yield f"  Round {number}. {heading}:"
                yield from _items(items, "    ")


def _items(items: Sequence[str], indent: str) -> Iterator[str]:
    yield from (indent + each for each in items[:ITEMS_SHOWN])
    if len(items) > ITEMS_SHOWN:
        yield f"{indent}and {len(items) - ITEMS_SHOWN:,} more"
