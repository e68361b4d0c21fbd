"""Chains of times and conflicts, as lines of text that the terminal and the page share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.explanations import Conflict, Lateness, Moment, Remedy, Step
from railspec.report.findings import instance_text
from railspec.report.wording import counted, listed, number_text, printable
from railspec_dsl.diagnostics import Span

_BLOCK = re.compile(r'((?:[^{\uff5b"\n]|"(?:[^"\\]|\\.)*")*)[{\uff5b]')
_VERBS = {"arrival": "reaches", "departure": "leaves", "pass": "passes"}
_INFINITIVES = {"arrival": "reach", "departure": "leave", "pass": "pass"}
_OWN_STEPS_SHOWN = 3
_BREACHES_SHOWN = 5


def place(span: Span) -> str:
    return f"{span.path}:{span.line}"


def quoted(span: Span) -> str:
    """A block is quoted up to its brace."""
    heading = _BLOCK.match(span.text) if "\n" in span.text else None
    return " ".join((heading[1] if heading else span.text).split())


def as_text(paragraphs: Iterable[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs if lines)


def columns(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    """Cells line up on a terminal, where a Japanese character is two wide."""
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    padded = (
        (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        for row in rows
    )
    return [(indent + "  ".join(row)).rstrip() for row in padded]


def conflict_paragraphs(conflict: Conflict | None) -> list[list[str]]:
    if conflict is None:
        return []
    statements = columns([(place(each), quoted(each)) for each in conflict.statements])
    paragraphs = [[_conflict_heading(conflict), *statements]]
    if conflict.chain:
        others = ["  These times are for one choice of orders and platforms. Every other choice fails too."]
        circle = ["  That is later than where the chain began, however late it begins."]
        paragraphs.append(
            [
                "Even with every other limit at its loosest, these times cannot hold:",
                *chain_lines(conflict.chain),
                *circle * (conflict.chain[-1].kind != "latest"),
                *others * conflict.has_choices,
            ]
        )
    elif conflict.breaches:
        shown = [f"  {each.rule}  {instance_text(each)}" for each in conflict.breaches[:_BREACHES_SHOWN]]
        which = "all but one of them" if len(conflict.statements) > 1 else "the other rules"
        paragraphs.append([f"A plan that keeps {which} breaks:", *shown])
    return [*paragraphs, _remedy_lines(conflict)]


def _conflict_heading(conflict: Conflict) -> str:
    count = len(conflict.statements)
    if not count:
        return "No statement is to blame: the timetable, the past and the library's own rules allow no plan."
    if not conflict.minimal:
        these = "This statement" if count == 1 else f"These {count} statements"
        return f"{these} cannot hold. Time ran out before the set was proved minimal, so fewer may do:"
    if count == 1:
        return "This statement cannot hold, given the timetable and what has already happened:"
    return f"These {count} statements conflict. Drop any one, and the rest of them can hold:"


def _remedy_lines(conflict: Conflict) -> list[str]:
    if not conflict.remedies:
        if conflict.remedies_complete:
            return ["No change to just one limit among them admits a plan."]
        return ["Time ran out before a change to one limit was found that admits a plan."]
    rows = columns([_remedy_row(each) for each in conflict.remedies])
    proved = conflict.remedies_complete and all(each.smallest for each in conflict.remedies)
    heading = (
        "The smallest change to one limit that admits a plan:"
        if proved
        else "A change to one limit that admits a plan. Time ran out, so a smaller one may do:"
    )
    return [heading, rows[0], *(["Or instead:", *rows[1:]] if rows[1:] else [])]


def _remedy_row(remedy: Remedy) -> tuple[str, str, str]:
    change = (
        duration_text(remedy.change)
        if remedy.unit == "s"
        else number_text(remedy.change) + (remedy.unit or "")
    )
    where = place(remedy.statement) if remedy.statement else "add"
    return where, remedy.text, f"(looser by {change})"


def lateness_paragraphs(lateness: Lateness, station: str | None) -> list[list[str]]:
    moment = lateness.moment
    if moment.time <= moment.planned:
        return [[f"{moment.train} is not late{f' at {station}' if station else ''}."]]
    late = duration_text(moment.time - moment.planned)
    heading = f"{_happens(moment)} {late} late, at {clock_time(moment.time)}."
    held = sum(each.gap for each in lateness.chain if each.kind == "held")
    causes = [f"It goes back to {place(lateness.cause)}: {quoted(lateness.cause)}"] if lateness.cause else []
    if held:
        causes.append(
            f"The plan itself adds {duration_text(held)}, beyond the least times that the rules ask."
        )
    return [[heading, *causes], chain_lines(lateness.chain)]


def chain_lines(chain: Sequence[Step]) -> list[str]:
    return columns(list(_rows(chain)))


def _rows(chain: Sequence[Step]) -> Iterator[tuple[str, str, str, str]]:
    """A train that just runs on takes one line."""
    for runs_on, group in groupby(chain, key=_runs_on):
        steps = list(group)
        if not runs_on or len(steps) <= _OWN_STEPS_SHOWN:
            yield from ((*_when(each.moment), _what(each), _why([each])) for each in steps)
            continue
        assert steps[0].earlier is not None
        took = duration_text(sum(each.gap for each in steps))
        yield (
            *_when(steps[-1].moment),
            f"{_happens(steps[-1].moment)}, {took} on from {steps[0].earlier.station}",
            _why(steps),
        )


def _runs_on(step: Step) -> bool:
    by_library = step.source is not None and step.source.source.in_library
    return (
        step.kind == "after"
        and by_library
        and step.earlier is not None
        and step.earlier.train == step.moment.train
    )


def _when(moment: Moment) -> tuple[str, str]:
    if moment.event == "value":
        return "", ""
    delay = moment.time - moment.planned
    return clock_time(moment.time), f"{'+' if delay >= 0 else ''}{duration_text(delay)}"


def _happens(moment: Moment, after: Moment | None = None) -> str:
    if moment.event == "value":
        return f"a value in the rule comes to {number_text(moment.time)}"
    train = "it" if after is not None and after.train == moment.train else moment.train
    return f"{train} {_VERBS[moment.event]} {moment.station}"


def _what(step: Step) -> str:
    moment = step.moment
    if step.kind == "latest" and moment.event != "value":
        return f"but {moment.train} must {_INFINITIVES[moment.event]} {moment.station} by then"
    if step.kind == "latest":
        return f"but it may be {number_text(moment.time)} at most"
    if step.kind == "held":
        return f"{_happens(moment)}, held {duration_text(step.gap)} by the plan"
    if step.kind == "happened":
        return f"{_happens(moment)}, with {duration_text(step.gap)} lost on record"
    if step.earlier is None:
        return f"{_happens(moment)} no sooner"
    gap = (
        f"{duration_text(abs(step.gap))} {'after' if step.gap > 0 else 'before'}"
        if step.gap
        else "no sooner than"
    )
    on_time = " on time" if step.kind == "behind" else ""
    return f"{_happens(moment)}, {gap} {_happens(step.earlier, moment)}{on_time}"


def _why(steps: Sequence[Step]) -> str:
    reasons: dict[str, None] = {}
    for step in steps:
        span = step.statement or (step.source if step.source and not step.source.source.in_library else None)
        if step.rule is not None:
            reasons[
                f"{step.rule} ({span.path.replace(chr(92), '/').rpartition('/')[2]}:{span.line})"
                if span
                else step.rule
            ] = None
    return (
        listed(list(reasons)) if len(reasons) in (1, 2, 3) else counted(len(reasons), "rule") * bool(reasons)
    )
