"""Compares the track, the trains and the other tables, by name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields

from railspec.lower.spec import Spec
from railspec.plan.actual.loading import feed_ids
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.differences import Change, Topic
from railspec.railway.network import Network
from railspec.railway.timetable import Call, Train
from railspec.report.explaining.statements import some_of
from railspec.report.wording import counted, number_text
from railspec_dsl.diagnostics import InputError, name_key

# What there is to know of each thing, by its name: a text for each of its properties.
Facts = dict[str, dict[str, str]]


def railway_changes(old: Spec, new: Spec) -> Iterator[Change]:
    yield from _changes("track", _track(old.network), _track(new.network))
    yield from _train_changes(old, new)
    yield from _changes("table", _tables(old), _tables(new))
    yield from _demand_changes(old, new)
    yield from _id_changes(old, new)


def _changes(topic: Topic, old: Facts, new: Facts) -> Iterator[Change]:
    before = {name_key(name): each for name, each in old.items()}
    kept = set(map(name_key, new))
    for name, facts in old.items():
        if name_key(name) not in kept:
            yield Change(topic, "removed", name, before=_summary(facts))
    for name, facts in new.items():
        if (earlier := before.get(name_key(name))) is None:
            yield Change(topic, "added", name, after=_summary(facts))
        elif details := _differences(earlier, facts):
            yield Change(topic, "changed", name, details=details)


def _summary(facts: Mapping[str, str]) -> str | None:
    return "; ".join(f"{name} {value}" for name, value in facts.items() if value) or None


def _differences(old: Mapping[str, str], new: Mapping[str, str]) -> tuple[str, ...]:
    before, after = ({name_key(name): value for name, value in each.items()} for each in (old, new))
    pairs = ((name, before.get(name, ""), after.get(name, "")) for name in {**before, **after})
    return tuple(
        f"{name}: {was or 'none'} -> {now or 'none'}"
        for name, was, now in pairs
        if name_key(was) != name_key(now)
    )


def _others(thing: object, *known: str) -> dict[str, str]:
    """The fields that have no words of their own here."""
    names = getattr(thing, "_fields", None) or [each.name for each in fields(thing)]  # type: ignore[arg-type]
    return {name: str(value) for name in names if name not in known and (value := getattr(thing, name))}


def _track(network: Network) -> Facts:
    names, facts = [each.name for each in network.stations], Facts()
    for line in network.lines:
        facts[f"line {line.name}"] = {
            "stations": ", ".join(names[each] for each in line.stations),
            "circular": "yes" if line.circular else "",
            **_others(line, "name", "stations", "positions", "circular"),
        }
    for station in network.stations:
        down, up = (", ".join(sorted(each, key=name_key)) for each in station.platforms)
        facts[f"station {station.name}"] = {
            "down platforms": down,
            "up platforms": up,
            **_others(station, "name", "platforms"),
        }
    for section in network.sections:
        ends = sorted((names[section.start], names[section.end]), key=name_key)
        facts[f"section {' -- '.join(ends)}"] = {
            "length": f"{round(section.length / 1000, 6)}km",
            "layout": section.layout,
            "down towards": names[section.end],
            **_others(section, "start", "end", "length", "layout"),
        }
    for service in network.services:
        facts[f"service {service.name}"] = {"rank": str(service.rank), **_others(service, "name", "rank")}
    return facts


def _train_changes(old: Spec, new: Spec) -> Iterator[Change]:
    before, after = ({name_key(each.name): each for each in spec.timetable.trains} for spec in (old, new))
    for key, train in before.items():
        if key not in after:
            yield Change(
                "train", "removed", train.name, before=_journey(train, old.network), trains=(train.name,)
            )
    for key, train in after.items():
        if key not in before:
            yield Change(
                "train", "added", train.name, after=_journey(train, new.network), trains=(train.name,)
            )
            continue
        if (
            train == before[key]
            and old.network.stations == new.network.stations
            and old.network.services == new.network.services
        ):
            continue
        shift, earlier = train.calls[0].departure - before[key].calls[0].departure, before[key]
        facts = _train(train, new.network)
        details = _differences(_train(earlier, old.network), facts)
        if shift and len(shifted := _differences(_train(earlier, old.network, shift), facts)) < len(details):
            details = (f"runs {duration_text(abs(shift))} {'later' if shift > 0 else 'earlier'}", *shifted)
        if details:
            yield Change("train", "changed", train.name, details=details, trains=(train.name,))


def _journey(train: Train, network: Network) -> str:
    first, last = train.calls[0], train.calls[-1]
    ends = (f"{network.stations[each.station].name} {clock_time(each.departure)}" for each in (first, last))
    return f"{network.services[train.service].name}, {' to '.join(ends)}"


def _train(train: Train, network: Network, shift: int = 0) -> dict[str, str]:
    facts = {
        "service": network.services[train.service].name,
        "turns into": train.turns_into or "",
        "way": ", ".join(network.stations[each.station].name for each in train.calls),
        **_others(train, "name", "service", "calls", "turns_into"),
    }
    visits = Counter[int]()
    for call in train.calls:
        visits[call.station] += 1
        again = f" (visit {visits[call.station]})" if visits[call.station] > 1 else ""
        facts[f"at {network.stations[call.station].name}{again}"] = _call(call, network, shift)
    return facts


def _call(call: Call, network: Network, shift: int) -> str:
    """An estimated time follows from the others."""
    times = (
        []
        if call.estimated
        else dict.fromkeys(clock_time(each + shift) for each in (call.arrival, call.departure))
    )
    others = _others(call, "station", "arrival", "departure", "stops", "estimated", "place", "service")
    parts = [
        "" if call.stops else "pass",
        "..".join(times),
        *(f"{name} {value}" for name, value in others.items()),
    ]
    parts += [f"as {network.services[call.service].name}"] if call.service is not None else []
    return " ".join(filter(None, parts)) or "stop"


def _tables(spec: Spec) -> Facts:
    facts, stations = Facts(), spec.network.stations
    calls = [
        (train.name, stations[call.station].name) for train in spec.timetable.trains for call in train.calls
    ]
    for crew, pieces in spec.roster.duties.items():
        legs = (
            f"{' '.join(calls[each.first_call])}-{calls[each.last_call][1]}{'' if each.drives else ' (ride)'}"
            for each in pieces
        )
        facts[f"duty {spec.roster.crews[crew]}"] = {"pieces": ", ".join(legs)}
    for unit in spec.fleet.units:
        tasks = (
            f"{each.name} of {duration_text(each.duration)} by {clock_time(each.due)}"
            for each in spec.fleet.tasks
            if each.unit == unit.name
        )
        moves = (
            " ".join(
                filter(
                    None,
                    (
                        each.track,
                        "..".join("" if at is None else clock_time(at) for at in (each.start, each.end)),
                        each.task,
                    ),
                )
            )
            for each in spec.fleet.shunting or ()
            if each.unit == unit.name
        )
        facts[f"unit {unit.name}"] = {
            "class": unit.unit_class,
            "works": ", ".join(each.name for each in unit.works),
            "tasks": ", ".join(sorted(tasks)),
            "shunting": ", ".join(moves),
        }
    return facts


def _id_changes(old: Spec, new: Spec) -> Iterator[Change]:
    """The ids by which GTFS Realtime knows the trains."""

    def ids(spec: Spec) -> dict[str, object]:
        with suppress(InputError):
            trips = feed_ids(spec).by_train.items()
            return {
                name: (each.trip, each.stops, each.sequences)
                for name, each in trips
                if each.trip != name or each.sequences
            }
        return {}

    before, after = ids(old), ids(new)
    in_both = (each.name for each in new.timetable.trains if old.timetable.train_named(each.name) is not None)
    if trains := tuple(each for each in in_both if before.get(each) != after.get(each)):
        yield Change("table", "changed", "GTFS ids", details=(f"of {some_of(trains)}",), trains=trains)


def _demand_changes(old: Spec, new: Spec) -> Iterator[Change]:
    before, after = _groups(old), _groups(new)
    differing = {key[:2] for key in {**before, **after} if abs(before.get(key, 0) - after.get(key, 0)) > 1e-9}
    if differing:
        totals = [
            f"{number_text(sum(each.values()))} passengers" if each else None for each in (before, after)
        ]
        pairs = (f"it differs for {counted(len(differing), 'pair')} of stations",) if before and after else ()
        yield Change(
            "table",
            "changed" if pairs else "added" if after else "removed",
            "demand",
            totals[0],
            totals[1],
            pairs,
        )


def _groups(spec: Spec) -> dict[tuple[str, str, int, str], float]:
    groups: dict[tuple[str, str, int, str], float] = {}
    if (demand := spec.demand) is not None:
        names = [name_key(each.name) for each in spec.network.stations]
        columns = (demand.origin, demand.destination, demand.time, demand.kind, demand.count)
        for origin, destination, time, kind, count in zip(*(each.tolist() for each in columns), strict=True):
            key = names[origin], names[destination], time, name_key(demand.kinds[kind])
            groups[key] = groups.get(key, 0) + count
    return groups
