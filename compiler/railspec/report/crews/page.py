"""What `assets/crews.html` shows and `assets/crews.js` draws. Crews go by one numbering in all plans."""

from __future__ import annotations

from typing import Any

from railspec.railway.results import Result
from railspec.railway.roster import CrewPlan, Work
from railspec.railway.timetable import Timetable
from railspec.report.crews.measures import goal_text, measure_rows, plan_label
from railspec.report.crews.options import option_folders
from railspec.report.crews.orders import is_first_roster, journey_text, orders, stranded_texts
from railspec.report.wording import printable

Json = dict[str, Any]


def crews_come_first(result: Result) -> bool:
    """Where the duties stay as planned, the trains are the news."""
    return any(
        plan.name or plan.uncovered or any(each.changed for each in plan.duties) for plan in result.crews
    )


def crew_panels(result: Result) -> Json:
    """The values of the template."""
    network, numbers = result.network, _crew_numbers(result)
    plans = [
        {
            "label": plan_label(plan),
            "goal": goal_text(plan),
            "folder": folder,
            "kind": "New" if is_first_roster(plan) else "Changed",
            "uncovered": [(journey_text(each.piece, network), each.why) for each in plan.uncovered],
            "stranded": stranded_texts(plan, network),
            "holds": plan.holds,
            "changed": [
                (numbers[duty.crew], duty, orders(duty, plan, network))
                for duty in plan.duties
                if duty.changed
            ],
        }
        for plan, folder in zip(result.crews, option_folders(result.crews), strict=True)
    ]
    return {"plans": plans, "measures": measure_rows(result.crews)}


def crew_data(result: Result) -> Json:
    numbers = _crew_numbers(result)
    return {
        "names": [printable(name) for name in numbers],
        "plans": [_plan(plan, numbers) for plan in result.crews],
    }


def _crew_numbers(result: Result) -> dict[str, int]:
    names = dict.fromkeys(duty.crew for plan in result.crews for duty in plan.duties)
    return {name: number for number, name in enumerate(names)}


def _plan(plan: CrewPlan, numbers: dict[str, int]) -> Json:
    is_first = is_first_roster(plan)
    return {
        "duties": [
            {
                "crew": numbers[duty.crew],
                "changed": bool(duty.changed),
                "stranded": bool(duty.stranded) and not is_first,
                "planned": [_work(each) for each in duty.planned],
                "work": [_work(each) | {"way": _way(each, plan.trains)} for each in duty.work],
            }
            for duty in plan.duties
        ],
        "uncovered": [
            _work(each.piece) | {"way": _way(each.piece, plan.trains), "why": printable(each.why)}
            for each in plan.uncovered
        ],
    }


def _work(work: Work) -> Json:
    return {
        "train": printable(work.train),
        "from": work.origin,
        "to": work.destination,
        "departure": work.departure,
        "arrival": work.arrival,
        "drives": bool(work.drives),
        "asPlanned": bool(work.as_planned),
    }


def _way(work: Work, trains: Timetable) -> list[tuple[int, int, int]]:
    """The station, arrival and departure of each call of the piece."""
    index = trains.train_named(work.train)
    calls = () if index is None else trains.trains[index].calls
    between = [
        (call.station, call.arrival, call.departure)
        for call in calls
        if work.departure < call.arrival and call.departure < work.arrival
    ]
    return [
        (work.origin, work.departure, work.departure),
        *between,
        (work.destination, work.arrival, work.arrival),
    ]
