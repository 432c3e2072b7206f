import numpy as np
import pytest
from scipy import stats

from ldes_sweep.model.statistics import median, proportion, share_of_variance
from ldes_sweep.sweep.inputs.scenario.laws import sobol_shares

ISHIGAMI_SHARES = (0.3139, 0.4424, 0, 0)
"""The third acts only with the first, and the fourth not at all."""


def ishigami(shares):
    x = np.pi * (2 * shares.T - 1)
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


@pytest.mark.parametrize(("count", "error"), [(256, 0.06), (4096, 0.01)])
def test_the_shares_of_a_known_function(count, error):
    shares = sobol_shares(count, 4, seed=0)
    found = [share_of_variance(own, ishigami(shares)) for own in shares.T]
    assert [each.value for each in found] == pytest.approx(ISHIGAMI_SHARES, abs=error)
    assert all(f.low <= truth <= f.high for f, truth in zip(found, ISHIGAMI_SHARES, strict=True))
    assert found[3].value == 0


def test_intervals_cover_the_truth_even_for_independent_draws():
    random, covered = np.random.default_rng(0), np.zeros(3)
    for _ in range(200):
        shares = random.uniform(size=(400, 3))
        estimates = [share_of_variance(shares[:, n], ishigami(shares)) for n in (0, 1)]
        estimates.append(median(shares[:, 0]))
        truths = (*ISHIGAMI_SHARES[:2], 0.5)
        covered += [e.low <= truth <= e.high for e, truth in zip(estimates, truths, strict=True)]
    assert covered.min() >= 0.9 * 200


def test_named_choices_have_no_order():
    years = np.tile(np.arange(2001, 2021), 10)
    assert share_of_variance(years, (years % 2).astype(float)).value == pytest.approx(1)


def test_too_few_draws_give_no_share_and_noise_gives_none():
    drawn = np.linspace(0, 1, 64)
    assert share_of_variance(drawn[:31], drawn[:31]) is None
    assert share_of_variance(drawn, 1000 + 1e-3 * drawn) == (0, 0, 0)


@pytest.mark.parametrize("hits", [0, 1, 164, 256])
def test_a_proportion_has_wilsons_interval(hits):
    interval = stats.binomtest(hits, 256).proportion_ci(method="wilson")
    assert proportion(hits, 256) == pytest.approx((hits / 256, *interval), abs=1e-6)
