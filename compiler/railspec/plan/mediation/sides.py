"""All that the mediator knows of a planner."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from railspec.backends.engine import Budget
from railspec.plan.mediation.network import LinkingNetwork, Request, Times

First = TypeVar("First")
Second = TypeVar("Second")
Asking = TypeVar("Asking", contravariant=True)


@dataclass(frozen=True)
class Draft(Generic[First]):
    """The first side's plan, and when it has each handover."""

    plan: First
    times: Times


@dataclass(frozen=True)
class Fit(Generic[Second]):
    """The second side's plan around a draft. With no `conflicts` the two agree.

    A side that can make do with less gives its best plan all the same, and by how much that falls short.
    """

    plan: Second | None
    conflicts: tuple[str, ...] = ()
    shortfall: float = math.inf


@dataclass(frozen=True)
class Refusal:
    """Why a side can do nothing, and the tasks that cause it."""

    reason: str
    causes: tuple[str, ...] = ()


class FirstSide(Protocol[First, Asking]):
    name: str

    def plan(self, fixed: Request, asking: Asking | None, budget: Budget) -> Draft[First] | Refusal:
        """A plan with no fixed handover before its time. It may do without one.

        `asking` is the other side's last plan, if it has one.
        """


class SecondSide(Protocol[First, Second]):
    name: str

    def fit(self, draft: Draft[First], budget: Budget) -> Fit[Second]:
        """Plans with every handover at the draft's time."""

    def ask(
        self,
        draft: Draft[First],
        fit: Fit[Second],
        network: LinkingNetwork,
        withdrawn: Sequence[Request],
        budget: Budget,
    ) -> Request | Fit[Second] | Refusal:
        """Plans with the handovers that are not yet settled set free, and gives those that it moved.

        If it had to move none after all, it gives that plan, which has no conflicts.
        """
