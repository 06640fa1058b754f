"""What "7" should be for one series."""

from __future__ import annotations

from numpy.typing import ArrayLike

from seasdiag.stats.calibrated.seasonality import CalibratedTest
from seasdiag.stats.long_detrender import LongDetrender
from seasdiag.stats.modified_f.filtered import one_way_quantile
from seasdiag.stats.noise import Detrender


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
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> from seasdiag.detrend.noise_models import detrender
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> test = stats.calibrated_seasonality(walk, 12)
    >>> round(stats.f_threshold(test, detrender("x13", 120, 12), np.ones(120), 0.01))
    9
    """
    return one_way_quantile(test.si_covariance(detrender), observed, test.fitted().problem.period, alpha)
