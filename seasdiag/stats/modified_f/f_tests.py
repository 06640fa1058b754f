"""The modified F tests of Sutradhar, Dagum and Solomon (1991).

The detrended series is mean + season + year + U (2.1, 2.2), where U is a seasonal moving average with covariance S. Let
A project on the tested factor, after the other, and R on the residuals. The two-way F is a ratio of quadratic forms in
A and R, whose distribution follows from S. Traces stand in for the paper's closed forms, so any period, order and
pattern of gaps is allowed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seasdiag.stats.base import HypothesisTest, as_series
from seasdiag.stats.modified_f.null_distribution import null_distribution, season_weights
from seasdiag.stats.modified_f.seasonal_ma import SeasonalMA, fit_seasonal_ma
from seasdiag.stats.quadratic_forms import positive_probability, satterthwaite_probability
from seasdiag.stats.season_table import Factor, Sample, layout_of

_NULLS = {
    "season": "Every season has the same mean, given the years and the errors' autocorrelation.",
    "year": "Every year has the same mean, given the seasons and the errors' autocorrelation.",
}


@dataclass(frozen=True, kw_only=True)
class ModifiedF(HypothesisTest):
    """``statistic`` is the modified F. ``df`` are those of the two-way F, but the p-value is not from an F table."""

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

    ``errors`` is the error model; by default, order (1, 1) is fitted by REML. The p-value takes that model as known.
    ``method`` says which p-value is ``pvalue``: "exact", or the paper's "satterthwaite".
    """
    return _modified_f("season", si, period, errors, first_season, method)


def annual_shift(
    si: ArrayLike, period: int, *, errors: SeasonalMA | None = None, first_season: int = 1, method: str = "exact"
) -> ModifiedF:
    """Test that the years do not differ (2.4), by the modified F of equation 2.6. Options are as for the seasons.

    A trend filter absorbs annual shifts, so expect a large p-value after X-11 or STL.
    """
    return _modified_f("year", si, period, errors, first_season, method)


def stable_seasonality_pvalue(si: ArrayLike, period: int, covariance: ArrayLike, *, first_season: int = 1) -> float:
    """The p-value of the modified F for stable seasonality when the SI values have a given covariance.

    The modified F is a multiple of the two-way F, so both have the p-value of the quadratic form (2.8). The paper takes
    its covariance from a seasonal moving average, which cannot describe what a trend filter does to noise. With the
    matrix of :func:`si_covariance` in its place, this is the column ``p_modified_calibrated``.

    Parameters
    ----------
    si : array_like
        The detrended series in time order, with NaN in the gaps.
    period : int
        The number of seasons in a year.
    covariance : array_like
        The covariance of `si` when there is no seasonality, up to a factor. It has a row for each gap too.
    first_season : int, default 1
        The season of the first value, from 1.

    Returns
    -------
    float
        It is exact for up to 230 observations. Beyond that, the denominator of the F is taken as an independent
        chi-square with the same mean and variance.

    References
    ----------
    Sutradhar, Dagum and Solomon (1991), section 2.

    Examples
    --------
    >>> import numpy as np
    >>> si = np.random.default_rng(0).standard_normal(120)
    >>> round(stable_seasonality_pvalue(si, 12, np.eye(120)), 3)  # the p-value of the ordinary two-way F
    0.165
    """
    series, matrix = as_series(si, period, first_season), np.asarray(covariance, dtype=float)
    if matrix.shape != (len(series),) * 2 or not np.isfinite(matrix).all():
        raise ValueError(f"covariance must be a finite matrix with {len(series)} rows and columns")
    sample, observed = Sample.of(series, period, first_season), ~np.isnan(series)
    layout = layout_of(sample.calendar)
    squares = layout.anova(sample.values).squares
    matrix = matrix if observed.all() else matrix[np.ix_(observed, observed)]
    return positive_probability(*season_weights(layout, matrix, squares["season"] / squares["residual"]))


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
