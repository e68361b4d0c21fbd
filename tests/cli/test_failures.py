"""What a command leaves behind when the disk fills or its solver dies, and what it makes of hostile names."""

import csv
import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from railspec.backends.milp import processes
from railspec_dsl.lexer import quoted
from tests.backends.writers.readers import highs
from tests.small_line import LINE, TIMETABLE, write

resource = pytest.importorskip("resource")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command", ["solve . -o out", "simulate . -o out", "compile . --to lp --no-passes -o out/model.lp"]
)
def test_a_full_disk_leaves_the_earlier_results(railspec, command):
    """The limit lets plan.csv be written, and not the report after it."""
    railspec(command)
    before, limits = contents(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        done = railspec(f"{command} --set late=7min", 2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot write out/" in done.stderr
    assert "make room on the disk" in done.stderr
    assert contents() == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_under_standard_output_is_a_clear_error(railspec):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "railspec", "check", ".", "--json"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 2
    assert "cannot write the output: No space left on device" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_killed_solver_leaves_the_earlier_results(railspec, monkeypatch):
    railspec("solve . -o out")
    before, solve = contents(), processes.Worker.solve

    def killed(worker, *arguments):
        worker.process.kill()
        return solve(worker, *arguments)

    monkeypatch.setattr(processes.Worker, "solve", killed)
    done = railspec("solve . -o out --solver highs --set late=7min", 2)
    assert "the solver's process ended unexpectedly (signal 9)" in done.stderr
    assert contents() == before


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("solve . -o out", "plan.csv"),
        ("solve . -o out", "report.html"),
        ("simulate . -o out", "plan.csv"),
        ("compile . --to lp -o out/m.lp", "m.lp"),
        ("compile . --to sim -o out/m.yaml", "m.yaml"),
        ("sweep . -o out", "sweep.csv"),
        ("sweep . -o out --restart", "sweep.jsonl"),
    ],
)
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_no_command_writes_over_an_input_by_another_name(railspec, command, output, link):
    Path("out").mkdir()
    link(Path("timetable.csv").resolve(), Path("out", output))
    before = contents()
    assert "is an input" in railspec(command, 2).stderr
    assert contents() == before


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.names, self.text = [], ""
        self.feed(page)

    def handle_starttag(self, tag, _attributes):
        self.names.append(tag)

    def handle_data(self, data):
        self.text += data


def test_hostile_names_stay_text_in_every_output(railspec, tmp_path):
    station, train = '=cmd|</script><img src=x>{{7*7}}]]>&amp;\\ !!python/none *a: "駅', "007"
    rows = [
        [{"Benten": station, "L1": train}.get(cell, cell) for cell in row]
        for row in csv.reader(TIMETABLE.split())
    ]
    write(
        tmp_path,
        f'scenario s {{ delay "{train}" at Aoba by 5min }}',
        line=LINE.replace("Benten", quoted(station)),
    )
    with Path("timetable.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)

    railspec("solve . -o out")
    page = Tags(Path("out/report.html").read_text(encoding="utf-8"))
    assert station in page.text
    assert "img" not in page.names
    with Path("out/plan.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[2][:3] == [train, "local", f"'{station}"]
    objective = float(
        railspec("check . --plan out --scenario s --json").stdout.partition('"objective": ')[2].split(",")[0]
    )

    for form, name in (
        ("lp", "m.lp"),
        ("mps", "m.mps"),
        ("graph", "g.yaml"),
        ("sim", "s.yaml"),
        ("sumo", "sumo"),
    ):
        railspec(f"compile . --to {form} -o {name}")
    assert highs(Path("m.lp")) == highs(Path("m.mps")) == pytest.approx(objective)
    for name in ("g.yaml", "s.yaml"):
        read = repr(yaml.safe_load(Path(name).read_text(encoding="utf-8")))
        assert repr(station) in read
        assert repr(train) in read
    elements = [each for path in Path("sumo").glob("*.xml") for each in ElementTree.parse(path).iter()]
    assert any(station in value for each in elements for value in each.attrib.values())
    assert "img" not in {each.tag for each in elements}
