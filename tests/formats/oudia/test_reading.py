import codecs
import json
import random

import pytest
from click.testing import CliRunner

from railspec.cli.main import app
from railspec.formats.oudia import document, import_oudia
from railspec_dsl.diagnostics import InputError
from tests.formats.gtfs.feeds import column, rows, times
from tests.formats.oudia.files import SECOND, dia, error, imported, station, text, train, written
from tests.formats.survey.published import assert_passes_check

LOCAL = train("101", "1;700,1;703/704,1;707,1;710/")
BACK = train("102", "1;720,1;723,1;726,1;730/")


def test_times_in_both_directions(tmp_path):
    result = imported(tmp_path, [LOCAL], [train("102", "1;72030,2,2;72415,1;727", 1)])
    assert times(result, "101") == [
        ("青葉", "", "07:00:00"),
        ("弁天", "07:03:00", "07:04:00"),
        ("千鳥", "07:07:00", "07:07:00"),
        ("台場", "07:10:00", ""),
    ]
    assert times(result, "102")[::3] == [("台場", "", "07:20:30"), ("青葉", "07:27:00", "")]
    assert times(result, "102")[2] == ("弁天", "07:24:15", "07:24:15")
    assert [row["activity"] for row in rows(result, "102")] == ["stop", "pass", "pass", "stop"]
    assert "services 快速 > 普通" in result.spec
    assert_passes_check(result, tmp_path)


def test_down_is_kudari_though_the_other_end_is_busier(tmp_path):
    spec = assert_passes_check(imported(tmp_path, [LOCAL], [BACK, train("104", "1;800,1;803/")]), tmp_path)
    assert [spec.network.stations[each].name for each in spec.network.lines[0].stations][::3] == [
        "青葉",
        "台場",
    ]


@pytest.mark.parametrize(
    ("start", "cells", "first", "last"),
    [
        ("300", "1;2355,1;2359/000,1;002,1;00530/", "23:55:00", "24:05:30"),
        ("300", "1;010,1;013,1;016,1;020/", "24:10:00", "24:20:00"),
        ("000", "1;010,1;013,1;016,1;020/", "00:10:00", "00:20:00"),
        ("400", "1;355,1;359,1;402,1;405/", "27:55:00", "28:05:00"),
        ("300", "1;2355,1;2359,1;2402,1;2405/", "23:55:00", "24:05:00"),
    ],
)
def test_midnight(start, cells, first, last, tmp_path):
    found = times(imported(tmp_path, [train("1", cells)], KitenJikoku=start), "1")
    assert (found[0][2], found[-1][1]) == (first, last)


def test_a_pass_that_waits_is_a_stop_and_a_stop_may_lack_times(tmp_path):
    result = imported(tmp_path, [train("1", "2;700,2;703/706,1,2;712")])
    assert [row["activity"] for row in rows(result)] == ["stop"] * 4
    assert times(result, "1")[1:3] == [("弁天", "07:03:00", "07:06:00"), ("千鳥", "07:09:00", "07:09:00")]


@pytest.mark.parametrize("cells", ["1;800,1;803,1;802,1;810/", "1;2358,1;001,1;2359,1;005/"])
def test_a_train_that_goes_back_in_time_is_left_out_with_its_place(cells, tmp_path):
    result = imported(tmp_path, [LOCAL, train("103", cells)])
    (warning,) = result.diagnostics
    assert warning.message.startswith("103 goes back in time at 千鳥")
    assert warning.place.text == cells.split(",")[2]
    assert column(result, "train") == ["101"]


def test_what_is_left_out_is_said(tmp_path):
    others = [
        train("1", "1;800,1;803", Canceled=1),
        train("2", ""),
        train("3", "1;900,1"),
        train("4", "1,1;903,1;906"),
    ]
    result = imported(tmp_path, [train("101", "1;700,1;703,1;707"), *others])
    assert column(result, "train") == ["101", "4"]
    assert result.summary[-2:] == (
        "Left out: 1 train marked as cancelled, 2 trains without times at two stations "
        "and 1 station with no train (台場).",
        "1 train is cut short at a first or last time: the rest has none.",
    )
    assert [each.message for each in result.diagnostics] == ["left out, for want of times at two stations: 3"]


def test_every_train_gets_a_name_of_its_own(tmp_path):
    trains = [train("1", "1;700,1;703"), train("１", "1;800,1;803"), train("", "1;900,1;903")]
    trains.append(train("", "1;1000,1;1003", Ressyamei="あおば", Gousuu=3))
    assert column(imported(tmp_path, trains), "train") == ["1_0700", "１_0800", "青葉_0900", "あおば3号"]


def test_classes(tmp_path):
    trains = [train(str(kind), f"1;{kind + 7}00,1;{kind + 7}03", kind) for kind in range(4)]
    result = imported(tmp_path, trains, classes=("普通 ", "普通", ""))
    assert [rows(result, str(kind))[0]["service"] for kind in range(4)] == ["普通", "普通", "class 3", "普通"]
    assert [each.message for each in result.diagnostics] == [
        "the file lacks the class of 1 train, taken as 普通"
    ]


