import errno
import os
from itertools import product
from pathlib import Path
from unittest.mock import Mock

import pytest

from railspec.formats.output import write_files
from railspec_dsl.diagnostics import InputError


def contents(folder):
    return {
        each.relative_to(folder).as_posix(): each.is_file() and each.read_bytes()
        for each in folder.rglob("*")
    }


def test_folders_are_made_and_files_replaced(tmp_path):
    (tmp_path / "old.csv").write_text("old")
    write_files({tmp_path / "out/plan.csv": "青葉\n", tmp_path / "old.csv": "new\n"})
    assert contents(tmp_path) == {"out": False, "out/plan.csv": "青葉\n".encode(), "old.csv": b"new\n"}


def test_permissions_are_the_usual_or_the_earlier_ones(tmp_path):
    (tmp_path / "usual").touch()
    (tmp_path / "private").touch(0o600)
    private = (tmp_path / "private").stat().st_mode
    write_files({tmp_path / "new": "", tmp_path / "private": ""})
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode
    assert (tmp_path / "private").stat().st_mode == private


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("folder/../input.csv", "is an input"),
        ("folder", "is a folder"),
        ("input.csv/plan.csv", "is a file"),
        ("folder/../good.csv", "written twice"),
        ("good.csv/plan.csv", "both a file and a folder"),
        ("x" * 999, "cannot write"),
    ],
    ids=lambda value: value[:20],
)
def test_one_bad_target_stops_them_all(tmp_path, name, message):
    (tmp_path / "folder").mkdir()
    (tmp_path / "input.csv").write_text("kept")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=message):
        write_files({tmp_path / "good.csv": "", tmp_path / name: ""}, [tmp_path / "input.csv"])
    assert contents(tmp_path) == before


def test_an_input_behind_a_folder_that_is_not_there_is_safe(tmp_path):
    (tmp_path / "input.csv").write_text("kept")
    with pytest.raises(InputError, match="is an input"):
        write_files({tmp_path / "new/../input.csv": ""}, [tmp_path / "input.csv"])
    assert contents(tmp_path) == {"input.csv": b"kept"}


@pytest.mark.parametrize(("has_links", "failing"), [*product([True], range(3)), *product([False], range(5))])
@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "full"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_at_any_rename_leaves_the_earlier_results(
    tmp_path, monkeypatch, has_links, failing, failure, raised
):
    for name in ("plan.csv", "report.html"):
        (tmp_path / name).write_text("earlier")
    before = contents(tmp_path)
    renames, rename = iter(range(99)), Path.replace

    def replace(source, target):
        if next(renames) == failing:
            raise failure
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    if not has_links:
        monkeypatch.setattr(os, "link", Mock(side_effect=PermissionError))
    with pytest.raises(raised):
        write_files({tmp_path / name: "new" for name in ("plan.csv", "new/duties.csv", "report.html")})
    assert contents(tmp_path) == before


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes and links")
def test_links_and_pipes_are_written_through(tmp_path):
    (tmp_path / "link").symlink_to("real")
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        write_files({tmp_path / "link": "linked", tmp_path / "pipe": "piped"})
        assert (pipe.read(), (tmp_path / "real").read_text()) == ("piped", "linked")
