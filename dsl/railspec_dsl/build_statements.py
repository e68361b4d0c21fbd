"""Makes the syntax tree of a statement. Each public method is a rule or an alias of the grammar.

A block comes out with an empty body, which the parser fills.
"""

from __future__ import annotations

from typing import Any

from railspec_dsl import syntax
from railspec_dsl.automaton import LITERAL, Part
from railspec_dsl.build_expressions import ExpressionBuilder, Phrase
from railspec_dsl.diagnostics import Span, name_key
from railspec_dsl.literals import NEVER, Problem, count_names, fractional_seconds
from railspec_dsl.statement_kinds import QUALIFIER_WORDS, can_begin_setting

Names = tuple[syntax.Name, ...]


class StatementBuilder(ExpressionBuilder):
    def branch(self, label: str, parts: list[Part]) -> object:
        # A name in an expression never comes through here, so `c.platform == ""` is allowed.
        for part in parts:
            if part.symbol == "NAME" and not part.value.text.strip():
                self._error("a name cannot be empty", part.value.span, "write the name between the quotes")
        return super().branch(label, parts)

    def names(self, phrase: Phrase) -> Names:
        return tuple(name for names in phrase.all("name_range") for name in names)

    def name_range(self, phrase: Phrase) -> Names:
        ends = phrase.all("NAME")
        if len(ends) == 1:
            return ends
        counted = count_names(ends[0].text, ends[1].text)
        if isinstance(counted, Problem):
            self._error(counted.message, phrase.span, counted.hint)
            return ends
        return tuple(syntax.Name(phrase.span, text, ends[0].quoted) for text in counted)

    def use(self, phrase: Phrase) -> syntax.Use:
        return syntax.Use(phrase.span, phrase.all("STRING") or phrase.all("WORD"))

    def let(self, phrase: Phrase) -> syntax.Let:
        return syntax.Let(phrase.span, phrase.get("WORD"), phrase.get("expression"))

    def derived_field(self, phrase: Phrase) -> syntax.DerivedField:
        name, variable, collection = phrase.all("WORD")
        return syntax.DerivedField(phrase.span, name, variable, collection, phrase.get("expression"))

    def line(self, phrase: Phrase) -> syntax.Line:
        return syntax.Line(
            phrase.span, phrase.get("NAME"), phrase.has("circular"), phrase.get("expression"), ()
        )

    def services(self, phrase: Phrase) -> syntax.Services:
        return syntax.Services(phrase.span, phrase.all("names"))

    def station(self, phrase: Phrase) -> syntax.Station:
        down, up = (phrase.get(side) or phrase.get("names") or () for side in ("down", "up"))
        return syntax.Station(phrase.span, phrase.get("NAME"), phrase.get("expression"), down, up)

    def down(self, phrase: Phrase) -> Any:
        return phrase.get("names")

    up = down

    def tracks(self, phrase: Phrase) -> syntax.Tracks:
        return syntax.Tracks(phrase.span, phrase.get(LITERAL), *phrase.all("NAME"))

    def table(self, phrase: Phrase) -> syntax.TableFrom:
        return syntax.TableFrom(
            phrase.span, phrase.get("WORD"), phrase.get("STRING"), phrase.all("table_option")
        )

    def table_option(self, phrase: Phrase) -> syntax.TableOption:
        return syntax.TableOption(phrase.span, phrase.get(LITERAL), phrase.parts[-1].value)

    def trust(self, phrase: Phrase) -> syntax.TrustTimetable:
        return syntax.TrustTimetable(phrase.span)

    def pattern(self, phrase: Phrase) -> syntax.Pattern:
        return syntax.Pattern(phrase.span, phrase.get("NAME"), ())

    def pattern_names(self, phrase: Phrase) -> syntax.PatternNames:
        return syntax.PatternNames(
            phrase.span, phrase.get(LITERAL), phrase.get("names") or phrase.all("NAME")
        )

    def pattern_durations(self, phrase: Phrase) -> syntax.PatternDurations:
        return syntax.PatternDurations(phrase.span, phrase.get(LITERAL), phrase.all("expression"))

    def every(self, phrase: Phrase) -> syntax.Every:
        return syntax.Every(phrase.span, phrase.get("expression"), phrase.get("interval"))

    def setting(self, phrase: Phrase) -> syntax.Setting:
        operator, value = phrase.get("bound"), phrase.get("expression") or phrase.get("curve")
        words, qualifiers = phrase.all("WORD"), phrase.all("qualifier")
        if not phrase.has("per"):
            return syntax.Setting(phrase.span, words, operator, value, qualifiers)
        rate, end = value, next(part.end for part in phrase.parts if part.symbol == "expression")
        if isinstance(rate, syntax.Binary) and rate.operator in "+-" and rate.right.span.end == end:
            if rate.operator == "-":
                self._error("a rate cannot be taken away", rate.right.span, "write `+` before it")
            value, rate = rate.left, rate.right
        else:
            value = syntax.Quantity(rate.span, "number", 0.0)
        whole = syntax.WithRate(value.span.to(words[-1].span), value, self._rate(rate), words[-1])
        return syntax.Setting(phrase.span, words[:-1], operator, whole, qualifiers)

    def _rate(self, rate: syntax.Expression) -> syntax.Expression:
        """Only here may a duration be a fraction of a second."""
        seconds = fractional_seconds(rate.text) if isinstance(rate, syntax.Name) and not rate.quoted else None
        if seconds is None:
            return rate
        self.errors[:] = [each for each in self.errors if each.place != rate.span]
        return syntax.Quantity(rate.span, "duration", seconds)

    def informed(self, phrase: Phrase) -> syntax.Setting:
        words = (
            syntax.Name(Span(self.source, part.start, part.end), part.value) for part in phrase.parts[:2]
        )
        fixed = syntax.Quantity(phrase.span, "duration", NEVER if phrase.has("never") else 0.0)
        value = phrase.get("expression") or fixed
        return syntax.Setting(phrase.span, tuple(words), "=", value, phrase.all("qualifier"))

    def normal_peak(self, phrase: Phrase) -> syntax.Setting:
        capacity, station, _, normal, peak = (
            syntax.Name(Span(self.source, part.start, part.end), part.value) for part in phrase.parts[:5]
        )
        span = normal.span.to(peak.span)
        share = phrase.get("product") or syntax.Quantity(span, "number", 1.0)
        value = syntax.WithRate(span, syntax.Quantity(span, "number", 0.0), share, peak)
        return syntax.Setting(phrase.span, (capacity, station), "=", value, phrase.all("qualifier"))

    def curve(self, phrase: Phrase) -> syntax.Curve:
        numbers = phrase.all("expression")
        return syntax.Curve(phrase.span, tuple(zip(numbers[::2], numbers[1::2], strict=True)))

    def limit(self, phrase: Phrase) -> syntax.Limit:
        operator, words = phrase.get("bound"), phrase.all("WORD")
        words, value_type = (words[:-1], words[-1]) if operator else (words, None)
        keys = [name_key(word.text) for word in words]
        clashes = [word for word, key in zip(words, keys, strict=True) if key in QUALIFIER_WORDS]
        if clashes or not can_begin_setting(keys, has_value=operator is not None):
            clash = (clashes or words)[0]
            self._error(
                f"this limit could never be set, since `{clash.text}` would be read as a keyword",
                clash.span,
                "choose another word",
            )
        collection, event = phrase.get("subject")
        default = phrase.get("expression") or phrase.get("curve")
        return syntax.Limit(
            phrase.span, words, operator, value_type, collection, event, default, _text(phrase)
        )

    def subject(self, phrase: Phrase) -> tuple[syntax.Name | None, ...]:
        return (*phrase.all("WORD"), None)[:2]

    def bound(self, phrase: Phrase) -> Any:
        return phrase.get(LITERAL)

    def at(self, phrase: Phrase) -> syntax.At:
        return syntax.At(phrase.span, phrase.get("names"))

    def between(self, phrase: Phrase) -> syntax.Between:
        return syntax.Between(phrase.span, *phrase.all("NAME"))

    def for_trains(self, phrase: Phrase) -> syntax.ForTrains:
        return syntax.ForTrains(phrase.span, phrase.get("names"))

    def during(self, phrase: Phrase) -> syntax.During:
        return syntax.During(phrase.span, phrase.get("interval"))

    def transfer(self, phrase: Phrase) -> syntax.Transfer:
        feeder, onward, station = phrase.all("NAME")
        return syntax.Transfer(phrase.span, feeder, onward, station, phrase.get("expression"))

    def rule(self, phrase: Phrase) -> syntax.Rule:
        return syntax.Rule(phrase.span, phrase.get("NAME"), _text(phrase), ())

    def require(self, phrase: Phrase) -> syntax.Require:
        return syntax.Require(phrase.span, phrase.get("expression"))

    def prefer(self, phrase: Phrase) -> syntax.Prefer:
        return syntax.Prefer(phrase.span, *phrase.all("expression"))

    def waive(self, phrase: Phrase) -> syntax.Waive:
        return syntax.Waive(phrase.span, phrase.get("NAME"), phrase.all("qualifier"), _text(phrase))

    def scenario(self, phrase: Phrase) -> syntax.Scenario:
        return syntax.Scenario(phrase.span, phrase.get("NAME"), _text(phrase), ())

    def test(self, phrase: Phrase) -> syntax.Test:
        name, *on = phrase.all("NAME")
        return syntax.Test(phrase.span, name, None, (), *on)

    def expect(self, phrase: Phrase) -> syntax.Expect:
        words = phrase.all(LITERAL)
        kind: Any = words[1] if len(words) > 1 else "condition"
        return syntax.Expect(phrase.span, kind, phrase.get("expression"), phrase.get("names") or ())

    def suppose(self, phrase: Phrase) -> syntax.Suppose:
        return syntax.Suppose(phrase.span, phrase.parts[1].value, phrase.parts[3].value)

    def given_plan(self, phrase: Phrase) -> syntax.GivenPlan:
        return syntax.GivenPlan(phrase.span, phrase.get("STRING"))

    def now(self, phrase: Phrase) -> syntax.Now:
        return syntax.Now(phrase.span, phrase.get("expression"))

    def delay(self, phrase: Phrase) -> syntax.Delay:
        train, station = phrase.all("NAME")
        return syntax.Delay(phrase.span, train, station, phrase.get("expression"))

    def restriction(self, phrase: Phrase) -> syntax.Restriction:
        start, end = phrase.all("NAME")
        by, during = phrase.get("expression"), phrase.get("interval")
        return syntax.Restriction(phrase.span, phrase.get(LITERAL), start, end, phrase.has("--"), by, during)

    def close(self, phrase: Phrase) -> syntax.ClosePlatform:
        return syntax.ClosePlatform(
            phrase.span, phrase.get("names"), phrase.get("NAME"), phrase.get("interval")
        )

    def suspend(self, phrase: Phrase) -> syntax.Suspend:
        return syntax.Suspend(phrase.span, phrase.get("names") or (), phrase.get("interval"))

    def restart(self, phrase: Phrase) -> syntax.Restart:
        return syntax.Restart(phrase.span, *phrase.all("expression"))

    def cancel(self, phrase: Phrase) -> syntax.Cancel:
        return syntax.Cancel(phrase.span, phrase.get("names"))

    def turn(self, phrase: Phrase) -> syntax.Turn:
        return syntax.Turn(phrase.span, *phrase.all("NAME"))

    def allow(self, phrase: Phrase) -> syntax.Allow:
        word = phrase.all(LITERAL)[1]
        kind: Any = f"{word} changes" if phrase.has("changes") else {"->": "service"}.get(word, word)
        return syntax.Allow(
            phrase.span, kind, phrase.all("NAME"), phrase.all("qualifier"), phrase.get("expression")
        )

    def minimize(self, phrase: Phrase) -> syntax.Minimize:
        if phrase.has("within"):
            second, within, first = phrase.all("expression")
            return syntax.Minimize(phrase.span, (first, second), within)
        return syntax.Minimize(phrase.span, phrase.all("expression"), None)

    def unit_class(self, phrase: Phrase) -> syntax.UnitClass:
        return syntax.UnitClass(phrase.span, *phrase.all("names"))

    def depot(self, phrase: Phrase) -> syntax.Depot:
        name, station = phrase.all("NAME")
        return syntax.Depot(phrase.span, name, station, ())

    def depot_tracks(self, phrase: Phrase) -> syntax.DepotTracks:
        return syntax.DepotTracks(
            phrase.span, phrase.get(LITERAL), phrase.get("names"), phrase.all("track_option")
        )

    def track_option(self, phrase: Phrase) -> syntax.TrackOption:
        return syntax.TrackOption(
            phrase.span, phrase.get(LITERAL), phrase.get("expression"), phrase.get("names") or ()
        )

    def route(self, phrase: Phrase) -> syntax.Route:
        one_side, other_side = phrase.all("names")
        return syntax.Route(phrase.span, one_side, other_side, phrase.get("expression"), phrase.get("NAME"))

    def close_depot(self, phrase: Phrase) -> syntax.CloseInDepot:
        tracks, others = (*phrase.all("names"), ())[:2]
        return syntax.CloseInDepot(phrase.span, tracks, others, phrase.get("NAME"), phrase.get("interval"))

    def allow_units(self, phrase: Phrase) -> syntax.AllowUnitChanges:
        return syntax.AllowUnitChanges(phrase.span)

    def priority(self, phrase: Phrase) -> syntax.Priority:
        return syntax.Priority(phrase.span, phrase.all(LITERAL)[1])

    def crew_relief(self, phrase: Phrase) -> syntax.CrewRelief:
        return syntax.CrewRelief(phrase.span, phrase.get("names"))

    def crew_reserve(self, phrase: Phrase) -> syntax.CrewReserve:
        return syntax.CrewReserve(
            phrase.span, phrase.get("names"), phrase.get("NAME"), phrase.get("interval")
        )

    def actual(self, phrase: Phrase) -> syntax.Actual:
        return syntax.Actual(phrase.span, phrase.get("STRING"))

    def revised(self, phrase: Phrase) -> syntax.Revised:
        return syntax.Revised(phrase.span, phrase.get("STRING"))

    def option(self, phrase: Phrase) -> syntax.Option:
        return syntax.Option(phrase.span, phrase.get("NAME"), phrase.get("minimize"))

    def after(self, phrase: Phrase) -> syntax.After:
        return syntax.After(phrase.span, phrase.get("NAME"), phrase.get("STRING"))


def _text(phrase: Phrase) -> str | None:
    string = phrase.get("STRING")
    return string.text if string else None
