"""Reads the time-space graph for the duty engine off the rules, by trying them on duties of one and two legs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from railspec.backends.duties.problem import NO_TIME, Crew, DutyProblem, Past
from railspec.graph.arrays import Floats, Ints, Ragged, spread
from railspec.lower import expressions as ex
from railspec.lower.crews import reading
from railspec.lower.crews.judge import DutyJudge, penalties, per_duty
from railspec.lower.crews.reading import Sight
from railspec.lower.crews.terms import Term, Terms, instances
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.instances import not_waived
from railspec.lower.world.joins import joined

BREAK = "crew break"

_MOST_FLAGS = 16
_STEPS = (1.0, 0.5, 0.1, 0.05, 0.01)
_BEYOND_THE_LAST_LEG = {"first_leg", "previous", "next", "first", "position", "previous_driven"}


@dataclass(frozen=True)
class TimeSpace:
    """`crews` has the world's crew for each of the problem's, and `constant` is what the problem leaves out.

    Unless `bounds_hold`, some duty may cost less than its path, or be valid without being a path.
    Unless it `keeps_all_rules`, each roster has to be checked against those that span duties.
    """

    problem: DutyProblem
    crews: Ints
    constant: float
    bounds_hold: bool
    keeps_all_rules: bool


def time_space(judge: DutyJudge, terms: Terms, tie_break: Terms) -> TimeSpace:
    reader, staff, pieces = _Reader(judge, terms), judge.staff, judge.world.tables[Type.PIECE]
    hires = len(staff.on_duty) == 0
    crews = staff.first_hired + np.unique(pieces["from"]) if hires else staff.on_duty

    def true_costs(own: Ints, paths: Ragged) -> tuple[Floats, Floats]:
        cost, evaluator = judge.costs(crews[own], paths, terms.on_duties)
        ties = [per_duty(term.shares(evaluator), term.kind, evaluator) for term in tie_break.on_duties]
        return cost, np.sum([np.zeros(len(own)), *ties], axis=0)

    spanning = [
        each for each, sight in judge.sights.items() if sight is Sight.ROSTER and not each.rule.structural
    ]
    on_pieces = [each for each in spanning if reading.is_by_own_driver(each.loops, reading.parts_of(each))]
    covered, uncovered = _piece_costs(judge, terms, on_pieces)
    keeps_all_rules = len(on_pieces) == len(spanning) and bool(np.isfinite(covered).all())
    covered = np.where(np.isfinite(covered), covered, 0.0)
    problem = DutyProblem(
        departure=reader.departure,
        arrival=reader.arrival,
        train=reader.standing_groups(),
        uncovered_cost=np.where(judge.is_past, 0.0, uncovered - covered),
        arc_from=reader.arc_from,
        arc_to=reader.arc_to,
        crews=[reader.crew(crew, hires) for crew in crews.tolist()],
        judge=true_costs,
        step=_step(judge, terms, uncovered - covered),
    )
    has_driver = np.bincount(judge.past.items, minlength=2 * len(covered))[0::2] > 0
    constant = terms.constant + float(np.where(judge.is_past & ~has_driver, uncovered, covered).sum())
    trusted = any(judge.world.trust.loosenings.get(each) for each in judge.duty_rules)
    return TimeSpace(problem, crews, constant, reader.prices_all and not trusted, keeps_all_rules)


def _piece_costs(judge: DutyJudge, terms: Terms, rules: Sequence[Requirement]) -> tuple[Floats, Floats]:
    """What each piece costs with a driver, and without."""
    count = judge.world.count(Type.PIECE)

    def costs(nodes: Ints) -> Floats:
        evaluator = judge.on(np.zeros(len(nodes), np.int64), Ragged(np.arange(len(nodes) + 1), nodes))
        shares = [
            *(term.shares(evaluator) for term in terms.on_pieces),
            *(penalties(each, evaluator) for each in rules),
        ]
        return np.asarray(np.sum([np.zeros(count), *shares], axis=0))

    return costs(2 * np.arange(count)), costs(np.zeros(0, np.int64))


def _step(judge: DutyJudge, terms: Terms, uncovered_costs: Floats) -> float:
    """Counts are whole, and so are sums and differences of times."""
    parts = list(reading.walk(term.fold for term in terms.on_duties))
    is_uneven = any(
        isinstance(each, ex.Product | ex.LimitValue)
        or each.type is Type.DISTANCE
        or (isinstance(each, ex.Constant) and each.value % 1)
        for each in parts
    )
    prices = [each.cost for each in judge.sights if each.cost is not None]
    if is_uneven or not all(isinstance(each, ex.Constant) for each in prices):
        return 0.0
    weights = [
        *(term.weight for term in terms.on_duties),
        *(each.value for each in prices if isinstance(each, ex.Constant)),
    ]
    values = np.concatenate([weights, uncovered_costs[np.isfinite(uncovered_costs)]])
    return next(
        (step for step in _STEPS if np.allclose(values / step, np.round(values / step), 0, 1e-9)), 0.0
    )


class _Reader:
    def __init__(self, judge: DutyJudge, terms: Terms) -> None:
        self._judge, pieces = judge, judge.world.tables[Type.PIECE]
        self.departure, self.arrival = (
            judge.plan.earliest[pieces[end]].astype(np.int64) for end in ("dep", "arr")
        )
        self._nodes = np.arange(2 * len(self.departure), dtype=np.int64)
        self._resources = [
            (each, found) for each in judge.duty_rules if (found := reading.resource_limit(each))
        ]
        self._rules = {sight: [r for r in judge.duty_rules if judge.sights[r] is sight] for sight in Sight}
        self._terms = {sight: [term for term in terms.on_duties if term.sight is sight] for sight in Sight}
        self._end_terms = [term for term in self._terms[Sight.DUTY] if _depends_on_the_end(term)]
        unpriced = [term for term in self._terms[Sight.DUTY] if term not in self._end_terms]
        self.prices_all = all(term.weight > 0 and term.fold.function == "count" for term in unpriced)
        waived = {each.rule for each in judge.world.rules.waivers}
        marks = [
            (mark, needed and rule.rule not in waived)
            for rule in self._rules[Sight.DUTY]
            if not reading.resource_limit(rule)
            for mark, needed in reading.marks(rule)
        ]
        self._marks = marks[:_MOST_FLAGS]

        self.arc_from, self.arc_to = self._connections()
        shared = [each for each in self._rules[Sight.ARC] if not reading.names_crew(reading.parts_of(each))]
        self._own_arc_rules = [
            each
            for each in self._rules[Sight.ARC]
            if each not in shared and not reading.is_for_first_legs(each.loops[0])
        ]
        arc_parts = [*(term.fold for term in self._terms[Sight.ARC]), *(mark for mark, _ in self._marks)]
        self._arcs_differ = bool(self._own_arc_rules) or reading.names_crew(arc_parts)
        cost = self._on_last_legs(self._on_arcs(0), shared, ())
        kept = np.isfinite(cost)
        self.arc_from, self.arc_to, self._shared_cost = self.arc_from[kept], self.arc_to[kept], cost[kept]
        self._arcs_of_anyone = self._arcs(0)
        alone = judge.on(
            np.zeros(len(self._nodes), np.int64), Ragged(np.arange(len(self._nodes) + 1), self._nodes)
        )
        self._least_break = alone.limit(judge.world.spec.limits[BREAK]).value

    def standing_groups(self) -> Ints:
        """One number for pieces between which a train stands so long that it could be taken for a break."""
        train = self._judge.world.tables[Type.PIECE]["train"]
        stands = (train[1:] == train[:-1]) & (
            self.departure[1:] - self.arrival[:-1] >= self._least_break[2::2]
        )
        return np.cumsum(np.concatenate([[False], ~stands]))[: len(train)]

    def crew(self, crew: int, is_hired: bool) -> Crew:
        judge, count = self._judge, len(self._nodes)
        crews = np.full(count, crew, np.int64)
        starts = judge.on(crews, judge.whole(crews, Ragged(np.arange(count + 1), self._nodes)))
        starts.world.tables[Type.DUTY]["changed"][:] = True
        past = judge.on(crews[:1], judge.past.take(crews[:1]))
        leg_terms = [*self._terms[Sight.NODE], *self._terms[Sight.ARC]]
        preferences = [
            each for sight in (Sight.NODE, Sight.ARC) for each in self._rules[sight] if each.cost is not None
        ]
        spent = sum(term.shares(past).sum() for term in leg_terms) + sum(
            penalties(each, past).sum() for each in preferences
        )
        node_cost = self._on_last_legs(starts, self._rules[Sight.NODE], self._terms[Sight.NODE])
        arc_cost, arc_flags = self._arcs(crew) if self._arcs_differ else self._arcs_of_anyone
        limits = self._limits(starts)
        told = judge.staff.told[crew]
        planned = tuple(told[~judge.is_past[told >> 1]].tolist()) if judge.staff.intact[crew] else ()
        return Crew(
            least=0 if is_hired else 1,
            most=count if is_hired else 1,
            start_cost=spent + self._on_last_legs(starts, self._rules[Sight.ARC], self._terms[Sight.ARC]),
            node_cost=np.where(judge.is_past[self._nodes >> 1], np.inf, node_cost),
            arc_cost=arc_cost,
            end_cost=np.sum([np.zeros(count), *(term.shares(starts) for term in self._end_terms)], axis=0),
            idle_cost=np.inf if is_hired else self._idle_cost(crews[:1]),
            most_driven=limits["driven"],
            most_elapsed=limits["elapsed"],
            longest_spell=limits["spell"],
            least_break=self._least_break,
            start_flags=self._flags(starts, whole_duty=True),
            arc_flags=arc_flags,
            needed_flags=sum(1 << bit for bit, (_, needed) in enumerate(self._marks) if needed),
            past=self._past(past),
            known_duties=(planned,) if planned else (),
        )

    def _idle_cost(self, crew: Ints) -> float:
        terms = [term for own in self._terms.values() for term in own]
        return float(self._judge.costs(crew, Ragged.of([[]]), terms)[0][0])

    def _connections(self) -> tuple[Ints, Ints]:
        """From each open piece to each that leaves its station after it arrives, in any two roles."""
        pieces, is_open = self._judge.world.tables[Type.PIECE], np.flatnonzero(~self._judge.is_past)
        period = int(max(self.arrival.max(initial=0), self.departure.max(initial=0))) + 1
        leaving = is_open[np.lexsort((self.departure[is_open], pieces["from"][is_open]))]
        keys = pieces["from"][leaving] * period + self.departure[leaving]
        first = np.searchsorted(keys, pieces["to"][is_open] * period + self.arrival[is_open])
        rows, position = spread(first, np.searchsorted(keys, (pieces["to"][is_open] + 1) * period) - first)
        one, other = is_open[rows], leaving[position]
        one, other = one[one != other], other[one != other]
        return np.repeat(2 * one, 4) + np.tile([0, 0, 1, 1], len(one)), np.repeat(2 * other, 4) + np.tile(
            [0, 1, 0, 1], len(one)
        )

    def _on_arcs(self, crew: int) -> Evaluator:
        duties = Ragged(
            2 * np.arange(len(self.arc_from) + 1), np.stack([self.arc_from, self.arc_to], axis=1).ravel()
        )
        return self._judge.on(np.full(len(duties), crew, np.int64), duties)

    def _arcs(self, crew: int) -> tuple[Floats, Ints]:
        evaluator = self._on_arcs(crew)
        cost = self._shared_cost + self._on_last_legs(evaluator, self._own_arc_rules, self._terms[Sight.ARC])
        return cost, self._flags(evaluator, whole_duty=False)

    @staticmethod
    def _on_last_legs(evaluator: Evaluator, rules: Iterable[Requirement], terms: Iterable[Term]) -> Floats:
        values = [
            *(penalties(each, evaluator) for each in rules),
            *(term.shares(evaluator) for term in terms),
        ]
        total = np.sum([np.zeros(evaluator.world.count(Type.LEG)), *values], axis=0)
        return np.asarray(total[evaluator.world.tables[Type.DUTY]["last_leg"]])

    def _flags(self, evaluator: Evaluator, whole_duty: bool) -> Ints:
        legs, flags = evaluator.world.tables[Type.LEG], np.zeros(evaluator.world.count(Type.DUTY), np.int64)
        for bit, (mark, _) in enumerate(self._marks):
            members, holds = instances(mark, evaluator)
            members = members[(holds > 0) & (legs["last"][members] | whole_duty)]
            flags[legs["duty"][members]] |= 1 << bit
        return flags

    def _limits(self, starts: Evaluator) -> dict[str, Floats]:
        limits = {name: np.full(starts.world.count(Type.LEG), np.inf) for name in reading.RESOURCES}
        for requirement, (amount, limit) in self._resources:
            for _, frame in joined(starts, requirement.loops, Frame.of(1)):
                frame = not_waived(requirement, frame, starts.world)
                np.minimum.at(
                    limits[amount.name],
                    frame.members[requirement.loops[0].variable],
                    starts.value(limit, frame),
                )
        return {name: values[starts.world.tables[Type.DUTY]["last_leg"]] for name, values in limits.items()}

    def _past(self, past: Evaluator) -> Past:
        legs = past.world.tables[Type.LEG]
        start = int(self.departure[legs["piece"][0]]) if len(legs["piece"]) else NO_TIME
        if not legs["drives"].any():
            return Past(start)
        last = np.flatnonzero(legs["drives"])[-1:]
        amounts = {
            amount.name: int(past.value(amount, Frame.of(1, {requirement.loops[0].variable: last}))[0])
            for requirement, (amount, _) in self._resources
        }
        piece = int(legs["piece"][last[0]])
        return Past(
            start, amounts.get("driven", 0), int(self.arrival[piece]) - amounts.get("spell", 0), piece
        )


def _depends_on_the_end(term: Term) -> bool:
    """As `stranded` and `overtime` do. Every path but the planned one counts as changed."""
    parts = list(reading.walk(term.fold.parts))
    names = {
        each.name for each in parts if isinstance(each, ex.Field) and each.owner.type in (Type.LEG, Type.DUTY)
    }
    is_simple = len(term.fold.loops) == 1 and not any(isinstance(each, ex.Fold) for each in parts)
    return term.kind is Type.DUTY and is_simple and not names & _BEYOND_THE_LAST_LEG
