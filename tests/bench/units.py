"""Units and the depot: the published case, mediation beside shift-and-retry, and a tiny yard's joint optimum."""

from itertools import permutations
from statistics import mean

import railspec
from railspec.formats.cells import read_time
from railspec.plan.depots.transit import from_station
from railspec.railway.fleet import gates_of
from tests.bench.runner import require_library
from tests.bench.tables import megabytes, number, seconds
from tests.bench.timing import ROOT

YARD = ROOT / "specs" / "yard"
DISRUPTIONS, TINY_CASES = 30, 24
_PROGRAMS = "tests.bench.yard_programs"
_AT_A_TIME = 5


def units(runner, findings):
    _incident(runner, findings)
    _disruptions(runner, findings)
    require_library("cpsat")
    _tiny(runner, findings)


def _incident(runner, findings):
    folder = runner.folder / "yard-plan"
    timing = runner.railspec("solve", YARD, "--scenario", "incident", "-o", folder, once=True)
    (answer,) = timing.answers
    figures = {key: number(answer[key]) for key in ("baseline", "objective", "bound", "reworks")}
    findings.rows.append({"case": "yard", "time": seconds(timing), "memory": megabytes(timing), **figures})
    (verdict,) = runner.railspec("check", YARD, "--scenario", "incident", "--plan", folder, once=True).answers
    if not verdict.get("passed") or verdict["objective"] != answer["objective"]:
        findings.failures.append("yard: `check` does not confirm the plans")
    met = answer["mediation"]["failure"] is None and answer["reworks"] <= 1 and timing.seconds < 60
    measured = f"{seconds(timing)}, reworks {answer['reworks']}"
    findings.target("yard: agreement after at most one rework, in under 60 s", measured, met)
    fits = _could_fit(answer["mediation"]["rounds"][0]["changes"])
    findings.target(
        "yard: the first line plan does not fit the depot", "not proved" if fits else "proved", not fits
    )


def _could_fit(changes):
    """The depot's own search is not exact. This tries every order of the inspections, with no other unit in the way."""
    spec = railspec.load(YARD)._resolved
    (depot,) = spec.fleet.depots
    times = {
        (each.kind, each.unit, each.train): each.time for each in gates_of(spec.fleet.units, spec.timetable)
    }
    times |= {
        (each["kind"], each["unit"], each["train"]): each["after"] and read_time(each["after"])
        for each in changes
    }
    tracks = [at for at, track in enumerate(depot.tracks) if track.serves("inspection")]
    way, windows = from_station(depot)[tracks].min(), []
    for task in (each for each in spec.fleet.tasks if each.name == "inspection"):
        own = sorted((time, kind) for (kind, unit, _), time in times.items() if unit == task.unit and time)
        in_time = [each for each in own if each[0] < task.due]
        if [kind for _, kind in in_time] not in (["entry"], ["entry", "exit"]):
            return True
        windows.append(
            (own[0][0] + way, task.duration, min([task.due, *(time - way for time, _ in in_time[1:])]))
        )

    def fits(order):
        free = [0] * len(tracks)
        for start, duration, end in order:
            if (done := max(free[0], start) + duration) > end:
                return False
            free = sorted([done, *free[1:]])
        return True

    return any(map(fits, permutations(windows)))


def _cases(runner, program, count, at_a_time):
    batches = (range(start, min(start + at_a_time, count)) for start in range(0, count, at_a_time))
    timings = [runner.timed(_PROGRAMS, program, *seeds, runner.folder, once=True) for seeds in batches]
    return [case for timing in timings for case in timing.answers[0]["cases"]]


def _disruptions(runner, findings):
    cases = _cases(runner, "published", DISRUPTIONS, _AT_A_TIME)
    methods = {"mediation": "mediation", "baseline": "shift and retry"}
    for case in cases:
        row = {"disruption": case["case"], "first plan's delay": number(case["mediation"]["first"])}
        for key, name in methods.items():
            own = case[key]
            row |= {f"{name}: reworks": own["reworks"], f"{name}: added": number(_added(own))}
            if own["checked"] is False:
                findings.failures.append(f"{case['case']}: `check` does not confirm the plans by {name}")
        findings.rows.append(row)
    # Sums are over the cases that both settle, so that a failure cannot look like a saving.
    both = [case for case in cases if all(case[key]["agreed"] for key in methods)]
    for key, name in methods.items():
        findings.rows.append(
            {
                "method": name,
                "agreed": f"{sum(case[key]['agreed'] for case in cases)} of {len(cases)}",
                "first plan did not fit": sum(case[key]["reworks"] > 0 for case in cases),
                "reworks": sum(case[key]["reworks"] for case in both),
                "most in one case": max(case[key]["reworks"] for case in cases),
                "added delay": number(sum(_added(case[key]) for case in both)),
            }
        )
    passed = sum(bool(case[key]["checked"]) for case in cases for key in methods)
    cpu = [case["mediation"]["seconds"] for case in cases]
    measured = (
        f"{passed} of {2 * len(cases)}; mediation took {mean(cpu):.1f} s of CPU, at most {max(cpu):.1f} s"
    )
    findings.target(
        "each disruption has plans by both methods that pass `check`", measured, passed == 2 * len(cases)
    )


def _added(outcome):
    return outcome["delay"] - outcome["first"] if outcome["agreed"] else None


def _tiny(runner, findings):
    cases = _cases(runner, "tiny", TINY_CASES, TINY_CASES)
    for case in cases:
        ours, optimum = case["mediation"], case["optimum"]
        if not ours["checked"] or ours["delay"] < optimum:
            findings.failures.append(
                f"tiny yard, {case['case']}: no checked plan, or one below the joint optimum"
            )
            return
        if ours["delay"] > optimum:
            findings.rows.append(
                {"tiny yard": case["case"], "mediation": number(ours["delay"]), "joint": number(optimum)}
            )
    ours, least = (
        sum(each) for each in zip(*((c["mediation"]["delay"], c["optimum"]) for c in cases), strict=True)
    )
    findings.rows.append(
        {
            "tiny cases": len(cases),
            "with a rework": sum(case["mediation"]["reworks"] > 0 for case in cases),
            "at the joint optimum": sum(case["mediation"]["delay"] == case["optimum"] for case in cases),
            "delay above it": f"{(ours - least) / least:.1%}",
        }
    )
