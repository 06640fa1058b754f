"""Each detrender as a matrix ``W`` with ``SI = W y``: what it does to noise is what a valid test must know."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from seasdiag.series import FloatArray

HENDERSON_LENGTHS = {12: (9, 13, 23), 4: (5, 7)}
"""The trend filters among which X-11 chooses."""

_STL_SEASONAL = 7
_STL_PASSES = 5

# Weights for the last year, the last but one, ..., oldest first (Ladiray and Quenneville 2001).
_SEASONAL_ENDS = {
    "3x3": ((5, 11, 11), (3, 7, 10, 7)),
    "3x5": ((9, 17, 17, 17), (4, 11, 15, 15, 15), (4, 8, 13, 13, 13, 9)),
}


def x11_operator(length: int, period: int, henderson: int, seasonal_filter: str | None = None) -> FloatArray:
    """From table B1 to D8 in an additive X-11 run in which no value is extreme."""
    half = period // 2
    inner = length - 2 * half
    first_si = (sparse.eye(inner, length, half) - _centred_average(length, period)).toarray()  # D4
    smoothed = np.empty_like(first_si)
    name = "stable" if inner < 5 * period else seasonal_filter or "3x3"
    for season in range(period):
        rows = first_si[season::period]
        smoothed[season::period] = _seasonal_average(len(rows), name) @ rows
    level = np.pad(_centred_average(inner, period) @ smoothed, ((half, half), (0, 0)), mode="edge")
    factors = smoothed - level
    factors = np.vstack([factors[half:period], factors, factors[-period:-half]])  # D5
    identity = np.eye(length)
    return identity - _henderson_average(length, henderson, period) @ (identity - factors)  # D7, D8


def x11_with_extremes(series: FloatArray, operator: FloatArray, period: int) -> FloatArray:
    """A quick likeness of D8 for simulations, for rows of whole years.

    As in X-11, irregulars between 1.5 and 2.5 standard deviations are gradually kept out of the trend, pass by pass.
    """
    years = series.shape[1] // period
    seasonal = np.kron(_seasonal_average(years, "3x5"), np.eye(period) - 1 / period)
    held_back = np.zeros_like(series)
    for _ in range(3):
        si = (series - held_back) @ operator.T + held_back
        irregular = si - (si - held_back) @ seasonal.T
        ordinary = np.abs(irregular) < 2.5 * np.sqrt((irregular**2).mean(axis=1, keepdims=True))
        sigma = np.sqrt((irregular**2).mean(axis=1, where=ordinary, keepdims=True))
        held_back = np.clip(np.abs(irregular) / sigma - 1.5, 0, 1) * irregular
    return (series - held_back) @ operator.T + held_back


def stl_operator(length: int, period: int) -> FloatArray:
    """STL as statsmodels runs it by default (Cleveland et al. 1990). Without robustness weights it is linear."""
    times = np.arange(length)
    subseries = np.zeros((length + 2 * period, length))  # each season smoothed, and extended a year at each end
    for season in range(period):
        years = len(times[season::period])
        subseries[season::period, season::period] = _loess(years, _STL_SEASONAL, np.arange(-1, years + 1))
    low_pass = subseries
    for window in (period, period, 3):
        sums = np.cumsum(np.vstack([np.zeros(length), low_pass]), axis=0)
        low_pass = (sums[window:] - sums[:-window]) / window
    seasonal = subseries[period:-period] - _loess(length, (period + 1) | 1, times) @ low_pass
    smooth = _loess(length, int(np.ceil(1.5 * period / (1 - 1.5 / _STL_SEASONAL))) | 1, times)
    feedback = smooth @ seasonal
    trend = first = smooth - feedback
    for _ in range(_STL_PASSES - 1):
        trend = first + feedback @ trend
    return np.eye(length) - trend


def classical_operator(length: int, period: int) -> FloatArray:
    """Less a centred average of one year. That leaves no values at the ends, where the nearest average stands in."""
    reach = period // 2
    return np.eye(length) - np.pad(_centred_average(length, period).toarray(), ((reach, reach), (0, 0)), mode="edge")


def _loess(length: int, window: int, targets: np.ndarray) -> FloatArray:
    """Weights of a local line with the tricube kernel, fitted to the ``window`` points nearest each target."""
    width = min(window, length)
    left = np.clip(targets - window // 2, 0, length - width)
    offsets = left[:, None] + np.arange(width) - targets[:, None]
    reach = np.abs(offsets).max(axis=1, keepdims=True) + (window - width) // 2
    weights = (1 - (np.abs(offsets) / reach) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    centre = (weights * offsets).sum(axis=1, keepdims=True)
    spread = (weights * (offsets - centre) ** 2).sum(axis=1, keepdims=True)
    spread[np.sqrt(spread) <= 0.001 * (length - 1)] = np.inf  # too narrow for a slope: STL fits a constant
    matrix = np.zeros((len(targets), length))
    np.put_along_axis(matrix, offsets + targets[:, None], weights * (1 - centre * (offsets - centre) / spread), axis=1)
    return matrix


def _centred_average(length: int, period: int) -> sparse.csr_matrix:
    weights = (np.ones(period) if period % 2 else np.r_[0.5, np.ones(period - 1), 0.5]) / period
    return sparse.diags(weights, range(len(weights)), shape=(length - len(weights) + 1, length), format="csr")


def _seasonal_average(years: int, name: str) -> FloatArray:
    if name == "stable":
        return np.full((years, years), 1 / years)
    weights = np.convolve(np.ones(3), np.ones(int(name.partition("x")[2])))
    reach = len(weights) // 2
    matrix = np.zeros((years, years))
    for year in range(years):
        before, after = min(year, reach), min(years - 1 - year, reach)
        row = weights[reach - before : reach + after + 1]  # cut short where no end weights are tabulated
        if before < reach and after < reach:
            before, after, row = year, years - 1 - year, np.ones(years)
        elif name in _SEASONAL_ENDS and before != after:
            row = np.array(_SEASONAL_ENDS[name][min(before, after)])[:: 1 if after < before else -1]
        matrix[year, year - before : year + after + 1] = row / row.sum()
    return matrix


def _henderson_average(length: int, terms: int, period: int) -> sparse.csr_matrix:
    reach = terms // 2
    matrix = sparse.diags(_henderson_weights(terms), range(-reach, reach + 1), shape=(length, length), format="lil")
    for ahead in range(min(reach, length // 2)):
        row = _musgrave_weights(terms, ahead, period)[-length:]
        matrix[[ahead, length - 1 - ahead]] = 0
        matrix[length - 1 - ahead, length - len(row) :] = row
        matrix[ahead, : len(row)] = row[::-1]
    return matrix.tocsr()


def _henderson_weights(terms: int) -> FloatArray:
    m = terms // 2 + 2
    lag2 = np.arange(2 - m, m - 1.0) ** 2
    weights = ((m - 1) ** 2 - lag2) * (m**2 - lag2) * ((m + 1) ** 2 - lag2) * (3 * m**2 - 16 - 11 * lag2)
    return weights / weights.sum()


def _musgrave_weights(terms: int, ahead: int, period: int) -> FloatArray:
    """End weights for a point with only ``ahead`` later values, in Doherty's (2001) closed form."""
    if terms == 7 and period == 4:  # X-11 ends its 7-term filter with the 5-term one
        return _musgrave_weights(5, ahead, period)
    ratio = 0.001 if period == 4 and terms <= 5 else 4.5 if period == 4 or terms > 13 else 3.5 if terms > 9 else 1.0
    slope = 4 / (np.pi * ratio**2)
    kept = terms // 2 + 1 + ahead
    weights = _henderson_weights(terms)
    offset = np.arange(terms) - (kept - 1) / 2
    lost = weights[kept:]
    tilt = slope / (1 + slope * kept * (kept**2 - 1) / 12) * (offset[kept:] @ lost)
    return weights[:kept] + lost.sum() / kept + offset[:kept] * tilt
