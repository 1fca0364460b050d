"""A real Dask scheduler and two worker processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from stockpaper.errors import FitError, InputError
from stockpaper.runs import cluster as cluster_module
from stockpaper.runs import cluster_watch
from stockpaper.runs.cache import Cache
from stockpaper.runs.executors import DaskExecutor, SerialExecutor

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(toy, tmp_path, wait_for):
    """Each process has a folder of its own, and no sight of the cache."""
    processes = []

    def start(*arguments):
        home = tmp_path / f"machine{len(processes)}"
        home.mkdir()
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"STOCKPAPER_CACHE": str(home / "unused")}
        processes.append(subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL))

    def read_address():
        try:
            return json.loads((tmp_path / "scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(tmp_path / "scheduler.json"))
        address = wait_for(read_address)
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--memory-limit", "0")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=processes[0])
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_grid_survives_a_killed_worker_and_resumes_after_a_lost_scheduler(toy, cluster, tmp_path, wait_for):
    jobs = {f"job{seed}": toy.job(seed, sleep_once=600 * (seed == 7), sleep=0.02) for seed in range(1, 101)}
    jobs["job200"] = toy.job(200, **{"raise": 1})
    pairs = []
    for pair in DaskExecutor(cluster.address).run(jobs):
        pairs.append(pair)
        if len(pairs) == 20:
            [stuck] = wait_for(lambda: toy.started("job7"))
            psutil.Process(stuck).kill()
    assert sorted(key for key, _ in pairs) == sorted(jobs)
    assert len(set(toy.started())) == len(toy.started("job7")) == 2
    remote = dict(pairs)
    for key, expected in SerialExecutor().run(jobs):
        assert (remote[key].quantities, remote[key].problems) == (expected.quantities, expected.problems)

    class Saboteur(Cache):
        def put(self, key, result):
            super().put(key, result)
            cluster.scheduler.kill()

    more = [toy.job(300), toy.job(301, sleep_once=5), toy.job(302, sleep_once=5)]
    with pytest.raises(FitError, match="was lost"):
        toy.study(Saboteur(tmp_path / "fits"), DaskExecutor(cluster.address)).fit(more)
    assert len(list((tmp_path / "fits").iterdir())) == 1


def test_workers_with_other_code_are_refused(toy, cluster, monkeypatch):
    own = cluster_module.fingerprint("toy")
    monkeypatch.setattr(
        cluster_module, "fingerprint", lambda model: own | {"jax": "0.1", "stockpaper's code": "x"}
    )
    with pytest.raises(
        InputError, match=r"stockpaper's code is \w+ there and x here; jax is .* there and 0\.1 here"
    ):
        list(DaskExecutor(cluster.address).run({"a": toy.job(1)}))
    assert toy.started() == []


def test_fits_leave_a_paused_worker_and_the_run_stops_when_all_have_paused(toy, cluster, monkeypatch, capfd):
    def pause(dask_worker):
        """What Dask's own monitor of memory does at 80% of the limit."""
        from distributed.core import Status

        dask_worker.status = Status.paused

    async def stop_stealing(dask_scheduler):
        await dask_scheduler.extensions["stealing"].stop()

    monkeypatch.setattr(cluster_module, "_CHECK_SECONDS", 0.1)
    monkeypatch.setattr(cluster_watch, "STALLED_SECONDS", 1)
    jobs = {f"job{seed}": toy.job(seed, sleep=0.1) for seed in range(1, 13)}
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.run_on_scheduler(stop_stealing)
        first, second = client.nthreads()
        done = []
        for key, result in DaskExecutor(cluster.address).run(jobs):
            done.append((key, result.converged))
            client.run(pause, workers=[first])
        assert sorted(done) == [(key, True) for key in sorted(jobs)]
        assert f"{first} has paused for lack of memory" in capfd.readouterr().err
        client.run(pause, workers=[second])
        with pytest.raises(FitError, match=r"Every worker .* paused .*--memory-limit"):
            list(DaskExecutor(cluster.address).run(jobs))


def test_a_long_fit_is_left_alone_but_no_wait_is_silent(monkeypatch, capfd):
    monkeypatch.setattr(cluster_watch, "STALLED_SECONDS", 0)
    monkeypatch.setattr(cluster_watch, "REMINDER_SECONDS", 0)
    watch = cluster_watch.Watch("the cluster")
    for beat in range(2):
        workers = {
            "busy": {"status": "paused", "last_seen": beat, "metrics": {"task_counts": {"executing": 1}}},
            "frozen": {"status": "running", "last_seen": 0, "metrics": {}},
        }
        assert watch.stalled(workers, 3) == []
    said = capfd.readouterr().err
    assert said.count("has stopped answering") == said.count("frozen has stopped") == 1
    assert "Still waiting on the cluster. Fits sent: 3; workers running: 1" in said


def test_an_unreachable_scheduler_is_explained(toy, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address} cannot be reached.*dask scheduler"):
            list(DaskExecutor(address).run({"a": toy.job(1)}))
