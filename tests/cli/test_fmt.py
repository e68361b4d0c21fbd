import codecs
import os
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from railspec.cli import main
from tests.cli.test_commands import FEED
from tests.formats.oudia import files as oudia

ROOT = Path(__file__).parents[2]
MESSY = "# 規程\ndwell>=30s at 桜町,表参道\n"
TIDY = "# 規程\ndwell >= 30s at 桜町, 表参道\n"


def saved(name, data=None):
    path = Path(name)
    path.parent.mkdir(exist_ok=True, parents=True)
    path.write_bytes(data or MESSY.encode())
    return path


def test_every_rail_file_of_the_project_is_formatted(railspec):
    assert railspec(f"fmt --diff {ROOT}").stdout == ""


def test_check_and_diff_write_nothing_and_fmt_then_settles_it(railspec):
    path = saved("x/inner/a.rail")
    assert railspec("fmt --check x", 1).stdout == f"Would format {path}\n1 file to format.\n"
    diff = railspec("fmt --diff x", 1).stdout
    assert diff.endswith("-dwell>=30s at 桜町,表参道\n+dwell >= 30s at 桜町, 表参道\n")
    assert path.read_text("utf-8") == MESSY
    assert railspec("fmt x").stdout == f"Formatted {path}\n1 file formatted.\n"
    assert path.read_text("utf-8") == TIDY
    written = path.stat().st_ino, path.stat().st_mtime_ns
    assert railspec("fmt x x/inner/a.rail").stdout == "1 file already formatted.\n"
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == written


def test_a_diff_can_be_applied(railspec):
    path = saved("x/a.rail", MESSY.rstrip().encode())
    patch = railspec("fmt --diff x", 1).stdout_bytes
    subprocess.run(["git", "apply", "-p0"], input=patch, check=True)
    assert path.read_text("utf-8") == TIDY


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "cp932"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
        (b"", "utf-16-le"),
    ],
)
def test_a_file_keeps_its_encoding_mark_and_line_ends(railspec, mark, encoding, line_end):
    path = saved("a.rail", mark + MESSY.replace("\n", line_end).encode(encoding))
    railspec("fmt a.rail")
    assert path.read_bytes() == mark + TIDY.replace("\n", line_end).encode(encoding)
    railspec("fmt --check a.rail")


def test_code_pages_keep_their_bytes(railspec):
    windows = b"\xfb\xfc"
    assert windows.decode("cp932").encode("cp932") != windows
    japanese = saved("a.rail", MESSY.encode("cp932") + b"# " + windows + b"\n")
    western = saved("b.rail", "dwell>=30s at Zürich\n".encode("cp1252"))
    railspec("fmt a.rail b.rail")
    assert japanese.read_bytes() == TIDY.encode("cp932") + b"# " + windows + b"\n"
    assert western.read_bytes() == "dwell >= 30s at Zürich\n".encode("cp1252")


@pytest.mark.parametrize("data", [b"dwell>=(\n", b"\x00\x01\x02", b'use  "open\n', b"}"])
def test_a_faulty_file_is_left_alone_and_the_others_are_formatted(railspec, data):
    bad, good = saved("x/a.rail", data), saved("x/b.rail")
    assert str(bad) in railspec("fmt x", 2).stderr
    assert (bad.read_bytes(), good.read_text("utf-8")) == (data, TIDY)


def test_a_link_stays_a_link_and_a_file_keeps_its_permissions(railspec):
    target = saved("x/a.rail")
    target.chmod(0o640)
    Path("link.rail").symlink_to(target)
    railspec("fmt link.rail")
    assert Path("link.rail").is_symlink()
    assert (target.read_text("utf-8"), target.stat().st_mode & 0o777) == (TIDY, 0o640)


def test_a_read_only_file_is_refused(railspec, monkeypatch):
    path = saved("a.rail")
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert "read-only" in railspec("fmt a.rail", 2).stderr
    assert path.read_text("utf-8") == MESSY


def test_a_folder_is_searched_without_hidden_folders_and_environments(railspec):
    skipped = [saved("x/.git/a.rail"), saved("x/env/lib/a.rail"), saved("x/notes.txt")]
    saved("x/env/pyvenv.cfg")
    assert "no .rail file" in railspec("fmt x", 2).stderr
    assert "not a .rail file" in railspec("fmt x/notes.txt", 2).stderr
    assert "there is no file" in railspec("fmt gone.rail", 2).stderr
    assert {path.read_text("utf-8") for path in skipped} == {MESSY}


def test_standard_input_goes_to_standard_output():
    def run(*arguments, text=MESSY):
        done = CliRunner().invoke(main.app, ["fmt", "-", *arguments], input=text.encode("cp932"))
        return done.exit_code, done.stdout_bytes

    assert run() == (0, TIDY.encode("cp932"))
    assert run("--check") == (1, b"Would format <stdin>\n")
    assert run("--check", text=TIDY) == (0, b"")
    assert run(text="dwell >= (") == (2, b"")


def test_what_import_writes_is_formatted_and_has_no_idle_statement(railspec):
    for name, text in FEED.items():
        saved(f"feed/{name}.txt", text.encode())
    trains = [oudia.train("1", "1;700,1;703,1;706,1;710/"), oudia.train("3", "1;720,2,2,1;727/", kind=1)]
    oudia.written(Path(), oudia.text(trains))
    railspec("import gtfs feed -o out/a")
    railspec("import oudia bay.oud -o out/b")
    assert railspec("fmt --check out").stdout == "2 files already formatted.\n"
    railspec("check --strict out/a out/b")
