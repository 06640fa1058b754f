"""What every method shares: the result record, input checks and the season of each point."""

from __future__ import annotations

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from seasdiag.errors import Untestable

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]

SMALLEST_PVALUE = 1e-300
"""Tail probabilities stop here instead of underflowing to zero."""

ROUNDING = 1e-11
"""Variation below this fraction of the data's size is floating-point rounding, not noise."""

NORMAL_MAD = 0.6745
"""The median absolute value of a standard normal variable."""


class Summarised:
    """Makes a dataclass print its figures to four digits, and only the size of each array or long sequence."""

    def __init_subclass__(cls) -> None:
        if "__repr__" not in vars(cls):  # ``dataclass`` writes its own unless the class itself has one
            cls.__repr__ = _summary  # type: ignore[method-assign]


def _summary(self: Any) -> str:
    shown = [each.name for each in fields(self) if each.repr and each.name != "null"]
    return f"{type(self).__name__}({', '.join(f'{name}={_brief(getattr(self, name))}' for name in shown)})"


def _brief(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, np.ndarray):
        return f"<{' by '.join(map(str, value.shape))} array>"
    if not isinstance(value, tuple):
        return repr(value)
    if len(value) > 4 or any(is_dataclass(each) for each in value):
        return f"<{len(value)} item{'s' * (len(value) > 1)}>"
    return f"({', '.join(map(_brief, value))}{',' * (len(value) == 1)})"


@dataclass(frozen=True, kw_only=True)
class HypothesisTest(Summarised):
    """The outcome of a test. Methods with more to say extend it.

    Examples
    --------
    >>> from seasdiag import stats
    >>> stats.stable_f([1, 3, 2, 5, 1, 4], 2)
    HypothesisTest(statistic=16, pvalue=0.01613, df=(1, 4))
    """

    statistic: float
    pvalue: float
    df: tuple[float, ...]
    null: str
    """The null hypothesis, in words."""


def as_series(values: ArrayLike, period: int, first_season: int = 1) -> FloatArray:
    """Check a series in time order, with NaN in its gaps, and its calendar."""
    series = np.asarray(values, dtype=float)
    if series.ndim != 1:
        raise ValueError(f"expected one series in time order, got an array of shape {series.shape}")
    if np.isinf(series).any():
        raise ValueError("the series holds an infinite value")
    if not isinstance(period, int | np.integer) or period < 2:
        raise ValueError(f"period must be a whole number of at least 2, got {period!r}")
    if not 1 <= first_season <= period:
        raise ValueError(f"first_season must be from 1 to {period}, got {first_season!r}")
    return series


def years_and_seasons(length: int, period: int, first_season: int = 1) -> tuple[IntArray, IntArray]:
    """The year and the season of each point, both counted from zero."""
    return np.divmod(np.arange(length) + first_season - 1, period)


def median(values: FloatArray) -> float:
    """As ``np.median``, whose checks cost several times as much as sorting a short series."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def f_test(statistic: float, df1: float, df2: float, null: str) -> HypothesisTest:
    pvalue = max(float(special.fdtrc(df1, df2, max(statistic, 0))), SMALLEST_PVALUE)
    return HypothesisTest(statistic=float(statistic), pvalue=pvalue, df=(float(df1), float(df2)), null=null)


def chi2_test(statistic: float, df: float, null: str) -> HypothesisTest:
    pvalue = max(float(special.chdtrc(df, max(statistic, 0))), SMALLEST_PVALUE)
    return HypothesisTest(statistic=float(statistic), pvalue=pvalue, df=(float(df),), null=null)


def harmonic_mean_pvalue(pvalues: ArrayLike, weights: ArrayLike) -> float:
    """The weighted harmonic mean ``1 / sum(w / p)`` of dependent p-values (Wilson 2019), at most 1.

    With weights that sum to one it is close to a valid p-value in the tail. A group of tests whose weights sum to less
    gets its p-value on the scale of the whole family.
    """
    return min(1 / float(np.sum(np.divide(weights, pvalues))), 1.0)


def welch_james_test(wald: float, rank: int, shares: FloatArray, df: ArrayLike, null: str) -> HypothesisTest:
    """The scaled F with the mean and variance of a Wald statistic in which each group's variance is estimated.

    ``shares`` holds each group's part of the hypothesis' covariance, times the inverse of the whole; ``df`` are
    the degrees of freedom of the variances. One group gives the exact F, and one parameter a group gives Welch's test.
    """
    spread = (np.einsum("kij,kji->k", shares, shares) / df).sum()
    excess = 2 * spread + (np.einsum("kii->k", shares) ** 2 / df).sum()
    return f_test(wald / (rank + 2 * spread - 2 * excess / (rank + 2)), rank, rank * (rank + 2) / excess, null)


def require_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise ValueError(f"{name} must be between 0 and 1, got {value!r}")


def broadcast(values: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    """Hypothesised values, one for each estimate."""
    array = np.asarray(values, dtype=float)
    if np.isfinite(array).all() and array.shape in ((), shape, shape[-1:]):
        return np.broadcast_to(array, shape)
    raise ValueError(f"expected one finite value, or finite values of shape {shape}, got {values!r}")


def require_noise(residual_squares: float, values: FloatArray) -> None:
    """Refuse to divide by a sum of squares that is only the rounding of ``values``."""
    if not residual_squares > ROUNDING**2 * np.vdot(values, values):
        raise Untestable("no residual variation: the values follow the model exactly")


def season_contrasts(period: int) -> FloatArray:
    """Seasons by columns: effects that sum to zero."""
    return np.vstack([np.eye(period - 1), -np.ones(period - 1)])
