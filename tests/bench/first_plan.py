"""Solves a spec through the API until the first plan is reported, and prints one JSON object."""

import json
import sys
import threading

import railspec


def first_plan(path):
    stop = threading.Event()

    def watch(progress):
        if progress.objective is not None:
            stop.set()

    result = railspec.solve(railspec.load(path), progress=watch, stop=stop)
    return {"status": result.status, "objective": result.objective}


if __name__ == "__main__":
    print(json.dumps(first_plan(sys.argv[1])))
