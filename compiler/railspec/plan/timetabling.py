"""Completes a spec's timetable and checks it, which every command does first."""

from __future__ import annotations

from dataclasses import dataclass, replace

from railspec.lower.check.checker import Findings, examine
from railspec.lower.check.trust import trusted
from railspec.lower.spec import Spec
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.build import build_world
from railspec.lower.world.world import Trust


@dataclass(frozen=True)
class Railway:
    """A spec whose timetable is complete, and what the rules make of that timetable."""

    spec: Spec
    trust: Trust
    findings: Findings


def completed(spec: Spec) -> Railway:
    world = build_world(spec, spec.undisrupted)
    calls = world.tables[Type.CALL]
    if calls["estimated"].any() or (calls["planned platform"] < 0).any():
        # Most timetables have no gaps, and should not pay for importing the solvers.
        from railspec.plan.filling import filled_timetable

        timetable, notes = filled_timetable(world)
        spec = replace(spec, timetable=timetable, diagnostics=spec.diagnostics + notes)
        world = build_world(spec, spec.undisrupted)
    trust, findings = trusted(examine(world, windows.as_planned(world)))
    return Railway(spec, trust, findings)
