"""Speed and memory on real, ragged histories, against one SARIMAX fit and one X-13 run of the same series.

With no flag, every part runs, which takes about half an hour. ``--cores`` needs two idle cores.
"""

import argparse
import functools
import io
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import data
import numpy as np
import pandas as pd
import psutil

import seasdiag

ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")

X13_MODELS = {"the airline model": "arima{model=(0 1 1)(0 1 1)}", "automdl": "automdl{}"}
X13_SAMPLE = 20

FIRST_SERIES = """
import os, sys
from seasdiag import diagnose
import pandas
imports = sum(os.times()[:4])
series = pandas.read_pickle(sys.argv[1])
assert diagnose(series).status == "ok"
print(imports, sum(os.times()[:4]))
"""


def timed(work, *arguments):
    """The result, and the processor seconds that it took here and in X-13."""
    start = time.process_time() + sum(os.times()[2:4])
    result = work(*arguments)
    return result, time.process_time() + sum(os.times()[2:4]) - start


def afresh(work, *arguments):
    """In a new process, where nothing is cached."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def report(what, value, limit, unit="", *, at_least=False):
    met = value >= limit if at_least else value <= limit
    print(f"{what}: {value:.3g}{unit}, {'within' if met else 'MISSES'} the aim of {limit}{unit}", flush=True)


def sarimax_seconds(diagnosis):
    """What a user would write for the modified F's error model alone: a fit to the two-way residuals of SI."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    si = diagnosis.series.values
    table = np.append(si, np.full(-len(si) % 12, np.nan)).reshape(-1, 12)
    with warnings.catch_warnings(action="ignore"):
        residuals = table - np.nanmean(table, axis=0) - np.nanmean(table, axis=1, keepdims=True) + np.nanmean(table)
        errors = residuals.ravel()[: len(si)] / np.nanstd(residuals)  # on tiny values its optimiser takes twice as long
        return timed(lambda: SARIMAX(errors, order=(0, 0, 1), seasonal_order=(0, 0, 1, 12)).fit(disp=False))[1]


def x13_seconds(diagnosis, model):
    """One ordinary adjustment, of as much of the series as X-13 takes. NaN if it gives up."""
    from seasdiag import x13
    from seasdiag.detrend.simple import fill_gaps
    from seasdiag.errors import X13Error

    values = np.exp(fill_gaps(np.log(diagnosis.series.original), 12))[-720:]
    rows = "\n".join(f"{value:.3f}" for value in values)
    with x13.scratch() as folder:
        specs = f"series{{start=1961.1 data=(\n{rows})}}", "transform{function=log}", model, "outlier{}", "x11{}"
        (folder / "run.spc").write_text("\n".join(specs) + "\n")
        try:
            return timed(x13.run, folder, "run", "-q")[1]
        except X13Error:
            return np.nan


def simulated(count, length=120):
    """The seven basic models in turn; a third without a pattern, a third with a weak one, a third with a strong one."""
    from models import BASIC, weak_pattern

    rng, models = np.random.default_rng(1), list(BASIC.values())
    logs = [models[n % 7](rng, length, 12) + (0, 1, 5)[n % 3] * weak_pattern(rng, length, 12) for n in range(count)]
    dates = pd.period_range(end="2025-12", periods=length, freq="M")
    return pd.DataFrame(1000 * np.exp(np.array(logs).T / 100), dates, [f"s{n}" for n in range(count)]).round(2)


def prices(sample):
    """A sample is spread evenly over the series in order of length."""
    frame = data.raw_prices()
    if sample is None or sample >= frame.shape[1]:
        return frame
    places = ((np.arange(sample) + 0.5) * frame.shape[1] / sample).astype(int)
    return frame.iloc[:, np.sort(np.argsort(frame.count().to_numpy(), kind="stable")[places])]


