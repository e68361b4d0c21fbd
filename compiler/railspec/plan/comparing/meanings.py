"""A statement without its spelling: equal for two that differ only in layout, `let`s and variables' names.

It works on any syntax node, so a statement that it has never heard of is compared too.
"""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product

from railspec.formats.fingerprints import fingerprint
from railspec.formats.spec_files import beside
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key

Meaning = Hashable

_PROSE = {"span", "description", "reason"}
_FILES = {"path", "folder"}
_UNORDERED = {
    "stations",
    "names",
    "trains",
    "platforms",
    "lines",
    "rules",
    "crews",
    "classes",
    "tasks",
    "tracks",
}
_UNORDERED |= {"others", "one_side", "other_side", "qualifiers", "options", "among"}
# A statement with a list in this field says the same as one statement for each item.
_SPLIT: dict[type, str] = {
    syntax.Cancel: "trains",
    syntax.ClosePlatform: "platforms",
    syntax.CrewRelief: "stations",
    syntax.CrewReserve: "crews",
    syntax.DepotTracks: "names",
    syntax.UnitClass: "classes",
}
_MIRRORED = {"<=": ">=", "<": ">"}
_ASSOCIATIVE, _SYMMETRIC = ("and", "or", "+", "*"), ("==", "!=", "<=>")
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True)
class Reader:
    """`lets` are those of the file and the block, and `bound` the variables and `let`s of a rule."""

    lets: Mapping[str, tuple[syntax.Let, Reader]] = field(default_factory=dict)
    bound: Mapping[str, Meaning] = field(default_factory=dict)
    depth: int = 0
    # Gathers the `let`s and the files that were read, for saying why the same text has a new meaning.
    used: dict[str, tuple[Meaning, str]] = field(default_factory=dict)

    def with_lets(self, statements: Iterable[syntax.Node]) -> Reader:
        lets = dict(self.lets)
        reader = Reader(lets)
        lets |= {
            name_key(each.name.text): (each, reader) for each in statements if isinstance(each, syntax.Let)
        }
        return reader

    def statement(self, node: syntax.Node) -> frozenset[Meaning]:
        """All that it says."""
        if (name := _SPLIT.get(type(node))) is not None:
            return frozenset(self.of(replace(node, **{name: (each,)})) for each in getattr(node, name))  # type: ignore[arg-type]
        # The order of `=` statements matters, and is compared by whole statements.
        if isinstance(node, syntax.Waive) or (isinstance(node, syntax.Setting) and node.operator != "="):
            each_way = product(*map(_station_by_station, node.qualifiers))
            return frozenset(self.of(replace(node, qualifiers=each)) for each in each_way)
        return frozenset({self.of(node)})

    def of(self, node: object, is_expression: bool = False) -> Meaning:
        match node:
            case syntax.Name():
                return (
                    self._name(node) if is_expression and not node.quoted else ("name", name_key(node.text))
                )
            case syntax.Quantity():
                return ("amount", node.kind, round(float(node.value), 9))
            case syntax.Binary():
                return _combined(node.operator, self.of(node.left, True), self.of(node.right, True))
            case syntax.Aggregate():
                reader, loops = self._inside(node.loops)
                return ("fold", name_key(node.function.text), loops, reader.of(node.body, True))
            case syntax.Rule():
                return ("rule", name_key(node.name.text), _in_any_order(self._clauses(node.body, ())))
            case syntax.DerivedField():
                reader, loops = self._inside([syntax.For(node.span, (node.variable,), node.collection, None)])
                return ("field", name_key(node.name.text), loops, reader.of(node.value, True))
            case syntax.Node():
                return self._any_node(node)
            case tuple():
                return tuple(self.of(each, is_expression) for each in node)
        assert isinstance(node, Hashable)
        return node

    def _any_node(self, node: syntax.Node) -> Meaning:
        parts: dict[str, Meaning] = {}
        for each in fields(node):
            value = getattr(node, each.name)
            if each.name in _FILES and isinstance(value, syntax.Name):
                parts[each.name] = fingerprint(beside(value))
                self.used[value.span.text] = parts[each.name], ""
            elif each.name not in _PROSE:
                meaning = self.of(value, "Expression" in str(each.type))
                unordered = each.name in _UNORDERED or (
                    each.name == "services" and not isinstance(node, syntax.Allow)
                )
                is_list = isinstance(value, tuple) and isinstance(meaning, tuple)
                parts[each.name] = _in_any_order(set(meaning)) if unordered and is_list else meaning  # type: ignore[call-overload]
        either_way = isinstance(node, syntax.Between) or (
            isinstance(node, syntax.Restriction) and node.both_ways
        )
        for one, other in (("start", "end") if either_way else ("", ""), ("one_side", "other_side")):
            if one in parts:
                parts[one], parts[other] = _in_any_order((parts[one], parts[other]))
        return (type(node).__name__, *parts.items())

    def _name(self, node: syntax.Name) -> Meaning:
        key = name_key(node.text)
        if key in self.bound:
            return self.bound[key]
        if key not in self.lets:
            return ("name", key)
        let, reader = self.lets[key]
        if key not in self.used:
            # A `let` may be named after what it names, as in `let rapid = rapid`.
            self.used[key] = ("name", key), ""
            meaning = replace(reader, used=self.used).of(let.value, True)
            self.used[key] = meaning, " ".join(let.value.span.text.split())
        return _deeper(self.used[key][0], self.depth)

    def _inside(self, loops: Sequence[syntax.For]) -> tuple[Reader, tuple[Meaning, ...]]:
        reader, found = self, []
        for loop in loops:
            own = {
                name_key(each.text): ("variable", reader.depth + at) for at, each in enumerate(loop.variables)
            }
            reader = replace(reader, bound={**reader.bound, **own}, depth=reader.depth + len(own))
            found.append((name_key(loop.collection.text), tuple(own.values()), reader.of(loop.where, True)))
        return reader, tuple(found)

    def _clauses(self, body: Sequence[syntax.Node], loops: tuple[Meaning, ...]) -> Iterator[Meaning]:
        """Each `require` and `prefer` of a rule, under the loops above it."""
        reader = self
        for each in body:
            if isinstance(each, syntax.For):
                reader, own = reader._inside([each])
                loops += own
            elif isinstance(each, syntax.Let):
                reader = replace(
                    reader, bound={**reader.bound, name_key(each.name.text): reader.of(each.value, True)}
                )
            else:
                yield loops, reader.of(each)


