"""`explain`"""

import json
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli import main
from railspec.railway.clock import clock_time
from tests.plan.units import tiny_yard
from tests.small_line import LINE, TIMETABLE, changed, load, write

CASES = Path(__file__).parents[1] / "cases"
LATE = "turnback >= 4min\nscenario s {\n cancel L3\n delay L1 at Aoba by 10min\n}"


def steps(lateness):
    return [
        (each.kind, each.moment.train, clock_time(each.moment.time), each.rule) for each in lateness.chain
    ]


@pytest.mark.parametrize("now", ["", " now 07:27\n"], ids=["ahead", "in the past"])
def test_a_delay_is_traced_through_a_turnback(now, tmp_path):
    spec = load(tmp_path, LATE.replace(" cancel L3\n", f" cancel L3, R1\n{now}"))
    late = railspec.explain_delay(spec, railspec.solve(spec), "L2")
    assert late.cause.text == "delay L1 at Aoba by 10min"
    assert steps(late)[0] == ("earliest", "L1", "07:10:00", "delayed_train")
    assert steps(late)[-1] == ("after", "L2", "07:29:00", "turnback_time")


def test_a_hold_that_no_rule_asks_for_is_put_down_to_the_plan(tmp_path):
    spec = load(tmp_path)
    (tmp_path / "plan.csv").write_text(changed(("Daiba,07:25", "Daiba,07:27")), encoding="utf-8")
    late = railspec.explain_delay(spec, tmp_path / "plan.csv", "L3")
    assert (late.cause, steps(late), late.chain[0].gap) == (None, [("held", "L3", "07:27:00", None)], 120)
    assert railspec.explain_delay(spec, tmp_path / "plan.csv", "L3", station="Benten").chain == ()


@pytest.mark.parametrize("case", ["single-1", "works-2", "transfers-1"])
def test_every_late_train_of_a_solved_plan_goes_back_to_a_disruption(case, tmp_path):
    spec = railspec.load(CASES / case)
    result = railspec.solve(spec)
    result.write(tmp_path)
    worst = {}
    for each in result.calls():
        worst[each["train"]] = max(
            worst.get(each["train"], 0), each["arrival_delay"], each["departure_delay"]
        )
    assert any(worst.values())
    on_time = [each for each in worst.items() if not each[1]]
    for train, delay in (each for each in worst.items() if each not in on_time[1:]):
        late = railspec.explain_delay(spec, tmp_path, train)
        assert late.moment.time - late.moment.planned == delay
        assert bool(late.chain) == (delay > 0)
        assert not delay or late.chain[-1].moment == late.moment
        assert not delay or late.cause or late.chain[0].kind == "behind", train


def test_time_lost_on_record_is_not_put_down_to_the_plan(tmp_path):
    (tmp_path / "log.csv").write_text("train,station,arrival,departure\nL1,Aoba,,07:10\n", encoding="utf-8")
    spec = load(tmp_path, 'scenario s { now 07:12; actual from "log.csv" }')
    late = railspec.explain_delay(spec, railspec.solve(spec), "L1", station="Aoba")
    assert (late.cause.text, steps(late)) == (
        'actual from "log.csv"',
        [("happened", "L1", "07:10:00", "past_time")],
    )


@pytest.mark.parametrize("shunting", [tiny_yard.SHUNTING, ""], ids=["planned", "to be planned"])
def test_limits_on_shunting_are_listed_and_its_rules_are_not_said_to_need_no_row(shunting, tmp_path):
    spec = tiny_yard.load(tmp_path, "cancel T7, T8", "depot wait <= 5min for T1", shunting=shunting)

    def waits(**asked):
        found = railspec.explain_limits(spec, **asked)
        return [(each.value, each.trains) for each in found if each.limit == "depot wait"]

    assert waits(station="A") == [("0s", ("T2", "T3", "T6", "T7", "T8")), ("5min", ("T1",))]
    assert waits(station="A", scenario="incident")[0] == ("0s", ("T2", "T3", "T6"))
    assert (waits(station="C"), waits(train="T1")) == ([], [("5min", ("T1",))])
    with pytest.raises(railspec.InputError, match="about units or depots"):
        railspec.explain_rule(spec, "depot_wait")


def test_a_row_means_something_in_japanese_and_under_a_rule_that_is_added_to(tmp_path):
    table, line = (each.replace("Benten", "弁天") for each in (TIMETABLE, LINE))
    spec = load(tmp_path, "rule running_time { require true }\n" + LATE, table, line)
    rows = railspec.explain_rule(spec, "running_time", train="L1").rows
    assert "arr.L1.弁天 - dep.L1.Aoba >= 180" in [each.meaning for each in rows]


