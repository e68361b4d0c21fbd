import itertools

import pytest

from railspec.backends.writers.lp import lp_text
from railspec.backends.writers.mps import mps_text
from railspec.graph.model import ChoiceKind
from tests.backends.sketches import Sketch, two_trains
from tests.backends.writers.readers import READERS, WRITERS, read_by_highs, written
from tests.graph.random_graphs import brute_force, railway_graph, random_graph

AWKWARD_NAMES = [
    "雲雀ヶ丘",
    "𠮷田・本町　前",
    "1023M",
    "e5",
    "infrastructure",
    "nanbu",
    "End",
    "st",
    'North "Quay" \\ [1]: <= *$',
    "line\nEnd\r\nENDATA\x00\x7f\x1a",
    "undecodable\udcff",
    "長" * 700,
    "long" * 400,
]


@pytest.fixture(params=itertools.product(READERS, WRITERS), ids="-".join)
def optimum(request, tmp_path):
    reader, form = request.param
    return lambda graph: READERS[reader](written(graph, form, tmp_path))


@pytest.fixture(scope="module")
def cases():
    graphs = [*map(random_graph, range(50)), *map(railway_graph, range(10))]
    return [(graph, brute_force(graph)) for graph in graphs]


def test_the_optimum_is_that_of_brute_force(optimum, cases):
    for number, (graph, expected) in enumerate(cases):
        assert optimum(graph) == pytest.approx(expected, abs=1e-5), number


def test_lp_text():
    text = lp_text(two_trains())
    assert "\\   headways = /bay/headways.rail\n" in text
    assert "seconds after its earliest time" in text
    assert text[text.index("Minimize") :].splitlines() == [
        "Minimize",
        " objective:",
        "  + 1 dep.L101.Daiba",
        "  + 3 dep.R103.Daiba",
        "  + 0 constant",
        "Subject To",
        " departure_headway.headways_L12.L101.R103.Daiba:"
        " - dep.L101.Daiba + dep.R103.Daiba - 660 order.L101.R103.Daiba >= -600",
        " departure_headway.headways_L12.R103.L101.Daiba:"
        " + dep.L101.Daiba - dep.R103.Daiba + 720 order.L101.R103.Daiba >= 120",
        "Bounds",
        " 0 <= dep.L101.Daiba <= 600",
        " 0 <= dep.R103.Daiba <= 600",
        " 0 <= order.L101.R103.Daiba <= 1",
        " constant = 1",
        "Generals",
        " order.L101.R103.Daiba",
        "\\ Earliest times:",
        "\\   dep.L101.Daiba = 07:00:00",
        "\\   dep.R103.Daiba = 07:00:30",
        "End",
    ]


@pytest.mark.parametrize("write", [lp_text, mps_text])
def test_only_the_legend_is_not_ascii(write):
    lines = write(two_trains(station="雲雀ヶ丘", path="/規則/時隔.rail")).splitlines()
    files, names = (line.split() for line in lines if not line.isascii())
    assert files[0] == names[0] == lines[0][0]
    assert (files[3], names[3]) == ("/規則/時隔.rail", "雲雀ヶ丘")
    assert any(f"departure_headway.{files[1]}_L12.L101.R103.{names[1]}" in line for line in lines)


@pytest.mark.parametrize("form", WRITERS)
def test_highs_keeps_the_names(form, tmp_path):
    model = read_by_highs(written(two_trains(), form, tmp_path)).getLp()
    assert set(model.col_names_) == {"dep.L101.Daiba", "dep.R103.Daiba", "order.L101.R103.Daiba", "constant"}
    assert model.row_names_[0] == "departure_headway.headways_L12.L101.R103.Daiba"


def test_any_name_is_read(optimum):
    for name in AWKWARD_NAMES:
        assert optimum(two_trains(name, name + "2", name, name, f"/{name}.rail")) == pytest.approx(120), name


@pytest.mark.parametrize("constant", [0, -1234567.5, 1e-3])
def test_a_model_of_only_a_constant(optimum, constant):
    assert optimum(Sketch().graph(constant)) == pytest.approx(constant)


def test_a_model_with_no_rows(optimum):
    sketch = Sketch()
    sketch.event(10, 20, -1 / 3)
    sketch.event(5, 9)
    sketch.choice(-2)
    assert optimum(sketch.graph(100)) == pytest.approx(98 - 20 / 3)


def test_an_empty_clause_is_infeasible(optimum):
    sketch = Sketch()
    sketch.clause([])
    assert optimum(sketch.graph()) is None
    sketch.clause([sketch.choice(1), sketch.choice(1)])
    sketch.clause([])
    assert optimum(sketch.graph()) is None


def test_an_empty_window_is_infeasible(optimum):
    sketch = Sketch()
    sketch.arc(sketch.event(20, 19, 1), sketch.event(0, 50, 1), 5)
    assert optimum(sketch.graph()) is None


def test_integers_stay_integers_and_may_exceed_one(optimum):
    sketch = Sketch()
    sketch.row(7, events=[(2, sketch.event(0, 10, 1))])
    sketch.row(1, literals=[(2, sketch.choice(10))])
    sketch.clause([sketch.choice(100, ChoiceKind.MATCH)])
    assert optimum(sketch.graph()) == pytest.approx(114)


def test_long_rows_and_many_comments(optimum):
    sketch = Sketch()
    events = [sketch.event(0, 1, 1, first=(f"列車{number}", "駅" * 40)) for number in range(300)]
    sketch.row(200, events=[(1, event) for event in events])
    graph = sketch.graph()
    assert max(map(len, lp_text(graph).splitlines())) <= 560
    assert optimum(graph) == pytest.approx(200)
