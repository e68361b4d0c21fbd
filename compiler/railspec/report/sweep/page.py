"""A sweep's page, which like the report needs no other file and no network."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

from railspec.railway.sweeps import Sweep
from railspec.report.page import assets, template
from railspec.report.sweep import plots
from railspec.report.sweep.summary import Comparison, Summary, cautions, comparisons, method_text
from railspec.report.sweep.text import table_rows

_ROWS = 8
# Over the whole page, so that it opens quickly however large the sweep.
_MOST_DOTS = 10_000


def sweep_html(sweep: Sweep) -> str:
    found = comparisons(sweep)
    variations = sum(len(each.summaries) for each in found)
    dots_a_run = sweep.method.delays.trains if sweep.method.delays else 1
    runs = max(_MOST_DOTS // (variations * dots_a_run), 1)
    lines = sweep.lines
    return template("sweep.html").render(
        title=f"{', '.join(lines) if len(lines) <= 3 else f'{lines[0]} and {len(lines) - 1} other lines'}: sweep",
        method=method_text(sweep),
        errors=[each.message for each in sweep.diagnostics if each.severity == "error"],
        values=len(sweep.names),
        has_draws=sweep.method.delays is not None,
        sections=[_section(sweep, each, runs) for each in found],
        styles=assets(("page.css", "sweep.css")),
        theme=assets(("theme.js",)),
        scripts=assets(("sweep.js",)),
    )


def _section(sweep: Sweep, comparison: Comparison, runs: int) -> dict[str, Any]:
    headings, *rows = table_rows(sweep, comparison)
    across, spreads = plots.spreads(comparison, not sweep.method.simulated)
    most = plots.most_knock_on(comparison)
    return {
        "scenario": comparison.scenario,
        "objective": comparison.objective,
        "headings": headings,
        "rows": rows,
        "across": across,
        "spreads": spreads,
        "has_baseline": any(each.baseline is not None for each in spreads),
        "cautions": cautions(sweep, comparison),
        "fragility": [_fragility(sweep, each, most, runs) for each in comparison.summaries if each.planned],
    }


def _fragility(sweep: Sweep, summary: Summary, most: float, runs: int) -> dict[str, Any]:
    drawn = [each for each in summary.finished if each.drawn]
    return {
        "label": summary.label,
        "map": plots.delay_map(summary, sweep.stations, most, runs) if drawn else None,
        "growth": plots.growth(summary, most, runs) if drawn else None,
        "no_plan": [each for each in drawn if each.delay is None],
        "shown": runs if runs < len(drawn) else None,
        "trains": summary.spreading(attrgetter("train"))[:_ROWS],
        "stations": summary.spreading(attrgetter("station"))[:_ROWS],
        "losing": summary.losing()[:_ROWS],
        "worst": sorted((each for each in drawn if each.knock_on), key=lambda each: -(each.knock_on or 0))[
            :5
        ],
    }
