"""The examples in the pages on explaining, diff and Python."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli import main
from tests.test_docs import BAY, blocks, page


def assert_prints(block):
    """Line numbers move as the sample grows, and `…` stands for anything."""
    command, _, shown = block.partition("\n")
    printed = CliRunner().invoke(main.app, command.split()[2:], catch_exceptions=False).stdout
    shown, printed = (re.sub(r"(rail:|line_L)\d+", r"\1", each) for each in (shown, printed))
    assert re.fullmatch(".*".join(map(re.escape, re.split("…\n?", shown))), printed, re.DOTALL), printed


@pytest.fixture
def bay(tmp_path, monkeypatch):
    shutil.copytree(BAY, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Path("line.rail")


def test_explaining(bay):
    impossible, *questions = blocks("docs/explaining.md", "console")
    railspec.solve(railspec.load(bay)).write("out")
    for block in questions:
        assert_prints(block)
    bay.write_text(bay.read_text(encoding="utf-8") + "lateness <= 10min for local\n", encoding="utf-8")
    assert_prints(impossible)


def test_diff(bay):
    for command in (
        "init -q",
        "add .",
        "-c user.name=a -c user.email=a@example.org -c commit.gpgsign=false commit -qm a",
    ):
        subprocess.run(["git", *command.split()], check=True)
    bay.write_text(
        bay.read_text(encoding="utf-8").replace("headway = 90s", "headway = 2min"), encoding="utf-8"
    )
    assert_prints(*blocks("docs/diff.md", "console"))


@pytest.mark.parametrize("example", blocks("docs/python.md", "python"), ids=["solve", "cvxpy"])
def test_python(example, tmp_path, monkeypatch, capsys):
    shutil.copytree(BAY, tmp_path / "specs/bay")
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out.startswith("optimal ")


def test_the_page_names_the_whole_api():
    assert [name for name in railspec.__all__ if f"`{name}" not in page("docs/python.md")] == []
