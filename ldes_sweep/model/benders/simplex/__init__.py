"""The year's dispatch at given capacities, by HiGHS's dual simplex from its last basis."""
