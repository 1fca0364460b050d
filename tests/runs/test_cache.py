import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockpaper.errors import StockpaperWarning
from stockpaper.fitting.result import Estimate, Result
from stockpaper.inputs.data import Data
from stockpaper.runs.cache import Cache, job_key
from stockpaper.runs.executors import SerialExecutor
from stockpaper.runs.versions import PACKAGE, code_digest, fit_sources


def sample(size=3):
    table = pd.DataFrame(
        {"fleet": ["北", None], "used": [True, False], "n": [1, 2], "x": [0.1 + 0.2, np.nan]}
    )
    return Result(
        "production",
        converged=False,
        problems=("why",),
        objective=np.float64(-1 / 3),
        quantities={"msy": Estimate.normal(1, float("inf"))},
        series={"catch": pd.DataFrame({"estimate": [1.5, 2.5]}, index=pd.Index([2000, 2001], name="year"))},
        tables={"full": table, "empty": table.iloc[:0]},
        draws={"r": np.arange(2.0 * size, dtype="float32").reshape(size, 2).T, "member": np.array([[1, 2]])},
    )


def test_a_result_comes_back_exactly(tmp_path):
    Cache(tmp_path).put("key", result := sample())
    back = Cache(tmp_path).get("key")
    assert (back.converged, back.problems, back.objective) == (False, ("why",), -1 / 3)
    assert back.quantities == result.quantities
    pd.testing.assert_frame_equal(back.series["catch"], result.series["catch"], check_exact=True)
    for name, table in {**back.tables}.items():
        pd.testing.assert_frame_equal(table, result.tables[name], check_exact=True)
    for name, draws in (back.draws | {}).items():
        np.testing.assert_array_equal(draws, result.draws[name], strict=True)


def test_any_damage_is_noticed(tmp_path):
    cache = Cache(tmp_path)
    cache.put("key", sample())
    whole = (tmp_path / "key").read_bytes()
    for at in range(0, len(whole), 3):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            (tmp_path / "key").write_bytes(damaged)
            assert cache.get("key") is None, at
    (tmp_path / "another").write_bytes(whole)
    assert cache.get("another") is None


def test_only_what_is_damaged_or_crashed_is_fitted_again(toy, tmp_path):
    cache, jobs = Cache(tmp_path / "fits"), [toy.job(1), toy.job(2), toy.job(3, **{"raise": 1})]
    toy.study(cache, SerialExecutor()).fit(jobs)
    (cache.folder / job_key(jobs[1])).write_bytes(b"spoilt")
    for path in (tmp_path / "log").iterdir():
        path.unlink()
    results = toy.study(cache, SerialExecutor()).fit(jobs)
    assert [len(toy.started(job.id)) for job in jobs] == [0, 1, 1]
    assert (
        results["job2"].quantities["msy"].estimate
        == cache.get(job_key(jobs[1])).quantities["msy"].estimate
        == 60
    )


def test_readers_never_see_half_a_write(tmp_path):
    result = sample(200_000)
    Cache(tmp_path).put("key", result)

    def churn(_):
        Cache(tmp_path).put("key", result)
        return Cache(tmp_path).get("key") is not None

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(churn, range(40)))
    assert list(tmp_path.iterdir()) == [tmp_path / "key"]


def test_a_cache_that_cannot_be_written_loses_no_fit(toy, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(StockpaperWarning, match="STOCKPAPER_CACHE") as caught:
        results = toy.study(Cache(tmp_path / "file" / "fits"), SerialExecutor()).fit([toy.job(1), toy.job(2)])
    assert len(caught) == 1
    assert all(result.converged for result in results.values())


def test_the_key_follows_content(toy, monkeypatch):
    job = toy.job(1)
    revised = Data(job.data.catch.assign(catch=[10, 20.000001]))
    others = [toy.job(2), toy.job(1, x=1), replace(job, data=revised), replace(job, detail="summary")]
    keys = {job_key(each) for each in [job, *others]}
    assert len(keys) == 5
    assert job_key(replace(job, id="renamed", data=Data(job.data.catch.copy()))) == job_key(job)
    monkeypatch.setattr("stockpaper.runs.cache.library_versions", lambda: {"jax": "0"})
    assert job_key(job) not in keys


@pytest.mark.parametrize("model", ["production", "age_structured"])
def test_the_key_covers_every_module_that_a_fit_loads(model):
    script = f"""
import sys, stockpaper.fitting.dispatch, stockpaper.fitting.{model}.fit
print(*(module.__file__ for name, module in sys.modules.items() if name.startswith("stockpaper.")), sep="\\n")
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    covered = fit_sources(model)
    assert {os.path.realpath(path) for path in loaded.splitlines()} <= {
        str(PACKAGE / name) for name in [*covered, "moved.py"]
    }
    assert not [
        name for name in covered if name.startswith(("report", "publishing", "cli", "advice", "analyses"))
    ]


def test_editing_the_model_changes_the_key_and_editing_the_report_does_not(tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "stockpaper", ignore=shutil.ignore_patterns("__pycache__"))
    digest, before = code_digest.__wrapped__, code_digest("production")
    (package / "report" / "kit" / "words.py").write_text("# edited")
    path = package / "fitting" / "weighting" / "indices.py"
    path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert digest("production", package) == before
    path.write_bytes(path.read_bytes() + b"EDITED = 1")
    assert digest("production", package) != before
