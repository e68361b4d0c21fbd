"""A spec as a revision in git has it, with the files that it names."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from railspec.formats.spec_files import beside
from railspec.formats.text import decode
from railspec.formats.workbook import file_of
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, Source, Span
from railspec_dsl.parser import parse

# A revision may hold a colon only in braces, as in `main@{yesterday 10:00}`.
_IN_GIT = re.compile(r"((?:[^:{]|\{[^}]*\})+):(.*)", re.DOTALL)


@dataclass(frozen=True)
class Checkout:
    """`path` can be loaded. Under `root` lie copies, which messages call by `label` and their path in git."""

    path: Path
    root: Path | None = None
    label: str = ""
    notes: tuple[Diagnostic, ...] = ()

    def renamed(self, text: str) -> str:
        return text.replace(f"{self.root}{os.sep}", self.label) if self.root else text

    def span(self, span: Span) -> Span:
        path = self._path(span.path)
        return span if path == span.path else replace(span, source=Source(path, span.source.text))

    def diagnostic(self, each: Diagnostic) -> Diagnostic:
        place = self.span(each.place) if isinstance(each.place, Span) else each.place
        if isinstance(place, Cell):
            place = replace(place, path=self._path(place.path))
        return Diagnostic(
            self.renamed(each.message), place, each.hint and self.renamed(each.hint), each.severity
        )

    def _path(self, path: str) -> str:
        if self.root is None or not path.startswith(str(self.root)):
            return path
        return self.label + Path(os.path.relpath(path, self.root)).as_posix()


@contextmanager
def checked_out(name: str, spec_in_a_folder: str) -> Iterator[Checkout]:
    """`name` is a path, or else `REV:PATH`. The working tree and the repository are only read."""
    in_git = _IN_GIT.fullmatch(name)
    if in_git is None and not os.path.lexists(name) and _is_revision(name):
        hint = f"add the spec's path, as in {name}:./"
        raise InputError([Diagnostic(f"{name} is a revision, and names no spec", None, hint)])
    if in_git is None or os.path.lexists(name) or Path(name).drive:
        yield Checkout(Path(name))
        return
    revision, written = _revision(in_git[1]), in_git[2].replace("\\", "/")
    with TemporaryDirectory(prefix="railspec-") as folder:
        copier = _Copier(revision, Path(folder).resolve(), in_git[1])
        path = _spec_path(revision, written, spec_in_a_folder, in_git[1])
        copier.copy_spec(path)
        notes = copier.notes.found
        yield Checkout(copier.copy_of(path), copier.copy_of(revision.root), f"{in_git[1]}:", notes)


def _is_revision(name: str) -> bool:
    with suppress(InputError):
        return bool(_revision(name))
    return False


def _git(folder: Path, *arguments: str, given: str = "") -> bytes | None:
    """None if it fails."""
    try:
        command = ["git", "-C", str(folder), *arguments]
        done = subprocess.run(command, input=os.fsencode(given), capture_output=True, check=False)
    except FileNotFoundError:
        raise InputError(
            [Diagnostic("git is not installed", None, "install it, or name two paths")]
        ) from None
    return done.stdout if done.returncode == 0 else None


@dataclass(frozen=True)
class _Revision:
    root: Path
    commit: str

    def read(self, path: Path) -> bytes | list[str] | None:
        """A file's bytes, or the names in a folder."""
        inside = path.relative_to(self.root)
        for folder in reversed(inside.parents[:-1]):
            is_submodule = (self.root / folder / ".git").exists()
            if is_submodule and (
                pinned := _git(self.root, "rev-parse", f"{self.commit}:{folder.as_posix()}")
            ):
                return _Revision(self.root / folder, pinned.decode().strip()).read(path)
        name = f"{self.commit}:{inside.as_posix() if inside.parts else ''}"
        answer = _git(self.root, "cat-file", "--batch", "--follow-symlinks", given=f"{name}\n") or b""
        head, _, body = answer.partition(b"\n")
        if not (found := re.fullmatch(rb"([0-9a-f]+) (blob|tree) (\d+)", head)):
            return None
        if found[2] == b"blob":
            return body[: int(found[3])]
        names = _git(self.root, "ls-tree", "-z", "--name-only", found[1].decode()) or b""
        return [os.fsdecode(each) for each in names.split(b"\0") if each]


