"""Settle when a shortfall falls, where a store could put it in any of several steps."""

import numpy as np

from .arrays import Floats


def served_first_mw(
    lacking_mw: Floats, spare_mw: Floats, usable_mw: Floats, replaceable_mw: Floats
) -> Floats:
    """The change in a store's discharge if it serves each shortfall for as long as it can.

    In each step it has `spare_mw` of power and `usable_mw` of charge over the step's length, and
    may discharge up to `replaceable_mw` less. What it gives early it lacks later, so its total and
    its charge at the end of the year stay as they are.
    """
    repaid = np.cumsum(replaceable_mw)
    limits = np.append(usable_mw[:-1], 0) + repaid
    most_ahead = np.minimum.accumulate(limits[::-1])[::-1] - repaid
    wanted = np.cumsum(np.minimum(lacking_mw, spare_mw))
    ahead = wanted + np.minimum.accumulate(np.minimum(most_ahead - wanted, 0))
    return np.asarray(np.diff(np.maximum(ahead, 0), prepend=0))
