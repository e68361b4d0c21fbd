"""Resolves the names in an expression and gives each part its type."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.resolve.attributes import attribute, limit_value
from railspec.lower.resolve.failure import Reported, both, every
from railspec.lower.resolve.lets import Definition, Words
from railspec.lower.resolve.loops import arranged, existence_of, false_where_missing
from railspec.lower.resolve.names import Names
from railspec.lower.resolve.operators import Operators, all_of, opposite, time_of
from railspec.lower.types import AMOUNTS, COLLECTIONS, FIELDS, MOMENTS, Type
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Span, name_key

# Both bound what a chain of `let`s may unfold to. Real rules stay under 200 parts.
MOST_PARTS = 20_000
MOST_DEPTH = 120

_FOLDS = ("sum", "count", "min", "max", "all", "any")
_FUNCTIONS = ("abs", "min", "max", "given", "exists")
FUNCTION_NAMES = tuple(dict.fromkeys((*_FOLDS, *_FUNCTIONS)))


class Typer:
    def __init__(self, names: Names, limits: Mapping[str, ex.Limit], for_objective: bool = False) -> None:
        self.names, self.limits, self._for_objective = names, limits, for_objective
        self.operators = Operators(names, numbers_are_seconds=for_objective)
        self._nesting = 0

    def typed(self, node: syntax.Expression, words: Words, hint: Type | None = None) -> ex.Expression:
        """`hint` says what a bare name is looked up as."""
        self._nesting += 1
        try:
            if self._nesting <= MOST_DEPTH:
                result = self._typed(node, words, hint)
                if result.size <= MOST_PARTS and result.depth <= MOST_DEPTH:
                    return result
            self.names.fail("this expression is too large", node.span, "split it into several rules")
        finally:
            self._nesting -= 1

    def of_type(self, node: syntax.Expression, words: Words, wanted: Type) -> ex.Expression:
        value = self.typed(node, words, wanted)
        let = words.own.get(name_key(node.text)) if isinstance(node, syntax.Name) else None
        if value.type is not wanted and isinstance(let, Definition) and _lacks_unit(let.value):
            # The unit is missing where the number is written, however many statements use it.
            self.operators.expect(replace(value, span=let.value.span), wanted)
        return self.operators.expect(value, wanted)

    def loop(self, node: syntax.For, words: Words) -> tuple[list[ex.Variable], list[ex.Expression], Words]:
        """The variables of one `for`, its conditions, and the words in force after it."""
        kind = COLLECTIONS.get(name_key(node.collection.text))
        if kind is None:
            self.names.fail_unknown(node.collection, "collection", COLLECTIONS)
        variables: list[ex.Variable] = []
        conditions: list[ex.Expression] = []
        for name in node.variables:
            if isinstance(words.own.get(name_key(name.text)), ex.Variable):
                self.names.fail(f"{name.text} is already a variable here", name.span, "choose another name")
            variable = ex.Variable(kind, name.span, name.text)
            conditions += [self.operators.compare("!=", other, variable, name.span) for other in variables]
            variables.append(variable)
            if kind is Type.PASSENGER:
                # A group with no route in the timetable is left out.
                conditions.append(ex.Field(Type.TRUTH, name.span, variable, "served"))
            words = words.with_word(name.text, variable)
        return variables, conditions, words

    def where(self, node: syntax.For, words: Words) -> list[ex.Expression]:
        if node.where is None:
            return []
        condition = self.of_type(node.where, words, Type.TRUTH)
        if not condition.known:
            decided = next(part for part in condition.walk() if part.decided)
            hint = "move the condition into the requirement, as `require condition => …`, or use .planned"
            self.names.fail("`where` may use only what is known before solving", decided.span, hint)
        return [false_where_missing(condition)]

    def _typed(self, node: syntax.Expression, words: Words, hint: Type | None) -> ex.Expression:
        match node:
            case syntax.Quantity():
                return ex.Constant(Type(node.kind), node.span, node.value)
            case syntax.Name():
                return self._name(node, words, hint)
            case syntax.Attribute(owner=syntax.Attribute(name=syntax.Name(text="limit")) as limits):
                member = self.typed(limits.owner, words)
                return limit_value(member, node.name, node.span, self.names, self.limits)
            case syntax.Attribute():
                owner = self.typed(node.owner, words, self._owner_hint(node))
                word = f"{owner.type}.{name_key(node.name.text)}"
                if isinstance(let := words.own.get(word) or words.library.get(word), Definition):
                    return self.derived(let, owner, node.span)
                if name_key(node.name.text) in MOMENTS.get(owner.type, ()):
                    return time_of(ex.Field(Type.EVENT, node.span, owner, name_key(node.name.text)))
                return attribute(owner, node.name, node.span, self.names)
            case syntax.Apply():
                return self._apply(node, words)
            case syntax.Unary(operator="not"):
                return opposite(self.of_type(node.operand, words, Type.TRUTH), node.span)
            case syntax.Unary():
                return replace(
                    ex.negated(self.operators.amount(self.typed(node.operand, words))), span=node.span
                )
            case syntax.Binary():
                return self._binary(node, words)
            case syntax.Conditional():
                return self._conditional(node, words)
            case syntax.Membership():
                return self._membership(node, words)
            case syntax.Aggregate():
                return self._fold(node, words)

    def _owner_hint(self, node: syntax.Attribute) -> Type:
        if node.name.text == "rank":
            return Type.SERVICE
        kinds = self.names.kinds_of(node.owner.text) if isinstance(node.owner, syntax.Name) else []
        own = (each for each in kinds if node.name.text in FIELDS.get(each, ()))
        return next(own, Type.TRAIN) if Type.UNIT in kinds or Type.DEPOT in kinds else Type.TRAIN

    def _name(self, node: syntax.Name, words: Words, hint: Type | None) -> ex.Expression:
        key, kinds = name_key(node.text), self.names.kinds_of(node.text)
        if not node.quoted:
            meaning = words.own.get(key) or (None if hint in kinds else words.library.get(key))
            if isinstance(meaning, Definition):
                return self.definition(meaning, hint, node.span)
            if meaning is not None:
                return meaning if isinstance(meaning, ex.Variable) else replace(meaning, span=node.span)
            if key == "now" and hint not in kinds:
                return ex.Now(Type.TIME, node.span)
            if key in ("true", "false") and hint not in kinds:
                return ex.Constant(Type.TRUTH, node.span, key == "true")
        if hint in self.names.positions and (hint in kinds or len(kinds) != 1):
            assert hint is not None
            if not kinds and not node.quoted:
                known = [*self.names.spellings(hint), *(word for word in words.own if "." not in word)]
                what = "train or variable" if hint is Type.TRAIN else str(hint)
                self.names.fail_unknown(node, what, known, may_be_train=hint is Type.TRAIN)
            kinds = [hint]
        if not kinds and key == "planned":
            advice = "in a limit on events write a fixed value, and in a rule write it like c.arr.planned"
            self.names.fail("`planned` has no meaning here", node.span, advice)
        if not kinds:
            self.names.fail_unknown(node, "name", [*words, *self.names.spellings()])
        if len(kinds) > 1:
            both_kinds = " and ".join(kind.described for kind in kinds)
            self.names.fail(f"{node.text} is {both_kinds}", node.span, "compare it with a member's field")
        position = self.names.find(node, kinds[0])
        if kinds[0] is Type.TRAIN:
            return ex.NamedTrain(Type.TRAIN, node.span, self.names.timetable.trains[position].name)
        return ex.Constant(kinds[0], node.span, position)

    def derived(self, let: Definition, member: ex.Expression, used_at: Span) -> ex.Expression:
        assert let.variable is not None
        if let.being_typed:
            hint = "give it a value that does not use it"
            self.names.fail(f"{let.name.text} is defined by itself", used_at, hint)
        let.being_typed = True
        try:
            value = self.typed(let.value, let.words.with_word(let.variable.text, member))
        finally:
            let.being_typed = False
        if value.type not in AMOUNTS:
            return value if isinstance(value, ex.Variable) else replace(value, span=used_at)
        return ex.Derived(value.type, used_at, member, name_key(let.name.text), value, let.from_library)

    def definition(self, let: Definition, hint: Type | None, used_at: Span) -> ex.Expression:
        if let.being_typed:
            self.names.fail(
                f"{let.name.text} is defined by itself", used_at, "give it a value that does not use it"
            )
        if self._for_objective in let.faulty:
            raise Reported
        value = let.typed.get(self._for_objective)
        if value is None or isinstance(let.value, syntax.Name):
            let.being_typed = True
            try:
                value = let.typed[self._for_objective] = self.typed(let.value, let.words, hint)
            except Reported:
                if not isinstance(let.value, syntax.Name):
                    let.faulty.add(self._for_objective)
                raise
            finally:
                let.being_typed = False
        return value if isinstance(value, ex.Variable) else replace(value, span=used_at)

    def _sides(
        self, left: syntax.Expression, right: syntax.Expression, words: Words
    ) -> tuple[ex.Expression, ex.Expression]:
        """A bare name takes its type from the other side."""
        if _is_bare(right, words) and not _is_bare(left, words):
            first = self.typed(left, words)
            return first, self.typed(right, words, first.type)
        if _is_bare(left, words) and not _is_bare(right, words):
            second = self.typed(right, words)
            return self.typed(left, words, second.type), second
        return both(lambda: self.typed(left, words), lambda: self.typed(right, words))

    def _binary(self, node: syntax.Binary, words: Words) -> ex.Expression:
        operator, span = node.operator, node.span
        if operator in ("and", "or", "=>", "<=>"):
            left, right = every(lambda side: self.of_type(side, words, Type.TRUTH), (node.left, node.right))
            if operator == "<=>":
                return ex.Iff(Type.TRUTH, span, left, right)
            if operator == "=>":
                return ex.Or(Type.TRUTH, span, (ex.Not(Type.TRUTH, left.span, left, premise=True), right))
            joined = ex.And if operator == "and" else ex.Or
            return joined(Type.TRUTH, span, (*(left.parts if isinstance(left, joined) else (left,)), right))
        left, right = self._sides(node.left, node.right, words)
        if operator in ("+", "-"):
            return self.operators.add(left, right, 1 if operator == "+" else -1, span)
        if operator == "*":
            return self.operators.multiply(left, right, span)
        if operator == "/":
            return self.operators.divide(left, right, span)
        if operator == "before":
            return self.operators.before(left, right, span)
        return self.operators.compare(operator, left, right, span)

    def _conditional(self, node: syntax.Conditional, words: Words) -> ex.Expression:
        condition, sides = both(
            lambda: self.of_type(node.condition, words, Type.TRUTH),
            lambda: self._sides(node.then, node.otherwise, words),
        )
        then, otherwise = self.operators.alike(sides)
        return ex.Choose(then.type, node.span, condition, then, otherwise)

    def _membership(self, node: syntax.Membership, words: Words) -> ex.Expression:
        compare, span = self.operators.compare, node.span
        item = self.typed(node.item, words)
        if isinstance(node.among, syntax.Interval):
            start, end = every(lambda end: self.typed(end, words), (node.among.start, node.among.end))
            return all_of((compare(">=", item, start, span), compare("<", item, end, span)), span)
        tests = every(lambda one: compare("==", item, self.typed(one, words, item.type), span), node.among)
        return ex.Or(Type.TRUTH, span, tuple(tests))

    def _apply(self, node: syntax.Apply, words: Words) -> ex.Expression:
        function, span = node.function, node.span
        if isinstance(function, syntax.Attribute) and function.name.text == "at":
            train = self.of_type(function.owner, words, Type.TRAIN)
            return self._call_at(train, self.of_type(self._only(node, "at"), words, Type.STATION), span)
        if not isinstance(function, syntax.Name):
            self.names.fail("this is not a function", function.span, "leave out the brackets")
        name = name_key(function.text)
        if name in ("min", "max") and len(node.arguments) > 1:
            operands = self.operators.alike(every(lambda each: self.typed(each, words), node.arguments))
            return ex.Extreme(operands[0].type, span, name, operands)
        if name in _FOLDS:
            self.names.fail(f"{name} needs something to range over", span, f"write {name}(… for c in calls)")
        if name not in _FUNCTIONS:
            self.names.fail_unknown(function, "function", (*_FUNCTIONS, *_FOLDS))
        argument = self.typed(self._only(node, name), words)
        if name == "exists":
            return all_of(existence_of(argument) or [ex.Constant(Type.TRUTH, span, True)], span)
        if name == "given":
            if not isinstance(argument, ex.LimitValue):
                self.names.fail(
                    "given asks about a limit", argument.span, "write given(r.limit.section_trains)"
                )
            return ex.LimitGiven(Type.TRUTH, span, argument.member, argument.limit)
        amount = self.operators.amount(argument)
        return ex.Extreme(amount.type, span, "max", (amount, ex.negated(amount)))

    def _only(self, node: syntax.Apply, name: str) -> syntax.Expression:
        if len(node.arguments) != 1:
            self.names.fail(f"{name} takes one value, not {len(node.arguments)}", node.span)
        return node.arguments[0]

    def _call_at(self, train: ex.Expression, station: ex.Expression, span: Span) -> ex.Expression:
        if isinstance(train, ex.NamedTrain) and isinstance(station, ex.Constant):
            self.names.calls_at(self.names.timetable, train.name, int(station.value), station.span)
        return ex.CallAt(Type.CALL, span, train, station)

    def _fold(self, node: syntax.Aggregate, words: Words) -> ex.Expression:
        function = name_key(node.function.text)
        if function not in _FOLDS:
            self.names.fail_unknown(node.function, "function over members", _FOLDS)
        variables: list[ex.Variable] = []
        conditions: list[ex.Expression] = []
        scopes = []
        for loop in node.loops:
            own_variables, own_conditions, words = self.loop(loop, words)
            variables += own_variables
            conditions += own_conditions
            scopes.append((loop, words))
        filters, body = both(
            lambda: every(lambda scope: self.where(*scope), scopes), lambda: self.typed(node.body, words)
        )
        conditions += [condition for own in filters for condition in own] + existence_of(body)
        body, result = self._folded(function, body, variables)
        return ex.Fold(result, node.span, function, body, arranged(variables, conditions))

    def _folded(
        self, function: str, body: ex.Expression, variables: Sequence[ex.Variable]
    ) -> tuple[ex.Expression, Type]:
        if function == "count" and body in variables:
            body = ex.Constant(Type.TRUTH, body.span, True)
        if function in ("count", "all", "any"):
            return self.operators.expect(body, Type.TRUTH), Type.NUMBER if function == "count" else Type.TRUTH
        body = self.operators.amount(body)
        assert body.type in AMOUNTS
        return body, Type.DURATION if function == "sum" and body.type is Type.TIME else body.type


def _lacks_unit(node: syntax.Expression) -> bool:
    return isinstance(node, syntax.Quantity) and Type(node.kind) is Type.NUMBER


def _is_bare(node: syntax.Expression, words: Words) -> bool:
    if not isinstance(node, syntax.Name):
        return False
    meaning = None if node.quoted else words.own.get(name_key(node.text))
    return meaning is None or (isinstance(meaning, Definition) and isinstance(meaning.value, syntax.Name))
