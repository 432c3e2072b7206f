"""What the verdicts on a curve's points add up to: its peak, and whether it pays at a price."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .economics import ALIKE_WITHIN
from .search import Search
from .verdict import DEARER, PENALTY, Sample, Verdict, avoided_penalty_usd_yr, judge

PAYS, TOO_DEAR, NO_GAIN = "pays", "too_dear", "not_worth_building"


@dataclass(frozen=True)
class AtPrice:
    word: str
    """PAYS, TOO_DEAR, NO_GAIN, or PENALTY, which has no figures."""
    is_worth_building: bool | None = None
    viable_range_gw: tuple[float, float] | None = None
    best_gw: float | None = None
    best_saving_usd_yr: float | None = None
    own_saving_usd_yr: float | None = None
    """Less what the system saves with none of the asset."""


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Prices are in money per GW and year."""

    search: Search
    samples: Sequence[Sample]
    """Within the range that was swept, and at least one."""
    zero: Sample | None
    """The system with none of the asset, if that is solved."""

    @cached_property
    def word(self) -> str:
        """The verdict on the point that saves most, of those that do not fall short."""
        verdicts = [self.search.verdict(sample) for sample in self._kept]
        best = max(verdicts, key=lambda verdict: verdict.saving_usd_yr, default=None)
        if best is None:
            return PENALTY
        is_cut = len(self._kept) < len(self.samples)
        return PENALTY if is_cut and (best.word == DEARER or self._only_nears_a_miss) else best.word

    @cached_property
    def viable_range_gw(self) -> tuple[float, float] | None:
        return None if self.word == PENALTY else self.search.viable_range_gw(self.samples)

    @cached_property
    def peak_is_penalty(self) -> bool:
        if self.word == PENALTY or (peak := self.search.peak(self.samples)) is None:
            return self.word == PENALTY
        if peak.power_gw:
            return self.search.verdict(peak).is_mostly_penalty
        return peak.marginal_penalty_usd_per_gw_yr > peak.marginal_value_usd_per_gw_yr / 2 > 0

    @property
    def peak(self) -> Sample | None:
        return None if self.peak_is_penalty else self.search.peak(self.samples)

    @property
    def highest_price(self) -> float | None:
        """Up to which some amount pays. None where no solve says so, or no verdict holds."""
        if self.word == PENALTY or not self._sized:
            return None
        limits = [self._most_per_gw(self.search.baseline, counts_penalties=False)]
        if self.zero:
            limits.append(self._most_per_gw(self.zero, not self._zero_is_an_option))
        return min(limits) if min(limits) < math.inf else None

    def at_price(self, price: float) -> AtPrice:
        baseline, zero = self.search.baseline, self.zero
        is_worth = zero and self._gains(zero, price, counts_penalties=False)
        seems_worth = not zero or self._gains(zero, price, counts_penalties=True)
        pays = self.word != PENALTY and self._gains(baseline, price, counts_penalties=False)
        pays = pays and seems_worth and bool(is_worth or not self._zero_is_an_option)
        if not pays and seems_worth and self._gains(baseline, price, counts_penalties=True):
            return AtPrice(PENALTY)
        if self.word == PENALTY:
            return AtPrice(TOO_DEAR, None if seems_worth else False)
        worth = None if not zero or (seems_worth and not (is_worth or pays)) else seems_worth
        range_gw = self.search.viable_range_gw(self.samples, price)
        if range_gw == (0, 0) and len(self.samples) > 1 and not pays:
            range_gw = None  # Building nothing breaks even, but is no amount.
        amounts = [zero if zero and not s.power_gw else s for s in self._kept]
        best = max(amounts, key=lambda sample: self.search.net_usd_yr(sample, price))
        saving_usd_yr = self.search.net_usd_yr(best, price)
        own = judge(zero, best) if zero and self._zero_is_an_option else self.search.verdict(best)
        return AtPrice(
            PAYS if pays else NO_GAIN if range_gw else TOO_DEAR,
            worth,
            range_gw,
            best.power_gw,
            saving_usd_yr,
            min(own.net_usd_yr(price * best.power_gw), saving_usd_yr),
        )

    @cached_property
    def _kept(self) -> list[Sample]:
        return [sample for sample in self.samples if not self.search.verdict(sample).falls_short]

    @property
    def _only_nears_a_miss(self) -> bool:
        """Whether all that saves is the rim of what falls short: it too misses more, if little."""
        baseline, verdict = self.search.baseline, self.search.verdict
        saving = [sample for sample in self._kept if verdict(sample).saving_usd_yr > 0]
        return (
            bool(saving)
            and all(
                avoided_penalty_usd_yr(sample.misses, baseline.misses) > verdict(sample).gaps_usd_yr
                for sample in saving
            )
            and min(self.samples, key=lambda sample: sample.cost_usd_yr) not in saving
        )

    @cached_property
    def _sized(self) -> list[Sample]:
        return [sample for sample in self._kept if sample.power_gw > 0]

    @cached_property
    def _zero_is_an_option(self) -> bool:
        """Then the asset must beat that system too, and by more than its penalties."""
        return self.zero is not None and self.search.is_viable(self.zero)

    def _gains(self, beside: Sample, price: float, counts_penalties: bool) -> bool:
        """Whether some amount saves more than it costs, by more than the gaps."""
        samples = self.samples if counts_penalties else self._sized
        return any(
            _judged(beside, sample, counts_penalties).net_usd_yr(price * sample.power_gw) > 0
            for sample in samples
            if sample.power_gw
        ) or self._first_kw_value(beside, counts_penalties) > price * (1 + ALIKE_WITHIN)

    def _most_per_gw(self, beside: Sample, counts_penalties: bool) -> float:
        values = (
            _judged(beside, s, counts_penalties).net_usd_yr() / s.power_gw for s in self._sized
        )
        return max(self._first_kw_value(beside, counts_penalties), *values)

    def _first_kw_value(self, beside: Sample, counts_penalties: bool) -> float:
        """The limit of the saving per GW, as the amount falls to nothing within the range."""
        first = self.samples[0]
        if first.power_gw or len(self.samples) == 1:
            return -math.inf
        if not counts_penalties and self.search.verdict(first).falls_short:
            return -math.inf
        if saving_usd_yr := _judged(beside, first, counts_penalties).net_usd_yr():
            return math.copysign(math.inf, saving_usd_yr)
        if counts_penalties:
            return first.marginal_value_usd_per_gw_yr
        value = first.marginal_value_usd_per_gw_yr - first.marginal_penalty_usd_per_gw_yr
        # The two figures come from different solves, so a small difference is their rounding.
        return value if abs(value) > ALIKE_WITHIN * first.marginal_penalty_usd_per_gw_yr else 0.0


