"""Runs DISPLIB problems, verifies each solution, and prints the table of all the results so far."""

import argparse
import csv
import json
import os
import statistics
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path
from queue import SimpleQueue

from tests.bench.specs import FEEDS, Unavailable
from tests.bench.tables import Findings, markdown, number
from tests.bench.timing import Failure, run_module

DATA = FEEDS.parent / "displib"
SMALL = 2_500
PROGRAMS = ("railspec", "cpsat")

# What `python -m tests.bench` runs, since the whole library takes over an hour.
SAMPLE = ("nor2_4", "smi_close_6", "nor4_large_2", "wab_small_2")
SAMPLE_SECONDS = 10


def displib(_runner, findings):
    known = best_known(DATA)
    runs = wanted_runs(known, SAMPLE, PROGRAMS)
    report(findings, known, [measure(DATA, *run, SAMPLE_SECONDS) for run in runs])


def best_known(data):
    if not (data / "best_known.csv").exists():
        raise Unavailable(f"DISPLIB is not in {data}")
    with (data / "best_known.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def wanted_runs(known, patterns, programs):
    names = [name for name in known if any(fnmatch(name, pattern) for pattern in patterns)]
    return [
        (name, each) for each in programs for name in names if each == "railspec" or _is_small(known[name])
    ]


def measure(data, name, program, seconds):
    """The process inherits this thread's cores."""
    problem = data / f"{name}.json.gz"
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder) / "solution.json"
        if program == "cpsat":
            sample = run_module("tests.bench.displib_cpsat", problem, seconds, cores, solution)
        else:
            sample = run_module(
                "railspec", "displib", problem, "--time-limit", seconds, "-o", solution, "--json"
            )
        answer = {key: sample.answer[key] for key in ("status", "objective", "bound")}
        if answer["objective"] is not None:
            verdict = run_module("railspec", "displib", problem, "--check", solution, "--json").answer
            if verdict["objective"] != answer["objective"]:
                raise Failure(f"{name}: the solution by {program} is not confirmed: {verdict}")
    measured = {"seconds": round(sample.seconds, 1), "megabytes": round(sample.megabytes)}
    return {"name": name, "program": program, "limit": seconds, "cores": cores, **answer, **measured}


def report(findings, known, results):
    ours, theirs = ({each["name"]: each for each in results if each["program"] == name} for name in PROGRAMS)
    for name, row in known.items():
        if name in ours:
            findings.rows.append(_row(row, ours[name], theirs.get(name)))
    for each in results:
        row = known[each["name"]]
        best, found = int(row["best_known"]), each["objective"]
        if each["status"] == "infeasible" or (each["bound"] or 0) > best:
            findings.failures.append(f"{each['name']}: {each['program']} rules out the best known value")
        if found is not None and found < best and row["proved_optimal"] == "yes":
            findings.failures.append(f"{each['name']}: {each['program']} is below a value said to be optimal")
    if ours:
        _targets(findings, known, list(ours.values()), list(theirs.values()))


def _targets(findings, known, ours, theirs):
    def gaps(results, small):
        return [
            _gap(known[each["name"]], each) for each in results if _is_small(known[each["name"]]) == small
        ]

    solved, memory = (
        sum(each["objective"] is not None for each in ours),
        max(each["megabytes"] for each in ours),
    )
    findings.target("a valid solution for every problem", f"{solved} of {len(ours)}", solved == len(ours))
    findings.target("under 4 GB", f"at most {memory:,} MB", memory < 4000)
    overrun = max(each["seconds"] - each["limit"] for each in ours)
    findings.target("the time limit holds to within a second", f"at most {overrun:+.1f} s", overrun <= 1)
    if small := gaps(ours, True):
        reached = sum(gap <= 0 for gap in small)
        rival = f"; CP-SAT {sum(gap <= 0 for gap in gaps(theirs, True))} of {len(theirs)}" if theirs else ""
        target = f"under {SMALL:,} operations: the best known value on 80%"
        findings.target(target, f"{reached} of {len(small)}{rival}", reached >= 0.8 * len(small))
        findings.target("the others of that size within 5%", f"at most {max(small):+.1%}", max(small) <= 0.05)
    if large := gaps(ours, False):
        median = statistics.median(large)
        measured = f"{median:+.1%} over {len(large)}, from {min(large):+.1%} to {max(large):+.1%}"
        findings.target("larger problems: a median gap of at most 10%", measured, median <= 0.1)


