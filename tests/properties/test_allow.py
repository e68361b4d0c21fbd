"""Seeded random scenarios with `allow`, against brute force. `RAILSPEC_SEEDS=20` tries twenty times as many."""

import pytest

from tests.properties import change_claims
from tests.properties.change_claims import allowing, checks_like_the_judge, solves_like_brute_force
from tests.properties.test_properties import tried  # noqa: F401


@pytest.mark.parametrize(
    ("kind", "made"),
    [("cancel", "cancelled"), ("swaps", "swaps"), ("service", "services"), ("track changes", "tracks")],
)
def test_each_allow_solves_like_brute_force(tried, kind, made):  # noqa: F811
    assert made in tried(solves_like_brute_force, allowing(kind), 5)


@pytest.mark.parametrize("invent", [allowing(), change_claims.with_late_now])
def test_allows_together_solve_like_brute_force(tried, invent):  # noqa: F811
    assert tried(solves_like_brute_force, invent, 4) - {"unsettled", "no plan"}


def test_own_rules_and_objectives_count_only_what_is_present(tried):  # noqa: F811
    def with_rules(seed):
        return change_claims.with_rules(seed + 44)

    assert "cancelled" in tried(solves_like_brute_force, with_rules, 5)


def test_check_accepts_the_allowed_changes_and_no_others(tried):  # noqa: F811
    traits = tried(checks_like_the_judge, allowing(), 20)
    assert traits >= {"cancelled", "swaps", "services", "tracks", "refused"}