def test_the_winning_statement_is_named_with_those_that_lose(tmp_path):
    text = "dwell >= 30s\ndwell >= 20s for rapid\ndwell >= 25s at Benten\nscenario s { dwell >= 5s for L3 }"
    spec = load(tmp_path, text)

    def dwell(**asked):
        found = (each for each in railspec.explain_limits(spec, **asked) if each.limit == "dwell")
        return [
            (each.value, each.statement.line, [o.line for o in each.overrides], each.trains) for each in found
        ]

    assert dwell(station="Benten") == [("25s", 12, [10, 11], ("L1", "R1", "L2", "L3"))]
    assert dwell(station="Chidori") == [("30s", 10, [], ("L1", "L2", "L3")), ("20s", 11, [10], ("R1",))]
    assert dwell(station="Benten", train="L3", scenario="s") == [("5s", 13, [10, 12], ("L3",))]


@pytest.fixture(scope="module")
def export():
    spec = railspec.load(CASES / "rules-1")
    return spec, " ".join(railspec.compile(spec, "lp", passes=False).split())


@pytest.mark.parametrize(
    "rule", ["departure_headway", "platform_clearance", "staggered_arrivals", "narrow_platform"]
)
def test_rows_are_those_of_the_export_and_each_m_adds_up(rule, export):
    spec, exported = export
    found = railspec.explain_rule(spec, rule, train="R103")
    assert found.largest_m == max(each.big_m or 0 for each in found.rows)
    for row in found.rows:
        assert f"{row.name}: {row.text if row.text[0] == '-' else '+ ' + row.text} " in exported
        if row.big_m is not None:
            total = row.big_m_sum
            for each in row.bounds:
                total = total.replace(f"{each.end}({each.variable})", str(each.time))
            total = re.sub(
                r"(\d\d):(\d\d):(\d\d)",
                lambda at: str(int(at[1]) * 3600 + int(at[2]) * 60 + int(at[3])),
                total,
            )
            assert sum(map(int, re.findall(r"[+-]?\d+", total.replace(" ", "")))) == row.big_m
            assert all(each.rule for each in row.bounds)


def test_an_m_shrinks_with_the_lateness_that_it_comes_from(tmp_path):
    spec = load(tmp_path, "headway departure >= 1min\nlateness <= 15min\n" + LATE)
    row = railspec.explain_rule(spec, "departure_headway", station="Aoba").rows[0]
    assert (row.meaning, row.big_m) == ("dep.R1.Aoba - dep.L1.Aoba >= 60 if order.L1.R1.Aoba = 1", 780)
    assert [(each.end, each.rule) for each in row.bounds] == [
        ("earliest", "not_early"),
        ("latest", "lateness"),
    ]
    assert row.bounds[1].source.text == "lateness <= 15min"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    railspec.solve(load(folder, LATE)).write(folder / "out")
    return folder / "out"


@pytest.mark.parametrize(
    ("arguments", "status", "shown"),
    [
        ("--at Benten", 0, "turnback >= 4min, for every stay"),
        ("--rule running_time", 0, "arr.L1.Benten - dep.L1.Aoba >= 180"),
        ("--plan out --train L2", 0, "It goes back to line.rail:13: delay L1 at Aoba by 10min"),
        ("--plan out --train L3", 2, "L3 is cancelled"),
        ("--plan out", 2, "--plan needs a train"),
        ("--at Bentan", 2, "did you mean Benten?"),
        ("--rule runing_time", 2, "did you mean running_time?"),
    ],
)
def test_the_command(arguments, status, shown, solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, LATE)
    if "--plan out --train" in arguments:
        shutil.copytree(solved, "out")
    done = CliRunner().invoke(main.app, ["explain", ".", *arguments.split()])
    assert (done.exit_code, shown in done.output) == (status, True), done.output
    as_json = CliRunner().invoke(main.app, ["explain", ".", *arguments.split(), "--json"])
    assert (as_json.exit_code, json.loads(as_json.stdout).get("status") == "error") == (status, bool(status))


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("15s", ["boarding time"]),
        ("0s", ["boarding time"]),
        ("0.5s per passenger", ["boarding time per passenger"]),
    ],
)
def test_the_part_of_a_limit_that_its_statement_lacks_is_not_listed(tmp_path, value, shown):
    limits = railspec.explain_limits(load(tmp_path, f"boarding time = {value}"), station="Benten")
    assert [each.limit for each in limits if each.statement] == shown
