import json
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli import main
from railspec.plan.comparing.comparison import changes_between
from railspec.plan.loading import load_spec
from tests.plan.units import tiny_yard
from tests.small_line import LINE, TIMETABLE, changed, write

SPECS = Path(__file__).parents[2] / "specs"
BASE = """let gap = 60s
headway departure >= gap
dwell >= 30s at Benten, Chidori for local
overtaking by rank
transfer L1 -> R1 at Benten wait <= 3min
passengers wait weight = 2
passengers wait weight = 3
rule short "Short stops" {
  for c in calls where c.stops and not c.first
  require c.dep - c.arr <= 6min
  prefer c.arr.delay <= gap cost 5
}
waive short at Daiba "agreed"
scenario s {
  cancel L2, L3
  delay L1 at Aoba by 10min
  block Aoba -- Benten during 08:00..08:10
}
test "late" on s { expect delay <= 2h }
"""


def differences(folder, *edits, base=BASE, table=TIMETABLE, line=LINE, **options):
    for name, arguments in (("old", (base,)), ("new", (changed(*edits, table=base), table, line))):
        (folder / name).mkdir(exist_ok=True)
        write(folder / name, *arguments)
    return railspec.diff(folder / "old", folder / "new", **options)


@pytest.fixture(scope="module")
def changes_by(tmp_path_factory):
    """What one edit changes, without the cost of checking both timetables."""
    folder = tmp_path_factory.mktemp("edits")
    old = load_spec(write(folder, BASE), {})
    return lambda edit: changes_between(old, load_spec(write(folder, changed(edit, table=BASE)), {}))[0]


@pytest.mark.parametrize(
    "edit",
    [
        ("let gap = 60s", "# A minute.\nlet   gap = 1min\nlet unused = 3"),
        ("departure >= gap", "departure >= 2 * 30s"),
        ("at Benten, Chidori for local", "for local at Chidori, Benten"),
        (
            "dwell >= 30s at Benten, Chidori for local",
            "dwell >= 30s at Benten for local; dwell >= 30s at Chidori for local",
        ),
        ("c.stops and not c.first", "not c.first and\n c.stops"),
        ("require c.dep - c.arr <= 6min", "let stop = c.dep - c.arr\n require 360s >= stop"),
        ('"Short stops"', '"Brief stops"'),
        ('"agreed"', '"signed"'),
        ("cancel L2, L3", "cancel L3; cancel L2; minimize delay"),
        (
            "for c in calls where c.stops and not c.first\n  require c.dep - c.arr <= 6min\n  prefer c.arr",
            "for x in calls where x.stops and not x.first\n  require x.dep - x.arr <= 6min\n  prefer x.arr",
        ),
        ("Aoba -- Benten", 'Benten -- "Aoba"'),
        ("delay L1 at Aoba by 10min", "let late = 10min; delay Ｌ１ at Aoba by late"),
    ],
)
def test_another_spelling_is_no_change(edit, changes_by):
    assert changes_by(edit) == []


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (("= 60s", "= 90s"), ["limit changed headway departure", "rule changed short"]),
        (("Benten, Chidori for", "Benten for"), ["limit changed dwell"]),
        (("overtaking by rank\n", ""), ["limit changed overtaking by rank"]),
        (("wait <= 3min", "wait <= 4min"), ["statement changed L1"]),
        (
            ("= 2\npassengers wait weight = 3", "= 3\npassengers wait weight = 2"),
            ["limit changed passengers wait weight"],
        ),
        (("c.dep - c.arr", "c.arr - c.dep"), ["rule changed short"]),
        (("<= 6min", "< 6min"), ["rule changed short"]),
        (("cost 5", "cost 6"), ["rule changed short"]),
        (("short at Daiba", "short at Aoba"), ["rule changed short"]),
        (("overtaking by rank\n", "overtaking by rank; trust timetable\n"), ["statement added trust"]),
        (("overtaking by rank\n", "overtaking by rank; use std.crew.eu\n"), ["rule added use"]),
        (("Aoba -- Benten", "Aoba -> Benten"), ["scenario changed s"]),
        (("cancel L2, L3", "cancel L2"), ["scenario removed s"]),
        (("cancel L2, L3", "cancel L2, L3; now 06:00; lateness <= 1h"), ["scenario added s"] * 2),
        (("cancel L2, L3", "cancel L2, L3; suspend during 09:00..09:10"), ["scenario added s"]),
        (("delay <= 2h", "delay <= 3h"), ["test changed late"]),
        ((" on s {", " {"), ["test changed late"]),
    ],
)
def test_a_change_of_meaning_shows(edit, expected, changes_by):
    assert [f"{each.topic} {each.change} {each.name}" for each in changes_by(edit)] == expected


