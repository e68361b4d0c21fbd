"""The free MPS format."""

from __future__ import annotations

import numpy as np

from railspec.backends.writers.named_milp import NamedMilp, commented, formatted, interleaved, named_milp
from railspec.backends.writers.names import texts
from railspec.graph.model import Graph


def mps_text(graph: Graph) -> str:
    milp = named_milp(graph)
    names, stated = milp.column_names, milp.least != 0
    return "".join(
        [
            commented(milp.header, "*"),
            # Without FREE, CBC guesses line by line whether fields have fixed positions.
            "NAME railspec FREE\nROWS\n N objective\n",
            interleaved(" G ", milp.row_names, "\n"),
            "COLUMNS\n",
            _columns(milp),
            "RHS\n",
            interleaved(" least ", milp.row_names[stated], formatted(milp.least[stated], " {}\n")),
            "BOUNDS\n",
            interleaved(" UP window ", names[:-1], formatted(milp.upper[:-1], " {}\n")),
            f" FX window {names[-1]} 1\n",
            commented(milp.footer, "*"),
            "ENDATA\n",
        ]
    )


def _columns(milp: NamedMilp) -> str:
    """Each column's entries together, with the integer columns first and between markers."""
    costly = np.append(np.flatnonzero(milp.cost[:-1]), len(milp.cost) - 1)
    column = np.concatenate([costly, milp.columns.items])
    row = np.concatenate([np.full(len(costly), -1), milp.columns.owners])
    value = np.concatenate([formatted(milp.cost[costly], " {}\n"), formatted(milp.weights, " {}\n")])
    column_names, row_names = " " + milp.column_names + " ", np.append(milp.row_names, texts(["objective"]))
    order = np.argsort(column, kind="stable")
    integer, continuous = (
        interleaved(column_names[column[entries]], row_names[row[entries]], value[entries])
        for entries in (order[milp.integer[column[order]]], order[~milp.integer[column[order]]])
    )
    if integer:
        integer = f" begin 'MARKER' 'INTORG'\n{integer} end 'MARKER' 'INTEND'\n"
    return integer + continuous