def _revision(name: str) -> _Revision:
    top = _git(Path(), "rev-parse", "--show-toplevel")
    if top is None:
        message = f"{name}: would be a revision, but git finds no repository here"
        raise InputError([Diagnostic(message, None, "run this inside the repository, or name a path")])
    root = Path(os.fsdecode(top).removesuffix("\n")).resolve()
    commit = _git(root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{tree}}")
    if commit is None:
        hint = "name a branch, a tag or a commit; in CI, a shallow clone may have to fetch it first"
        raise InputError([Diagnostic(f"git has no revision {name}", None, hint)])
    return _Revision(root, commit.decode().strip())


def _spec_path(revision: _Revision, written: str, spec_in_a_folder: str, name: str) -> Path:
    """As in git, it is from the top unless it begins with a dot. Failing that, it is from here."""
    from_here = written.partition("/")[0] in (".", "..")
    for start in (Path.cwd(),) if from_here else (revision.root, Path.cwd()):
        path = _normal(start.resolve() / written)
        for each in (path / spec_in_a_folder, path):
            if each.is_relative_to(revision.root) and isinstance(revision.read(each), bytes):
                return each
    hint = f"name a .rail file, or a folder with a {spec_in_a_folder}, as in {name}:./{spec_in_a_folder}"
    raise InputError([Diagnostic(f"{name} has no spec at {written or 'its top'}", None, hint)])


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


class _Copier:
    """Copies lie as deep as their originals, so that `..` leads where it did."""

    def __init__(self, revision: _Revision, folder: Path, name: str) -> None:
        self._revision, self._folder, self._name = revision, folder, name
        self._seen: set[Path] = set()
        self.notes = Diagnostics()

    def copy_of(self, path: Path) -> Path:
        return self._folder / path.relative_to(path.anchor)

    def copy_spec(self, path: Path) -> None:
        """Any text in quotes may name a file, so no statement has to be known here."""
        pending = [path]
        while pending:
            content = self._copy(path := pending.pop())
            with suppress(InputError):
                text = decode(content, str(path)) if content else ""
                for statement in parse(Source(str(path), text), Diagnostics()).statements:
                    named = [_normal(file_of(beside(each))) for each in _quoted_names(statement)]
                    if isinstance(statement, syntax.Use):
                        pending += named
                    else:
                        for each in named:
                            self._copy(each, with_files=True)

    def _copy(self, path: Path, with_files: bool = False) -> bytes | None:
        if path in self._seen or re.search("[\0\n\r]", str(path)):
            return None
        self._seen.add(path)
        inside = path.is_relative_to(self._revision.root)
        content = self._revision.read(path) if inside else None
        if content is None and (
            not inside or _git(self._revision.root, "check-ignore", "-q", "--", str(path)) is not None
        ):
            content = self._from_disk(path, noted=path.parent not in self._seen)
        if isinstance(content, bytes):
            self.copy_of(path).parent.mkdir(parents=True, exist_ok=True)
            self.copy_of(path).write_bytes(content)
            return content
        for name in content or () if with_files else ():
            self._copy(path / name)
        return None

    def _from_disk(self, path: Path, noted: bool) -> bytes | list[str] | None:
        try:
            if not path.is_dir() and not path.is_file():
                return None
            content = [each.name for each in path.iterdir()] if path.is_dir() else path.read_bytes()
        except OSError:
            return None
        if noted:
            self.notes.note(
                f"git does not keep {os.path.relpath(path)}, so {self._name} is read with it as it is now"
            )
        return content


def _quoted_names(node: object) -> Iterator[syntax.Name]:
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, syntax.Name) and node.quoted:
            yield node
        elif isinstance(node, tuple):
            pending += node
        elif isinstance(node, syntax.Node):
            pending += (getattr(node, each.name) for each in fields(node))
