"""Completes a spec's timetable and checks it, which every command does first."""

from __future__ import annotations

from dataclasses import dataclass, replace

from railspec.lower.check.checker import Findings, examine
from railspec.lower.check.trust import trusted
from railspec.lower.spec import Spec
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.build import build_world, world_for_filling
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import Trust, World
from railspec.plan.first_filling import first_filling


@dataclass(frozen=True)
class Railway:
    """A spec whose timetable is complete, and what the rules make of that timetable."""

    spec: Spec
    trust: Trust
    findings: Findings


def completed(spec: Spec) -> Railway:
    gaps = build_world(spec, spec.undisrupted)
    calls = gaps.tables[Type.CALL]
    if not calls["estimated"].any() and (calls["planned platform"] >= 0).all():
        return Railway(spec, *trusted(_examined(gaps)))
    spec = replace(spec, timetable=as_timetable(gaps, first_filling(gaps)))
    findings = _examined(build_world(spec, spec.undisrupted))
    if findings.broken:
        # Imported late: a timetable that needs no solver should not wait for one.
        from railspec.plan.nearest_filling import nearest_filling

        timetable, notes = nearest_filling(world_for_filling(spec, gaps))
        spec = replace(spec, timetable=timetable, diagnostics=spec.diagnostics + notes)
        findings = _examined(build_world(spec, spec.undisrupted))
    return Railway(spec, *trusted(findings))


def _examined(world: World) -> Findings:
    return examine(world, windows.as_planned(world))
