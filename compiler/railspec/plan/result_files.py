"""Writes a result's folder."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from railspec.formats.duties_table import duties_csv
from railspec.formats.fleet_tables import SHUNTING_FILE, UNITS_FILE, shunting_csv, units_csv
from railspec.formats.output import check_targets, write_files
from railspec.formats.timetable_table import timetable_csv
from railspec.plan.checking import PLAN_FILE
from railspec.railway.results import Result
from railspec.report.crews.options import option_folders, option_result
from railspec.report.page import report_html
from railspec_dsl.diagnostics import Diagnostic, InputError

DUTIES_FILE = "duties.csv"
REPORT_FILE = "report.html"


def check_result_folder(folder: Path, inputs: Sequence[Path]) -> None:
    check_targets(result_paths(folder, inputs), inputs)


def result_paths(folder: Path, inputs: Sequence[Path]) -> list[Path]:
    """The files that can be foreseen before the run."""
    tables = [folder / each.name for each in inputs if each.name in (DUTIES_FILE, UNITS_FILE, SHUNTING_FILE)]
    return [folder / PLAN_FILE, *dict.fromkeys(tables), folder / REPORT_FILE]


def stale_plan_warnings(result: Result, folder: Path) -> tuple[Diagnostic, ...]:
    if result.plan is not None:
        return tuple(
            Diagnostic(f"{path} is not from this run, and may not fit the new plan", severity="warning")
            for path in (*_stale_duties(result, folder), *_stale_unit_tables(result, folder))
        )
    if not (folder / PLAN_FILE).is_file():
        return ()
    message = f"nothing was written, so {folder / PLAN_FILE} is from an earlier run"
    return (Diagnostic(message, severity="warning"),)


def write_result(
    result: Result, folder: Path | None, inputs: Sequence[Path], others: Mapping[Path, bytes] | None = None
) -> list[Path]:
    """With no plan nothing is written, so that an earlier plan and its report stay together."""
    files: dict[Path, str | bytes] = {}
    if folder is not None:
        files |= _files(result, folder)
        for option, name in zip(result.crews[1:], option_folders(result.crews)[1:], strict=True):
            files |= _files(option_result(result, option), folder / name)
    for path, content in (others or {}).items():
        if path.resolve() in map(Path.resolve, files):
            raise InputError([Diagnostic(f"{path} would be written twice", None, "give it another name")])
        files[path] = content
    write_files(files, inputs)
    return list(files)


def _files(result: Result, folder: Path) -> dict[Path, str]:
    if result.plan is None:
        # A deadlock is worth a page of its own, where that parts no plan from its report.
        drawn = result.nothing_done and result.deadlock and not (folder / PLAN_FILE).exists()
        return {folder / REPORT_FILE: report_html(result)} if drawn else {}
    return result_tables(result, folder) | {folder / REPORT_FILE: report_html(result)}


def result_tables(result: Result, folder: Path) -> dict[Path, str]:
    assert result.plan is not None
    files = {folder / PLAN_FILE: timetable_csv(result.plan, result.network)}
    if result.crews:
        files[folder / DUTIES_FILE] = duties_csv(result.crews[0], result.network)
    return files | _unit_tables(result, folder)


def _stale_duties(result: Result, folder: Path) -> list[Path]:
    """Duties that an earlier run left here, of its own or of an option that this run lacks."""
    if not result.crews:
        return [folder / DUTIES_FILE] if (folder / DUTIES_FILE).is_file() else []
    written = {folder / name for name in option_folders(result.crews)}
    return sorted(path for path in folder.glob(f"*/{DUTIES_FILE}") if path.parent not in written)


def _unit_tables(result: Result, folder: Path) -> dict[Path, str]:
    if result.units is None:
        return {}
    files = {folder / UNITS_FILE: units_csv(result.units.units)}
    if result.units.shunting or (result.units.planned.depots and not result.nothing_done):
        files[folder / SHUNTING_FILE] = shunting_csv(result.units.shunting)
    return files


def _stale_unit_tables(result: Result, folder: Path) -> list[Path]:
    paths = (folder / name for name in (UNITS_FILE, SHUNTING_FILE))
    return [path for path in paths if path.is_file() and path not in _unit_tables(result, folder)]
