"""One noise process as a filter in time, which is where outliers and a changing variance show."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from seasdiag.stats.base import FloatArray
from seasdiag.stats.noise import processes


@dataclass(frozen=True, eq=False)
class Filter:
    """The ratio of two polynomials in the lag operator, started from zeros."""

    numerator: FloatArray
    denominator: FloatArray
    start_up: tuple[float, ...] = ()
    """The standard deviation of the first few outputs, in innovations. An autoregression has no past there."""

    def __call__(self, columns: FloatArray) -> FloatArray:
        result = columns.copy(order="F")
        for lag, tap in enumerate(self.numerator[1:].tolist(), 1):
            result[lag:] += tap * columns[:-lag]
        if len(self.denominator) == 1:
            return result
        bands = np.empty((len(result), len(self.denominator)))
        bands[:] = self.denominator
        return lapack.dtbtrs(bands.T, result, uplo="L", diag="U", overwrite_b=1)[0]

    def transposed(self, columns: FloatArray) -> FloatArray:
        return self(columns[::-1])[::-1]

    @property
    def inverse(self) -> Filter:
        return Filter(self.denominator, self.numerator)

    def settled(self, pattern: FloatArray) -> FloatArray:
        """The response to a pattern of mean zero that has always repeated."""
        lags = np.exp(-2j * np.pi / len(pattern) * np.arange(1, len(pattern) // 2 + 1)[:, None] * np.arange(3))
        gain = lags[:, : len(self.numerator)] @ self.numerator / (lags[:, : len(self.denominator)] @ self.denominator)
        return np.fft.irfft(np.fft.rfft(pattern) * np.append(0, gain), len(pattern))

    def weights(self, length: int) -> FloatArray:
        """The response to a pulse."""
        return self(np.eye(1, length)[0])


@functools.cache
def whitener(row: int) -> Filter:
    """From a series to its innovations, under that row of the grid of processes."""
    ar, ma = np.trim_zeros(processes().ar[row]), np.trim_zeros(processes().ma[row])
    spread = float(np.linalg.norm(Filter(ma, ar).weights(200)))
    return Filter(np.convolve(ar, [1, -1]), ma, (1.0, *[spread] * (len(ar) - 1)))


@dataclass(frozen=True, eq=False)
class Weighting:
    """Innovations whose standard deviation is ``scales`` times that of the calm years."""

    scales: FloatArray
    filter: Filter

    def steadied(self, columns: FloatArray) -> FloatArray:
        """The columns as they would be if every innovation had one variance, up to a constant."""
        scaled = self.filter(np.column_stack([np.ones(len(columns)), columns])) / self.scales[:, None]
        level, scaled = scaled[:, 0], scaled[:, 1:]
        return self.filter.inverse(scaled - np.outer(level, level @ scaled / (level @ level)))
