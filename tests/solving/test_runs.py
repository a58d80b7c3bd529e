import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

import pytest

from vrpmtw.base.errors import InputError, InputWarning
from vrpmtw.check import check
from vrpmtw.cli import main
from vrpmtw.files import read_plan
from vrpmtw.formats import belhaiza
from vrpmtw.formats.generate import generate
from vrpmtw.model.interrupted import Interrupted
from vrpmtw.model.rank import rank
from vrpmtw.solving import executors
from vrpmtw.solving.solve import solve

TEXT = generate(60)
PROBLEM = belhaiza.parse(TEXT, "generated")
posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def best_alone(seeds, iterations=50):
    return min((solve(PROBLEM, iterations=iterations, seed=seed) for seed in seeds), key=rank)


@pytest.mark.parametrize(
    "place",
    [
        lambda: executors.pool(1),
        lambda: executors.pool(2),
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(2, get_context("spawn")),
    ],
    ids=["one process", "two processes", "threads", "the caller's processes"],
)
def test_the_result_does_not_depend_on_the_workers(place):
    with place() as executor:
        plan = solve(PROBLEM, iterations=50, seed=3, runs=4, executor=executor)
    assert plan == best_alone([3, 4, 5, 6]) == solve(PROBLEM, iterations=50, seed=3, runs=4)
    assert plan.problem is PROBLEM


def test_progress_covers_all_runs():
    seen = []
    plan = solve(PROBLEM, iterations=50, runs=3, progress=lambda *report: seen.append(report))
    fractions = [fraction for _, fraction, _ in seen]
    assert fractions == sorted(fractions)
    assert seen[-1] == ("3 of 3 runs", 1, pytest.approx(plan.cost))


class Mortal(Executor):
    """Runs its first tasks, and is broken from then on."""

    def __init__(self, tasks):
        self.tasks = tasks

    def submit(self, task, *args):
        future, self.tasks = Future(), self.tasks - 1
        if self.tasks < -1:
            raise BrokenProcessPool("a worker died")
        if self.tasks < 0:
            future.set_exception(BrokenProcessPool("a worker died"))
        else:
            future.set_result(task(*args))
        return future


def test_a_broken_executor_loses_no_finished_run():
    with pytest.warns(InputWarning, match="3 of 5 runs were lost.*a worker died"):
        assert solve(PROBLEM, iterations=50, runs=5, executor=Mortal(2)) == best_alone([1, 2])
    with pytest.raises(OSError, match="5 of 5 runs were lost"):
        solve(PROBLEM, iterations=50, runs=5, executor=Mortal(0))


def test_ctrl_c_between_runs_keeps_the_finished_ones():
    def press(phase, fraction, cost):
        if phase.startswith("2 of"):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as interruption:
        solve(PROBLEM, iterations=50, runs=9, progress=press)
    assert rank(interruption.value.plan) <= rank(best_alone([1, 2]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"runs": 0}, "runs"),
        ({"runs": 2.5}, "runs"),
        ({"executor": 2}, "executor"),
        ({"runs": 2, "seed": -1}, "seed"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(PROBLEM, iterations=1, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--runs", "0"], "from 1 up"), (["--workers", "2", "--scheduler", "x"], "exclude each other")],
)
def test_bad_options(options, cause, capsys):
    assert main(["run", *options]) == 2
    assert cause in capsys.readouterr().err


def long_command(tmp_path, *options):
    (tmp_path / "problem.txt").write_text(TEXT)
    arguments = [str(tmp_path / "problem.txt"), "--runs", "6", "--time-limit", "100", "--quiet", *options]
    return subprocess.Popen(
        [sys.executable, "-m", "vrpmtw", "run", *arguments, "--output", str(tmp_path / "plan.sol")],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def assert_ends_with_a_searched_plan(command, tmp_path):
    message = command.communicate(timeout=60)[1]
    assert (command.returncode, message.count("\n")) == (130, 1), message
    checked = check(PROBLEM, read_plan(tmp_path / "plan.sol", PROBLEM))
    assert not checked.unassigned
    assert checked.cost < solve(PROBLEM, iterations=0).cost - 1


@posix
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_no_process_outlives_the_command(tmp_path, how):
    psutil = pytest.importorskip("psutil")
    with long_command(tmp_path, "--workers", "2") as command:
        try:
            children = psutil.Process(command.pid).children
            until(lambda: sum(child.cpu_times().user > 1 for child in children()) == 2)
            workers = children()
            if how == "Ctrl-C":
                os.killpg(command.pid, signal.SIGINT)
                assert_ends_with_a_searched_plan(command, tmp_path)
        finally:
            command.kill()

    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(lambda: all(map(gone, workers)))


@pytest.fixture(scope="module")
def dask():
    """A client of a real cluster on loopback. Each worker is a process, which is restarted if it dies."""
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        distributed.LocalCluster(**options, silence_logs=50) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def busy_workers(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())


@posix
def test_dask_survives_a_killed_worker(dask):
    victims = [min(dask.run(os.getpid).values())]

    def kill_one(phase, fraction, cost):
        if victims and 0 < fraction < 1:
            os.kill(victims.pop(), signal.SIGKILL)

    with executors.cluster(dask.scheduler.address) as executor:
        plan = solve(PROBLEM, iterations=3000, runs=8, executor=executor, progress=kill_one)
    alone = solve(PROBLEM, iterations=3000, runs=8)
    assert not victims
    assert (plan, plan.iterations) == (alone, alone.iterations)


@posix
def test_ctrl_c_brings_the_plans_back_from_dask_and_frees_its_workers(dask, tmp_path):
    dask.wait_for_workers(2)
    params = tmp_path / "params.json"
    params.write_text(json.dumps({"format": 1, "preset": "paper"}))
    with long_command(tmp_path, "--scheduler", dask.scheduler.address, "--params", str(params)) as command:
        try:
            until(lambda: busy_workers(dask) == 2)
            time.sleep(1)
            command.send_signal(signal.SIGINT)
            assert_ends_with_a_searched_plan(command, tmp_path)
        finally:
            command.kill()
    until(lambda: busy_workers(dask) == 0)


def test_the_benchmark_runs_on_dask(dask, public_data, tmp_path):
    from bench import results
    from bench.__main__ import main as bench

    options = ["--instances", "rm101", "--iterations", "20", "--results", str(tmp_path)]
    assert bench(["run", *options, "--scheduler", dask.scheduler.address]) == 0
    assert [result.complete for result in results.load(tmp_path).values()] == [True, True]


def test_a_scheduler_that_is_not_there(monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", "nonsense://127.0.0.1", ""):
            assert main(["run", "--scheduler", address]) == 2
            assert "--scheduler" in capsys.readouterr().err