def _batch(frame, adjusted):
    """Mean seconds for each step. The peers run between the steps, since a machine's speed varies over minutes."""
    batch, seconds = timed(seasdiag.diagnose_many, frame)
    tested = [each for each in batch if each.status == "ok"]
    sarimax_seconds(tested[0])
    fits, steps = [sarimax_seconds(each) for each in tested[::3]], {"Every test": seconds / len(tested)}
    for part, pages in enumerate(("none", "all"), 1):
        with tempfile.TemporaryDirectory() as scratch:
            writing = timed(functools.partial(batch.write, scratch, pages=pages))[1]
        steps[f"Every test, and the output with --pages {pages}"] = (seconds + writing) / len(tested)
        fits += [sarimax_seconds(each) for each in tested[part::3]]
    pairs = [name for name in frame if name in adjusted][::3]
    seconds = timed(lambda: seasdiag.diagnose_many(frame[pairs], adjusted=adjusted[pairs]))[1]
    steps["Every test, and those of the published adjusted series"] = seconds / len(pairs)
    some = tested[:: max(len(tested) // X13_SAMPLE, 1)]
    peers = {
        f"X-13 with {name}": np.nanmean([x13_seconds(each, spec) for each in some]) for name, spec in X13_MODELS.items()
    }
    return len(tested), steps, {"SARIMAX": np.mean(fits), **peers}


def _report_batch(title, frame, limit):
    count, steps, peers = afresh(_batch, frame, data.adjusted_prices().loc[frame.index[0] :])
    print(f"{title}: {count} of {frame.shape[1]} series tested")
    for name, seconds in (steps | peers).items():
        ratios = ", ".join(f"{seconds / unit:.2f} of {peer}" for peer, unit in peers.items())
        print(f"  {name}: {1000 * seconds:.0f} ms; {ratios}")
    report("  SARIMAX fits, with the output but no pages", list(steps.values())[1] / peers["SARIMAX"], limit)


def histories(options):
    """The whole history of the national consumer prices."""
    _report_batch("Whole histories", prices(options.sample), 1.5)


def decade(options):
    """Their last ten years."""
    _report_batch("Last ten years", prices(options.sample).iloc[-120:].dropna(axis=1, how="all"), 0.8)


def _longest(series):
    diagnosis, seconds = timed(seasdiag.diagnose, series)
    if diagnosis.status != "ok" or len(diagnosis.series.values) != len(series):
        raise SystemExit(f"the long series was not tested whole: {diagnosis.message}")
    peak = _peak_bytes()
    sarimax_seconds(diagnosis)
    return seconds, sarimax_seconds(diagnosis), peak


def _peak_bytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def longest(_):
    """One simulated series of 3,600 points with 200 gaps."""
    series = simulated(6, 3600).s5
    series.iloc[np.random.default_rng(2).choice(np.arange(1, 3599), 200, replace=False)] = np.nan
    seconds, fit, peak = afresh(_longest, series)
    print(f"3,600 points with 200 gaps: {seconds:.2f} s, against {fit:.2f} s for SARIMAX")
    report("  fits", seconds / fit, 10)
    report("  peak memory", peak / 1e6, 700, " MB")


def _first_series(series):
    """Seconds to the end of the imports, and to the end of the diagnosis."""
    with tempfile.TemporaryDirectory() as scratch:
        series.to_pickle(path := Path(scratch, "series.pickle"))
        output = subprocess.run([sys.executable, "-c", FIRST_SERIES, path], capture_output=True, check=True).stdout
    return [float(word) for word in output.split()]


def first(_):
    """The first series of a process, gasoline prices, against the imports."""
    gasoline = data.raw_prices()["SETB01"]
    for title, series in (("ten years", gasoline.iloc[-120:]), ("whole history", gasoline)):
        imports, total = np.median([_first_series(series) for _ in range(3)], axis=0)
        print(f"A first series, {title}: {total:.2f} s with the imports, which take {imports:.2f} s")
        report("  over the imports", total / imports, 2)


def _command(frame, jobs):
    """Seconds on the clock for ``seasdiag run``, and the peak memory of all its processes together."""
    with tempfile.TemporaryDirectory() as scratch:
        frame.to_csv(path := Path(scratch, "batch.csv"), index_label="date")
        command = [sys.executable, "-m", "seasdiag", "run", path, "-o", Path(scratch, "out"), "--pages", "none"]
        start, peak = time.perf_counter(), 0
        run = psutil.Popen([*command, "--jobs", str(jobs)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            try:
                peak = max(peak, sum(each.memory_info().rss for each in [run, *run.children(recursive=True)]))
            except psutil.Error:  # a process ended between the listing and the reading
                continue
            time.sleep(0.25)
        if run.returncode:
            raise SystemExit(f"seasdiag run ended with status {run.returncode}")
        return time.perf_counter() - start, peak


def cores(options):
    """Two workers against one, on the whole histories."""
    frame = prices(options.sample)
    one, two = (_command(frame, jobs)[0] for jobs in (1, 2))
    print(f"{frame.shape[1]} whole histories: {one:.1f} s with one worker, {two:.1f} s with two")
    report("  speed-up", one / two, 1.7, at_least=True)


def scale(options):
    """The memory for 50,000 simulated ten-year series."""
    count = options.sample or 50_000
    seconds, peak = _command(simulated(count), options.jobs)
    print(f"{count:,} ten-year series with --jobs {options.jobs}: {seconds:.0f} s")
    report("  peak memory", peak / 1e9, 1.5, " GB")


def pages(options):
    """A series page against a six-panel matplotlib figure."""
    from matplotlib.figure import Figure

    def six_panels(diagnosis):
        figure = Figure(figsize=(12, 9))
        for axes in figure.subplots(3, 2).flat:
            axes.plot(diagnosis.series.values)
        figure.savefig(io.BytesIO(), format="png")

    some = [each for each in seasdiag.diagnose_many(prices(options.sample or 40).iloc[-120:]) if each.status == "ok"]
    texts, seconds = zip(*(timed(each.to_html) for each in some), strict=True)
    page, figure = np.median(seconds), np.median([timed(six_panels, each)[1] for each in some[:5]])
    size = max(len(text.encode()) for text in texts)
    print(f"A ten-year page, of {size / 1000:.0f} kB at most: {1000 * page:.1f} ms; a figure: {1000 * figure:.0f} ms")


def endings(_):
    """The tests that kill a scheduler and a last worker, and those that open stored runs."""
    command = [sys.executable, "-m", "pytest", "-q", "tests/batch/test_cluster.py", "tests/test_stored.py"]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True)


PARTS = (histories, decade, longest, first, cores, scale, pages, endings)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for part in PARTS:
        parser.add_argument(f"--{part.__name__}", dest="parts", action="append_const", const=part, help=part.__doc__)
    parser.add_argument("--sample", type=int, metavar="N", help="Use only N series in each batch.")
    parser.add_argument("--jobs", type=int, default=2, help="Workers for --scale.")
    options = parser.parse_args()
    os.environ.update(ONE_THREAD)
    for part in options.parts or PARTS:
        part(options)
