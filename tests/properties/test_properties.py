"""Seeded random cases against the oracle. `RAILSPEC_SEEDS=20` tries twenty times as many."""

import os
from collections import Counter
from functools import partial

import pytest

from tests.properties import claims, filling_claims, large_claims
from tests.properties.enumeration import Unsettled

MORE = int(os.environ.get("RAILSPEC_SEEDS", "1"))


@pytest.fixture
def tried(tmp_path):
    """Runs a claim on some seeds, and counts the traits of their cases."""

    def run(claim, invent, seeds):
        traits, seeds = Counter(), range(seeds * MORE)
        for seed in seeds:
            folder = tmp_path / str(seed)
            folder.mkdir()
            try:
                traits.update(claim(invent(seed), folder))
            except Unsettled:
                traits["unsettled"] += 1
            except Exception as error:
                error.add_note(f"seed {seed} of {invent.__name__}, in {folder}")
                raise
        assert traits["unsettled"] <= len(seeds) / 4
        return set(traits)

    return run


def test_limits_and_disruptions_solve_like_brute_force(tried):
    traits = tried(claims.solves_like_brute_force, claims.with_limits, 24)
    assert traits >= {"cost", "order", "platform", "tie", "no plan"}


def test_own_rules_solve_like_brute_force(tried):
    traits = tried(claims.solves_like_brute_force, claims.with_rules, 20)
    assert traits >= {"cost", "platform", "no plan"}


def test_own_objectives_solve_like_brute_force(tried):
    assert "cost" in tried(claims.solves_like_brute_force, claims.with_objectives, 20)


def test_a_late_now_takes_its_past_from_the_run_with_nothing_done(tried):
    assert "cost" in tried(
        partial(claims.solves_like_brute_force, solvers=["auto"]), claims.with_late_now, 16
    )


@pytest.mark.parametrize("invent", [claims.with_limits, claims.with_rules_and_a_past, claims.with_objectives])
def test_check_agrees_with_the_judge(tried, invent):
    assert tried(claims.checks_like_the_judge, invent, 8) >= {"valid", "invalid"}


@pytest.mark.parametrize("invent", [claims.with_limits, claims.with_rules, claims.with_objectives])
def test_exported_files_have_the_same_optimum(tried, invent):
    assert "cost" in tried(claims.exports_keep_the_optimum, invent, 5)


def test_nothing_is_changed_or_held_for_nothing(tried):
    assert tried(claims.changes_nothing_needlessly, claims.with_limits, 24) >= {"order", "platform"}


def test_nothing_is_held_where_the_objective_would_not_notice(tried):
    assert "cost" in tried(claims.changes_nothing_needlessly, claims.with_objectives, 12)


def test_the_baseline_is_the_run_with_nothing_done(tried):
    assert "valid" in tried(claims.reports_the_baseline, claims.with_late_now, 10)


def test_gaps_get_the_nearest_filling(tried):
    traits = tried(filling_claims.fills_the_nearest, filling_claims.with_gaps, 20)
    assert traits >= {"as interpolated", "moved", "no filling"}


@pytest.mark.parametrize("invent", [large_claims.with_long_delays, large_claims.with_long_delays_and_a_rule])
def test_engines_agree_on_long_delays(tried, invent):
    assert "order" in tried(large_claims.engines_agree, invent, 8)


def test_ruling_out_far_pairs_changes_no_answer(tried):
    assert "broken" in tried(
        large_claims.far_pairs_do_not_matter, large_claims.with_long_delays_and_a_rule, 5
    )
