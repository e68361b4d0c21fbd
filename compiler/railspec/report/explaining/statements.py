"""The limits in force and a rule's rows, as lines of text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from railspec.railway.clock import clock_time
from railspec.railway.explanations import Bound, LimitInForce, ModelRow, RuleRows
from railspec.report.explaining.chains import columns, place, quoted
from railspec.report.wording import counted

_NAMES_SHOWN = 4


def some_of(names: Sequence[str]) -> str:
    if len(names) <= _NAMES_SHOWN + 1:
        return ", ".join(names)
    return f"{', '.join(names[:_NAMES_SHOWN])} and {len(names) - _NAMES_SHOWN:,} more"


def limit_paragraphs(limits: Sequence[LimitInForce], where: str) -> list[list[str]]:
    stated = {each.limit for each in limits if each.statement is not None}
    lines = [line for each in limits if each.limit in stated for line in _limit_lines(each)]
    defaults = [(_in_force(each), place(each.declaration)) for each in limits if each.limit not in stated]
    return [
        [f"Limits in force{where}:", *lines] if lines else [f"No statement sets a limit{where}."],
        ["By default:", *columns(defaults)] if defaults else [],
    ]


def _in_force(limit: LimitInForce) -> str:
    return f"{limit.limit} {limit.operator} {limit.value}" if limit.operator else limit.limit


def _limit_lines(limit: LimitInForce) -> Iterator[str]:
    subjects = counted(limit.of, limit.subject)
    which = f"{limit.count:,} of {subjects}" + (f": {some_of(limit.trains)}" if limit.trains else "")
    yield f"  {_in_force(limit)}, for {which if limit.count < limit.of else f'every {limit.subject}'}"
    if limit.statement is None:
        yield f"    default    {place(limit.declaration)}"
    else:
        yield f"    set by     {place(limit.statement)}: {quoted(limit.statement)}"
    yield from (f"    wins over  {place(each)}: {quoted(each)}" for each in limit.overrides)


def rule_paragraphs(found: RuleRows) -> list[list[str]]:
    heading = f"rule {found.rule}, {place(found.source)}" + (
        f": {found.description}" if found.description else ""
    )
    what = "bound" if found.rows and all(each.kind == "bound" for each in found.rows) else "row"
    summary = (
        f"It becomes {counted(found.count, what)}." if found.count else "It needs no row in this scenario."
    )
    if found.always_hold:
        summary += f" The windows of the events already keep {counted(found.always_hold, 'other')}."
    if found.largest_m is not None:
        summary += f" The largest M is {found.largest_m}."
    lines = [heading, summary]
    if any(each.text for each in found.rows):
        lines.append(
            "In a row, an event is in seconds after its earliest time, as in `compile --to lp --no-passes`."
        )
    left = found.count - len(found.rows)
    more = [f"And {left:,} more. Narrow them with --train and --at, or list them with --all."] if left else []
    return [lines, *(list(_row_lines(each)) for each in found.rows), more]


def _row_lines(row: ModelRow) -> Iterator[str]:
    yield row.name
    yield f"  means   {row.meaning}"
    if row.statement is not None:
        yield f"  set by  {place(row.statement)}: {quoted(row.statement)}"
    if row.text is not None:
        yield f"  row     {row.text}"
    if row.big_m is not None:
        yield f"  M       {row.big_m} = {row.big_m_sum}"
        yield from (f"          {_bound_text(each)}" for each in row.bounds)


def _bound_text(bound: Bound) -> str:
    text = f"{bound.end}({bound.variable}) = {clock_time(bound.time) if bound.is_time else bound.time}"
    if bound.rule is None or bound.source is None:
        return f"{text}, {'as no rule bounds it sooner' if bound.is_time else 'from the bounds of its terms'}"
    through = f", through {counted(bound.steps, 'least time')}" if bound.steps else ""
    return f"{text}, by {bound.rule} ({place(bound.source)}){through}"
