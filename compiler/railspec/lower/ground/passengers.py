"""Grounds each group's inconvenience as a helper event, with as much of its routes as is asked for."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import CLOCK, STATEMENT, EventKind, Origins
from railspec.graph.passes.tighten_windows import tighten_windows
from railspec.graph.reduction import Infeasible
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.forks import ForkModel
from railspec.lower.ground.linear import common_denominator
from railspec.lower.passengers.options import Fork, Forks, Routing, Spans, in_order
from railspec.lower.passengers.travel import Travel
from railspec_dsl.diagnostics import Diagnostic, InputError, Span

_FINEST_STEP = 10_000


@dataclass(frozen=True)
class RouteLimits:
    """No plan that matters has an event outside `earliest` and `latest`. See `Forks` for `most`."""

    routing: Routing = Routing.FREE
    earliest: Floats | None = None
    latest: Floats | None = None
    most: float = 1_000_000
    checkpoint: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class Losses:
    """Each group's loss is its event's time divided by `steps`."""

    events: Ints
    steps: int


def ground_losses(draft: Draft, limits: RouteLimits, rule: Origins, span: Span) -> Losses:
    """`rule` is the origin of the first item that needs them."""
    travel = draft.world.travel
    steps, origin = _steps(travel, span), rule.copy()
    origin[STATEMENT:] = -1
    earliest, latest = _true_windows(draft, limits)
    events = np.full(len(travel.served), CLOCK, np.int64)
    groups = np.flatnonzero(travel.served)
    if limits.routing is Routing.NONE:
        low, high = travel.least_losses(earliest, latest), travel.greatest_losses(latest)
        values = np.stack([travel.inconvenience(example.windows).low for example in draft.examples])
        low, high, values = (np.round(each[..., groups] * steps) for each in (low, high, values))
        events[groups] = draft.add_events(low, high, values, EventKind.HELPER, np.tile(origin, (len(low), 1)))
        return Losses(events, steps)

    spans, start = Spans(earliest, latest), draft.examples[-1].windows
    kept = limits.routing is Routing.KEPT
    found_within = Spans(start.earliest, start.latest, start.switches) if kept else spans
    forks = Forks(travel, found_within, limits.most, limits.checkpoint)
    origins = {forks.at_origin(group): group for group in groups.tolist()}
    if kept:
        _widen(in_order(list(origins)), spans)
    model = ForkModel(draft, travel, spans, origins, steps, origin)
    if kept:
        model.insist()
    events[[origins[fork] for fork in model.groups]] = model.add()
    return Losses(events, steps)


def _steps(travel: Travel, span: Span) -> int:
    numbers = travel.groups.wait_weight, travel.groups.transfer_penalty, travel.stranded_penalty
    steps = common_denominator(np.concatenate(numbers), _FINEST_STEP)
    if steps is None:
        message = "the `passengers` weights and penalties are too finely divided to be solved exactly"
        raise InputError([Diagnostic(message, span, "write them with at most four decimals")])
    return steps


def _true_windows(draft: Draft, limits: RouteLimits) -> tuple[Floats, Floats]:
    """What the limits and the rules so far allow. Not the reach: to leave a route out is no relaxation."""
    graph = draft.builder.build([])
    if limits.earliest is not None:
        np.maximum.at(graph.events.earliest, draft.node, limits.earliest.astype(np.int64))
    if limits.latest is not None:
        np.minimum.at(graph.events.latest, draft.node, limits.latest.astype(np.int64))
    with suppress(Infeasible):
        graph = tighten_windows(graph).graph
    earliest = graph.events.earliest[draft.node].astype(np.float64)
    return earliest, np.maximum(earliest, graph.events.latest[draft.node])


def _widen(forks: list[Fork], spans: Spans) -> None:
    """Each fork keeps the one option that it has in the starting plan, whatever the times."""
    for fork in forks:
        if fork.options:
            fork.low, fork.high, fork.sure = spans.of(fork, fork.options[0])
        elif fork.sure:
            fork.low, fork.high = spans.earliest[fork.ready], spans.latest[fork.ready]
