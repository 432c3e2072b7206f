import random
from collections import Counter

import pytest

from ldes_sweep.sweep.execution.schedule import Schedule
from ldes_sweep.sweep.planning.jobs import Step


def steps_of(curve, powers_gw):
    return [Step(curve, power_gw) for power_gw in sorted(powers_gw)]


def test_two_workers_walk_from_the_ends_and_a_third_splits_the_rest():
    schedule = Schedule()
    schedule.add(steps_of("curve", range(20)))
    steps = [schedule.next_for(worker) for worker in "ababcc"]
    assert [step.power_gw for step in steps] == [0, 19, 1, 18, 9, 8]
    assert [step.donor for step in steps] == [None, "a", None, None, "a", None]


def test_only_a_worker_within_reach_is_waited_for():
    schedule = Schedule(warm_range_gw=lambda _: 8)
    schedule.add(steps_of("curve", range(20)))
    steps = [schedule.next_for(worker) for worker in "ababc"]
    assert [(step.power_gw, step.donor) for step in steps[1::3]] == [(19, None), (9, "a")]


def test_a_waiting_curve_comes_before_a_share_of_a_started_one():
    schedule = Schedule()
    schedule.add(steps_of("first", range(9)))
    schedule.add(steps_of("second", range(9)))
    assert [schedule.next_for(worker).job for worker in "abc"] == ["first", "second", "first"]


def test_no_cold_start_for_less_work_than_it_costs():
    schedule = Schedule()
    schedule.add(steps_of("curve", range(8)))
    for seconds in (10, 1):
        schedule.record("a", schedule.next_for("a"), seconds)
    assert schedule.room_for_workers(4) == 0
    assert schedule.next_for("b") is None


@pytest.mark.parametrize("seed", range(30))
def test_every_point_is_solved_once_as_workers_come_and_go(seed):
    chance, schedule, solved = random.Random(seed), Schedule(), Counter()
    wanted = {(curve, power) for curve in range(4) for power in range(chance.randint(1, 40))}
    for curve in range(4):
        schedule.add(steps_of(curve, [power for each, power in wanted if each == curve]))
    busy, hired = {}, 0
    while busy or schedule.room_for_workers(1):
        if not busy or (schedule.room_for_workers(1) and chance.random() < 0.3):
            worker = hired = hired + 1
        else:
            worker = chance.choice(list(busy))
            done = busy.pop(worker)
            if chance.random() < 0.1:
                schedule.release(worker)
                schedule.add(steps_of(done.job, [done.power_gw]))
                continue
            solved[done.job, done.power_gw] += 1
            schedule.record(worker, done, chance.uniform(0, 5))
            if done.power_gw == 3:
                wanted.add((done.job, 3.5))
                schedule.add(steps_of(done.job, [3.5]), near=worker)
        if assignment := schedule.next_for(worker):
            busy[worker] = assignment
    assert solved == Counter(wanted)


def test_the_next_curve_starts_at_the_end_where_the_last_one_stopped():
    schedule = Schedule()
    for curve in ("first", "second"):
        schedule.add(steps_of(curve, range(3)))
    assert [schedule.next_for("a").power_gw for _ in range(6)] == [0, 1, 2, 2, 1, 0]


def test_a_long_round_can_be_shared_and_a_short_detour_cannot():
    schedule = Schedule()
    schedule.add(steps_of("curve", [0]))
    schedule.next_for("a")
    schedule.add(steps_of("curve", [1, 2]), near="a")
    assert schedule.room_for_workers(4) == 0
    schedule.add(steps_of("draws", range(20)), near="a")
    assert schedule.next_for("b").job == "draws"
