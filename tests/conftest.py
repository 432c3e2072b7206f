import pytest

from ldes_sweep.sweep.execution.local import local_ray
from tests.support.studies import new_study, zonal_study


@pytest.fixture(scope="module")
def own_ray():
    """A Ray session of the caller's own, which saves each test the start-up."""
    with local_ray(2, 0):
        yield


@pytest.fixture
def study(tmp_path):
    return new_study(tmp_path / "study")


@pytest.fixture
def zonal(tmp_path):
    return zonal_study(tmp_path / "zonal")
