from collections import Counter
from pathlib import Path

import pytest

from railspec.plan.loading import load_spec
from railspec_dsl.diagnostics import InputError
from tests.bench.specs import Unavailable, bart_with_passengers

LINE = """line L { station A at 0km; station B at 1km; station 台場 at 2km; station 12 at 3km }
pattern P { service local; calls A, B, 台場, 12; run 2min, 2min, 2min; every 10min during 07:00..08:00 }
"""
PEAK = 'demand from "d.csv" during 07:00..08:00'
FLOWS = {("A", "B"): 1029, ("A", "台場"): 5, ("B", "A"): 30}


@pytest.fixture
def load(tmp_path):
    def loaded(table, statements=PEAK, codes=None):
        (tmp_path / "d.csv").write_text(table, encoding="utf-8")
        if codes is not None:
            (tmp_path / "codes.csv").write_text(f"code,station\n{codes}", encoding="utf-8")
            statements += '\ncodes from "codes.csv"'
        (tmp_path / "line.rail").write_text(LINE + statements, encoding="utf-8")
        return load_spec(tmp_path, {})

    return loaded


def groups(spec):
    demand, names = spec.demand, [station.name for station in spec.network.stations]
    columns = zip(demand.origin, demand.destination, demand.time, demand.count, demand.kind, strict=True)
    return [(names[a], names[b], time, count, demand.kinds[kind]) for a, b, time, count, kind in columns]


def flows(spec):
    totals = Counter()
    for origin, destination, _, count, _ in groups(spec):
        totals[origin, destination] += count
    return {pair: round(count, 6) for pair, count in totals.items()}


def said(spec, severity):
    return [each.message for each in spec.diagnostics if each.severity == severity]


def test_a_list_with_times_and_kinds(load):
    table = "発駅,着駅,時刻,人数,旅客種別\nA,台場,7:02,１２人,通勤\nB,A,24:10:30,0.5,\nB,B,7:00,3,\nGone,A,7:00,0,\n"
    spec = load(table, 'demand from "d.csv"')
    assert groups(spec) == [("A", "台場", 25320, 12, "通勤"), ("B", "A", 87030, 0.5, "")]
    assert spec.demand.kinds == ("", "通勤")
    assert said(spec, "note") == ["3 journeys are left out for being from a station to itself"]
    assert "d.csv" in [path.name for path in spec.inputs]


def test_a_time_long_before_the_first_train_is_after_midnight_if_trains_run_then(load):
    night = "pattern N { service local; calls A, B; run 2min; every 10min during 24:00..24:30 }"
    assert load(TIMED + "A,B,0:10,1", PLAIN).demand.time[-1] == 600
    spec = load(TIMED + "A,B,0:10,1", f"{PLAIN}\n{night}")
    assert spec.demand.time[-1] == 87000
    assert spec.diagnostics[0].message.endswith("is read as 24:10:00")


def test_a_spec_without_demand_has_none(load):
    assert load("", "").demand is None


def test_statements_add_up_each_at_its_share(load):
    statements = f'let part = 20%\n{PEAK} share part every 40min\ndemand from "d.csv" during 17:00..17:01'
    assert groups(load("origin,destination,passengers\nA,B,200\nA,B,100\n", statements)) == [
        ("A", "B", 7 * 3600 + 1200, 40, ""),
        ("A", "B", 7 * 3600 + 3000, 20, ""),
        ("A", "B", 17 * 3600 + 30, 300, ""),
    ]
    assert "counts twice" in said(load("from,to,trips\nA,B,1\n", f"{PEAK}\n{PEAK}"), "warning")[0]


