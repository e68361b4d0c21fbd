"""Writes a result's folder."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from railspec.formats.output import write_files
from railspec.formats.timetable_table import timetable_csv
from railspec.plan.checking import PLAN_FILE
from railspec.railway.results import Result
from railspec.report.page import report_html

REPORT_FILE = "report.html"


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
