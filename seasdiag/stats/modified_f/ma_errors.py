"""The seasonal moving average that describes the errors of a detrended series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seasdiag.stats.base import FloatArray, Summarised


@dataclass(frozen=True)
class SeasonalMA(Summarised):
    """U = (1 - theta[0] B - ...)(1 - seasonal_theta[0] B^period - ...) e.

    These are Box and Jenkins's signs, opposite to statsmodels'. The coefficients are kept as tuples of floats.

    Examples
    --------
    >>> SeasonalMA(theta=[0.5], period=4).autocovariances(2).tolist()
    [1.25, -0.5, 0.0]
    """

    theta: Sequence[float] = ()
    seasonal_theta: Sequence[float] = ()
    period: int = 12

    def __post_init__(self) -> None:
        if not isinstance(self.period, int | np.integer) or self.period < 2:
            raise ValueError(f"period must be a whole number of at least 2, got {self.period!r}")
        object.__setattr__(self, "period", int(self.period))
        for name in ("theta", "seasonal_theta"):
            given = np.atleast_1d(np.asarray(getattr(self, name), dtype=float))
            if given.ndim != 1 or not all(map(math.isfinite, given)):
                raise ValueError(f"{name} must be a sequence of finite numbers, got {getattr(self, name)!r}")
            object.__setattr__(self, name, tuple(given.tolist()))

    @property
    def memory(self) -> int:
        """The last lag at which the errors can be correlated."""
        return len(self.theta) + self.period * len(self.seasonal_theta)

    def autocovariances(self, lags: int | ArrayLike) -> FloatArray:
        """For unit innovation variance: at lags 0 to ``lags`` if that is a number, or else at each lag listed."""
        asked = np.asarray(lags)
        if asked.dtype.kind not in "iu" or (asked.ndim == 0 and asked < 0):
            raise ValueError(f"lags must be a last lag of at least 0, or an array of whole numbers, got {lags!r}")
        if asked.ndim == 0:
            asked = np.arange(int(asked) + 1)
        known = np.append(ma_autocovariances(self.theta, self.seasonal_theta, self.period), 0.0)
        return known[np.minimum(np.abs(asked), self.memory + 1)]


def ma_autocovariances(theta: Sequence[float], seasonal_theta: Sequence[float], period: int) -> FloatArray:
    """Autocovariances from lag 0 to the model's memory, unchecked, for the inner loop of the fit."""
    weights = [0.0] * (len(theta) + period * len(seasonal_theta) + 1)
    for year, outer in enumerate((-1.0, *seasonal_theta)):
        for lag, inner in enumerate((-1.0, *theta), start=year * period):
            weights[lag] += outer * inner
    polynomial = np.array(weights)
    return np.correlate(polynomial, polynomial, "full")[len(weights) - 1 :]
