"""The modified F tests of Sutradhar, Dagum and Solomon (1991)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from seasdiag.stats.base import FloatArray, HypothesisTest, as_series, require_noise
from seasdiag.stats.quadratic_forms import positive_probability, satterthwaite_probability
from seasdiag.stats.seasonal_ma import SeasonalMA, fit_seasonal_ma
from seasdiag.stats.two_way import TwoWay, layout

_NULLS = {
    "season": "Every season has the same mean, with seasonal moving-average errors.",
    "year": "Every year has the same mean, with seasonal moving-average errors.",
}


@dataclass(frozen=True, kw_only=True)
class ModifiedF(HypothesisTest):
    """``statistic`` is ``factor`` times the ``unmodified`` two-way F."""

    unmodified: float
    factor: float
    exact_pvalue: float
    satterthwaite_pvalue: float
    errors: SeasonalMA


def stable_seasonality(
    si: ArrayLike, period: int, *, errors: SeasonalMA | None = None, first_season: int = 1, method: str = "exact"
) -> ModifiedF:
    """``F_M2`` (2.7), for SI values in time order with NaN in the gaps.

    ``errors=None`` fits order (1, 1) by REML. ``method``, "exact" or "satterthwaite", chooses ``pvalue``.
    """
    return _modified_f("season", si, period, errors, first_season, method)


def annual_shift(
    si: ArrayLike, period: int, *, errors: SeasonalMA | None = None, first_season: int = 1, method: str = "exact"
) -> ModifiedF:
    """``F_M1`` (2.6), with the arguments of :func:`stable_seasonality`."""
    return _modified_f("year", si, period, errors, first_season, method)


def _modified_f(
    effect: str, si: ArrayLike, period: int, errors: SeasonalMA | None, first_season: int, method: str
) -> ModifiedF:
    if method not in ("exact", "satterthwaite"):
        raise ValueError(f"method must be 'exact' or 'satterthwaite', got {method!r}")
    series = as_series(si, period, first_season)
    errors = errors or fit_seasonal_ma(series, period, first_season=first_season).errors
    if errors.seasonal_theta and errors.period != period:
        raise ValueError(f"the errors have period {errors.period}, and the series {period}")
    design = layout(series, period, first_season)
    values, basis = series[design.times], getattr(design, effect)
    squares = float((design.residuals(values) ** 2).sum())
    require_noise(squares, values)
    unmodified = design.f_ratio(basis, values, squares)
    factor, weights = null_distribution(design, basis, errors, unmodified)
    exact, satterthwaite = positive_probability(weights), satterthwaite_probability(weights)
    return ModifiedF(
        statistic=unmodified * factor,
        pvalue=exact if method == "exact" else satterthwaite,
        df=(float(basis.shape[1]), float(design.df)),
        null=_NULLS[effect],
        unmodified=unmodified,
        factor=factor,
        exact_pvalue=exact,
        satterthwaite_pvalue=satterthwaite,
        errors=errors,
    )


def null_distribution(design: TwoWay, basis: FloatArray, errors: SeasonalMA, f: float) -> tuple[float, FloatArray]:
    """The factor ``c(R) / c(effect)``, and the eigenvalues (2.8) that give the chance of a two-way F above ``f``."""
    root = lapack.dpotrf(errors.covariance(design.times), lower=1)[0]
    effect, residual = basis.T @ root, design.residuals(root)
    numerator, denominator = effect.T @ effect / basis.shape[1], residual.T @ residual / design.df
    weights = np.linalg.eigvalsh(numerator - min(f, 1e10) * denominator)  # beyond that, rounding hides the numerator
    positive, negative = weights[-basis.shape[1] :], weights[: design.df]
    return float(denominator.trace() / numerator.trace()), np.concatenate([np.minimum(negative, 0), positive])
