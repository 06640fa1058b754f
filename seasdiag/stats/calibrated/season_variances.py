"""A variance for each season. A handful of years cannot measure twelve, so they are shrunk towards a common value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seasdiag.stats.base import SMALLEST_PVALUE, FloatArray

_LEAST = 1e-3
"""A numerical floor, in pooled variances, for a season in which the series stands still."""


@dataclass(frozen=True, eq=False)
class SeasonVariances:
    """The moderated variances of Smyth (2004), over the pooled variance, and their degrees of freedom: equation (6)."""

    variances: FloatArray
    df: FloatArray

    @classmethod
    def of(cls, squares: ArrayLike, df: ArrayLike, most_prior_df: float = 1e6) -> SeasonVariances:
        """From each season's residual sum of squares and its degrees of freedom."""
        counts, squares = np.maximum(df, 0.1), np.add(squares, 1e-300)
        own = np.maximum(squares / counts * (counts.sum() / squares.sum()), _LEAST)
        logs = np.log(own * counts / 2) - special.digamma(counts / 2)
        mean, trigamma = logs.sum() / len(logs), special.zeta(2, counts / 2)
        excess = (logs - mean) @ (logs - mean) / (len(logs) - 1) - trigamma.sum() / len(logs)
        prior_df = 1 + 2 / max(excess, 2 / (most_prior_df - 1))
        common = np.exp(mean + special.digamma(prior_df / 2)) / (prior_df / 2)
        variances = (prior_df * common + counts * own) / (prior_df + counts)
        return cls(variances * (counts @ (own / variances)) / counts.sum(), prior_df + counts)

    def deviates(self, distances: FloatArray, seasons: np.ndarray | slice = slice(None)) -> FloatArray:
        """The normal deviate that is as rare as each distance, in pooled standard deviations, is in its own season."""
        tails = special.stdtr(self.df[seasons], -np.abs(distances) / np.sqrt(self.variances[seasons]))
        return -special.ndtri(np.maximum(tails, SMALLEST_PVALUE))
