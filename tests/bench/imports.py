"""Importing Hanshin's weekday from OuDia, and rescheduling it after a delay."""

import csv

from tests.bench.specs import FEEDS
from tests.bench.tables import megabytes, number, seconds

HANSHIN = FEEDS.parent / "oudia" / "hanshin-main-2016.oud"
# The delay that the import suggests, and then a long one of a local in the evening peak.
LONGER = "scenario evening {{\n  delay {train} at 尼崎 by 30min\n}}\n"


def imports(runner, findings):
    if not HANSHIN.exists():
        findings.skipped.append(f"the file ../shared/data/oudia/{HANSHIN.name} is absent")
        return
    folder = runner.folder / "hanshin"
    imported = runner.railspec("import", "oudia", HANSHIN, "--force", "-o", folder)
    findings.rows.append(_row("import oudia", imported))
    findings.rows.append(_row("check", runner.check(folder)))
    spec, example = (folder / "line.rail").read_text(encoding="utf-8").split("# scenario ")
    scenarios = "scenario " + example.replace("\n# ", "\n") + LONGER.format(train=_evening_local(folder))
    (folder / "delays.rail").write_text(spec + scenarios, encoding="utf-8")
    for name in ("incident", "evening"):
        arguments, plan = (folder / "delays.rail", "--scenario", name), folder / name
        solved = runner.railspec("solve", *arguments, "--time-limit", 55, "-o", plan, once=True)
        (answer,) = solved.answers
        passed = answer["objective"] is not None
        if passed:
            (verdict,) = runner.railspec("check", *arguments, "--plan", plan, once=True).answers
            passed = verdict["passed"] and verdict["objective"] == answer["objective"]
        figures = {"nothing done": answer["baseline"], "plan": answer["objective"], "bound": answer["bound"]}
        findings.rows.append(
            _row(f"solve {name}", solved)
            | {"status": answer["status"]}
            | {k: number(v) for k, v in figures.items()}
        )
        findings.target(
            f"hanshin, {name}: a checked plan within 60 s", seconds(solved), passed and solved.seconds <= 60
        )


def _evening_local(folder):
    """The first that leaves 尼崎 from 18:00."""
    with (folder / "timetable.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if (row["service"], row["station"]) == ("普通", "尼崎")]
    return min((row["departure"], row["train"]) for row in rows if row["departure"] >= "18:00")[1]


def _row(command, timing):
    return {"case": "hanshin", "command": command, "time": seconds(timing), "memory": megabytes(timing)}
