"""The table of measures, with a column for each plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from railspec.railway.clock import duration_text
from railspec.railway.roster import CrewPlan
from railspec.report.crews.orders import is_first_roster
from railspec.report.wording import finite, number_text

_LABELS = {
    "crews": "Crews at work",
    "uncovered": "Uncovered pieces",
    "stranded": "Stranded crews",
    "changed_duties": "Changed duties",
    "riding": "Riding",
    "overtime": "Overtime",
    "longest_spell": "Longest spell",
    "changeover_slack": "Changeover slack",
}
# With no planned duties, nothing is changed or overrun.
_FIRST_ROSTER_LABELS = {
    name: "Crews ending away" if name == "stranded" else label
    for name, label in _LABELS.items()
    if name not in ("changed_duties", "overtime")
}
_IN_SECONDS = ("riding", "overtime", "longest_spell", "changeover_slack")
_MORE_IS_BETTER = ("changeover_slack",)


class MeasureRow(NamedTuple):
    """`best` marks the best values, and none where all are equal."""

    label: str
    values: tuple[str, ...]
    best: tuple[bool, ...]


def plan_label(plan: CrewPlan) -> str:
    return plan.name or "Main plan"


def measure_rows(plans: Sequence[CrewPlan]) -> list[MeasureRow]:
    rows = []
    labels = _FIRST_ROSTER_LABELS if all(map(is_first_roster, plans)) else _LABELS
    for name, label in labels.items():
        values = [finite(plan.measures.get(name)) for plan in plans]
        known = {value for value in values if value is not None}
        if known:
            best = (max if name in _MORE_IS_BETTER else min)(known)
            texts = tuple(_value_text(name, value) for value in values)
            rows.append(MeasureRow(label, texts, tuple(len(known) > 1 and each == best for each in values)))
    return rows


def goal_text(plan: CrewPlan) -> str:
    bound = finite(plan.bound)
    proof = "not proved optimal" if bound is None else f"the bound is {number_text(bound)}"
    if plan.status == "optimal":
        proof = "proved optimal for these trains"
    goal = " ".join(plan.objective_text.split())
    return f"{goal} = {number_text(plan.objective)}, {proof}"


def _value_text(name: str, value: float | None) -> str:
    if value is None:
        return "-"
    return duration_text(round(value)) if name in _IN_SECONDS else number_text(value)