def _deeper(meaning: Meaning, by: int) -> Meaning:
    """Keeps the variables of a `let`'s own loops apart from those around its use."""
    if not by or not isinstance(meaning, tuple):
        return meaning
    if meaning[:1] == ("variable",):
        return "variable", meaning[1] + by
    return tuple(_deeper(each, by) for each in meaning)


def _station_by_station(qualifier: syntax.Qualifier) -> list[syntax.Qualifier]:
    if isinstance(qualifier, syntax.At):
        return [replace(qualifier, stations=(each,)) for each in qualifier.stations]
    return [qualifier]


def _in_any_order(meanings: Iterable[Meaning]) -> tuple[Meaning, ...]:
    return tuple(sorted(meanings, key=repr))


def _combined(sign: str, left: Meaning, right: Meaning) -> Meaning:
    match left, right:
        case ("amount", str(one), float(first)), ("amount", str(other), float(second)) if sign in _ARITHMETIC:
            if second or sign != "/":
                return ("amount", _kind_of(sign, one, other), round(_ARITHMETIC[sign](first, second), 9))
    if sign in _MIRRORED:
        return (_MIRRORED[sign], right, left)
    if sign in _ASSOCIATIVE:
        operands = (
            part
            for each in (left, right)
            for part in (each[1:] if isinstance(each, tuple) and each[0] == sign else [each])
        )
        return (sign, *_in_any_order(operands))
    return (sign, *_in_any_order((left, right))) if sign in _SYMMETRIC else (sign, left, right)


def _kind_of(sign: str, one: str, other: str) -> str:
    if one == other:
        return {("-", "time"): "duration"}.get((sign, one), "number" if sign == "/" else one)
    return "time" if "time" in (one, other) else other if one == "number" else one
