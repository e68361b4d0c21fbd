import json
from pathlib import Path

import pytest
import yaml

from railspec import check, load
from tests import small_line

RULE = 'rule short "d" { for c in calls where c.station == Chidori; require c.dep - c.arr <= 5min }\n'


def warned(folder, text):
    found = check(small_line.load(folder, text)).diagnostics
    return [
        (each.place.text, each.message.replace(f"{folder}/", ""))
        for each in found
        if each.severity == "warning"
    ]


@pytest.mark.parametrize(
    ("before", "idle", "words"),
    [
        ("", "dwell >= 10s during 12:00..13:00", "applies to nothing"),
        ("", "dwell >= 10s at Aoba", "applies to nothing"),
        ("", "dwell >= 10s at Chidori for rapid", "applies to nothing"),
        ("", "turnback >= 1min at Aoba", "applies to nothing"),
        ("", "transfer L3 -> rapid at Benten", "applies to nothing"),
        ("dwell >= 20s\n", "dwell >= 10s", "always overridden, by line.rail:10"),
        ("dwell >= 20s\n", "dwell >= 20s", "always overridden, by line.rail:10"),
        ("lateness <= 1h\n", "lateness <= 2h", "always overridden"),
        ("dwell >= 5s for rapid\ndwell >= 5s for local\n", "dwell >= 20s", "by line.rail:10, line.rail:11"),
        ("let d = 9s\ndwell >= 5s at Benten, Chidori\n", "dwell >= d", "always overridden"),
        ("crew driving <= 3h\n", "crew driving <= 4h", "always overridden, by line.rail:10"),
        ("crew break >= 9min\n", "crew break >= 9min", "always overridden, by line.rail:10"),
        (RULE, "waive short at Benten", "never used"),
        (RULE, "waive short for L1 during 08:00..09:00", "never used"),
    ],
)
def test_a_statement_with_no_effect_is_warned_of(tmp_path, before, idle, words):
    found = warned(tmp_path, before + idle)
    assert [(text, words in message) for text, message in found] == [(idle, True)]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("let headway = 1s\nheadway departure >= 1s", "headway"),
        ("let spare of c in calls = c.dep - c.arr", "spare"),
        ("rule r { for c in calls; let x = 1s; require c.dep >= c.arr }", "x"),
        ("scenario a { let x = 1min }\nscenario b { let x = 2min; delay L1 at Aoba by x }", "x"),
        ("rule r { for c in calls where c.station == Aoba and not c.stops; require c.dep == c.arr }", "c"),
        ("scenario s { cancel R1; dwell >= 5s for rapid }", "dwell >= 5s for rapid"),
    ],
)
def test_the_warning_points_at_the_idle_part(tmp_path, text, place):
    assert [each for each, _ in warned(tmp_path, text)] == [place]


@pytest.mark.parametrize(
    "text",
    [
        "let late = 1min\nscenario s { delay L1 at Aoba by late }",
        'let most = 1h\ntest "t" { expect delay <= most }',
        'scenario s { let most = 1h }\ntest "t" on s { expect delay <= most }',
        "let ｇａｐ = 1s\nlet double = 2 * gap\ndwell >= double",
        "let from7 = 07:00\ndwell >= 1s during from7..08:00",
        "let stand of c in calls = c.dep - c.arr\nrule r { for c in calls; require c.stand <= 1h }",
        "dwell >= 20s\nscenario s { dwell >= 5s }",
        "let gap = 1s\nheadway departure >= gap\nheadway departure >= 30s",
        "let gap = 40s\nheadway departure >= gap\nheadway departure >= 30s",
        "run >= planned - 1min\nrun >= 90s",
        "dwell >= 5s for rapid, L1",
        "crew driving <= 3h at Aoba\ncrew driving <= 4h\nscenario s { crew driving <= 5h }",
        "turnback >= 1min at Benten\nscenario s { turn L1 into L2 at Benten }",
        'turnback >= 1min at Benten\ntest "t" { turn L1 into L2 at Benten; expect feasible }',
        "dwell >= 5s at Chidori for local during 07:08..07:09\nscenario s { allow rapid -> local at Benten }",
        "rule r { for e in events where e.past; require e.delay <= 1h }",
        "rule r { for b in blocks; require b.end - b.start <= 1h }",
        "transfer walk >= 1min at Benten",
        "transfer local -> rapid at Benten wait <= 1min",
        RULE + "waive short for L1",
        RULE + "waive short",
        "waive departure_headway between Aoba and Benten",
    ],
)
def test_no_false_alarm(tmp_path, text):
    assert warned(tmp_path, text) == []


def test_what_another_spec_uses_is_not_idle(tmp_path):
    text = "let late = 1min\nlet spare = 2min\nturnback >= 1min at Benten"
    assert len(warned(tmp_path, text)) == 3
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests/a.rail").write_text(
        'use "../line.rail"\nscenario s { delay L1 at Aoba by late; turn L1 into L2 at Benten }'
    )
    assert [each for each, _ in warned(tmp_path, text)] == ["spare"]
    assert [
        each.place.text
        for each in check(load(tmp_path / "tests/a.rail")).diagnostics
        if each.severity == "warning"
    ] == []


