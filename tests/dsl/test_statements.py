import unicodedata
from pathlib import Path

import pytest

import railspec_stdlib
from railspec_dsl.grammar import BLOCKS
from railspec_dsl.statement_kinds import homes, keywords
from railspec_dsl.syntax_errors import EXAMPLES
from tests.dsl.reading import children, inside, shown, statements

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*/line.rail"))
HOUR = "Interval(25200t, 28800t)"

TREES = {
    "file": {
        'use "../company.rail"': 'Use(["../company.rail"])',
        "crew relief at A, B": "CrewRelief([A B])",
        "crew reserve X1..X2 at A during 07:00..08:00": f"CrewReserve([X1 X2], A, {HOUR})",
        "crew relief time >= 4min": "Setting([crew relief time], '>=', 240s, [])",
        "crew split duties at A": "Setting([crew split duties], _, _, [At([A])])",
        "let long of l in legs = l.arr - l.dep": "DerivedField(long, l, legs, (l.arr - l.dep))",
        "use std.crew.eu": "Use([std crew eu])",
        "let gap = 90s": "Let(gap, 90s)",
        "line Bay {}": "Line(Bay, False, _, [])",
        "line Ring circular {}": "Line(Ring, True, _, [])",
        "line circular circular 12km { station A; station B }": (
            "Line(circular, True, 12000m, [Station(A, _, [], []) Station(B, _, [], [])])"
        ),
        "line Bay\n{\n}": "Line(Bay, False, _, [])",
        'timetable from "t.csv"': 'TableFrom(timetable, "t.csv", [])',
        r'demand from "data\new \"a\" #1\\.csv"': r'TableFrom(demand, "data\new "a" #1\.csv", [])',
        'demand from "od.csv" during 07:00..09:00 share 20% every 5min rows are destinations': (
            "TableFrom(demand, \"od.csv\", [TableOption('during', Interval(25200t, 32400t)) "
            "TableOption('share', 0.2) TableOption('every', 300s) TableOption('rows', 'destinations')])"
        ),
        "trust timetable": "TrustTimetable()",
        "pattern S { service local; calls A, B }": (
            "Pattern(S, [PatternNames('service', [local]) PatternNames('calls', [A B])])"
        ),
        "run >= planned - 10s": "Setting([run], '>=', (planned - 10s), [])",
        "transfer walk >= 1min": "Setting([transfer walk], '>=', 60s, [])",
        "line capacity <= 3": "Setting([line capacity], '<=', 3, [])",
        "passengers wait weight = 2": "Setting([passengers wait weight], '=', 2, [])",
        "overtaking by rank at Daiba": "Setting([overtaking by rank], _, _, [At([Daiba])])",
        "dwell >= 1s during 7:00..8:00 for rapid, 222 between and and at at for, S1..S2": (
            f"Setting([dwell], '>=', 1s, [During({HOUR}) ForTrains([rapid 222]) "
            "Between(and, at) At([for S1 S2])])"
        ),
        "dwell >= 1s at A,  # and\n\n  B": "Setting([dwell], '>=', 1s, [At([A B])])",
        "let x = (1 +\n2)": "Let(x, (1 + 2))",
        'limit run >= duration on runs at dep default planned "text"': (
            "Limit([run], '>=', duration, runs, dep, planned, 'text')"
        ),
        "limit lateness <= duration on events default 4h": (
            "Limit([lateness], '<=', duration, events, _, 14400s, _)"
        ),
        "limit section trains <= number on runs at dep": (
            "Limit([section trains], '<=', number, runs, dep, _, _)"
        ),
        "limit overtaking by rank on stays at arr": "Limit([overtaking by rank], _, _, stays, arr, _, _)",
        "transfer A -> B at S": "Transfer(A, B, S, _)",
        "transfer walk->222 at wait wait <= 3min": "Transfer(walk, 222, wait, 180s)",
        "waive narrow": "Waive(narrow, [], _)",
        'waive narrow for "R 1" "signed off"': "Waive(narrow, [ForTrains([\"R 1\"])], 'signed off')",
        'rule r "Why" { let a = 1; require a }': "Rule(r, 'Why', [Let(a, 1) Require(a)])",
        'scenario s "Why" { rule r { require a } }': "Scenario(s, 'Why', [Rule(r, _, [Require(a)])])",
    },
    "line": {
        "services a > b, c > d": "Services([[a] [b c] [d]])",
        "station at at 2km": "Station(at, 2000m, [], [])",
        "station stationX": "Station(stationX, _, [], [])",
        "station 800m at 800m": "Station(800m, 800m, [], [])",
        "station 5mins at -1km": "Station(5mins, (- 1000m), [], [])",
        'station "North Quay" platforms 1, 2': 'Station("North Quay", _, [1 2], [1 2])',
        "station A platforms down 1, 2 up 2..4": "Station(A, _, [1 2], [2 3 4])",
        "station A platforms up 1 down 2": "Station(A, _, [2], [1])",
        "station A platforms down 1, 2": "Station(A, _, [1 2], [])",
        'station A platforms "up", down': 'Station(A, _, ["up" down], ["up" down])',
        "station 雲雀ヶ丘・代々木センター": "Station(雲雀ヶ丘・代々木センター, _, [], [])",
        "station\u3000Ａ１\u3000at\u3000２．５ｋｍ platforms １，２、３": (
            "Station(Ａ１, 2500m, [１ ２ ３], [１ ２ ３])"
        ),
        "single A--B": "Tracks('single', A, B)",
        "quadruple A -- B": "Tracks('quadruple', A, B)",
    },
    "pattern": {
        "run 4min, 5min": "PatternDurations('run', [240s 300s])",
        "dwell 40s": "PatternDurations('dwell', [40s])",
        "calls S08..S11": "PatternNames('calls', [S08 S09 S10 S11])",
        "every 10min during 07:00..08:00": f"Every(600s, {HOUR})",
    },
    "rule": {
        "for a, b in runs": "For([a b], runs, _)",
        "for c in calls\n  where c.last\nand c.stops": "For([c], calls, (c.last and c.stops))",
        "require all(c.last\nfor c in calls)": "Require(Aggregate(all, c.last, [For([c], calls, _)]))",
        "prefer cost <= 3min cost 600": "Prefer((cost <= 180s), 600)",
    },
    "scenario": {
        "allow rapid -> local at S": "Allow('service', [rapid local], [At([S])], _)",
        'allow "swaps" -> 各停': "Allow('service', [\"swaps\" 各停], [], _)",
        "allow swaps at S": "Allow('swaps', [], [At([S])], _)",
        "allow cancel for local cost 10min at S": "Allow('cancel', [], [ForTrains([local]) At([S])], 600s)",
        "allow crew changes": "Allow('crew changes', [], [], _)",
        "crew reserve X1 at A during 07:00..08:00": f"CrewReserve([X1], A, {HOUR})",
        'revised from "plan.csv"': 'Revised("plan.csv")',
        "option rested minimize a then b": "Option(rested, Minimize([a b], _))",
        'after round1 from "out"': 'After(round1, "out")',
        "allow track changes": "Allow('track changes', [], [], _)",
        "now ０７：００": "Now(25200t)",
        "delay 222 at by by 12min": "Delay(222, by, 720s)",
        "block A -> B during 7:00..8:00": f"Restriction('block', A, B, False, _, {HOUR})",
        "block A -- B during t..t + 1h": "Restriction('block', A, B, True, _, Interval(t, (t + 3600s)))",
        "slow A -> B by 1min during 7:00..8:00": f"Restriction('slow', A, B, False, 60s, {HOUR})",
        "single A -- B during 7:00..8:00": f"Restriction('single', A, B, True, _, {HOUR})",
        "close platform 1, 3 at S during 7:00..8:00": f"ClosePlatform([1 3], S, {HOUR})",
        "cancel 1023M, 800m": "Cancel([1023M 800m])",
        "turn A into B at S": "Turn(A, B, S)",
        "minimize delay": "Minimize([delay], _)",
        "minimize a then b then c": "Minimize([a b c], _)",
        "minimize b within 5min of a": "Minimize([a b], 300s)",
        "delay <= 2h": "Setting([delay], '<=', 7200s, [])",
    },
}


