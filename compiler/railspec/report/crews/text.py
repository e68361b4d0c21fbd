"""The crews' part of the terminal text."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

from railspec.railway.network import Network
from railspec.railway.results import Result
from railspec.railway.roster import CrewPlan
from railspec.report.crews.measures import goal_text, measure_rows, plan_label
from railspec.report.crews.orders import is_first_roster, journey_text, orders, stranded_texts
from railspec.report.wording import printable

DUTIES_SHOWN = 40


def crew_paragraphs(result: Result) -> Iterator[list[str]]:
    """The scenario's own plan in full, and of each option what its folder does not make plain."""
    if not result.crews:
        return
    own, *options = result.crews
    yield _duties(own, result.network)
    yield from _shortfalls(own, result.network)
    for option in options:
        details = (f"  {line}" for lines in _shortfalls(option, result.network) for line in lines)
        yield [f"Option {option.name}: {goal_text(option)}", *details]
    yield _table(result.crews)


def _duties(plan: CrewPlan, network: Network) -> list[str]:
    changed = [duty for duty in plan.duties if duty.changed]
    if not changed:
        return ["Every crew keeps its planned duty."] if plan.duties else []
    kind = "new" if is_first_roster(plan) else "changed"
    lines = [f"{len(changed):,} {kind} {'duty' if len(changed) == 1 else 'duties'}:"]
    shown = [(duty.crew + (" (reserve)" if duty.reserve else ""), duty) for duty in changed[:DUTIES_SHOWN]]
    width = max(_width(name) for name, _ in shown)
    for name, duty in shown:
        for number, order in enumerate(orders(duty, plan, network)):
            lead = "" if number else name
            lines.append(f"  {lead}{_padding(lead, width)}  {order}")
    if len(changed) > DUTIES_SHOWN:
        lines.append(f"  and {len(changed) - DUTIES_SHOWN:,} more, which report.html lists")
    return lines


def _shortfalls(plan: CrewPlan, network: Network) -> Iterator[list[str]]:
    uncovered = [f"{journey_text(each.piece, network)}: {each.why}" for each in plan.uncovered]
    stranded = stranded_texts(plan, network)
    for heading, items in (("No driver for", uncovered), ("Stranded", stranded), ("Holds", plan.holds)):
        if items:
            yield [f"{heading}:", *(f"  {each}" for each in items)]


def _table(plans: Sequence[CrewPlan]) -> list[str]:
    rows = [(row.label, *row.values) for row in measure_rows(plans)]
    if len(plans) > 1:
        rows.insert(0, ("", *map(plan_label, plans)))
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    return [
        label
        + _padding(label, widths[0])
        + "".join(_padding(cell, width + 2) + cell for cell, width in zip(cells, widths[1:], strict=True))
        for label, *cells in rows
    ]


def _padding(text: str, width: int) -> str:
    return " " * (width - _width(text))


def _width(text: str) -> int:
    letters = (each for each in printable(text) if not unicodedata.combining(each))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in letters)
