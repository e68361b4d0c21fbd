"""Writes a command's files: all of them, or none."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from railspec.formats.workbook import file_of
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_HINTS = {
    **dict.fromkeys(NO_ROOM, "make room on the disk, or write somewhere else"),
    errno.EACCES: "check its permissions, and close any program that has it open",
}


def write_files(files: Mapping[Path, str | bytes], inputs: Iterable[Path] = ()) -> None:
    """Writes text as UTF-8, and creates folders. On any failure, whatever was there before is there still."""
    check_targets(files, list(inputs))
    # A file name that is not UTF-8 may be quoted in the text.
    contents = {
        path: each.encode("utf-8", "backslashreplace") if isinstance(each, str) else each
        for path, each in files.items()
    }
    streams = [path for path in files if _is_stream(_located(path))]
    drafts: dict[Path, tuple[Path, Path]] = {}
    backups: list[Path] = []
    with ExitStack() as undo:
        for path in files:
            if path not in streams:
                with writing(path):
                    # A link stays a link: the file that it leads to is replaced.
                    target = Path(os.path.realpath(path))
                    drafts[path] = _draft(target, contents[path], undo), target
        for path, (draft, target) in drafts.items():
            with writing(path):
                backups += _put_in_place(draft, target, undo)
        for path in streams:
            with writing(path):
                _located(path).write_bytes(contents[path])
        undo.pop_all()
    for backup in backups:
        _quietly(backup.unlink)


def check_targets(paths: Iterable[Path], inputs: Sequence[Path]) -> None:
    """Refuses what can be seen to fail, and touches nothing. Long work should ask this first."""
    diagnostics, paths = Diagnostics(), list(paths)
    _refuse_clashes(paths, diagnostics)
    for path in paths:
        with writing(path):
            file_above = next((each for each in path.parents if each.exists() and not each.is_dir()), None)
            target = _located(path)
            if file_above is not None:
                diagnostics.error(f"{file_above} is a file, not a folder", hint="write to another folder")
            elif target.is_dir():
                diagnostics.error(f"{path} is a folder", hint="give the name of a file to write")
            elif not target.exists() and not os.access(folder := _nearest_folder(target), os.W_OK):
                diagnostics.error(f"the folder {folder} is read-only", hint="write to another folder")
            elif not target.is_file():
                continue
            elif any(each.exists() and target.samefile(each) for each in map(file_of, inputs)):
                diagnostics.error(
                    f"{path} is an input, and would be overwritten", hint="write somewhere else"
                )
            elif not os.access(target, os.W_OK):
                diagnostics.error(f"{path} is read-only", hint="make it writable, or write somewhere else")
    diagnostics.raise_errors()


def _refuse_clashes(paths: Sequence[Path], diagnostics: Diagnostics) -> None:
    targets = [Path(os.path.realpath(each)) for each in paths]
    folders = {folder for each in targets for folder in each.parents}
    for index, (path, target) in enumerate(zip(paths, targets, strict=True)):
        if target in folders and not target.exists():
            diagnostics.error(f"{path} would be both a file and a folder", hint="give the file another name")
        elif target in targets[:index] and not _is_stream(target):
            diagnostics.error(f"{path} would be written twice", hint="give it another name")


def _nearest_folder(path: Path) -> Path:
    return next((each for each in path.parents if each.exists()), Path())


def _located(path: Path) -> Path:
    """`new/../plan.csv` is `plan.csv`, though it does not exist until `new` does."""
    return path if path.exists() else Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A pipe or a device is written to, never replaced."""
    return path.exists() and not path.is_file()


def _draft(target: Path, content: bytes, undo: ExitStack) -> Path:
    for folder in reversed(target.parents):
        if not folder.is_dir():
            folder.mkdir(exist_ok=True)
            undo.callback(_quietly, folder.rmdir)
    draft = _spare_name(target)
    with draft.open("xb") as file:
        undo.callback(_quietly, draft.unlink)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        if hasattr(os, "chown"):
            owner = target.stat()
            _quietly(lambda: os.chown(draft, owner.st_uid, owner.st_gid))
        shutil.copymode(target, draft)
    return draft


def _put_in_place(draft: Path, target: Path, undo: ExitStack) -> list[Path]:
    """Returns where the earlier file is kept, if there was one."""
    if not target.exists():
        undo.callback(_quietly, target.unlink)
        draft.replace(target)
        return []
    backup = _spare_name(target)
    undo.callback(_quietly, lambda: _restore(backup, target))
    try:
        # A second link keeps the name in use, even if the program is killed here.
        os.link(target, backup)
    except OSError:
        target.replace(backup)
    draft.replace(target)
    return [backup]


def _restore(backup: Path, target: Path) -> None:
    backup.replace(target)
    # Renaming one link of a file onto another leaves both.
    backup.unlink(missing_ok=True)


def _spare_name(target: Path) -> Path:
    return target.with_name(f".railspec-{os.urandom(6).hex()}.tmp")


def _quietly(action: Callable[[], object]) -> None:
    with suppress(OSError):
        action()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = _HINTS.get(error.errno or 0, "write somewhere else")
        raise InputError(
            [Diagnostic(f"cannot write {path}: {error.strerror or error}", None, hint)]
        ) from None
