"""Writes a sweep's runs as a table."""

from __future__ import annotations

from railspec.formats.table import table_text
from railspec.railway.sweeps import Outcome, Run, Sweep

_FIGURES = (
    "objective",
    "bound",
    "baseline",
    "delay",
    "knock_on",
    "worst_delay",
    "late_trains",
    "cancelled_trains",
)


def sweep_csv(sweep: Sweep) -> str:
    """A `let`'s column is headed `set gap`, so that no name can clash with a figure's."""
    swept = [f"set {name}" for name in sweep.names]
    headings = ["scenario", *swept, "draw", "status", *_FIGURES, "breaks", "drawn", "error"]
    return table_text(headings, (_row(*each) for each in sweep.outcomes.items()))


def _row(run: Run, outcome: Outcome) -> list[str | float]:
    figures = (getattr(outcome, name) for name in _FIGURES)
    return [
        run.variation.scenario or "",
        *(_value(value) for _, value in run.variation.values),
        run.draw or "",
        outcome.status,
        *("" if each is None else _number(each) for each in figures),
        " ".join(outcome.breaks),
        "; ".join(each.text for each in outcome.drawn),
        outcome.error or "",
    ]


def _number(value: float) -> float:
    return int(value) if value == int(value) else round(value, 6)


def _value(text: str) -> str | float:
    """A plain number stays one in a spreadsheet."""
    try:
        return number if str(number := _number(float(text))) == text else text
    except (ValueError, OverflowError):
        return text
