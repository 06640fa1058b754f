"""The periodic-AR questions that a series page answers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seasdiag.errors import Untestable
from seasdiag.stats.base import HypothesisTest, f_test, require_noise
from seasdiag.stats.periodic_ar import PeriodicAR

_WELCH_DF = 6


@dataclass(frozen=True)
class Differences:
    """Where the coefficients differ, each list corrected for the number of its tests by Bonferroni's rule."""

    lags: tuple[int, ...]
    seasons: tuple[int, ...]
    """Counted from 1."""


def unequal_variance_homogeneity(fit: PeriodicAR) -> HypothesisTest:
    """Welch-James, where each season has enough values for it to hold its level."""
    if np.median(fit.season_df) < _WELCH_DF or fit.season_df.min() < 3:
        raise Untestable(f"needs about {_WELCH_DF + len(fit.lags) + 1} years to measure each season's variance")
    return fit.welch_james()


def variance_homogeneity(fit: PeriodicAR) -> HypothesisTest:
    """O'Brien's (1979) test on the residuals of one common autoregression. Unlike Cochran's, it bears heavy tails."""
    residuals = fit.rows[:, -1] - fit.rows[:, :-1] @ fit.with_constant_lags(fit.lags)[0]
    residuals = residuals - (np.bincount(fit.seasons, residuals) / fit.counts)[fit.seasons]
    if fit.counts.min() < 3:
        raise Untestable("needs three usable values of every season")
    counts, variances = fit.counts[fit.seasons], np.bincount(fit.seasons, residuals**2) / (fit.counts - 1)
    scores = ((counts - 1.5) * counts * residuals**2 / (counts - 1) - variances[fit.seasons] / 2) / (counts - 2)
    within = ((scores - variances[fit.seasons]) ** 2).sum()
    require_noise(within, scores)
    df1, df2 = len(variances) - 1, len(scores) - len(variances)
    statistic = fit.counts @ (variances - scores.mean()) ** 2 / df1 / (within / df2)
    return f_test(statistic, df1, df2, "The innovation variance is the same in every season.")


def differences(fit: PeriodicAR, alpha: float) -> Differences:
    """The lags whose coefficients vary, and the seasons whose coefficients stand apart from the rest."""
    lags = [lag for lag in fit.lags if fit.homogeneity([lag]).pvalue < alpha / len(fit.lags)]
    gaps, weights = fit.departures(np.ones(len(fit.counts)))
    covariances = np.linalg.inv(weights) - np.linalg.inv(weights.sum(axis=0))
    f = (gaps * np.linalg.solve(covariances, gaps[..., None])[..., 0]).sum(axis=1) / len(fit.lags) / fit.variance
    apart = special.fdtrc(len(fit.lags), fit.df, f) < alpha / len(f)
    return Differences(tuple(lags), tuple((np.flatnonzero(apart) + 1).tolist()))


def changes(levels: ArrayLike, disturbed: ArrayLike = ()) -> np.ndarray:
    """First differences aligned with the levels, NaN at the start and at the ``disturbed`` positions."""
    result = np.diff(np.asarray(levels, dtype=float), prepend=np.nan)
    positions = np.asarray(disturbed, dtype=int)
    result[positions[positions < len(result)]] = np.nan
    return result
