"""The value of an expression in many instances at once.

It works on intervals. On a plan they are single values, so this is plain evaluation; on wider windows it says
which instances hold whatever the plan.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.graph.model import FALSE, TRUE
from railspec.lower import expressions as ex
from railspec.lower.types import AMOUNTS, Type
from railspec.lower.world.allowed import holds
from railspec.lower.world.frames import Bounds, Frame
from railspec.lower.world.joins import joined
from railspec.lower.world.members import Column
from railspec.lower.world.scoping import limit_table
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import LimitTable, World
from railspec_dsl.diagnostics import Diagnostic, InputError

# Absorbs the rounding of fractions such as 0.1. Times themselves are whole seconds.
TOLERANCE = 1e-7

# Says, for members of a kind that start at the same second, whether the left one leads. The last argument is
# the instance that asks.
TieBreak = Callable[[Type, Ints, Ints, Ints], Bounds]


def _certain(value: Column) -> Bounds:
    return Bounds(value, value)


def _each_end(operation: Callable[..., Column], *operands: Bounds) -> Bounds:
    """For an operation that never falls when an operand rises."""
    low = operation(*(operand.low for operand in operands))
    if all(operand.low is operand.high for operand in operands):
        return _certain(low)
    return Bounds(low, operation(*(operand.high for operand in operands)))


def _flipped(operation: Callable[..., Column], operand: Bounds) -> Bounds:
    high = operation(operand.low)
    return Bounds(high if operand.low is operand.high else operation(operand.high), high)


def _folded(operation: Callable[..., Column], operands: Sequence[Bounds]) -> Bounds:
    return reduce(lambda left, right: _each_end(operation, left, right), operands)


@dataclass(frozen=True)
class Evaluator:
    """Without `ties`, the order of a tied pair is unknown. With `one_unit`, an instance never mixes units."""

    world: World
    windows: Windows
    ties: TieBreak | None = None
    one_unit: bool = False

    def bounds(self, expression: ex.Expression, frame: Frame) -> Bounds:
        """With a value for every row."""
        return _each_end(lambda end: np.broadcast_to(end, (len(frame),)), self._of(expression, frame))

    def value(self, expression: ex.Expression, frame: Frame) -> Column:
        """For an expression that is certain."""
        return self.bounds(expression, frame).low

    def limit(self, limit: ex.Limit) -> LimitTable:
        if limit not in self.world.limit_tables:
            count = self.world.count(limit.subject.type)
            everyone = Frame.of(count, {limit.subject: np.arange(count, dtype=np.int64)})
            table = limit_table(
                self.world, limit, lambda value: self.value(value, everyone).astype(np.float64)
            )
            self.world.limit_tables[limit] = table
        return self.world.limit_tables[limit]

    def _of(self, node: ex.Expression, frame: Frame) -> Bounds:
        if node in frame.assumed:
            return frame.assumed[node]
        if node.type is Type.TRUTH:
            return self._truth(node, frame)
        if node.type in AMOUNTS:
            return self._amount(node, frame)
        return _certain(self._thing(node, frame))

    def _thing(self, node: ex.Expression, frame: Frame) -> Column:
        """A position, or -1 for a member that does not exist."""
        match node:
            case ex.Variable():
                return frame.members[node]
            case ex.Constant():
                return np.asarray(int(node.value))
            case ex.Field():
                owner = self._thing(node.owner, frame)
                return np.where(owner < 0, -1, self._field(node, owner))
            case ex.NamedTrain():
                train = self.world.timetable.train_named(node.name)
                return np.asarray(-1 if train is None else train)
            case ex.CallAt():
                return self._call_at(self._thing(node.train, frame), self._thing(node.station, frame))
        raise AssertionError(node)

    def _field(self, node: ex.Field, owner: Ints) -> Column:
        if owner.size == 0:
            return np.zeros(0, np.bool_ if node.type is Type.TRUTH else np.int64)
        return _looked_up(self.world.column(node.owner.type, node.name), owner)

    def _call_at(self, trains: Ints, stations: Ints) -> Column:
        calls, width = self.world.tables[Type.CALL], len(self.world.spec.network.stations)
        keys, first_call = np.unique(calls["train"] * width + calls["station"], return_index=True)
        wanted = trains * width + stations
        found = np.searchsorted(keys, wanted) % max(len(keys), 1)
        exists = (_looked_up(keys, found) == wanted) & (trains >= 0) & (stations >= 0) & (len(keys) > 0)
        return np.where(exists, _looked_up(first_call, found), -1)

    def _amount(self, node: ex.Expression, frame: Frame) -> Bounds:
        match node:
            case ex.TimeOf():
                events, windows = self._thing(node.event, frame), self.windows
                return _each_end(
                    lambda end: _looked_up(end, events), Bounds(windows.earliest, windows.latest)
                )
            case ex.DelayOf() if self.world.completing:
                return _certain(np.asarray(0.0))
            case ex.DelayOf():
                events, windows = self._thing(node.event, frame), self.windows
                planned = _looked_up(self.world.column(Type.EVENT, "planned"), events)
                times = Bounds(windows.earliest, windows.latest)
                return _each_end(lambda end: _looked_up(end, events) - planned, times)
            case ex.Constant():
                return _certain(np.asarray(float(node.value)))
            case ex.InconvenienceOf():
                groups = self._thing(node.group, frame)
                return _each_end(
                    lambda end: _looked_up(end, groups), self.world.travel.inconvenience(self.windows)
                )
            case ex.Derived():
                return self._of(node.value, frame)
            case ex.DisutilityOf():
                values = self.world.simulated.in_plan(self.world, self.windows)
                return _certain(_looked_up(values, self._thing(node.group, frame)))
            case ex.CrowdMeasure():
                values = self.world.simulated.crowd_measure(self.world, self.windows, node.name)
                return _certain(_looked_up(values, self._thing(node.member, frame)))
            case ex.PlannedDisutilityOf():
                return _certain(_looked_up(self.world.simulated.planned(), self._thing(node.group, frame)))
            case ex.Now():
                return _certain(np.asarray(float(self.world.now)))
            case ex.Field():
                return _certain(self._field(node, self._thing(node.owner, frame)).astype(np.float64))
            case ex.LimitValue():
                table, members = self.limit(node.limit), self._thing(node.member, frame)
                value = _looked_up(table.value, members)
                if node in frame.loosened:
                    value = value + np.where(table.from_scenario[members], 0, frame.loosened[node])
                return _certain(value)
            case ex.Sum():
                terms = [self._of(term, frame) for term in node.terms]
                signed = zip(terms, node.signs, strict=True)
                return _folded(
                    np.add, [term if sign > 0 else _flipped(np.negative, term) for term, sign in signed]
                )
            case ex.Product():
                return self._product(self._of(node.factor, frame), self._of(node.operand, frame))
            case ex.Reciprocal():
                divisor = self._of(node.operand, frame).low
                if (divisor == 0).any():
                    hint = "leave those members out with `where`"
                    raise InputError([Diagnostic("this divisor is 0 for some members", node.span, hint)])
                return _certain(1 / divisor)
            case ex.Extreme():
                operands = [self._of(operand, frame) for operand in node.operands]
                return _folded(np.maximum if node.function == "max" else np.minimum, operands)
            case ex.Choose():
                return self._choice(*(self._of(part, frame) for part in node.parts))
            case ex.Fold():
                return self._fold(node, frame)
        raise AssertionError(node)

    @staticmethod
    def _product(factor: Bounds, operand: Bounds) -> Bounds:
        if factor.low is factor.high and operand.low is operand.high:
            return _certain(factor.low * operand.low)
        corners = [one * other for one in factor for other in operand]
        return Bounds(reduce(np.minimum, corners), reduce(np.maximum, corners))

    @staticmethod
    def _choice(condition: Bounds, then: Bounds, otherwise: Bounds) -> Bounds:
        surely = _each_end(partial(_where, condition.low), then, otherwise)
        if condition.low is condition.high:
            return surely
        possibly = _each_end(partial(_where, condition.high), then, otherwise)
        return Bounds(np.minimum(surely.low, possibly.low), np.maximum(surely.high, possibly.high))

    def _truth(self, node: ex.Expression, frame: Frame) -> Bounds:
        match node:
            case ex.AtLeast():
                left, right = self._of(node.left, frame), _flipped(np.negative, self._of(node.right, frame))
                return _each_end(lambda one, other: one + other >= -TOLERANCE, left, right)
            case ex.Not():
                return _flipped(np.logical_not, self._of(node.operand, frame))
            case ex.And() | ex.Or():
                operands = [self._of(operand, frame) for operand in node.operands]
                return _folded(np.logical_and if isinstance(node, ex.And) else np.logical_or, operands)
            case ex.Same() | ex.Iff():
                left, right = self._of(node.left, frame), self._of(node.right, frame)
                if left.low is left.high and right.low is right.high:
                    return _certain(left.low == right.low)
                surely = (left.low == right.high) & (left.high == right.low)
                return Bounds(surely, (left.low <= right.high) & (right.low <= left.high))
            case ex.Before():
                return self._before(node, frame)
            case ex.OnPlatform() | ex.OnUsablePlatform() | ex.SamePlatform():
                return self._platform_test(node, frame)
            case ex.Constant():
                return _certain(np.asarray(bool(node.value)))
            case ex.Field():
                return _certain(self._field(node, self._thing(node.owner, frame)).astype(np.bool_))
            case ex.Present():
                literals, switches = self.presence(node, frame), self.windows.switches
                if switches is None:
                    return Bounds(literals == TRUE, literals != FALSE)
                return _certain(holds(switches, literals))
            case ex.Exists():
                return _certain(self._thing(node.member, frame) >= 0)
            case ex.LimitValue() | ex.LimitGiven():
                stated = _looked_up(self.limit(node.limit).statement, self._thing(node.member, frame)) >= 0
                return _certain(stated | (node.limit.default is not None))
            case ex.Fold():
                return self._fold(node, frame)
        raise AssertionError(node)

    def _before(self, node: ex.Before, frame: Frame) -> Bounds:
        first, second = self.bounds(node.left_start, frame), self.bounds(node.right_start, frame)
        surely, possibly = first.high < second.low, first.low <= second.high
        if frame.assumed:
            return Bounds(surely, possibly)
        left, right = self.value(node.left, frame), self.value(node.right, frame)
        base = self.world.tables[node.left.type]["base"]
        possibly &= base[left] != base[right]
        tied = np.flatnonzero(possibly & (first.low == second.high) & (first.high == second.low))
        if self.ties is not None and len(tied):
            answer = self.ties(node.left.type, left[tied], right[tied], frame.instance[tied])
            surely[tied], possibly[tied] = answer
        return Bounds(surely, possibly)

    def presence(self, node: ex.Present, frame: Frame) -> Ints:
        return _looked_up(
            self.world.tables[node.member.type]["presence"][:, node.axis], self.value(node.member, frame)
        )

    def platforms_asked(self, node: ex.OnPlatform | ex.OnUsablePlatform, frame: Frame) -> Ints:
        """The mask of platforms on which the test is true."""
        world, call = self.world, self.value(node.call, frame)
        calls = world.tables[Type.CALL]
        if isinstance(node, ex.OnPlatform):
            return world.platforms.mask(calls["station"][call], self.value(node.platform, frame))
        return calls["usable platforms"][call]

    def _platform_test(
        self, node: ex.OnPlatform | ex.OnUsablePlatform | ex.SamePlatform, frame: Frame
    ) -> Bounds:
        masks = self.windows.platforms
        if not isinstance(node, ex.SamePlatform):
            own, asked = masks[self.value(node.call, frame)], self.platforms_asked(node, frame)
            return Bounds(own & ~asked == 0, own & asked != 0)
        left, right = self.value(node.left, frame), self.value(node.right, frame)
        stations = self.world.tables[Type.CALL]["station"]
        possibly = (stations[left] == stations[right]) & (masks[left] & masks[right] != 0)
        either = masks[left] | masks[right]
        return Bounds(possibly & ((either & (either - 1) == 0) | (left == right)), possibly)

    def _fold(self, node: ex.Fold, frame: Frame) -> Bounds:
        if not node.variables and len(frame) > 1 and not self.one_unit and (node.known or node.simulated):
            return _each_end(lambda end: end[0], self._fold(node, Frame.of(1)))
        function = node.function
        irrelevant = {"all": node.body, "any": negation(node.body), "count": negation(node.body)}.get(
            function
        )
        start = {"min": np.inf, "max": -np.inf, "all": 1.0}.get(function, 0.0)
        operation = {"min": np.minimum, "all": np.minimum, "max": np.maximum, "any": np.maximum}.get(
            function, np.add
        )
        low, high = np.full((2, len(frame)), start)
        for outer, inner in joined(self, node.loops, frame, irrelevant):
            body = self.bounds(node.body, inner)
            operation.at(low, outer, body.low.astype(np.float64))
            operation.at(high, outer, body.high.astype(np.float64))
        totals = _certain(low) if np.array_equal(low, high) else Bounds(low, high)
        if node.type is Type.TRUTH:
            return _each_end(_as_truth, totals)
        return _each_end(lambda end: np.where(np.isinf(end), 0.0, end), totals)


def negation(condition: ex.Expression) -> ex.Expression:
    return ex.Not(Type.TRUTH, condition.span, condition)


def _where(condition: Bools, then: Column, otherwise: Column) -> Column:
    return np.where(condition, then, otherwise)


def _as_truth(values: Floats) -> Bools:
    return values > 0


def _looked_up(column: Column, positions: Ints) -> Column:
    """A missing member, -1, reads any value: an `Exists` beside it discards the row."""
    return np.asarray(column[positions]) if len(column) else np.zeros(np.shape(positions), column.dtype)
