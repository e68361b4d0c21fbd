"""A sweep's summary for the terminal, and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from railspec.railway.clock import duration_text
from railspec.railway.sweeps import Sweep
from railspec.report.as_json import diagnostic_json
from railspec.report.sweep.summary import (
    Comparison,
    Summary,
    cautions,
    comparisons,
    method_text,
    statuses_text,
)
from railspec.report.wording import counted, printable
from railspec_dsl.render import display_width

_MEANS = ("objective", "delay", "knock_on", "worst_delay", "late_trains", "cancelled_trains")


def sweep_text(sweep: Sweep) -> str:
    resumed = f" {counted(sweep.resumed, 'run')} came from before." if sweep.resumed else ""
    parts = [method_text(sweep) + resumed]
    for comparison in comparisons(sweep):
        lines = [f"Scenario {comparison.scenario}"] if comparison.scenario else []
        lines += _aligned(table_rows(sweep, comparison), len(sweep.names))
        lines += [*_weakest(sweep, comparison.summaries[0]), *cautions(sweep, comparison)]
        parts.append("\n".join(map(printable, lines)))
    return "\n\n".join(parts)


def table_rows(sweep: Sweep, comparison: Comparison) -> list[list[str]]:
    """Headings and a row for each variation: its values, its figures, and how its runs ended."""
    summaries, mean = comparison.summaries, "mean " if sweep.method.delays else ""
    columns = {mean + comparison.objective: [comparison.amount(each.mean("objective")) for each in summaries]}
    if len(summaries) > 1:
        columns["against the first"] = [comparison.change_text(each) for each in summaries]
    if not sweep.method.simulated:
        columns["nothing done"] = [comparison.amount(each.baseline) for each in summaries]
    for heading, figure, pattern in (
        ("knock-on", "knock_on", "{:,.0f} s"),
        ("late trains", "late_trains", "{:,g}"),
    ):
        means = (each.mean(figure) for each in summaries)
        columns[heading] = ["–" if each is None else pattern.format(round(each, 1)) for each in means]
    rows = [
        [*(value for _, value in summary.variation.values), *figures, statuses_text(sweep, summary)]
        for summary, *figures in zip(summaries, *columns.values(), strict=True)
    ]
    return [[*sweep.names, *columns, "runs"], *rows]


def sweep_json(sweep: Sweep) -> dict[str, Any]:
    return {
        "runs": len(sweep.outcomes),
        "resumed": sweep.resumed,
        "variations": [_summary_json(each) for own in comparisons(sweep) for each in own.summaries],
        "diagnostics": [diagnostic_json(each) for each in sweep.diagnostics],
    }


def _summary_json(summary: Summary) -> dict[str, Any]:
    change, margin = summary.change or (None, None)
    return {
        "scenario": summary.variation.scenario,
        "values": dict(summary.variation.values),
        "statuses": summary.statuses,
        **{figure: summary.mean(figure) for figure in _MEANS},
        "baseline": summary.baseline,
        "change": change,
        "margin": margin,
        "timetable_breaks": list(summary.timetable_breaks),
    }


def _weakest(sweep: Sweep, summary: Summary) -> list[str]:
    which = (
        f" with {summary.label}"
        if any(run.variation.values != summary.variation.values for run in sweep.outcomes)
        else ""
    )
    lists = {
        "Delays spread most from": summary.spreading(attrgetter("train")),
        "Other trains lose most at": summary.losing(),
    }
    return [
        f"{words} {', '.join(f'{each.name} ({duration_text(round(each.seconds))})' for each in weak[:3])}{which}."
        for words, weak in lists.items()
        if weak
    ]


def _aligned(rows: Sequence[Sequence[str]], values: int) -> list[str]:
    """Figures stand to the right. They lie between the `values` and the last column."""
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]

    def padded(position: int, cell: str) -> str:
        space = " " * (widths[position] - display_width(cell))
        return space + cell if values <= position < len(widths) - 1 else cell + space

    return [("  " + "  ".join(map(padded, range(len(row)), row))).rstrip() for row in rows]
