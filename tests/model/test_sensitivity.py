"""Shares of variance, against functions whose shares are known in closed form."""

import numpy as np
import pytest
from scipy import stats

from ldes_sweep.model.distributions import sobol_shares
from ldes_sweep.model.sensitivity import shares_of_variance
from tests.support.data import seeds

SEEDS = seeds(0, 200)


def ishigami(u):
    """The third acts only with the first, and the fourth not at all."""
    x = np.pi * (2 * u - 1)
    answer = np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])
    return x, answer, (0.3139, 0.4424, 0, 0)


def skewed(u):
    x, spread = [2 ** stats.norm.ppf(u[0]), *u[1:]], np.exp(np.log(2) ** 2)
    variances = np.array([spread * (spread - 1), 1.5**2 / 12, 0])
    return x, x[0] + 1.5 * x[1], variances / variances.sum()


def step(u):
    variances = np.array([0.5**2 / 12, 0, 0.7 * 0.3, 0, 0, 0])
    return u, (u[2] > 0.7) + 0.5 * u[0], variances / variances.sum()


def one_of_eight(u):
    """In 32 points, some of eight Sobol dimensions move almost together."""
    return u, 1 / (u[1] + 0.5), np.eye(8)[1]


def test_many_draws_give_the_known_shares():
    parameters, answer, truths = ishigami(sobol_shares(4096, 4, seed=0).T)
    found = shares_of_variance(list(parameters), answer)
    assert [each.value for each in found] == pytest.approx(truths, abs=0.01)
    assert max(each.high - each.low for each in found) < 0.1


@pytest.mark.parametrize(("count", "is_sobol"), [(32, True), (256, True), (128, False)])
@pytest.mark.parametrize(
    ("function", "size"), [(ishigami, 4), (skewed, 3), (step, 6), (one_of_eight, 8)]
)
def test_intervals_hold_the_truth_and_no_effect_is_never_ranked(function, size, count, is_sobol):
    held, strongest = [], []
    for seed in SEEDS:
        independent = np.random.default_rng(seed).uniform(size=(count, size))
        shares = sobol_shares(count, size, seed) if is_sobol else independent
        parameters, answer, truths = function(shares.T)
        if None in (found := shares_of_variance(list(parameters), answer)):
            continue
        pairs = list(zip(found, truths, strict=True))
        assert all(each.low == each.value == 0 for each, truth in pairs if truth == 0)
        held.append([each.low - 1e-3 <= truth <= each.high + 1e-3 for each, truth in pairs])
        strongest.append(found[np.argmax(truths)].low > 0)
    assert len(held) > len(SEEDS) / 2
    assert np.mean(held, axis=0).min() >= 0.9
    assert count == 32 or np.mean(strongest) > 0.9


def test_named_choices_have_no_order():
    years = np.tile(np.arange(2001, 2021), 10)
    (found,) = shares_of_variance([years], (years % 2).astype(float))
    assert found.value == pytest.approx(1)


def test_too_few_draws_give_no_share_and_noise_gives_none():
    drawn = np.linspace(0, 1, 64)
    assert shares_of_variance([drawn[:31]], drawn[:31]) == [None]
    assert shares_of_variance([drawn], 1000 + 1e-3 * drawn) == [(0, 0, 0)]
