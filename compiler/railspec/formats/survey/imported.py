"""What an importer hands back."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from railspec.formats.survey.published import Published
from railspec.formats.survey.railway import Survey, survey
from railspec.formats.survey.spec_text import spec_text
from railspec.formats.survey.wording import counted, listed
from railspec.formats.timetable_table import timetable_csv
from railspec_dsl.diagnostics import Diagnostic


@dataclass(frozen=True)
class Imported:
    """`spec` is the text of line.rail and `timetable` that of timetable.csv.

    `summary` is for the terminal. `diagnostics` are warnings.
    """

    spec: str
    timetable: str
    summary: tuple[str, ...]
    counts: dict[str, int]
    date: datetime.date | None
    diagnostics: tuple[Diagnostic, ...]
    dia: str | None = None


def import_published(
    published: Published,
    heading: str,
    remarks: Sequence[str] = (),
    date: datetime.date | None = None,
    diagnostics: Sequence[Diagnostic] = (),
    dia: str | None = None,
) -> Imported:
    """`heading` opens the spec. `remarks`, on what was chosen or left out, follow it and end the summary."""
    found = survey(published)
    counts = _counts(found)
    return Imported(
        spec=spec_text(found, " ".join((heading, *remarks)), date, published.timezone),
        timetable=timetable_csv(found.timetable, found.network, found.ids),
        summary=(*_summary(counts, date, dia), *remarks),
        counts=counts,
        date=date,
        diagnostics=tuple(diagnostics),
        dia=dia,
    )


def _counts(found: Survey) -> dict[str, int]:
    trains = found.timetable.trains
    return {
        "trains": len(trains),
        "stations": len(found.network.stations),
        "lines": len(found.network.lines),
        "sections": len(found.network.sections),
        "services": len(found.network.services),
        "passes": sum(not call.stops for train in trains for call in train.calls),
        "overtakes": found.overtakes,
        "turnbacks": sum(train.turns_into is not None for train in trains),
        "loops": len(found.loops),
        "quadruple_sections": len(found.quadruple),
        "single_sections": len(found.single),
        "short_gaps": sum(limit.short for limit in found.limits),
    }


def _summary(counts: dict[str, int], date: datetime.date | None, dia: str | None) -> list[str]:
    def number_of(key: str) -> str:
        return counted(counts[key], key.removesuffix("s"))

    day = f" on {date:%A} {date.isoformat()}" if date else f" of the dia {dia}" if dia else ""
    lines = [
        f"{number_of('trains')}{day}, at {number_of('stations')} on {number_of('lines')}, "
        f"with {number_of('overtakes')} and {number_of('turnbacks')}."
    ]
    works = [
        f"{what} {counted(counts[key], thing)}"
        for key, what, thing in (
            ("loops", "loops at", "station"),
            ("quadruple_sections", "four tracks on", "section"),
        )
        if counts[key]
    ]
    lines.append(f"Guessed {listed([*works, 'platforms', 'limits'])}: confirm each GUESS in line.rail.")
    if counts["single_sections"]:
        sections = counted(counts["single_sections"], "section")
        lines.append(
            f"No opposing trains meet on {sections}: line.rail suggests `single` there, in a comment."
        )
    if counts["short_gaps"]:
        gaps = counted(counts["short_gaps"], "gap between trains is", "gaps between trains are")
        lines.append(f"{gaps} too short for any limit; `trust timetable` accepts them.")
    return lines
