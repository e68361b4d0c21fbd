"""Phrases that the terminal and the page share."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from railspec.railway.clock import duration_text
from railspec.railway.results import Result

# Control characters, line separators, marks that reorder text, and halves of surrogate pairs.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text, with each character that would act on a terminal written as its escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def number_text(value: float) -> str:
    text = f"{value:,.3f}".rstrip("0").rstrip(".")
    if text in ("0", "-0"):
        return f"{value:.3g}" if value else "0"
    return text


def amount_text(value: float, in_seconds: bool) -> str:
    """A value of the objective: `22,100 s (6h8min20s)`."""
    if not in_seconds:
        return number_text(value)
    return f"{number_text(value)} s" + (f" ({duration_text(round(value))})" if abs(value) >= 60 else "")


def people_text(value: float) -> str:
    """Passengers, or their seconds or hours: fractions come from spreading, and matter only in small figures."""
    return number_text(round(value, 0 if abs(value) >= 100 else 1) or value)


def inconvenience_text(value: float) -> str:
    return f"{people_text(value)} passenger-seconds" + (
        f" ({passenger_hours(value)})" if abs(value) >= 360 else ""
    )


def passenger_hours(value: float) -> str:
    hours = people_text(value / 3600)
    return f"{hours} passenger-hour{'' if hours == '1' else 's'}"


def counts_passengers(result: Result) -> bool:
    return bool(
        re.fullmatch(
            r"(inconvenience|disutility)(\s+(then|within)\s.*)?", result.objective_text.strip(), re.DOTALL
        )
    )


def objective_text(value: float, result: Result) -> str:
    """A value of the result's objective, in its unit."""
    return (
        inconvenience_text(value)
        if counts_passengers(result)
        else amount_text(value, result.objective_in_seconds)
    )


def share_text(part: float, whole: float) -> str:
    """A percentage that is never rounded to none or all."""
    share = 100 * part / abs(whole)
    if 0 < share < 0.1:
        return "under 0.1%"
    return "over 99.9%" if 99.9 < share < 100 else f"{share:.1f}".removesuffix(".0") + "%"


def status_words(result: Result) -> tuple[str, str]:
    """A heading, and what explains it. No heading hides that a train has no driver."""
    heading, explanation = _status_words(result)
    if uncovered := len(result.crews[0].uncovered) if result.crews else 0:
        explanation += f" {counted(uncovered, 'piece')} {'has' if uncovered == 1 else 'have'} no driver."
    return heading, explanation


def _status_words(result: Result) -> tuple[str, str]:
    if result.nothing_done:
        if result.deadlock:
            return "Nothing done", f"The run {breaks_text(result)}."
        return (
            "Nothing done",
            f"The run {breaks_text(result) if result.baseline_breaks else 'keeps every rule'}.",
        )
    if result.relaxation is not None:
        return _relaxed_words(result, result.relaxation.least)
    if result.status == "optimal":
        return "Proved optimal", "No plan that keeps the rules is better."
    if result.status == "infeasible":
        return "No plan exists", "The rules cannot all be kept."
    if result.status == "unknown":
        if result.interrupted:
            return "Interrupted", "No plan had been found yet. One may still exist."
        if result.mediation and result.mediation.failure and not result.mediation.out_of_time:
            return "No consistent plans found", "It is not proved that none exist."
        return "No plan found in time", "One may still exist; try a longer --time-limit."
    heading = "Interrupted; best plan found so far" if result.interrupted else "Best plan found"
    objective, bound = finite(result.objective), finite(result.bound)
    if objective is None or bound is None:
        return heading, "It keeps the rules, but is not proved optimal."
    gap = f", a gap of {share_text(objective - bound, objective)}" if objective and bound < objective else ""
    return (
        heading,
        f"Not proved optimal: the bound is {objective_text(bound, result)}{gap}.",
    )


def _relaxed_words(result: Result, least: bool) -> tuple[str, str]:
    broken = [each.rule for each in result.violations if each.standing == "broken"]
    if not broken:
        return "This plan is for the trains alone", "They keep their rules, but nothing else was planned."
    why = (
        "No plan keeps them all"
        if result.status == "infeasible"
        else "None that keeps them was found in time"
    )
    count = f"{len(broken):,} {'breach' if len(broken) == 1 else 'breaches'} of {listed(list(dict.fromkeys(broken)))}"
    proof = "No plan breaks the rules less" if least else "Another plan may break them less"
    return "This plan breaks the rules", f"{why}. It has {count}. {proof}."


def breaks_text(result: Result) -> str:
    if result.deadlock:
        waits = (
            f"{each.train} at {each.station} waits for {each.awaited}"
            + ("" if each.awaited_at == each.station else f" at {each.awaited_at}")
            + f" ({each.rule})"
            for each in result.deadlock
        )
        return f"ends in a deadlock: {'; '.join(waits)}"
    return f"breaks {', '.join(result.baseline_breaks)}"
