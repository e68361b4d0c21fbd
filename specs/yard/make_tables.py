"""Writes the tables of the invented railway in line.rail. The shunting is planned by railspec itself."""

import csv
import tempfile
from pathlib import Path

import railspec
from railspec.formats.fleet_tables import shunting_csv

HERE = Path(__file__).parent
STATIONS = [
    "Aoba",
    "Bessho",
    "Chitose",
    "Daimon",
    "Enoki",
    "Fujimi",
    "Gojo",
    "Hino",
    "Izumi",
    "Jinya",
    "Kaede",
]
PASSED_BY_RAPIDS = ("Bessho", "Enoki", "Izumi")
START, END, INTERVAL, RUN, DWELL = 8 * 3600, 24 * 3600, 440, 420, 60
# Units in service. Every third works the rapids.
CIRCLE = 24
IN_THE_DEPOT = ["E6"] * 8 + ["E8"] * 5
SPARES = ("U31", "U32", "U37")

# The departures from Aoba, counted from the first, for which a unit comes out as the arriving one goes in.
EXCHANGES = (21, 22, 23, 24, 25, 26, 27, 31, 38, 52, 53, 76, 77)
# The unit that has waited longest comes out, but for this one, which goes in only for its inspection.
OUT_AGAIN = {38: "U23"}

# For the unit that goes in at an exchange: its task, the minutes that it takes, and those until it is due.
TASKS = {
    21: ("inspection", 180, 270),
    22: ("inspection", 60, 300),
    31: ("inspection", 60, 80),
    **dict.fromkeys((23, 24, 25, 26, 27, 38, 52), ("cleaning", 40, 180)),
}


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def calls(slot, down):
    """A train that is under way at 08:00, or at midnight, has only its calls in between."""
    time, found = START + slot * INTERVAL - DWELL, []
    for station in STATIONS if down else STATIONS[::-1]:
        stops = slot % 3 != 0 or station not in PASSED_BY_RAPIDS
        found.append((station, time, time + DWELL * stops, stops))
        time += DWELL * stops + RUN
    stops = [
        at
        for at, (_, arrival, departure, stops) in enumerate(found)
        if stops and departure >= START and arrival <= END
    ]
    return found[stops[0] : stops[-1] + 1] if len(stops) > 1 else []


def name(slot, down):
    return f"{'L' if slot % 3 else 'R'}{2 * (slot + CIRCLE // 2) + (1 if down else 2)}"


def circulate():
    """Each unit's class and works, the turnbacks, and which unit goes in at each exchange, and when."""
    units = {f"U{at + 1}": ["E6" if at % 3 else "E8"] for at in range(CIRCLE)}
    waiting = [f"U{CIRCLE + at + 1}" for at in range(len(IN_THE_DEPOT))]
    units |= {unit: [kind, "East"] for unit, kind in zip(waiting, IN_THE_DEPOT, strict=True)}
    waiting = [unit for unit in waiting if unit not in SPARES]
    circle, turns, entries = list(units)[:CIRCLE], {}, {}
    for slot in range(-CIRCLE, (END - START) // INTERVAL + 1):
        unit = circle[slot % CIRCLE]
        if slot in EXCHANGES:
            units[unit].append("East")
            entries[slot] = unit, calls(slot - CIRCLE // 2, down=False)[-1][1]
            waiting.append(unit)
            longest = next(each for each in waiting if units[each][0] == units[unit][0])
            unit = circle[slot % CIRCLE] = OUT_AGAIN.get(slot, longest)
            waiting.remove(unit)
        for train in ((slot, True), (slot + CIRCLE // 2, False)):
            if calls(*train):
                turns[units[unit][-1]] = name(*train)
                units[unit].append(name(*train))
    return units, turns, entries


def timetable_rows(turns):
    for slot in range(-CIRCLE, (END - START) // INTERVAL + 1):
        for down in (True, False):
            train, own = name(slot, down), calls(slot, down)
            for at, (station, arrival, departure, stops) in enumerate(own):
                last = at == len(own) - 1
                # A unit leaves a terminus from the platform at which it came, twelve departures on.
                platform = {"Aoba": slot % 3 + 1, "Kaede": slot % 3 + 1, "Fujimi": 1 if down else 3}.get(
                    station, ""
                )
                times = clock(arrival) if at else "", "" if last else clock(departure)
                service, activity = "local" if slot % 3 else "rapid", "stop" if stops else "pass"
                yield (
                    train,
                    service,
                    station,
                    *times,
                    platform,
                    activity,
                    turns.get(train, "") if last else "",
                )


def task_rows(entries):
    for slot, (task, minutes, due) in sorted(TASKS.items()):
        unit, time = entries[slot]
        yield unit, task, f"{minutes}min", clock(time + 60 * due)[:5]


def write(file, header, rows):
    with (HERE / file).open("w", newline="") as opened:
        csv.writer(opened, lineterminator="\n").writerows([header.split(), *rows])


def planned_shunting():
    text = (
        (HERE / "line.rail")
        .read_text()
        .partition("\nscenario")[0]
        .replace('shunting from "shunting.csv"', "")
    )
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder) / "line.rail"
        spec.write_text(text.replace('from "', f'from "{HERE.resolve().as_posix()}/'))
        result = railspec.solve(railspec.load(spec))
    assert result.objective == 0, "the depot has to fit the timetable as it is"
    return shunting_csv(result.units.shunting)


if __name__ == "__main__":
    units, turns, entries = circulate()
    write(
        "timetable.csv",
        "train service station arrival departure platform activity turns_into",
        timetable_rows(turns),
    )
    write(
        "units.csv",
        "unit class works",
        ((unit, own[0], each) for unit, own in units.items() for each in own[1:]),
    )
    write("tasks.csv", "unit task duration due", task_rows(entries))
    (HERE / "shunting.csv").write_text(planned_shunting())
