"""Lines that cover every section, each as far as possible the route of a train from end to end."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from railspec.formats.survey.hops import Hops, Pair, pair
from railspec.formats.survey.published import Published
from railspec.formats.survey.sections import Way
from railspec.railway.network import Line, Section
from railspec_dsl.diagnostics import name_key


def find_lines(
    published: Published, ways: Sequence[Way], hops: Hops
) -> tuple[tuple[Line, ...], tuple[Section, ...]]:
    """The lines, and their sections in the order and direction in which they declare them."""
    traffic = Counter(pair(a, b) for way in ways for a, b in pairwise(way))
    down: dict[Pair, Pair] = {}
    routes, given = [], set(published.sections)
    for route in _cover(ways, set(traffic)):
        votes = (
            sum(1 if leg in given else -1 for leg in pairwise(route) if pair(*leg) not in down)
            if given
            else 0
        )
        routes.append(route if (votes > 0 if votes else _runs_down(route, down, traffic)) else route[::-1])
        for a, b in pairwise(routes[-1]):
            down.setdefault(pair(a, b), (a, b))
    lines = []
    for name, route in zip(_names(published, routes), routes, strict=True):
        stations = route[:-1] if route[0] == route[-1] else route
        positions = tuple(accumulate((hops.length(a, b) for a, b in pairwise(stations)), initial=0))
        lines.append(Line(name, stations, positions, circular=route[0] == route[-1]))
    return tuple(lines), tuple(Section(a, b, hops.length(a, b)) for a, b in down.values())


def _cover(ways: Sequence[Way], sections: set[Pair]) -> Iterator[Way]:
    """Takes the route with the most sections that no line has yet, and of those the busiest."""
    trains: Counter[Way] = Counter()
    for way, count in Counter(ways).items():
        for piece in _pieces(way):
            trains[min(piece, piece[::-1])] += count
    covers = {piece: {pair(a, b) for a, b in pairwise(piece)} for piece in trains}
    neighbours: dict[int, list[int]] = defaultdict(list)
    for a, b in sorted(sections):
        neighbours[a].append(b)
        neighbours[b].append(a)
    left = set(sections)
    while left:
        route = max(covers, key=lambda piece: (len(covers[piece] & left), trains[piece]))
        route = _extended(_extended(route, neighbours, left)[::-1], neighbours, left)[::-1]
        left -= {pair(a, b) for a, b in pairwise(route)}
        yield route


def _pieces(way: Way) -> Iterator[Way]:
    """Parts of a way that name no station twice, but for a ring, which ends where it began."""
    piece = [way[0]]
    for station in way[1:]:
        if station not in piece:
            piece.append(station)
        elif station == piece[-2]:
            yield tuple(piece)
            piece = [piece[-1], station]
        else:
            start = piece.index(station)
            if start:
                yield tuple(piece[: start + 1])
            yield (*piece[start:], station)
            piece = [station]
    if len(piece) > 1:
        yield tuple(piece)


def _extended(route: Way, neighbours: dict[int, list[int]], left: set[Pair]) -> Way:
    """Carries a line on where the track goes on without a junction, though every train ends there."""
    while route[0] != route[-1] and len(neighbours[route[-1]]) == 2:
        (onward,) = (each for each in neighbours[route[-1]] if each != route[-2])
        if pair(route[-1], onward) not in left or onward in route[1:]:
            break
        route = (*route, onward)
    return route


def _runs_down(route: Way, down: dict[Pair, Pair], traffic: Counter[Pair]) -> bool:
    """Down is such that trains keep their direction where new sections join known ones.

    A line by itself runs down from its busier end.
    """
    known = [down[pair(*leg)] == leg if pair(*leg) in down else None for leg in pairwise(route)]
    joints = [b if a is None else a for a, b in pairwise(known) if (a is None) != (b is None)]
    for end, leg, is_start in ((route[0], known[0], True), (route[-1], known[-1], False)):
        met = [section for section in down.values() if end in section]
        if leg is None and len(met) == 1:
            joints.append((met[0][1] == end) == is_start)
    if joints.count(True) != joints.count(False):
        return joints.count(True) > joints.count(False)
    return traffic[pair(*route[:2])] >= traffic[pair(*route[-2:])]


def _names(published: Published, routes: Sequence[Way]) -> Iterator[str]:
    """A lone line takes the railway's name, and others those of their ends."""
    used: Counter[str] = Counter()
    for route in routes:
        first, last = published.stations[route[0]].name, published.stations[route[-1]].name
        if len(routes) == 1 and published.name:
            name = published.name
        else:
            name = f"{first} ring" if route[0] == route[-1] else f"{first} - {last}"
        used[name_key(name)] += 1
        yield name if used[name_key(name)] == 1 else f"{name} ({used[name_key(name)]})"
