"""The record of how two plans were brought to agree."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

# agreed: both plans hold. asked: the second side asks for other times. withdrawn: the times last asked for
# could not be kept, or did not help. failed: it has nothing to ask for.
Outcome = Literal["agreed", "asked", "withdrawn", "failed"]


class Handover(NamedTuple):
    """A moment that both plans have: a unit's `entry` to a depot after a train, say, or its `exit` for one."""

    resource: str
    kind: str
    task: str


class Change(NamedTuple):
    """A handover that is added has no time `before`, and one that is removed none `after`."""

    handover: Handover
    before: int | None
    after: int | None


@dataclass(frozen=True)
class Round:
    """What the first side's plan changed, what that broke for the second, and what the second asked for."""

    outcome: Outcome
    changes: tuple[Change, ...] = ()
    conflicts: tuple[str, ...] = ()
    requests: tuple[Change, ...] = ()


@dataclass(frozen=True)
class Mediation:
    """`first` names the side that plans first, and whose times give way last.

    `failure` says why there is no agreement, and `causes` name the tasks that stand in its way.
    """

    first: str
    second: str
    rounds: tuple[Round, ...]
    failure: str | None = None
    causes: tuple[str, ...] = ()
    out_of_time: bool = False

    @property
    def reworks(self) -> int:
        """How often the first side had to plan again."""
        return max(len(self.rounds) - 1, 0)
