"""Detrenders that need no outside program, and the filling of gaps for those that allow none."""

from __future__ import annotations

import numpy as np

from seasdiag.series import FloatArray


def trend(method: str, values: FloatArray, period: int) -> FloatArray:
    """What "stl", "difference" or "none" takes away from a series."""
    if method == "stl":
        from statsmodels.tsa.seasonal import STL  # most of a second, which runs through X-11 need not pay

        level = np.nanmean(values)  # kept out of STL's running sums, which would lose digits to it
        return STL(fill_gaps(values, period) - level, period=period).fit().trend + level
    if method == "difference":
        return np.concatenate([[np.nan], values[:-1]])
    return np.full(len(values), np.nanmean(values))


def fill_gaps(values: FloatArray, period: int) -> FloatArray:
    """Interpolate with the mean seasonal pattern taken out, so that a missing peak does not dent the trend."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    times = np.arange(len(values))
    seasons = times % period
    changes = np.diff(values, prepend=np.nan)
    known = ~np.isnan(changes)
    counts = np.bincount(seasons[known], minlength=period)
    steps = np.bincount(seasons[known], changes[known], period) / np.maximum(counts, 1)
    pattern = np.cumsum(steps - steps.mean())[seasons]
    return np.where(missing, np.interp(times, times[~missing], (values - pattern)[~missing]) + pattern, values)
