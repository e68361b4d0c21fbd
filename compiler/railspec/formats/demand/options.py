"""The values of what follows the file's name in `demand from`."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from railspec.formats.demand.labels import Side
from railspec.railway.constants import Constant
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Span

_MOST_SHARE = 10


@dataclass
class Options:
    """`spans` has the place of each option that is written. It is `sound` if none has an error."""

    during: tuple[int, int] | None = None
    every: int | None = None
    share: float = 1.0
    rows: Side | None = None
    spans: dict[str, Span] = field(default_factory=dict)
    sound: bool = True


def read_options(statement: syntax.TableFrom, constant: Constant, diagnostics: Diagnostics) -> Options:
    options = Options()

    def refuse(message: str, span: Span, hint: str) -> None:
        diagnostics.error(message, span, hint)
        options.sound = False

    def value(node: syntax.Expression, kind: str) -> float | None:
        found = constant(node, kind)
        options.sound &= found is not None
        return found

    for option in statement.options:
        written, span = option.value, option.span
        if options.spans.setdefault(option.key, span) is not span:
            refuse(f"`{option.key}` is given twice", span, "remove one; several `demand` statements add up")
        elif isinstance(written, str):
            options.rows = written
        elif isinstance(written, syntax.Interval):
            start, end = value(written.start, "time"), value(written.end, "time")
            if start is not None and end is not None:
                options.during = math.ceil(start), math.ceil(end)
                if options.during[1] <= options.during[0]:
                    hint = "after midnight the hours count on: 01:00 is 25:00"
                    refuse("this interval does not end after it starts", written.span, hint)
        elif option.key == "every" and (step := value(written, "duration")) is not None:
            options.every = math.ceil(round(step, 6))
            if options.every < 1:
                refuse("groups cannot be 0s apart", span, "write it like `every 5min`")
        elif option.key == "share" and (share := value(written, "number")) is not None:
            options.share = share
            if not 0 < share <= _MOST_SHARE:
                refuse(
                    f"a share is above 0% and at most {_MOST_SHARE:.0%}", span, "write it like `share 20%`"
                )
    if "every" in options.spans and "during" not in options.spans:
        refuse("`every` needs an interval to divide", options.spans["every"], "add `during 07:00..09:00`")
    return options
