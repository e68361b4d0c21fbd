import gzip

import pytest

from railspec.formats import text
from railspec.formats.text import decode, read_text
from railspec_dsl.diagnostics import Cell, InputError


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    written = "列車,駅\n1023M,雲雀ヶ丘\n"
    assert decode(written.replace("\n", line_end).encode(encoding), "t.csv") == written


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp932", name) for name in ("津", "A駅", "JR難波", "ｶｲｿｸ", "1番線", "髙田", "鵯越")]
    + [("cp1252", name) for name in ("Zürich Süd", "Genève", "École", "St John’s", "Å", "Größe", "A – B")],
)
def test_one_name_is_enough_to_tell_the_code_page(encoding, name):
    written = f"train,station,arrival\nL1,{name},07:00\n"
    assert decode(written.encode(encoding), "t.csv") == written


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04\0\0xl/workbook.bin", "CSV UTF-8"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "CSV UTF-8"),
        (gzip.compress(b"train", mtime=0), "unpack"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("青葉\n台場\n".encode() + b"\xff", "line 3"),
        ("train".encode("utf-16")[:-1], "UTF-16"),
        ("あおば,津,梅ヶ丘,しおみ".encode("euc_jp"), "save the file as UTF-8"),
        ("北京,上海,天津,南京".encode("gbk"), "save the file as UTF-8"),
        ("Zürich,Genève".encode("cp850"), "save the file as UTF-8"),
        ("Zürich,Genève".encode("mac_roman"), "save the file as UTF-8"),
        ("Москва,Тверь".encode("cp1251"), "save the file as UTF-8"),
    ],
)
def test_what_is_not_text_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "t.csv")


def test_a_missing_file_gets_a_suggestion_where_it_is_named(tmp_path):
    (tmp_path / "timetable.csv").touch()
    with pytest.raises(InputError, match=r"did you mean timetable\.csv") as raised:
        read_text(tmp_path / "timetabel.csv", Cell("line.rail"))
    assert raised.value.diagnostics[0].place == Cell("line.rail")


@pytest.mark.parametrize(
    ("name", "message"),
    [(".", "is a folder"), ("no/t.csv", "no folder"), ("a\0b", "file's name"), ("x" * 999, "cannot read")],
)
def test_paths_that_are_no_file(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name)


def test_an_absurd_size_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "LARGEST_FILE", 10)
    (tmp_path / "t.csv").write_bytes(b"x" * 11)
    with pytest.raises(InputError, match="larger than"):
        read_text(tmp_path / "t.csv")