WEIGHTS = "passengers wait weight = 2\npassengers wait weight = 3"
FIXED, LATER = "suppose L1.at(Aoba).dep = 07:01", "suppose L1.at(Aoba).dep = L1.at(Aoba).dep + 1min"
OTHER = "suppose L3.at(Aoba).dep = 07:15"
TOTAL = "let total = sum(o.arr.delay for o in calls)"


def supposing(*statements):
    return f"test t {{ {'; '.join(statements)}; expect kept not_early }}"


def each_call(amount):
    return f"for c in calls; require {amount} >= c.arr.delay"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        (WEIGHTS, f"{WEIGHTS}\npassengers wait weight = 2", False),
        (WEIGHTS, f"passengers wait weight = 3\n{WEIGHTS}", True),
        (supposing(FIXED, LATER), supposing(LATER, FIXED), False),
        (supposing(LATER), supposing(LATER, LATER), False),
        (supposing(FIXED, OTHER), supposing(OTHER, FIXED), True),
        (
            f"{TOTAL}\nrule r {{ {each_call('total')} }}",
            f"rule r {{ {each_call('sum(c.arr.delay for o in calls)')} }}",
            False,
        ),
        (
            f"rule r {{ {TOTAL}; {each_call('total')} }}",
            f"rule r {{ {each_call('sum(c.arr.delay for o in calls)')} }}",
            False,
        ),
        (
            f"{TOTAL}\nrule r {{ {each_call('total')} }}",
            f"rule r {{ {each_call('sum(x.arr.delay for x in calls)')} }}",
            True,
        ),
        (
            "scenario s { dwell >= 9s at Benten, Chidori }",
            "scenario s { dwell >= 9s at Chidori; dwell >= 9s at Benten }",
            True,
        ),
        # L2 has a stay of its own at Daiba only once L1 no longer turns into it.
        (
            "scenario s { cancel L1 }",
            "scenario s { cancel L1 }\nplatform occupation >= 5min at Daiba for L2",
            False,
        ),
    ],
)
def test_where_order_scope_or_a_cut_decides(old, new, same, tmp_path):
    specs = [load_spec(write(tmp_path, each), {}) for each in (old, new)]
    assert (not changes_between(*specs)[0]) == same


def test_a_limit_says_where_and_what_it_breaks_and_costs(tmp_path):
    found = differences(
        tmp_path,
        ("overtaking by rank\n", "headway departure >= 4min at Aoba for rapid\novertaking by rank\n"),
        solve=True,
    )
    (change,) = found.changes
    assert (change.before, change.after, change.stations, change.trains) == (
        "1min",
        "4min",
        ("Aoba",),
        ("R1",),
    )
    assert [(each.rule, each.shortfall) for each in found.gained] == [("departure_headway", 60)]
    (scores,) = found.scenarios
    solved = [railspec.solve(railspec.load(tmp_path / each)).objective for each in ("old", "new")]
    assert [scores.before.objective, scores.after.objective] == solved
    assert railspec.diff(tmp_path / "new", tmp_path / "old").lost[0].trains == found.gained[0].trains


def test_a_statement_that_no_train_meets_is_listed_but_is_no_difference(tmp_path):
    found = differences(tmp_path, ("let gap", "dwell >= 5min during 23:00..24:00\nlet gap"))
    assert (found.same, [each.after for each in found.without_effect]) == (
        True,
        ["dwell >= 5min during 23:00..24:00"],
    )


def test_trains_and_track(tmp_path):
    table = changed(
        ("L3,local,Benten,07:17", "L3,local,Benten,07:16:50"),
        ("R1,rapid,Daiba,07:10,,2", "R1,rapid,Daiba,07:10,,1"),
    )
    found = differences(tmp_path, table=table, line=LINE.replace("  single Benten -- Chidori\n", ""))
    assert [(each.name, *each.details) for each in found.changes] == [
        ("section Benten -- Chidori", "layout: single -> double"),
        ("R1", "at Daiba: 07:10:00 platform 2 -> 07:10:00 platform 1"),
        ("L3", "at Benten: 07:17:00..07:18:00 platform 1 -> 07:16:50..07:18:00 platform 1"),
    ]


def test_a_table_that_only_a_scenario_reads(tmp_path):
    for name, table in (("old", TIMETABLE), ("new", TIMETABLE.replace(",", ";").replace(";07:", ";7:"))):
        (tmp_path / name).mkdir()
        (tmp_path / name / "log.csv").write_text(table, encoding="utf-8")
    base = 'scenario s { now 07:05; actual from "log.csv" }'
    assert differences(tmp_path, base=base).same
    (tmp_path / "new/log.csv").write_text(changed(("07:03,07:08", "07:04,07:08")), encoding="utf-8")
    assert [each.details for each in differences(tmp_path, base=base).changes] == [
        ('what "log.csv" holds has changed',)
    ]


