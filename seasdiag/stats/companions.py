"""X-13's own seasonality statistics, and Friedman's test as JDemetra+ has it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from seasdiag.errors import Untestable
from seasdiag.stats.base import (
    FloatArray,
    HypothesisTest,
    IntArray,
    as_series,
    chi2_test,
    f_test,
    require_noise,
)
from seasdiag.stats.two_way import layout

RULE_OF_THUMB = 7.0


def stable_f(si: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """X-11's one-way F for stable seasonality. Its p-value assumes independent errors."""
    values, seasons, counts = _grouped(si, period, first_season)
    means = np.bincount(seasons, values) / counts
    within = ((values - means[seasons]) ** 2).sum()
    require_noise(within, values)
    df1, df2 = len(counts) - 1, len(values) - len(counts)
    statistic = counts @ (means - values.mean()) ** 2 / df1 / (within / df2)
    return f_test(statistic, df1, df2, "Every season has the same mean, with independent errors.")


def kruskal_wallis(si: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """Without a correction for ties, as in X-13."""
    values, seasons, counts = _grouped(si, period, first_season)
    total = len(values)
    statistic = 12 / (total * (total + 1)) * (np.bincount(seasons, _ranks(values)) ** 2 / counts).sum() - 3 * (total + 1)
    return chi2_test(statistic, len(counts) - 1, "Every season has the same distribution, with independent errors.")


def friedman(si: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """Ranks within years, which are counted back from the last value. Years with a gap are left out."""
    series = as_series(si, period, first_season)
    table = series[len(series) % period :].reshape(-1, period)
    table = table[~np.isnan(table).any(axis=1)]
    if len(table) < 2:
        raise Untestable("needs two years without a gap")
    ranks = np.array([_ranks(year) for year in table]) - (period + 1) / 2
    if not ranks.any():
        raise Untestable("the values never differ within a year")
    statistic = (period - 1) * (ranks.sum(axis=0) ** 2).sum() / (ranks**2).sum()
    return chi2_test(statistic, period - 1, "Within a year, every order of the seasons is equally likely.")


def moving_f(si: ArrayLike, period: int, *, first_season: int = 1, centre: float = 0.0) -> HypothesisTest:
    """The two-way F for years on ``|SI - centre|``, over whole calendar years. ``centre`` is 1 for ratios."""
    series = as_series(si, period, first_season)[(1 - first_season) % period :]
    sizes = np.abs(series[: len(series) - len(series) % period] - centre)
    design = layout(sizes, period, 1)
    values = sizes[design.times]
    squares = float((design.residuals(values) ** 2).sum())
    require_noise(squares, values + centre)
    null = "The seasonal swings have the same size in every year."
    return f_test(design.f_ratio(design.year, values, squares), design.year.shape[1], design.df, null)


def m7(stable: HypothesisTest, moving: HypothesisTest) -> float:
    """Under 1 is read as identifiable seasonality."""
    return float(np.sqrt(sum(_ratios(stable, moving)) / 2))


def combined_test(stable: HypothesisTest, moving: HypothesisTest, kruskal: HypothesisTest) -> str:
    """X-13's test for identifiable seasonality: "present", "probably not present" or "not present"."""
    first, second = _ratios(stable, moving)
    if stable.pvalue >= 0.001 or (moving.pvalue <= 0.05 and first + second >= 2):
        return "not present"
    return "probably not present" if max(first, second) >= 1 or kruskal.pvalue > 0.001 else "present"


def qs(series: ArrayLike, period: int) -> HypothesisTest:
    """Ljung-Box on the first two seasonal lags of the differenced series, counting only positive correlations.

    As in X-13, a series whose differences still trend is differenced again.
    """
    levels = as_series(series, period)
    acf, count = _difference_acf(levels, 1, period)
    still_trends = (acf[1:5] > 0).all() and acf[period] > 0 if period > 4 else (acf[1 : period + 1] > 0.2).all()
    if still_trends:
        acf, count = _difference_acf(levels, 2, period)
    terms = [acf[lag] ** 2 / (count - lag) for lag in (period, 2 * period) if acf[lag] > 0 and acf[period] > 0]
    return chi2_test(count * (count + 2) * sum(terms), 2, "The changes have no positive correlation at seasonal lags.")


def _difference_acf(levels: FloatArray, order: int, period: int) -> tuple[FloatArray, int]:
    changes = np.diff(levels, order)
    count = int((~np.isnan(changes)).sum())
    if count <= 2 * period:
        raise Untestable("needs more than two years of changes")
    centred = np.nan_to_num(changes - np.nanmean(changes))
    require_noise(centred @ centred, np.nan_to_num(levels))
    return np.correlate(centred, centred, "full")[len(centred) - 1 :] / (centred @ centred), count


def _ratios(stable: HypothesisTest, moving: HypothesisTest) -> tuple[float, float]:
    stable_value = max(stable.statistic, 1e-300)
    return min(RULE_OF_THUMB / stable_value, 9), min(3 * moving.statistic / stable_value, 9)


def _grouped(si: ArrayLike, period: int, first_season: int) -> tuple[FloatArray, IntArray, IntArray]:
    series = as_series(si, period, first_season)
    times = np.flatnonzero(~np.isnan(series))
    _, seasons, counts = np.unique(times % period, return_inverse=True, return_counts=True)
    if len(counts) < 2 or len(times) <= len(counts):
        raise Untestable("needs more than one year")
    return series[times], seasons, counts


def _ranks(values: FloatArray) -> FloatArray:
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2
