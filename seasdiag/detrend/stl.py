"""STL's trend (Cleveland et al. 1990) as statsmodels computes it by default, without robustness weights.

A series gets its trend from statsmodels. This is for the filter's matrix, which is the trend of every column of the
identity: statsmodels takes one column at a time, and needs twenty times as long. A test holds the two together.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from seasdiag.series import FloatArray

_SEASONAL_WINDOW = 7
_PASSES = 5


def trend(values: FloatArray, period: int) -> FloatArray:
    """Of a series without gaps, or of each column."""
    length = len(values)
    times = np.arange(length)
    counts = np.bincount(times % period).tolist()
    across_years = {years: _loess(years, _SEASONAL_WINDOW, np.arange(-1, years + 1)) for years in set(counts)}
    low_pass = _loess(length, (period + 1) | 1, times)
    smooth = _loess(length, int(np.ceil(1.5 * period / (1 - 1.5 / _SEASONAL_WINDOW))) | 1, times)
    level = values.mean(axis=0)  # kept out of the running sums, which would lose digits to it
    centred, result = values - level, np.zeros(values.shape)
    cycles = np.empty((length + 2 * period, *values.shape[1:]))  # each season smoothed, and a year longer at each end
    for _ in range(_PASSES):
        for season, years in enumerate(counts):
            cycles[season::period] = across_years[years] @ (centred[season::period] - result[season::period])
        averaged = _moving_average(_moving_average(_moving_average(cycles, period), period), 3)
        result = smooth @ (centred - cycles[period:-period] + low_pass @ averaged)
    return result + level


def _moving_average(values: FloatArray, window: int) -> FloatArray:
    sums = np.cumsum(values, axis=0)
    return np.concatenate([sums[window - 1 : window], sums[window:] - sums[:-window]]) / window


def _loess(length: int, window: int, targets: np.ndarray) -> FloatArray | sparse.csr_matrix:
    """Weights of a local line with the tricube kernel, fitted to the ``window`` points nearest each target."""
    width = min(window, length)
    left = np.clip(targets - window // 2, 0, length - width)
    starts, kinds = np.unique(left - targets, return_inverse=True)  # away from the ends, all rows are of one kind
    offsets = starts[:, None] + np.arange(width)
    reach = np.abs(offsets).max(axis=1, keepdims=True) + (window - width) // 2
    weights = (1 - (np.abs(offsets) / reach) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    centre = (weights * offsets).sum(axis=1, keepdims=True)
    spread = (weights * (offsets - centre) ** 2).sum(axis=1, keepdims=True)
    spread[np.sqrt(spread) <= 0.001 * (length - 1)] = np.inf  # too narrow for a slope: STL fits a constant
    rows = (weights * (1 - centre * (offsets - centre) / spread))[kinds]
    columns = left[:, None] + np.arange(width)
    matrix = sparse.csr_matrix((rows.ravel(), columns.ravel(), range(0, rows.size + 1, width)), (len(rows), length))
    return matrix.toarray() if 15 * width > length else matrix
