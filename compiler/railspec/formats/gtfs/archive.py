"""Finds a feed's files in a zip or a folder."""

from __future__ import annotations

import lzma
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from railspec.formats.survey.wording import listed
from railspec.formats.text import LARGEST_FILE, decode, read_text
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, closest

# A timetable packs to about a tenth. What packs far better, and is large, would only fill the memory.
SMALL_FILE, MOST_PACKED = 16 * 2**20, 200

_WHAT_TO_NAME = "name the feed's zip file, or the folder that holds stop_times.txt"
_UNPACKING = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


class Archive:
    """Files go by their GTFS names without the ending, such as `stops`. Nothing is unpacked to disk."""

    def __init__(self, path: Path) -> None:
        try:
            self.path = _lone_zip(path) or path
            self._zipped = not self.path.is_dir()
            members = _zip_members(self.path) if self._zipped else _folder_members(self.path)
        except (FileNotFoundError, NotADirectoryError):
            raise _refusal(f"there is no feed {path}", None, _missing_hint(path)) from None
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            hint = f"{_WHAT_TO_NAME}; if it is a download, fetch it again"
            raise _refusal("this is not a zip file, or not a whole one", Cell(str(path)), hint) from None
        except OSError as error:
            raise _refusal(f"cannot read {path}: {error.strerror}", None, "check its permissions") from None
        self._members = _feed_members(members, self.path)

    def has(self, name: str) -> bool:
        return name in self._members

    def label(self, name: str) -> str:
        """How messages name a file."""
        return str(self.path / self._members.get(name, f"{name}.txt").lstrip("/"))

    def text(self, name: str) -> str:
        if not self._zipped:
            return read_text(self.path / self._members[name])
        place = Cell(self.label(name))
        try:
            with zipfile.ZipFile(self.path) as archive:
                _check_size(archive.getinfo(self._members[name]), place)
                with archive.open(self._members[name]) as file:
                    data = file.read(LARGEST_FILE + 1)
        except _UNPACKING as error:
            cause = "it needs a password" if "password" in str(error) else str(error) or "it is cut short"
            hint = "fetch the feed again, or unpack it yourself and name the folder"
            raise _refusal(f"cannot unpack this file: {cause}", place, hint) from None
        return decode(data, place.path)


def _check_size(member: zipfile.ZipInfo, place: Cell) -> None:
    """zipfile stops at the size that the zip declares, so a false one cannot get round this."""
    if member.file_size > LARGEST_FILE:
        message = f"unpacked, this file is larger than {LARGEST_FILE // 2**20} MB"
        raise _refusal(message, place, "cut the feed down to the railway that you need")
    if member.file_size > max(SMALL_FILE, MOST_PACKED * member.compress_size):
        message = f"this file unpacks to {member.file_size // 2**20} MB, over {MOST_PACKED} times its size in the zip"
        raise _refusal(message, place, "if it is really a timetable, unpack the feed and name the folder")


def _lone_zip(path: Path) -> Path | None:
    """The zip in a folder that holds one and no loose feed."""
    if not path.is_dir() or any(_name(each) == "stop_times" for each in _folder_members(path)):
        return None
    zips = sorted(each for each in path.glob("[!.]*") if each.suffix.lower() == ".zip")
    if len(zips) > 1:
        raise _refusal("this folder holds several zip files", Cell(str(path)), f"name one, such as {zips[0]}")
    return zips[0] if zips else None


def _zip_members(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        return archive.namelist()


def _folder_members(path: Path) -> list[str]:
    found = [*path.iterdir(), *path.glob("*/*")]
    return sorted(each.relative_to(path).as_posix() for each in found if _name(each.name))


def _name(member: str) -> str | None:
    """None for what is no table, such as the extras that a Mac puts in a zip."""
    path = PurePosixPath(member.replace("\\", "/"))
    if path.suffix.lower() not in (".txt", ".csv") or path.name.startswith(".") or "__MACOSX" in path.parts:
        return None
    return path.stem.lower()


def _feed_members(members: Iterable[str], path: Path) -> dict[str, str]:
    folders: dict[PurePosixPath, dict[str, str]] = {}
    for member in sorted(members, key=lambda each: each.lower().endswith(".txt")):
        if name := _name(member):
            folders.setdefault(PurePosixPath(member.replace("\\", "/")).parent, {})[name] = member
    feeds = sorted(folder for folder, files in folders.items() if "stop_times" in files)
    if not feeds:
        raise _refusal("this is no GTFS feed: it has no stop_times.txt", Cell(str(path)), _WHAT_TO_NAME)
    if PurePosixPath() in feeds:
        return folders[PurePosixPath()]
    if len(feeds) > 1:
        message = f"this holds several feeds, in {listed(map(str, feeds))}"
        raise _refusal(message, Cell(str(path)), "name the folder of one, after unpacking any zip")
    return folders[feeds[0]]


def _missing_hint(path: Path) -> str:
    try:
        match = closest(path.name, (each.name for each in path.parent.iterdir()))
    except OSError:
        match = None
    return f"did you mean {path.parent / match}?" if match else _WHAT_TO_NAME


def _refusal(message: str, place: Cell | None, hint: str) -> InputError:
    return InputError([Diagnostic(message, place, hint)])
