"""Finds what a question names."""

from __future__ import annotations

from collections.abc import Sequence

from railspec.lower.crews.reading import needs_a_roster
from railspec.lower.fleet.reading import is_about_fleet
from railspec.lower.spec import Rule, RuleBook, Scenario
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Diagnostic, InputError, closest, name_key

_NAMES_LISTED = 12


def station_called(network: Network, name: str) -> int:
    return _position("station", name, [each.name for each in network.stations])


def train_called(timetable: Timetable, name: str, whole: Timetable | None = None) -> int:
    if timetable.train_named(name) is None and whole is not None and whole.train_named(name) is not None:
        raise InputError([Diagnostic(f"{name} is cancelled", None, "name a train that runs")])
    return _position("train", name, [each.name for each in timetable.trains])


def rule_called(rules: RuleBook, name: str) -> Rule:
    """The spec's own, if it has one of the same name as the library."""
    known = list({name_key(each.rule.name): each.rule for each in rules.requirements}.values())
    return known[_position("rule", name, [each.name for each in known])]


def require_in_the_model(rules: RuleBook, rule: Rule, scenario: Scenario) -> None:
    """Having no row in the trains' model must not pass for needing none."""
    own = [each for each in rules.requirements if same_name(each.rule, rule)]
    if all(map(is_about_fleet, own)):
        what, hint = "units or depots", "`railspec compile --shunting` exports the rows of the shunting"
    elif scenario.crew_changes and all(map(needs_a_roster, own)):
        what, hint = "duties that are planned anew", "name a scenario that keeps the duties"
    else:
        return
    message = f"{rule.name} is about {what}, so it has no rows in the model of the trains"
    raise InputError([Diagnostic(message, None, hint)])


def same_name(one: Rule, other: Rule) -> bool:
    """A spec's rule adds to the library's of that name, so the name stands for both."""
    return name_key(one.name) == name_key(other.name)


def _position(what: str, name: str, known: Sequence[str]) -> int:
    keys = list(map(name_key, known))
    if name_key(name) in keys:
        return keys.index(name_key(name))
    guess, more = closest(name, known), ", …" if len(known) > _NAMES_LISTED else ""
    hint = f"did you mean {guess}?" if guess else f"write one of {', '.join(known[:_NAMES_LISTED])}{more}"
    raise InputError([Diagnostic(f"no {what} {name}", None, hint)])
