"""Finds what a question names."""

from __future__ import annotations

from collections.abc import Sequence

from railspec.lower.spec import Rule, RuleBook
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


def _position(what: str, name: str, known: Sequence[str]) -> int:
    keys = list(map(name_key, known))
    if name_key(name) in keys:
        return keys.index(name_key(name))
    guess, more = closest(name, known), ", …" if len(known) > _NAMES_LISTED else ""
    hint = f"did you mean {guess}?" if guess else f"write one of {', '.join(known[:_NAMES_LISTED])}{more}"
    raise InputError([Diagnostic(f"no {what} {name}", None, hint)])
