"""The steps of a series."""

HOURS_PER_YEAR = 8760
HOURS_PER_LEAP_YEAR = 8784
