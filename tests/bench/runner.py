"""Runs the programs for the groups, each command only once for all of them, and verifies their answers."""

import json
import sys
from importlib.util import find_spec

from tests.bench.specs import CASES, Unavailable
from tests.bench.timing import ROOT, Failure, Timing, run_module

# Objectives are whole seconds. HiGHS's tolerance on a binary, times the large M, moves them by a fraction.
TOLERANCE = 0.5

SMALL = CASES / "overtake-1"
_BASELINES = "tests.bench.baselines"
_LIBRARIES = {"cpsat": "ortools", "pyomo": "pyomo"}


class Runner:
    def __init__(self, folder, repeat):
        self.folder, self.repeat = folder, repeat
        self.timings = {}

    def warm_up(self):
        print("warming up", file=sys.stderr)
        run_module("tests.bench.warm_up")
        run_module("railspec", "solve", SMALL, "--json", "-o", self.folder / "warm")
        run_module("railspec", "compile", SMALL, "--json", "--to", "mps", "-o", self.folder / "warm.mps")

    def timed(self, *command, once=False):
        label = " ".join(map(str, command)).replace(f"{self.folder}/", "").replace(f"{ROOT}/", "")
        if label not in self.timings:
            print(label, end=" ", file=sys.stderr, flush=True)
            samples = tuple(run_module(*command) for _ in range(1 if once else self.repeat))
            self.timings[label] = Timing(samples)
            print(f"-> {self.timings[label].seconds:.2f} s", file=sys.stderr)
        return self.timings[label]

    def railspec(self, *arguments, once=False):
        return self.timed("railspec", *arguments, "--json", once=once)

    def solve(self, spec, like=None):
        """`like` is the case whose optimum a generated spec shares."""
        return verified(self.railspec("solve", spec, "-o", self.folder / f"{spec.name}-plan"), like or spec)

    def check(self, spec):
        timing = self.railspec("check", spec)
        if not all(answer["passed"] for answer in timing.answers):
            raise Failure(f"{spec.name} does not pass `check`")
        return timing

    def baseline(self, program, *arguments):
        require_library(program)
        # An untimed run on a small case brings the library's bytecode and files into the caches.
        if program in ("highs", "cpsat", "pyomo"):
            run_module(_BASELINES, program, SMALL, *[self.folder / "warm.mps"] * (program == "pyomo"))
        # HiGHS may run to its limit on a textbook model, and takes the same steps every time.
        return self.timed(_BASELINES, program, *arguments, once=program in ("highs", "solve-mps"))

    def sizes(self, model_file):
        return run_module(_BASELINES, "count-mps", model_file).answer


def require_library(program):
    if (library := _LIBRARIES.get(program)) and find_spec(library) is None:
        raise Unavailable(f"{library} is not installed; install the `bench` extra")


def optimum(case):
    return json.loads((case / "expected.json").read_text(encoding="utf-8"))["objective"]


def verified(timing, case):
    """A run may stop short of the optimum, but may claim nothing that contradicts it."""
    expected = optimum(case)
    for answer in timing.answers:
        status, objective, bound = answer["status"], answer["objective"], answer["bound"]
        if (
            status not in ("optimal", "feasible", "unknown")
            or (status == "optimal" and abs(objective - expected) > TOLERANCE)
            or (objective is not None and objective < expected - TOLERANCE)
            or (bound is not None and bound > expected + TOLERANCE)
        ):
            raise Failure(
                f"{case.name} has the optimum {expected}, but got {status} {objective}, bound {bound}"
            )
    return timing
