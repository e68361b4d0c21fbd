"""Numbers of passengers, as spreadsheets write them in any country."""

from __future__ import annotations

import re
from collections.abc import Iterable

from railspec.formats.cells import DASHES, CellError, shown
from railspec_dsl.diagnostics import Cell, Diagnostics, name_key

MOST_PASSENGERS = 10**9

_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_BY_DECIMAL_MARK = {
    mark: re.compile(
        rf"(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:e[-+]?[0-9]{1,3})?"
    )
    for mark, other in (".,", ",.")
}


class CountReader:
    """`1,029` and `1.029` can be read two ways, so the decimal mark is settled once for all the cells."""

    def __init__(self, cells: Iterable[str], separator: str, path: str, diagnostics: Diagnostics) -> None:
        texts = sorted({_plain(cell) for cell in set(cells)})
        fitting = {
            mark: sum(bool(form.fullmatch(text)) for text in texts) for mark, form in _BY_DECIMAL_MARK.items()
        }
        self._mark = "," if fitting[","] > fitting["."] else "."
        unclear = [text for text in texts if _EITHER_WAY.fullmatch(text)]
        if fitting[","] != fitting["."] or not unclear:
            return
        dotted = next((text for text in unclear if "." in text), None)
        hint = "save the numbers with no thousands separator, and fractions with two or four decimals"
        if dotted and separator == ";":
            diagnostics.error(f"{dotted} may be {dotted.replace('.', '')}, or a fraction", Cell(path), hint)
        elif dotted:
            message = f"{dotted} is read as a fraction, not as {dotted.replace('.', '')}"
            diagnostics.warning(message, Cell(path), f"if that is wrong, {hint}")
        elif separator == ";":
            message = f"{unclear[0]} is read as {unclear[0].replace(',', '')}, not as a fraction"
            diagnostics.warning(message, Cell(path), f"if that is wrong, {hint}")

    def __call__(self, cell: str) -> float:
        """An empty cell or a dash is nobody."""
        text = _plain(cell)
        if not text or text in DASHES:
            return 0.0
        if not _BY_DECIMAL_MARK[self._mark].fullmatch(text):
            hint = "write a number such as 12 or 0.5"
            if re.fullmatch(r"[-−▲△] ?[0-9.,]+|\([0-9.,]+\)", text):
                hint = "write one that is not negative"
            elif any(form.fullmatch(text) for form in _BY_DECIMAL_MARK.values()):
                hint = f"write the decimal mark as `{self._mark}`, as the table's other numbers do"
            raise CellError(f"{shown(cell)} is not a number of passengers", hint)
        count = float(re.sub(rf"[^-+0-9e{self._mark}]", "", text).replace(",", "."))
        if count > MOST_PASSENGERS:
            raise CellError(f"{shown(cell)} is too many passengers", "check the number")
        return count


def count_text(count: float) -> str:
    return f"{count:,.2f}".rstrip("0").rstrip(".")


def _plain(cell: str) -> str:
    return name_key(cell).casefold().removesuffix("人").removesuffix("名").strip()
