"""What a plan asks a dispatcher to do differently."""

from __future__ import annotations

from railspec.railway.results import Result
from railspec.report.changes.approaches import approaches
from railspec.report.changes.comparison import Comparison, Decision
from railspec.report.changes.crossings import crossings
from railspec.report.changes.holds import holds
from railspec.report.changes.overtakes import overtakes
from railspec.report.changes.platforms import platform_changes, platform_orders
from railspec.report.changes.running import service_changes, track_changes
from railspec.report.changes.transfers import with_transfer_orders
from railspec.report.changes.workings import workings
from railspec.report.restarts.text import restart_decisions

__all__ = ["Decision", "decisions"]

FINDERS = (
    workings,
    service_changes,
    track_changes,
    overtakes,
    crossings,
    approaches,
    platform_orders,
    platform_changes,
    holds,
)


def decisions(result: Result) -> tuple[Decision, ...]:
    """The differences between `result.planned` and `result.plan`, in time order."""
    if result.plan is None or result.nothing_done or result.revised:
        return ()
    comparison = Comparison(result, result.plan)
    found = with_transfer_orders(result, [decision for find in FINDERS for decision in find(comparison)])
    return tuple(
        sorted([*found, *restart_decisions(result)], key=lambda decision: (decision.time, decision.text))
    )
