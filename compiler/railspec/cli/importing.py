"""`railspec import`"""

from __future__ import annotations

import datetime
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from railspec.cli import options
from railspec.cli.output import Output, bad_input
from railspec.formats.output import write_files
from railspec.formats.text import read_bytes
from railspec.report.as_json import diagnostic_json
from railspec_dsl.render import printable

if TYPE_CHECKING:
    from railspec.formats.survey.imported import Imported


_folder = click.option(
    "--output", "-o", "folder", type=options.PATH, metavar="DIR", required=True, help="The folder to write."
)
_force = click.option("--force", is_flag=True, help="Replace files that differ from the import.")


@click.group("import")
def import_() -> None:
    """Write line.rail and timetable.csv from another format."""


@import_.command()
@click.argument("feed", type=options.PATH)
@_folder
@click.option("--date", metavar="YYYY-MM-DD", help="Default: a typical weekday.")
@click.option("--route", "routes", metavar="ROUTE", multiple=True, help="Only this route. May be repeated.")
@_force
@options.as_json
def gtfs(
    feed: Path, folder: Path, date: str | None, routes: Sequence[str], force: bool, as_json: bool
) -> None:
    """Import one day of the trains in FEED, a GTFS zip or folder."""
    from railspec.formats.gtfs import import_gtfs

    with Output(as_json) as output:
        write_import(import_gtfs(feed, service_date(date), routes), feed, folder, force, output)


@import_.command()
@click.argument("file", type=options.PATH)
@_folder
@click.option("--dia", metavar="NAME", help="The dia, by name or by number. Default: the first.")
@_force
@options.as_json
def oudia(file: Path, folder: Path, dia: str | None, force: bool, as_json: bool) -> None:
    """Import one dia of FILE, from OuDia (.oud) or OuDiaSecond (.oud2)."""
    from railspec.formats.oudia import import_oudia

    with Output(as_json) as output:
        write_import(import_oudia(file, dia), file, folder, force, output)


def service_date(text: str | None) -> datetime.date | None:
    try:
        written = unicodedata.normalize("NFKC", text or "").strip().replace("/", "-")
        padded = "-".join(part.zfill(2) for part in written.split("-"))
        return None if text is None else datetime.date.fromisoformat(padded)
    except ValueError:
        raise bad_input(
            f"--date {text} is not a date", "write it as YYYY-MM-DD, such as 2017-07-25"
        ) from None


def write_import(imported: Imported, source: Path, folder: Path, force: bool, output: Output) -> None:
    """An imported spec is there to be edited, so a second import does not replace it unasked."""
    files = {folder / "line.rail": imported.spec, folder / "timetable.csv": imported.timetable}
    for path, text in files.items():
        if not force and path.is_file() and read_bytes(path) != text.encode():
            raise bad_input(
                f"{path} exists, and differs from this import", "write to another folder, or add --force"
            )
    write_files(files, [source])
    output.diagnostics(imported.diagnostics)
    fields = {
        "date": imported.date.isoformat() if imported.date else None,
        "dia": imported.dia,
        **imported.counts,
        "diagnostics": [diagnostic_json(each) for each in imported.diagnostics],
    }
    output.result(lambda: "\n".join(map(printable, imported.summary)), lambda: fields, list(files))
