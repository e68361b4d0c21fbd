"""What the trains minimise where the duties are planned after them."""

from __future__ import annotations

from dataclasses import replace

from railspec.lower.crews.terms import counts_trains
from railspec.lower.spec import Scenario, Spec


def for_trains(scenario: Scenario, spec: Spec) -> Scenario:
    """Its objectives that count trains, or else the default one."""
    objectives = tuple(filter(counts_trains, scenario.objectives))
    return replace(scenario, objectives=objectives or spec.undisrupted.objectives)