@pytest.mark.parametrize(
    ("block", "text", "tree"), [(block, *each) for block, trees in TREES.items() for each in trees.items()]
)
def test_tree_and_span(block, text, tree):
    (statement,) = statements(inside(block, text))
    if block != "file":
        (statement,) = statement.body
    assert shown(statement) == tree
    assert statement.span.text == text


def assert_spans_nest(node):
    for child in children(node):
        assert node.span.start <= child.span.start < child.span.end <= node.span.end
        assert_spans_nest(child)


@pytest.mark.parametrize(
    "path",
    CASES + sorted(Path(railspec_stdlib.__file__).parent.rglob("*.rail")),
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_cases_and_library_parse(path):
    found = statements(path.read_text(encoding="utf-8"))
    assert found
    for statement in found:
        assert_spans_nest(statement)


@pytest.mark.parametrize("line_end", ["\r\n", "\r", " # comment\n", "\n\n"])
def test_line_ends_and_byte_order_mark(line_end):
    text = (CASES[0].parents[1] / "rules-1" / "line.rail").read_text(encoding="utf-8")
    assert shown(statements("\ufeff" + text.replace("\n", line_end))) == shown(statements(text))


@pytest.mark.parametrize("name", ["ひばりが丘", "Zürich", "서울", "दिल्ली", "葛\U000e0100城", "ﾊﾞｽ･ﾀｰﾐﾅﾙ"])
def test_decomposed_names_stay_as_written(name):
    decomposed = unicodedata.normalize("NFD", name)
    (line,) = statements(inside("line", f"station {decomposed} at 1km"))
    assert line.body[0].name.text == decomposed


@pytest.mark.parametrize("text", ["", "\n", "# only a comment", ";;", "\ufeff"])
def test_empty_files(text):
    assert statements(text) == ()


def test_every_statement_has_an_example():
    assert set(EXAMPLES) == {keyword for block in BLOCKS for keyword in keywords(block)}


@pytest.mark.parametrize(("keyword", "example"), EXAMPLES.items())
def test_examples_in_hints_parse(keyword, example):
    assert statements(inside(homes(keyword)[0], example.replace("{", "{}")))
