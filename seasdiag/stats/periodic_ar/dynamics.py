"""The periodic-AR questions that a series page answers."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seasdiag.errors import Untestable
from seasdiag.stats.base import SMALLEST_PVALUE, FloatArray, HypothesisTest, f_test, require_noise
from seasdiag.stats.periodic_ar.model import PeriodicAR, fit_periodic_ar


@dataclass(frozen=True)
class Differences:
    """Where the coefficients differ, each list corrected for the number of its tests by Bonferroni's rule."""

    lags: tuple[int, ...]
    seasons: tuple[int, ...]
    """Counted from 1."""


def unequal_variance_homogeneity(fit: PeriodicAR) -> HypothesisTest:
    if fit.season_df.min() < 2:
        raise Untestable(f"needs {len(fit.lags) + 3} usable values of every season")
    return fit.welch_james()


def variance_homogeneity(fit: PeriodicAR) -> HypothesisTest:
    """O'Brien's (1979) test on the residuals of one common autoregression. Unlike Cochran's, it bears heavy tails.

    Parameters
    ----------
    fit : PeriodicAR
        The result of :func:`fit_periodic_ar`.

    Returns
    -------
    HypothesisTest

    References
    ----------
    O'Brien (1979).

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(200)
    >>> variance_homogeneity(fit_periodic_ar(x * np.tile([1, 1, 1, 3], 50), 4)).pvalue < 0.01
    True
    """
    residuals = fit.rows[:, -1] - fit.rows[:, :-1] @ fit.with_constant_lags(fit.lags).coefficients[0]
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


TESTS: dict[str, Callable[[PeriodicAR], HypothesisTest]] = {
    "coefficients": PeriodicAR.homogeneity,
    "coefficients_unequal": unequal_variance_homogeneity,
    "variances": variance_homogeneity,
}


@dataclass(frozen=True, eq=False)
class NullCorrection:
    """Turns the nominal p-values of ``TESTS`` into ones that hold their level.

    A few years, the choice of order and above all a trend filter distort them. Simulated nominal p-values fall on a
    line in the normal quantile plot, which also carries the correction beyond the reach of the simulation.
    """

    lines: dict[str, FloatArray]
    nbytes = 100

    @classmethod
    def of(cls, draws: FloatArray, period: int) -> NullCorrection:
        """From series without periodic dynamics, one in each row."""
        pvalues: dict[str, list[float]] = {name: [] for name in TESTS}
        for levels in draws:
            with contextlib.suppress(Untestable):
                fit = fit_periodic_ar(changes(levels), period)
                for name, test in TESTS.items():
                    with contextlib.suppress(Untestable):
                        pvalues[name].append(test(fit).pvalue)
        lines = {}
        for name, values in pvalues.items():
            if len(values) > len(draws) / 2:
                lower = np.arange(len(values) // 100, len(values) // 4)
                nominal, actual = special.ndtri(np.sort(values)[lower]), special.ndtri((lower + 0.5) / len(values))
                lines[name] = np.polyfit(nominal, actual, 1)
        return cls(lines)

    def pvalue(self, name: str, nominal: float) -> float:
        if name not in self.lines:
            raise Untestable("too few years for a p-value that holds its level")
        slope, intercept = self.lines[name]
        return max(float(special.ndtr(slope * special.ndtri(nominal) + intercept)), SMALLEST_PVALUE)

    def test(self, name: str, fit: PeriodicAR) -> HypothesisTest:
        nominal = TESTS[name](fit)
        return replace(nominal, pvalue=self.pvalue(name, nominal.pvalue))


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
