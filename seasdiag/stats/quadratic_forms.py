"""The chance that a weighted sum of independent chi-squares is positive."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seasdiag.stats.base import SMALLEST_PVALUE

_STEP = 0.15


def positive_probability(weights: ArrayLike, df: ArrayLike | None = None) -> float:
    """``P(sum of weights[i] * chi2(df[i]) > 0)``, with relative accuracy far into the tail.

    This is Imhof's (1961) inversion integral with the path moved through the saddlepoint, where the integrand has
    the size of the answer and nothing cancels.
    """
    w = np.asarray(weights, dtype=float)
    half = np.full(len(w), 0.5) if df is None else np.asarray(df, dtype=float) / 2
    if not w.max() > 0:
        return SMALLEST_PVALUE
    if w.min() >= 0:
        return 1.0
    if w @ half > 0:  # integrate the smaller side
        return 1 - positive_probability(-w, 2 * half)
    w = w / w.max()
    low, high, centre = 0.0, 1.0, 0.5
    for _ in range(100):  # Newton's method, bracketed, for the minimum of log M(c) - log c
        ratios = w / (1 - centre * w)
        slope, curvature = half @ ratios - 1 / centre, half @ ratios**2 + 1 / centre**2
        if slope**2 < 1e-3 * curvature:
            break
        low, high = (low, centre) if slope > 0 else (centre, high)
        step = centre - slope / curvature
        centre = step if low < step < high else (low + high) / 2
    width = curvature**-0.5
    log_peak = -half @ np.log1p(-centre * w)
    total = 0.5 / centre
    for block in range(30):
        nodes = _STEP * np.arange(28 * block + 1, 28 * block + 29)
        heights = width * np.sinh(nodes)
        tangents = np.outer(heights, ratios)
        integrand = np.exp(-np.log1p(tangents**2) @ half / 2 + 1j * (np.arctan(tangents) @ half))
        terms = integrand / (centre + 1j * heights) * np.cosh(nodes)
        total += terms.real.sum()
        if abs(terms[-1]) < 1e-11 * abs(total):
            break
    return float(np.clip(np.exp(log_peak) * total * width * _STEP / np.pi, SMALLEST_PVALUE, 1))


def satterthwaite_probability(weights: ArrayLike) -> float:
    """The same chance with each side taken as one scaled chi-square: (2.9) in Sutradhar et al. (1991)."""
    w = np.asarray(weights, dtype=float)
    above, below = w[w > 0], -w[w < 0]
    if not (above.size and below.size):
        return 1.0 if above.size else SMALLEST_PVALUE
    a, b = (side.sum() ** 2 / (side @ side) for side in (above, below))
    return max(float(special.fdtrc(a, b, below.sum() / above.sum())), SMALLEST_PVALUE)