def test_a_spec_with_an_error_may_still_use_it(tmp_path):
    (tmp_path / "a.rail").write_text('use "line.rail"\nscenario s { delay L9 at Aoba by late }')
    assert warned(tmp_path, "let late = 1min") == []


def test_a_company_file_outside_the_folder_may_serve_other_lines(tmp_path):
    (tmp_path / "company.rail").write_text("let spare = 1s\ndwell >= 1s during 23:00..24:00")
    (tmp_path / "a").mkdir()
    assert warned(tmp_path / "a", 'use "../company.rail"') == []


def test_warnings_fail_only_a_strict_check(railspec):
    small_line.write(Path(), "let spare = 1s")
    assert "`let spare` is never used" in railspec("check .").stderr
    assert "--strict" in railspec("check . --strict", 1).stderr


@pytest.fixture
def lines(railspec):
    """A repository of two lines that share a company's file. The second has a scenario in a file of its own."""
    for name in ("line.rail", "timetable.csv"):
        Path(name).unlink()
    Path(".git").mkdir()
    Path("company.rail").write_text("dwell >= 20s\n")
    for name in ("a", "b"):
        Path(name).mkdir()
        small_line.write(Path(name), 'use "../company.rail"')
    Path("b/storm.rail").write_text('use "line.rail"\nscenario storm { cancel R1 }\n')


@pytest.mark.parametrize(
    ("changed", "checked"),
    [
        ("company.rail", ["a/line.rail", "b/line.rail", "b/storm.rail"]),
        ("a/timetable.csv", ["a/line.rail"]),
        ("b/storm.rail", ["b/storm.rail"]),
        ("b", ["b/line.rail", "b/storm.rail"]),
        ("other.csv", []),
    ],
)
def test_a_changed_file_checks_the_specs_that_read_it(railspec, lines, changed, checked):
    Path("other.csv").touch()
    found = json.loads(railspec(f"check --affected {changed} --json").stdout)
    assert (found["passed"], sorted(each["spec"] for each in found["specs"])) == (True, checked)


def test_a_file_that_no_spec_uses_must_still_parse(railspec, lines):
    Path("draft.rail").write_text("dwell >= (")
    assert "draft.rail:1:" in railspec("check --affected draft.rail", 2).stderr
    assert "there is no file" in railspec("check --affected gone.csv", 2).stderr


def test_every_spec_is_checked_and_the_worst_status_counts(railspec, lines):
    small_line.write(Path("a"), "dwell >= 9min")
    printed = railspec("check a b", 1).stdout
    assert "a/line.rail: Failed" in printed
    assert printed.endswith("b/line.rail: Passed: every rule holds.\n")
    Path("company.rail").write_text("dwell >= 20\n")
    done = railspec("check b b/storm.rail a", 2)
    assert done.stderr.count("company.rail:1:") == 1
    assert "a/line.rail: Failed" in done.stdout
    railspec("check a b --plan p.csv", 2)


def test_the_pre_commit_hooks_stop_a_bad_change(railspec, lines):
    hooks = yaml.safe_load((Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text("utf-8"))
    commands = {each["id"]: each["entry"].removeprefix("railspec ") for each in hooks}
    railspec(f"{commands['railspec-check']} company.rail")
    Path("company.rail").write_text("dwell>=9min")
    railspec(f"{commands['railspec-check']} company.rail", 1)
    railspec(f"{commands['railspec-fmt']} company.rail")
    assert Path("company.rail").read_text() == "dwell >= 9min\n"


def annotations(done):
    return [line for line in done.stdout.splitlines() if line.startswith("::") and "passing loop" not in line]


def test_annotations_are_placed_from_the_top_of_the_repository(railspec, lines, monkeypatch):
    monkeypatch.chdir("a")
    Path("../company.rail").write_text("dwell >= 40s\n")
    small_line.write(Path(), 'use "../company.rail"\nlet spare = 1s')
    assert annotations(railspec("check . --format github", 1)) == [
        "::warning file=a/line.rail,line=11,col=5,endColumn=9,title=railspec::"
        "`let spare` is never used%0Ahint: use it where its value is meant, or remove it",
        "::error file=company.rail,line=1,col=1,endColumn=12,title=railspec::dwell_time is broken%0A"
        "A stop lasts at least its dwell time%0A07:05:30  R1 at Benten: missed by 10s",
    ]


def test_annotations_are_escaped(railspec):
    folder = Path("a,b:100%\n::c")
    folder.mkdir()
    small_line.write(folder, table=small_line.changed(("R1,rapid,Benten", 'R1,rapid,"50%0A\n::error::x"')))
    Path("main.rail").symlink_to(folder / "line.rail")
    Path("timetable.csv").unlink()
    Path("timetable.csv").symlink_to(folder / "timetable.csv")
    (line,) = annotations(railspec("check main.rail --format github", 2))
    assert line.startswith("::error file=a%2Cb%3A100%25%0A%3A%3Ac/timetable.csv,line=7,title=railspec::")
    assert "50%250A" in line
