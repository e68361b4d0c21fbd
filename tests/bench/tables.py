"""What a group found, and its Markdown."""

import os
import platform
import re
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

LIBRARIES = ("railspec", "numpy", "scipy", "numba", "highspy", "ortools", "pyomo")


@dataclass
class Findings:
    """A row maps headings to cells. Neighbouring rows with the same headings make one table."""

    group: str
    rows: list[dict] = field(default_factory=list)
    targets: list[dict] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def target(self, target, measured, met):
        self.targets.append({"target": target, "measured": measured, "result": "met" if met else "missed"})


def machine():
    processor = platform.processor() or platform.machine()
    with suppress(OSError, TypeError):
        processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]
    facts = {
        "processor": processor,
        "cores": len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count(),
        "memory": f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 1e9:.1f} GB",
        "system": f"{platform.system()} {platform.machine()}",
        "load at the start": f"{os.getloadavg()[0]:.2f}",
        "Python": platform.python_version(),
    }
    for library in LIBRARIES:
        try:
            facts[library] = version(library)
        except PackageNotFoundError:
            facts[library] = "not installed"
    return facts


def seconds(timing):
    times = [sample.seconds for sample in timing.samples]
    spread = f" ({min(times):.2f} to {max(times):.2f})" if len(times) > 1 else ""
    return f"{timing.seconds:.2f} s{spread}"


def megabytes(timing):
    return f"{timing.megabytes:,.0f} MB"


def number(value):
    return "none" if value is None else f"{value:,.0f}"


def table(rows):
    lines, headings = [], None
    for row in rows:
        if list(row) != headings:
            headings = list(row)
            lines += ["", _line(headings), _line(["---"] * len(headings))]
        lines.append(_line(row.values()))
    return "\n".join(lines)


def markdown(findings):
    notes = [f"\nSkipped: {reason}." for reason in findings.skipped]
    notes += [f"\n**Failed:** {reason}" for reason in findings.failures]
    return "\n".join(
        filter(None, [f"\n## {findings.group}", table(findings.rows + findings.targets), *notes])
    )


def _line(cells):
    return f"| {' | '.join(map(str, cells))} |"