@pytest.mark.parametrize(
    "folder", sorted(each.parent for each in SPECS.glob("*/line.rail")), ids=lambda each: each.name
)
def test_a_sample_with_its_statements_shuffled_is_the_same(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "new")
    old = load_spec(folder, {})
    statements = [each.span.text for each in old.files[-1].statements]
    scenarios = [each for each in statements if each.startswith(("scenario", "line"))]
    others = [each for each in statements if each not in scenarios]
    random.Random(1).shuffle(others)
    (tmp_path / "new/line.rail").write_text("\n".join(others + scenarios), encoding="utf-8")
    assert changes_between(old, load_spec(tmp_path / "new", {})) == ([], [])


@pytest.fixture
def run(tmp_path, monkeypatch):
    """In the folder 桜 of a repository, whose spec uses a file above it."""
    (tmp_path / "桜").mkdir()
    (tmp_path / "company.rail").write_text("headway departure >= 1min\n", encoding="utf-8")
    write(tmp_path / "桜", 'use "../company.rail"\nscenario "a|`b" { delay L1 at Aoba by 3min }')
    for command in (
        "init -q",
        "add .",
        "-c user.name=a -c user.email=a@example.org -c commit.gpgsign=false commit -qm first",
    ):
        subprocess.run(["git", "-C", str(tmp_path), *command.split()], check=True)
    monkeypatch.chdir(tmp_path / "桜")
    return lambda arguments: CliRunner().invoke(
        main.app, ["diff", *arguments.split()], catch_exceptions=False
    )


def test_a_revision_brings_its_own_files(run):
    for old in ("HEAD:./", "HEAD:桜", "HEAD:桜/line.rail", "HEAD:line.rail", "HEAD:../桜"):
        done = run(f"{old} .")
        assert (done.exit_code, done.stdout) == (0, "No change in meaning.\n"), old
    Path("../company.rail").write_text("headway departure >= 2min\n", encoding="utf-8")
    Path("timetable.csv").write_text(TIMETABLE.partition("L3")[0], encoding="utf-8")
    done = run("HEAD:./ . --json")
    train, limit = json.loads(done.stdout)["changes"]
    assert (done.exit_code, train["change"], train["name"]) == (1, "removed", "L3")
    assert (limit["before"], limit["old_source"]["path"]) == ("1min", "HEAD:company.rail")


def test_markdown_keeps_names_as_text(run):
    Path("../company.rail").write_text("headway departure >= 2min\n", encoding="utf-8")
    shown = run("HEAD:./ . --solve --format markdown").stdout
    assert shown.startswith("**1 change.**")
    assert "| `` a\\|`b `` |" in shown
    assert "- Changed `headway departure: 1min -> 2min, for every run`" in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nowhere:./ .", "git has no revision nowhere"),
        ("HEAD:else .", "HEAD has no spec at else"),
        (". else", "else"),
        ("HEAD .", "as in HEAD:./"),
    ],
)
def test_bad_input_is_not_a_difference(arguments, message, run):
    done = run(arguments)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_a_submodule_is_read_at_its_pinned_commit_and_an_ignored_file_as_it_is(run, tmp_path):
    def commit(folder):
        for command in (
            "init -q",
            "add .",
            "-c user.name=a -c user.email=a@example.org -c commit.gpgsign=false commit -qm next",
        ):
            subprocess.run(["git", "-C", str(folder), *command.split()], check=True, capture_output=True)

    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/rules.rail").write_text("dwell >= 30s\n", encoding="utf-8")
    commit(tmp_path / "shared")
    (tmp_path / ".gitignore").write_text("own.rail\n", encoding="utf-8")
    Path("own.rail").write_text("turnback >= 1min\n", encoding="utf-8")
    write(Path(), 'use "../shared/rules.rail"\nuse "own.rail"')
    commit(tmp_path)
    (tmp_path / "shared/rules.rail").write_text("dwell >= 20s\n", encoding="utf-8")
    commit(tmp_path / "shared")
    done = run("HEAD:./ .")
    assert "dwell: 30s -> 20s" in done.stdout
    assert "git does not keep own.rail" in done.stderr


@pytest.mark.parametrize(
    ("file", "pattern", "by", "topic"),
    [("line.rail", r"takes (\d)", r"takes 1\1", "track"), ("tasks.csv", r"0min", "1min", "table")],
)
def test_a_depot_and_its_tables(file, pattern, by, topic, tmp_path):
    for folder in (tmp_path, tmp_path / "old"):
        tiny_yard.load(folder, tasks="U4,cleaning,30min,12:00")
    text = (tmp_path / file).read_text(encoding="utf-8")
    (tmp_path / file).write_text(re.sub(pattern, by, text, count=1), encoding="utf-8")
    assert [each.topic for each in railspec.diff(tmp_path / "old", tmp_path).changes] == [topic]
