"""Helpers shared by the tests."""

import pytest

# So that a helper's failed assertion shows its values.
pytest.register_assert_rewrite(
    *(f"{__name__}.{name}" for name in ("cluster", "optimal", "studies"))
)
