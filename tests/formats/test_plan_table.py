from pathlib import Path

import pytest

from railspec.formats.plan_table import Outline, plan_outline, read_plan
from railspec.formats.text import read_text
from railspec.formats.timetable_table import read_timetable, timetable_csv
from railspec.railway.cuts import cancel, turn
from railspec.railway.joining import join_trains
from railspec_dsl.diagnostics import Diagnostics
from tests.railway.building import BAY, journey, network_of, only

NETWORK = network_of(BAY.replace("}", "quadruple Chidori -- Daiba }"))
PLANNED = """train,service,station,arrival,departure,platform,activity,turns_into,track
L1,local,Benten,,23:40:00,,stop,,
L1,local,Chidori,23:42:00,23:42:00,,pass,,fast
L1,local,Daiba,23:45:00,,1,stop,L2,
L2,local,Daiba,,23:50:00,1,stop,,slow
L2,local,Chidori,23:53:00,23:54:00,,stop,,
L2,local,Benten,23:56:00,,,stop,,
"""


def timetable_at(path, network):
    diagnostics = Diagnostics()
    timetable = join_trains(read_timetable(path, network, diagnostics), network, diagnostics)
    assert not diagnostics.found
    return timetable


def read(folder, text):
    (folder / "timetable.csv").write_text(PLANNED)
    (folder / "plan.csv").write_text(text)
    diagnostics = Diagnostics()
    planned = timetable_at(folder / "timetable.csv", NETWORK)
    return read_plan(folder / "plan.csv", planned, NETWORK, diagnostics), diagnostics


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("23:53:00,23:54:00", "23:49:00,23:48:00"),
        ("23:42:00,23:42:00", "23:42:00,23:43:00"),
        (",1,stop", ",4,stop"),
        ("23:50:00,1", "23:50:00,2"),
    ],
)
def test_what_rules_judge_is_read_as_written(tmp_path, old, new):
    plan, diagnostics = read(tmp_path, PLANNED.replace(old, new))
    assert timetable_csv(plan, NETWORK) == PLANNED.replace(old, new) != PLANNED
    assert not diagnostics.found


def test_trains_come_in_the_planned_order_and_optional_columns_may_go(tmp_path):
    lines = [",".join(line.split(",")[:6]) for line in PLANNED.splitlines()]
    plan = read(tmp_path, "\n".join([lines[0], *lines[4:], *lines[1:4]]))[0]
    assert timetable_csv(plan, NETWORK) == PLANNED


def test_a_train_that_is_late_past_midnight_is_on_the_next_day(tmp_path):
    plan = read(tmp_path, PLANNED.replace("23:5", "00:1"))[0]
    assert journey(plan.trains[1], NETWORK)[:2] == ["Daiba 24:10:00 24:10:00", "Chidori 24:13:00 24:14:00"]


@pytest.mark.parametrize(
    ("old", "new", "row", "column", "message"),
    [
        (PLANNED[PLANNED.index("L2,local") :], "", None, None, "no rows for L2"),
        ("23:56:00,,,stop,,\n", "23:56:00\nL3,local,Aoba,,7:00\n", 8, "train", "--scenario"),
        ("L1,local,Chidori,23:42:00,23:42:00,,pass,,fast\n", "", 3, "station", "passed ones too"),
        ("L2,local,Benten,23:56:00,,,stop,,\n", "", 6, "station", "planned to go on to Benten"),
        ("L1,local,Benten", "L1,rapid,Benten", 2, "service", "write local"),
        ("L2,local,Chidori", "L2,rapid,Chidori", 6, "service", "`allow local -> rapid at Chidori`"),
        ("local,Chidori,23:42:00,23:42:00,,pass", "rapid,Chidori,23:42,23:43,,stop", 3, "service", "allow"),
        ("fast", "slow", 3, "track", "`allow track changes`"),
        ("stop,L2", "stop,L4", 4, "turns_into", "`allow swaps at Daiba`"),
        (PLANNED[PLANNED.index("L2,local") :], "", None, None, "`allow cancel`"),
        ("pass", "stop", 3, "activity", "write pass"),
        ("fast", "", 3, "track", "write fast"),
        ("stop,L2", "stop,", 4, "turns_into", "write L2"),
        ("23:53:00", "", 6, "arrival", "missing"),
        (",23:40:00", ",", 2, "departure", "missing"),
        ("23:50:00,1", "23:50:00,", 5, "platform", "missing"),
        ("23:50:00,1", "23:50:00,7", 5, "platform", "no platform 7"),
    ],
)
def test_another_shape_is_bad_input(tmp_path, old, new, row, column, message):
    plan, diagnostics = read(tmp_path, PLANNED.replace(old, new))
    error = only(diagnostics)
    assert (plan, error.place.row, error.place.column) == (None, row, column)
    assert message in f"{error.message}; {error.hint}"