def _is_small(row):
    return int(row["operations"]) < SMALL


def _gap(row, result):
    best, found = int(row["best_known"]), result["objective"]
    return 0.0 if found == best else float("inf") if found is None or not best else found / best - 1


def _row(row, ours, theirs):
    rival = "not run" if theirs is None else number(theirs["objective"])
    if theirs and theirs["status"] == "optimal":
        rival += f", proved in {theirs['seconds']} s"
    return {
        "problem": row["name"],
        "trains": row["trains"],
        "operations": number(int(row["operations"])),
        "best known": number(int(row["best_known"])) + ("*" if row["proved_optimal"] == "yes" else ""),
        "railspec": number(ours["objective"]),
        "gap": f"{gap:+.1%}" if (gap := _gap(row, ours)) else "0",
        "bound": "proved" if ours["status"] == "optimal" else number(ours["bound"]),
        "time": f"{ours['seconds']} s",
        "memory": f"{ours['megabytes']:,} MB",
        "CP-SAT": rival,
    }


def _run_all(options, runs, findings):
    lanes, writing = SimpleQueue(), threading.Lock()
    for lane in options.cores:
        lanes.put(lane)

    def run(name, program):
        lane = lanes.get()
        try:
            if lane:
                os.sched_setaffinity(0, lane)
            line = json.dumps(measure(options.data, name, program, options.time_limit))
            with writing, options.results.open("a", encoding="utf-8") as file:
                print(line, file=file)
                print(line, file=sys.stderr)
        except Failure as failure:
            findings.failures.append(str(failure))
        finally:
            lanes.put(lane)

    with ThreadPoolExecutor(len(options.cores)) as pool:
        list(pool.map(lambda each: run(*each), runs))


def _recorded(options):
    """Runs with another time limit are left in the file, and out of the table."""
    lines = options.results.read_text(encoding="utf-8").splitlines() if options.results.exists() else []
    return [each for each in map(json.loads, lines) if each["limit"] == options.time_limit]


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.bench.displib", description=__doc__)
    parser.add_argument("results", type=Path, help="a file of JSON lines; runs that it has are not repeated")
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS")
    parser.add_argument(
        "--only", nargs="+", default=["*"], metavar="NAME", help="names, or patterns as in 'wab_*'"
    )
    parser.add_argument(
        "--programs", nargs="*", choices=PROGRAMS, default=PROGRAMS, help="none: only the table"
    )
    parser.add_argument(
        "--cores",
        nargs="+",
        type=lambda text: {int(core) for core in text.split(",")},
        default=[None],
        help="`0,1` pins each run to two cores, and `0 1` has two runs side by side on one core each",
    )
    parser.add_argument("--data", type=Path, default=DATA, metavar="DIR")
    options, findings = parser.parse_args(), Findings("DISPLIB")
    options.data = options.data.resolve()
    try:
        known = best_known(options.data)
    except Unavailable as reason:
        parser.error(str(reason))
    done = {(each["name"], each["program"]) for each in _recorded(options)}
    if runs := [run for run in wanted_runs(known, options.only, options.programs) if run not in done]:
        run_module("tests.bench.warm_up")
        _run_all(options, runs, findings)
    results = _recorded(options)
    report(findings, known, results)
    print(markdown(findings))
    for program, cores in sorted({(each["program"], each["cores"]) for each in results}):
        print(f"\n{program}: {options.time_limit:g} s a problem on {cores} core{'s' * (cores > 1)}.")
    return int(bool(findings.failures))


if __name__ == "__main__":
    sys.exit(main())
