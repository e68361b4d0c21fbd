"""Results as plain text. Every line goes through `printable`, so no name can act on the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from railspec.railway.clock import clock_time
from railspec.railway.results import Result, Verdict, Violation
from railspec.report.crews.text import crew_paragraphs
from railspec.report.decisions import decisions
from railspec.report.delays import same_plan
from railspec.report.findings import SEVERITIES, findings, instance_text
from railspec.report.passengers import plan_names, stranded, trade_text
from railspec.report.restarts.text import restart_paragraphs
from railspec.report.simulated import simulation_figures
from railspec.report.units.text import unit_paragraphs
from railspec.report.wording import (
    amount_text,
    breaks_text,
    counted,
    finite,
    inconvenience_text,
    number_text,
    objective_text,
    people_text,
    printable,
    share_text,
    status_words,
)

REPEATS_SHOWN = 5
DECISIONS_SHOWN = 40


def verdict_text(verdict: Verdict, everything: bool = False) -> str:
    """The violations and a closing summary. The diagnostics are left to the caller."""
    return _text([*_violations(verdict.violations, everything), [_summary(verdict)]])


def result_text(result: Result) -> str:
    """The status, the decisions and the figures. The diagnostics are left to the caller."""
    from railspec.report.explaining.chains import conflict_paragraphs

    heading, explanation = status_words(result)
    return _text(
        [
            *_violations(result.violations, everything=result.relaxation is not None),
            [f"{heading}. {explanation}"],
            *conflict_paragraphs(result.conflict),
            _decisions(result),
            *unit_paragraphs(result),
            *crew_paragraphs(result),
            *restart_paragraphs(result),
            _figures(result),
            _passengers(result),
            [f"{label}: {value} {detail}" for label, value, detail in simulation_figures(result)],
        ]
    )


def _text(paragraphs: Iterable[list[str]]) -> str:
    return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs if lines)


def _violations(violations: tuple[Violation, ...], everything: bool) -> Iterator[list[str]]:
    for finding in findings(violations):
        lines = [f"{finding.severity}: {finding.heading}"]
        if finding.worst.description:
            lines.append(f"  {finding.worst.description}")
        lines += (f"  {label:<6} {place}: {text}" for label, place, text in finding.sources)
        shown = finding.violations
        # A line that counts one more is no shorter than that one.
        if not everything and len(shown) > REPEATS_SHOWN + 1:
            shown = shown[:REPEATS_SHOWN]
        lines += (f"    {instance_text(violation)}" for violation in shown)
        if len(shown) < len(finding.violations):
            lines.append(f"    and {len(finding.violations) - len(shown):,} more")
        yield lines


def _summary(verdict: Verdict) -> str:
    if verdict.passed:
        warned = any(each.standing != "costed" for each in verdict.violations)
        summary = "Passed" if warned else "Passed: every rule holds"
    else:
        rules = len({violation.rule for violation in verdict.broken})
        summary = f"Failed: {counted(len(verdict.broken), 'violation')} of {counted(rules, 'rule')}"
    counts = Counter(SEVERITIES[violation.standing] for violation in verdict.violations)
    others = [counted(count, name) for name in ("warning", "note") if (count := counts[name])]
    summary += f", with {' and '.join(others)}." if others else "."
    objective = finite(verdict.objective)
    return summary if objective is None else f"{summary} The objective is {number_text(objective)}."


def _decisions(result: Result) -> list[str]:
    if result.plan is None or result.nothing_done:
        return []
    if result.revised:
        return ["The trains run as revised."]
    found = decisions(result)
    if not found:
        if same_plan(result.planned, result.plan):
            return ["Every train keeps its planned times and platforms."]
        return ["No change of order or platform is needed."]
    lines = [f"{counted(len(found), 'decision')}:"]
    lines += (f"  {clock_time(each.time)}  {each.text}" for each in found[:DECISIONS_SHOWN])
    if len(found) > DECISIONS_SHOWN:
        lines.append(f"  and {len(found) - DECISIONS_SHOWN:,} more, which report.html lists")
    return lines


def _passengers(result: Result) -> list[str]:
    if result.passengers is None:
        return []
    lines = []
    for name, measured in plan_names(result.passengers):
        lines += [
            f"{name}:",
            f"  delay          {amount_text(measured.delay, True)}",
            f"  inconvenience  {inconvenience_text(measured.inconvenience)}",
        ]
        if count := stranded(measured):
            lines.append(f"  stranded       {people_text(count)} passenger{'' if count == 1 else 's'}")
    return [*lines, trade] if (trade := trade_text(result.passengers)) else lines


def _figures(result: Result) -> list[str]:
    objective, baseline = finite(result.objective), finite(result.baseline)
    rows = []
    if objective is not None:
        rows.append(
            ("Objective", f"{' '.join(result.objective_text.split())} = {objective_text(objective, result)}")
        )
    if baseline is not None and not result.nothing_done:
        rows.append(("Nothing done", objective_text(baseline, result)))
    elif (result.baseline_breaks or result.deadlock) and not result.nothing_done:
        rows.append(("Nothing done", breaks_text(result)))
    if objective is not None and baseline is not None and objective < baseline:
        share = f", {share_text(baseline - objective, baseline)}" if baseline > 0 else ""
        rows.append(("Saving", objective_text(baseline - objective, result) + share))
    reason = f": {result.engine_reason}" if result.engine_reason else ""
    rows.append(("Engine", f"{result.engine}, {result.seconds:.2f} s{reason}"))
    return [f"{label:<14}{value}" for label, value in rows]
