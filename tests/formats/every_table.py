"""An invented line that has a table of every kind, and whose last trains cross midnight."""

import re
from dataclasses import fields, is_dataclass

import railspec
from railspec.formats.plan_table import read_plan
from railspec_dsl.diagnostics import Cell, Diagnostics, Span, name_key

SPEC = """line Night {
  services local
  station Aoba at 0km platforms 1, 2
  station Benten at 2km
  station Daiba at 6km platforms 1, 2
}
timetable from "timetable.csv"
codes from "codes.csv"
demand from "demand.csv"
demand from "matrix.csv" during 19:00..19:05 rows are origins
duties from "duties.csv"
units from "units.csv"
tasks from "tasks.csv"
shunting from "shunting.csv"
unit class E8 for local
depot East at Aoba {
  access In1 run 4min
  stabling S1..S2 holds 2
  work W1 for cleaning
  route In1 -- S1..S2 takes 3min
  route S1..S2 -- W1 takes 2min
}
scenario s { actual from "actual.csv" }
"""

_TIMETABLE = """train,service,station,arrival,departure,platform,activity,turns_into
101,local,Aoba,,19:05,1,stop,
101,local,Benten,19:08,19:09,,stop,
101,local,Daiba,19:15,,1,stop,102
102,local,Daiba,,23:50,1,stop,
102,local,Benten,23:59,24:01,,stop,
102,local,Aoba,24:05,,2,stop,103
103,local,Aoba,,24:12,2,stop,
103,local,Benten,24:15,24:15,,pass,
103,local,Daiba,24:20,,2,stop,104
104,local,Daiba,,24:25,2,stop,
104,local,Benten,24:29,24:30,,stop,
104,local,Aoba,24:35,,1,stop,
"""
TABLES = {
    "timetable": _TIMETABLE,
    "plan": _TIMETABLE.replace("24:35", "24:37"),
    "codes": "code,station\nAO,Aoba\nBE,Benten\n",
    "demand": "origin,destination,time,passengers\nAO,Daiba,19:00,40\nBenten,Aoba,23:55,12\nAoba,Daiba,24:10,3\n",
    "matrix": ",Aoba,Benten,Daiba\nAoba,0,5,20\nBenten,4,0,7\nDaiba,9,2,0\n",
    "duties": "crew,train,from,to,role\nD1,101,Aoba,Daiba,drive\nD1,102,Daiba,Aoba,drive\n"
    "D2,103,Aoba,Daiba,drive\nD2,104,Daiba,Aoba,drive\n",
    "units": "unit,class,works\nU1,E8,101\nU1,E8,102\nU1,E8,103\nU1,E8,104\nU1,E8,East\n",
    "tasks": "unit,task,duration,due\nU1,cleaning,40min,26:00\n",
    "shunting": "unit,track,from,to,task\nU1,In1,24:39,24:42,\nU1,S1,24:45,24:46,\nU1,W1,24:48,,cleaning\n",
    "actual": "train,station,arrival,departure\n102,Daiba,,23:52\n102,Benten,24:02,24:03\n",
}


def write(folder, rename=str):
    (folder / "line.rail").write_text(rename(SPEC), encoding="utf-8")
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(rename(text), encoding="utf-8")


def meaning(folder):
    """All that was read, without where it was written, and the warnings."""
    spec, diagnostics = railspec.load(folder)._resolved, Diagnostics()
    plan = read_plan(folder / "plan.csv", spec.timetable, spec.network, diagnostics)
    diagnostics.raise_errors()
    read = (
        spec.network,
        spec.timetable,
        spec.demand,
        spec.roster,
        spec.fleet,
        spec.scenarios["s"].actual,
        plan,
    )
    warnings = [
        each.message for each in (*spec.diagnostics, *diagnostics.found) if each.severity == "warning"
    ]
    return _plain(read), warnings


def with_times(text, written):
    """`written` is given the hour and the minute."""
    return re.sub(r"(\d\d):(\d\d)", lambda time: written(int(time[1]), time[2]), text)


def _plain(value):
    if isinstance(value, Cell | Span):
        return None
    if isinstance(value, str):
        return name_key(value)
    if is_dataclass(value):
        return [_plain(getattr(value, each.name)) for each in fields(value)]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value
