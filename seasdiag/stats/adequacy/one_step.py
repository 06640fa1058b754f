"""An adjusted series' one-step errors, in which what is left of a pattern or a calendar effect can be looked for."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from seasdiag.errors import Untestable
from seasdiag.stats.base import ROUNDING, FloatArray, IntArray
from seasdiag.stats.calibrated.seasonal_regression import Fit

CAP = 2.5
"""No error counts for more than this many local standard deviations, which is X-11's upper sigma limit."""

_SCALE_YEARS = 4


@dataclass(frozen=True, eq=False)
class Errors:
    """The usable errors of a calibrated fit from position ``start`` on, in units of its calm years."""

    fit: Fit
    start: int
    times: IntArray

    @classmethod
    def of(cls, fit: Fit, years: int | None = None) -> Errors:
        """Over the whole span, or over the last ``years``."""
        if fit.solution.variance < ROUNDING**2:
            raise Untestable("the series has no noise to test against")
        period, length = fit.problem.period, len(fit.problem.values)
        start = 0 if years is None else max(length - years * period, 0)
        usable = fit.problem.observed & (fit.in_time.leverages < 0.9)
        usable[fit.disturbed] = usable[:start] = False
        times = np.flatnonzero(usable)
        if len(times) < max(2 * period + 1, 8) or not np.bincount(times % period, minlength=period).all():
            raise Untestable("gaps and outliers leave too few values")
        return cls(fit, start, times)

    @property
    def period(self) -> int:
        return self.fit.problem.period

    @property
    def residuals(self) -> FloatArray:
        """Without the fixed pattern and the calendar effects that the fit took out."""
        return self.fit.in_time.residuals[self.times]

    @property
    def season_spreads(self) -> FloatArray:
        """The relative standard deviation of each error's season."""
        return np.sqrt(self.fit.season_variances.variances)[self.times % self.period]

    def whitened(self, columns: FloatArray) -> FloatArray:
        """What each column, given over the whole span, would add to the errors."""
        return self.fit.filter(columns)[self.times] / self.fit.deviations[self.times, None]

    @cached_property
    def fixed(self) -> FloatArray:
        """A line and then a fixed pattern, whitened."""
        problem = self.fit.problem
        return self.whitened(np.column_stack([np.linspace(0, 1, len(problem.values)), problem.pattern_columns]))


def local_scale(errors: FloatArray, period: int) -> FloatArray:
    """A standard deviation for each error from its neighbours' sizes, raised where the error itself is extreme."""
    width = _SCALE_YEARS * max(period, 8) + 1
    sizes = np.abs(errors)
    rough = ndimage.uniform_filter1d(sizes, width)
    smooth = np.sqrt(np.pi / 2) * ndimage.uniform_filter1d(np.minimum(sizes, 3 * rough), width)
    return np.maximum(np.maximum(smooth, sizes / 6), 0.3 * np.median(smooth) + 1e-3 * sizes.mean() + ROUNDING)


def span_of(columns: FloatArray) -> FloatArray:
    """An orthonormal basis of the columns, which need not be independent."""
    columns = columns / (np.linalg.norm(columns, axis=0) + 1e-300)
    values, vectors = np.linalg.eigh(columns.T @ columns)
    kept = values > 1e-8
    return columns @ (vectors[:, kept] / np.sqrt(values[kept]))


def without(basis: FloatArray, values: FloatArray) -> FloatArray:
    return values - basis @ (basis.T @ values)
