"""The modified F tests of Sutradhar, Dagum and Solomon (1991).

The detrended series is mean + season + year + U (2.1, 2.2), where U is a seasonal moving average with covariance S. Let
A project on the tested factor, after the other, and R on the residuals. The two-way F is a ratio of quadratic forms in
A and R, whose distribution follows from S. Traces stand in for the paper's closed forms, so any period, order and
pattern of gaps is allowed.
"""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from seasdiag.stats.base import HypothesisTest, as_series
from seasdiag.stats.modified_f.null_distribution import null_distribution
from seasdiag.stats.modified_f.seasonal_ma import SeasonalMA, fit_seasonal_ma
from seasdiag.stats.quadratic_forms import positive_probability, satterthwaite_probability
from seasdiag.stats.season_table import Factor, Sample, layout_of

_NULLS = {
    "season": "Every season has the same mean, given the years and the errors' autocorrelation.",
    "year": "Every year has the same mean, given the seasons and the errors' autocorrelation.",
}


@dataclass(frozen=True, kw_only=True)
class ModifiedF(HypothesisTest):
    """``statistic`` is the modified F. ``df`` are those of the two-way F, but the p-value is not from an F table.

    Examples
    --------
    >>> import numpy as np
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> round(stable_seasonality(si, 12, errors=SeasonalMA([0.3], [-0.2], 12)).factor, 2)
    0.71
    """

    unmodified: float
    """The two-way F."""
    factor: float
    """The modified F over the two-way F."""
    exact_pvalue: float
    satterthwaite_pvalue: float
    errors: SeasonalMA


def stable_seasonality(
    si: ArrayLike, period: int, *, errors: SeasonalMA | None = None, first_season: int = 1, method: str = "exact"
) -> ModifiedF:
    """Test that the seasons do not differ (2.3), by the modified F of equation 2.7.

    After a trend filter the p-value is too small: see :func:`stable_seasonality_pvalue`.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    errors : SeasonalMA, optional
        The error model, which the p-value takes as known. By default, order (1, 1) is fitted by REML.
    first_season : int, default 1
        The season of the first value, from 1.
    method : {'exact', 'satterthwaite'}
        Which p-value is ``pvalue``: by numerical integration, or by the paper's approximation (2.9).

    Returns
    -------
    ModifiedF

    References
    ----------
    Sutradhar, Dagum and Solomon (1991).

    Examples
    --------
    >>> import numpy as np
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> stable_seasonality(si, 12).pvalue < 0.01
    True
    """
    return _modified_f("season", si, period, errors, first_season, method)


def annual_shift(
    si: ArrayLike, period: int, *, errors: SeasonalMA | None = None, first_season: int = 1, method: str = "exact"
) -> ModifiedF:
    """Test that the years do not differ (2.4), by the modified F of equation 2.6.

    A trend filter absorbs annual shifts, so expect a large p-value after X-11 or STL.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    errors : SeasonalMA, optional
        The error model, which the p-value takes as known. By default, order (1, 1) is fitted by REML.
    first_season : int, default 1
        The season of the first value, from 1.
    method : {'exact', 'satterthwaite'}
        Which p-value is ``pvalue``: by numerical integration, or by the paper's approximation (2.9).

    Returns
    -------
    ModifiedF

    References
    ----------
    Sutradhar, Dagum and Solomon (1991).

    Examples
    --------
    >>> import numpy as np
    >>> si = np.random.default_rng(0).standard_normal(120) + np.tile(np.arange(12) / 4, 10)
    >>> annual_shift(si, 12).pvalue < 0.01
    False
    """
    return _modified_f("year", si, period, errors, first_season, method)


def _modified_f(
    tested: Factor, si: ArrayLike, period: int, errors: SeasonalMA | None, first_season: int, method: str
) -> ModifiedF:
    series = as_series(si, period, first_season)
    if method not in ("exact", "satterthwaite"):
        raise ValueError(f"method must be 'exact' or 'satterthwaite', got {method!r}")
    if errors is None:
        errors = fit_seasonal_ma(series, period, first_season=first_season).errors
    elif not isinstance(errors, SeasonalMA):
        raise TypeError(f"errors must be a SeasonalMA or None, got {type(errors).__name__}")
    elif errors.seasonal_theta and errors.period != period:
        raise ValueError(f"the error model has period {errors.period}, and the series has period {period}")
    sample = Sample.of(series, period, first_season)
    layout = layout_of(sample.calendar)
    unmodified = layout.anova(sample.values).f(tested)
    df, residual_df = layout.df[tested], layout.df["residual"]

    factor, weights, counts = null_distribution(layout, errors, tested, unmodified * df / residual_df)
    exact, satterthwaite = positive_probability(weights, counts), satterthwaite_probability(weights, counts)
    return ModifiedF(
        statistic=factor * unmodified,
        pvalue=exact if method == "exact" else satterthwaite,
        df=(float(df), float(residual_df)),
        null=_NULLS[tested],
        unmodified=unmodified,
        factor=factor,
        exact_pvalue=exact,
        satterthwaite_pvalue=satterthwaite,
        errors=errors,
    )
