"""An invented railway as plain data, and as the text that a user would write. Nothing here imports the product."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

SEVEN = 7 * 3600
SERVICES = ("rapid", "local")


def clock(time):
    return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"


def interval(period):
    return f"{clock(period[0])}..{clock(period[1])}"


def name(station):
    return "ABCDEFGH"[station]


class Row(NamedTuple):
    station: int
    arrival: int
    departure: int
    stops: bool = True
    platform: str | None = None
    track: str | None = None


class Journey(NamedTuple):
    name: str
    service: str
    rows: tuple
    turns_into: str | None = None


class Scope(NamedTuple):
    at: tuple | None = None
    between: tuple | None = None
    who: str | None = None
    during: tuple | None = None

    def __str__(self):
        return "".join(
            [
                f" at {', '.join(map(name, self.at))}" if self.at else "",
                f" between {name(self.between[0])} and {name(self.between[1])}" if self.between else "",
                f" for {self.who}" if self.who else "",
                f" during {interval(self.during)}" if self.during else "",
            ]
        )


class Limit(NamedTuple):
    """A `relative` value is added to `planned`."""

    name: str
    value: int
    scope: Scope = Scope()
    relative: bool = False
    in_scenario: bool = False

    def __str__(self):
        if self.name == "overtaking by rank":
            return f"{self.name}{self.scope}"
        if self.name == "section trains":
            return f"{self.name} <= {self.value}{self.scope}"
        value = f"planned {'-' if self.value < 0 else '+'} " * self.relative + f"{abs(self.value)}s"
        return f"{self.name} {'<=' if self.name == 'lateness' else '>='} {value}{self.scope}"


class Transfer(NamedTuple):
    feeder: str
    onward: str
    station: int
    wait: int | None

    def __str__(self):
        wait = "" if self.wait is None else f" wait <= {self.wait}s"
        return f"transfer {self.feeder} -> {self.onward} at {name(self.station)}{wait}"


class Disruption(NamedTuple):
    kind: str
    start: int
    end: int | None = None
    station: int | None = None
    to: int | None = None
    both_ways: bool = False
    by: int = 0
    train: str | None = None
    into: str | None = None
    platform: str | None = None

    def __str__(self):
        if self.kind == "cancel":
            return f"cancel {self.train}"
        here = name(self.station)
        if self.kind == "turn":
            return f"turn {self.train} into {self.into} at {here}"
        if self.kind == "delay":
            return f"delay {self.train} at {here} by {self.by}s"
        during = f"during {interval((self.start, self.end))}"
        if self.kind == "close":
            return f"close platform {self.platform} at {here} {during}"
        by = f" by {self.by}s" if self.kind == "slow" else ""
        return f"{self.kind} {here} {'--' if self.both_ways else '->'} {name(self.to)}{by} {during}"


class Formula(NamedTuple):
    """`value(plan, names)` is exact. A `rising` objective never falls when an event is later."""

    text: str
    value: object
    rising: bool = False


class Rule(NamedTuple):
    """`bindings(layout)` gives a dictionary of members for each instance."""

    name: str
    head: str
    bindings: object
    condition: Formula
    cost: object = None

    def __str__(self):
        line = f"require {self.condition.text}"
        if self.cost is not None:
            line = f"prefer {self.condition.text} cost {float(self.cost):g}"
        return f"rule {self.name} {{\n{self.head}\n{line}\n}}"


DELAY = Formula(
    "delay",
    lambda plan, names: sum(plan[c.arr] - c.arr.planned for c in names["layout"].calls if not c.first),
    rising=True,
)


@dataclass
class Case:
    """`platforms` has a down and an up list for each station, and `sections` a layout for each section."""

    platforms: list
    sections: list
    journeys: list = field(default_factory=list)
    limits: list = field(default_factory=list)
    transfers: list = field(default_factory=list)
    waivers: list = field(default_factory=list)
    rules: list = field(default_factory=list)
    trust: bool = False
    disruptions: list = field(default_factory=list)
    now: int | None = None
    objectives: tuple = (DELAY,)
    within: int | None = None
    allowances: tuple = ()

    def undisrupted(self):
        limits = [each for each in self.limits if not each.in_scenario]
        return replace(self, limits=limits, disruptions=[], now=None, objectives=(DELAY,), within=None)

    def text(self):
        lines = ["line Invented {", f"services {' > '.join(SERVICES)}"]
        for station, (down, up) in enumerate(self.platforms):
            listed = ", ".join(down) if down == up else f"down {', '.join(down)} up {', '.join(up)}"
            lines.append(f"station {name(station)} at {station}km" + f" platforms {listed}" * bool(down))
        for (start, end), layout in zip(pairwise(range(len(self.platforms))), self.sections, strict=True):
            lines += [f"{layout} {name(start)} -- {name(end)}"] * (layout != "double")
        lines += ["}", 'timetable from "timetable.csv"', *["trust timetable"] * self.trust]
        lines += [each for each in self.limits if not each.in_scenario] + self.transfers + self.rules
        lines += [f'waive {rule}{scope} "agreed"' for rule, scope in self.waivers]
        lines += ["scenario incident {", *(each for each in self.limits if each.in_scenario)]
        lines += self.disruptions + ([] if self.now is None else [f"now {clock(self.now)}"])
        lines += self.allowances
        goals = [each.text for each in self.objectives]
        goal = " then ".join(goals)
        if self.within is not None:
            goal = f"{goals[1]} within {self.within}s of {goals[0]}"
        return "\n".join(map(str, [*lines, f"minimize {goal}", "}", ""]))

    def written_to(self, folder):
        (folder / "line.rail").write_text(self.text())
        (folder / "timetable.csv").write_text(table(self.journeys))
        return folder


def table(journeys):
    lines = ["train,service,station,arrival,departure,platform,activity,track,turns_into"]
    for journey in journeys:
        for number, row in enumerate(journey.rows):
            last = number == len(journey.rows) - 1
            cells = [
                journey.name,
                journey.service,
                name(row.station),
                number and row.arrival and clock(row.arrival),
                not last and row.departure and clock(row.departure),
                row.platform,
                "stop" if row.stops else "pass",
                row.track,
                last and journey.turns_into,
            ]
            lines.append(",".join(cell or "" for cell in cells))
    return "\n".join(lines) + "\n"
