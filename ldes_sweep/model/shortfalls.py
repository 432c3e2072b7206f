"""Settle when a shortfall falls, where a store could put it in any of several steps."""

import numpy as np

from .arrays import Floats


def served_first_mwh(
    lacking_mwh: Floats, spare_mwh: Floats, usable_mwh: Floats, replaceable_mwh: Floats
) -> Floats:
    """The change in a store's discharge if it serves each shortfall for as long as it can.

    In each step its power has room for `spare_mwh` and it holds `usable_mwh` of charge, and it
    may discharge up to `replaceable_mwh` less. What it gives early it lacks later, so its total and
    its charge at the end of the year stay as they are.
    """
    repaid = np.cumsum(replaceable_mwh)
    limits = np.append(usable_mwh[:-1], 0) + repaid
    most_ahead = np.minimum.accumulate(limits[::-1])[::-1] - repaid
    wanted = np.cumsum(np.minimum(lacking_mwh, spare_mwh))
    ahead = wanted + np.minimum.accumulate(np.minimum(most_ahead - wanted, 0))
    return np.asarray(np.diff(np.maximum(ahead, 0), prepend=0))
