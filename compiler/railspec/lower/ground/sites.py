"""Where a condition is being grounded: its instances, their guards, and their origins."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import FALSE, STATEMENT, TRUE, Origins
from railspec.lower.world.frames import Frame


@dataclass(frozen=True)
class Site:
    frame: Frame
    origin: Origins
    guards: tuple[Ints, ...] = ()

    def __len__(self) -> int:
        return len(self.frame)

    def take(self, rows: Ints) -> Site:
        return Site(self.frame.take(rows), self.origin[rows], tuple(guard[rows] for guard in self.guards))

    def where(self, wanted: Bools) -> Site:
        return self if wanted.all() else self.take(np.flatnonzero(wanted))

    def inside(self, outer: Ints, inner: Frame) -> Site:
        """The instances of an inner loop, each of which extends an `outer` row."""
        return Site(inner, self.origin[outer], tuple(guard[outer] for guard in self.guards))

    def under(self, *guards: Ints) -> Site:
        """Only where these literals are true as well."""
        own = tuple(guard for guard in guards if (guard != TRUE).any())
        site = replace(self, guards=self.guards + own)
        return site.where(np.all([guard != FALSE for guard in own], axis=0)) if own else site

    def unguarded(self) -> Site:
        return replace(self, guards=())

    def citing(self, statements: Ints) -> Site:
        origin = self.origin.copy()
        origin[:, STATEMENT] = np.where(statements >= 0, statements, origin[:, STATEMENT])
        return replace(self, origin=origin)
