"""Rescheduling for passengers: proofs on the small cases, and plans at real sizes."""

from tests.bench import specs
from tests.bench.runner import TOLERANCE, optimum
from tests.bench.specs import CASES, Unavailable
from tests.bench.tables import megabytes, number, seconds

CROWD = CASES / "crowd-1"


def passengers(runner, findings):
    for case in (CASES / "passengers-1", CASES / "passengers-2"):
        timing = runner.solve(case)
        findings.rows.append(_row(case, timing))
        findings.target(
            f"{case.name}: proved in under 10 s", seconds(timing), timing.proved and timing.seconds < 10
        )

    timing = _checked_plan(runner, findings, CROWD, 59)
    plan, known = timing.answers[0]["objective"], optimum(CROWD)
    met = plan is not None and plan < known and timing.seconds <= 60
    findings.target(f"crowd-1: below {known:,} within 60 s", f"{number(plan)} in {seconds(timing)}", met)

    try:
        bart = specs.bart_with_passengers(runner.folder / "bart-passengers")
    except Unavailable as reason:
        findings.skipped.append(str(reason))
        return
    timing = _checked_plan(runner, findings, bart, 115)
    plan = timing.answers[0]["objective"]
    met = plan is not None and timing.seconds <= 120 and timing.megabytes < 2000
    findings.target("bart: a plan within 120 s and 2 GB", f"{seconds(timing)}, {megabytes(timing)}", met)
    least_delay = _inconvenience_of_least_delay(runner, bart)
    met = plan is not None and plan <= least_delay + TOLERANCE
    findings.target("bart: no worse than least delay", f"{number(plan)} against {number(least_delay)}", met)


def _checked_plan(runner, findings, spec, limit):
    folder = runner.folder / f"{spec.name}-{limit}s"
    timing = runner.railspec("solve", spec, "--time-limit", limit, "-o", folder, once=True)
    findings.rows.append(_row(spec, timing))
    if (plan := timing.answers[0]["objective"]) is not None:
        verdict = _verdict(runner, spec, folder)
        if not verdict["passed"] or abs(verdict["objective"] - plan) > TOLERANCE:
            findings.failures.append(f"{spec.name}: `check` does not confirm the plan")
    return timing


def _inconvenience_of_least_delay(runner, spec):
    text, for_trains = (spec / "line.rail").read_text(encoding="utf-8"), spec / "trains.rail"
    for_trains.write_text(text.replace("minimize inconvenience", "minimize delay"), encoding="utf-8")
    runner.railspec("solve", for_trains, "-o", spec / "least-delay", once=True)
    return _verdict(runner, spec, spec / "least-delay")["objective"]


def _verdict(runner, spec, plan):
    return runner.railspec("check", spec, "--scenario", "incident", "--plan", plan, once=True).answers[0]


def _row(case, timing):
    answer = timing.answers[0]
    return {
        "case": case.name,
        "time": seconds(timing),
        "memory": megabytes(timing),
        "status": answer["status"],
        "nothing done": number(answer["baseline"]),
        "plan": number(answer["objective"]),
        "bound": number(answer["bound"]),
    }
