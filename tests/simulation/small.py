"""Invented railways with passengers, small enough to work answers out by hand."""

import random

import railspec
from railspec.railway.clock import clock_time

LINE = """line Small {
  services rapid > local
  station A at 0km platforms 1, 2
  station B at 2km platforms 1, 2
  station C at 4km platforms 1, 2
  station D at 6km platforms 1, 2
}
timetable from "timetable.csv"
demand from "demand.csv"
"""

HEADER = "train,service,station,arrival,departure,platform,activity,turns_into\n"

# Two locals, ten minutes apart.
LOCALS = """L1,local,A,,07:00,1,,
L1,local,B,07:03,07:03:30,1,,
L1,local,C,07:06:30,07:07,1,,
L1,local,D,07:10,,1,,
L2,local,A,,07:10,1,,
L2,local,B,07:13,07:13:30,1,,
L2,local,C,07:16:30,07:17,1,,
L2,local,D,07:20,,1,,
"""

# R1 overtakes L1 at B, where people may change either way, and passes C.
OVERTAKE = """L1,local,A,,07:00,1,,
L1,local,B,07:03,07:07,1,,
L1,local,C,07:10,07:10:30,1,,
L1,local,D,07:13:30,,1,,
R1,rapid,A,,07:03,2,,
R1,rapid,B,07:05,07:06,2,,
R1,rapid,C,07:08,07:08,2,pass,
R1,rapid,D,07:10,,2,,
L2,local,A,,07:20,1,,
L2,local,B,07:23,07:24,1,,
L2,local,C,07:27,07:27:30,1,,
L2,local,D,07:30:30,,1,,
"""


def write(folder, text, demand, trains=LOCALS, line=LINE):
    """`demand` has rows of origin, destination, time, passengers and perhaps kind."""
    folder.mkdir(exist_ok=True)
    rows = [",".join((*each.split(), "")[:5]) for each in demand]
    (folder / "demand.csv").write_text(
        "\n".join(["origin,destination,time,passengers,kind", *rows, ""]), "utf-8"
    )
    (folder / "timetable.csv").write_text(HEADER + trains, "utf-8")
    (folder / "line.rail").write_text(f"{line}{text}\n", "utf-8")
    return folder / "line.rail"


def simulate(*arguments, **options):
    return railspec.simulate(railspec.load(write(*arguments, **options)))


def scenario(*statements):
    return "\nscenario incident {\n" + "\n".join(statements) + "\n}\n"


def loads(result, field="passengers"):
    pairs = zip(result.plan.trains, result.simulation.loads, strict=True)
    return {train.name: [getattr(each, field) for each in runs] for train, runs in pairs}


def departures(result, name):
    return [
        clock_time(call.departure) for call in result.plan.trains[result.plan.train_named(name)].calls[:-1]
    ]


def total(result, field="after"):
    return sum(getattr(each, field) for each in result.simulation.journeys)


STATIONS = "ABCDEFG"
MEETING_LINE = (
    "line Meeting {\n  services rapid > local\n"
    + "".join(f"  station {name} at {2 * at}km platforms 1, 2\n" for at, name in enumerate(STATIONS))
    + '  quadruple A -- G\n}\ntimetable from "timetable.csv"\ndemand from "demand.csv"\n'
)


def write_meetings(folder, seed, text, pairs=4):
    """Each rapid meets one local at C and the one before at E. The demand is random."""
    chance, rows = random.Random(seed), []
    for pair in range(pairs):
        for letter, service, track in (("L", "local", "slow"), ("R", "rapid", "fast")):
            time = 7 * 3600 + 300 * pair
            for at, station in enumerate(STATIONS):
                stops = service == "local" or at % 2 == 0
                dwell = 0 if at in (0, 6) or not stops else 60 if at % 2 == 0 else 30
                rows.append(
                    f"{letter}{pair + 1},{service},{station},{clock_time(time)},{clock_time(time + dwell)},"
                    f"{1 + (letter == 'R')},{'stop' if stops else 'pass'},{track if at < 6 else ''}\n"
                )
                time += dwell + (240 if service == "local" else 255 if at < 2 else 105)
    demand = []
    for _ in range(60):
        origin, end = sorted(chance.sample(range(len(STATIONS)), 2))
        time = clock_time(7 * 3600 + 200 * origin + chance.randrange(-120, 240 * pairs))
        kind = chance.choice(["", "", "elderly"])
        demand.append(f"{STATIONS[origin]} {STATIONS[end]} {time} {chance.randint(1, 40)} {kind}")
    rules = "headway departure >= 1min\nheadway arrival >= 1min\ntransfer walk >= 30s\n"
    path = write(folder, rules + text, demand, "", MEETING_LINE)
    (folder / "timetable.csv").write_text(HEADER.replace("turns_into", "track") + "".join(rows), "utf-8")
    return path
