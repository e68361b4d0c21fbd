"""The benchmarks and their targets. Each group adds its rows and verdicts to its findings."""

from contextlib import contextmanager

from tests.bench import specs
from tests.bench.crews import crews
from tests.bench.displib import displib
from tests.bench.explaining import explain
from tests.bench.imports import imports
from tests.bench.passengers import passengers
from tests.bench.restarts import restarts
from tests.bench.runner import SMALL, TOLERANCE, verified
from tests.bench.simulation import simulation
from tests.bench.specs import CASES, DAY, Unavailable
from tests.bench.sumo import sumo
from tests.bench.tables import megabytes, number, seconds
from tests.bench.timing import Failure
from tests.bench.units import units

HOURS = (CASES / "hour-1", CASES / "hour-2")
PEAK = CASES / "peak-1"
HARD = {"caltrain": specs.caltrain_blocked, "bart": specs.bart_blocked, "five": specs.five_delays}
TIME_LIMITS = (10, 60)

# The textbook model of peak-1 that the target for the export was set against.
REFERENCE_BINARIES = 18_946


@contextmanager
def noting_trouble(findings):
    """One case that cannot run does not cost the others their figures."""
    try:
        yield
    except Unavailable as reason:
        findings.skipped.append(str(reason))
    except Failure as reason:
        findings.failures.append(str(reason))


def hour(runner, findings):
    rivals = (("highs", "textbook on HiGHS", 20), ("cpsat", "textbook on CP-SAT", 3))
    for case in HOURS:
        with noting_trouble(findings):
            ours = runner.solve(case)
            findings.rows.append(_solve_row(case, "railspec solve", ours))
            findings.target(
                f"{case.name}: proved in under 2 s", _proof(ours), ours.proved and ours.seconds < 2
            )
            for program, name, factor in rivals:
                theirs = verified(runner.baseline(program, case), case)
                findings.rows.append(_solve_row(case, name, theirs))
                _faster(
                    findings, f"{case.name}: proved {factor} times faster than {name}", ours, theirs, factor
                )


def day(runner, findings):
    solved = {}
    for case in (PEAK, DAY):
        with noting_trouble(findings):
            ours = solved[case] = runner.solve(case)
            findings.rows.append(_solve_row(case, "railspec solve", ours))
            findings.target(f"{case.name}: under 1 GB", megabytes(ours), ours.megabytes < 1000)
    theirs = verified(runner.baseline("cpsat", HOURS[0]), HOURS[0])
    findings.rows.append(_solve_row(HOURS[0], "textbook on CP-SAT", theirs))
    for case, ours in solved.items():
        findings.target(
            f"{case.name}: proved in less time than CP-SAT needs for hour-1",
            f"{_proof(ours)} against {_proof(theirs)}",
            ours.proved and ours.seconds < theirs.seconds,
        )


def export(runner, findings):
    def written(case):
        ours, theirs = (runner.folder / f"{case.name}-{kind}.mps" for kind in ("railspec", "textbook"))
        textbook = theirs, runner.baseline("pyomo", case, theirs)
        compiled = ours, runner.railspec("compile", case, "--to", "mps", "-o", ours)
        if not ours.exists():
            raise Failure(f"`compile` wrote no model of {case.name}")
        return {"railspec compile": compiled, "textbook by Pyomo": textbook}

    files, binaries = {case: written(case) for case in (PEAK, *HOURS)}, {}
    for case, models in files.items():
        for name, (path, timing) in models.items():
            sizes = runner.sizes(path)
            binaries[case, name] = sizes["binaries"]
            counts = {heading.replace("_", " "): number(count) for heading, count in sizes.items()}
            findings.rows.append({**_row(case, name, timing), **counts})
    (_, ours), (_, theirs) = files[PEAK].values()
    ratio, count = theirs.seconds / ours.seconds, binaries[PEAK, "railspec compile"]
    findings.target("peak-1: written 3 times faster than by Pyomo", f"{ratio:.1f} times", ratio >= 3)
    findings.target(
        f"peak-1: at most a third of {REFERENCE_BINARIES:,} binaries",
        f"{count:,} ({count / REFERENCE_BINARIES:.1%})",
        3 * count <= REFERENCE_BINARIES,
    )
    for case in HOURS:
        with noting_trouble(findings):
            ours, theirs = (
                verified(runner.baseline("solve-mps", path), case) for path, _ in files[case].values()
            )
            findings.rows.append(_solve_row(case, "HiGHS on the exported MPS", ours))
            findings.rows.append(_solve_row(case, "HiGHS on the textbook MPS", theirs))
            _faster(findings, f"{case.name}: HiGHS solves the export 5 times faster", ours, theirs, 5)


