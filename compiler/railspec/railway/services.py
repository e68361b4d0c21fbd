"""Merges the services of all lines into one ranking."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, product

from railspec.railway.network import Network, Service
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, name_key


def rank_services(statements: Sequence[syntax.Services], diagnostics: Diagnostics) -> tuple[Service, ...]:
    """Services in the order of their first mention. `a > b` and `a, b` each hold on every line."""
    names: dict[str, str] = {}
    order = _Order()
    for statement in statements:
        ranks = _distinct(statement, diagnostics)
        for rank in ranks:
            for name in rank:
                names.setdefault(name_key(name.text), name.text)
                order.add(name_key(name.text))
        for rank in ranks:
            for one, other in pairwise(rank):
                order.relate(one, other, diagnostics, above=False)
        for higher, lower in pairwise(ranks):
            for one, other in product(higher, lower):
                order.relate(one, other, diagnostics, above=True)
    levels = order.levels()
    return tuple(Service(name, levels[key]) for key, name in names.items())


def with_services(network: Network, names: Iterable[str]) -> Network:
    """Where no line declares services, those that the timetable names rank equally."""
    if network.services:
        return network
    distinct: dict[str, Service] = {}
    for name in names:
        distinct.setdefault(name_key(name), Service(name, 0))
    return replace(network, services=tuple(distinct.values()))


def _distinct(statement: syntax.Services, diagnostics: Diagnostics) -> list[list[syntax.Name]]:
    seen = set()
    ranks: list[list[syntax.Name]] = []
    for rank in statement.ranks:
        ranks.append([])
        for name in rank:
            if name_key(name.text) in seen:
                diagnostics.error(f"the service {name.text} is listed twice", name.span, "remove one")
            else:
                seen.add(name_key(name.text))
                ranks[-1].append(name)
    return [rank for rank in ranks if rank]


class _Order:
    """A partial order with ties. `_at_most[a]` holds every service known to rank no higher than a."""

    def __init__(self) -> None:
        self._at_most: dict[str, set[str]] = {}

    def add(self, service: str) -> None:
        self._at_most.setdefault(service, {service})

    def relate(self, one: syntax.Name, other: syntax.Name, diagnostics: Diagnostics, *, above: bool) -> None:
        first, second = name_key(one.text), name_key(other.text)
        at_least, at_most = second in self._at_most[first], first in self._at_most[second]
        if at_most if above else at_least != at_most:
            before = "the same as" if at_least and at_most else "above" if at_least else "below"
            here = "above it" if above else "the same"
            message = f"{one.text} already ranks {before} {other.text}, but here it ranks {here}"
            diagnostics.error(message, one.span, "services have one ranking: write it alike on every line")
            return
        self._join(first, second)
        if not above:
            self._join(second, first)

    def _join(self, higher: str, lower: str) -> None:
        for services in self._at_most.values():
            if higher in services:
                services |= self._at_most[lower]

    def levels(self) -> dict[str, int]:
        """As few levels as the longest chain has. One that has a choice joins the most others.

        Sharing a level is the only way for two unrelated services to stay unordered.
        """
        below = {
            service: {other for other in others if service not in self._at_most[other]}
            for service, others in self._at_most.items()
        }
        levels: dict[str, int] = {}
        for service in sorted(below, key=lambda each: len(below[each])):
            levels[service] = 1 + max((levels[other] for other in below[service]), default=-1)
        height = 1 + max(levels.values(), default=0)
        for service in list(reversed(levels)):
            tied = self._at_most[service] - below[service]
            floor = 1 + max((levels[other] for other in below[service]), default=-1)
            ceiling = min((levels[other] for other in below if service in below[other]), default=height)
            others = [level for other, level in levels.items() if other not in tied]
            levels.update(dict.fromkeys(tied, max(range(floor, ceiling), key=others.count)))
        return levels
