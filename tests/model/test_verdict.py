"""Verdicts on made-up costs, by hand."""

import pytest

from ldes_sweep.model.appraisal import PAYS, TOO_DEAR, Appraisal
from ldes_sweep.model.search import Search
from ldes_sweep.model.verdict import DEARER, EQUAL, PENALTY, SAVES, Miss, Sample, judge


def solved(cost, power_gw=0.0, **penalties):
    """Each miss costs 1 for each unit, beside a demand of 100."""
    misses = tuple(Miss(name, usd_yr, 100, usd_yr) for name, usd_yr in penalties.items())
    return Sample(power_gw, cost, cost, misses=misses)


@pytest.mark.parametrize(
    ("cost", "word"), [(98.9, SAVES), (99.1, EQUAL), (101, EQUAL), (101.1, DEARER)]
)
def test_a_difference_within_the_gaps_is_none(cost, word):
    assert judge(solved(100), Sample(1, cost, cost - 1)).word == word


@pytest.mark.parametrize(
    ("baseline", "point", "word", "net"),
    [
        (solved(100, unserved=30), solved(80), PENALTY, -10),
        (solved(100, unserved=2), solved(80), SAVES, 18),
        (solved(100, co2_excess=30), solved(80, co2_excess=30), SAVES, 20),
        (solved(100), solved(80, unserved=5), PENALTY, 20),
        (solved(100), solved(80, unserved=0.01), SAVES, 20),
        (solved(100), solved(120, unserved=50), DEARER, -20),
        (solved(100, unserved=30), solved(80, reserve_shortage=30), PENALTY, -10),
    ],
)
def test_what_is_left_of_a_saving_without_penalties(baseline, point, word, net):
    verdict = judge(baseline, point)
    assert (verdict.word, verdict.net_usd_yr()) == (word, net)


@pytest.mark.parametrize(("price", "word"), [(17, PAYS), (19, PENALTY), (21, TOO_DEAR)])
def test_a_price_that_only_the_avoided_penalty_covers(price, word):
    search = Search(solved(100, unserved=2), [price], 1e-6, 0.01)
    appraisal = Appraisal(search, [solved(80, 1)], None)
    assert (appraisal.at_price(price).word, appraisal.highest_price) == (word, 18)


def test_a_first_kw_that_is_lost_in_the_gap_hides_no_saving():
    search = Search(solved(100), [], 1e-6, 0.01)
    assert search.peak([solved(100), solved(99, 5)]).power_gw == 5
    assert search.peak([solved(100), solved(100, 5)]).power_gw == 0


@pytest.mark.parametrize(("first", "peak_gw"), [(1, 5), (1.99, 0), (3, 0)])
def test_the_first_kw_is_the_peak_only_if_no_point_is_worth_more(first, peak_gw):
    samples = [Sample(0, 100, 100, -first, first), solved(90, 5)]
    assert Search(solved(100), [], 1e-6, 0.01).peak(samples).power_gw == peak_gw


def test_a_saving_that_only_grows_with_what_is_missed_gets_no_verdict():
    search = Search(solved(100), [], 1e-6, 0.01)
    rim, short = solved(99, 1, unserved=0.05), solved(80, 2, unserved=5)
    assert Appraisal(search, [rim, short], None).word == PENALTY
    assert Appraisal(search, [solved(99, 1), short], None).word == SAVES
    assert (
        Appraisal(search, [solved(90, 1, unserved=5), solved(80, 2, unserved=0.05)], None).word
        == SAVES
    )
