"""An option as a result of its own, and the folder that it is written to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from railspec.railway.results import Result
from railspec.railway.roster import CrewPlan
from railspec_dsl.diagnostics import name_key

_LONGEST_FOLDER_NAME = 60
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9]", re.IGNORECASE)


def option_folders(plans: Sequence[CrewPlan]) -> list[str]:
    """A subfolder for each plan but the first, which has "". They differ even where case does not count."""
    folders = [""]
    for plan in plans[1:]:
        stem = (
            re.sub(r"[^\w-]+", "_", name_key(plan.name or ""))[:_LONGEST_FOLDER_NAME].strip("_-") or "option"
        )
        if _WINDOWS_DEVICES.fullmatch(stem):
            stem += "_"
        folder, number = stem, 1
        while folder.casefold() in map(str.casefold, folders):
            number += 1
            folder = f"{stem}-{number}"
        folders.append(folder)
    return folders[: len(plans)]


def option_result(result: Result, option: CrewPlan) -> Result:
    """What was found of the scenario's own plan alone is left out."""
    # An option's proof holds for its trains. Only if those are settled does the crews' objective have a bound.
    settled = result.bound is not None and result.objective_text == result.crews[0].objective_text
    return replace(
        result,
        status=option.status if settled else "feasible",
        objective=option.objective,
        bound=option.bound if settled else None,
        baseline=None,
        baseline_breaks=(),
        objective_text=option.objective_text,
        objective_in_seconds=False,
        scenario=f"{result.scenario}, option {option.name}",
        plan=option.trains,
        violations=tuple(each for each in result.violations if each.standing != "costed"),
        passengers=None if option.holds else result.passengers,
        crews=(option,),
    )
