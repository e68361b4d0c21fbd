"""How long `solve` takes to explain an impossible scenario, beside a solve of the same one without the limit."""

import shutil

from tests.bench.specs import CASES, DAY
from tests.bench.tables import seconds
from tests.bench.timing import Failure

LIMIT = "lateness <= 2min for rapid"


def explain(runner, findings):
    for case in (*sorted(CASES.glob("impossible-*")), CASES / "hour-1", DAY):
        text = (case / "line.rail").read_text(encoding="utf-8").replace(LIMIT, "")
        possible, impossible = (
            _copy(case, runner.folder / f"{case.name}-{name}", own)
            for name, own in (("free", text), ("limited", f"{text}\n{LIMIT}\n"))
        )
        explained, solved = (runner.railspec("solve", each) for each in (impossible, possible))
        relaxed = runner.railspec("solve", impossible, "--relax")
        conflicts = [answer["conflict"] for answer in explained.answers]
        if not all(
            each and LIMIT in [statement["text"] for statement in each["statements"]] for each in conflicts
        ):
            raise Failure(f"{case.name}: the conflict does not name `{LIMIT}`")
        proved = all(
            each["minimal"] and each["remedies"] and each["remedies"][0]["smallest"] for each in conflicts
        )
        findings.rows.append(
            {
                "case": case.name,
                "statements": len(conflicts[0]["statements"]),
                "explained": seconds(explained),
                "with --relax": seconds(relaxed),
                "solved without the limit": seconds(solved),
            }
        )
        if case.name.startswith("impossible"):
            measured = f"{explained.seconds:.2f} s{'' if proved else ' (not proved)'}"
            findings.target(
                f"{case.name}: a minimal conflict in under 5 s", measured, proved and explained.seconds < 5
            )


def _copy(case, folder, text):
    shutil.copytree(case, folder)
    (folder / "line.rail").write_text(text, encoding="utf-8")
    return folder
