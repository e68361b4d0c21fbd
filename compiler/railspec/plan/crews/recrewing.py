"""Finds the best duties for trains whose times are settled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from railspec.backends.duties.engine import plan_duties
from railspec.backends.duties.problem import Duty
from railspec.backends.engine import Budget, Progress, SolverError
from railspec.graph.arrays import Ints, Ragged
from railspec.lower import expressions as ex
from railspec.lower.check.checker import Findings, examine
from railspec.lower.crews.judge import DutyJudge
from railspec.lower.crews.staffing import with_crew_rules
from railspec.lower.crews.tables import with_duties
from railspec.lower.crews.terms import Term, Terms
from railspec.lower.spec import Requirement, Rule, RuleBook
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.crews.time_space import time_space
from railspec.railway.roster import CrewPlan

# A roster as (crew of the world, path after its past).
Paths = tuple[Duty, ...]

_ROUNDING = 1e-6
QUICK = 0.3
_SWEEP_STEPS = 7
_FIRST_CAP_STEP = 3600.0

# Between equally good rosters: cover more, strand and change fewer, and ride less.
_TIE_BREAK = {"stranded": 100.0, "changed_duties": 10.0, "riding": 1 / 3600, "overtime": 1 / 3600}


@dataclass(frozen=True)
class Crewed:
    """A roster that has passed the checker."""

    paths: Paths
    findings: Findings


@dataclass
class Recrewing:
    """Minimises the world's objectives. `bound` is for the first, and `proved` for all."""

    world: World
    plan: Windows
    best: Crewed | None = None
    bound: float = -math.inf
    proved: bool = False
    seen: list[Duty] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._judge = DutyJudge(self.world, self.plan)
        self._evaluator = Evaluator(self.world, self.plan)
        self._tie_break = Terms()
        for name, weight in _TIE_BREAK.items():
            self._tie_break.add(self.world.spec.measures[name], weight, self._evaluator)
        # The trains have been checked already, and most trial rosters are thrown away.
        crew_rules = RuleBook(self.world.rules.settings, tuple(self._judge.sights), self.world.rules.waivers)
        self._crews_only = replace(self.world, rules=crew_rules)
        self._ranked = [Terms().add(each, 1.0, self._evaluator) for each in self.world.scenario.objectives]

    @staticmethod
    def of(trains: Evaluator, objectives: tuple[ex.Expression, ...]) -> Recrewing:
        return Recrewing(_minimising(with_crew_rules(trains.world), objectives), trains.windows)

    def judged(self, objectives: tuple[ex.Expression, ...]) -> Findings:
        """The trains and the best duties together, against every rule."""
        assert self.best is not None
        findings = examine(self.crewed_world(self.best.paths, _minimising(self.world, objectives)), self.plan)
        if findings.broken:
            raise SolverError("the planned duties fail the check, so none are written; please report this")
        return findings

    def as_plan(self, name: str | None) -> CrewPlan:
        assert self.best is not None
        plan = crew_plan(self.judged(self.world.scenario.objectives))
        # Preferences about the trains cost the same under any roster.
        bound = self.bound + plan.objective - self.best.findings.objectives[0]
        status: Literal["optimal", "feasible"] = "optimal" if self.proved else "feasible"
        return replace(plan, name=name, status=status, bound=bound if math.isfinite(bound) else None)

    def crewed_world(self, paths: Paths, world: World) -> World:
        crews, duties = _as_arrays(paths)
        return with_duties(world, crews, self._judge.whole(crews, duties))

    def checked(self, paths: Paths) -> Crewed | None:
        findings = examine(self.crewed_world(paths, self._crews_only), self.plan)
        return None if findings.broken else Crewed(paths, findings)

    def offer(self, paths: Paths) -> bool:
        """Keeps the roster if it is valid and the best so far."""
        self.seen += paths
        crewed = self.checked(paths)
        is_better = crewed is not None and (
            self.best is None or crewed.findings.objectives < self.best.findings.objectives
        )
        self.best = crewed if is_better else self.best
        return is_better

    def with_nothing_done(self) -> Paths:
        """Each crew takes what it still can of the duty that it was given."""
        judge, crews = self._judge, self._judge.staff.on_duty
        told = judge.staff.told.take(crews)
        told = told.keep((told.items >= 0) & ~judge.is_past[told.items >> 1])
        whole = np.isfinite(judge.costs(crews, told, ())[0])
        kept, position = whole[told.owners], np.arange(len(told.items)) - told.starts[told.owners]
        for step in range(int(position.max(initial=-1)) + 1):
            trial = told.keep(kept | (position == step))
            fits = np.isfinite(judge.costs(crews, trial, ())[0])
            kept |= (position == step) & fits[told.owners]
        paths = told.keep(kept)
        return tuple((crew, tuple(paths[row].tolist())) for row, crew in enumerate(crews.tolist()))

    def run(self, budget: Budget, progress: Progress | None = None, effort: float = 1.0) -> None:
        proofs, settled = [], Terms()
        for rank, terms in enumerate(self._ranked):
            own = budget.at_most(budget.seconds_left / (len(self._ranked) - rank))
            additive = _joined(settled, terms)
            bound, proved = self._solve(
                additive,
                (),
                own.at_most(own.seconds_left / (1 + 2 * len(terms.worst))),
                progress if rank == 0 and not terms.worst else None,
                effort,
            )
            if self.best is None:
                self.bound, self.proved = bound, proved
                return
            caps: list[Requirement] = []
            for term in terms.worst:
                caps.append(self._lower_worst(term, additive, caps, own))
            if rank == 0:
                self.bound = bound + sum(_least_possible(term) for term in terms.worst)
                proved = self.bound >= self.best.findings.objectives[0] - _ROUNDING
            proofs.append(proved and (rank == 0 or not any(each.worst for each in self._ranked[: rank + 1])))
            settled = _outweighing(additive, self.best.findings.objectives[rank + 1 : rank + 2])
        assert self.best is not None
        self.bound, self.proved = min(self.bound, self.best.findings.objectives[0]), all(proofs)

    def _solve(
        self,
        terms: Terms,
        caps: Sequence[Requirement],
        budget: Budget,
        progress: Progress | None,
        effort: float,
    ) -> tuple[float, bool]:
        """Offers the best roster for these terms. Returns their bound, and whether the engine proved it."""
        judge = DutyJudge(self.world, self.plan, caps) if caps else self._judge
        graph = time_space(judge, terms, self._tie_break)
        position = {crew: number for number, crew in enumerate(graph.crews.tolist())}

        def in_world(duties: Sequence[Duty]) -> Paths:
            own = [(int(graph.crews[crew]), path) for crew, path in duties]
            hired = self._judge.staff.first_hired
            return tuple(
                sorted(
                    own,
                    key=lambda duty: (
                        (graph.problem.departure[duty[1][0] >> 1], *duty) if duty[0] >= hired else duty
                    ),
                )
            )

        def tell(cost: float | None, bound: float) -> None:
            if progress:
                progress(
                    None if cost is None else cost + graph.constant,
                    bound + graph.constant if graph.bounds_hold else -math.inf,
                )

        refuse = None if graph.keeps_all_rules else lambda duties: self.checked(in_world(duties)) is None
        known = dict.fromkeys([*(self.best.paths if self.best else ()), *self.seen])
        outcome = plan_duties(
            graph.problem, budget, [(position[crew], path) for crew, path in known], tell, refuse, effort
        )
        if outcome.duties is not None:
            self._offer_even_if_equal(in_world(outcome.duties))
        if not graph.bounds_hold:
            return -math.inf, False
        return outcome.bound + graph.constant, outcome.proved

    def _offer_even_if_equal(self, paths: Paths) -> None:
        """The engine has already settled ties."""
        if not self.offer(paths) and self.best and (crewed := self.checked(paths)):
            self.best = crewed if crewed.findings.objectives == self.best.findings.objectives else self.best

    def _lower_worst(
        self, term: Term, additive: Terms, caps: Sequence[Requirement], budget: Budget
    ) -> Requirement:
        """Bisects on a cap for the worst member, and keeps each roster that is better in all. Returns the last cap."""

        def worst() -> float:
            assert self.best is not None
            return math.copysign(1, term.weight) * float(
                self.best.findings.evaluator.value(term.fold, Frame.of(1))[0]
            )

        low = 0.0 if term.weight > 0 and worst() > 0 else worst() - _FIRST_CAP_STEP
        for steps_left in range(_SWEEP_STEPS, 0, -1):
            before, cap = worst(), math.floor((low + worst()) / 2)
            if budget.spent or before - low <= 1:
                break
            self._solve(
                additive,
                [*caps, _capped(term, cap)],
                budget.at_most(budget.seconds_left / steps_left),
                None,
                QUICK,
            )
            low = cap if worst() >= before else min(low, worst() - 1)
        return _capped(term, worst())


