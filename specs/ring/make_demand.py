"""Writes the invented demand of the ring: python make_demand.py [SEED [FILE]].

demand.csv is that of seed 0, and the benchmark uses the seeds 0 to 9.
"""

import csv
import itertools
import random
import sys
from collections import Counter
from pathlib import Path

STATIONS = ("Kita", "Higashi", "Minami", "Nishi")
PEOPLE = 3825
FIRST_MINUTE, MINUTES = 14 * 60 + 46, 100


def write_demand(seed: int, path: Path) -> None:
    """Each person has a random origin and destination, and comes in a random minute of the suspension."""
    # Only `random()` is promised to give the same numbers in every version of Python.
    draw, pairs = random.Random(seed).random, list(itertools.permutations(STATIONS, 2))
    groups = Counter(
        (FIRST_MINUTE + int(draw() * MINUTES), *pairs[int(draw() * len(pairs))]) for _ in range(PEOPLE)
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(("origin", "destination", "time", "passengers"))
        for (minute, origin, destination), people in sorted(groups.items()):
            table.writerow((origin, destination, f"{minute // 60}:{minute % 60:02}", people))


if __name__ == "__main__":
    write_demand(
        int(sys.argv[1]) if len(sys.argv) > 1 else 0,
        Path(sys.argv[2]) if len(sys.argv) > 2 else Path(__file__).with_name("demand.csv"),
    )
