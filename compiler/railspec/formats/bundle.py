"""Packs a spec with its files, so that a computer which has none of them can read it."""

from __future__ import annotations

import hashlib
import os
import zlib
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from railspec.formats.spec_files import LIBRARY, inside, relocated
from railspec.formats.text import read_bytes
from railspec.formats.workbook import file_of


@dataclass(frozen=True)
class Bundle:
    """Files go by their absolute paths, with forward slashes. `contents` are compressed."""

    spec: str
    contents: dict[str, bytes]

    def unpack(self, root: Path) -> Path:
        """Writes the files under `root`, and returns the spec's path there."""
        for name, content in self.contents.items():
            path = inside(root, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(zlib.decompress(content))
        return inside(root, self.spec)

    @staticmethod
    def reading(root: Path) -> AbstractContextManager[None]:
        """While it lasts, the paths that a spec names lead to the files that were unpacked under `root`."""
        return relocated(root)

    def digests(self, files: Iterable[Path]) -> dict[str, str]:
        """By the path from the spec's folder, so that the folder may be moved."""
        folder = Path(self.spec).parent
        return {
            _relative(name, folder): hashlib.sha256(zlib.decompress(self.contents[name])).hexdigest()
            for name in map(_name, map(file_of, files))
            if name in self.contents
        }


def bundled(spec: Path, files: Iterable[Path]) -> Bundle:
    """A file that is missing is left out, for its reader to report."""
    present = [path for path in map(file_of, files) if path.is_file()]
    return Bundle(_name(spec), {_name(path): zlib.compress(read_bytes(path), 1) for path in present})


def library_digest() -> str:
    """Of the standard library's rules, whatever line ends they were installed with."""
    texts = sorted(path.read_text(encoding="utf-8") for path in LIBRARY.rglob("*.rail"))
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()


def _name(path: Path) -> str:
    # Links are not followed: the spec's paths must lead from one name to the next without them.
    return Path(os.path.normpath(path.absolute())).as_posix()


def _relative(name: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(name, folder)).as_posix()
    except ValueError:  # on another drive
        return name
