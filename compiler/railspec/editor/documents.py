"""Keeps the analysis of each open file up to date, away from the thread that talks to the editor."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from railspec.editor.analysis import Analysis, analyse
from railspec.editor.positions import with_plain_line_ends
from railspec.plan.timetabling import Railway

_PAUSE_IN_TYPING = 0.15

T = TypeVar("T")


@dataclass
class Document:
    """`railway` is the last one that had no error, which still knows the trains."""

    uri: str
    path: Path
    text: str
    analysis: Analysis | None = None
    railway: Railway | None = None
    is_stale: bool = True


class Documents:
    def __init__(
        self,
        folders: Callable[[], Sequence[Path]],
        publish: Callable[[], None],
        complain: Callable[[Exception], None],
    ) -> None:
        self.open: dict[str, Document] = {}
        self._folders, self._publish, self._complain = folders, publish, complain
        # One thread, as a world keeps what it has worked out without a lock.
        self._worker = ThreadPoolExecutor(1)
        self._task: asyncio.Task[None] | None = None

    def change(self, uri: str, path: Path, text: str) -> None:
        document = self.open.setdefault(uri, Document(uri, path, ""))
        document.text, real = with_plain_line_ends(text), os.path.realpath(path)
        for each in self.open.values():
            # A file that no whole spec reads may have just gained one.
            each.is_stale |= (
                each.analysis is None or each.analysis.railway is None or real in each.analysis.reads
            )
            each.is_stale |= (
                document.analysis is not None and os.path.realpath(each.path) in document.analysis.reads
            )
        self._schedule()

    def close(self, uri: str) -> None:
        self.open.pop(uri, None)
        self.refresh()

    def refresh(self) -> None:
        """For a change on disk."""
        for each in self.open.values():
            each.is_stale = True
        self._schedule()

    async def settled(self) -> None:
        if self._task is not None:
            await asyncio.shield(self._task)

    async def in_worker(self, work: Callable[..., T], *arguments: object) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._worker, work, *arguments)

    def _schedule(self) -> None:
        if self._task is None or self._task.done():
            self._task = asyncio.ensure_future(self._analyse_stale())

    async def _analyse_stale(self) -> None:
        await asyncio.sleep(_PAUSE_IN_TYPING)
        while document := next((each for each in self.open.values() if each.is_stale), None):
            document.is_stale = False
            unsaved = {os.path.realpath(each.path): each.text for each in self.open.values()}
            try:
                analysis = await self.in_worker(analyse, document.path, unsaved, self._folders())
            except Exception as error:
                document.analysis = None
                self._complain(error)
            else:
                document.analysis, document.railway = analysis, analysis.railway or document.railway
        self._publish()
