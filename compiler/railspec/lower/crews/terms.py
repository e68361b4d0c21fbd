"""Splits an objective into the parts that duties, uncovered pieces and the worst leg contribute."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.crews.reading import Sight, is_about_crews, is_by_own_driver, sight
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.joins import joined
from railspec_dsl.diagnostics import Diagnostic, InputError


class Term(NamedTuple):
    weight: float
    fold: ex.Fold

    @property
    def kind(self) -> Type:
        return self.fold.loops[0].variable.type

    @property
    def sight(self) -> Sight:
        return sight(self.fold.loops, list(self.fold.parts))

    def shares(self, evaluator: Evaluator) -> Floats:
        """What each member of its first loop adds."""
        members, values = instances(self.fold, evaluator)
        return self.weight * np.bincount(members, values, evaluator.world.count(self.kind)).astype(np.float64)


@dataclass
class Terms:
    """`worst` are maxima with a weight above 0, and minima with one below."""

    constant: float = 0.0
    on_pieces: list[Term] = field(default_factory=list)
    on_duties: list[Term] = field(default_factory=list)
    worst: list[Term] = field(default_factory=list)

    def add(self, objective: ex.Expression, weight: float, evaluator: Evaluator) -> Terms:
        for own_weight, part in _summands(objective, weight, evaluator):
            if not is_about_crews((), [part]):
                self.constant += own_weight * float(evaluator.value(part, Frame.of(1))[0])
            elif own_weight != 0:
                self._list_for(own_weight, part).append(Term(own_weight, _as_fold(part)))
        return self

    def _list_for(self, weight: float, part: ex.Expression) -> list[Term]:
        term = Term(weight, _as_fold(part))
        function, loops = term.fold.function, term.fold.loops
        if function in ("sum", "count") and term.sight is not Sight.ROSTER:
            return self.on_duties
        if function == ("max" if weight > 0 else "min") and term.sight is not Sight.ROSTER:
            return self.worst
        if function in ("sum", "count") and is_by_own_driver(loops, term.fold.parts):
            return self.on_pieces
        raise _unsupported(part)


def instances(fold: ex.Fold, evaluator: Evaluator) -> tuple[Ints, Floats]:
    """The member of the first loop in each instance, and the value of the body there."""
    members, values = [np.zeros(0, np.int64)], [np.zeros(0)]
    for _, frame in joined(evaluator, fold.loops, Frame.of(1)):
        members.append(frame.members[fold.loops[0].variable])
        values.append(evaluator.value(fold.body, frame).astype(np.float64))
    return np.concatenate(members), np.concatenate(values)


def counts_trains(objective: ex.Expression) -> bool:
    """Whether any part of it is about the trains alone."""
    if not is_about_crews((), [objective]):
        return not objective.known
    return isinstance(objective, ex.Sum | ex.Product) and any(map(counts_trains, objective.parts))


def _summands(
    node: ex.Expression, weight: float, evaluator: Evaluator
) -> Iterator[tuple[float, ex.Expression]]:
    if isinstance(node, ex.Sum):
        for term, sign in zip(node.terms, node.signs, strict=True):
            yield from _summands(term, weight * sign, evaluator)
    elif isinstance(node, ex.Product) and not all(is_about_crews((), [each]) for each in node.parts):
        factor, operand = sorted(node.parts, key=lambda each: is_about_crews((), [each]))
        yield from _summands(operand, weight * float(evaluator.value(factor, Frame.of(1))[0]), evaluator)
    else:
        yield weight, node


def _as_fold(part: ex.Expression) -> ex.Fold:
    if not isinstance(part, ex.Fold):
        raise _unsupported(part)
    return part


def _unsupported(part: ex.Expression) -> InputError:
    hint = "add up sums and counts over pieces, duties or legs, and maxima over duties or legs"
    return InputError([Diagnostic("crews cannot be planned for this part of the objective", part.span, hint)])
