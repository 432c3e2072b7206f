"""Real actors that outlive a run. To start one takes longer than most tests' solves do."""

from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch


@contextmanager
def actors_kept():
    import ray

    from ldes_sweep.sweep.execution import driver

    actor_class, idle = driver._actor_class, []

    def started():
        if not idle:  # An idle one must not hold the CPU that a baseline waits for.
            return actor_class.options(num_cpus=0).remote()
        actor = idle.pop()
        actor.__ray_call__.remote(lambda own: own.__init__())
        return actor

    stand_in = SimpleNamespace(options=lambda **_: SimpleNamespace(remote=started))
    with (
        patch.object(driver, "_actor_class", stand_in),
        patch.object(ray, "kill", lambda actor: actor in idle or idle.append(actor)),
    ):
        yield
