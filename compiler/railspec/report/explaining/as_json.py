"""Explanations as JSON objects. Their keys are part of the command line's interface."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from railspec.railway.clock import clock_time
from railspec.report.as_json import Json, diagnostic_json, number_json, source_json, violations_json

if TYPE_CHECKING:
    from railspec.railway.explanations import Lateness, LimitInForce, Moment, RuleRows, Step
    from railspec.railway.results import Result


def no_plan_json(result: Result) -> Json:
    """The keys of a result that are null unless no plan keeps the rules."""
    conflict, broken = result.conflict, [each for each in result.violations if each.standing == "broken"]
    return {
        "conflict": conflict
        and {
            "statements": [source_json(each) for each in conflict.statements],
            "minimal": conflict.minimal,
            "chain": _chain(conflict.chain),
            "breaches": violations_json(conflict.breaches),
            "remedies": [
                {
                    "limit": each.limit,
                    "statement": source_json(each.statement),
                    "text": each.text,
                    "change": number_json(each.change),
                    "unit": each.unit,
                    "smallest": each.smallest,
                }
                for each in conflict.remedies
            ],
            "remedies_complete": conflict.remedies_complete,
        },
        "relaxation": result.relaxation
        and {"least": result.relaxation.least, "breaches": violations_json(broken)},
    }


def lateness_json(lateness: Lateness) -> Json:
    return {
        **_moment(lateness.moment),
        "cause": source_json(lateness.cause),
        "chain": _chain(lateness.chain),
        "diagnostics": [diagnostic_json(each) for each in lateness.diagnostics],
    }


def limits_json(limits: Sequence[LimitInForce]) -> Json:
    return {
        "limits": [
            {
                "limit": each.limit,
                "operator": each.operator,
                "value": each.value,
                "least": number_json(each.least),
                "most": number_json(each.most),
                "unit": each.unit,
                "statement": source_json(each.statement),
                "declaration": source_json(each.declaration),
                "overrides": [source_json(other) for other in each.overrides],
                "subject": each.subject,
                "count": each.count,
                "of": each.of,
                "trains": list(each.trains),
                "stations": list(each.stations),
            }
            for each in limits
        ]
    }


def rows_json(found: RuleRows) -> Json:
    return {
        "rule": found.rule,
        "description": found.description,
        "source": source_json(found.source),
        "count": found.count,
        "always_hold": found.always_hold,
        "largest_m": found.largest_m,
        "rows": [
            {
                "name": row.name,
                "kind": row.kind,
                "meaning": row.meaning,
                "text": row.text,
                "statement": source_json(row.statement),
                "m": row.big_m,
                "m_sum": row.big_m_sum,
                "bounds": [
                    {
                        "variable": each.variable,
                        "end": each.end,
                        "value": clock_time(each.time) if each.is_time else each.time,
                        "rule": each.rule,
                        "source": source_json(each.source),
                        "steps": each.steps,
                    }
                    for each in row.bounds
                ],
            }
            for row in found.rows
        ],
    }


def _moment(moment: Moment) -> Json:
    is_time = moment.event != "value"
    return {
        "train": moment.train,
        "station": moment.station,
        "event": moment.event,
        "time": clock_time(moment.time) if is_time else None,
        "delay": moment.time - moment.planned if is_time else None,
    }


def _chain(chain: Sequence[Step]) -> list[Json]:
    return [
        {
            "kind": each.kind,
            **_moment(each.moment),
            "earlier": each.earlier and _moment(each.earlier),
            "gap": each.gap,
            "rule": each.rule,
            "source": source_json(each.source),
            "statement": source_json(each.statement),
        }
        for each in chain
    ]
