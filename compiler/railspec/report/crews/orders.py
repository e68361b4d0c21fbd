"""What a dispatcher tells the crews whose duties change."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

from railspec.railway.clock import clock_time
from railspec.railway.network import Network
from railspec.railway.roster import CrewDuty, CrewPlan, Work
from railspec.railway.stints import stints
from railspec.report.wording import listed


def is_first_roster(plan: CrewPlan) -> bool:
    return not any(duty.planned or duty.reserve for duty in plan.duties)


def journey_text(work: Work, network: Network) -> str:
    origin, destination = (network.stations[end].name for end in (work.origin, work.destination))
    return f"{work.train} from {origin} {_clock(work.departure)} to {destination} {_clock(work.arrival)}"


def orders(duty: CrewDuty, plan: CrewPlan, network: Network) -> list[str]:
    """What the crew gives up, and then its duty from the first new stint on. Each follows the crew's name."""
    if not duty.changed:
        return []
    lines = [_giving_up(each, plan, network) for each in stints(_given_up(duty))]
    new = list(dropwhile(lambda each: each.as_planned, stints(duty.work)))
    while new and new[-1].as_planned:
        new.pop()
    for stint in new:
        remark = ", as planned" if stint.as_planned else ""
        lines.append(f"{'drives' if stint.drives else 'rides'} {journey_text(stint, network)}{remark}")
    later = [
        each for each in stints(duty.work) if new and each.departure >= new[-1].arrival and each.as_planned
    ]
    if later:
        lines.append(f"goes on as planned with {listed([each.train for each in later])}")
    if not duty.work:
        lines.append("has no work left")
    elif not new and (not duty.planned or duty.work[-1].train != duty.planned[-1].train):
        last = duty.work[-1]
        lines.append(f"signs off at {network.stations[last.destination].name} {_clock(last.arrival)}")
    return lines


def ends_at(duty: CrewDuty) -> int:
    """An empty duty ends where it starts."""
    if duty.work:
        return duty.work[-1].destination
    return duty.planned[0].origin if duty.planned else duty.home


def stranded_texts(plan: CrewPlan, network: Network) -> list[str]:
    """A first roster strands nobody, since no crew was planned to end anywhere."""
    if is_first_roster(plan):
        return []
    return [_stranded_text(duty, network) for duty in plan.duties if duty.stranded]


def _stranded_text(duty: CrewDuty, network: Network) -> str:
    end, home = (network.stations[station].name for station in (ends_at(duty), duty.home))
    return f"{duty.crew} ends at {end} instead of {home}"


def _given_up(duty: CrewDuty) -> Sequence[Work]:
    kept = Counter(_identity(each) for each in duty.work if each.as_planned)
    given_up = []
    for piece in duty.planned:
        kept[_identity(piece)] -= 1
        if kept[_identity(piece)] < 0:
            given_up.append(piece)
    return given_up


def _identity(piece: Work) -> tuple[str, int, int, bool]:
    return piece.train, piece.origin, piece.destination, piece.drives


def _giving_up(stint: Work, plan: CrewPlan, network: Network) -> str:
    origin, destination = (network.stations[end].name for end in (stint.origin, stint.destination))
    cause = ", which is cancelled" if plan.trains.train_named(stint.train) is None else ""
    return (
        f"does not {'drive' if stint.drives else 'ride'} {stint.train} from {origin} to {destination}{cause}"
    )


def _clock(time: int) -> str:
    return clock_time(time) if time % 60 else clock_time(time)[:-3]
