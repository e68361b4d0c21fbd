"""The duty engine on public instances, beside plain baselines. Every roster is checked against the instance."""

import math

from tests.bench import crew_data
from tests.bench.runner import optimum as best_known
from tests.bench.specs import CASES, Unavailable
from tests.bench.tables import number, seconds

LIMIT = 60
_PROGRAMS = "tests.bench.crew_programs"


def crews(runner, findings):
    _cases(runner, findings)
    if not crew_data.FOLDER.is_dir():
        raise Unavailable("the public crew instances are absent")
    _beasley_and_cao(runner, findings)
    _delhi(runner, findings)


def _cases(runner, findings):
    """The baseline is each crew keeping what it can of its duty."""
    for name in ("drivers-1", "drivers-2", "recrew-1", "recrew-2", "telegrams-1"):
        case, folder = CASES / name, runner.folder / f"{name}-plan"
        timing = runner.railspec("solve", case, "-o", folder)
        answer, known = timing.answers[0], best_known(case)
        figures = {key: number(answer[key]) for key in ("baseline", "objective", "bound")}
        findings.rows.append({"case": name, "time": seconds(timing), "status": answer["status"], **figures})
        (verdict,) = runner.railspec(
            "check", case, "--scenario", "incident", "--plan", folder, once=True
        ).answers
        if not verdict["passed"] or verdict["objective"] != answer["objective"]:
            findings.failures.append(f"{name}: `check` does not confirm the plan")
        elif name == "telegrams-1":
            met = answer["objective"] < known and answer["bound"] is not None and timing.seconds < LIMIT
            findings.target(f"{name}: below {known}, with a bound, within {LIMIT} s", seconds(timing), met)
        else:
            met = timing.proved and answer["objective"] == known and timing.seconds < 10
            findings.target(f"{name}: proved in under 10 s", seconds(timing), met)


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