@pytest.mark.parametrize("name", ["cuts-1", "cuts-2"])
def test_a_plan_with_cuts_fits_the_cut_timetable_only(name):
    case = Path(__file__).parents[1] / "cases" / name
    network = network_of(read_text(case / "line.rail"))
    whole = timetable_at(case / "timetable.csv", network)
    assert read_plan(case / "optimal.csv", whole, network, Diagnostics()) is None
    turned = turn(whole, whole.train_named("R107"), 3, whole.train_named("R108"), 3)
    plan = read_plan(case / "optimal.csv", cancel(turned, turned.train_named("R111")), network, Diagnostics())
    assert timetable_csv(plan, network) == read_text(case / "optimal.csv")


CHANGING = """train,service,station,arrival,departure,platform
R1,rapid,Aoba,,7:00,
R1,local,Benten,7:03,7:04,
R1,,Daiba,7:10,,
R2,local,Daiba,,7:20,
R2,rapid,Chidori,7:23,7:24,
R2,,Benten,7:26,7:27,
R2,rapid,Aoba,7:30,,
"""


def services_of(timetable):
    return [" ".join(NETWORK.services[each].name for each in train.services) for train in timetable.trains]


def test_a_service_may_change_on_the_way(tmp_path):
    (tmp_path / "timetable.csv").write_text(CHANGING)
    timetable = timetable_at(tmp_path / "timetable.csv", NETWORK)
    assert services_of(timetable) == ["rapid local local local", "local rapid rapid rapid"]
    local = NETWORK.service_named("local")
    assert [call.service for call in timetable.trains[0].calls] == [None, local, local, local]
    (tmp_path / "again.csv").write_text(timetable_csv(timetable, NETWORK))
    assert services_of(timetable_at(tmp_path / "again.csv", NETWORK)) == services_of(timetable)

    cut = turn(timetable, 0, 1, 1, 2)
    assert services_of(cut) == ["rapid rapid", "rapid rapid"]
    assert {call.service for train in cut.trains for call in train.calls} == {None}
    assert services_of(turn(timetable, 0, 2, 1, 1))[0] == "rapid local local"


def test_a_plan_is_compared_with_the_service_of_each_call(tmp_path):
    changing = PLANNED.replace("L2,local,Chidori", "L2,rapid,Chidori").replace(
        "2,local,Benten", "2,rapid,Benten"
    )
    (tmp_path / "changing.csv").write_text(changing)
    (tmp_path / "plain.csv").write_text(PLANNED)
    planned, diagnostics = timetable_at(tmp_path / "changing.csv", NETWORK), Diagnostics()
    assert (
        timetable_csv(read_plan(tmp_path / "changing.csv", planned, NETWORK, diagnostics), NETWORK)
        == changing
    )
    assert read_plan(tmp_path / "plain.csv", planned, NETWORK, diagnostics) is None
    assert only(diagnostics).message == "L2 is planned as rapid (also in row 7)"


def test_an_outline_reads_what_it_can(tmp_path):
    text = (
        PLANNED.replace("L1,local,Chidori", "L1,express,Nowhere")
        .replace(",slow", ",")
        .replace("L2,l", "Ｌ2,l")
    )
    (tmp_path / "plan.csv").write_text(text, encoding="utf-8")
    local = NETWORK.service_named("local")
    assert plan_outline(tmp_path / "plan.csv", NETWORK) == {
        "L1": Outline("L1", (1, None, 3), (local, None, local), (None, "fast", None), "L2", True),
        "L2": Outline("Ｌ2", (3, 2, 1), (local,) * 3, ("slow", None, None), None, True),
    }
    (tmp_path / "bare.csv").write_text(CHANGING)
    bare = plan_outline(tmp_path / "bare.csv", NETWORK)["R2"]
    assert (bare.has_turns_into, bare.tracks) == (False, (None,) * 4)
    assert plan_outline(tmp_path / "absent.csv", NETWORK) == {}
