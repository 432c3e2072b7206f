import gc

import pytest
from threadpoolctl import threadpool_limits

from ldes_sweep.sweep.execution.local import local_ray
from tests.support.kept_actors import actors_kept
from tests.support.studies import new_study, zonal_study


@pytest.fixture(scope="session", autouse=True)
def _lean_process():
    """Keep the collector off all that is imported, and BLAS off the other test process's core."""
    gc.freeze()
    gc.set_threshold(20_000)
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="module")
def own_ray():
    """A Ray session of the caller's own, which saves each test the start-up."""
    with local_ray(2, 0):
        yield


@pytest.fixture(scope="module")
def kept_actors(own_ray):
    """The same, for tests of results alone: one run's actors serve the next."""
    with actors_kept():
        yield


@pytest.fixture
def study(tmp_path):
    return new_study(tmp_path / "study")


@pytest.fixture
def zonal(tmp_path):
    return zonal_study(tmp_path / "zonal")
