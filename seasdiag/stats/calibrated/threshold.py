"""What the trend filter makes of a series' noise, and the critical value of X-11's stable F that follows."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from seasdiag.stats.base import FloatArray
from seasdiag.stats.calibrated.seasonal_regression import harmonics
from seasdiag.stats.calibrated.seasonality import CalibratedTest
from seasdiag.stats.long_detrender import LongDetrender
from seasdiag.stats.noise import Detrender
from seasdiag.stats.quadratic_forms import anova_weights, ratio_quantile


def si_covariance(test: CalibratedTest, detrender: Detrender | LongDetrender) -> FloatArray:
    """The covariance that the SI values would have if the series were only the noise that `test` fitted.

    Parameters
    ----------
    test : CalibratedTest
        The result of :func:`calibrated_seasonality` for the series.
    detrender : Detrender
        The trend filter, from ``seasdiag.detrend.noise_models.detrender``.

    Returns
    -------
    ndarray
        A square matrix with a row for each time, known up to a factor: equation (12).

    Examples
    --------
    >>> from seasdiag import stats
    >>> from seasdiag.detrend.noise_models import detrender
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> stats.si_covariance(stats.calibrated_seasonality(walk, 12), detrender("x13", 120, 12)).shape
    (120, 120)
    """
    spectrum = test.fitted().spectrum()
    return detrender.covariance(spectrum / spectrum.mean())


def f_threshold(test: CalibratedTest, detrender: Detrender | LongDetrender, observed: ArrayLike, alpha: float) -> float:
    """The value that X-11's stable F exceeds with probability `alpha` when the series has no seasonality.

    Parameters
    ----------
    test : CalibratedTest
        The result of :func:`calibrated_seasonality` for the series. It supplies the model of the noise.
    detrender : Detrender
        The trend filter, from ``seasdiag.detrend.noise_models.detrender``.
    observed : array_like of bool
        Marks the SI values that enter the F.
    alpha : float
        The level of the test.

    Returns
    -------
    float
        The critical value to use in place of 7.

    References
    ----------
    Imhof (1961), for the distribution of a quadratic form.

    Examples
    --------
    >>> from seasdiag import stats
    >>> from seasdiag.detrend.noise_models import detrender
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> test = stats.calibrated_seasonality(walk, 12)
    >>> round(stats.f_threshold(test, detrender("x13", 120, 12), np.ones(120), 0.01))
    9
    """
    return one_way_quantile(si_covariance(test, detrender), observed, test.fitted().problem.period, alpha)


def one_way_quantile(covariance: FloatArray, observed: ArrayLike, period: int, alpha: float) -> float:
    """:func:`f_threshold` from the covariance of the SI values."""
    times = np.flatnonzero(np.asarray(observed))
    basis = np.linalg.qr(np.column_stack([np.ones(len(times)), harmonics(period)[times % period]]))[0][:, ::-1].copy()
    covariance = covariance if len(times) == len(covariance) else covariance[np.ix_(times, times)]
    return ratio_quantile(*anova_weights(covariance, basis, period - 1), alpha) * (len(times) - period) / (period - 1)