def check(runner, findings):
    for case, limit in ((SMALL, 0.5), (DAY, 2)):
        timing = runner.check(case)
        findings.rows.append(_row(case, "railspec check", timing))
        findings.target(f"{case.name}: under {limit} s", f"{timing.seconds:.2f} s", timing.seconds < limit)


def scale(runner, findings):
    long = specs.ten_days(runner.folder / "day10")
    for command, run in (("check", runner.check), ("solve", lambda spec: runner.solve(spec, like=DAY))):
        one, ten = run(DAY), run(long)
        row = _row if command == "check" else _solve_row
        findings.rows += [row(DAY, f"railspec {command}", one), row(long, f"railspec {command}", ten)]
        # Two runs that both end at the time limit would have a fine ratio.
        finished = command == "check" or (one.proved and ten.proved)
        for measure, ratio in (
            ("time", ten.seconds / one.seconds),
            ("memory", ten.megabytes / one.megabytes),
        ):
            findings.target(
                f"{command}: ten times the trains in at most ten times the {measure}",
                f"{ratio:.1f} times{'' if finished else ', not proved'}",
                finished and ratio <= 10,
            )


def hard(runner, findings):
    for name, generate in HARD.items():
        with noting_trouble(findings):
            spec = generate(runner.folder / name)
            first = runner.timed("tests.bench.first_plan", spec)
            found = all(answer["objective"] is not None for answer in first.answers)
            measured = f"{seconds(first)}, delay {number(first.answers[0]['objective'])}"
            findings.target(f"{name}: a first valid plan within 5 s", measured, found and first.seconds <= 5)
            answers = [_solve_for(runner, findings, spec, limit) for limit in TIME_LIMITS]
            plans = [answer["objective"] for answer in answers if answer["objective"] is not None]
            if any((answer["bound"] or 0) > plan + TOLERANCE for answer in answers for plan in plans):
                raise Failure(f"{name}: a bound is above a plan's delay")


def _solve_for(runner, findings, spec, limit):
    folder = runner.folder / f"{spec.name}-{limit}s"
    timing = runner.railspec("solve", spec, "--time-limit", limit, "-o", folder, once=True)
    (answer,) = timing.answers
    plan, bound, judgement = answer["objective"], answer["bound"], "no plan"
    if plan is not None:
        (verdict,) = runner.railspec(
            "check", spec, "--scenario", "incident", "--plan", folder, once=True
        ).answers
        judgement = "passed" if verdict["passed"] and verdict["objective"] == plan else "FAILED"
        if judgement != "passed":
            findings.failures.append(f"{spec.name}: `check` does not confirm the plan found in {limit} s")
    findings.rows.append(
        {
            "case": spec.name,
            "limit": f"{limit} s",
            "time": seconds(timing),
            "memory": megabytes(timing),
            "status": answer["status"],
            "nothing done": number(answer["baseline"]),
            "plan": number(plan),
            "bound": number(bound),
            "gap": f"{(plan - bound) / plan:.1%}" if plan and bound is not None else "none",
            "check --plan": judgement,
        }
    )
    target = f"{spec.name}: a limit of {limit} s holds to within a second"
    findings.target(target, seconds(timing), timing.seconds <= limit + 1)
    return answer


def _row(case, program, timing):
    return {"case": case.name, "program": program, "time": seconds(timing), "memory": megabytes(timing)}


def _solve_row(case, program, timing):
    answer = next((each for each in timing.answers if each["status"] != "optimal"), timing.answers[0])
    return {**_row(case, program, timing), "status": answer["status"], "delay": number(answer["objective"])}


def _proof(timing):
    return f"{timing.seconds:.2f} s{'' if timing.proved else ' (not proved)'}"


def _faster(findings, target, ours, theirs, factor):
    ratio = theirs.seconds / ours.seconds
    measured = f"{'' if theirs.proved else 'over '}{ratio:.1f} times" if ours.proved else "not proved"
    findings.target(target, measured, ours.proved and ratio >= factor)


GROUPS = {
    group.__name__: group
    for group in (
        hour,
        day,
        export,
        check,
        scale,
        hard,
        explain,
        crews,
        passengers,
        simulation,
        units,
        restarts,
        imports,
        sumo,
        displib,
    )
}
