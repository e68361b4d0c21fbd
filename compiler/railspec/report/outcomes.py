"""The outcomes of tests, for the terminal, as JSON and as JUnit XML."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from railspec.railway.outcomes import Outcome, Unmet
from railspec.report.as_json import diagnostic_json
from railspec.report.findings import instance_text
from railspec.report.wording import counted, printable
from railspec_dsl.diagnostics import Diagnostic
from railspec_dsl.render import render

_BREACHES_SHOWN = 3
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def status_of(outcome: Outcome) -> str:
    return "error" if outcome.errors else "failed" if outcome.unmet else "passed"


def outcome_heading(outcome: Outcome) -> str:
    word = "ok" if outcome.passed else status_of(outcome).upper()
    caveat = "" if outcome.proved else " (on a plan that is not proved optimal)"
    return printable(f"{word:6} {outcome.spec}: {outcome.name}{caveat}")


def outcome_text(outcome: Outcome) -> str:
    heading = outcome_heading(outcome)
    return heading if outcome.passed else f"{heading}\n\n{_details(outcome)}\n"


def summary_text(outcomes: Sequence[Outcome]) -> str:
    if not outcomes:
        return 'No tests. Add `test "what it shows" { … }` to a spec.'
    statuses = [status_of(each) for each in outcomes]
    failed, errors = statuses.count("failed"), statuses.count("error")
    parts = (
        f"{counted(statuses.count('passed'), 'test')} passed",
        f"{failed:,} failed" if failed else "",
        f"{errors:,} could not run" if errors else "",
    )
    return ", ".join(filter(None, parts)) + "."


def outcomes_json(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    statuses = {status_of(each) for each in outcomes}
    return {
        "status": next((each for each in ("error", "failed") if each in statuses), "passed"),
        "tests": [
            {
                "spec": each.spec,
                "name": each.name,
                "status": status_of(each),
                "proved": each.proved,
                "seconds": round(each.seconds, 3),
                "diagnostics": [diagnostic_json(one) for one in diagnostics_of(each)],
            }
            for each in outcomes
        ],
    }


def junit_xml(outcomes: Sequence[Outcome]) -> str:
    root = Element("testsuites", {"name": "railspec"} | _counts(outcomes))
    for spec, group in groupby(outcomes, lambda each: each.spec):
        own = list(group)
        suite = SubElement(root, "testsuite", {"name": spec} | _counts(own))
        for each in own:
            case = SubElement(suite, "testcase", name=each.name, classname=spec, time=f"{each.seconds:.3f}")
            if each.span is not None:
                case.attrib |= {"file": each.span.path, "line": str(each.span.line)}
            if not each.passed:
                message = diagnostics_of(each)[0].message
                SubElement(case, "error" if each.errors else "failure", message=message).text = _details(each)
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def diagnostics_of(outcome: Outcome) -> tuple[Diagnostic, ...]:
    return (*outcome.errors, *map(_as_diagnostic, outcome.unmet))


def named_diagnostics(outcome: Outcome) -> list[Diagnostic]:
    """For showing apart from the test's heading. One file's test may run with several specs."""
    prefix = f'test "{outcome.name}" of {outcome.spec}: ' if outcome.span else ""
    return [replace(each, message=prefix + each.message) for each in diagnostics_of(outcome)]


def _as_diagnostic(unmet: Unmet) -> Diagnostic:
    shown = [instance_text(each) for each in unmet.violations[:_BREACHES_SHOWN]]
    if (more := len(unmet.violations) - len(shown)) > 0:
        shown.append(f"and {more:,} more")
    return Diagnostic(f"{unmet.message}: {'; '.join(shown)}" if shown else unmet.message, unmet.span)


def _details(outcome: Outcome) -> str:
    return "\n\n".join(map(render, diagnostics_of(outcome)))


def _counts(outcomes: Sequence[Outcome]) -> dict[str, str]:
    statuses = [status_of(each) for each in outcomes]
    return {
        "tests": str(len(statuses)),
        "failures": str(statuses.count("failed")),
        "errors": str(statuses.count("error")),
        "time": f"{sum(each.seconds for each in outcomes):.3f}",
    }