def at_own_prices(search: Search, portfolio: Sample, zero: Sample | None) -> AtPrice:
    """As `at_price`, for a solve that has paid for all it built. `zero` has none of that."""
    verdicts = [search.verdict(portfolio)]
    verdicts += [judge(zero, portfolio)] if zero and search.is_viable(zero) else []
    savings_usd_yr = [verdict.net_usd_yr() for verdict in verdicts]
    is_worth = not zero or judge(zero, portfolio).saving_usd_yr > 0
    if is_worth and min(savings_usd_yr) > 0 and verdicts[0].word != PENALTY:
        return AtPrice(PAYS, True, None, None, savings_usd_yr[0], min(savings_usd_yr))
    return AtPrice(PENALTY if is_worth and verdicts[0].saving_usd_yr > 0 else TOO_DEAR)


def just_above(zero: Sample) -> Sample:
    """Where the curve starts. It is convex from there, even if its cost jumps at 0 GW."""
    return replace(
        zero,
        cost_usd_yr=zero.cost_usd_yr + zero.jump_usd_yr,
        lower_bound_usd_yr=zero.lower_bound_usd_yr + zero.jump_usd_yr,
        jump_usd_yr=0.0,
    )


def _judged(beside: Sample, sample: Sample, counts_penalties: bool) -> Verdict:
    verdict = judge(beside, sample)
    return verdict._replace(avoided_usd_yr=0.0) if counts_penalties else verdict
