"""The seasonality statistics that X-13ARIMA-SEATS and JDemetra+ print, computed as those programs compute them.

All but QS take the detrended series (X-11's table D8), and assume that its errors are independent.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from seasdiag.errors import Untestable
from seasdiag.stats.base import ROUNDING, FloatArray, HypothesisTest, as_series, chi2_test, f_test
from seasdiag.stats.portmanteau import autocorrelations, ljung_box_sum
from seasdiag.stats.season_table import Sample, layout_of

RULE_OF_THUMB = 7.0
"""The stable F from which offices traditionally adjust a series."""


def stable_f(si: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """X-11's F for stable seasonality: the one-way analysis of variance by season, on every observation.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    first_season : int, default 1
        The season of the first value, from 1.

    Returns
    -------
    HypothesisTest
        Its p-value assumes independent errors, and is far too small after a trend filter.

    References
    ----------
    Ladiray and Quenneville (2001).

    Examples
    --------
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> stable_f(si, 12)
    HypothesisTest(statistic=13.12, pvalue=1.627e-15, df=(11, 108))
    """
    sample = Sample.of(as_series(si, period, first_season), period, first_season)
    values = sample.values - sample.values.mean()
    fitted = (np.bincount(sample.seasons, values) / np.bincount(sample.seasons))[sample.seasons]
    residuals = values - fitted
    within = float(residuals @ residuals)
    if within <= len(values) * ROUNDING**2:
        raise Untestable("the series repeats exactly every year, so no residual variation is left")
    df = (period - 1, len(values) - period)
    statistic = (float(fitted @ fitted) / df[0]) / (within / df[1])
    return f_test(statistic, *df, "Every season has the same mean, with independent errors.")


def kruskal_wallis(si: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """Kruskal and Wallis's test by season. Ties share their mean rank and, as in X-13, bring no correction.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    first_season : int, default 1
        The season of the first value, from 1.

    Returns
    -------
    HypothesisTest

    References
    ----------
    Ladiray and Quenneville (2001).

    Examples
    --------
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> kruskal_wallis(si, 12)
    HypothesisTest(statistic=68.47, pvalue=2.386e-10, df=(11,))
    """
    sample = Sample.of(as_series(si, period, first_season), period, first_season)
    size = len(sample.values)
    sums = np.bincount(sample.seasons, _midranks(sample.values) - (size + 1) / 2)
    statistic = 12 * float((sums**2 / np.bincount(sample.seasons)).sum()) / (size * (size + 1))
    return chi2_test(statistic, period - 1, "Every season has the same distribution, with independent errors.")


def friedman(si: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """Friedman's test on ranks within years, corrected for ties.

    As in JDemetra+, the years are whole runs of ``period`` points counted back from the last observation. A year with
    gaps is ranked on what it has, and the rank sums are weighed by their covariance under permutation within years:
    without gaps, that is Friedman's statistic.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    first_season : int, default 1
        The season of the first value, from 1.

    Returns
    -------
    HypothesisTest

    References
    ----------
    Friedman (1937).

    Examples
    --------
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> friedman(si, 12)
    HypothesisTest(statistic=66.37, pvalue=5.95e-10, df=(11,))
    """
    sample = Sample.of(as_series(si, period, first_season), period, first_season)
    length = int(sample.times[-1]) + 1
    kept = sample.times >= length % period
    years, seasons = (sample.times[kept] - length % period) // period, sample.seasons[kept]
    counts = np.bincount(years)
    # Offsetting each year's overall ranks ranks all the years in one pass.
    ranks = _midranks(_midranks(sample.values[kept]) + years * length)
    ranks -= (np.cumsum(counts) - (counts - 1) / 2)[years]

    variances = np.bincount(years, ranks**2) / np.maximum(counts - 1, 1)
    if not variances.any():
        raise Untestable("the series is constant within every year")
    sums = np.bincount(seasons, ranks, minlength=period)
    if len(ranks) == len(counts) * period:
        statistic = float(sums @ sums / variances.sum())
    else:
        cells = np.zeros((len(counts), period))
        cells[years, seasons] = 1
        covariance = np.diag(variances @ cells) - (cells.T * (variances / np.maximum(counts, 1))) @ cells
        solution, _, rank, _ = np.linalg.lstsq(covariance, sums, rcond=1e-10)
        if rank < period - 1:
            raise Untestable("the gaps leave some seasons that are never ranked against the others")
        statistic = max(float(sums @ solution), 0.0)
    return chi2_test(statistic, period - 1, "Within a year, every ordering of the seasons is equally likely.")


def moving_f(si: ArrayLike, period: int, *, first_season: int = 1, centre: float = 0.0) -> HypothesisTest:
    """X-11's F for moving seasonality: years after seasons in the two-way analysis of ``|si - centre|``.

    ``centre`` is 1 for ratios and 0 otherwise, as for a log-additive run, whose D8 is in logarithms. As in X-13,
    partial calendar years at either end are left out. Gaps inside the other years make the table unbalanced, and it
    is fitted as such.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    first_season : int, default 1
        The season of the first value, from 1.
    centre : float, default 0
        The value of SI that means no movement.

    Returns
    -------
    HypothesisTest

    References
    ----------
    Ladiray and Quenneville (2001).

    Examples
    --------
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> moving_f(si, 12)
    HypothesisTest(statistic=1.26, pvalue=0.2685, df=(9, 99))
    """
    series = as_series(si, period, first_season)
    if not math.isfinite(centre):
        raise ValueError(f"centre must be a finite number, got {centre!r}")
    whole = Sample.of(series, period, first_season)
    skipped = -int(whole.seasons[0]) % period
    years = (int(whole.times[-1]) + 1 - skipped) // period
    if years < 2:
        raise Untestable(f"the series is too short: this needs 2 complete calendar years, and it covers {years}")
    start = int(np.isnan(series).argmin()) + skipped
    kept = series[start : start + years * period]
    try:
        sample = Sample.of(kept, period, 1)
    except Untestable as reason:
        raise Untestable(f"within complete calendar years, {reason}") from None
    sizes = np.abs(kept[~np.isnan(kept)] - centre) / max(sample.scale, abs(centre))
    anova = layout_of(sample.calendar).anova(sizes)
    statistic, df = anova.f("year"), (anova.df["year"], anova.df["residual"])
    return f_test(statistic, *df, "The seasonal movements are the same size in every year.")


def m7(stable: HypothesisTest, moving: HypothesisTest) -> float:
    """X-11's M7, from the results of `stable_f` and `moving_f`. Below 1, seasonality counts as identifiable.

    Parameters
    ----------
    stable : HypothesisTest
        The result of :func:`stable_f`.
    moving : HypothesisTest
        The result of :func:`moving_f`.

    Returns
    -------
    float

    References
    ----------
    Ladiray and Quenneville (2001).

    Examples
    --------
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> round(m7(stable_f(si, 12), moving_f(si, 12)), 2)
    0.64
    """
    return math.sqrt(sum(_m7_terms(stable, moving)) / 2)


def combined_test(stable: HypothesisTest, moving: HypothesisTest, kruskal: HypothesisTest) -> str:
    """X-11's test for identifiable seasonality: "present", "probably not present" or "not present".

    Parameters
    ----------
    stable : HypothesisTest
        The result of :func:`stable_f`.
    moving : HypothesisTest
        The result of :func:`moving_f`.
    kruskal : HypothesisTest
        The result of :func:`kruskal_wallis`.

    Returns
    -------
    str

    References
    ----------
    Ladiray and Quenneville (2001).

    Examples
    --------
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> combined_test(stable_f(si, 12), moving_f(si, 12), kruskal_wallis(si, 12))
    'present'
    """
    t1, t2 = _m7_terms(stable, moving)
    if stable.pvalue >= 0.001 or (moving.pvalue <= 0.05 and (t1 + t2) / 2 >= 1):
        return "not present"
    if t1 >= 1 or t2 >= 1 or kruskal.pvalue > 0.001:
        return "probably not present"
    return "present"


def qs(series: ArrayLike, period: int, *, first_season: int = 1) -> HypothesisTest:
    """QS for a series before detrending, as X-13 gives it (``qsori``) when no ARIMA model is fitted.

    The series is differenced, without logarithms, and its mean change removed. If a trend still shows in the
    autocorrelations, it is differenced again. QS is the Ljung-Box sum over those of the first two seasonal lags that
    are positive, and zero unless the first is. Its chi-square reference is X-13's approximation.

    Parameters
    ----------
    series : array_like
        The series before detrending, in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    first_season : int, default 1
        The season of the first value, from 1.

    Returns
    -------
    HypothesisTest

    References
    ----------
    US Census Bureau, X-13ARIMA-SEATS Reference Manual.

    Examples
    --------
    >>> qs(np.random.default_rng(0).standard_normal(120).cumsum() + np.tile(np.arange(12) / 4, 10), 12)
    HypothesisTest(statistic=41.73, pvalue=8.675e-10, df=(2,))
    """
    values = as_series(series, period, first_season)
    changes = np.diff(values / Sample.of(values, period, first_season).scale)
    _require_seasonal_pairs(changes, period)
    changes -= changes[~np.isnan(changes)].mean()
    correlations, pairs = _change_correlations(changes, period)
    if period > 4:
        trending = correlations[period] > 0 and correlations[1:5].min() > 0
    else:
        trending = correlations[1 : period + 1].min() > 0.2
    if trending:
        changes = np.diff(changes)
        _require_seasonal_pairs(changes, period)
        correlations, pairs = _change_correlations(changes, period)
    lags = [lag for lag in (period, 2 * period) if correlations[lag] > 0 and correlations[period] > 0]
    statistic = ljung_box_sum(correlations[lags], pairs[lags], pairs[0])
    return chi2_test(statistic, 2, "The changes have no positive correlation at seasonal lags.")


def _require_seasonal_pairs(changes: FloatArray, period: int) -> None:
    if np.isnan(changes[period:] + changes[:-period]).all():
        raise Untestable("no two changes in the series are observed a year apart")


def _change_correlations(changes: FloatArray, period: int) -> tuple[FloatArray, FloatArray]:
    if np.fmax.reduce(np.abs(changes)) <= ROUNDING:
        raise Untestable("the series is an exact trend, so no variation is left after differencing")
    return autocorrelations(changes, 2 * period)


def _m7_terms(stable: HypothesisTest, moving: HypothesisTest) -> tuple[float, float]:
    """T1 = 7 / Fs and T2 = 3 Fm / Fs, each capped at 9."""
    if stable.statistic <= 0:
        return 9.0, 9.0
    return min(RULE_OF_THUMB / stable.statistic, 9.0), min(3 * moving.statistic / stable.statistic, 9.0)


def _midranks(values: FloatArray) -> FloatArray:
    """As ``scipy.stats.rankdata``. That module is slow to import, so the tests here are only checked against it."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right") + 1) / 2
