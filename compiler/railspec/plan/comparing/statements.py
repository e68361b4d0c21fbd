"""Compares statements and blocks by their meaning, in any order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace

from railspec.lower.spec import Spec
from railspec.plan.comparing.meanings import Meaning, Reader
from railspec.railway.differences import Change, Topic
from railspec.report.explaining.chains import quoted
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key

# These are compared by what they bring about.
_RESOLVED = (syntax.Let, syntax.Line, syntax.Pattern)


@dataclass(frozen=True)
class Said:
    """A statement, with the `let`s and files that went into its meaning."""

    node: syntax.Node
    meaning: frozenset[Meaning]
    used: dict[str, tuple[Meaning, str]]

    @property
    def head(self) -> tuple[str, ...]:
        """What a statement is about: two with one head may be taken for a change of one."""
        names = getattr(self.node, "words", None) or [
            getattr(self.node, each)
            for each in ("name", "rule", "table", "train", "feeder")
            if hasattr(self.node, each)
        ]
        words = (name_key(each.text) for each in names)
        return (type(self.node).__name__, str(getattr(self.node, "kind", "")), *words)


@dataclass(frozen=True)
class Block:
    """The statements of a spec, or those in a pair of braces."""

    nodes: Sequence[syntax.Node]
    reader: Reader

    @staticmethod
    def of(spec: Spec) -> Block:
        nodes = [each for file in spec.files for each in file.statements]
        return Block(nodes, Reader().with_lets(nodes))

    def said(self, node: syntax.Node) -> Said:
        reader = replace(self.reader, used={})
        return Said(node, reader.statement(node), reader.used)

    def inner(self, node: syntax.Node) -> Block:
        """A test that is `on` a scenario has its `let`s."""
        on = getattr(node, "on", None)
        named = (each for each in self.nodes if type(each) is syntax.Scenario and on)
        inherited = [
            part
            for each in named
            if on and name_key(each.name.text) == name_key(on.text)
            for part in each.body
        ]
        return Block(_body(node), self.reader.with_lets([*inherited, *_body(node)]))

    def plain(self) -> Iterator[Said]:
        for node in self.nodes:
            if isinstance(node, syntax.TableFrom):
                options = node.options if name_key(node.table.text) == "timetable" else ()
                yield from map(self.said, options)
            elif isinstance(node, syntax.Use):
                if not node.target[0].quoted and [each.text for each in node.target[1:2]] != ["core"]:
                    yield self.said(node)
            elif not isinstance(node, _RESOLVED) and not _is_block(node) and not self._is_default(node):
                yield self.said(node)

    def blocks(self) -> dict[tuple[str, ...], syntax.Node]:
        return {Said(each, frozenset(), {}).head: each for each in self.nodes if _is_block(each)}

    def _is_default(self, node: syntax.Node) -> bool:
        if not isinstance(node, syntax.Minimize):
            return False
        return replace(self.reader, used={}).of(node.objectives, True) == (("name", "delay"),)


def _body(node: syntax.Node) -> tuple[syntax.Node, ...]:
    return tuple(getattr(node, "body", ()))


def _is_block(node: syntax.Node) -> bool:
    return hasattr(node, "body") and not isinstance(node, (syntax.Rule, *_RESOLVED))


def unmatched(old: Iterable[Said], new: Iterable[Said]) -> tuple[list[Said], list[Said]]:
    """Those of each side that say something which the other does not."""
    old, new = list(old), list(new)
    in_old, in_new = ({part for each in side for part in each.meaning} for side in (old, new))
    return [each for each in old if each.meaning - in_new], [each for each in new if each.meaning - in_old]


def paired(removed: Sequence[Said], added: Sequence[Said], within: Change | None = None) -> Iterator[Change]:
    """`within` gives the topic and the name of the block that they stand in."""
    groups: dict[tuple[str, ...], tuple[list[Said], list[Said]]] = defaultdict(lambda: ([], []))
    for side, statements in enumerate((removed, added)):
        for each in statements:
            groups[each.head][side].append(each)
    for before, after in groups.values():
        for old in list(before):
            same_text = [each for each in after if _text(each) == _text(old)]
            if match := same_text or (after if len(before) == len(after) == 1 else []):
                new = match[0]
                before.remove(old)
                after.remove(new)
                yield _change(old, new, within)
        yield from (_change(each, None, within) for each in before)
        yield from (_change(None, each, within) for each in after)


def _text(said: Said) -> str:
    return " ".join(said.node.span.text.split())


def _change(old: Said | None, new: Said | None, within: Change | None) -> Change:
    either = new or old
    assert either is not None
    node, details = either.node, _details(old, new) if old and new else ()
    topic: Topic = "statement"
    if isinstance(node, syntax.Setting | syntax.Limit):
        topic = "limit"
    elif isinstance(node, syntax.Rule | syntax.Waive | syntax.DerivedField | syntax.Use):
        topic = "rule"
    return Change(
        within.topic if within else topic,
        "changed" if old and new else "added" if new else "removed",
        within.name if within else " ".join(either.head[2:]) or node.span.text.split()[0],
        quoted(old.node.span) if old else None,
        quoted(new.node.span) if new else None,
        details,
        old.node.span if old else None,
        new.node.span if new else None,
    )


def _details(old: Said, new: Said) -> tuple[str, ...]:
    lines = []
    if isinstance(old.node, syntax.Rule) and isinstance(new.node, syntax.Rule):
        before, after = (
            [" ".join(part.span.text.split()) for part in each.body] for each in (old.node, new.node)
        )
        lines += [f"was: {each}" for each in before if each not in after]
        lines += [f"now: {each}" for each in after if each not in before]
    for name, (meaning, text) in new.used.items():
        earlier, earlier_text = old.used.get(name, (meaning, text))
        if earlier != meaning and not text:
            lines.append(f"what {name} holds has changed")
        elif earlier != meaning and earlier_text != text:
            lines.append(f"let {name} was {earlier_text}, and is now {text}")
    return tuple(lines)


def block_changes(old: Block, new: Block) -> Iterator[Change]:
    """Scenarios, tests, depots, and whatever else has a name and braces."""
    before, after = old.blocks(), new.blocks()
    for head in {**before, **after}:
        was, now = before.get(head), after.get(head)
        node = now or was
        assert node is not None
        topic: Topic = "scenario" if head[0] == "Scenario" else "test" if head[0] == "Test" else "track"
        name = " ".join(head[2:]) if topic != "track" else f"{node.span.text.split()[0]} {' '.join(head[2:])}"
        old_text, new_text = (quoted(each.span) if each else None for each in (was, now))
        within = Change(
            topic,
            "changed",
            name,
            old_text,
            new_text,
            (),
            was.span if was else None,
            now.span if now else None,
        )
        if was is None or now is None:
            yield replace(within, change="added" if now else "removed")
            continue
        if _heading(old, was) != _heading(new, now):
            yield within
        inner_old, inner_new = old.inner(was), new.inner(now)
        yield from paired(*unmatched(inner_old.plain(), inner_new.plain()), within)
        yield from block_changes(inner_old, inner_new)
        (cuts_before, cuts_after) = (_order_that_matters(each) for each in (inner_old, inner_new))
        if cuts_before != cuts_after and set(cuts_before) == set(cuts_after):
            yield replace(within, details=("statements whose order matters stand in another order",))


def _heading(block: Block, node: syntax.Node) -> Meaning:
    assert "body" in {each.name for each in fields(node)}
    return block.said(replace(node, body=())).meaning  # type: ignore[call-arg]


def _order_that_matters(block: Block) -> list[Meaning]:
    """Turns of one train, `suppose`s that build on each other, and the values of one `=` limit."""
    turns = [each for each in block.nodes if isinstance(each, syntax.Turn)]
    trains = [name_key(name.text) for each in turns for name in (each.arriving, each.departing)]
    linked = [
        each
        for each in turns
        if any(trains.count(name_key(name.text)) > 1 for name in (each.arriving, each.departing))
    ]
    return [
        block.said(each).meaning for each in (*linked, *_dependent_supposes(block), *competing_values(block))
    ]


def _dependent_supposes(block: Block) -> list[syntax.Suppose]:
    """Fixed values for different calls may stand in any order."""
    supposes = [each for each in block.nodes if isinstance(each, syntax.Suppose)]
    calls = {block.said(getattr(each.target, "owner", each.target)).meaning for each in supposes}
    are_fixed = all(isinstance(each.value, syntax.Quantity) for each in supposes)
    return [] if are_fixed and len(calls) == len(supposes) else supposes


def competing_values(block: Block) -> list[syntax.Setting]:
    """The `=` statements with equally specific rivals, limit by limit, each limit's in their own order."""
    settings = [each for each in block.nodes if isinstance(each, syntax.Setting) and each.operator == "="]
    # Of a statement that is repeated, only the last counts.
    last = {each.span for each in {block.said(each).meaning: each for each in settings}.values()}
    groups: dict[Meaning, list[syntax.Setting]] = defaultdict(list)
    for each in (each for each in settings if each.span in last):
        kinds = sorted(type(qualifier).__name__ for qualifier in each.qualifiers)
        groups[(*(name_key(word.text) for word in each.words), *kinds)].append(each)
    return [
        each
        for key in sorted(groups, key=repr)
        for each in groups[key]
        if any(other is not each and _may_overlap(each, other) for other in groups[key])
    ]


def _may_overlap(one: syntax.Setting, other: syntax.Setting) -> bool:
    def listed(setting: syntax.Setting, name: str) -> set[str]:
        return {
            name_key(each.text) for qualifier in setting.qualifiers for each in getattr(qualifier, name, ())
        }

    return all(
        not listed(one, name) or listed(one, name) & listed(other, name) for name in ("stations", "names")
    )
