"""The report: one page that needs no other file and no network."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.results import Measured, Result
from railspec.report.crews.page import crew_data, crew_panels, crews_come_first
from railspec.report.decisions import decisions
from railspec.report.delays import LateTrain, late_trains
from railspec.report.diagram_data import diagram_data, service_colours
from railspec.report.explaining.chains import as_text, conflict_paragraphs
from railspec.report.findings import findings, instance_text
from railspec.report.passengers import flow_data, largest_shifts, rival, stranded, trade_text
from railspec.report.restarts.page import restart_panels
from railspec.report.simulated import add_simulation, simulation_figures, simulation_panel, wait_text
from railspec.report.units.page import unit_figures, unit_panels
from railspec.report.wording import (
    breaks_text,
    counted,
    counts_passengers,
    finite,
    inconvenience_text,
    number_text,
    people_text,
    printable,
    share_text,
    status_words,
)

ASSETS = Path(__file__).with_name("assets")
STYLES = ("page.css", "diagram.css", "heatmap.css", "loads.css", "restarts.css", "crews.css", "units.css")
SCRIPTS = (
    "common.js",
    "geometry.js",
    "views.js",
    "drawing.js",
    "gestures.js",
    "details.js",
    "controls.js",
    "diagram.js",
    "linking.js",
    "heatmap.js",
    "flows.js",
    "loads.js",
    "journeys.js",
    "crew_sheet.js",
    "crews.js",
    "units.js",
    "page.js",
)


class Figure(NamedTuple):
    label: str
    value: str
    detail: str = ""


def report_html(result: Result) -> str:
    found, late = decisions(result), late_trains(result)
    data, grouped = diagram_data(result, found), findings(result.violations)
    warnings = sum(each.severity == "warning" for each in result.diagnostics)
    warnings += sum(each.severity == "warning" for each in grouped)
    passengers, least, rival_decisions = result.passengers, rival(result.passengers), None
    figures = _objective_figures(result) + _delay_figures(result, late)
    figures += map(Figure._make, simulation_figures(result))
    figures += map(Figure._make, unit_figures(result))
    add_simulation(data, result)
    simulation = template("simulation.html").render(simulation_panel(result)) if data.get("journeys") else ""
    any_cancelled = any("cancelled" in train for train in data["trains"])
    if least is not None:
        other = replace(result, plan=least.plan)
        rival_decisions = decisions(other)
        data["rival"] = diagram_data(other, rival_decisions)
        any_cancelled |= any("cancelled" in train for train in data["rival"]["trains"])
    elif passengers is not None:
        objective = "Inconvenience" if counts_passengers(result) else result.objective_text.capitalize()
        # The objective may hold costs besides the measure of its name.
        same = {"Delay": passengers.chosen.delay, "Inconvenience": passengers.chosen.inconvenience}.get(
            objective
        )
        figures += (
            each
            for each in _measures(passengers.chosen)
            if each.label != objective or same != result.objective
        )
    shifts = largest_shifts(passengers, result.network) if passengers else []
    if passengers and (shifts or (least and passengers.chosen.flows)):
        data["flows"] = flow_data(passengers)
    panels = restart_panels(result)
    restarts = template("restarts.html").render(panels) if panels["patterns"] or panels["headings"] else ""
    crews = ""
    if result.crews:
        data["crews"] = crew_data(result)
        crews = Markup(template("crews.html").render(crew_panels(result)))
    return template().render(
        crews=crews,
        units=Markup(template("units.html").render(unit_panels(result)) if result.units else ""),
        crews_first=crews_come_first(result),
        simulation=Markup(simulation),
        restarts=Markup(restarts),
        waits=[] if result.plan else [(each.time, wait_text(each)) for each in result.deadlock],
        least=least,
        rival_decisions=rival_decisions,
        measures=_measures,
        trade=trade_text(passengers) if passengers else "",
        shifts=shifts,
        result=result,
        title=_title(result),
        status=status_words(result),
        figures=figures,
        decisions=found,
        late=late,
        findings=grouped,
        conflict=as_text(conflict_paragraphs(result.conflict)).splitlines(),
        warnings=counted(warnings, "warning") if warnings else "",
        colours=service_colours(result),
        any_cancelled=any_cancelled,
        data=data,
        styles=assets(STYLES),
        theme=assets(("theme.js",)),
        scripts=assets(SCRIPTS),
    )


@cache
def template(name: str = "report.html") -> Template:
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(
        clock=clock_time, duration=duration_text, instance=instance_text, people=people_text
    )
    environment.filters["counted"] = counted
    # `default` takes NumPy's integers.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": int}
    return environment.get_template(name)


def assets(names: tuple[str, ...]) -> Markup:
    return Markup("\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names))


def _title(result: Result) -> str:
    lines = [line.name for line in result.network.lines]
    railway = ", ".join(lines) if len(lines) <= 3 else f"{lines[0]} and {len(lines) - 1} other lines"
    return f"{railway}: {result.scenario}" if result.scenario else railway


def _objective_figures(result: Result) -> list[Figure]:
    def figure(label: str, value: float, remark: str = "") -> Figure:
        if counts_passengers(result):
            return _inconvenience(label, value, remark)
        if not result.objective_in_seconds:
            return Figure(label, number_text(value), remark)
        detail = f"{number_text(value)} s" + (f", {remark}" if remark else "")
        return Figure(label, duration_text(round(value)), detail)

    objective, baseline = finite(result.objective), finite(result.baseline)
    figures = []
    if objective is not None:
        figures.append(figure(f"Objective: {' '.join(result.objective_text.split())}", objective))
    if result.nothing_done:
        return figures
    if baseline is not None:
        figures.append(figure("With nothing done", baseline))
    elif result.baseline_breaks or result.deadlock:
        figures.append(Figure("With nothing done", "Not allowed", f"It {breaks_text(result)}"))
    if objective is not None and baseline is not None and objective <= baseline:
        share = share_text(baseline - objective, baseline) if baseline > 0 else ""
        figures.append(figure("Saving", baseline - objective, share))
    return figures


def _inconvenience(label: str, value: float, remark: str = "") -> Figure:
    unit = inconvenience_text(value).partition(" ")[2]
    return Figure(label, people_text(value), f"{unit}, {remark}" if remark else unit)


def _measures(measured: Measured) -> list[Figure]:
    figures = [
        Figure("Delay", duration_text(round(measured.delay)), f"{number_text(measured.delay)} s"),
        _inconvenience("Inconvenience", measured.inconvenience),
    ]
    if count := stranded(measured):
        figures.append(Figure("Stranded", people_text(count), "left with no route"))
    return figures


def _delay_figures(result: Result, late: list[LateTrain]) -> list[Figure]:
    if result.plan is None:
        return []
    trains = result.plan.trains
    figures = [Figure("Trains late", f"{len(late):,}", f"of {counted(len(trains), 'train')}")]
    if cancelled := len(result.timetable.trains) - len(trains):
        figures.append(Figure("Trains cancelled", f"{cancelled:,}"))
    if late:
        where = f"{trains[late[0].train].name} at {result.network.stations[late[0].worst_at].name}"
        figures.append(Figure("Worst delay", duration_text(late[0].worst), where))
    return figures
