"""Holds an objective at a value while another is minimised."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ragged
from railspec.graph.model import TRUE, Graph, Objective, Rows
from railspec.graph.tables import joined_rows

_SCALES = (1, 2, 4, 10, 60, 100, 1000, 3600, 10_000, 1_000_000)


def whole_scale(objective: Objective) -> int | None:
    """A number that makes every weight whole."""
    weights = np.unique(np.concatenate([objective.event_weights, objective.choice_weights]))
    return next(
        (each for each in _SCALES if np.abs(weights * each - np.round(weights * each)).max() < 1e-7), None
    )


def held_at(graph: Graph, objective: Objective, value: float) -> Graph:
    """The graph with a row that keeps the objective at or below the value."""
    scale = whole_scale(objective)
    events, choices = np.flatnonzero(objective.event_weights), np.flatnonzero(objective.choice_weights)
    exact = [
        -weights * (scale or _SCALES[-1]) for weights in (objective.event_weights, objective.choice_weights)
    ]
    # Rounding a weight up never cuts off a solution, since no time that has a weight is far below 0.
    event_weights, choice_weights = (
        (np.round if scale else np.ceil)(each).astype(np.int64) for each in exact
    )
    row = Rows(
        Ragged.of([events.tolist()]),
        event_weights[events],
        Ragged.of([(2 * choices).tolist()]),
        choice_weights[choices],
        np.array([math.ceil((objective.constant - value - 1e-6) * (scale or _SCALES[-1]))], np.int64),
        np.full((1, 1), TRUE, np.int64),
        np.full((1, 4), -1, np.int32),
    )
    return replace(graph, rows=joined_rows([graph.rows, row]))
