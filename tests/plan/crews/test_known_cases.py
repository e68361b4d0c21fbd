"""The crew cases in tests/cases, with the written duties judged again by a plain reading of the rules."""

import csv
import json
import re
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

import pytest

import railspec
from railspec.plan.result_files import write_result
from tests.plan.crews.plain_rules import Crew, Piece, keeps_limits

CASES = Path(__file__).parents[2] / "cases"
LIMITS = ("changeover >=", "break >=", "continuous driving <=", "driving <=", "overtime <=")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def minutes(clock):
    hours, whole, seconds = [*map(int, clock.split(":")), 0][:3]
    return 60 * hours + whole + seconds / 60


def pieces_by_train(table, relief):
    ends = defaultdict(list)
    for row in rows(table):
        if (
            not row["arrival"]
            or not row["departure"]
            or (row["station"] in relief and row["activity"] == "stop")
        ):
            ends[row["train"]].append(row)
    return {
        train: [
            Piece(train, a["station"], b["station"], minutes(a["departure"]), minutes(b["arrival"]))
            for a, b in pairwise(own)
        ]
        for train, own in ends.items()
    }


def duties(table, pieces):
    found = defaultdict(tuple)
    for row in (each for each in rows(table) if each["train"]):
        own = pieces[row["train"]]
        first, last = [p.start for p in own].index(row["from"]), [p.end for p in own].index(row["to"])
        found[row["crew"]] += tuple((piece, row["role"] == "drive") for piece in own[first : last + 1])
    return found


def names(duty):
    return [(*piece[:3], drives) for piece, drives in duty]


def cost_by_the_rules(case, folder):
    text = (case / "line.rail").read_text()
    relief, now = re.search("relief at (.*)", text)[1].split(", "), minutes(re.search("now (.*)", text)[1])
    limits = [int(re.search(rf"crew {name} (\d+)min", text)[1]) for name in LIMITS]
    pieces = pieces_by_train(folder / "plan.csv", relief)
    written = duties(folder / "duties.csv", pieces)
    crews = [
        Crew(name, own[0][0].start, own[0][0].leaves, own[-1][0].end, own[-1][0].arrives, own)
        for name, own in duties(case / "duties.csv", pieces_by_train(case / "timetable.csv", relief)).items()
    ]
    for name, station, since, until in re.findall(r"reserve (\w+) at (\w+) during (.*)\.\.(.*)", text):
        crews.append(Crew(name, station, minutes(since), station, minutes(until), ()))
    left = {piece[:3] for own in pieces.values() for piece in own if piece.leaves < now}
    drivers = Counter(piece for own in written.values() for piece, drives in own if drives)
    assert max(drivers.values()) == 1
    cost = 100 * (sum(map(len, pieces.values())) - len(drivers))
    for crew in crews:
        duty = written[crew.name]
        past = [step for step in names(crew.planned) if step[:3] in left]
        assert names(duty[: len(past)]) == past
        assert not any(step[:3] in left for step in names(duty[len(past) :]))
        assert all(keeps_limits(crew, duty[:end], limits) for end in range(len(past) + 1, len(duty) + 1))
        cost += 10 * ((duty[-1][0].end if duty else crew.origin) != crew.home) + (
            names(duty) != names(crew.planned)
        )
    return cost


@pytest.mark.parametrize("name", ["drivers-1", "drivers-2"])
def test_duties_bind_the_trains(name):
    spec, expected = railspec.load(CASES / name), json.loads((CASES / name / "expected.json").read_text())
    result = railspec.solve(spec)
    assert (result.status, result.objective) == (expected["status"], expected["objective"])
    verdict = railspec.check(spec, scenario="incident", plan=CASES / name / "optimal.csv")
    assert (verdict.passed, verdict.objective) == (True, expected["objective"])


@pytest.mark.parametrize("name", ["recrew-1", "recrew-2", "telegrams-1"])
def test_new_duties(tmp_path, name):
    spec, expected = railspec.load(CASES / name), json.loads((CASES / name / "expected.json").read_text())
    result = railspec.solve(spec, time_limit=None)
    write_result(result, tmp_path, ())
    assert result.status == "optimal"
    assert result.objective == cost_by_the_rules(CASES / name, tmp_path)
    assert result.objective == railspec.check(spec, scenario="incident", plan=tmp_path).objective
    assert result.objective == expected["objective"] or (
        expected["status"] == "feasible" and result.objective < expected["objective"]
    )
