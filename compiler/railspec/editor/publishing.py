"""Turns the diagnostics of the open files into the protocol's, file by file."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from lsprotocol import types

from railspec.editor.analysis import Analysis, file_of
from railspec.editor.positions import Positions
from railspec.editor.symbols import descendants
from railspec.formats.spec_files import beside
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostic, Place, Span

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


def by_file(analyses: Iterable[Analysis], positions: Positions) -> dict[str, list[types.Diagnostic]]:
    """By real path. What several specs say of one file is given once."""
    found: dict[str, dict[object, types.Diagnostic]] = defaultdict(dict)
    for analysis in analyses:
        for diagnostic in (*analysis.diagnostics, *_errors_elsewhere(analysis)):
            place = diagnostic.place or Cell(analysis.file.source.path)
            if isinstance(place, Span) and place.in_library:
                place = Cell(analysis.file.source.path)
            column = f"column {place.column}: " if isinstance(place, Cell) and place.column else ""
            hint = f"\nhint: {diagnostic.hint}" if diagnostic.hint else ""
            message = f"{column}{diagnostic.message}{hint}".replace(f"{Path(place.path).parent}{os.sep}", "")
            where = range_of(place, positions)
            found[os.path.realpath(place.path)][repr(where), message] = types.Diagnostic(
                where, message, _SEVERITIES[diagnostic.severity], source="railspec"
            )
    return {path: list(each.values()) for path, each in found.items()}


def range_of(place: Place, positions: Positions) -> types.Range:
    if isinstance(place, Span):
        return positions.range(place.source.text, place.start, place.end)
    line = (place.row or 1) - 1
    return types.Range(types.Position(line, 0), types.Position(line + 1, 0))


def _errors_elsewhere(analysis: Analysis) -> Iterator[Diagnostic]:
    """Many editors show only the open file's, so the first error of each other file is repeated where it is named."""
    errors: dict[str, list[Diagnostic]] = defaultdict(list)
    for each in analysis.diagnostics:
        if each.severity == "error" and each.place is not None:
            errors[os.path.realpath(file_of(each.place))].append(each)
    errors.pop(os.path.realpath(analysis.file.source.path), None)
    nodes = (
        (node for statement in analysis.file.statements for node in descendants(statement)) if errors else ()
    )
    for node in nodes:
        if not isinstance(node, syntax.Name) or not node.quoted or "\0" in node.text:
            continue
        if own := errors.pop(os.path.realpath(beside(node)), None):
            more = f" (and {len(own) - 1:,} more there)" if len(own) > 1 else ""
            yield replace(own[0], message=f"{own[0].place}: {own[0].message}{more}", place=node.span)
