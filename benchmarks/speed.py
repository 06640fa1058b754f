"""Speed against what a user would write otherwise, on ten-year monthly series; and how a run scales.

python benchmarks/speed.py              # the two ratios, on one core
python benchmarks/speed.py --scale N    # N series through the command line: time and the memory of all processes
"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from matplotlib.figure import Figure
from models import BASIC, weak_pattern
from statsmodels.tsa.statespace.sarimax import SARIMAX
from threadpoolctl import threadpool_limits

import seasdiag


def simulated(count, length=120):
    """The seven basic models in turn; a third without a pattern, a third with a weak one, a third with a strong one."""
    rng, models = np.random.default_rng(1), list(BASIC.values())
    logs = [models[n % 7](rng, length, 12) + (0, 1, 5)[n % 3] * weak_pattern(rng, length, 12) for n in range(count)]
    dates = pd.period_range("1920-01", periods=length, freq="M")
    return pd.DataFrame(1000 * np.exp(np.array(logs).T / 100), dates, [f"s{n}" for n in range(count)]).round(2)


def milliseconds(work, count):
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start) / count


def sarimax(diagnosis):
    table = diagnosis.series.values.reshape(-1, 12)
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    SARIMAX(residuals.ravel(), order=(0, 0, 1), seasonal_order=(0, 0, 1, 12)).fit(disp=False)


def six_panels(diagnosis):
    figure = Figure(figsize=(12, 9))
    for axes in figure.subplots(3, 2).flat:
        axes.plot(diagnosis.series.values)
    figure.savefig(io.BytesIO(), format="png")


def ratios():
    frame = simulated(320)
    cold = milliseconds(lambda: seasdiag.diagnose(frame.s0), 1)
    some = list(seasdiag.diagnose_many(frame))[:42]
    sarimax(some[0]), six_panels(some[0]), some[0].to_html()
    tasks = {
        "every test, X-11 included": (lambda: seasdiag.diagnose_many(frame), frame.shape[1]),
        "one SARIMAX fit": (lambda: [sarimax(each) for each in some], len(some)),
        "a page": (lambda: [each.to_html() for each in some], len(some)),
        "a six-panel figure": (lambda: [six_panels(each) for each in some[:5]], 5),
    }
    times = np.median([[milliseconds(*task) for task in tasks.values()] for _ in range(3)], axis=0)
    for name, value in zip(tasks, times, strict=True):
        print(f"{name}: {value:.1f} ms")
    print(f"tests over SARIMAX: {times[0] / times[1]:.2f}; page over figure: {times[2] / times[3]:.3f}")
    print(f"largest page: {max(len(each.to_html().encode()) for each in some) / 1000:.0f} kB")
    print(f"the first series on a calendar, imports included: {cold / 1000:.1f} s")
    print(f"1,200 points: {milliseconds(lambda: seasdiag.diagnose(simulated(1, 1200).s0), 1000):.1f} s")


def scale(count, jobs):
    with tempfile.TemporaryDirectory() as scratch:
        simulated(count).to_csv(path := Path(scratch, "batch.csv"), index_label="date")
        command = [sys.executable, "-m", "seasdiag", "run", path, "-o", Path(scratch, "out"), "--pages", "none"]
        start, peak = time.perf_counter(), 0
        run = psutil.Popen([*command, "--jobs", str(jobs)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            try:
                peak = max(peak, sum(each.memory_info().rss for each in [run, *run.children(recursive=True)]))
            except psutil.Error:  # a process ended between the listing and the reading
                continue
            time.sleep(0.25)
        seconds = time.perf_counter() - start
        print(f"{count} series, {jobs} jobs: {seconds:.1f} s, peak {peak / 1e6:.0f} MB, exit status {run.returncode}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        scale(options.scale, options.jobs) if options.scale else ratios()
