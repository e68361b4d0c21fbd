"""Short files that would take for ever are refused at once, and the manual gives each limit."""

import importlib
import os
from pathlib import Path

import pytest

import railspec
from railspec.formats import table
from railspec.lower.world import instances
from tests.formats.fuzzing import no_hang
from tests.small_line import TIMETABLE, errors, load


def lines(count, form):
    return "".join(form.format(each, each + 1) + "\n" for each in range(count))


SHUTTLES = "pattern P {{ service local; calls Aoba, Benten; run 1min; every {} during 08:00..32:00 }}\n"
IFFS = "(" * 40 + "c.dep > 07:10" + "".join(f" <=> c.arr > 07:{each + 10})" for each in range(40))
SUMS = (
    "sum(" * 4
    + " + ".join(f"x{each}.dep.delay" for each in range(4))
    + lines(4, " for x{} in calls)").replace("\n", "")
)
EXPLOSIVE = {
    "larger than 4 MB": "#" * (4 * 2**20),
    "uses itself": 'use "line.rail"',
    "more than 100 levels deep": "let x = " + "not " * 2000 + "true",
    "too large": "let a0 = 1s\n" + lines(80, "let a{1} = a{0} + a{0}"),
    "product is too large": "dwell >= 1s" + " * 999999999" * 40,
    "at most 1000 names": "dwell >= 1s at S1..S999999999",
    "ranges hold more than 100,000 names": lines(5000, "dwell >= 1s at S{0}_1..S{0}_1000"),
    "may make 5,000 at most": SHUTTLES.format("1s"),
    "patterns make more than 2,000,000 calls": lines(
        300, SHUTTLES.replace("P ", "P{} ").replace("every {}", "every 18s")
    ),
    "stopped after 200 errors": lines(400, "dwell >= {}mins"),
    "500,000,000 are allowed": SHUTTLES.format("4min") + f"rule r {{ require {SUMS} > 0s }}",
    "nest more than 8 deep": f"rule r {{ for c in calls\nrequire {IFFS} }}\nscenario s {{ delay L1 at Aoba by 5min }}",
}


@pytest.mark.parametrize("message", EXPLOSIVE)
def test_a_spec_that_would_explode_is_refused(tmp_path, message):
    with no_hang(), pytest.raises(railspec.InputError, match=message):
        railspec.solve(load(tmp_path, EXPLOSIVE[message]))


def test_files_that_use_each_other_too_deeply_are_refused(tmp_path):
    for number in range(101):
        (tmp_path / f"{number}.rail").write_text(f'use "{number + 1}.rail"\n' * 2)
    assert all("more than 100 deep" in each for each in errors(tmp_path, 'use "0.rail"'))


def test_too_many_instances_of_a_rule_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(instances, "MOST_INSTANCES", 100)
    with pytest.raises(railspec.InputError, match="rule r has more than 100 instances"):
        railspec.check(load(tmp_path, "rule r { for a, b in calls\nrequire a.dep - b.dep > 9h }"))


def test_a_wide_table_is_read_and_an_absurd_one_refused(tmp_path, monkeypatch):
    wide = TIMETABLE.replace("\n", lines(5000, ",note {}").replace("\n", "") + "\n", 1)
    with no_hang():
        assert railspec.check(load(tmp_path, table=wide)).passed
    monkeypatch.setattr(table, "MOST_CELLS", 50_000)
    assert "more than 50,000 cells" in errors(tmp_path, table=wide)[0]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_that_nobody_writes_to_is_an_empty_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "the file is empty" in errors(tmp_path, 'duties from "pipe"')[0]


@pytest.mark.parametrize(
    "text",
    [
        'let x = __import__("os").system("touch ran")\ndwell >= x',
        'let x = open("ran", "w")\ndwell >= x',
        "rule r { for c in calls\nrequire c.__class__.__init__ }",
        "use os",
        'use "touch ran |"',
        'timetable from "$(touch ran)"',
    ],
)
def test_a_spec_cannot_run_code(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    assert errors(tmp_path, text)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("constant", "row"),
    [
        ("railspec.formats.spec_files.LARGEST_SPEC", "a `.rail` file"),
        ("railspec.formats.text.LARGEST_FILE", "a table"),
        ("railspec.formats.workbook.LARGEST_UNPACKED", "a workbook"),
        ("railspec.formats.workbook.MOST_CELLS", "a workbook"),
        ("railspec.formats.table.MOST_CELLS", "a table"),
        ("railspec.formats.spec_files.MOST_NESTED_USES", "`use`"),
        ("railspec_dsl.build_expressions.MOST_DEPTH", "an expression"),
        ("railspec.lower.resolve.typer.MOST_PARTS", "an expression"),
        ("railspec_dsl.literals.MOST_NAMES_IN_RANGE", "a range"),
        ("railspec_dsl.literals.MOST_NAMES_IN_RANGES", "a range"),
        ("railspec.railway.patterns.MOST_TRAINS", "a pattern"),
        ("railspec.railway.patterns.MOST_CALLS", "a pattern"),
        ("railspec.lower.world.joins.MOST_COMBINATIONS", "a rule"),
        ("railspec.lower.world.instances.MOST_INSTANCES", "a rule"),
        ("railspec.formats.demand.reading.MOST_GROUPS", "a demand"),
        ("railspec.formats.survey.published.MOST_CALLS", "a GTFS feed"),
        ("railspec.formats.oudia.document.LARGEST_FILE", "an OuDia file"),
        ("railspec.formats.oudia.stations.MOST_STATIONS", "an OuDia file"),
        ("railspec.formats.actual.message.LARGEST_MESSAGE", "a GTFS Realtime file"),
    ],
)
def test_the_manual_gives_the_limit(constant, row):
    module, _, name = constant.rpartition(".")
    value = getattr(importlib.import_module(module), name)
    manual = (Path(__file__).parents[1] / "docs/files.md").read_text(encoding="utf-8")
    (line,) = (each for each in manual.partition("## Limits")[2].splitlines() if each.startswith(f"| {row}"))
    assert (f" {value // 2**20} MB" if "LARGEST" in name else f" {value:,} ") in line
