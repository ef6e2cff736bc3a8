"""Threads whose kernels take any time still meet in the order of their work."""

import random
import threading
import time

import pytest

from rwa.base import work
from rwa.base.stop import Stop, Stopped
from rwa.engine.workers import Workers


def stepping(stop, name, cost, seen, steps=10**9, sleep=0.002):
    def job():
        for _ in range(steps):
            with work.apart(cost):
                time.sleep(random.random() * sleep)
            seen.append(name)

    return job


def finished(stop, *jobs, notice=0):
    work.catch_up(0)
    workers = Workers(stop, *jobs)
    workers.watch(notice=notice)
    workers.finish()


def test_turns_go_by_work_and_not_by_time():
    stop, seen = Stop(), []
    finished(stop, stepping(stop, "a", 2, seen, 6, sleep=0.02), stepping(stop, "b", 3, seen, 4, sleep=0))
    assert "".join(seen) == "abaababaab"
    assert work.done() == 12


def test_work_apart_runs_side_by_side():
    both = threading.Barrier(2, timeout=30)

    def job():
        with work.apart(1):
            both.wait()

    finished(Stop(), job, job)
    assert not both.broken


def test_after_a_request_no_other_thread_gets_a_turn():
    stop, seen = Stop(), []

    def deciding():
        with work.apart(3.5):
            time.sleep(0.1)
        stop.request()

    finished(stop, deciding, stepping(stop, "b", 1, seen))
    assert seen == ["b"] * 3


def test_the_limit_that_the_clock_sets_ends_another_run_at_the_same_step():
    def steps(stop, notice=0):
        seen = []
        finished(stop, stepping(stop, "a", 0.002, seen), stepping(stop, "b", 0.0031, seen), notice=notice)
        return seen

    timed = Stop(60.2)
    first = steps(timed, notice=60)
    assert timed.budget.is_cut and not timed.budget.was_hurried
    limited = Stop()
    limited.budget.limit = timed.budget.limit
    assert steps(limited) == first and {"a", "b"} == set(first)


def test_at_the_limit_a_thread_is_told_to_stop_and_may_hand_in():
    stop, seen = Stop(), []
    stop.budget.limit = 1

    def job():
        with pytest.raises(Stopped):
            while True:
                stop.check(0.3)
        seen.append(work.done())

    finished(stop, job)
    assert seen == [pytest.approx(1.2)]


def test_a_wrong_guess_is_paid_with_the_next_work():
    with work.afresh():
        with work.apart(1):
            pass
        work.owe(2)
        with work.batch(4) as has_time:
            while has_time():
                work.spend(1)
        assert work.done() == 7


def test_a_portion_goes_by_work_and_a_share_by_time():
    with work.afresh():
        stop = Stop(1000)
        stop.apportion(10)
        portion, share = stop.portion(0.5), stop.share(0.5)
        assert not portion.is_due_after(4.9) and portion.is_due_after(0.2)
        assert not share.due and share.left == pytest.approx(500, abs=10)
        assert not stop.budget.was_hurried
        assert stop.share(0).due and stop.budget.was_hurried
