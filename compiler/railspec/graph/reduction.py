"""A smaller graph with the same events, and the way between its solutions and the original's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import FALSE, Graph, Selections
from railspec.graph.paths import literal_values
from railspec.graph.solution import Solution


class Infeasible(Exception):
    """The graph has no solution, or none within the cutoff."""


def translated(literals: Ints, new_literals: Ints) -> Ints:
    """What literals become, given the new literal for each choice."""
    return np.asarray(new_literals[literals >> 1] ^ (literals & 1))


def option_table(selections: Selections) -> Ints:
    """The options as a matrix with a row for each selection, padded with FALSE."""
    options, owners = selections.options, selections.options.owners
    table = np.full((len(options), options.lengths.max(initial=1)), FALSE, np.int64)
    table[owners, np.arange(len(owners)) - options.starts[owners]] = options.items
    return table


def undecided_matches(selections: Selections) -> Bools:
    """The matches that are not constants, or that still limit a selection."""
    undecided = selections.options.total(selections.options.items > FALSE) > 0
    return (selections.match > FALSE) | undecided[selections.left] | undecided[selections.right]


def with_matches(choices: Bools, selections: Selections) -> Bools:
    """The same choices, but each match that is not a constant follows from the places taken."""
    place = literal_values(choices)[option_table(selections)].argmax(axis=1)
    varies = selections.match > FALSE
    match, same = selections.match[varies], (place[selections.left] == place[selections.right])[varies]
    result = choices.copy()
    result[match >> 1] = same != (match & 1)
    return result


@dataclass(frozen=True)
class Step:
    """One renumbering: the new literal for each old choice, and the old matches that it left out."""

    literals: Ints
    dropped: Selections | None = None


@dataclass(frozen=True)
class Reduction:
    """`literals` has the new literal for each old choice, and `sources` an old choice for each new one.

    A choice that was dropped because nothing depends on it has its planned value as a constant in `literals`.
    If it is a match, `restore` works out its true value.
    """

    graph: Graph
    literals: Ints
    sources: Ints
    steps: tuple[Step, ...] = ()

    @staticmethod
    def keeping_choices(graph: Graph) -> Reduction:
        """The reduction to `graph` from any graph that has the same choices."""
        choices = np.arange(len(graph.choices), dtype=np.int64)
        return Reduction(graph, 2 * choices, choices)

    def then(self, later: Reduction) -> Reduction:
        """This reduction followed by one of its graph."""
        if not later.steps:
            return Reduction(later.graph, self.literals, self.sources, self.steps)
        literals = translated(self.literals, later.literals)
        return Reduction(later.graph, literals, self.sources[later.sources], self.steps + later.steps)

    def restore(self, solution: Solution) -> Solution:
        """The original graph's solution with the same times and the same costs."""
        choices = solution.choices
        for step in reversed(self.steps):
            choices = literal_values(choices)[step.literals]
            if step.dropped is not None:
                choices = with_matches(choices, step.dropped)
        return Solution(solution.times, choices)

    def project(self, solution: Solution) -> Solution:
        """The reduced graph's solution for a valid one of the original that is within the cutoff."""
        return Solution(solution.times, solution.choices[self.sources])
