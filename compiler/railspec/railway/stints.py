"""A duty as people speak of it: one stint for each train that a crew boards."""

from __future__ import annotations

from collections.abc import Iterable

from railspec.railway.roster import Work


def stints(pieces: Iterable[Work]) -> list[Work]:
    """Consecutive pieces of one train in one role as one. It is `as_planned` only if all of them are."""
    joined: list[Work] = []
    for piece in pieces:
        if joined and _goes_on(joined[-1], piece):
            as_planned = joined[-1].as_planned and piece.as_planned
            joined[-1] = joined[-1]._replace(
                destination=piece.destination, arrival=piece.arrival, as_planned=as_planned
            )
        else:
            joined.append(piece)
    return joined


def _goes_on(last: Work, piece: Work) -> bool:
    return (last.train, last.drives, last.destination) == (piece.train, piece.drives, piece.origin)
