import pytest

import railspec
from tests.small_line import broken, changed, load

# A limit, the value at which the timetable just keeps it, and what one second more breaks.
TIGHT = [
    ("run >= {}s at Chidori", 120, "running_time", "R1"),
    ("dwell >= {}s", 30, "dwell_time", "R1"),
    ("turnback >= {}s", 300, "turnback_time", "L1"),
    ("headway departure >= {}s", 120, "departure_headway", "L1 R1"),
    ("headway arrival >= {}s", 150, "arrival_headway", "L1 R1"),
    ("headway opposing >= {}s", 180, "opposing_headway", "L2 L3"),
    ("headway crossing departure >= {}s", 180, "crossing_headway", "L2 L3"),
    ("headway crossing arrival >= {}s", 60, "crossing_headway", "L2 L3"),
    ("platform clearance >= {}s", 180, "platform_clearance", "L1 R1"),
    ("platform occupation >= {}s", 839, "platform_clearance", "L1 L3"),
    ("transfer L1 -> R1 at Benten\ntransfer walk >= {}s", 180, "transfer_kept", "L1 R1"),
]

L3_ENDS_LATE = ("07:25,,2", "07:26,,2")
L3_LEAVES_LATE = [("07:21,07:22", "07:21,07:23"), L3_ENDS_LATE]
R1_WAITS = [
    ("07:05:30,07:06", "07:05:30,07:06:20"),
    ("07:08,07:08", "07:08:20,07:08:20"),
    ("07:10,", "07:10:20,"),
]
L1_LATE_AT_BENTEN = ("07:03,07:08,1", "07:04,07:08,1")

# A scenario, a plan that keeps it, a plan that does not, and what that one breaks.
PLANS = [
    ("lateness <= 30s", [], [L3_ENDS_LATE], ("lateness", "L3", 30)),
    ("run >= 1min", [], [("07:25,,2", "07:24:50,,2")], ("not_early", "L3", 10)),
    ("run >= 1min", [], [("07:08,07:08", "07:08,07:08:05")], ("passing", "R1", 5)),
    ("", [("07:18,1", "07:18,2")], [("07:18,1", "07:18,3")], ("usable_platform", "L3", None)),
    ("", [], [("07:20,1", "07:20,2")], ("turnback_platform", "L1", None)),
    ("now 07:25", [L3_ENDS_LATE], [("07:21,07:22", "07:21,07:22:10"), L3_ENDS_LATE], ("past_time", "L3", 10)),
    ("now 07:17:30", [], [("07:18,1", "07:18,2")], ("past_platform", "L3", None)),
    ("delay L3 at Chidori by 1min", L3_LEAVES_LATE, [], ("delayed_train", "L3", 60)),
    ("block Chidori -> Daiba during 07:22..07:23", L3_LEAVES_LATE, [], ("blocked_section", "L3", 1)),
    ("slow Chidori -> Daiba by 1min during 07:20..07:30", [L3_ENDS_LATE], [], ("slowed_section", "L3", 60)),
    (
        "single Chidori -- Daiba during 07:19..07:30",
        L3_LEAVES_LATE,
        [],
        ("single_track_working", "L2 L3", 60),
    ),
    (
        "close platform 1 at Benten during 07:10..07:30",
        [("07:18,1", "07:18,2")],
        [],
        ("closed_platform", "L3", 421),
    ),
    (
        "dwell >= 30s\ntransfer walk >= 3min\ntransfer L1 -> R1 at Benten wait <= 20s",
        [L1_LATE_AT_BENTEN, *R1_WAITS],
        [L1_LATE_AT_BENTEN],
        ("transfer_awaited", "L1 R1", 20),
    ),
    (
        "dwell >= 30s\nsection trains <= 1",
        [],
        [L1_LATE_AT_BENTEN],
        ("section_capacity", "R1", 1),
    ),
]


def judged(folder, body, edits):
    (folder / "plan.csv").write_text(changed(*edits))
    return broken(railspec.check(load(folder, f"scenario s {{\n{body}\n}}"), scenario="s", plan=folder))


@pytest.mark.parametrize(("statement", "value", "rule", "trains"), TIGHT)
def test_a_limit_holds_to_the_second(tmp_path, statement, value, rule, trains):
    assert broken(railspec.check(load(tmp_path, statement.format(value)))) == []
    assert broken(railspec.check(load(tmp_path, statement.format(value + 1)))) == [(rule, trains, 1)]


@pytest.mark.parametrize(("body", "good", "bad", "violation"), PLANS)
def test_a_rule_accepts_one_plan_and_rejects_another(tmp_path, body, good, bad, violation):
    assert judged(tmp_path, body, good) == []
    assert judged(tmp_path, body, bad) == [violation]


def test_only_a_higher_service_overtakes(tmp_path):
    assert railspec.check(load(tmp_path, "overtaking by rank")).passed
    table = changed().replace("rapid", "local")
    assert railspec.check(load(tmp_path, "", table)).passed
    assert broken(railspec.check(load(tmp_path, "overtaking by rank", table))) == [
        ("overtaking_by_rank", "L1 R1", 120)
    ]


def test_nothing_that_is_yet_to_happen_is_before_now(tmp_path):
    body = "delay L3 at Chidori by 1min\nnow 07:25:30"
    assert judged(tmp_path, body, L3_LEAVES_LATE) == []
    assert ("future_time", "L3", 30) in judged(tmp_path, body, L3_LEAVES_LATE[:1])


def test_a_waiver_does_not_let_time_run_backwards(tmp_path):
    waivers = "waive running_time for L3\nwaive dwell_time for L3\ndelay L3 at Chidori by 10min"
    assert judged(tmp_path, waivers, [("07:21,07:22", "07:21,07:32")]) == [("time_order", "L3", 420)]
    result = railspec.solve(load(tmp_path, f"scenario s {{\n{waivers}\n}}"))
    assert [call.arrival for call in result.plan.trains[3].calls[-2:]] == [
        7 * 3600 + 21 * 60,
        7 * 3600 + 32 * 60,
    ]
