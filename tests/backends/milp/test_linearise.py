import subprocess
import sys

import pytest

from railspec.backends.milp.linearise import linearise
from railspec.backends.milp.model import Table
from railspec.graph.model import CLOCK, FALSE, TRUE, ChoiceKind
from tests.backends.sketches import Sketch


def rows(sketch):
    """Each row as its weights by name (t1 is event 1, y1 choice 1) and its right-hand side."""
    milp = linearise(sketch.graph())
    names = [f"t{event}" for event in milp.events] + [f"y{choice}" for choice in milp.choices]
    found = []
    for row, least in enumerate(milp.least):
        span = slice(*milp.columns.starts[row : row + 2])
        terms = {
            names[column]: weight
            for column, weight in zip(milp.columns[row], milp.weights[span], strict=True)
        }
        assert len(terms) == len(milp.columns[row])
        found.append((terms, least))
    return found


@pytest.fixture
def sketch():
    """Events 1 and 2, and choices 1 and 2, whose literals are 2 and 4."""
    sketch = Sketch()
    sketch.event(1000, 1100)
    sketch.event(1020, 1500)
    sketch.choice()
    sketch.choice()
    return sketch


def test_each_row_has_the_least_m(sketch):
    sketch.arc(1, 2, 60, [2])
    sketch.arc(2, 1, 60, [3, 4])
    assert rows(sketch) == [
        ({"t1": -1, "t2": 1, "y1": -140}, 40 - 140),
        ({"t1": 1, "t2": -1, "y1": 560, "y2": -560}, 80 - 560),
    ]


def test_rows_that_always_hold_are_dropped(sketch):
    sketch.arc(1, 2, -80)
    sketch.arc(1, 1, 0)
    sketch.arc(1, 2, 60, [FALSE])
    sketch.arc(1, 2, 60, [2, 4, 3])
    sketch.arc(1, 2, -79)
    sketch.clause([2, 3])
    sketch.clause([4, TRUE])
    assert rows(sketch) == [({"t1": -1, "t2": 1}, -99)]
    assert linearise(sketch.graph()).row_item.tolist() == [4]


def test_repeats_are_merged(sketch):
    sketch.arc(CLOCK, 1, 1010, [2, TRUE, 2])
    sketch.row(1005, events=[(3, 1), (-2, 1), (1, 2), (-1, 2)], literals=[(4, 2), (1, 3)])
    sketch.clause([2, 2, 5, FALSE], need=2)
    assert rows(sketch) == [({"t1": 1, "y1": -10}, 0), ({"t1": 1, "y1": 3}, 4), ({"y1": 2, "y2": -1}, 1)]


def test_a_guard_is_true_within_its_own_row(sketch):
    sketch.row(1050, events=[(1, 1)], literals=[(20, 2), (500, 3)], when=[2])
    assert rows(sketch) == [({"t1": 1, "y1": -30}, 0)]


def test_fixed_events_move_into_the_constants():
    sketch = Sketch()
    sketch.arc(sketch.event(100, 100, 2), sketch.event(110, 200, 3), 30)
    sketch.choice_weights[0] = 7
    assert rows(sketch) == [({"t2": 1}, 20)]
    milp = linearise(sketch.graph(0.5))
    assert (milp.constant, milp.cost.tolist(), milp.upper.tolist()) == (0.5 + 200 + 330 + 7, [3], [90])


def test_only_what_must_be_integer_is(sketch):
    sketch.arc(1, 2, 60, [2, sketch.choice(kind=ChoiceKind.MATCH)])
    sketch.row(2101, events=[(2, 2)])
    assert linearise(sketch.graph()).integer.tolist() == [False, True, True, False]


def test_rows_remember_their_items(sketch):
    sketch.arc(1, 2, 60)
    sketch.row(0)
    sketch.row(1, literals=[(1, 2)])
    sketch.clause([])
    sketch.event(9, 8)
    milp = linearise(sketch.graph())
    items = list(zip(milp.row_table, milp.row_item, strict=True))
    assert items == [(Table.ARCS, 0), (Table.ROWS, 1), (Table.CLAUSES, 0), (Table.EVENTS, 3)]
    assert milp.empty_rows.tolist() == [2, 3]


def test_no_heavy_library_is_imported():
    modules = ["milp.linearise", "writers.lp", "writers.mps", "writers.graph_yaml", "writers.graph_dot"]
    script = "".join(f"import railspec.backends.{module}\n" for module in [*modules, "milp.engine"])
    script += "import sys; print(*{'scipy', 'highspy', 'cvxpy', 'yaml', 'numba'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []
    )
