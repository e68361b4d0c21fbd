"""Which of four tracks a train takes."""

from __future__ import annotations

from collections.abc import Sequence

from railspec.railway.network import Network
from railspec.railway.passes import sections_run
from railspec.railway.timetable import Call


def has_four_tracks(network: Network) -> bool:
    return any(section.layout == "quadruple" for section in network.sections)


def with_tracks(calls: Sequence[Call], network: Network) -> list[Call]:
    """Gives a track to each call that leaves on four tracks, and to no other.

    Where none is written, a train keeps its track, or takes the slow one as the four tracks begin.
    One that is written before they begin is the track that it takes there.
    """
    settled = []
    wanted = None
    on_four = False
    leaves_on_four = [section.layout == "quadruple" for section in sections_run(calls, network)]
    for call, next_on_four in zip(calls, [*leaves_on_four, False], strict=True):
        four_tracks_end = on_four and not next_on_four
        wanted = call.track or (None if four_tracks_end else wanted)
        on_four = next_on_four
        if on_four:
            wanted = wanted or "slow"
        track = wanted if on_four else None
        settled.append(call if call.track == track else call._replace(track=track))
    return settled
