"""Compares the value that each subject of a limit has."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.spec import Cancel, Scenario, Spec, Turn
from railspec.lower.types import Type
from railspec.lower.world.build import build_world
from railspec.plan.comparing.meanings import Meaning
from railspec.plan.comparing.statements import Block, Said, competing_values, paired, unmatched
from railspec.plan.explaining.limits import places_of, range_text, table_of
from railspec.railway.differences import Change
from railspec.report.explaining.chains import quoted
from railspec.report.explaining.statements import some_of
from railspec.report.wording import counted
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Span, name_key

_IN_THE_TIMETABLE = (Type.CALL, Type.RUN, Type.STAY, Type.EVENT, Type.TRAIN)


@dataclass
class _Side:
    spec: Spec
    block: Block
    cuts: tuple[Cancel | Turn, ...] = ()

    def __post_init__(self) -> None:
        self.world = build_world(self.spec, replace(self.spec.undisrupted, cuts=self.cuts))
        self.settings = {
            each.span: self.block.said(each) for each in self.block.nodes if isinstance(each, syntax.Setting)
        }
        events, seen = self.world.tables[Type.EVENT], Counter[tuple[str, str, bool]]()
        trains = [name_key(each.name) for each in self.world.timetable.trains]
        stations = [name_key(each.name) for each in self.spec.network.stations]
        self.events: list[tuple[str, str, bool, int]] = []
        for train, station, departs in zip(
            *(events[each].tolist() for each in ("train", "station", "departs")), strict=True
        ):
            key = trains[train], stations[station], departs
            self.events.append((*key, seen[key]))
            seen[key] += 1

    def subjects(self, limit: ex.Limit) -> dict[tuple[str, str, bool, int], int]:
        own = self.world.tables[limit.subject.type][limit.event].tolist()
        return {self.events[event]: member for member, event in enumerate(own)}

    def formula(self, statement: Span | None) -> Meaning:
        said = self.settings.get(statement) if statement else None
        if said is None:
            return statement and statement.text
        return replace(self.block.reader, used={}).of(getattr(said.node, "value", None), True)

    def statement(self, cited: int) -> Span | None:
        return self.world.statements[cited] if cited >= 0 else None


def limit_changes(
    old_spec: Spec, new_spec: Spec, blocks: tuple[Block, Block]
) -> tuple[list[Change], list[Change]]:
    """The changes, and the changed statements that are sure to have no effect."""
    old, new = _Side(old_spec, blocks[0]), _Side(new_spec, blocks[1])
    removed, added = unmatched(old.settings.values(), new.settings.values())
    by_value = [
        name
        for name, limit in new_spec.limits.items()
        if (earlier := old_spec.limits.get(name)) and _is_comparable(earlier, limit)
    ]
    changes = [each for name in by_value for each in _by_value(old, new, name)]
    shown = {span for each in changes for span in (each.old_source, each.new_source)}
    removed, added = ([each for each in side if each.node.span not in shown] for side in (removed, added))
    # A scenario that changes trains has subjects that the timetable lacks.
    scenarios = [each for spec in (old_spec, new_spec) for each in _scenarios_of(spec)]
    exact = set(old.events) == set(new.events) and not any(each.allowances for each in scenarios)
    rest = list(paired(removed, added))
    idle = {each.name for each in rest if exact and each.name in by_value}
    idle -= _changed_after_cuts(old, new, idle)
    changes += (each for each in rest if each.name not in idle)
    changes += _reordered(old, new, by_value)
    return changes, [each for each in rest if each.name in idle]


def _scenarios_of(spec: Spec) -> list[Scenario]:
    return [*spec.scenarios.values(), *(each.scenario for each in spec.tests)]


def _changed_after_cuts(old: _Side, new: _Side, names: set[str]) -> set[str]:
    """`cancel` and `turn` make stays that the timetable lacks, and a limit may differ for those alone."""
    before, after = ({each.cuts for each in _scenarios_of(side.spec)} for side in (old, new))
    changed: set[str] = set()
    for cuts in before & after - {()} if names else ():
        cut_old, cut_new = (replace(side, cuts=cuts) for side in (old, new))
        for name in names:
            known = {(each.old_source, each.new_source) for each in _by_value(old, new, name)}
            if any(
                (each.old_source, each.new_source) not in known for each in _by_value(cut_old, cut_new, name)
            ):
                changed.add(name)
    return changed


def _is_comparable(old: ex.Limit, new: ex.Limit) -> bool:
    alike = (old.subject.type, old.event, old.type) == (new.subject.type, new.event, new.type)
    return alike and new.subject.type in _IN_THE_TIMETABLE and new.type is not Type.CURVE


def _reordered(old: _Side, new: _Side, by_value: Sequence[str]) -> Iterator[Change]:
    before, after = (
        [
            said
            for each in competing_values(side.block)
            if _limit_of(said := side.settings[each.span]) not in by_value
        ]
        for side in (old, new)
    )
    if {each.meaning for each in before} == {each.meaning for each in after}:
        moved = [
            (one, other) for one, other in zip(before, after, strict=False) if one.meaning != other.meaning
        ]
        for one, other in moved[-1:]:
            texts, why = (
                (quoted(one.node.span), quoted(other.node.span)),
                ("of two such statements, the later holds",),
            )
            yield Change("limit", "changed", _limit_of(other), *texts, why, one.node.span, other.node.span)


def _limit_of(setting: Said) -> str:
    return " ".join(setting.head[2:])


def _by_value(old: _Side, new: _Side, name: str) -> Iterator[Change]:
    earlier, limit = old.spec.limits[name], new.spec.limits[name]
    before, after = table_of(old.world, earlier), table_of(new.world, limit)
    old_subjects, new_subjects = old.subjects(earlier), new.subjects(limit)
    pairs = [(old_subjects[key], member) for key, member in new_subjects.items() if key in old_subjects]
    was, now = np.array(pairs, np.int64).reshape(-1, 2).T
    had, has = (
        (before.statement >= 0) | (earlier.default is not None),
        (after.statement >= 0) | (limit.default is not None),
    )
    differs = (had[was] != has[now]) | (np.abs(before.value[was] - after.value[now]) > 1e-9)
    groups: dict[tuple[Span | None, Span | None], list[int]] = defaultdict(list)
    for row in np.flatnonzero(differs).tolist():
        groups[old.statement(before.statement[was[row]]), new.statement(after.statement[now[row]])].append(
            row
        )
    for (old_source, new_source), rows in groups.items():
        # `planned` follows the timetable, whose changes are listed by train.
        # So does a default, unless its declaration has changed, which is listed too.
        if old.formula(old_source) == new.formula(new_source) and had[was[rows[0]]] == has[now[rows[0]]]:
            continue
        values = (
            _value(own, table.value[members], bool(given[members[0]]))
            for own, table, members, given in (
                (earlier, before, was[rows], had),
                (limit, after, now[rows], has),
            )
        )
        stations, trains, where = _where(new, limit, now[rows])
        yield Change(
            "limit",
            "changed",
            name,
            next(values),
            next(values),
            (where,),
            old_source,
            new_source,
            stations,
            trains,
        )


def _value(limit: ex.Limit, values: Floats, is_given: bool) -> str:
    if limit.type is Type.TRUTH:
        return "on" if is_given else "off"
    return range_text(values.min(), values.max(), limit.type) if is_given else "none"


def _where(side: _Side, limit: ex.Limit, members: Ints) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    """The stations and trains, and the shortest words for them."""
    trains, stations = places_of(side.world, limit)
    network, timetable, subject = side.spec.network, side.world.timetable, str(limit.subject.type)
    own_stations, own_trains = np.unique(stations[members]), np.unique(trains[members])
    names = (
        tuple(network.stations[each].name for each in own_stations),
        tuple(timetable.trains[each].name for each in own_trains),
    )
    if len(members) == len(trains):
        return *names, f"for every {subject}"
    words, there = [f"for {counted(len(members), subject)}"], np.isin(stations, own_stations)
    if not there.all():
        words.append(f"at {some_of(names[0])}")
    services = np.array([each.service for each in timetable.trains])[trains]
    of_those = there & np.isin(services, services[members])
    if of_those.sum() > len(members):
        words.append(f"of {some_of(names[1])}")
    elif of_those.sum() < there.sum():
        words.append(
            f"of service {some_of([network.services[each].name for each in np.unique(services[members])])}"
        )
    return *names, " ".join(words)
