"""What the words around a matrix say: which way round it is, and which row and column are totals."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal

from railspec_dsl.diagnostics import name_key

Side = Literal["origins", "destinations"]
OTHER_SIDE: dict[Side, Side] = {"origins": "destinations", "destinations": "origins"}

_SIDES: dict[Side, str] = {
    "origins": "origins?|from|entry|entries|boardings?|ons|乗車?|出?発|入場",
    "destinations": "destinations?|to|exits?|alightings?|offs|降車?|到?着|出場",
}
_TOTAL = "(?:grand|row|column)?(?:totals?|sum)|all|[合総]?計|総数"
_RIGHT = re.compile(r"->|=>|[→⇒▶►]")
_DIVIDER = re.compile(r"[\\/¥╲|\n]|(?<=[↓▼])(?=.*\w)")


def side_named(label: str) -> Side | None:
    """The side that a whole label names, as `Exit stations`, `Total entries` and `乗車駅` do."""
    word = re.sub(f"stations?|stops?|駅|人員|人数|{_TOTAL}(?![a-z]*ing)", "", _letters(label))
    return next((side for side, words in _SIDES.items() if re.fullmatch(words, word)), None)


def is_total(label: str) -> bool:
    return bool(re.fullmatch(_TOTAL, _letters(label)) or side_named(label))


def row_sides(above: Sequence[Sequence[str]], label_column: int) -> Iterator[tuple[Side, str]]:
    """What each label in the rows down to the header says that the rows are, with that label."""
    for row in above:
        for position, cell in enumerate(row):
            parts = [part for part in _DIVIDER.split(name_key(cell)) if _letters(part)]
            sides = [side_named(part) for part in parts]
            if len(parts) == 2 and sides[0] and sides[1] == OTHER_SIDE[sides[0]]:
                # `from \ to` names the rows first, unless an arrow says otherwise.
                yield (OTHER_SIDE[sides[0]] if _RIGHT.search(parts[0]) else sides[0]), cell
            elif len(parts) == 1 and sides[0]:
                over_columns = position > label_column or _RIGHT.search(cell)
                yield (OTHER_SIDE[sides[0]] if over_columns else sides[0]), cell


def _letters(label: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", name_key(label[:200]).casefold())
