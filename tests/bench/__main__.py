"""Runs the benchmarks and prints Markdown. The exit status is 1 if a program crashes or gives a wrong answer."""

import argparse
import json
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

from tests.bench.groups import GROUPS, noting_trouble
from tests.bench.runner import Runner
from tests.bench.tables import Findings, machine, markdown, table
from tests.bench.timing import Failure, sees_children


def main():
    options, facts, found = _options(), machine(), []
    print(f"# Benchmarks\n{table([facts])}\n\n{_method(options.repeat)}", flush=True)
    with tempfile.TemporaryDirectory(prefix="railspec-bench-") as folder:
        runner = Runner(Path(folder), options.repeat)
        try:
            runner.warm_up()
        except Failure as failure:
            sys.exit(f"Nothing was timed: {failure}")
        for name in dict.fromkeys(options.only):
            findings = Findings(name)
            with noting_trouble(findings):
                GROUPS[name](runner, findings)
            found.append(findings)
            print(markdown(findings), flush=True)
            if options.json:
                _write_json(options.json, facts, found, runner)
    results = [target["result"] for findings in found for target in findings.targets]
    failures, skipped = sum(len(each.failures) for each in found), sum(len(each.skipped) for each in found)
    print(f"\n{results.count('met')} of {len(results)} targets met; {failures} failed, {skipped} skipped.")
    return int(failures > 0)


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.bench", description=__doc__)
    parser.add_argument(
        "--only", nargs="+", choices=GROUPS, default=list(GROUPS), metavar="GROUP", help=", ".join(GROUPS)
    )
    parser.add_argument(
        "--repeat", type=int, default=3, metavar="N", help="runs of each command (default: 3)"
    )
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the tables and every run here")
    options = parser.parse_args()
    if options.repeat < 1:
        parser.error("--repeat must be 1 or more")
    if options.json and (options.json.is_dir() or not options.json.parent.is_dir()):
        parser.error("--json must name a file in a folder that exists")
    return options


def _method(repeat):
    runs = (
        "one run" if repeat == 1 else f"the median of {repeat} runs; HiGHS, and a run to a time limit, once"
    )
    memory = "with its children's added" if sees_children() else "of the largest process alone"
    return (
        f"Times are of whole processes with warm caches ({runs}). Memory is the peak resident size, {memory}."
    )


def _write_json(path, facts, found, runner):
    def brief(answer):
        return {key: value for key, value in answer.items() if not isinstance(value, list)}

    runs = {
        command: [{**asdict(sample), "answer": brief(sample.answer)} for sample in timing.samples]
        for command, timing in runner.timings.items()
    }
    document = {"machine": facts, "groups": [asdict(findings) for findings in found], "runs": runs}
    path.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("\nInterrupted.")
