"""Sums a sweep's runs up: for each variation what it costs, and where delays spread."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import NamedTuple

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.sweeps import DrawnDelay, Outcome, Sweep, Variation
from railspec.report.wording import counted, listed

_STATUS_WORDS = {"optimal": "optimal", "feasible": "not proved", "infeasible": "no plan exists"}
_SIMULATED_WORDS = {"feasible": "within the rules", "infeasible": "breaking a rule"}
_OTHER_WORDS = {"unknown": "no plan in time", "deadlock": "deadlocked", "error": "failed"}


class Change(NamedTuple):
    """The mean difference over the draws that both variations have a value for, and its 95% margin."""

    mean: float
    margin: float | None


class Weak(NamedTuple):
    """A train or a station, with a mean in seconds over that many runs."""

    name: str
    seconds: float
    runs: int


@dataclass(frozen=True)
class Summary:
    """One variation's `outcomes`, by draw. `first` is the one that it is compared with."""

    variation: Variation
    outcomes: Sequence[Outcome]
    first: Summary | None

    @property
    def label(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.variation.values)

    @cached_property
    def finished(self) -> list[Outcome]:
        return [each for each in self.outcomes if each.status != "error"]

    @cached_property
    def planned(self) -> list[Outcome]:
        return [each for each in self.outcomes if each.delay is not None]

    @property
    def statuses(self) -> dict[str, int]:
        return dict(Counter(each.status for each in self.outcomes).most_common())

    @property
    def timetable_breaks(self) -> tuple[str, ...]:
        return max((each.timetable_breaks for each in self.outcomes), key=len)

    def known(self, figure: str) -> list[float]:
        return [value for each in self.outcomes if (value := getattr(each, figure)) is not None]

    def mean(self, figure: str) -> float | None:
        return fmean(values) if (values := self.known(figure)) else None

    @property
    def baseline(self) -> float | None:
        """The mean, only if it is over the same runs as the objective's and so can be set beside it."""
        alike = all((each.objective is None) == (each.baseline is None) for each in self.outcomes)
        return self.mean("baseline") if alike else None

    @property
    def change(self) -> Change | None:
        pairs = zip(self.outcomes, self.first.outcomes, strict=True) if self.first else ()
        differences = [
            own.objective - other.objective
            for own, other in pairs
            if own.objective is not None and other.objective is not None
        ]
        if len(differences) < 2:
            return Change(differences[0], None) if differences else None
        from scipy.special import stdtrit

        error = stdev(differences) / len(differences) ** 0.5
        return Change(fmean(differences), float(stdtrit(len(differences) - 1, 0.975) * error))

    def spreading(self, key: Callable[[DrawnDelay], str]) -> list[Weak]:
        """The mean knock-on of the runs that delay each train or station, the largest first."""
        found: dict[str, list[int]] = defaultdict(list)
        for outcome in self.planned:
            for name in dict.fromkeys(map(key, outcome.drawn)):
                found[name].append(outcome.knock_on or 0)
        return _ranked(Weak(name, fmean(own), len(own)) for name, own in found.items())

    def losing(self) -> list[Weak]:
        """The time that other trains lose at each station in a mean run, and in how many runs they lose any."""
        seconds, runs = Counter[str](), Counter[str]()
        for station, lost in (each for outcome in self.planned for each in outcome.lost_at):
            seconds[station] += lost
            runs[station] += 1
        return _ranked(Weak(name, seconds[name] / len(self.planned), runs[name]) for name in seconds)


@dataclass(frozen=True)
class Comparison:
    """The variations of one scenario, which share an objective."""

    scenario: str | None
    summaries: list[Summary]

    @cached_property
    def _sample(self) -> Outcome:
        outcomes = (each for summary in self.summaries for each in summary.outcomes)
        return next((each for each in outcomes if each.objective_text), Outcome("error"))

    @property
    def objective(self) -> str:
        return self._sample.objective_text or "objective"

    @property
    def in_seconds(self) -> bool:
        return self._sample.objective_in_seconds

    def amount(self, value: float | None, sign: str = "-") -> str:
        if value is None:
            return "–"
        digits = 0 if self.in_seconds or abs(value) >= 100 else 2
        return f"{round(value, digits) + 0.0:{sign},.15g}" + (" s" if self.in_seconds else "")

    def change_text(self, summary: Summary) -> str:
        if (change := summary.change) is None:
            return "–" if summary.first else ""
        margin = "" if change.margin is None else f" ± {self.amount(change.margin)}"
        return self.amount(change.mean, "+") + margin


def comparisons(sweep: Sweep) -> list[Comparison]:
    grouped: dict[Variation, list[Outcome]] = defaultdict(list)
    for run, outcome in sweep.outcomes.items():
        grouped[run.variation].append(outcome)
    by_scenario: dict[str | None, list[Summary]] = defaultdict(list)
    for variation, outcomes in grouped.items():
        earlier = by_scenario[variation.scenario]
        earlier.append(Summary(variation, outcomes, earlier[0] if earlier else None))
    return [Comparison(*each) for each in by_scenario.items()]


def method_text(sweep: Sweep) -> str:
    how = "simulated with nothing done" if sweep.method.simulated else "solved"
    text = f"{counted(len(sweep.outcomes), 'run')}, {how}."
    if delays := sweep.method.delays:
        length = " to ".join(map(duration_text, dict.fromkeys((delays.least, delays.most))))
        period = f" in {'..'.join(map(clock_time, delays.during))}" if delays.during else ""
        text += (
            f" {counted(delays.draws, 'draw')} of {counted(delays.trains, 'train')} leaving a stop"
            f" {length} late{period}, with seed {delays.seed}."
        )
    return text


def statuses_text(sweep: Sweep, summary: Summary) -> str:
    words = (_SIMULATED_WORDS if sweep.method.simulated else _STATUS_WORDS) | _OTHER_WORDS
    if len(summary.outcomes) == 1:
        return words[summary.outcomes[0].status]
    return ", ".join(f"{count:,} {words[status]}" for status, count in summary.statuses.items())


def cautions(sweep: Sweep, comparison: Comparison) -> list[str]:
    """What a reader must know before trusting the figures."""
    summaries = comparison.summaries
    found = [
        f"{f'With {each.label} the' if each.label else 'The'} timetable itself breaks {listed(each.timetable_breaks)}."
        for each in summaries
        if each.timetable_breaks
    ]
    outcomes = [each for summary in summaries for each in summary.outcomes]
    if sweep.method.delays and (lacking := sum(each.objective is None for each in outcomes)):
        found.append(f"The means leave out {counted(lacking, 'run')} with no plan.")
    unproved = sum(each.status in ("feasible", "unknown") for each in outcomes)
    if unproved and not sweep.method.simulated:
        found.append(
            f"{counted(unproved, 'run')} ended with no proof. One that reached --time-limit may differ another time."
        )
    return found


def _ranked(weak: Iterable[Weak]) -> list[Weak]:
    return sorted((each for each in weak if each.seconds > 0), key=lambda each: (-each.seconds, each.name))
