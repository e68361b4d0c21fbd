"""Checks an open file as `check` would, as part of each spec that reads it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from railspec.formats.spec_files import LIBRARY, SpecFiles, beside, read_spec_files
from railspec.formats.spec_folders import Readers, rail_files_near
from railspec.formats.timetable_table import train_names
from railspec.plan.checking import check
from railspec.plan.idle import idle_warnings
from railspec.plan.loading import load_spec
from railspec.plan.timetabling import Railway, completed
from railspec.report.annotations import placed_violations
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, Place, Source, Span, name_key
from railspec_dsl.parser import parse


@dataclass
class Analysis:
    """`file` is the open one, among the `sources` of the first spec that reads it.

    `railway` is None while that spec has errors. `reads` are the real paths that the diagnostics depend on.
    """

    file: syntax.File
    sources: SpecFiles
    railway: Railway | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)
    reads: set[str] = field(default_factory=set)
    # Those in the tables, for when there is no railway to ask.
    train_names: list[str] = field(default_factory=list)

    @property
    def statements(self) -> list[syntax.Statement]:
        """The user's own come first, as they hide the library's."""
        return [each for file in (*self.sources.files, *self.sources.library) for each in file.statements]


def analyse(path: Path, unsaved: Mapping[str, str], folders: Sequence[Path]) -> Analysis:
    """`unsaved` has the text of every open file, by real path. `folders` are the editor's workspace."""
    first, *others = [_analyse_in(spec, path, unsaved) for spec in _specs(path, unsaved, folders)] or [
        _analyse_alone(path, unsaved)
    ]
    for other in others:
        first.diagnostics += other.diagnostics
        first.reads |= other.reads
    return first


def file_of(place: Place) -> Path:
    return (
        LIBRARY / place.path.partition("/")[2]
        if isinstance(place, Span) and place.in_library
        else Path(place.path)
    )


def _specs(path: Path, unsaved: Mapping[str, str], folders: Sequence[Path]) -> list[Path]:
    if Readers([path], unsaved).stands_alone(path):
        return [path]
    nearby = (file for each in (path, *folders) for file in rail_files_near(each))
    return Readers([path, *nearby, *map(Path, unsaved)], unsaved).specs_reading([path])


def _analyse_alone(path: Path, unsaved: Mapping[str, str]) -> Analysis:
    """Without a railway no name can be resolved, which leaves the syntax."""
    diagnostics = Diagnostics()
    analysis = _read(path, path, unsaved, diagnostics)
    analysis.diagnostics += diagnostics.found
    return analysis


def _analyse_in(spec: Path, path: Path, unsaved: Mapping[str, str]) -> Analysis:
    analysis = _read(spec, path, unsaved, Diagnostics())
    try:
        railway = completed(load_spec(spec, {}, unsaved))
        verdict = check(railway, None, None)
        analysis.diagnostics += (*verdict.diagnostics, *idle_warnings(railway, unsaved))
        analysis.diagnostics += placed_violations(verdict, Cell(str(spec)))
        analysis.railway = railway
    except InputError as error:
        analysis.diagnostics += error.diagnostics
        for each in analysis.statements:
            if isinstance(each, syntax.TableFrom) and name_key(each.table.text) == "timetable":
                analysis.train_names += train_names(beside(each.path))
    return analysis


def _read(spec: Path, path: Path, unsaved: Mapping[str, str], diagnostics: Diagnostics) -> Analysis:
    real = os.path.realpath(path)
    try:
        sources = read_spec_files(spec, diagnostics, unsaved)
    except InputError:
        sources = read_spec_files(path, diagnostics, unsaved)
    files = {os.path.realpath(each.source.path): each for each in sources.files}
    # A `use` with a syntax error may have cut the file off from its spec.
    file = files.get(real) or parse(Source(str(path), unsaved[real]), diagnostics)
    return Analysis(file, sources, reads={real, *files})
