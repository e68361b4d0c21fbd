"""Writes a result's folder."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from railspec.formats.output import check_targets, write_files
from railspec.formats.timetable_table import timetable_csv
from railspec.plan.checking import PLAN_FILE
from railspec.railway.results import Result
from railspec.report.page import report_html
from railspec_dsl.diagnostics import Diagnostic

REPORT_FILE = "report.html"


def check_result_folder(folder: Path, inputs: Sequence[Path]) -> None:
    check_targets((folder / PLAN_FILE, folder / REPORT_FILE), inputs)


def stale_plan_warnings(result: Result, folder: Path) -> tuple[Diagnostic, ...]:
    if result.plan is not None or not (folder / PLAN_FILE).is_file():
        return ()
    message = f"nothing was written, so {folder / PLAN_FILE} is from an earlier run"
    return (Diagnostic(message, severity="warning"),)


def write_result(result: Result, folder: Path, inputs: Sequence[Path]) -> list[Path]:
    """With no plan nothing is written, so that an earlier plan and its report stay together."""
    if result.plan is None:
        return []
    files = {
        folder / PLAN_FILE: timetable_csv(result.plan, result.network),
        folder / REPORT_FILE: report_html(result),
    }
    write_files(files, inputs)
    return list(files)
