"""The runner keeps one budget, reports, stops, and survives its workers. Tasks here only wait."""

import os
import signal
import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial

import pytest

from xl_ipmps.plant.errors import InputError, NoPlanError
from xl_ipmps.plant.plan import Plan
from xl_ipmps.plant.problem import Settings
from xl_ipmps.studies.options import StudyProgress
from xl_ipmps.studies.runner import Runner


def runner(settings=None, solves=3, **options):
    return Runner(settings or Settings(), options, solves)


def allowance(effort):
    return effort.seconds


def use_it_all(effort):
    while not effort.spent():
        time.sleep(0.005)
    return effort.seconds


def no_plan(effort):
    raise NoPlanError("The minimum is too high.", proved=True)


class Immediate(Executor):
    """The least that an executor can be."""

    def __init__(self, failing_from=None):
        self.calls, self.failing_from = 0, failing_from

    def submit(self, function, /, *args, **kwargs):
        self.calls += 1
        future = Future()
        if self.failing_from is not None and self.calls >= self.failing_from:
            future.set_exception(ConnectionError("gone"))
        else:
            future.set_result(function(*args, **kwargs))
        return future


@pytest.mark.parametrize(
    ("settings", "options", "budget"),
    [(Settings(), {}, 30), (Settings(time_limit=2), {}, 6), (Settings(2), {"time_limit": 5}, 5)],
)
def test_the_budget_is_the_time_limit_or_a_few_solves(settings, options, budget):
    assert runner(settings, **options).budget == budget


def test_tasks_divide_their_share_and_inherit_what_quick_ones_leave():
    with runner(time_limit=8000, workers=1) as run:
        allowed = run.some([allowance] * 4, 0.5, "")
    assert allowed == pytest.approx([1000, 4000 / 3, 2000, 4000], rel=0.01)


def test_all_workers_run_at_once():
    everyone = threading.Barrier(3, timeout=30)
    with runner(time_limit=60, workers=3) as run:
        assert sorted(run.some([lambda _: everyone.wait()] * 3, 1, "")) == [0, 1, 2]


def test_tasks_beyond_the_budget_are_not_started():
    with runner(time_limit=0.5, workers=1) as run:
        outcomes = run.some([use_it_all] * 50, 1, "", least=0.2)
    granted = [seconds for seconds in outcomes if seconds is not None]
    assert granted
    assert outcomes[-1] is None
    assert sum(granted) <= 0.55


def test_a_task_without_a_plan_does_not_sink_the_others():
    with runner(time_limit=60) as run:
        failed, fine = run.some([no_plan, lambda _: 7], 1, "")
    assert (failed.proved, fine) == (True, 7)


def test_a_fault_of_our_own_is_not_hidden():
    with pytest.raises(ZeroDivisionError), runner(time_limit=60) as run:
        run.some([lambda _: 1 / 0] * 2, 1, "")


def test_a_stop_keeps_what_is_done_and_reaches_the_running_task():
    running = threading.Event()

    def long(effort):
        running.set()
        use_it_all(effort)
        return "best so far"

    with runner(time_limit=600, workers=1, should_stop=running.is_set) as run:
        outcomes = run.some([lambda _: "done", long, lambda _: "never"], 1, "")
        assert run.one(lambda _: "needed", 1, "") == "needed"
    assert outcomes == ["done", "best so far", None]
    assert run.stopped
    assert "stopped early" in run.notices[0]


@pytest.mark.skipif(os.name == "nt", reason="os.kill would end the process")
def test_ctrl_c_is_a_stop():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread receives signals")

    def interrupt(effort):
        os.kill(os.getpid(), signal.SIGINT)
        return use_it_all(effort)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with runner(time_limit=600, workers=1) as run:
            outcomes = run.some([lambda _: "done", interrupt, lambda _: "never"], 1, "")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (outcomes[0], outcomes[2], run.stopped) == ("done", None, True)


def test_progress_rises_to_the_end_on_the_callers_thread():
    seen = []

    def note(progress):
        seen.append((progress.share, threading.current_thread()))

    with runner(time_limit=0.9, on_progress=note) as run:
        run.some([use_it_all] * 2, 0.5, "First")
        run.some([use_it_all] * 2, 1, "Second")
    shares, threads = zip(*seen, strict=True)
    assert list(shares) == sorted(shares)
    assert shares[0] < shares[-1] == 1
    assert set(threads) == {threading.current_thread()}


def test_progress_reads_as_a_bar():
    line = str(StudyProgress(12.4, 0.25, "Points", 3, 8))
    assert line == "[#####...............]  25%  12 s  Points, 3 of 8"


def test_any_executor_will_do_and_is_left_running():
    minimal = Immediate()
    with runner(time_limit=60, executor=minimal) as run:
        assert run.some([partial(lambda n, _: n, n) for n in range(5)], 1, "") == [0, 1, 2, 3, 4]
    assert minimal.calls == 5
    with ThreadPoolExecutor(5) as pool:
        with runner(executor=pool) as run:
            assert run.width == 5
        assert pool.submit(int, "3").result() == 3


def test_this_computer_takes_over_from_a_broken_executor():
    with runner(time_limit=60, executor=Immediate(failing_from=3)) as run:
        assert run.some([partial(lambda n, _: n, n) for n in range(5)], 1, "") == [0, 1, 2, 3, 4]
    assert run.notices == ["The workers failed (ConnectionError), so this computer did the rest."]


def test_an_executor_that_never_answers_is_given_up():
    class Silent(Executor):
        def submit(self, *_):
            return Future()

    with runner(time_limit=0.1, executor=Silent()) as run:
        assert run.some([allowance] * 3, 1, "") == [None] * 3


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": float("nan")}, {"workers": 0}]
)
def test_nonsense_is_refused(options):
    with pytest.raises(InputError):
        runner(**options)


def test_a_plan_that_may_be_far_from_the_best_comes_with_a_caution():
    run = runner()
    run.caution(Plan({}, (), profit=90, bound=100))
    run.caution(Plan({}, (), profit=60, bound=100))
    (notice,) = run.notices
    assert "up to 40% short of the best" in notice


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="timelimit"):
        runner(timelimit=5)
