"""Workers that crash or hang, and the pools that they run in."""

import os
import socket
import subprocess
import sys
import threading
import time

import psutil
import pytest
from support.examples import run_command
from support.problems import ROOT, TINY, random_problem

from mmt.engines.tasks.packing import PackingTask
from mmt.model.errors import InputError
from mmt.planning.settings import Settings
from mmt.planning.solve import solve
from mmt.runtime import dispatch
from mmt.runtime.dispatch import run_job
from mmt.runtime.pools import WorkerLost, announce, open_pool

PROBLEM = random_problem(1, orders=40, depots=2, shops=30)
TABU = Settings("tabu", iterations=300, workers=2)


def crash_on_line_haul(job):
    if isinstance(job.task, PackingTask):
        os._exit(9)
    return run_job(job)


def announce_then_hang(job):
    announce(run_job(job))
    time.sleep(600)


def test_a_crash_costs_only_that_tasks_improvement(monkeypatch):
    sound = solve(PROBLEM, TABU)
    monkeypatch.setattr(dispatch, "run_job", crash_on_line_haul)
    plan = solve(PROBLEM, TABU)
    assert plan.routes == sound.routes
    assert plan.cost.linehaul == plan.run.baselines["greedy"].cost.linehaul
    assert "exit code 9" in plan.run.warnings[0]


def test_a_worker_that_hangs_is_stopped_and_what_it_announced_is_kept(monkeypatch):
    monkeypatch.setattr(dispatch, "run_job", announce_then_hang)
    plan = solve(random_problem(1, 12, 1, 12), Settings("tabu", workers=1))
    assert plan.cost.total < plan.run.baselines["greedy"].cost.total
    assert "overran" in plan.run.warnings[0]
    assert not [child for child in psutil.Process().children() if "pools" in str(child.cmdline())]


def test_a_pool_passes_on_results_and_errors_and_outlives_a_crash():
    with open_pool(1) as pool:
        futures = [pool.submit(os._exit, 3), pool.submit(int, "x"), pool.submit(int, "7")]
        assert futures[2].result() == 7
        assert [type(future.exception()) for future in futures[:2]] == [WorkerLost, ValueError]


def test_solving_from_a_thread():
    plans = []
    thread = threading.Thread(target=lambda: plans.append(solve(PROBLEM, TABU)))
    thread.start()
    thread.join()
    assert plans[0].cost == solve(PROBLEM, TABU, inline=True).cost


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes."""
    distributed = pytest.importorskip("distributed")
    port = free_port()
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny"]
    commands = [[*dask, "scheduler", "--port", str(port), *local], worker, worker]
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])}
    processes = [
        subprocess.Popen(c, cwd=tmp_path, env=env, stderr=subprocess.DEVNULL) for c in commands
    ]
    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def crash_once(job):
    """The first worker to get here dies in the middle of its job."""
    try:
        os.close(os.open("crashed", os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return run_job(job)
    os._exit(9)


def test_dask_gives_the_local_plan_even_when_a_worker_is_killed(cluster, monkeypatch):
    address, workers = cluster
    local = solve(PROBLEM, TABU)
    remote = Settings("tabu", iterations=300, scheduler=address)
    first = solve(PROBLEM, remote)
    monkeypatch.setattr(dispatch, "run_job", crash_once)
    second = solve(PROBLEM, remote)
    assert first.run.workers == 2
    assert {worker.poll() for worker in workers} == {None, 9}
    for plan in (first, second):
        assert (plan.shipments, plan.routes, plan.run.warnings) == (
            local.shipments,
            local.routes,
            (),
        )


@pytest.mark.parametrize(("threads", "idle"), [(1, []), (4, ["6 of the cluster's 8 threads"])])
def test_a_clusters_idle_threads_are_named_with_the_command_that_uses_them(threads, idle):
    distributed = pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=threads, processes=False, **private
        ) as cluster,
        open_pool(1, cluster.scheduler_address) as pool,
    ):
        assert pool.workers == 2
        assert [text.partition(" will be idle")[0] for text in pool.warnings] == idle
        assert all("--nworkers=-1 --nthreads 1" in text for text in pool.warnings)


def test_an_unreachable_scheduler_is_an_input_error():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        open_pool(1, f"tcp://127.0.0.1:{free_port()}")


def test_without_dask_the_error_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[dask\]"'):
        open_pool(1, "tcp://127.0.0.1:1")


def raise_at_once(job):
    raise MemoryError("no room")


def test_if_every_job_fails_the_starting_plan_is_written_with_the_cause(
    monkeypatch, tmp_path, capsys
):
    monkeypatch.setattr(dispatch, "run_job", raise_at_once)
    code, said = run_command(capsys, "solve", TINY, "--engine", "tabu", "--out", tmp_path)
    assert code == 4 and "Every search failed" in said and "MemoryError: no room" in said
    assert run_command(capsys, "check", TINY, tmp_path / "plan.json")[0] == 0


def test_tasks_that_had_no_time_are_named():
    (warning,) = solve(PROBLEM, Settings("tabu", time_limit=0.001), inline=True).run.warnings
    assert "4 of 4 tasks were never searched" in warning and "the time ran out" in warning


def test_an_option_that_had_no_time_is_named():
    plan = solve(PROBLEM, Settings("tabu", time_limit=0.001, assign="best"), inline=True)
    assert "--assign best was never searched" in plan.run.warnings[-1]


def standard_input():
    return sys.stdin.read()


def test_a_worker_does_not_read_its_jobs_from_standard_input():
    """On Windows, a read that is pending there makes importing NumPy hang."""
    with open_pool(1) as pool:
        assert pool.submit(standard_input).result(timeout=60) == ""
