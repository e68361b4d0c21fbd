"""The rounds of mediation, in words."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.mediation import Change, Handover, Mediation, Round
from railspec.report.wording import counted


def handover_text(handover: Handover) -> str:
    joint = "after" if handover.kind == "entry" else "for"
    return f"{handover.kind} of {handover.resource} {joint} {handover.task}"


def change_text(change: Change) -> str:
    """The times are the train's, at the station."""
    what, before, after = handover_text(change.handover), change.before, change.after
    if before is None or after is None:
        return f"{what} at {clock_time(before or after or 0)} is {'added' if before is None else 'removed'}"
    return f"{what} is {_shift(before, after)}, at {clock_time(after)}"


def request_text(change: Change) -> str:
    what, before, after = handover_text(change.handover), change.before, change.after
    if after is None:
        return f"no {what}"
    return f"{what} at {clock_time(after)}" + ("" if before is None else f", {_shift(before, after)}")


def _shift(before: int, after: int) -> str:
    return f"{duration_text(abs(after - before))} {'later' if after > before else 'earlier'}"


def summary(mediation: Mediation) -> str:
    sides = f"The {mediation.first} and the {mediation.second}"
    if mediation.failure is not None:
        after = f" after {counted(mediation.reworks, 'rework')}" if mediation.reworks else ""
        return (
            f"{sides} did not agree{after}: {mediation.failure}."
            if mediation.rounds
            else f"{mediation.failure[0].upper()}{mediation.failure[1:]}."
        )
    return f"{sides} agree " + (
        f"after {counted(mediation.reworks, 'rework')}." if mediation.reworks else "at once."
    )


def steps(mediation: Mediation, each: Round) -> Iterator[tuple[str, list[str]]]:
    """What happened in one round: headings, each with its items."""
    first, second = mediation.first, mediation.second
    if each.outcome == "withdrawn" and not each.changes:
        yield f"The {first} cannot do as asked", list(each.conflicts)
    else:
        heading = f"The {first} plans" + ("" if each.changes else ", and changes no entry or exit")
        yield heading, [change_text(change) for change in each.changes]
        yield f"That {'does not fit' if each.conflicts else 'fits'} the {second}", list(each.conflicts)
    if each.requests:
        yield f"The {second} asks for", [request_text(change) for change in each.requests]
