"""What the report shows of units, depots and mediation."""

from __future__ import annotations

from typing import Any

from railspec.railway.depots import END_OF_DAY
from railspec.railway.results import Result
from railspec.report.diagram_data import service_colours
from railspec.report.units.charts import track_rows, unit_rows
from railspec.report.units.orders import changed_units, shunting_orders, unit_orders
from railspec.report.units.rounds import steps, summary

_HOUR = 3600
_MARGIN = 600


def unit_figures(result: Result) -> list[tuple[str, str, str]]:
    if result.units is None or result.nothing_done:
        return []
    figures = [("Units changed", f"{len(changed_units(result)):,}", f"of {len(result.units.units):,}")]
    if result.mediation is not None and result.units.shunting:
        figures.append(
            ("Reworks", f"{result.mediation.reworks:,}", f"of the {result.mediation.first}'s plan")
        )
    return figures


def unit_panels(result: Result) -> dict[str, Any]:
    plan, mediation = result.units, result.mediation
    assert plan is not None
    charts = [("Units", unit_rows(result))]
    if plan.shunting:
        charts += [(f"Tracks of {depot.name}", track_rows(depot, result)) for depot in plan.planned.depots]
    times = [
        time
        for _, rows in charts
        for row in rows
        for bar in row.bars
        for time in bar[:2]
        if 0 < time < END_OF_DAY
    ]
    start = max(min(times, default=0) - _MARGIN, 0) // _HOUR * _HOUR
    end = (max(times, default=0) + _MARGIN) // _HOUR * _HOUR + _HOUR
    colours = service_colours(result)
    return {
        "charts": charts,
        "hours": range(start, end, _HOUR),
        "at": lambda time: round(100 * (min(max(time, start), end) - start) / (end - start), 3),
        "now": result.now,
        "services": [(result.network.services[each].name, colour) for each, colour in colours.items()],
        "orders": [] if result.nothing_done else unit_orders(result),
        "shunting": shunting_orders(result) if plan.planned.shunting else [],
        "summary": summary(mediation) if mediation and plan.shunting else "",
        "causes": mediation.causes if mediation else (),
        "rounds": [list(steps(mediation, each)) for each in mediation.rounds] if mediation else [],
    }
