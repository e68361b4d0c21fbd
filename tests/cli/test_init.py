import json
import os
import subprocess
from importlib import metadata
from pathlib import Path

import pytest
import yaml

from railspec.formats import starter


def steps(folder):
    return yaml.safe_load((Path(folder) / starter.WORKFLOW).read_text("utf-8"))["jobs"]["rules"]["steps"]


def installed_from(monkeypatch, origin):
    text = None if origin is None else json.dumps(origin)
    # The class depends on whether another test has imported the backport of importlib.metadata.
    monkeypatch.setattr(type(metadata.distribution("railspec")), "read_text", lambda _self, _name: text)


def test_a_new_railway_passes_its_own_workflow_and_solves(railspec, monkeypatch):
    railspec("init 新線/a")
    monkeypatch.chdir("新線/a")
    commands = [
        each["run"].removeprefix("railspec ")
        for each in steps(".")
        if each.get("run", "").startswith("railspec")
    ]
    assert [each.split()[0] for each in commands] == ["check", "fmt", "test"]
    for command in commands:
        railspec(command)
    assert railspec("check . --strict").output == "Passed: every rule holds.\n"
    result = json.loads(railspec("solve . -o out --json").stdout)
    assert (result["status"], result["objective"]) == ("optimal", 660)

    spec = Path("line.rail")
    spec.write_text(spec.read_text("utf-8").replace("gap = 90s", "gap=9min"), "utf-8")
    for command in commands:
        railspec(command, 1)


def test_nothing_is_written_beside_an_existing_spec(railspec):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert "line.rail exists already" in railspec("init", 2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_broken_link_is_not_written_through(railspec):
    Path("a").mkdir()
    Path("a/line.rail").symlink_to("../elsewhere.rail")
    railspec("init a", 2)
    assert not Path("elsewhere.rail").exists()


def test_only_the_workflow_is_added_on_request_and_a_gitignore_is_kept(railspec):
    Path(".gitignore").write_text("mine\n")
    assert json.loads(railspec("init --ci-only --json").stdout)["files"] == [str(starter.WORKFLOW)]
    assert Path(".gitignore").read_text() == "mine\n"
    assert "nothing to write" in railspec("init --ci-only").stdout


def test_a_railway_below_the_top_of_a_repository_shares_its_workflow(railspec):
    Path(".git").mkdir()
    assert "only at the top of a repository" in railspec("init a").stderr
    railspec("init --ci-only")
    railspec("init b")
    assert sorted(path.name for path in Path("b").iterdir()) == [".gitignore", "line.rail", "timetable.csv"]


GIT = {"vcs_info": {"vcs": "git", "commit_id": "abc123"}}
VARIABLE = "${{ vars.RAILSPEC_SOURCE }}"


@pytest.mark.parametrize(
    ("origin", "source"),
    [
        (None, VARIABLE),
        ({"url": "file:///src/railspec", "dir_info": {}}, VARIABLE),
        ({"url": "file:///src/railspec", **GIT}, VARIABLE),
        ({"url": "https://me:token@git.example/r.git", **GIT}, "git+https://git.example/r.git@abc123"),
        (
            {"url": "ssh://git@git.example/r.git", "subdirectory": "d", **GIT},
            "git+ssh://git@git.example/r.git@abc123#subdirectory=d",
        ),
    ],
)
def test_the_workflow_installs_from_where_this_copy_came(railspec, monkeypatch, origin, source):
    installed_from(monkeypatch, origin)
    told = railspec("init a").stderr
    assert steps("a")[2]["env"] == {"RAILSPEC_SOURCE": source}
    assert ("RAILSPEC_SOURCE" in told) == (source == VARIABLE)


def test_the_workflow_says_what_to_set_when_it_has_no_source(railspec):
    railspec("init a")
    done = subprocess.run(
        ["sh", "-c", steps("a")[2]["run"]], env=os.environ | {"RAILSPEC_SOURCE": ""}, capture_output=True
    )
    assert (done.returncode, done.stdout.startswith(b"::error::Set the repository variable")) == (1, True)
