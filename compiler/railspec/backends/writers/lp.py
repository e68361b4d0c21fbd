"""The CPLEX LP format, as far as HiGHS, CBC and GLPK agree on it."""

from __future__ import annotations

import numpy as np

from railspec.backends.writers.named_milp import NamedMilp, commented, formatted, interleaved, named_milp
from railspec.graph.model import Graph

# With names of 100 characters, a line stays within the format's 560.
_TERMS_IN_A_LINE = 4


def lp_text(graph: Graph) -> str:
    milp = named_milp(graph)
    names, costly = milp.column_names, milp.cost != 0
    costly[-1] = True
    parts = [
        commented(milp.header, "\\"),
        "Minimize\n objective:\n",
        interleaved(formatted(milp.cost[costly], "  {} ", signed=True), names[costly], "\n"),
        "Subject To\n",
        _rows(milp),
        "Bounds\n",
        interleaved(" 0 <= ", names[:-1], formatted(milp.upper[:-1], " <= {}\n")),
        f" {names[-1]} = 1\n",
    ]
    # The bounds above make the choices binary. CBC misreads the short forms of this heading.
    if milp.integer.any():
        parts += ["Generals\n", interleaved(" ", names[milp.integer], "\n")]
    return "".join([*parts, commented(milp.footer, "\\"), "End\n"])


def _rows(milp: NamedMilp) -> str:
    starts, count = milp.columns.starts, len(milp.weights)
    weights = formatted(milp.weights, " {} ", signed=True)
    weights[milp.weights == 1], weights[milp.weights == -1] = " + ", " - "
    before, after = np.full(count, "", np.object_), np.full(count, "", np.object_)
    before[(np.arange(count) - starts[milp.columns.owners]) % _TERMS_IN_A_LINE == 0] = "\n  "
    before[starts[:-1]] = " " + milp.row_names + ":"
    after[starts[1:] - 1] = formatted(milp.least, " >= {}\n")
    return interleaved(before, weights, milp.column_names[milp.columns.items], after)
