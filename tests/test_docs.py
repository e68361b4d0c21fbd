"""The manual's commands print what it says, and its examples load."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli import main
from railspec.formats.spec_files import LIBRARY
from railspec.lower.types import COLLECTIONS, FIELDS
from tests.backends.writers.readers import highs

ROOT = Path(__file__).parents[1]
BAY = ROOT / "specs/bay"
RAILWAYS = {"docs/depots.md": "yard", "docs/units.md": "yard", "docs/restarts.md": "ring"}
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def printed(arguments):
        return CliRunner().invoke(main.app, shlex.split(arguments), catch_exceptions=False).stdout

    return printed


def test_the_readmes_first_command_prints_what_it_shows(run):
    shutil.copytree(ROOT / "specs", "specs")
    arguments = blocks("README.md", "sh")[0].partition(".venv/bin/railspec ")[2]
    assert run(arguments).startswith(blocks("README.md", "text")[0])
    assert sorted(path.name for path in Path("out").iterdir()) == ["plan.csv", "report.html"]


def test_ci_runs_the_readmes_test_command():
    assert blocks("README.md", "sh")[1].replace(" && ", "\n") in page(".ci/run")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_tutorial_goes_as_written(run, monkeypatch):
    for role in ("AUTHOR", "COMMITTER"):
        monkeypatch.setenv(f"GIT_{role}_NAME", "Test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@example.invalid")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    step = r"(?:(This is|Add this to)\s`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```"
    for verb, name, language, text in re.findall(step, page("docs/tutorial.md"), re.M | re.S):
        if verb == "This is":
            assert Path(name).read_text(encoding="utf-8") == text
        elif verb:
            Path(name).write_text(f"{Path(name).read_text(encoding='utf-8')}\n{text}", encoding="utf-8")
        else:
            assert language == "console"
            for command, shown in (each.split("\n", 1) for each in re.split(r"^\$ ", text, flags=re.M)[1:]):
                program, _, arguments = command.partition(" ")
                if program == "cd":
                    monkeypatch.chdir(arguments)
                elif program == "git":
                    subprocess.run(shlex.split(command), check=True)
                else:
                    pattern, printed = ".*".join(map(re.escape, shown.split("…\n"))), run(arguments)
                    assert re.fullmatch(pattern, printed, re.DOTALL), printed
    assert highs(Path("model.lp")) == pytest.approx(660)


@pytest.mark.parametrize(
    "example",
    [
        pytest.param((RAILWAYS.get(name), text), id=f"{name}-{number}")
        for name in PAGES
        if name not in ("docs/tutorial.md", "docs/crews.md")
        for number, text in enumerate(blocks(name, "rail"), 1)
    ],
)
def test_an_example_keeps_its_rules_and_solves(example, tmp_path):
    """One with no line of its own is about its page's railway, or else the Bay line."""
    railway, text = example
    for table in (ROOT / "specs" / (railway or "bay")).glob("*.csv"):
        shutil.copy(table, tmp_path)
    base = page(f"specs/{railway or 'bay'}/line.rail").partition(
        "\nscenario" if railway else "# What the signals"
    )[0]
    (tmp_path / "line.rail").write_text(
        text if re.search("^line ", text, re.M) else base + text, encoding="utf-8"
    )
    spec = railspec.load(tmp_path)
    assert railspec.check(spec).passed
    assert railspec.solve(spec).status in (("optimal", "feasible") if railway else ("optimal",))
    assert all(each.passed for each in railspec.run_tests(tmp_path))


@pytest.mark.parametrize("example", blocks("docs/crews.md", "rail"), ids=lambda text: text.split()[1])
def test_a_crew_example_keeps_its_rules_and_covers_the_trains(example, tmp_path):
    shutil.copytree(ROOT / "specs/coast", tmp_path, dirs_exist_ok=True)
    coast = page("specs/coast/line.rail").partition("scenario")[0]
    (tmp_path / "line.rail").write_text(coast + example, encoding="utf-8")
    spec = railspec.load(tmp_path)
    assert railspec.check(spec).passed
    assert {plan.uncovered for plan in railspec.solve(spec).crews} == {()}


@pytest.mark.parametrize("name", ["bay", "sakura"])
def test_a_sample_spec_passes_and_each_scenario_beats_doing_nothing(name):
    spec = railspec.load(ROOT / "specs" / name)
    assert railspec.check(spec).violations == ()
    results = [railspec.solve(spec, scenario=each) for each in spec.scenarios]
    assert results
    assert all(each.status == "optimal" and each.objective < each.baseline for each in results)


def test_the_reference_names_every_rule_collection_and_field():
    library = "".join(path.read_text(encoding="utf-8") for path in LIBRARY.rglob("*.rail"))
    rules = re.findall(r"^rule (\w+)", library, re.MULTILINE)
    reference = "".join(map(page, PAGES))
    assert [name for name in rules if f"`{name}`" not in reference] == []
    for name, kind in COLLECTIONS.items():
        row = "".join(line for line in reference.splitlines() if line.startswith(f"| `{name}` |"))
        assert [field for field in FIELDS.get(kind, ()) if f"`{field}`" not in row] == []


def test_the_reference_names_every_flag_and_json_key(run):
    commands = (*main.app.commands, "import gtfs", "import oudia")
    flags = {flag for command in commands for flag in re.findall(r"--[a-z-]+", run(f"{command} --help"))}
    reference = "".join(map(page, PAGES))
    assert [flag for flag in flags if flag not in reference] == []
    keys = set()
    for command in ("solve", "check --set headway=5min"):
        json.loads(run(f"{command} {shlex.quote(str(BAY))} --json"), object_hook=keys.update)
    assert "shortfall" in keys
    assert [key for key in keys if f"`{key}`" not in page("docs/commands.md")] == []