def with_given_duties(trains: Findings) -> Findings:
    """Those trains with nothing done for the crews: each takes what it still can of its duty."""
    world, plan = with_crew_rules(trains.evaluator.world), trains.evaluator.windows
    run = Recrewing(_minimising(world, ()), plan)
    return examine(run.crewed_world(run.with_nothing_done(), world), plan)


def _minimising(world: World, objectives: tuple[ex.Expression, ...]) -> World:
    return replace(world, scenario=replace(world.scenario, objectives=objectives))


def _as_arrays(paths: Paths) -> tuple[Ints, Ragged]:
    return np.array([crew for crew, _ in paths], np.int64), Ragged.of([path for _, path in paths])


def _capped(term: Term, cap: float) -> Requirement:
    fold = term.fold
    limit = ex.Constant(fold.type, fold.span, cap if term.weight > 0 else -cap)
    condition = ex.AtLeast(
        Type.TRUTH, fold.span, *((limit, fold.body) if term.weight > 0 else (fold.body, limit))
    )
    return Requirement(Rule("cap", None, fold.span), fold.loops, (), (), condition, None, fold.span)


def _least_possible(term: Term) -> float:
    """The library's `spell`, `driven` and `elapsed` are never negative. Of anything else nothing is known."""
    body = term.fold.body
    return 0.0 if term.weight > 0 and isinstance(body, ex.Derived) and body.from_library else -math.inf


def _joined(one: Terms, other: Terms) -> Terms:
    return Terms(
        one.constant + other.constant, one.on_pieces + other.on_pieces, one.on_duties + other.on_duties
    )


def _outweighing(terms: Terms, next_value: Sequence[float]) -> Terms:
    """The terms scaled so that one unit of them is worth more than all of the next objective."""
    scale = 10.0 ** math.ceil(math.log10(10 * max([*map(abs, next_value), 1.0])))
    on_pieces, on_duties = (
        [Term(scale * each.weight, each.fold) for each in own] for own in (terms.on_pieces, terms.on_duties)
    )
    return Terms(scale * terms.constant, on_pieces, on_duties)
