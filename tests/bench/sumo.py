"""Runs timetables and plans in the real SUMO, and compares its times with theirs."""

import shutil
import statistics
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from railspec.formats.sumo.markup import identifier
from tests.bench.specs import CASES, Unavailable
from tests.bench.timing import ROOT, Failure

SPECS = [
    *(
        CASES / name
        for name in ("overtake-1", "single-1", "single-2", "cuts-1", "works-1", "hour-1", "day-1")
    ),
    ROOT / "specs/bay",
    ROOT / "specs/sakura",
    ROOT / "tests/formats/junction",
]

# The files turn teleporting off. With SUMO's own default, a train that is stuck shows up as a teleport.
_TELEPORT_AFTER = "300"


def sumo(runner, findings):
    program = sumo_program()
    for spec in SPECS:
        for row in compared(program, spec, runner.folder / f"sumo-{spec.name}"):
            findings.rows.append(row)
            if row["arrived"] != row["trains"] or row["teleports"] or row["collisions"]:
                findings.failures.append(f"{spec.name}: the {row['run']} does not run through in SUMO")
    sound = len(findings.rows) - len(findings.failures)
    findings.target(
        "every train arrives, with no teleport",
        f"{sound} of {len(findings.rows)} runs",
        not findings.failures,
    )


def sumo_program():
    program = shutil.which("sumo", path=Path(sys.executable).parent) or shutil.which("sumo")
    if program is None:
        raise Unavailable("SUMO is not installed; install the `sumo` extra")
    return program


def compared(program, spec, folder, scenario=None):
    """A row for the timetable, and one for the plan of a scenario: by default the spec's first."""
    import railspec
    from railspec.formats.output import write_files
    from railspec.plan.result_files import write_result

    loaded = railspec.load(spec)
    scenario = scenario or next(iter(loaded.scenarios), None)
    result = railspec.solve(loaded, scenario=scenario, time_limit=20)
    write_result(result, folder, loaded.files)
    runs = [("timetable", result.timetable, {})]
    runs += [("plan", result.plan, {"scenario": scenario, "plan": folder})] if result.plan else []
    for name, timetable, options in runs:
        files = railspec.compile_sumo(loaded, **options).files
        write_files({folder / name / file: text for file, text in files.items()})
        yield {"case": spec.name, "run": name, **_measured(program, folder / name, timetable, result.network)}


def _measured(program, folder, timetable, network):
    outputs = ["--stop-output", "stops.xml", "--statistic-output", "statistics.xml"]
    outputs += ["--vehroute-output", "ways.xml", "--vehroute-output.exit-times"]
    command = [
        program,
        "-c",
        "line.sumocfg",
        "--no-step-log",
        "--time-to-teleport",
        _TELEPORT_AFTER,
        *outputs,
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600, check=False)
    if done.returncode:
        raise Failure(f"SUMO failed on {folder.parent.name}: {done.stderr[-300:]}")
    (folder / "warnings.txt").write_text(done.stderr, encoding="utf-8")
    totals = ElementTree.parse(folder / "statistics.xml")
    differences, arrived = _differences(folder, timetable, network)
    sizes = sorted(map(abs, differences)) or [0]
    return {
        "trains": len(timetable.trains),
        "arrived": arrived,
        "teleports": int(totals.find("teleports").get("total")),
        "collisions": int(totals.find("safety").get("collisions")),
        "warnings": done.stderr.count("Warning:"),
        "events": len(differences),
        "mean difference": f"{statistics.fmean(sizes):.1f} s",
        "earliest": f"{min(differences, default=0):+.1f} s",
        "latest": f"{max(differences, default=0):+.1f} s",
    }


def _differences(folder, timetable, network):
    """SUMO's time less the plan's, for every event. A pass is timed as the train's head leaves the platform."""
    stops, passes = {}, {}
    for stop in ElementTree.parse(folder / "stops.xml").iter("stopinfo"):
        if (place := stop.get("trainStop") or stop.get("busStop")) is not None:
            stops.setdefault(stop.get("id"), []).append(
                (place, float(stop.get("started")), float(stop.get("ended")))
            )
    for vehicle in ElementTree.parse(folder / "ways.xml").iter("vehicle"):
        route = vehicle.find("route")
        passes[vehicle.get("id")] = _visits(route, stops.get(vehicle.get("id"), []))
    differences, arrived = [], 0
    for first in {each.name for each in timetable.trains} - {each.turns_into for each in timetable.trains}:
        visits, name = passes.get(identifier(first), []), first
        while name is not None and visits:
            train = timetable.trains[timetable.train_named(name)]
            for index, (call, (station, came, left)) in enumerate(zip(train.calls, visits, strict=False)):
                if station != identifier(network.stations[call.station].name):
                    raise Failure(f"in SUMO, {name} is at {station} and not where its plan has it")
                differences += [came - call.arrival] if index else []
                differences += [left - call.departure] if call.stops and index < len(train.calls) - 1 else []
            arrived += len(visits) >= len(train.calls)
            visits, name = visits[len(train.calls) - 1 :], train.turns_into
    return differences, arrived


def _visits(route, stops):
    """A vehicle's stations, each with the times at which it came and left."""
    visits, on_platform = [], False
    for edge, exit_time in zip(route.get("edges").split(), route.get("exitTimes").split(), strict=True):
        was_on_platform, on_platform = on_platform, edge.startswith("platform.")
        if not on_platform:
            continue
        came = left = float(exit_time)
        if stops and stops[0][0] == edge and stops[0][1] <= left:
            _, came, left = stops.pop(0)
        if was_on_platform:
            came = visits.pop()[1]
        visits.append((edge.split(".")[1], came, left))
    return visits
