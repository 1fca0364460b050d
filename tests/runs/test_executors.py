import os
import pickle
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from stockpaper.errors import InputError
from stockpaper.fitting.job import shape
from stockpaper.runs import local, progress
from stockpaper.runs.cache import Cache
from stockpaper.runs.executors import DaskExecutor, LocalExecutor, SerialExecutor, choose_executor
from stockpaper.runs.schedule import Schedule


@pytest.fixture
def pool(toy):
    executor = LocalExecutor(2)
    yield executor
    executor.close()


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_workers_give_the_serial_results_and_a_failure_stops_nothing(toy, pool):
    jobs = {f"job{seed}": toy.job(seed) for seed in range(1, 9)}
    bad = {"job20": toy.job(20, die=1), "job21": toy.job(21, **{"raise": 1})}
    pairs = list(pool.run(bad | jobs))
    assert sorted(key for key, _ in pairs) == sorted(bad | jobs)
    assert os.getpid() not in toy.started()
    results = dict(pairs)
    assert "died twice (exit code 9)" in results["job20"].problems[0]
    assert "ZeroDivisionError" in results["job21"].problems[0]
    assert not results["job20"].converged and not results["job21"].converged
    for key, expected in SerialExecutor().run(jobs):
        assert results[key].quantities == expected.quantities
        assert (results[key].draws["msy"] == expected.draws["msy"]).all()


def test_a_lone_job_starts_no_worker(toy, pool):
    assert dict(pool.run({"a": toy.job(1)}))["a"].converged
    assert toy.started() == [os.getpid()]


def test_workers_last_between_batches_but_not_through_an_interrupt(toy, pool, wait_for):
    dict(pool.run({"a": toy.job(1), "b": toy.job(2)}))
    workers = set(toy.started())
    batch = pool.run({"slow": toy.job(3, sleep=600), "quick": toy.job(4)})
    assert next(batch)[0] == "quick"
    [slow] = wait_for(lambda: toy.started("job3"))
    assert set(toy.started()) == workers
    batch.close()
    wait_for(lambda: is_gone(slow))
    assert dict(pool.run({"a": toy.job(5)}))["a"].quantities["msy"].estimate == 150


def test_a_worker_that_outgrows_its_memory_is_replaced(toy, pool, monkeypatch):
    pool.workers = 1
    dict(pool.run({"a": toy.job(1), "b": toy.job(2)}))
    monkeypatch.setattr(local, "WORKER_MEMORY", 1)
    pool._pool[0].settled_memory = 1
    assert all(result.converged for _, result in pool.run({key: toy.job(key) for key in (3, 4, 5)}))
    assert toy.started("job1") == toy.started("job3") != toy.started("job4") == toy.started("job5")


def test_a_killed_main_process_leaves_no_workers_and_resumes(toy, tmp_path, wait_for):
    jobs = [toy.job(seed, sleep_once=600 * (seed in (5, 6))) for seed in range(1, 11)]
    cache = Cache(tmp_path / "fits")
    (tmp_path / "work").write_bytes(pickle.dumps((toy.study(cache, None), jobs)))
    script = """
import pickle, sys
from stockpaper.runs.executors import LocalExecutor
study, jobs = pickle.load(open(sys.argv[1], "rb"))
study.executor = LocalExecutor(2)
study.fit(jobs)
"""
    main = subprocess.Popen([sys.executable, "-c", script, tmp_path / "work"])
    try:
        wait_for(lambda: toy.started("job5") and toy.started("job6"))
        wait_for(lambda: len([path for path in cache.folder.glob("*") if not path.suffix]) == 4)
    finally:
        main.kill()
        main.wait()
    wait_for(lambda: all(map(is_gone, toy.started())))
    results = toy.study(cache, SerialExecutor()).fit(jobs)
    assert [result.quantities["msy"].estimate for result in results.values()] == list(range(30, 330, 30))
    assert [len(toy.started(job.id)) for job in jobs] == [1, 1, 1, 1, 2, 2, 1, 1, 1, 1]


def test_workers_compile_different_shapes_and_help_only_when_it_pays(toy):
    jobs = {f"{model}{n}": replace(toy.job(n), model=model) for model in "ab" for n in range(4)}
    a, b, schedule = shape(jobs["a0"]), shape(jobs["b0"]), Schedule(jobs)
    assert [schedule.take(set(), set()), schedule.take(set(), {a})] == ["a0", "b0"]
    assert [schedule.take({a}, {b}) for _ in range(3)] == ["a1", "a2", "a3"]
    schedule.record("b0", 10, first=True)
    schedule.record("b1", 0.1, first=False)
    assert schedule.take({a}, {b}) is None
    schedule.record("b1", 20, first=False)
    assert schedule.take({a}, {b}) == "b1"


def test_the_choice_of_executor(monkeypatch):
    monkeypatch.delenv("STOCKPAPER_JOBS", raising=False)
    monkeypatch.setattr("stockpaper.runs.executors.usable_cores", lambda: 7)
    assert choose_executor().workers == 7
    monkeypatch.setenv("STOCKPAPER_JOBS", "many")
    with pytest.raises(InputError, match="STOCKPAPER_JOBS is 'many'"):
        choose_executor()
    monkeypatch.setenv("STOCKPAPER_SCHEDULER", "tcp://127.0.0.1:1")
    assert isinstance(choose_executor(), DaskExecutor)
    assert isinstance(choose_executor(jobs=1), SerialExecutor)


def test_a_log_shows_the_time_left(monkeypatch, capfd):
    clock = iter([0, 60, 62, 64, 66, 68, 70, 72, 74, 76, 78])
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    assert list(progress.track(range(10), 10, "Fitting")) == list(range(10))
    captured = capfd.readouterr()
    assert captured.out == ""
    assert captured.err.splitlines()[-2:] == [
        "Fitting: 6 of 10, about 8 s left",
        "Fitting: 10 done in 1 min 18 s",
    ]


def test_progress_in_a_kernel_reaches_the_terminal_and_not_the_cell():
    script = """
import os, nbclient, nbformat
del os.environ["PYTEST_CURRENT_TEST"]  # or the kernel would not capture its descriptors
code = "import time; from stockpaper.runs.progress import track; list(track([1], 1, 'Grid')); time.sleep(0.3)"
notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
print(nbclient.execute(notebook, kernel_name="python3").cells[0].outputs)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
    assert "Grid: 1 to do" in done.stderr


def test_a_fit_in_this_process_has_one_thread_as_in_a_worker(toy):
    with threadpool_limits(2):
        [(_, result)] = SerialExecutor().run({"key": toy.job(1)})
        assert result.diagnostics["threads"] == 1
        assert max(pool["num_threads"] for pool in threadpool_info()) == 2