@pytest.mark.parametrize(
    "table",
    [
        ',A,B,台場\nA,-,"1,029",5\nB,30,,\n',
        "Origin-destination matrix\n\nfrom \\ to\t台場\tB\tA\nB\t0\t0\t30\nA\t5\t1 029\t0\nSource: a count\n",
        "着駅＼発駅,A,B,合計\nA,0,30,30\nB,1029,0,1029\n台場,5,0,5\n合計,1034,30,1064\n",
        "Exit stations,Entry stations->\n,A,B,Closed,,\nA,-,30,-\nB,1029,-,-\n台場,5,-,-\nClosed,-,-,-\n,,,,,\n",
        ",A,B,降車計\nA,0,30,30\nB,1029,0,1029\n台場,5,0,5\n",
        ",A,B\nA,0,30\nB,1029,0\n台場,5,0\nTotal entries,1034,30\n",
        ",,Origin\n,,A,B\nDestination,A,0,30\n,B,1029,0\n,台場,5,0\n",
        "destination,A,B,台場\norigin,,,\nA,0,1029,5\nB,30,0,0\n",
        "No.;origin;A;B;台場\n1;A;0;1.029,0;5\n2;B;30,0;0;0\n",
        ",A,B,台場,\nA,0,1029,5,1034\nB,30,0,0,30\n,30,1029,5,1064\n",
        "from,Name,A,B,台場,Remark\nA,Aoba,0,1029,5,checked\nB,Benten 2,30,0,0,\n",
        "to,from,count\nB,A,1029\n台場,A,5\nA,B,30\n",
        "origin,destination,passengers\nA,B,1029\nA,台場,5\nB,A,30\nTotal,,1064\n",
    ],
)
def test_the_same_flows_in_every_layout(load, table):
    spec = load(table)
    assert (flows(spec), said(spec, "warning")) == (FLOWS, [])


def test_a_station_named_by_a_number_is_not_mistaken_for_a_count(load):
    assert flows(load(",12,A\n12,0,12\nA,7,0\n")) == {("12", "A"): 12, ("A", "12"): 7}


def test_what_is_assumed_of_the_rows_is_said_and_can_be_stated(load):
    table = ",A,B\nA,0,1\nB,2,0\n"
    assert said(load(table), "note") == ["the rows are taken to be origins, as no label says which they are"]
    stated = load(table, f"{PEAK} rows are destinations")
    assert (flows(stated), stated.diagnostics) == ({("A", "B"): 2, ("B", "A"): 1}, ())
    against = load(f"from{table}", f"{PEAK} rows are destinations")
    assert (flows(against), len(said(against, "warning"))) == (flows(stated), 1)


def test_totals_are_checked_allowing_for_rounding(load):
    assert said(load(",A,B,Total\nA,0,10,11\nB,20,0,20\n"), "warning") == []
    assert said(load(",A,B,Total\nA,0,10,100\nB,20,0,20\nTotal,20,100,120\n"), "warning") == [
        "this row adds up to 10, but its total is given as 100",
        "this column adds up to 10, but its total is given as 100",
    ]


def test_codes_name_stations_or_leave_them_out(load):
    spec = load(",a1,a2,DB,ZZ\nB,1,2,4,8\nDB,16,0,0,0\n", codes="a1,A\na2,A\nDB,台場\nZZ,-\n")
    assert flows(spec) == {("B", "A"): 3, ("B", "台場"): 4, ("台場", "A"): 16}
    assert "8 journeys are left out for being to or from a code with no station" in said(spec, "note")
    assert "codes.csv" in [path.name for path in spec.inputs]


@pytest.mark.parametrize(
    ("separator", "cells", "counts", "warned"),
    [
        (",", ['"1,029"', "2"], [1029, 2], False),
        (",", ["1.029", "2.5"], [1.029, 2.5], False),
        (",", ["1.029", "2"], [1.029, 2], True),
        (";", ["1,029", "2,5"], [1.029, 2.5], False),
        (";", ["1.029", "2,5"], [1029, 2.5], False),
        (";", ["1,029", "2"], [1029, 2], True),
        (";", ["1'029", "1.5E+02"], [1029, 150], False),
    ],
)
def test_one_decimal_mark_holds_for_a_table(load, separator, cells, counts, warned):
    rows = [("origin", "destination", "time", "passengers"), *(("A", "B", "7:00", cell) for cell in cells)]
    spec = load("\n".join(map(separator.join, rows)), 'demand from "d.csv"')
    assert (list(spec.demand.count), bool(said(spec, "warning"))) == (counts, warned)


TIMED, MATRIX = "origin,destination,time,passengers\nA,B,7:00,1\n", ",A,B\nA,0,1\nB,2,0\n"
PLAIN = 'demand from "d.csv"'


