"""How large a seasonal pattern is, with intervals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from seasdiag.stats.base import FloatArray, Summarised
from seasdiag.stats.calibrated.seasonal_regression import Fit, harmonics

COVERAGE = 0.95
_CANDIDATES = 6
"""The noise models over which the pattern is averaged. It limits the cost."""


@dataclass(frozen=True, eq=False)
class Pattern(Summarised):
    """Seasonal effects that sum to zero, the first season of the year first, with 95% intervals."""

    effects: FloatArray
    margins: FloatArray
    """Half the width of each effect's interval."""
    size: float
    """The root mean square of the effects. Noise adds to it, which its interval allows for."""
    size_interval: tuple[float, float]
    share: float
    """The part of the variance of the changes from one period to the next that is due to the pattern."""
    peak_share: float = 0.0
    """The larger of that share and the same for changes over a quarter of a year, where a smooth pattern shows more."""
    share_interval: tuple[float, float] = (0.0, 1.0)
    """The bounds of ``peak_share``, each with 95% confidence."""

    @classmethod
    def exact(cls, effects: FloatArray) -> Pattern:
        """Of a series without noise."""
        size = float(np.sqrt(np.mean(effects**2)))
        return cls(effects, np.zeros(len(effects)), size, (size, size), 1.0, 1.0, (1.0, 1.0))


def estimate(fit: Fit, scale: float, first_season: int) -> Pattern:
    """The pattern of a fit. It and its covariance are averaged over draws spread evenly through the noise models."""
    period = fit.problem.period
    weights, candidates = fit.posterior
    draws = np.searchsorted(weights.cumsum(), (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES)
    factors = harmonics(period) @ np.linalg.inv(candidates.roots[draws]).swapaxes(1, 2)
    effects = np.einsum("gsi,gi->s", factors, candidates.scores[draws]) / _CANDIDATES
    covariance = (factors @ factors.swapaxes(1, 2) * candidates.variances[draws, None, None]).mean(axis=0)
    spread = np.sqrt(fit.season_variances.variances)
    unequal = covariance * np.outer(spread, spread)
    margins = special.stdtrit(fit.df, (1 + COVERAGE) / 2) * np.sqrt(np.diag(unequal))
    size, low, high = _size(effects, unequal, (1 + COVERAGE) / 2)

    noise = fit.problem.values - fit.part(slice(None))
    shares = [_shares(fit, noise, effects, unequal, lag) for lag in sorted({1, max(period // 4, 1)})]
    peak, least, most = np.max(shares, axis=0).tolist()
    effects, margins = (np.roll(each * scale, first_season - 1) for each in (effects, margins))
    return Pattern(effects, margins, size * scale, (low * scale, high * scale), shares[0][0], peak, (least, most))


def _shares(fit: Fit, noise: FloatArray, effects: FloatArray, covariance: FloatArray, lag: int) -> list[float]:
    """The pattern's part in the variance of the changes over ``lag`` periods, and its bounds."""
    observed, identity = fit.problem.observed, np.eye(len(effects))
    change = identity - np.roll(identity, lag, axis=0)
    moves = np.array(_size(change @ effects, change @ covariance @ change.T, COVERAGE)) ** 2
    weights = (observed[lag:] & observed[:-lag]) / np.maximum(fit.scales[lag:], fit.scales[:-lag]) ** 2 + 1e-9
    return (moves / (moves + np.average((noise[lag:] - noise[:-lag]) ** 2, weights=weights))).tolist()


def _size(effects: FloatArray, covariance: FloatArray, confidence: float) -> tuple[float, float, float]:
    """Equation (12): the sum of squared effects as a multiple of a noncentral chi-square with its mean and variance."""
    squares, bias = effects @ effects, np.trace(covariance)
    signal = max(squares - bias, 0)
    along = effects @ covariance @ effects / squares if squares else 0
    unit = ((covariance**2).sum() + 2 * signal * along) / (bias + 2 * signal)
    observed, df = squares / unit, bias / unit

    def bound(probability: float) -> float:
        if observed > 1e4:  # normal by now, and the exact inverse is slow
            return max(np.sqrt(signal / unit) - special.ndtri(probability), 0) ** 2 * unit
        return special.chndtrinc(observed, df, probability) * unit if special.chdtr(df, observed) > probability else 0

    size, low, high = np.sqrt(np.array([squares, bound(confidence), bound(1 - confidence)]) / len(effects))
    return float(size), float(min(low, size)), float(max(high, size))
