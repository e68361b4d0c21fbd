"""The XML alone. `python -m tests.bench --only sumo` runs it in SUMO."""

from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

import railspec
from railspec.formats.sumo.markup import document, element, identifier
from tests import small_line

JUNCTION = Path(__file__).with_name("junction")
CASES = Path(__file__).parents[1] / "cases"


def parsed(made):
    return [ElementTree.fromstring(made.files[f"line.{kind}.xml"]) for kind in ("net", "add", "rou")]


def small(folder, text="", plan=None, scenario=None):
    if plan is not None:
        (folder / "plan.csv").write_text(plan, encoding="utf-8")
    return railspec.compile_sumo(small_line.load(folder, text), scenario=scenario, plan=plan and folder)


def stops(routes, vehicle):
    found = routes.findall(f"vehicle[@id='{vehicle}']/stop[@trainStop]")
    return [(each.get("trainStop"), each.get("arrival"), each.get("until")) for each in found]


def waits(additional):
    return {
        (each.tag, each.get("tripId"), signal.get("id"), each.get("foes"), each.get("tl"))
        for signal in additional.iter("railSignalConstraints")
        for each in signal
    }


@pytest.mark.parametrize(
    "spec", [JUNCTION, CASES / "overtake-1", CASES / "single-1"], ids=lambda path: path.name
)
def test_everything_that_the_files_name_is_in_them(spec):
    made = railspec.compile_sumo(railspec.load(spec))
    net, additional, routes = parsed(made)
    inputs = ElementTree.fromstring(made.files["line.sumocfg"]).find("input")
    assert {each.get("value") for each in inputs} == set(made.files) - {"line.sumocfg"}
    edges = {each.get("id"): each for each in net.iter("edge")}
    moves = {(each.get("from"), each.get("to")): each.get("tl") for each in net.iter("connection")}
    assert all(edges[before].get("to") == edges[after].get("from") for before, after in moves)
    assert set(moves.values()) - {None} == {each.get("id") for each in net.findall("*[@type='rail_signal']")}
    lanes = {each.get("id"): each.get("lane") for each in additional.iter("trainStop")}
    passed = []
    for vehicle in routes.iter("vehicle"):
        way = vehicle.find("route").get("edges").split()
        ahead, trip = list(vehicle.iter("stop")), None
        for edge, onward in pairwise([*way, None]):
            if ahead and (ahead[0].get("lane") or lanes[ahead[0].get("trainStop")]) == f"{edge}_0":
                trip = ahead.pop(0).get("tripId", trip)
            if onward and moves[edge, onward]:
                passed.append((trip, moves[edge, onward]))
        assert not ahead
    assert len(set(passed)) == len(passed)
    assert waits(additional)
    for _, trip, signal, foe, foe_signal in waits(additional):
        assert {(trip, signal), (foe, foe_signal)} <= set(passed)
    departures = [each.get("depart") for each in routes.iter("vehicle")]
    assert departures == sorted(departures)


def test_a_unit_is_one_vehicle_that_reverses_on_its_platform(tmp_path):
    _, _, routes = parsed(small(tmp_path))
    assert [each.get("id") for each in routes.iter("vehicle")] == ["L1", "R1", "L3"]
    assert stops(routes, "L1")[2:6] == [
        ("platform.Chidori.down.down", "07:11:00", "07:12:00"),
        ("platform.Daiba.1.down", "07:15:00", None),
        ("platform.Daiba.1.up", None, "07:20:00"),
        ("platform.Chidori.up.up", "07:23:00", "07:24:00"),
    ]
    assert not any("Chidori" in stop for stop, _, _ in stops(routes, "R1"))


def test_signals_keep_the_order_of_an_overtake_a_crossing_and_a_platform(tmp_path):
    assert waits(parsed(small(tmp_path))[1]) >= {
        ("predecessor", "L1", "platform.Benten.1.b", "R1", "platform.Benten.2.b"),
        ("predecessor", "L2", "platform.Chidori.up.a", "L3", "section.Benten.Chidori.single.b"),
        ("insertionPredecessor", "L3", "platform.Aoba.1.b", "L1", "platform.Aoba.1.b"),
    }


def test_only_single_track_is_shared_and_four_tracks_are_four():
    net, _, routes = parsed(railspec.compile_sumo(railspec.load(JUNCTION)))
    sections = [each for each in net.iter("edge") if each.get("id").startswith("section.")]
    assert [each.get("name") for each in sections if each.get("bidi")] == ["山 - St. Mary's single"] * 2
    assert sum(each.get("name").startswith("雲雀ヶ丘 - A&B <Quay> ") for each in sections) == 4
    ways = {each.get("id"): each.find("route").get("edges") for each in routes.iter("vehicle")}
    assert ".down.fast." in ways["快%201"] and ".down.slow." in ways["1M"]


def test_a_runs_speed_allows_for_starting_and_braking(tmp_path):
    waypoint = parsed(small(tmp_path))[2].find("vehicle[@id='L1']/stop[@speed]")
    speed = float(waypoint.get("speed"))
    # 2 km in 3 minutes from rest to rest, less a moment that the train gains along the platform.
    assert 2000 / speed + speed / 1.2 == pytest.approx(180, abs=2)


def test_a_plans_times_cancellations_and_turnbacks_are_used(tmp_path):
    rows = [row for row in small_line.TIMETABLE.splitlines(keepends=True) if not row.startswith("L3")]
    edits = ("07:15,,1,,L2", "07:16,,1,,"), ("07:10,,2,,", "07:10,,2,,L2"), ("07:20,1", "07:20,2")
    plan = small_line.changed(*edits, table="".join(rows))
    made = small(tmp_path, "scenario s { cancel L3; turn R1 into L2 at Daiba }", plan)
    routes = parsed(made)[2]
    assert [each.get("value") for each in routes.iter("param")] == ["L1", "R1, L2"]
    assert stops(routes, "L1")[-1] == ("platform.Daiba.1.down", "07:16:00", None)
    assert not made.diagnostics


def test_what_sumo_will_not_reproduce_is_said(tmp_path):
    delayed = "scenario s { delay L1 at Aoba by 5min }"
    assert not small(tmp_path, delayed).diagnostics
    (note,) = small(tmp_path, delayed, scenario="s").diagnostics
    assert "nothing delayed" in note.message
    broken, fast = small(tmp_path, plan=small_line.changed(("07:25,,2", "07:22:30,,2"))).diagnostics
    assert broken.message.startswith("the plan breaks ")
    assert fast.message == "SUMO's train needs 52s more than L3 has from Chidori to Daiba"


def test_different_names_get_different_ids_and_any_text_is_xml():
    names = [
        ("a.b",),
        ("a", "b"),
        ("a b",),
        ("a%20b",),
        ("a_b",),
        ("a;b|c,'\"<&>\\",),
        ("雲雀ヶ丘",),
        ("a\u3000b",),
    ]
    ids = [identifier(*each) for each in names]
    assert len(set(ids)) == len(names) and "雲雀ヶ丘" in ids
    assert not set("".join(ids)) & set(" \u3000;|,'\"<&>\\")
    assert ElementTree.fromstring(document(element("a", name='<"&\n\x01'))).get("name") == '<"&\n\ufffd'
