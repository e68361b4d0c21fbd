"""A result's plan as GTFS Realtime."""

from __future__ import annotations

from railspec.formats.actual.message import bindings, message_bytes
from railspec.formats.actual.omissions import Omissions
from railspec.formats.actual.publishing import trip_updates
from railspec.formats.actual.service_day import calendar_of
from railspec.lower.spec import Scenario, Spec
from railspec.plan.actual.loading import feed_ids, timetable_statements
from railspec.plan.actual.rounds import latest_with_actual
from railspec.railway.results import Result, TripUpdates
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError


class Publisher:
    """Made before solving, so that whatever is missing is said at once."""

    def __init__(self, spec: Spec, scenario: Scenario) -> None:
        bindings()
        statements, source = timetable_statements(spec), latest_with_actual(scenario)
        self._actual = source.actual if source else None
        calendar = calendar_of(statements)
        day = (self._actual and self._actual.day) or calendar.date
        if day is None:
            hint = 'after `timetable from "…"`, write one such as `date "2024-04-02"`'
            raise InputError(
                [Diagnostic("GTFS Realtime needs the timetable's date", statements[0].span, hint)]
            )
        self._day, self._start = day, calendar.start_of(day)
        self._ids, self._place = feed_ids(spec), statements[0].span

    def updates(self, result: Result, as_json: bool) -> TripUpdates:
        if result.plan is None:
            raise ValueError("this result has no plan")
        omissions, diagnostics = Omissions(self._place), Diagnostics()
        skipped = frozenset(self._actual.skipped if self._actual else ())
        message = trip_updates(
            result.plan,
            result.timetable,
            result.network,
            self._ids,
            self._day,
            self._start,
            result.now or 0,
            skipped,
            omissions,
        )
        omissions.report(diagnostics)
        return TripUpdates(message_bytes(message, as_json), diagnostics.found)
