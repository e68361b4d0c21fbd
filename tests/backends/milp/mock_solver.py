"""A solver that misbehaves as `script.json` beside it says. Tests copy it to where a worker can import it."""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np

from railspec.backends.milp import with_highs
from railspec.backends.milp.messages import Report, Status

VARIANTS = ()
FOLDER = Path(__file__).parent
SCRIPT = json.loads((FOLDER / "script.json").read_text())
with (FOLDER / "pids").open("a") as pids:
    print(os.getpid(), file=pids)


def solve(request, tell):
    """Each call takes the next list of steps. Once there are none, HiGHS answers."""
    with (FOLDER / "requests").open("a") as log:
        print(json.dumps({"presolve": request.presolve, "strict": request.strict}), file=log)
    for step in SCRIPT.pop(0) if SCRIPT else ():
        if step == "hang":
            time.sleep(600)
        elif step == "crash":
            print("out of luck", file=sys.stderr, flush=True)
            os._exit(7)
        elif step == "raise":
            raise RuntimeError("the licence has run out")
        elif step == "chatter":
            print("from Python\n" * 20_000, flush=True)
            os.write(1, b"from C\n" * 20_000)
            os.write(2, b"warning\n" * 20_000)
        else:
            status, values, bound = step
            report = Report(Status[status], values and np.array(values, float), bound)
            if report.status is not Status.RUNNING:
                return report
            tell(report)
    return with_highs.solve(request, tell)
