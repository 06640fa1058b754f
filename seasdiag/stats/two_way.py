"""Years by seasons as orthonormal bases, for any calendar, partial years and gaps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from seasdiag.cache import shared
from seasdiag.errors import Untestable
from seasdiag.stats.base import FloatArray, IntArray, years_and_seasons


@dataclass(frozen=True, eq=False)
class TwoWay:
    """Each basis has a row for each observed time."""

    times: IntArray
    model: FloatArray
    """The mean, the years and the seasons."""
    season: FloatArray
    """Season after year."""
    year: FloatArray
    """Year after season."""

    @property
    def nbytes(self) -> int:
        return 2 * self.model.nbytes

    @property
    def df(self) -> int:
        return self.model.shape[0] - self.model.shape[1]

    def residuals(self, values: FloatArray) -> FloatArray:
        return values - self.model @ (self.model.T @ values)

    def f_ratio(self, basis: FloatArray, values: FloatArray, residual_squares: float) -> float:
        return float(((values @ basis) ** 2).mean() / (residual_squares / self.df))


def layout(series: FloatArray, period: int, first_season: int) -> TwoWay:
    return _layout((~np.isnan(series)).tobytes(), period, first_season)


@shared
def _layout(observed: bytes, period: int, first_season: int) -> TwoWay:
    times = np.flatnonzero(np.frombuffer(observed, dtype=bool))
    years, seasons = (_indicators(each[times]) for each in years_and_seasons(len(observed), period, first_season))
    if min(years.shape[1], seasons.shape[1]) < 2 or len(times) < years.shape[1] + seasons.shape[1]:
        raise Untestable("needs at least two full years")
    season, year = _after(seasons, years), _after(years, seasons)
    if not season.shape[1] or not year.shape[1]:
        raise Untestable("the gaps leave years and seasons confounded")
    return TwoWay(times, np.hstack([years, season]), season, year)


def _indicators(labels: IntArray) -> FloatArray:
    members = labels[:, None] == np.unique(labels)
    return members / np.sqrt(members.sum(axis=0))


def _after(effect: FloatArray, other: FloatArray) -> FloatArray:
    directions, sizes, _ = linalg.svd(effect - other @ (other.T @ effect), full_matrices=False)
    return directions[:, sizes > 1e-8]
