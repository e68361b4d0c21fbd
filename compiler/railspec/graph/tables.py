"""Joins and selects the rows of a graph's tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import TRUE, Arcs, Choices, Clauses, Events, Rows


def _joined_guards(parts: Sequence[Ints]) -> Ints:
    guards = np.full((sum(map(len, parts)), max(part.shape[1] for part in parts)), TRUE, np.int64)
    start = 0
    for part in parts:
        guards[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return guards


def joined_events(parts: Sequence[Events]) -> Events:
    columns = ("earliest", "latest", "reach", "planned", "kind", "origin")
    return Events(*(np.concatenate([getattr(part, name) for part in parts]) for name in columns))


def joined_choices(parts: Sequence[Choices]) -> Choices:
    columns = ("kind", "planned", "origin")
    return Choices(*(np.concatenate([getattr(part, name) for part in parts]) for name in columns))


def joined_arcs(parts: Sequence[Arcs]) -> Arcs:
    return Arcs(
        np.concatenate([part.tail for part in parts]),
        np.concatenate([part.head for part in parts]),
        np.concatenate([part.gap for part in parts]),
        _joined_guards([part.guards for part in parts]),
        np.concatenate([part.origin for part in parts]),
    )


def joined_rows(parts: Sequence[Rows]) -> Rows:
    return Rows(
        Ragged.joined([part.events for part in parts]),
        np.concatenate([part.event_weights for part in parts]),
        Ragged.joined([part.literals for part in parts]),
        np.concatenate([part.literal_weights for part in parts]),
        np.concatenate([part.least for part in parts]),
        _joined_guards([part.guards for part in parts]),
        np.concatenate([part.origin for part in parts]),
    )


def joined_clauses(parts: Sequence[Clauses]) -> Clauses:
    return Clauses(
        Ragged.joined([part.literals for part in parts]),
        np.concatenate([part.need for part in parts]),
        np.concatenate([part.origin for part in parts]),
    )


def some_events(events: Events, kept: Ints) -> Events:
    return Events(
        events.earliest[kept],
        events.latest[kept],
        events.reach[kept],
        events.planned[kept],
        events.kind[kept],
        events.origin[kept],
    )


def some_choices(choices: Choices, kept: Ints) -> Choices:
    return Choices(choices.kind[kept], choices.planned[kept], choices.origin[kept])


def some_arcs(arcs: Arcs, kept: Ints) -> Arcs:
    return Arcs(arcs.tail[kept], arcs.head[kept], arcs.gap[kept], arcs.guards[kept], arcs.origin[kept])


def some_rows(rows: Rows, kept: Ints) -> Rows:
    return Rows(
        rows.events.take(kept),
        rows.event_weights[rows.events.positions(kept)],
        rows.literals.take(kept),
        rows.literal_weights[rows.literals.positions(kept)],
        rows.least[kept],
        rows.guards[kept],
        rows.origin[kept],
    )


def some_clauses(clauses: Clauses, kept: Ints) -> Clauses:
    return Clauses(clauses.literals.take(kept), clauses.need[kept], clauses.origin[kept])