def test_choosing_a_dia(tmp_path):
    dias = [dia("空"), dia("基準運転時分", [LOCAL]), dia("平日", [LOCAL], [BACK]), dia("休日", [], [BACK])]
    assert imported(tmp_path, dias=dias).dia == "平日"
    assert [column(imported(tmp_path, dias=dias, chosen=each), "train") for each in ("休日", "4")] == [
        ["102"]
    ] * 2
    assert (
        error(tmp_path, text(dias=dias), "土曜")
        == "error: no dia 土曜; the file has 空, 基準運転時分, 平日 and 休日"
    )
    assert "no train of the dia 空 has times" in error(tmp_path, text(dias=dias), "空")
    assert "write a number instead: 3 and 5" in error(tmp_path, text(dias=[*dias, dias[2]]), "平日")


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("cp932"),
        lambda text: text.encode("cp932").replace(b"\\", b"\\\\"),
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", " \n\n  ").encode(),
    ],
)
def test_however_it_was_saved(saved, tmp_path):
    names = ("十条", "能登", "ソ", "表")
    plain = import_oudia(written(tmp_path, text([LOCAL], stations=names)))
    assert column(plain, "station") == list(names)
    assert import_oudia(written(tmp_path, saved(text([LOCAL], stations=names)))) == plain


def test_any_name_stays_text(tmp_path):
    stations = [station(each, ("=1", "down", 'a"b')) for each in ("a\\nb #", '=x"', "}", "")]
    trains = [train("=1+1", "1;700$1,1;703$2,1;707,1;710/")]
    spec = assert_passes_check(imported(tmp_path, trains, stations=stations, version=SECOND), tmp_path)
    assert [each.name for each in spec.network.stations] == ["a b #", '=x"', "}", "Station 4"]
    assert [call.platform for call in spec.timetable.trains[0].calls] == ["down", 'a"b', "=1", "=1"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is not an OuDia file"),
        ("train,station\n1,A\n", "is not an OuDia file"),
        (text([LOCAL]).split("Nobori")[0], "the file ends inside this Dia"),
        (text([LOCAL]) + ".\n", "this closes no block"),
        (text([LOCAL]).replace("Kudari.", "Kudari"), "`Kudari` is neither a value nor a block"),
        ("FileType=OuDia.1.02\n" + "A.\n" * 10_000, "blocks lie more than 32 deep"),
        (text([train("1", "1;700,1;775")]), "bay.oud:28:17: `1;775` is no cell of EkiJikoku"),
        (text([train("1", "1;700,,,,1;730")]), "the line has only 4 stations"),
        (text([train("1", "1;700,1;730", "x")]), "Syubetsu is not a number"),
        (text([LOCAL] * 300), "more than 50 trains run from 青葉 to 弁天 at 07:00:00"),
        (text([LOCAL], KitenJikoku="3"), "KitenJikoku is not a time"),
        (text([LOCAL], stations=["青葉"]), "this has 1"),
    ],
    ids=lambda each: each[-30:],
)
def test_refusals(content, message, tmp_path):
    assert message in error(tmp_path, content)


def test_a_file_that_is_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr(document, "LARGEST_FILE", 100)
    assert "is larger than" in error(tmp_path, text([LOCAL]))


def test_the_command(tmp_path):
    arguments = [
        "import",
        "oudia",
        str(written(tmp_path, text([LOCAL], [BACK]))),
        "-o",
        str(tmp_path / "bay"),
    ]
    done = CliRunner().invoke(app, [*arguments, "--dia", "平日", "--json"])
    assert (done.exit_code, *map(json.loads(done.stdout).get, ("dia", "trains"))) == (0, "平日", 2)
    assert CliRunner().invoke(app, ["check", str(tmp_path / "bay")]).exit_code == 0
    assert CliRunner().invoke(app, [*arguments, "--dia", "休日"]).exit_code == 2


def damaged(seed):
    chance = random.Random(seed)
    stations = [station(each, "123", DownMain=0, UpMain=1) for each in ("青葉", "弁天", "千鳥", "台場")]
    stations += [station("弁天", "123", BrunchCoreEkiIndex=1), station("恵比寿", "1")]
    nested = {"Operation3A": "2/0$1/711,0/2$712/713$0,5/$0", "Operation3A.0A": "5/$0"}
    down = [
        train("101", "1;700$0,1;703/707$2,1;710$0,1;714/$0", Operation3A="5/$0"),
        train("201", "1;703$1,2$0,2;707$0,1;709/$1", 1, **nested),
        train("301", "1;2355,1;2359/,3,3,1;001,1;005/"),
    ]
    up = [train("102", ",,1;720$0,1;723$1,1;726$1,1;730/$1", Operation2B="5/$")]
    content = text(down, up, stations, version=SECOND, KitenJikoku="300", EnableOperation=1)
    for _ in range(chance.randint(1, 5)):
        lines = content.splitlines(keepends=True)
        index = chance.choice(
            [each for each, line in enumerate(lines) if chance.random() < 0.1 or "$" in line]
        )
        line, at = lines[index], chance.randrange(len(lines[index]))
        scrap = chance.choice([*"0123456789,,,;/$.=\\-", "", "", "９", "1;", "9" * 30, "\n", "\0", "²"])
        changed = line[:at] + scrap + line[at + chance.randint(0, 2) :]
        lines[index] = chance.choice([changed] * 6 + ["", line * 2, chance.choice(lines)])
        content = "".join(lines)
    data = content.encode(chance.choice(["utf-8", "cp932"]), "replace")
    return data[: chance.randrange(len(data))] if chance.random() < 0.03 else data


def test_a_damaged_file_passes_check_or_is_refused_with_a_message(tmp_path):
    refused = 0
    for seed in range(100):
        try:
            result = import_oudia(written(tmp_path, damaged(seed)))
        except InputError as raised:
            assert all(each.message and each.hint for each in raised.diagnostics)
            refused += 1
        else:
            assert_passes_check(result, tmp_path)
    assert 20 < refused < 90
