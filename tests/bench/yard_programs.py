"""Mediation, and the manual way of shifting one time and trying again. Prints one JSON object.

python -m tests.bench.yard_programs published|tiny SEED... FOLDER
"""

import json
import random
import shutil
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import railspec
from railspec.backends.engine import Budget
from railspec.plan.situation import scenario_named
from railspec.plan.units.agreeing import Method
from railspec.plan.units.sides import DepotSecond
from railspec.plan.units.solving import Solving
from railspec.railway.clock import clock_time
from tests.bench.timing import ROOT
from tests.plan.units import tiny_yard

YARD = ROOT / "specs" / "yard"

# No result should depend on the clock, so the limit is generous.
LIMIT = 600

# More than `solve` allows itself, so that the baseline is not cut short.
MOST_REWORKS = 20

# Seven units go in and seven come out in this hour. At other times the depot fits nearly any first plan.
BUSY = 10 * 3600 + 15 * 60, 11 * 3600 + 15 * 60

# What may be closed, and for how many minutes at most.
CLOSURES = (
    ("track In1", 40),
    ("route In1, In2 -- S1..S16", 12),
    ("route In2 -- S1..S16", 40),
    ("track H1", 40),
)


@dataclass
class Mediated(DepotSecond):
    """Notes each plan of the line, and what the depot made of it, so that the baseline need not ask again."""

    seen: list = field(default_factory=list)

    def fit(self, draft, budget):
        known = [
            fit
            for other, fit in self.seen
            if (other.times, other.plan.units) == (draft.times, draft.plan.units)
        ]
        self.seen.append((draft, known[0] if known and known[0].plan is None else super().fit(draft, budget)))
        return self.seen[-1][1]


class ShiftAndRetry(Mediated):
    """Shifts one offending entry or exit by the least amount, and sends the plan to the depot again.

    It is told more than a planner would know: it takes the earliest of the shifts that let the whole depot fit.
    """

    def ask(self, draft, fit, network, withdrawn, budget):
        request = super().ask(draft, fit, network, withdrawn, budget)
        if not isinstance(request, dict) or not request:
            return request
        first = min(request, key=draft.times.get)
        return {first: request[first]}


def outcome(spec, side, seen, folder):
    began = time.process_time()
    scenario = scenario_named(spec._resolved, None)
    method = Method(lambda yards: side(yards, seen=seen), MOST_REWORKS)
    solving = Solving(spec._railway, scenario, "auto", method=method)
    result = solving.run(Budget(time.monotonic() + LIMIT))[0]
    seconds = time.process_time() - began
    verdict = result.plan and tiny_yard.checked(spec, result, folder)
    return {
        "agreed": result.mediation.failure is None,
        "reworks": result.mediation.reworks,
        "first": seen[0][0].plan.objectives[0] if seen else None,
        "delay": result.objective,
        "checked": verdict and verdict.passed and verdict.objective == result.objective,
        "seconds": seconds,
    }


def disruption(seed):
    """A train that reaches the depot's station in its busy hour is late. Every third case has a closure then, too."""
    chance, spec = random.Random(seed), railspec.load(YARD)._resolved
    inward = [each for each in spec.timetable.trains if each.calls[-1].station == 0]
    train = chance.choice(
        [each for each in inward if BUSY[0] - 1200 <= each.calls[-1].arrival < BUSY[1] - 1200]
    )
    origin = spec.network.stations[train.calls[0].station].name
    text = f"delay {train.name} at {origin} by {chance.randint(10, 40)}min"
    if seed % 3 == 0:
        start = chance.randrange(*BUSY, 60)
        closed, longest = CLOSURES[seed // 3 % len(CLOSURES)]
        end = start + 60 * chance.randint(longest // 2, longest)
        text += f"; close {closed} at East during {clock_time(start)[:5]}..{clock_time(end)[:5]}"
    return text


def published(seed, folder):
    shutil.copytree(YARD, folder, dirs_exist_ok=True)
    text = disruption(seed)
    railway = (YARD / "line.rail").read_text(encoding="utf-8").partition("\nscenario")[0]
    (folder / "line.rail").write_text(
        f"{railway}\nscenario trial {{ {text}; allow unit changes }}\n", encoding="utf-8"
    )
    spec, seen = railspec.load(folder), []
    mediated = outcome(spec, Mediated, seen, folder / "mediated")
    # Where the first plan fits, there is nothing for the two to differ in.
    manual = outcome(spec, ShiftAndRetry, seen, folder / "manual") if mediated["reworks"] else mediated
    return {"case": text, "mediation": mediated, "baseline": manual}


def tiny(seed, folder):
    from tests.bench.joint_yard import joint_optimum

    chance = random.Random(seed)
    delays = {train: 60 * chance.randint(2, 20) for train in chance.sample(["T1", "T2", "T3", "T4"], 2)}
    start = 7 * 3600 + 60 * chance.randint(40, 50)
    closed, unit_changes = (start, start + 60 * chance.randint(15, 30)) if seed % 3 else None, seed % 2 == 0
    statements = [f"delay {train} at {tiny_yard.TRAINS[train][0]} by {by}s" for train, by in delays.items()]
    if closed:
        statements.append(f"close route In -- S1..S4 at Y during {'..'.join(map(tiny_yard.clock, closed))}")
    statements += ["allow unit changes"] * unit_changes
    depot = "\n".join(line for line in tiny_yard.DEPOT.splitlines() if "W1" not in line)
    spec = tiny_yard.load(folder, "; ".join(["now 06:00", *statements]), depot=depot)
    return {
        "case": "; ".join(statements),
        "mediation": outcome(spec, Mediated, [], folder / "mediated"),
        "optimum": joint_optimum(delays, closed, unit_changes),
    }


if __name__ == "__main__":
    program, *seeds, folder = sys.argv[1:]
    run = {"published": published, "tiny": tiny}[program]
    print(json.dumps({"cases": [run(int(seed), Path(folder) / f"{program}-{seed}") for seed in seeds]}))
