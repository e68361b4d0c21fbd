"""What the LP and MPS files share: a MILP with names and comments, in a form that every reader takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.backends.milp.linearise import linearise
from railspec.backends.milp.model import Milp
from railspec.backends.writers.names import Names, Texts, texts
from railspec.backends.writers.stand_ins import printable
from railspec.backends.writers.values import event_value, number
from railspec.graph.arrays import Bools, Floats, Ints, Ragged, starts_of
from railspec.graph.model import Graph

# Even at four bytes a character, a line stays within the 880 bytes of CBC's MPS reader.
_LONGEST_COMMENT = 200

_PREFACE = """\
A rescheduling model written by railspec.

An event's column (arr, dep, pass, value) is in seconds after its earliest time, which the
end of this file lists. An event with no column is at its earliest time.
A choice's column (order, platform, same_platform, option) is 1 where it is true.
The column `constant` is fixed at 1, and carries the objective's constant.
A row is named after its rule, its source file and line, its trains and its stations.
Equal names are told apart by ~2, ~3 and so on."""


@dataclass(frozen=True)
class NamedMilp:
    """The last column is fixed at 1, because GLPK and CBC mishandle a constant in the objective.

    There is at least one row, and every row has a column. `header` and `footer` are lines of comment.
    """

    column_names: Texts
    cost: Floats
    upper: Ints
    integer: Bools
    row_names: Texts
    columns: Ragged
    weights: Ints
    least: Ints
    header: list[str]
    footer: list[str]


def named_milp(graph: Graph) -> NamedMilp:
    milp, names = linearise(graph), Names(graph)
    row_names, least, lengths = _row_names(graph, milp, names), milp.least, milp.columns.lengths
    if not milp.row_count:
        row_names, least, lengths = texts(["no_rows"]), np.zeros(1, np.int64), np.zeros(1, np.int64)
    # `0 >= least` becomes `constant >= least + 1`.
    empty = lengths == 0
    places = starts_of(lengths)[:-1][empty]
    columns = np.insert(milp.columns.items, places, milp.column_count)
    return NamedMilp(
        column_names=np.concatenate(
            [names.events[milp.events], names.choices[milp.choices], texts(["constant"])]
        ),
        cost=np.append(milp.cost, milp.constant),
        upper=np.append(milp.upper, 1),
        integer=np.append(milp.integer, False),
        row_names=row_names,
        columns=Ragged(starts_of(lengths + empty), columns),
        weights=np.insert(milp.weights, places, 1),
        least=least + empty,
        header=_header(graph, names),
        footer=_footer(graph, milp, names),
    )


def formatted(values: Ints | Floats, pattern: str, signed: bool = False) -> Texts:
    """Each value put into the pattern. A model has few distinct numbers, so each is formatted once."""
    distinct, which = np.unique(values, return_inverse=True)
    words = [
        f"{'-' if value < 0 else '+'} {number(abs(value))}" if signed else number(value)
        for value in distinct.tolist()
    ]
    return texts([pattern.format(word) for word in words])[which]


def interleaved(*columns: Texts | str) -> str:
    """The first text of each column, then the second of each, and so on. A string is a constant column."""
    count = next(len(column) for column in columns if not isinstance(column, str))
    table = np.empty((count, len(columns)), np.object_)
    for position, column in enumerate(columns):
        table[:, position] = column
    return "".join(table.ravel().tolist())


def commented(lines: list[str], mark: str) -> str:
    return "".join(f"{mark} {line}\n" if line else f"{mark}\n" for line in lines)


def _row_names(graph: Graph, milp: Milp, names: Names) -> Texts:
    firsts = starts_of(np.array([len(graph.arcs), len(graph.rows), len(graph.clauses)], np.int64))
    every = np.concatenate([names.constraints, names.events])
    row_names: Texts = every[firsts[milp.row_table] + milp.row_item]
    # No rule's name has a bracket, so these are unique too.
    for row in np.flatnonzero(firsts[milp.row_table] + milp.row_item >= firsts[-1]).tolist():
        row_names[row] = f"empty_window({milp.row_item[row]}).{row_names[row]}"[:100]
    return row_names


def _header(graph: Graph, names: Names) -> list[str]:
    lines = _PREFACE.splitlines()
    if len(graph.objectives) > 1:
        lines.append(f"The objective is the first of {len(graph.objectives)} that are ranked.")
    renamed = {name: word for name, word in names.words.items() if name != word}
    for title, legend in (("Files:", names.files), ("Names:", renamed)):
        if legend:
            lines += ["", title]
        for word, name in sorted((word, name) for name, word in legend.items()):
            entry = f"{word} = {printable(name)}"
            cuts = range(0, len(entry), _LONGEST_COMMENT)
            lines += [f"{'    ' if cut else '  '}{entry[cut : cut + _LONGEST_COMMENT]}" for cut in cuts]
    return lines


def _footer(graph: Graph, milp: Milp, names: Names) -> list[str]:
    columns = (names.events, graph.events.earliest, graph.events.kind)
    events = zip(*(column[milp.events].tolist() for column in columns), strict=True)
    lines = [f"  {name} = {event_value(time, kind)}" for name, time, kind in events]
    return ["Earliest times:", *lines] if lines else []
