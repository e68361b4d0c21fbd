"""An invented line of four stations and four trains, small enough to work answers out by hand."""

import pytest

import railspec
from railspec.railway.clock import clock_time

LINE = """line Small {
  services rapid > local
  station Aoba at 0km platforms 1, 2
  station Benten at 2km platforms down 1, 2 up 2, 3
  station Chidori at 4km
  station Daiba at 6km platforms 1, 2
  single Benten -- Chidori
}
timetable from "timetable.csv"
"""

# R1 overtakes L1 at Benten, L1 turns into L2, and L2 waits at Chidori for L3 to leave the single track.
TIMETABLE = """train,service,station,arrival,departure,platform,activity,turns_into
L1,local,Aoba,,07:00,1,,
L1,local,Benten,07:03,07:08,1,,
L1,local,Chidori,07:11,07:12,,,
L1,local,Daiba,07:15,,1,,L2
R1,rapid,Aoba,,07:03,2,,
R1,rapid,Benten,07:05:30,07:06,2,,
R1,rapid,Chidori,07:08,07:08,,pass,
R1,rapid,Daiba,07:10,,2,,
L2,local,Daiba,,07:20,1,,
L2,local,Chidori,07:23,07:24,,,
L2,local,Benten,07:27,07:28,3,,
L2,local,Aoba,07:31,,1,,
L3,local,Aoba,,07:14,1,,
L3,local,Benten,07:17,07:18,1,,
L3,local,Chidori,07:21,07:22,,,
L3,local,Daiba,07:25,,2,,
"""


def changed(*edits, table=TIMETABLE):
    """The table with each (old, new) piece of text replaced."""
    for old, new in edits:
        assert table.count(old) == 1, old
        table = table.replace(old, new)
    return table


def write(folder, text="", table=TIMETABLE, line=LINE):
    (folder / "timetable.csv").write_text(table, encoding="utf-8")
    (folder / "line.rail").write_text(f"{line}{text}\n", encoding="utf-8")
    return folder / "line.rail"


def load(folder, text="", table=TIMETABLE, line=LINE, overrides=None):
    return railspec.load(write(folder, text, table, line), overrides=overrides)


def solve(folder, text="", table=TIMETABLE, **options):
    return railspec.solve(load(folder, text, table), **options)


def errors(folder, text="", table=TIMETABLE, line=LINE, overrides=None):
    """Each error as `[the text that it underlines] message; hint`."""
    with pytest.raises(railspec.InputError) as raised:
        load(folder, text, table, line, overrides)
    return [
        f"[{getattr(each.place, 'text', '')}] {'; '.join(filter(None, (each.message, each.hint)))}".replace(
            f"{folder}/", ""
        )
        for each in raised.value.diagnostics
    ]


def broken(verdict):
    return sorted((each.rule, " ".join(sorted(each.trains)), each.shortfall) for each in verdict.broken)


def call(result, train, station, timetable=None):
    """A call of the plan as (arrival, departure, platform)."""
    timetable = timetable or result.plan
    calls = timetable.trains[timetable.train_named(train)].calls
    (found,) = (each for each in calls if each.station == result.network.station_named(station))
    return clock_time(found.arrival), clock_time(found.departure), found.platform
