"""Reads a spec's `.rail` files, following `use`, and the standard library."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from railspec.formats.library import LIBRARY as LIBRARY
from railspec.formats.library import core_files, library_file
from railspec.formats.text import read_text
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, InputError, Source, Span, closest
from railspec_dsl.parser import parse

MOST_NESTED_USES = 100
LARGEST_SPEC = 4 * 2**20

_root: ContextVar[Path | None] = ContextVar("root", default=None)


@dataclass
class SpecFiles:
    """Each file comes once, after those that it uses. `paths` are the user's own files.

    It is `complete` if every file that a `use` names could be read.
    """

    library: list[syntax.File]
    files: list[syntax.File] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)
    complete: bool = True
    unsaved: Mapping[str, str] = field(default_factory=dict)
    identities: set[object] = field(default_factory=set)


def read_spec_files(
    path: Path,
    diagnostics: Diagnostics,
    unsaved: Mapping[str, str] | None = None,
    overrides: Iterable[str] | None = None,
) -> SpecFiles:
    """`unsaved` has an editor's texts, by real path. They are read instead of the disk.

    The library is cut to what the files and the texts of the `overrides` mention. With None, it is whole.
    """
    found = SpecFiles([], unsaved=unsaved or {})
    _read(path, _text(path, None, found), [], found, diagnostics)
    texts = [each.source.text for each in (*found.files, *found.library)]
    core = core_files(None if overrides is None else [*texts, *overrides])
    found.library = core + [each for each in found.library if not any(each is own for own in core)]
    return found


def beside(name: syntax.Name) -> Path:
    """A path is relative to the file that names it. Either kind of slash works on every system."""
    written = name.text.replace("\\", "/")
    path = Path(name.span.path).parent / written
    if (root := _root.get()) is None:
        return path
    return inside(root, written if PureWindowsPath(written).root else os.path.relpath(path, root))


@contextmanager
def relocated(root: Path) -> Iterator[None]:
    """Takes `root` for the root of the file system, in the paths that a spec names."""
    token = _root.set(root)
    try:
        yield
    finally:
        _root.reset(token)


def inside(root: Path, path: str) -> Path:
    """Where an absolute path of any system lies under `root`. It cannot lead out."""
    return root / posixpath.normpath("/" + re.sub(r"^([A-Za-z]):", r"\1", path.replace("\\", "/"))).lstrip(
        "/"
    )


def _text(path: Path, named_at: Span | None, found: SpecFiles) -> str:
    with suppress(ValueError):
        if (text := found.unsaved.get(os.path.realpath(path))) is not None:
            return text
    return read_text(path, named_at, LARGEST_SPEC)


def _identity(path: Path) -> object:
    """The same for every name of a file, on a disk that ignores case too."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.realpath(path)


def _read(path: Path, text: str, users: list[str], found: SpecFiles, diagnostics: Diagnostics) -> None:
    found.paths.append(path)
    found.identities.add(_identity(path))
    file, users = parse(Source(str(path), text), diagnostics), [*users, os.path.realpath(path)]
    for use in file.statements:
        if isinstance(use, syntax.Use) and not use.target[0].quoted:
            _use_library(use, found, diagnostics)
        elif isinstance(use, syntax.Use):
            try:
                used = beside(use.target[0])
                used_text = _text(used, use.target[0].span, found)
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
            elif _identity(used) not in found.identities:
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
    elif not any(library_file(packs[wanted]) is each for each in found.library):
        for inner in library_file(packs[wanted]).statements:
            if isinstance(inner, syntax.Use):
                _use_library(inner, found, diagnostics)
        found.library.append(library_file(packs[wanted]))
