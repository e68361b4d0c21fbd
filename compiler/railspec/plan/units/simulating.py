"""`simulate` for a spec with units: trains wait for their units, and for the depots' planned order of moves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario
from railspec.lower.world import windows
from railspec.plan import simulating
from railspec.plan.situation import world_of
from railspec.plan.timetabling import Railway
from railspec.plan.units import results
from railspec.plan.units.line import kept_units
from railspec.plan.units.nothing_done import unaided
from railspec.plan.units.reading import timetabled_circulation
from railspec.railway.results import Result
from railspec_dsl.diagnostics import Diagnostic

_NO_TABLE = Diagnostic(
    "the spec has no planned shunting, so the moves in its depots were not simulated",
    hint="`solve` plans them, and `shunting from` reads that table",
    severity="note",
)


def simulate_with_units(railway: Railway, scenario: Scenario, notify: Callable[[str], None]) -> Result:
    results.refuse_later_rounds(scenario)
    plain = world_of(railway, scenario)
    units = kept_units(plain, timetabled_circulation(plain))
    run = unaided(plain, units)
    result = simulating.simulate(railway, scenario, notify, run.world)
    if result.plan is None:
        return result
    # Passengers may lengthen the stops, so it is the simulator's own times that are judged.
    idle = results.idle(plain, units, run._replace(plan=windows.of_timetable(plain, result.plan)))
    assert idle.findings is not None
    of_crews = [each for each in result.violations if each.crews]
    breaks = tuple(
        dict.fromkeys((*idle.breaks, *(each.rule for each in of_crews if each.standing == "broken")))
    )
    objective = result.objective if scenario.crew_changes else idle.findings.objectives[0]
    return replace(
        result,
        status="infeasible" if breaks else "feasible",
        objective=objective,
        baseline=None if breaks else objective,
        baseline_breaks=breaks,
        violations=tuple(dict.fromkeys((*violations(idle.findings), *of_crews))),
        units=results.unit_plan(plain, units, run.rows),
        diagnostics=result.diagnostics if idle.is_whole else (*result.diagnostics, _NO_TABLE),
    )