@pytest.mark.parametrize(
    ("table", "statements", "codes", "place", "words"),
    [
        (TIMED + "A,Q,7:00,1", PLAIN, None, "row 3, column destination", "codes from"),
        (TIMED + "A,B,,1", PLAIN, None, "row 3, column time", "the time is missing"),
        (TIMED + "A,B,7:00,", PLAIN, None, "row 3, column passengers", "is missing"),
        (TIMED + "A,B,7:00,-4", PLAIN, None, "row 3, column passengers", "not negative"),
        (TIMED + "A,B,7:00,nan", PLAIN, None, "row 3, column passengers", "not a number"),
        (TIMED + "A,B,7:00,1e999", PLAIN, None, "row 3, column passengers", "too many"),
        (TIMED.replace("passengers", "pasengers"), PLAIN, None, "row 1", "did you mean passengers?"),
        (TIMED.replace(",", ";") + "A;B;7:00;1.029", PLAIN, None, "d.csv", "may be 1029"),
        (TIMED, PEAK, None, "3:21", "nothing to spread"),
        (TIMED, f"{PLAIN} rows are origins", None, "3:21", "for a matrix"),
        ("A,B,7:00,1\nB,A,7:00,2\nA,B,7:05,2\n", PLAIN, None, "d.csv", "neither a list"),
        ("", PLAIN, None, "d.csv", "empty"),
        (MATRIX, PLAIN, None, "3:13", "during 07:00..09:00"),
        (MATRIX + "Q,1,0", PEAK, None, "row 4, column A", "no station Q"),
        (MATRIX + "Q,1,0", PEAK, "X,A", "row 4, column A", "no station or code Q"),
        (MATRIX + "Q,1,0", PEAK, "Q,Nowhere", "codes.csv, row 2", "no station Nowhere"),
        (MATRIX + "db,1,0", PEAK, "DB,台場", "row 4, column A", "did you mean DB?"),
        ("A,B,origin\n0,1,A\n2,0,B\n", PEAK, None, "d.csv", "neither a list"),
        (MATRIX, PEAK, "A,B", "codes.csv, row 2", "already means A"),
        (MATRIX + "A,0,4", PEAK, None, "row 4, column A", "already in row 2"),
        (MATRIX + ",50,40", PEAK, None, "row 4, column A", "the station is missing"),
        (MATRIX + "台場,many,0", PEAK, None, "row 4, column B", "not a number"),
        ("from" + MATRIX + "Entries,2,1", PEAK, None, "d.csv", "rows are origins"),
        (MATRIX, f"{PEAK} share 20", None, "3:41", "share 20%"),
        (MATRIX, f"{PEAK} every 0s", None, "3:41", "every 5min"),
        (MATRIX, f"{PEAK} share 1% share 2%", None, "3:50", "twice"),
        (
            ",A,B,12,台場\nA,0,1,1,1\nB,1,0,1,1\n12,1,1,0,1",
            f"{PLAIN} during 00:00..00:00+200h every 1s",
            None,
            "3:46",
            "longer step",
        ),
        (TIMED, f"{PLAIN} every 1min", None, "3:21", "needs an interval"),
        (MATRIX, 'demand from "e.csv"', None, "3:13", "there is no file"),
        (MATRIX, 'demands from "d.csv"', None, "3:1", "write `demand from"),
        ("code,station", 'codes from "d.csv" share 1%', None, "3:20", "only `demand from`"),
    ],
)
def test_bad_input_gets_one_error_at_its_place(load, table, statements, codes, place, words):
    with pytest.raises(InputError) as raised:
        load(table, statements, codes)
    (error,) = raised.value.diagnostics
    assert place in str(error.place)
    assert words in f"{error.message}; {error.hint}"


def test_the_manuals_tables_read(load):
    page = (Path(__file__).parents[2] / "docs/demand.md").read_text(encoding="utf-8")
    journeys, matrix, _ = (block.partition("```")[0] for block in page.split("```csv\n")[1:])
    codes = "Aoba,A\nBenten,B\nDaiba,台場"
    assert flows(load(journeys, PLAIN, codes)) == {("A", "台場"): 35, ("B", "台場"): 12.5}
    spec = load(matrix, PEAK, codes)
    assert (flows(spec)["A", "台場"], said(spec, "warning")) == (1029, [])


def test_barts_matrix_reads_as_it_is_published(tmp_path):
    try:
        rail = bart_with_passengers(tmp_path) / "line.rail"
    except Unavailable as reason:
        pytest.skip(str(reason))
    rail.write_text(rail.read_text(encoding="utf-8").partition("\nscenario")[0], encoding="utf-8")
    spec = load_spec(rail, {})
    found = flows(spec)
    # Row EN, column EM is 1,029, and rows are exits.
    assert found["Embarcadero", "El Cerrito del Norte"] == pytest.approx(1029 * 0.2)
    assert len({origin for origin, _ in found}) == 48
    # The published total is 420,286, of which 1,870 leave where they entered. Its cells are rounded.
    assert sum(found.values()) == pytest.approx((420_286 - 1870) * 0.2, abs=5)
    assert said(spec, "warning") == []
