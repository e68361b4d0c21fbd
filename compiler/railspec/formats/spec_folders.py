"""Finds the `.rail` files in a folder, and the specs that read a file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from railspec.formats.spec_files import beside, read_spec_files
from railspec.formats.text import read_text
from railspec.formats.workbook import file_of
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, Source, Span
from railspec_dsl.lexer import tokenize

# A search that nobody asked for must not go through a whole home folder.
_MOST_FOLDERS_NEARBY = 2000


def rail_files(path: Path) -> list[Path]:
    """The file itself, or those in a folder and below it. Raises InputError if there are none."""
    found = sorted(_found_in(_folders(path))) if path.is_dir() else [path]
    if not found:
        hint = "`railspec init` makes one"
        raise InputError([Diagnostic("this folder has no .rail file", Cell(str(path)), hint)])
    return found


def repository_of(folder: Path) -> Path | None:
    """The top of the git work tree that the folder is in."""
    real = Path(os.path.realpath(folder))
    return next((each for each in (real, *real.parents) if os.path.exists(each / ".git")), None)  # noqa: PTH110


def rail_files_near(path: Path) -> list[Path]:
    """Those in its git repository, or else in its own folder and below."""
    folder = path if path.is_dir() else path.parent
    tops = filter(None, (folder, repository_of(folder)))
    return sorted(each for top in tops for each in _found_in(islice(_folders(top), _MOST_FOLDERS_NEARBY)))


def affected_specs(paths: Sequence[Path]) -> tuple[list[Path], dict[Path, tuple[Diagnostic, ...]]]:
    """The specs that read these files or folders, and the errors of the `.rail` files there that none reads."""
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110
            read_text(path)
    named = [file for path in paths for file in rail_files(path) if file.suffix.lower() == ".rail"]
    folders = {path if path.is_dir() else path.parent for path in paths}
    # Where a repository is, all of it is searched, however large.
    tops = {
        repository_of(folder) or (folder if folder.is_absolute() else Path()) for folder in folders
    } | folders
    nearby = (_shortest(file) for top in sorted(tops) for file in _found_in(_folders(top)))
    readers = Readers([*named, *sorted(nearby)])
    faults = {}
    for file in named:
        if not readers.specs_reading([file]):
            diagnostics = Diagnostics()
            read_spec_files(file, diagnostics)
            faults[file] = diagnostics.errors
    return readers.specs_reading(paths), {file: errors for file, errors in faults.items() if errors}


def _shortest(path: Path) -> Path:
    """A path from the current folder, unless it is on another drive."""
    try:
        return Path(min(os.path.relpath(path), str(path), key=len))
    except ValueError:
        return path


def _folders(top: Path) -> Iterator[tuple[str, list[str]]]:
    for folder, inner, names in os.walk(top):
        # A virtual environment holds the library's own files.
        if "pyvenv.cfg" in names and folder != str(top):
            inner.clear()
            continue
        inner[:] = sorted(each for each in inner if each[0] != "." and each != "node_modules")
        yield folder, names


def _found_in(folders: Iterable[tuple[str, list[str]]]) -> Iterator[Path]:
    for folder, names in folders:
        named = (Path(folder, each) for each in names if each.lower().endswith(".rail") and each[0] != ".")
        yield from filter(os.path.isfile, named)


class _Outline(NamedTuple):
    """What one file uses and names, by real path, and which of `line` and `trains` it declares."""

    uses: frozenset[str] = frozenset()
    tables: frozenset[str] = frozenset()
    declares: frozenset[str] = frozenset()


class Readers:
    """Which of some `.rail` files read which others. It goes by tokens, so a syntax error hides nothing.

    `unsaved` is an editor's text by real path.
    """

    def __init__(self, files: Iterable[Path], unsaved: Mapping[str, str] | None = None) -> None:
        self._files: dict[str, Path] = {}
        for file in files:
            self._files.setdefault(os.path.realpath(file), file)
        self._unsaved = unsaved or {}
        self._outlines: dict[str, _Outline] = {}
        self._used = {real: self._with_used(real) for real in self._files}

    def users_of(self, path: Path) -> list[Path]:
        """The other files that `use` this one, directly or not."""
        real = os.path.realpath(path)
        return [self._files[each] for each, used in self._used.items() if real in used and each != real]

    def specs_reading(self, paths: Sequence[Path]) -> list[Path]:
        """The specs that read one of these files, or a file in one of these folders."""
        wanted = {Path(os.path.realpath(each)) for each in paths}

        def is_wanted(real: str) -> bool:
            return not wanted.isdisjoint((Path(real), *Path(real).parents))

        return [
            self._files[spec]
            for spec, used in self._used.items()
            if self._is_spec(spec)
            and any(is_wanted(read) for each in used for read in (each, *self._outlines[each].tables))
        ]

    def stands_alone(self, path: Path) -> bool:
        """Whether it has a line and trains, with the files that it uses."""
        return self._declared(os.path.realpath(path)) == {"line", "trains"}

    def _declared(self, real: str) -> set[str]:
        return {word for each in self._used[real] for word in self._outlines[each].declares}

    def _is_spec(self, real: str) -> bool:
        """A file with a line that no other uses, or a `line.rail` that has its trains too."""
        if self._files[real].name == "line.rail" and self.stands_alone(self._files[real]):
            return True
        is_used = any(real in used and each not in self._used[real] for each, used in self._used.items())
        return "line" in self._declared(real) and not is_used

    def _with_used(self, real: str) -> set[str]:
        found, waiting = {real}, [real]
        while waiting:
            file = waiting.pop()
            if file not in self._outlines:
                self._outlines[file] = self._outline(file)
            waiting += self._outlines[file].uses - found
            found |= self._outlines[file].uses
        return found

    def _outline(self, real: str) -> _Outline:
        path = self._files.get(real, Path(real))
        try:
            text = self._unsaved[real] if real in self._unsaved else read_text(path)
        except InputError:
            # It may be a spec, and checking it says what is wrong.
            return _Outline(declares=frozenset({"line"}))
        source = Source(str(path), text)
        uses, tables, declares = set[str](), set[str](), set[str]()
        for word, following in pairwise(tokenize(text)):
            if word.spells("use", "from") and following.kind == "string" and "\0" not in following.text:
                name = syntax.Name(Span(source, following.start, following.end), following.text)
                (uses if word.text == "use" else tables).add(os.path.realpath(file_of(beside(name))))
            elif word.spells("line", "pattern") and following.kind in ("word", "quantity", "string"):
                declares.add("line" if word.text == "line" else "trains")
            elif word.spells("timetable") and following.spells("from"):
                declares.add("trains")
        return _Outline(frozenset(uses), frozenset(tables), frozenset(declares))
