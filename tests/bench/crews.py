"""The duty engine on public instances, beside plain baselines. Every roster is checked against the instance."""

import math

from tests.bench import crew_data
from tests.bench.specs import Unavailable
from tests.bench.tables import number, seconds

LIMIT = 60
_PROGRAMS = "tests.bench.crew_programs"


def crews(runner, findings):
    if not crew_data.FOLDER.is_dir():
        raise Unavailable("the public crew instances are absent")
    _beasley_and_cao(runner, findings)
    _delhi(runner, findings)


def _beasley_and_cao(runner, findings):
    rows, times = crew_data.optima(), []
    for instance, count, optimum in rows:
        tasks = crew_data.read_tasks(instance)
        # The baseline often runs to its limit, so it gets only each instance's fewest crews.
        is_tightest = count == min(other for name, other, _ in rows if name == instance)
        for program, name in [("engine", "duty engine")] + [("baseline", "arc-flow MILP")] * is_tightest:
            timing = runner.timed(_PROGRAMS, program, instance, count, LIMIT, once=True)
            (answer,) = timing.answers
            cost = crew_data.cost_of_tasks(tasks, count, answer["duties"] or [])
            is_invalid = answer["duties"] is not None and not optimum <= cost < math.inf
            if is_invalid or answer["bound"] > optimum + 1e-3 or (answer["proved"] and cost != optimum):
                findings.failures.append(f"{instance} with {count} crews: the {name} contradicts the optimum")
            elif program == "engine" and answer["proved"] and timing.seconds <= LIMIT:
                times.append(timing.seconds)
            findings.rows.append(_row(f"{instance}, {count} crews", name, timing, cost))
    findings.target(
        f"each published optimum proved within {LIMIT} s",
        f"{len(times)} of {len(rows)}, the slowest in {max(times, default=0):.2f} s",
        len(times) == len(rows),
    )


def _delhi(runner, findings):
    services = crew_data.read_delhi()
    for program, name in (("engine", "duty engine"), ("baseline", "greedy")):
        timing = runner.timed(_PROGRAMS, program, "delhi", 0, LIMIT, once=True)
        (answer,) = timing.answers
        duties = answer["duties"] or []
        faults = crew_data.delhi_faults(services, duties)
        row = _row("Delhi", name, timing, len(duties) or math.inf)
        if duties and faults:
            row["status"] = "invalid"
        findings.rows.append({**row, "rules broken": number(len(faults))})
        if program == "engine":
            if duties and (faults or answer["bound"] > len(duties)):
                findings.failures.append(f"Delhi: {faults[0] if faults else 'the bound is above the roster'}")
            findings.target(
                f"Delhi: a checked roster and a lower bound from a {LIMIT} s search",
                f"{row['cost']} duties, bound {row['bound']}",
                not faults and answer["bound"] > 0,
            )


def _row(case, program, timing, cost):
    (answer,) = timing.answers
    found = ("optimal", "feasible") if answer["duties"] else ("infeasible", "unknown")
    cost, bound = (number(each if math.isfinite(each) else None) for each in (cost, answer["bound"]))
    status = found[not answer["proved"]]
    return {
        "case": case,
        "program": program,
        "time": seconds(timing),
        "status": status,
        "cost": cost,
        "bound": bound,
    }
