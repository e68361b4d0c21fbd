"""Makes the syntax tree of an expression. Each public method is a rule or an alias of the grammar."""

from __future__ import annotations

from itertools import groupby
from typing import Any, TypeVar

from railspec_dsl import syntax
from railspec_dsl.automaton import LITERAL, Part
from railspec_dsl.diagnostics import Diagnostic, Source, Span
from railspec_dsl.lexer import Token, is_bare_name, quoted
from railspec_dsl.literals import Problem, read_quantity, written_time

MOST_DEPTH = 100
MOST_NODES = 100_000
_LONGEST_PLAIN_CHAIN = 8
_DAY = 24 * 3600

_Node = TypeVar("_Node", bound=syntax.Node)


class Phrase:
    """The parts that one grammar rule matched."""

    def __init__(self, source: Source, parts: list[Part]) -> None:
        self.parts = parts
        self.span = Span(source, parts[0].start, parts[-1].end)

    def all(self, symbol: str) -> tuple[Any, ...]:
        return tuple(part.value for part in self.parts if part.symbol == symbol)

    def get(self, symbol: str) -> Any:
        return next((part.value for part in self.parts if part.symbol == symbol), None)

    def has(self, literal: str) -> bool:
        return literal in self.all(LITERAL)


class ExpressionBuilder:
    """Where it adds to `errors` it carries on, to find more, but the tree is not to be used."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.errors: list[Diagnostic] = []
        # By id, since hashing a node walks its whole tree. Holding the node keeps its id unique.
        self._measures: dict[int, tuple[int, int, syntax.Node]] = {}
        self._too_large = False

    def leaf(self, terminal: str, token: Token) -> syntax.Name | syntax.Quantity:
        span = Span(self.source, token.start, token.end)
        if token.kind == "string":
            return syntax.Name(span, token.text, quoted=True)
        reading = read_quantity(token.text) if terminal == "QUANTITY" else None
        if isinstance(reading, Problem):
            as_name = f", or {quoted(span.text)} if it is a name" if is_bare_name(token) else ""
            self._error(reading.message, span, reading.hint + as_name)
        elif reading:
            return syntax.Quantity(span, *reading)
        return syntax.Name(span, span.text)

    def branch(self, label: str, parts: list[Part]) -> object:
        return getattr(self, label)(Phrase(self.source, parts))

    def expression(self, phrase: Phrase) -> syntax.Expression:
        """Operands with operators between them, grouped from the left."""
        first, operators, operands = phrase.parts[0], phrase.parts[1::2], phrase.parts[2::2]
        for operator, pairs in groupby(zip(operators, operands, strict=True), lambda pair: pair[0].value):
            first = self._chain(operator, first, [operand for _, operand in pairs])
        whole: syntax.Expression = first.value
        return whole

    implication = disjunction = conjunction = sum = product = expression

    def conditional(self, phrase: Phrase) -> syntax.Conditional:
        then, condition, otherwise = (part.value for part in phrase.parts[::2])
        node = syntax.Conditional(phrase.span, condition, then, otherwise)
        return self._measured(node, condition, then, otherwise)

    def comparison(self, phrase: Phrase) -> syntax.Expression:
        parts = phrase.parts
        links = [self._join(parts[at].value, parts[at - 1], parts[at + 1]) for at in range(1, len(parts), 2)]
        whole: syntax.Expression = self._chain("and", links[0], links[1:]).value
        return whole

    def comparator(self, phrase: Phrase) -> Any:
        return phrase.get(LITERAL)

    def unary(self, phrase: Phrase) -> syntax.Unary:
        operator, operand = (part.value for part in phrase.parts)
        return self._measured(syntax.Unary(phrase.span, operator, operand), operand)

    def membership(self, phrase: Phrase) -> syntax.Expression:
        item, among = phrase.parts[0].value, phrase.parts[-1].value
        members = among if isinstance(among, tuple) else (among,)
        test = self._measured(syntax.Membership(phrase.span, item, among), item, *members)
        return self._measured(syntax.Unary(phrase.span, "not", test), test) if phrase.has("not") else test

    def members(self, phrase: Phrase) -> tuple[syntax.Expression, ...]:
        return phrase.all("expression")

    def interval(self, phrase: Phrase) -> syntax.Interval:
        start, end = phrase.all("sum")
        literal = isinstance(start, syntax.Quantity) and isinstance(end, syntax.Quantity)
        if literal and start.kind == end.kind and end.value <= start.value:
            hint = "an interval holds its start and not its end, so write a greater end"
            if end.kind == "time" and end.value < start.value < end.value + _DAY:
                hint = f"for {end.span.text} after midnight, write `{written_time(int(end.value) + _DAY)}`"
            self._error(f"the interval `{phrase.span.text}` does not end after it starts", phrase.span, hint)
        return self._measured(syntax.Interval(phrase.span, start, end), start, end)

    def bracketed(self, phrase: Phrase) -> Any:
        return phrase.get("expression")

    def attribute(self, phrase: Phrase) -> syntax.Attribute:
        owner = phrase.get("primary")
        if isinstance(owner, syntax.Quantity):
            text = owner.span.text
            self._error(
                f"`{text}` is read as a {owner.kind} here", owner.span, f"for the name, write {quoted(text)}"
            )
        return self._measured(syntax.Attribute(phrase.span, owner, phrase.get("WORD")), owner)

    def apply(self, phrase: Phrase) -> syntax.Apply:
        function, arguments = phrase.get("primary"), phrase.all("expression")
        return self._measured(syntax.Apply(phrase.span, function, arguments), function, *arguments)

    def aggregate(self, phrase: Phrase) -> syntax.Aggregate:
        function, body, loops = phrase.get("primary"), phrase.get("expression"), phrase.all("loop")
        if not isinstance(function, syntax.Name):
            self._error(
                "only a function can range over a `for`",
                function.span,
                "write sum, count, min, max, all or any before the bracket",
            )
        return self._measured(syntax.Aggregate(phrase.span, function, body, loops), body, *loops)

    def loop(self, phrase: Phrase) -> syntax.For:
        where = phrase.get("expression")
        loop = syntax.For(phrase.span, phrase.get("variables"), phrase.get("WORD"), where)
        return self._measured(loop, *phrase.all("expression"))

    def variables(self, phrase: Phrase) -> tuple[syntax.Name, ...]:
        return phrase.all("WORD")

    def _chain(self, operator: str, first: Part, rest: list[Part]) -> Part:
        # Mixed + and - are never regrouped: `time + duration - time` has no other well-typed grouping.
        if len(rest) > _LONGEST_PLAIN_CHAIN and operator in ("and", "or", "+", "-"):
            return self._join(operator, first, self._balanced("+" if operator == "-" else operator, rest))
        for operand in rest:
            first = self._join(operator, first, operand)
        return first

    def _balanced(self, operator: str, operands: list[Part]) -> Part:
        if len(operands) == 1:
            return operands[0]
        half = len(operands) // 2
        return self._join(
            operator, *(self._balanced(operator, each) for each in (operands[:half], operands[half:]))
        )

    def _join(self, operator: str, left: Part, right: Part) -> Part:
        node = syntax.Binary(Span(self.source, left.start, right.end), operator, left.value, right.value)
        return Part("expression", self._measured(node, left.value, right.value), left.start, right.end)

    def _measured(self, node: _Node, *children: syntax.Node) -> _Node:
        """Later passes recurse. Size counts too, since `a < b < c` holds b twice and nesting doubles that."""
        depth, size = 1, 1
        for child in children:
            child_depth, child_size, _ = self._measures.get(id(child), (1, 1, child))
            depth, size = max(depth, child_depth + 1), min(size + child_size, MOST_NODES + 1)
        self._measures[id(node)] = (depth, size, node)
        if (depth > MOST_DEPTH or size > MOST_NODES) and not self._too_large:
            self._too_large = True
            self._error(
                f"this expression is more than {MOST_DEPTH} levels deep"
                if depth > MOST_DEPTH
                else f"this expression has more than {MOST_NODES:,} parts",
                node.span,
                "split it up, or write it with sum, all or any over a `for`",
            )
        return node

    def _error(self, message: str, span: Span, hint: str) -> None:
        self.errors.append(Diagnostic(message, span, hint))
