"""What `diff` found, as text, Markdown and JSON."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railspec.railway.differences import Change, Difference, ScenarioScores, Score
from railspec.railway.results import Violation
from railspec.report.as_json import Json, diagnostic_json, number_json, source_json, violations_json
from railspec.report.explaining.chains import as_text, columns, place
from railspec.report.findings import findings, instance_text
from railspec.report.wording import amount_text, counted, number_text, printable

_HEADINGS = {
    "track": "Track",
    "train": "Trains",
    "limit": "Limits",
    "rule": "Rules",
    "table": "Tables",
    "statement": "Other statements",
    "scenario": "Scenarios",
    "test": "Tests",
}
_MARKS = {"added": "+", "removed": "-", "changed": "~"}
_ENTRIES_SHOWN, _DETAILS_SHOWN = 20, 5


class _Entry(NamedTuple):
    change: str
    text: str
    details: Sequence[str]
    source: str = ""


def difference_text(difference: Difference, everything: bool) -> str:
    paragraphs = []
    for heading, entries, left in _sections(difference, everything):
        lines = [f"{heading}:"]
        for each in entries:
            lines.append(
                f"  {_MARKS[each.change]} {each.text}" + (f"  ({each.source})" if each.source else "")
            )
            lines += (f"      {detail}" for detail in each.details)
        paragraphs.append(lines + [f"  and {left:,} more, which --all lists"] * bool(left))
    if difference.scenarios:
        rows = [("scenario", "before", "after", "change"), *map(_score_row, difference.scenarios)]
        paragraphs.append(["Objectives:", *columns(rows)])
    return as_text([*paragraphs, [_summary(difference)]])


def difference_markdown(difference: Difference, everything: bool) -> str:
    """Users' text stands in code spans, where it can neither format the page nor mention anybody."""
    parts = [f"**{_summary(difference)}**"]
    if difference.scenarios:
        rows = [
            f"| {' | '.join(_code(cell, in_table=True) for cell in _score_row(each))} |"
            for each in difference.scenarios
        ]
        parts += [
            "### Objectives",
            "\n".join(["| scenario | before | after | change |", "|---|---|---|---|", *rows]),
        ]
    for heading, entries, left in _sections(difference, everything):
        lines = []
        for each in entries:
            lines.append(
                f"- {each.change.capitalize()} {_code(each.text)}"
                + (f" at {_code(each.source)}" if each.source else "")
            )
            lines += (f"  - {_code(detail)}" for detail in each.details)
        parts += [f"### {heading}", "\n".join(lines + [f"- and {left:,} more"] * bool(left))]
    return "\n\n".join(parts)


def _code(text: str, in_table: bool = False) -> str:
    text = printable(text.replace("|", "\\|") if in_table else text)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`" * bool(text)


def _summary(difference: Difference) -> str:
    if difference.same:
        return "No change in meaning."
    counts = (("gained", difference.gained), ("lost", difference.lost))
    effects = [f"{counted(len(found), 'violation')} {word}" for word, found in counts if found]
    return ", ".join([counted(len(difference.changes), "change"), *effects]) + "."


def _sections(difference: Difference, everything: bool) -> Iterator[tuple[str, list[_Entry], int]]:
    sections = {
        heading: [_entry(each) for each in difference.changes if each.topic == topic]
        for topic, heading in _HEADINGS.items()
    }
    sections["Violations by the timetable"] = [
        *_findings(difference.gained, "added"),
        *_findings(difference.lost, "removed"),
    ]
    sections["Without effect on any train"] = list(map(_entry, difference.without_effect))
    for heading, entries in sections.items():
        shown = entries if everything else [_shortened(each) for each in entries[:_ENTRIES_SHOWN]]
        if entries:
            yield heading, shown, len(entries) - len(shown)


def _shortened(entry: _Entry) -> _Entry:
    left = len(entry.details) - _DETAILS_SHOWN
    return (
        entry._replace(details=[*entry.details[:_DETAILS_SHOWN], f"and {left:,} more"]) if left > 1 else entry
    )


def _entry(change: Change) -> _Entry:
    texts = " -> ".join(dict.fromkeys(filter(None, (change.before, change.after))))
    source = change.new_source or change.old_source
    if change.stations:
        return _Entry(
            change.change, f"{change.name}: {texts}, {change.details[0]}", (), place(source) if source else ""
        )
    # A statement names itself, unless it stands in a block.
    keyword = change.name.split()[0] if change.topic == "track" else change.topic
    in_block = change.topic in ("scenario", "test", "track") and not texts.startswith(f"{keyword} ")
    text = ": ".join(filter(None, (change.name if source is None or in_block else "", texts)))
    return _Entry(change.change, text, change.details, place(source) if source else "")


def _findings(violations: Sequence[Violation], change: str) -> Iterator[_Entry]:
    for each in findings(violations):
        heading = each.heading if change == "added" else each.heading.replace(" is ", " was ", 1)
        source = place(each.worst.statement or each.worst.source)
        yield _Entry(change, heading, list(map(instance_text, each.violations)), source)


def _score_row(scores: ScenarioScores) -> tuple[str, str, str, str]:
    before, after, change = scores.before, scores.after, ""
    if before and after and before.objective is not None and after.objective is not None:
        by = after.objective - before.objective
        change = (
            f"{'+' if by > 0 else ''}{number_text(by)}{' s' if after.in_seconds else ''}" if by else "none"
        )
        change += f" ({by / abs(before.objective):+.1%})" if by and before.objective else ""
        change = change if before.objective_text == after.objective_text else "another objective"
    return scores.scenario or "the timetable", _score_text(before), _score_text(after), change


def _score_text(score: Score | None) -> str:
    if score is None:
        return "absent"
    if score.objective is None:
        return {"infeasible": "no plan exists", "unknown": "no plan in time"}.get(
            score.status, f"error: {score.message}"
        )
    return amount_text(score.objective, score.in_seconds) + (
        "" if score.status == "optimal" else ", not proved"
    )


def difference_json(difference: Difference) -> Json:
    def score(each: Score | None) -> Json | None:
        if each is None:
            return None
        return {"status": each.status, "objective": number_json(each.objective), "message": each.message}

    return {
        "same": difference.same,
        "changes": list(map(_change_json, difference.changes)),
        "without_effect": list(map(_change_json, difference.without_effect)),
        "gained": violations_json(difference.gained),
        "lost": violations_json(difference.lost),
        "scenarios": [
            {"scenario": each.scenario, "before": score(each.before), "after": score(each.after)}
            for each in difference.scenarios
        ],
        "diagnostics": [diagnostic_json(each) for each in difference.diagnostics],
    }


def _change_json(change: Change) -> Json:
    return {
        "topic": change.topic,
        "change": change.change,
        "name": change.name,
        "before": change.before,
        "after": change.after,
        "details": list(change.details),
        "stations": list(change.stations),
        "trains": list(change.trains),
        "old_source": source_json(change.old_source),
        "new_source": source_json(change.new_source),
    }
