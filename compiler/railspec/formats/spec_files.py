"""Reads a spec's `.rail` files, following `use`, and the standard library."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import railspec_stdlib
from railspec.formats.text import read_text
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, InputError, Source, closest
from railspec_dsl.parser import parse

LIBRARY = Path(railspec_stdlib.__file__).parent

# Every spec has these. `lateness` bounds each event, so `running` comes before the rules that gain from that.
_CORE = (
    "plan",
    "running",
    "headways",
    "stations",
    "disruptions",
    "measures",
    "crews",
    "passengers",
    "simulation",
)

MOST_NESTED_USES = 100


@dataclass
class SpecFiles:
    """Each file comes once, after those that it uses. `paths` are the user's own files.

    It is `complete` if every file that a `use` names could be read.
    """

    library: list[syntax.File]
    files: list[syntax.File] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)
    complete: bool = True


def read_spec_files(path: Path, diagnostics: Diagnostics) -> SpecFiles:
    found = SpecFiles([_library_file(f"core/{name}.rail") for name in _CORE])
    _read(path, read_text(path), [], found, diagnostics)
    return found


def beside(name: syntax.Name) -> Path:
    """A path is relative to the file that names it. Either kind of slash works on every system."""
    return Path(name.span.path).parent / name.text.replace("\\", "/")


@cache
def _library_file(name: str) -> syntax.File:
    diagnostics = Diagnostics()
    file = parse(Source(f"std/{name}", read_text(LIBRARY / name)), diagnostics)
    diagnostics.raise_errors()
    return file


def _read(path: Path, text: str, users: list[str], found: SpecFiles, diagnostics: Diagnostics) -> None:
    found.paths.append(path)
    file, users = parse(Source(str(path), text), diagnostics), [*users, os.path.realpath(path)]
    for use in file.statements:
        if isinstance(use, syntax.Use) and not use.target[0].quoted:
            _use_library(use, found, diagnostics)
        elif isinstance(use, syntax.Use):
            try:
                used = beside(use.target[0])
                used_text = read_text(used, use.target[0].span)
            except InputError as error:
                diagnostics.add(*error.diagnostics)
                found.complete = False
                continue
            if os.path.realpath(used) in users:
                diagnostics.error(
                    f"{used} uses itself, through this line", use.span, "remove one `use` of the circle"
                )
            elif len(users) >= MOST_NESTED_USES:
                diagnostics.error(f"files use each other more than {MOST_NESTED_USES} deep", use.span)
            elif not any(used.samefile(each) for each in found.paths):
                _read(used, used_text, users, found, diagnostics)
    found.files.append(file)


def _use_library(use: syntax.Use, found: SpecFiles, diagnostics: Diagnostics) -> None:
    names = [each.relative_to(LIBRARY) for each in sorted(LIBRARY.rglob("*.rail"))]
    packs = {".".join(("std", *name.with_suffix("").parts)): name.as_posix() for name in names}
    wanted = ".".join(part.text for part in use.target)
    if wanted not in packs:
        hint = 'a file of your own needs quotes: use "company.rail"'
        if wanted.startswith("std.core") and (guess := closest(wanted, packs)):
            hint = f"did you mean {guess}? Every spec has std.core already"
        elif wanted.startswith("std."):
            optional = [each for each in packs if not each.startswith("std.core")]
            hint = f"write one of {', '.join(optional)}"
        else:
            found.complete = False
        diagnostics.error(f"the library has no {wanted}", use.target[0].span.to(use.target[-1].span), hint)
    elif not any(_library_file(packs[wanted]) is each for each in found.library):
        for inner in _library_file(packs[wanted]).statements:
            if isinstance(inner, syntax.Use):
                _use_library(inner, found, diagnostics)
        found.library.append(_library_file(packs[wanted]))
