"""An invented line of three stations, with a relief point in the middle and two crews."""

import railspec

LINE = """line Shuttle {
  services rapid > local
  station A at 0km platforms 1, 2, 3
  station B at 5km
  station C at 10km platforms 1, 2, 3
}
timetable from "timetable.csv"
crew relief at B
"""

# Each piece takes 10 minutes, and a train stands a minute at B.
TRAINS = {"T1": ("ABC", 0), "T2": ("CBA", 25), "T3": ("ABC", 10), "T4": ("CBA", 45), "T5": ("ABC", 70)}
DUTIES = """D1,T1,A,C,drive
D1,T2,C,A,drive
D1,T5,A,C,drive
D2,T3,A,C,drive
D2,T4,C,A,drive
"""


def clock(minutes):
    return f"{7 + minutes // 60:02}:{minutes % 60:02}"


def timetable(trains=TRAINS):
    rows = ["train,service,station,arrival,departure"]
    for name, (way, start) in trains.items():
        times = ["", clock(start)], [clock(start + 10), clock(start + 11)], [clock(start + 21), ""]
        service = "rapid" if name == "T4" else "local"
        rows += [",".join([name, service, station, *own]) for station, own in zip(way, times, strict=True)]
    return "\n".join(rows) + "\n"


def load(folder, text="", duties=DUTIES, trains=TRAINS):
    (folder / "timetable.csv").write_text(timetable(trains))
    if duties:
        (folder / "duties.csv").write_text(f"crew,train,from,to,role\n{duties}")
    (folder / "line.rail").write_text(LINE + 'duties from "duties.csv"\n' * bool(duties) + text + "\n")
    return railspec.load(folder)


def revise(folder, cancelled=(), trains=TRAINS):
    """Writes revised.csv: the completed timetable without those trains."""
    from railspec.formats.timetable_table import timetable_csv

    (folder / "plain").mkdir(exist_ok=True)
    kept = {name: each for name, each in trains.items() if name not in cancelled}
    result = railspec.solve(load(folder / "plain", duties="", trains=kept))
    (folder / "revised.csv").write_text(timetable_csv(result.plan, result.network))


def work(plan):
    """`D1: T1 T1 t2` for two pieces of T1 driven and one of T2 ridden."""
    names = {
        d.crew: [each.train if each.drives else each.train.lower() for each in d.work] for d in plan.duties
    }
    return {crew: " ".join(own) for crew, own in names.items()}
