"""The mean year of a fleet's replays, as a verdict needs it."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.grouping import grouped
from ...model.limits import UNSERVED
from ...model.verdict import Miss, Sample, Verdict, judge
from ..variants.variant import Variant
from .fleets import HeldFleet, allowed_mwh_yr, weights_of
from .rows import Row

PERFECT = "perfect"
"""The key under which a row with limited foresight keeps its solve with perfect foresight."""


def mean_verdicts(
    fleet: HeldFleet, weathers: Sequence[Variant], rows: list[Row], baseline: list[Row]
) -> dict[str, Verdict]:
    """As replayed, with perfect foresight, and the two mixtures; by the prefixes of columns."""
    policies = fleet.variant.policy, fleet.variant.baseline_policy
    (limited, perfect), (limited_baseline, perfect_baseline) = (
        _beyond_the_standard(own, weights_of(weathers), allowed_mwh_yr(policy, weathers))
        for own, policy in zip((rows, baseline), policies, strict=True)
    )
    return {
        "": judge(limited_baseline, limited),
        "perfect_": judge(perfect_baseline, perfect),
        "low_": judge(perfect_baseline, limited),
        "high_": judge(limited_baseline, perfect),
    }


def _beyond_the_standard(
    rows: list[Row], weights: Floats, allowed_mwh_yr: float | None
) -> list[Sample]:
    """With limited and with perfect foresight, without the penalty on what a standard allows.

    Both are spared the same amount, so that what foresight costs stays as it is.
    """
    perfect_rows = [own.get(PERFECT, own) for own in rows]
    samples = [mean_sample(rows, weights), mean_sample(perfect_rows, weights)]
    unserved = next((miss for miss in samples[1].misses if miss.component == UNSERVED), None)
    if not (allowed_mwh_yr and unserved):
        return samples
    mwh_yr = min(allowed_mwh_yr, float(weights @ [own["unserved_mwh"] for own in perfect_rows]))
    usd_yr = unserved.penalty_usd_yr * min(mwh_yr / unserved.amount_yr, 1)

    def spared(miss: Miss) -> Miss:
        left = max(miss.amount_yr - mwh_yr, 0), miss.scale_yr, max(miss.penalty_usd_yr - usd_yr, 0)
        return Miss(UNSERVED, *left) if miss.component == UNSERVED else miss

    return [
        Sample(
            0.0,
            s.cost_usd_yr - usd_yr,
            s.lower_bound_usd_yr - usd_yr,
            misses=tuple(map(spared, s.misses)),
        )
        for s in samples
    ]


def mean_sample(rows: list[Row], weights: Floats) -> Sample:
    weighted = [(w, miss) for w, row in zip(weights, rows, strict=True) for miss in row["misses"]]
    misses = []
    for own in grouped(weighted, lambda pair: pair[1].component):
        shares, numbers = np.array([w for w, _ in own]), np.array([miss[1:] for _, miss in own])
        amount, scale, penalty = (shares @ numbers).tolist()
        misses.append(Miss(own[0][1].component, amount, scale / shares.sum(), penalty))
    cost, bound = (
        float(weights @ [row[column] for row in rows])
        for column in ("system_cost_usd_yr", "lower_bound_usd_yr")
    )
    return Sample(0.0, cost, bound, misses=tuple(misses))
