"""The searches on convex curves whose answers can be read off a very fine grid."""

from bisect import insort
from operator import attrgetter

import numpy as np
import pytest

from ldes_sweep.model.search import Search
from ldes_sweep.model.verdict import Sample

FINE_GW = np.linspace(0, 50, 100_001)


def settled(search, cost, slope):
    samples = [Sample(gw, cost(gw), cost(gw), slope(gw)) for gw in (0.0, 50.0)]
    while (gw := search.next_power_gw(samples)) is not None:
        insort(samples, Sample(gw, cost(gw), cost(gw), slope(gw)), key=attrgetter("power_gw"))
        assert len(samples) < 60
    return samples


@pytest.mark.parametrize("seed", range(40))
def test_answers_from_the_two_ends_match_brute_force(seed):
    random = np.random.default_rng(seed)
    knots_gw, scale_gw = random.uniform(0, 50, random.integers(2, 200)), random.uniform(2, 20)
    rise = random.choice([0, 3e7])  # Fixed O&M makes the cost climb again.
    slopes = -5e9 / scale_gw * np.exp(-knots_gw / scale_gw) + rise
    intercepts = 5e9 + 5e9 * np.exp(-knots_gw / scale_gw) + rise * knots_gw - slopes * knots_gw

    def cost(gw):
        return np.max(intercepts + slopes * np.asarray(gw)[..., None], axis=-1)

    budget, price = random.uniform(5e9, 8e9), random.uniform(0, 8e7)
    search = Search(Sample(0, budget, budget), [price], 1e-7, 0.005)
    samples = settled(search, cost, lambda gw: slopes[np.argmax(intercepts + slopes * gw)])

    values = budget - cost(FINE_GW)
    for each in (0, price):
        viable_gw = FINE_GW[values >= each * FINE_GW]
        expected = (
            pytest.approx((viable_gw[0], viable_gw[-1]), abs=0.01) if len(viable_gw) else None
        )
        assert search.viable_range_gw(samples, each) == expected
    best_usd_yr = max(search.net_usd_yr(sample, price) for sample in samples)
    assert best_usd_yr >= (values - price * FINE_GW).max() - 2e3
    peak = search.peak(samples)
    if values[0] >= 0:
        assert peak is None
    else:
        ratio = search.net_usd_yr(peak) / peak.power_gw
        assert (values - ratio * FINE_GW).max() <= 2e3
