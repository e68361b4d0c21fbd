"""The passenger simulator: beside the same code run as Python, and beside keeping every transfer or none."""

import json
import shutil
import statistics
import sys
import time

from tests.bench import specs
from tests.bench.tables import megabytes, number, seconds
from tests.bench.timing import ROOT, Failure

FOURTRACK = ROOT / "specs" / "fourtrack"

# Assumptions: the feed and the matrix say nothing of capacity or boarding.
BART_TRAINS = "capacity train = 700\nload <= 200%\nboarding time = 15s + 0.04s per passenger\n"


def simulation(runner, findings):
    _one_simulation(runner, findings)
    _choosing_transfers(runner, findings)
    try:
        _whole_day(runner, findings)
    except specs.Unavailable as reason:
        findings.skipped.append(str(reason))


def _one_simulation(runner, findings):
    answers = {}
    for kernel in ("compiled", "interpreted"):
        answer = answers[kernel] = runner.timed(__name__, kernel, once=True).answers[0]
        row = {
            "case": "fourtrack",
            "program": f"one simulation, {kernel}",
            "time": f"{answer['seconds']:.3f} s",
        }
        findings.rows.append({**row, "disutility": number(answer["disutility"])})
    ours, theirs = answers.values()
    if ours["disutility"] != theirs["disutility"]:
        raise Failure("the compiled simulator and the interpreted one disagree")
    measured = f"{ours['seconds']:.3f} s of CPU, {theirs['seconds'] / ours['seconds']:.0f} times faster than as Python"
    findings.target("fourtrack: one simulation in under 0.1 s", measured, ours["seconds"] < 0.1)


def _choosing_transfers(runner, findings):
    dropping = shutil.copytree(FOURTRACK, runner.folder / "fourtrack-none")
    _replace(dropping / "line.rail", "allow transfer changes", "waive transfer_kept")
    runs = {
        "keep every transfer": runner.railspec("simulate", FOURTRACK),
        "keep none": runner.railspec("simulate", dropping),
        "railspec solve": runner.railspec("solve", FOURTRACK, "-o", runner.folder / "fourtrack-plan"),
    }
    findings.rows += [_row("fourtrack", name, timing) for name, timing in runs.items()]
    every, none, ours = (timing.answers[0]["objective"] for timing in runs.values())
    findings.target(
        "fourtrack: solve beats keeping every transfer and keeping none, within 30 s",
        f"by {number(every - ours)} and {number(none - ours)} passenger-seconds, in {seconds(runs['railspec solve'])}",
        ours < min(every, none) and runs["railspec solve"].seconds < 30,
    )


def _whole_day(runner, findings):
    spec = specs.bart_with_passengers(runner.folder / "bart-day") / "line.rail"
    _replace(spec, "during 07:00..09:00 share 20%\n", f"during 05:00..23:00\n{BART_TRAINS}")
    _replace(spec, "minimize inconvenience", "minimize disutility")
    timing = runner.railspec("simulate", spec, "-o", runner.folder / "bart-day-run")
    findings.rows.append(_row("bart", "railspec simulate", timing))
    findings.target(
        "bart: a whole day in under 20 s and 2 GB",
        f"{number(timing.answers[0]['simulation']['passengers'])} journeys, {seconds(timing)}, {megabytes(timing)}",
        timing.answers[0]["status"] == "feasible" and timing.seconds < 20 and timing.megabytes < 2000,
    )


def _row(case, program, timing):
    value = number(timing.answers[0]["objective"])
    return {
        "case": case,
        "program": program,
        "time": seconds(timing),
        "memory": megabytes(timing),
        "disutility": value,
    }


def _replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    if old not in text:
        raise Failure(f"{path} no longer has `{old}`")
    path.write_text(text.replace(old, new), encoding="utf-8")


def _time_one(interpreted):
    """Trains and passengers together, from the loaded scenario to each group's disutility."""
    import railspec
    from railspec.plan.simulated.runs import Runs
    from railspec.plan.situation import world_of
    from railspec.simulation.passengers import compiling

    spec = railspec.load(FOURTRACK)
    world = world_of(spec._railway, spec._resolved.scenarios["incident"])
    study, samples = world.simulated, []
    runs = Runs(world, study.crowd)
    if interpreted:
        compiling.CODE.loaded = lambda: None
        compiling.compiled = lambda *_: compiling.INTERPRETED
    for _ in range(1 if interpreted else 21):
        # Another plan in between leaves nothing to reuse.
        study.crowd.following(study.crowd.timetabled)
        began = time.process_time()
        by_group = study.measuring.disutility(runs.run()[0].outcome)
        samples.append(time.process_time() - began)
    return {
        "seconds": statistics.median(samples),
        "disutility": round((by_group * world.spec.demand.count).sum()),
    }


if __name__ == "__main__":
    print(json.dumps(_time_one(sys.argv[1] == "interpreted")))
