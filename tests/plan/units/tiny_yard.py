"""An invented shuttle with four units, whose depot has one access track and one throat."""

import railspec
from railspec.formats.output import write_files
from railspec.plan.result_files import result_tables

RUN, HEADWAY, TURNBACK, ACCESS, MOVE = 1200, 120, 240, 120, 180

LINE = """line Shuttle {
  services rapid > local
  station A at 0km platforms 1, 2, 3, 4
  station C at 15km platforms 1, 2, 3, 4
}
timetable from "timetable.csv"
headway departure >= 2min
headway arrival >= 2min
turnback >= 4min
units from "units.csv"
"""
DEPOT = """depot Y at A {
  access In run 2min
  stabling S1..S4
  work W1 for cleaning
  route In -- S1..S4 takes 3min via Throat
  route In -- W1 takes 3min via Throat
}
"""

# Each train's origin, and its departure in minutes after 07:00.
TRAINS = {
    "T1": ("A", 0),
    "T2": ("C", 26),
    "T3": ("A", 8),
    "T4": ("C", 34),
    "T5": ("A", 62),
    "T6": ("C", 88),
    "T7": ("A", 57),
    "T8": ("C", 83),
}
WORKS = {"U1": "Y T1 T2 Y", "U2": "Y T3 T4 T5 T6 Y", "U3": "Y T7 T8 Y", "U4": "Y"}
SHUNTING = """unit,track,from,to,task
U1,S1,,06:55,
U1,In,06:58,06:58,
U1,In,07:48,07:48,
U1,S1,07:51,,
U2,S2,,07:03,
U2,In,07:06,07:06,
U2,In,08:50,08:50,
U2,S2,08:53,,
U3,S3,,07:52,
U3,In,07:55,07:55,
U3,In,08:45,08:45,
U3,S3,08:48,,
U4,S4,,,
"""


def departure(train):
    return 7 * 3600 + 60 * TRAINS[train][1]


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def load(
    folder, scenario="", text="", *, works=WORKS, classes=None, tasks="", shunting=SHUNTING, depot=DEPOT
):
    """T5 is the only rapid. `scenario` has its statements, parted by semicolons."""
    onward = {a: b for own in works.values() for a, b in zip(own.split(), own.split()[1:], strict=False)}
    rows = ["train,service,station,arrival,departure,turns_into"]
    for train, (origin, _) in TRAINS.items():
        service, turn = (
            "rapid" if train == "T5" else "local",
            onward[train] if onward.get(train) in TRAINS else "",
        )
        rows.append(f"{train},{service},{origin},,{clock(departure(train))},")
        rows.append(
            f"{train},{service},{'C' if origin == 'A' else 'A'},{clock(departure(train) + RUN)},,{turn}"
        )
    units = (
        f"{unit},{(classes or {}).get(unit, 'E')},{each}"
        for unit, own in works.items()
        for each in own.split()
    )
    tables = {
        "timetable": "\n".join(rows),
        "units": "\n".join(["unit,class,works", *units]),
        "tasks": tasks and f"unit,task,duration,due\n{tasks}",
        "shunting": shunting,
    }
    folder.mkdir(exist_ok=True, parents=True)
    for name, table in tables.items():
        if table:
            (folder / f"{name}.csv").write_text(table + "\n", encoding="utf-8")
    named = "".join(f'{name} from "{name}.csv"\n' for name in ("tasks", "shunting") if tables[name])
    body = f"\nscenario incident {{ {scenario} }}\n" if scenario else "\n"
    (folder / "line.rail").write_text(LINE + named + depot + text + body, encoding="utf-8")
    return railspec.load(folder)


def checked(spec, result, folder):
    """The verdict of `check` on the result's written tables."""
    write_files(result_tables(result, folder))
    return railspec.check(spec, scenario=result.scenario, plan=folder)


def works(result):
    return {unit.name: " ".join(each.name for each in unit.works) for unit in result.units.units}
