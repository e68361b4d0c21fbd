"""A result as the Python API hands it out: it can write its files, and show itself in a notebook."""

from __future__ import annotations

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

from railspec.railway import results


@dataclass(frozen=True, repr=False)
class Result(results.Result):
    """What `solve` or `simulate` found. `plan` is None if there is none, and `status` says what is proved.

    `inputs` are the files that it was made from, which `write` never replaces.
    """

    inputs: tuple[Path, ...] = ()

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Writes what `-o` does, all or nothing, and returns the paths. Raises InputError if it cannot."""
        from railspec.plan.result_files import write_result

        return write_result(self, Path(folder), self.inputs)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        from railspec.report.as_json import result_json

        return result_json(self)

    def to_html(self) -> str:
        """The text of `report.html`."""
        from railspec.report.page import report_html

        return report_html(self)

    def calls(self) -> list[dict[str, Any]]:
        """A record for each call of the plan, as `pandas.DataFrame` takes them. Times are in seconds."""
        from railspec.report.records import call_records

        return call_records(self)

    def __str__(self) -> str:
        from railspec.report.terminal import result_text

        return result_text(self)

    def __repr__(self) -> str:
        return f"<Result of scenario {self.scenario!r}: {self.status}, objective {self.objective}>"

    def _repr_html_(self) -> str:
        from railspec.report.notebook import framed

        return framed(self.to_html(), repr(self))


def presented(result: results.Result, inputs: tuple[Path, ...]) -> Result:
    return Result(**{each.name: getattr(result, each.name) for each in fields(results.Result)}, inputs=inputs)
