"""Lays a graph out as the kernel's arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from railspec.backends.search.kernel import layout
from railspec.backends.search.kernel.layout import Search
from railspec.backends.search.kernel.tree import LEVEL_SIZE
from railspec.backends.search.normal_form import NormalForm
from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import FALSE, TRUE

Arrays = dict[str, NDArray[Any]]

# Room for the clauses that a search makes up, beyond the graph's own. Untouched memory costs nothing.
_EXTRA_CLAUSES = 4_000
_EXTRA_LITERALS = 200_000
_MOVES = 16_000_000
_SUSPECTS = 32_000_000
_PROBED_MOVES = 1_000_000
_MOST_PLACES = 64


def shared_arrays(form: NormalForm) -> Arrays:
    """What every search on this graph reads, with its clauses, which each search then copies."""
    graph, guard = form.graph, form.guard
    arcs, event_count, literal_count = graph.arcs, len(graph.events), 2 * form.choice_count
    fixed = np.flatnonzero(guard == TRUE)
    by_tail = Ragged.grouped(arcs.tail[fixed], fixed, event_count)
    conditional = np.flatnonzero(guard > FALSE)
    # A literal's earlier arcs come first, since they often carry the later ones with them.
    conditional = conditional[np.argsort(graph.events.earliest[arcs.head[conditional]], kind="stable")]
    by_literal = Ragged.grouped(guard[conditional], conditional, literal_count)
    watched = Ragged.grouped(arcs.tail[conditional], conditional, event_count)
    literals, matches = _with_matches_first(form)
    occurrences = Ragged.grouped(literals, form.clauses.owners, literal_count)
    # Naming the platforms guesses among their options, so blocked ones must be ruled out even if in no clause.
    in_clauses = literals[: form.clauses.starts[form.first_two_sided]]
    tied = np.union1d(in_clauses >> 1, graph.selections.options.items >> 1)
    return {
        "weight": graph.objectives[0].event_weights.astype(np.float64),
        "earliest": graph.events.earliest.astype(np.int64),
        "fixed_start": by_tail.starts,
        "fixed_head": arcs.head[by_tail.items],
        "fixed_gap": arcs.gap[by_tail.items],
        "arc_start": by_literal.starts,
        "arc_tail": arcs.tail[by_literal.items],
        "arc_head": arcs.head[by_literal.items],
        "arc_gap": arcs.gap[by_literal.items],
        "watch_start": watched.starts,
        "watch_head": arcs.head[watched.items],
        "watch_gap": arcs.gap[watched.items],
        "watch_literal": guard[watched.items],
        "literal_cost": form.literal_cost.astype(np.float64),
        "occurrence_start": occurrences.starts,
        "occurrence": occurrences.items,
        "tied_choice": tied[tied > 0],
        "clause_start": form.clauses.starts,
        "clause_literal": literals,
        "clause_need": form.need,
        **_selection_arrays(form, matches),
    }


def _with_matches_first(form: NormalForm) -> tuple[Ints, Ints]:
    """The clauses' literals, and a row for each match with a clause that says "they differ, or else times".

    In such a clause the match's literal is moved to the front.
    """
    clauses, selections = form.clauses, form.graph.selections
    literals, owners = clauses.items.copy(), clauses.owners
    has_arcs = np.bincount(form.guard, minlength=2 * form.choice_count) > 0
    match_of = np.full(2 * form.choice_count, -1, np.int64)
    match_of[selections.match ^ 1] = np.arange(len(selections.match))
    match_of[[TRUE, FALSE]] = -1
    timed = has_arcs[literals] & (match_of[literals] < 0)
    fits = (clauses.total(timed) == clauses.lengths - 1) & (clauses.lengths > 1) & (form.need == 1)
    fits[form.first_two_sided :] = False
    positions = np.flatnonzero((match_of[literals] >= 0) & fits[owners])
    match, first = np.unique(match_of[literals[positions]], return_index=True)
    positions, clause = positions[first], owners[positions[first]]
    front = clauses.starts[clause]
    literals[positions], literals[front] = literals[front], literals[positions]
    return literals, np.stack([selections.left[match], selections.right[match], clause], axis=1)


def _selection_arrays(form: NormalForm, matches: Ints) -> Arrays:
    selections = form.graph.selections
    options, count = selections.options, len(selections.event)
    slot = np.arange(len(options.items)) - options.starts[options.owners]
    clause_match = np.full(len(form.clauses), -1, np.int64)
    clause_match[matches[:, 2]] = np.arange(len(matches))
    neighbours = Ragged.grouped(matches[:, :2].ravel(), np.repeat(np.arange(len(matches)), 2), count)
    open_options = options.keep(options.items > FALSE)
    undecided = np.flatnonzero(open_options.lengths)
    return {
        "clause_match": clause_match,
        "match": matches.ravel(),
        "neighbour_start": neighbours.starts,
        "neighbour": neighbours.items,
        "places": options.total((options.items != FALSE).astype(np.int64) << slot),
        "option_start": open_options.starts,
        "option": open_options.items,
        "selection_event": selections.event,
        "selection_order": undecided[np.argsort(form.graph.events.earliest[selections.event[undecided]])],
    }


def new_search(shared: Arrays, latest: Ints) -> Search:
    events, literals, arcs = len(shared["earliest"]), len(shared["literal_cost"]), len(shared["arc_tail"])
    given, choices = len(shared["clause_need"]), literals // 2
    clauses, levels = given + _EXTRA_CLAUSES, choices + 1
    own: Arrays = {
        "time": shared["earliest"].copy(),
        "latest": latest.astype(np.int64),
        "value": np.zeros(literals, np.int8),
        "preferred": np.zeros(choices, np.int8),
        "count": np.zeros(layout.COUNTS, np.int64),
        "amount": np.zeros(layout.AMOUNTS),
        "clause_start": np.pad(shared["clause_start"], (0, _EXTRA_CLAUSES)),
        # Half the room is always free, and one clause never names a choice twice.
        "clause_literal": np.pad(shared["clause_literal"], (0, _EXTRA_LITERALS + 2 * choices)),
        "clause_need": np.pad(shared["clause_need"], (0, _EXTRA_CLAUSES)),
        "clause_stamp": np.zeros(clauses, np.int64),
        "move": np.empty(2 * min(_MOVES + 2 * events, 4 * events * levels), np.int64),
        "saved_in": np.full(events, -1, np.int64),
        "assigned": np.zeros(choices, np.int64),
        "active": np.zeros(2 * arcs, np.int64),
        "first_active": np.full(events, -1, np.int64),
        "queue": np.zeros(events + 1, np.int64),
        "queued": np.zeros(events, np.int8),
        "level": np.zeros(LEVEL_SIZE * levels, np.int64),
        "level_cost": np.zeros(levels),
        "suspect": np.empty(min(_SUSPECTS + given, given * (levels + 1)), np.int64),
        "scratch": np.zeros(max(given, literals), np.int64),
        "conflict": np.zeros(clauses, np.int64),
        "conflict_key": np.zeros(clauses),
        "clique": np.zeros(_MOST_PLACES + 1, np.int64),
        "probe": np.zeros(3 * literals, np.int64),
        "probe_rise": np.zeros(literals),
        "probe_move": np.empty(2 * min(_PROBED_MOVES, events * literals), np.int64),
        "claimed": np.zeros(events),
        "claiming": np.zeros(events),
        "reason": np.zeros(choices, np.int64),
        "position": np.zeros(choices, np.int64),
        "selection_order": shared["selection_order"].copy(),
        "found_time": np.zeros(events, np.int64),
        "found_value": np.zeros(choices, np.int8),
    }
    own["value"][[TRUE, FALSE]] = layout.YES, layout.NO
    own["count"][[layout.GIVEN_CLAUSES, layout.LEARNED_CLAUSES, layout.CLAUSES]] = given
    return Search(**{name: np.ascontiguousarray(array) for name, array in (shared | own).items()})
