"""Percent rejected at the 5% level by the tests other than the verdict's: of true nulls, and of planted differences.

python benchmarks/levels.py
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from models import BASIC, weak_pattern
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

import seasdiag
from seasdiag import stats

SEED = 5


def own_assumptions(count):
    rng, rows, groups = np.random.default_rng(SEED), [], np.repeat([0, 1, 2], 20)
    for _ in range(count):
        x = lfilter([1], [1, -0.5, 0.2], rng.standard_normal(300))[60:]
        ar, truth = stats.fit_periodic_ar(x, 4, 2), [0.5, -0.2]
        table, blocks = rng.standard_normal((60, 6)) + rng.standard_normal((60, 1)), rng.standard_normal((3, 8, 4))
        subjects = lfilter([1], [1, -0.5], rng.standard_normal((3, 6, 40)))[..., -8:] + rng.standard_normal((3, 6, 1))
        tests = {
            "Periodic AR: overall F": ar.overall(truth),
            "Periodic AR: Fisher": ar.fisher(truth),
            "Periodic AR: homogeneity": ar.homogeneity(),
            "Periodic AR: one lag": ar.homogeneity([2]),
            "Periodic AR: constant lag": ar.with_constant_lags([2]).overall(truth),
            "Periodic AR: Welch-James": ar.welch_james(),
            "Periodic AR: r as published": ar.r(),
            "Periodic AR: gamma as published": ar.gamma(truth),
            "Cochran": ar.cochran(),
            "O'Brien": stats.variance_homogeneity(ar),
            "Mauchly": stats.mauchly(table),
            "Box's M": stats.box_m(table, groups),
            "Two-stage": stats.two_stage_circularity(table, groups),
            "L x J x K, GAT": stats.repeated_measures_anova(table.reshape(3, 20, 2, 3))["GAT"],
            "L x J x K pooled, T": stats.repeated_measures_anova(table.reshape(3, 20, 2, 3), pooled_error=True)["T"],
            "Block designs": stats.same_pattern(blocks),
            "Block designs, unequal": stats.same_pattern(
                blocks * np.array([1, 2, 4])[:, None, None], equal_variances=False
            ),
            "Group means": stats.group_means(subjects, ar=[0.5]),
        }
        row = {name: test.pvalue for name, test in tests.items()}
        row["Periodic AR: t"] = ar.pvalues(truth)[0, 0]
        row["Mauchly, 12 years of 12 months"] = stats.mauchly(rng.standard_normal((12, 12))).small_sample_pvalue
        long = stats.fit_periodic_ar(lfilter([1], [1, -0.5, 0.2], rng.standard_normal(4060))[60:], 4, 2)
        row |= {"r, 1,000 years": long.r().pvalue, "gamma, 1,000 years": long.gamma(truth).pvalue}
        few = rng.standard_normal((26, 12))
        row["Box's M, 2 groups of 13 by 12"] = stats.box_m(few, np.repeat([0, 1], 13)).small_sample_pvalue
        rows.append(row)
    return 100 * (pd.DataFrame(rows) < 0.05).mean()


def on_pages(period, years, source, count, planted=0):
    """Series with a fixed pattern and the seven basic kinds of noise, as they are or as SI alone.

    The later half of each gains ``planted`` times another weak pattern.
    """
    rng, length, models = np.random.default_rng([SEED, period, years]), period * years, list(BASIC.values())
    series = [models[n % 7](rng, length, period) + 2 * weak_pattern(rng, length, period) for n in range(count)]
    for values in series:
        values[length // 2 :] += planted * weak_pattern(rng, length - length // 2, period)
    settings = {"period": period, "mode": "additive", "detrend": source or "x13", "order": (0, 0)}
    batch = seasdiag.diagnose_many(series, **settings)
    if source:
        batch = seasdiag.diagnose_many([each.series.values for each in batch], kind="si", **settings)
    names = ["par", "par_unequal", "par_variances", "pattern_change"]
    return 100 * pd.DataFrame([{name: each.findings.below(name, 0.05) for name in names} for each in batch]).mean()


def compared(period, members, count, planted=0, noisier=1, source=""):
    """Series with one pattern, noise of different kinds, and a shared part that correlates them at about 0.5.

    Every second series has ``planted`` times the weak pattern more, and ``noisier`` times the noise of its own.
    With a ``source``, only the SI values from that detrender are compared.
    """
    rng, length, models, rows = np.random.default_rng([SEED, period, members]), 10 * period, list(BASIC.values()), []
    for _ in range(count):
        shared, pattern = models[rng.integers(7)](rng, length, period), weak_pattern(rng, length, period)
        frame = {
            str(n): shared
            + (3 + n % 2 * planted) * pattern
            + noisier ** (n % 2) * models[rng.integers(7)](rng, length, period)
            for n in range(members)
        }
        settings = {"period": period, "mode": "additive", "alpha": 0.05}
        if source:
            batch = seasdiag.diagnose_many(frame, detrend=source, order=(0, 0), **settings)
            frame = {each.name: each.series.values for each in batch}
            settings |= {"kind": "si", "detrend": source}
        found = seasdiag.compare(frame, {name: int(name) % 2 for name in frame}, **settings)
        rows.append({"same pattern": found.pvalue, "groups": found.details["groups"].get("pvalue", np.nan)})
    table = pd.DataFrame(rows)
    return 100 * (table < 0.05).sum() / table.count()


def estimated(period, estimator, count):
    """The mean fit to ten years of errors with theta 0.3 and Theta -0.2, and how often Ljung-Box rejects it."""
    rng, taps = np.random.default_rng(SEED), np.convolve([1, -0.3], np.r_[1, np.zeros(period - 1), 0.2])
    draws = (np.convolve(rng.standard_normal(11 * period + 1), taps, "valid") for _ in range(count))
    fits = [stats.fit_seasonal_ma(draw, period, estimator=estimator) for draw in draws]
    rows = [(*fit.errors.theta, *fit.errors.seasonal_theta, 100 * (fit.ljung_box.pvalue < 0.05)) for fit in fits]
    return pd.DataFrame(rows, columns=["theta", "Theta", "Ljung-Box"]).mean()


def rare_counts(mean, count):
    """The verdict, at its own 1% level, on ten years of independent monthly Poisson counts."""
    draws = np.random.default_rng(SEED).poisson(mean, (count, 120))
    table = seasdiag.diagnose_many(list(draws), period=12, detrend="difference", order=(0, 0)).summary()
    alarms, flagged = table["verdict"] == "seasonal", table["review"].str.contains("poor_error_model")
    return 100 * pd.Series({"seasonal": alarms.mean(), "and not flagged": (alarms & ~flagged).mean()})


def call(job):
    with threadpool_limits(1):
        return job[0](*job[1:])


def main():
    pages = [(on_pages, p, y, source, 1050, 0) for p in (12, 4) for y in (5, 10, 20) for source in ("", "x13", "stl")]
    pages += [(on_pages, period, 10, source, 140, 2) for period in (12, 4) for source in ("", "x13")]
    cases = [(2, 600, 0, 1), (6, 600, 0, 1), (6, 600, 0, 3), (2, 100, 2, 1), (6, 100, 2, 1)]
    comparisons = [(compared, p, *case, source) for source in ("", "x13", "stl") for p in (12, 4) for case in cases]
    fits = [(estimated, period, estimator, 1000) for period in (12, 4) for estimator in ("reml", "ml")]
    with ProcessPoolExecutor() as pool:
        own = pool.submit(call, (own_assumptions, 4000))
        for jobs in (pages, comparisons, fits, [(rare_counts, mean, 1000) for mean in (0.3, 0.5, 1, 5)]):
            print(pd.DataFrame(pool.map(call, jobs), [job[1:] for job in jobs]).round(2).to_string(), flush=True)
        print(own.result().round(1).to_string())


if __name__ == "__main__":
    main()
