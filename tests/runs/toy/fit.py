"""A stand-in model that needs no compiling. `job.start` tells it how to misbehave."""

import os
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from stockpaper.fitting.result import Estimate, Result


def fit(job):
    log = Path(os.environ["TOY_LOG"])
    first_time = not any(log.glob(f"{job.id}.*"))
    (log / f"{job.id}.{os.getpid()}").touch()
    print("stray output")
    time.sleep(job.start.get("sleep_once", 0) * first_time + job.start.get("sleep", 0))
    if "raise" in job.start:
        raise ZeroDivisionError("on purpose")
    if "die" in job.start:
        os._exit(9)
    draws = np.random.default_rng(job.settings.seed).normal(size=(2, 5))
    msy = Estimate.normal(job.settings.seed * job.data.catch["catch"].sum(), 1)
    threads = max(pool["num_threads"] for pool in threadpool_info())
    return Result(
        "toy", True, quantities={"msy": msy}, draws={"msy": draws}, diagnostics={"threads": threads}
    )
