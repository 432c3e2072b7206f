import numpy as np
import pytest
from scipy import stats

from ldes_sweep.model.statistics import median_interval, proportion


@pytest.mark.parametrize("count", [6, 8, 32, 400])
def test_a_medians_interval_holds_it_for_a_skewed_answer(count):
    samples = np.random.default_rng(0).lognormal(0, 2, size=(2000, count))
    held = [low <= 1 <= high for low, high in map(median_interval, samples)]
    assert 0.94 < np.mean(held) < 0.999


def test_five_values_give_a_median_no_interval():
    assert median_interval(np.arange(5.0)) == ()


@pytest.mark.parametrize("hits", [0, 1, 164, 256])
def test_a_proportion_has_wilsons_interval(hits):
    interval = stats.binomtest(hits, 256).proportion_ci(method="wilson")
    assert proportion(hits, 256) == pytest.approx((hits / 256, *interval), abs=1e-6)
