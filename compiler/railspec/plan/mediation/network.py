"""The linking network: a mediator for each handover, chained in time order for each shared resource."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from railspec.railway.mediation import Change, Handover

Times = Mapping[Handover, int]

# Times that one side asks of the other. None asks for a handover to be removed.
Request = Mapping[Handover, int | None]


@dataclass(frozen=True)
class LinkingNetwork:
    """`fixed` has the mediators whose times the second side has set, which the first must plan around."""

    times: Times
    fixed: Request = field(default_factory=dict)

    def changes_to(self, times: Request) -> tuple[Change, ...]:
        """Those of the given handovers that differ, in time order."""
        found = (Change(each, self.times.get(each), time) for each, time in times.items())
        return tuple(sorted((each for each in found if each.before != each.after), key=_in_time_order))

    def updated(self, times: Times) -> tuple[LinkingNetwork, tuple[Change, ...]]:
        """With the mediators of a new plan added, removed and retimed.

        What was fixed is remembered even for a mediator that is gone, or the next plan would bring it back.
        """
        return replace(self, times=times), self.changes_to({**dict.fromkeys(self.times), **times})

    def fixing(self, request: Request) -> LinkingNetwork:
        return replace(self, fixed={**self.fixed, **request})

    def chain(self, resource: str) -> list[Handover]:
        return sorted((each for each in self.times if each.resource == resource), key=self.times.__getitem__)

    def settled(self) -> frozenset[Handover]:
        """The mediators that stand at their fixed times.

        One that follows a retimed mediator in its chain is not among them: its time was fixed for another day
        than the one that its resource now has.
        """
        found = set[Handover]()
        for resource in {each.resource for each in self.fixed}:
            for each in self.chain(resource):
                if each in self.fixed and self.fixed[each] != self.times[each]:
                    break
                found.add(each)
        return frozenset(found & self.fixed.keys())


def _in_time_order(change: Change) -> tuple[int, Handover]:
    return (change.before or 0) if change.after is None else change.after, change.handover
