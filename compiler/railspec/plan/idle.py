"""The warnings of `check` about statements that have no effect."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from railspec.lower.idle.finding import idle_statements
from railspec.plan.loading import load_spec
from railspec.plan.timetabling import Railway, completed
from railspec_dsl.diagnostics import Diagnostic, InputError, Span


def idle_warnings(railway: Railway, unsaved: Mapping[str, str] | None = None) -> tuple[Diagnostic, ...]:
    """A file may serve other specs too, so its statement must be idle in each one nearby that uses it.

    One outside the spec's folder, such as a company's rules, may serve specs that cannot be seen from here.
    """
    root = railway.spec.inputs[0]
    folder = os.path.realpath(root.parent)
    found = {key: each for key, each in _idle(railway).items() if Path(key[0]).is_relative_to(folder)}
    if not found:
        return ()
    from railspec.formats.spec_folders import Readers, rail_files_near

    readers = Readers(rail_files_near(root), unsaved)
    users = (user for file in sorted({file for file, _ in found}) for user in readers.users_of(Path(file)))
    for user in dict.fromkeys(users):
        if not found or os.path.realpath(user) == os.path.realpath(root):
            continue
        try:
            other = completed(load_spec(user, {}, unsaved))
        except InputError:
            # Until a spec is mended, nobody can say what it uses. A part of one is judged with the whole.
            if readers.stands_alone(user):
                found = {
                    key: each for key, each in found.items() if user not in readers.users_of(Path(key[0]))
                }
            continue
        read, idle = set(map(os.path.realpath, other.spec.inputs)), _idle(other)
        found = {key: each for key, each in found.items() if key[0] not in read or key in idle}
    return tuple(found[key] for key in sorted(found))


def _idle(railway: Railway) -> dict[tuple[str, int], Diagnostic]:
    """By real path and position, which are the same in every spec that reads the file."""
    warnings = idle_statements(railway.findings.evaluator.world)
    return {
        (os.path.realpath(each.place.path), each.place.start): each
        for each in warnings
        if isinstance(each.place, Span)
    }
