import numpy as np
import pytest

from railspec.railway import spreading
from railspec.railway.spreading import spread

PEAK = (7 * 3600, 9 * 3600)
ORIGINS, DESTINATIONS = np.nonzero(~np.eye(40, dtype=bool))


@pytest.mark.parametrize("during", [PEAK, (100, 101), (0, 1001)])
def test_each_flow_keeps_its_total_inside_the_interval(during):
    counts = np.random.default_rng(1).lognormal(1, 2, len(ORIGINS))
    flow, time, count = spread(ORIGINS, DESTINATIONS, counts, during)
    assert np.bincount(flow, count) == pytest.approx(counts)
    assert during[0] <= time.min() <= time.max() < during[1]
    assert (np.bincount(flow) <= np.ceil(counts)).all()
    assert len(set(zip(flow, time, strict=True))) == len(flow)


def test_a_busy_flow_has_a_group_in_the_middle_of_every_five_minutes():
    _, time, count = spread(ORIGINS[:1], DESTINATIONS[:1], np.array([240.0]), PEAK)
    assert (list(time), set(count)) == (list(range(PEAK[0] + 150, PEAK[1], 300)), {10})


def test_thin_flows_do_not_all_come_at_once():
    _, time, _ = spread(ORIGINS, DESTINATIONS, np.ones(len(ORIGINS)), PEAK)
    arrivals = np.unique(time, return_counts=True)[1]
    assert arrivals == pytest.approx([len(ORIGINS) / 24] * 24, rel=0.15)


def test_steps_grow_to_keep_the_groups_few(monkeypatch):
    monkeypatch.setattr(spreading, "MOST_USUAL_GROUPS", 5 * len(ORIGINS))
    _, time, count = spread(ORIGINS, DESTINATIONS, np.full(len(ORIGINS), 100.0), PEAK)
    assert (len(set(time)), set(count)) == (5, {20})
