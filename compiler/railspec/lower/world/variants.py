"""A world with every member that the allowed changes could bring about.

A variant is a copy of a member with another service, track or turnback. It shares its times and its platform
with its `base`, and is present only where the switches in its `presence` are true. So all that a rule knows
about a member stays known before solving, and no rule needs to know that changes are allowed.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import FALSE, TRUE
from railspec.lower.types import TRACK_NAMES, Type
from railspec.lower.world.allowed import NO_CALL, Allowed, Conversion
from railspec.lower.world.members import Column
from railspec.lower.world.world import World

# The columns of `presence`.
RUNS, SERVICE, TRACK, LINK = range(4)

Tables = dict[Type, dict[str, Column]]


def with_variants(plain: World, allowed: Allowed) -> World:
    tables = {
        kind: {name: each.copy() for name, each in table.items()} for kind, table in plain.tables.items()
    }
    tables[Type.EVENT].pop("alone", None)
    tables[Type.EVENT]["planned service"] = tables[Type.EVENT]["service"].copy()
    for table in tables.values():
        table["plain"] = np.arange(len(table.get("identity", ())), dtype=np.int64)
    _mark_presence(tables, allowed)
    for conversion in allowed.conversions:
        _add_service(tables, plain, conversion)
    _add_tracks(tables[Type.RUN], allowed)
    _add_links(tables, plain, allowed)
    trains = np.flatnonzero(allowed.runs != TRUE)
    tables[Type.CANCELLATION] = cancellations(allowed, trains)
    tables[Type.CANCELLATION]["presence"] = _presence(allowed.runs[trains] ^ 1)
    tables[Type.EVENT]["self"] = np.arange(len(tables[Type.EVENT]["base"]), dtype=np.int64)
    mark_possible(tables)

    def find_alone() -> Ints:
        return plain.column(Type.EVENT, "alone")[tables[Type.EVENT]["base"]]

    world = replace(plain, tables=tables, limit_tables={}, find_alone=find_alone)
    return replace(world, allowed=allowed, plain=plain, unchanged=plain)


def mark_possible(tables: Tables) -> None:
    """Grounding skips a member that is never present, such as a stay that has given way to links."""
    for table in tables.values():
        if "presence" in table:
            table["possible"] = np.all(table["presence"] != FALSE, axis=1)


def cancellations(allowed: Allowed, trains: Ints) -> dict[str, Column]:
    return {
        "cost": allowed.cancel_cost[trains],
        "statement": allowed.cancel_statement[trains],
        "identity": trains,
    }


def _presence(runs: Ints, *others: Ints) -> Ints:
    columns = [runs, *others, *([np.full(len(runs), TRUE)] * (LINK - len(others)))]
    return np.stack(columns, axis=1)


def _mark_presence(tables: Tables, allowed: Allowed) -> None:
    events, runs = tables[Type.EVENT], allowed.runs
    unchanged = np.where(
        events["departs"],
        *(each[events["call"]] for each in (allowed.leaves_unchanged, allowed.arrives_unchanged)),
    )
    events["presence"] = _presence(runs[events["train"]], unchanged)
    tables[Type.TRAIN]["presence"] = _presence(runs)
    for kind in (Type.CALL, Type.STAY):
        tables[kind]["presence"] = events["presence"][tables[kind]["arr"]]
    tables[Type.RUN]["presence"] = events["presence"][tables[Type.RUN]["dep"]]
    tables[Type.DELAY]["presence"] = _presence(runs[events["train"][tables[Type.DELAY]["dep"]]])
    tables[Type.TRANSFER]["presence"] = _presence(
        *(runs[events["train"][tables[Type.TRANSFER][end]]] for end in ("arr", "dep"))
    )


def _append(
    table: dict[str, Column],
    rows: Ints,
    changes: Mapping[str, Column | int | bool],
    axis: int,
    literals: Ints,
) -> Ints:
    """Adds changed copies of those rows. Returns, for each old row, its copy or else itself."""
    count = len(table["presence"])
    for name, column in table.items():
        table[name] = np.concatenate([column, column[rows]])
        if name in changes:
            table[name][count:] = changes[name]
    table["presence"][count:, axis] = literals
    copy = np.arange(count, dtype=np.int64)
    copy[rows] = count + np.arange(len(rows))
    return copy


def _add_service(tables: Tables, plain: World, conversion: Conversion) -> None:
    events, calls, runs, stays = (plain.tables[kind] for kind in (Type.EVENT, Type.CALL, Type.RUN, Type.STAY))
    service = {"service": conversion.service}
    literal = np.where(
        events["departs"], conversion.leaves[events["call"]], conversion.arrives[events["call"]]
    )
    rows = np.flatnonzero(literal != FALSE)
    event = _append(tables[Type.EVENT], rows, service, SERVICE, literal[rows])

    def changes(table: Mapping[str, Column], rows: Ints, durations: Ints) -> dict[str, Column | int]:
        return {
            **service,
            "arr": event[table["arr"][rows]],
            "dep": event[table["dep"][rows]],
            "planned duration": durations,
        }

    rows = np.flatnonzero(literal[calls["arr"]] != FALSE)
    as_service = changes(calls, rows, conversion.dwell[rows]) | {"stops": conversion.stops[rows]}
    call = _append(tables[Type.CALL], rows, as_service, SERVICE, literal[calls["arr"][rows]])
    copies = event[: len(literal)][literal != FALSE]
    tables[Type.EVENT]["call"][copies] = call[tables[Type.EVENT]["call"][copies]]

    rows = np.flatnonzero(literal[runs["dep"]] != FALSE)
    as_service = changes(runs, rows, conversion.run[events["call"][runs["dep"][rows]]])
    _append(tables[Type.RUN], rows, as_service, SERVICE, literal[runs["dep"][rows]])

    rows = np.flatnonzero(literal[stays["arr"]] != FALSE)
    own, through = stays["call"][rows], stays["through"][rows]
    as_service = changes(
        stays, rows, np.where(through, conversion.dwell[own], stays["planned duration"][rows])
    )
    as_service |= {
        "stops": conversion.stops[own],
        "dep": np.where(stays["turnback"][rows], stays["dep"][rows], as_service["dep"]),
    }
    _append(tables[Type.STAY], rows, as_service, SERVICE, literal[stays["arr"][rows]])


def _add_tracks(runs: dict[str, Column], allowed: Allowed) -> None:
    keeps = runs["presence"][:, TRACK] = allowed.keeps_track[runs["base"]]
    rows = np.flatnonzero(keeps != TRUE)
    other = TRACK_NAMES.index("fast") + TRACK_NAMES.index("slow") - runs["track"][rows]
    _append(runs, rows, {"track": other}, TRACK, keeps[rows] ^ 1)


def _add_links(tables: Tables, plain: World, allowed: Allowed) -> None:
    """Each link is a stay, for each service that its train may arrive as. The planned stays give way to them."""
    calls, stays = tables[Type.CALL], tables[Type.STAY]
    arriving, departing, literal = np.array(allowed.links, np.int64).reshape(-1, 3).T
    starts, ends = arriving == NO_CALL, departing == NO_CALL
    opening, closing = np.where(starts, departing, arriving), np.where(ends, arriving, departing)
    replaced = np.isin(stays["call"], opening)
    # A link at each variant of its opening call.
    candidates = np.flatnonzero(np.isin(calls["base"], opening))
    link, position = np.nonzero(opening[:, None] == calls["base"][candidates])
    call, turnback = candidates[position], (~starts & ~ends)[link]
    closing_event = np.where(turnback, calls["dep"][closing[link]], calls["dep"][call])
    planned, count = tables[Type.EVENT]["planned"], len(replaced)
    changes = {
        name: calls[name][call] for name in ("train", "service", "direction", "unit", "station", "arr")
    }
    changes |= {
        "call": opening[link],
        "base": opening[link],
        "dep": closing_event,
        "turnback": turnback,
        "originates": starts[link],
        "terminates": ends[link],
        "planned duration": planned[closing_event] - planned[calls["arr"][call]],
        "identity": (calls["identity"][call] << 31) + calls["identity"][closing[link]],
        "presence": calls["presence"][call],
    }
    _append(stays, calls["stay"][calls["base"][call]], changes, LINK, literal[link])
    stays["presence"][:count][replaced, LINK] = FALSE

    # A departure whose unit may vary has a platform of its own, which a rule ties to that of the arrival.
    own = departing[~ends]
    calls["berth"][own] = own
    calls["usable platforms"][own] = plain.platforms.usable(calls["station"][own], calls["direction"][own])
    calls["possible platforms"][own] = calls["usable platforms"][own]
    np.bitwise_or.at(calls["possible platforms"], closing[~ends], calls["usable platforms"][opening[~ends]])
    for name in ("berth", "usable platforms", "possible platforms"):
        calls[name] = calls[name][calls["base"]]
