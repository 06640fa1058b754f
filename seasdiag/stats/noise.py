"""The non-seasonal processes over which the calibrated test averages, and how they look after detrending.

Each is an ARMA model for the differenced series. In the cosine basis the covariance of every one of them is diagonal:
exactly for white noise, a random walk and IMA(1,1), and up to end effects for the rest. One rotation of the data
therefore serves the whole grid.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import fft, linalg

from seasdiag.cache import shared
from seasdiag.stats.base import FloatArray

# X-11 keeps extreme values out of its trend, so it is not linear. What it holds back (table C20) behaves like this
# share of the irregular, plus noise with one of these shares of the irregular's variance. Regressing what its weights
# hold back on the irregular gives 0.32 and 0.14 for normal noise, and 0.57 and 0.20 for t(4). These are conventions
# near that range.
HELD_BACK = 0.38
_X11_SLACK = (0.13, 0.33)

_LINEAR_SLACK = (0.02, 0.2)
"""Room for settings other than those of the matrix. A convention."""

_SHORT = 150
"""Up to this length a matrix product is quicker than the fast cosine transform."""

_UNFILTERED_SLACK = 0.02
"""The part of the slack that is white, which keeps every covariance invertible."""


@dataclass(frozen=True, eq=False)
class Processes:
    """AR and MA polynomials of degree two, a row each with its leading 1, and the prior probability of each row."""

    ar: FloatArray
    ma: FloatArray
    prior: FloatArray

    def spectra(self, length: int) -> FloatArray:
        """The variance of each cosine coefficient of the undifferenced series, the mean left out: equation (3)."""
        angles = np.pi * np.arange(1, length) / length
        gains = 4 * np.sin(np.outer([0.5, 1], angles)) ** 2  # of differences over one step and over two

        def power(rows: FloatArray) -> FloatArray:
            return rows.sum(axis=1)[:, None] ** 2 - np.column_stack([rows[:, 1] * (1 + rows[:, 2]), rows[:, 2]]) @ gains

        return power(self.ma) / (power(self.ar) * gains[0])


@functools.cache
def processes() -> Processes:
    """The grid of equation (2): ARMA(1,1) for the changes, and smooth trends under noise.

    The grid covers the stationary and invertible region. The prior is a convention: even within each group, with a
    twentieth for the smooth trends.
    """

    def pair(radius: float, angle: float) -> tuple[float, float, float]:
        return 1, -2 * radius * np.cos(angle), radius**2

    first_order = [
        ((1, -phi, 0), (1, -theta, 0))
        for phi in (-0.7, -0.5, -0.3, -0.15, 0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.87, 0.97)
        for theta in (-0.7, -0.45, -0.2, 0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 1)
    ]
    smooth_trends = [
        ((1, -0.97, 0), pair(radius, angle))
        for radius in (0.3, 0.45, 0.6, 0.7, 0.8, 0.9)
        for angle in (0, -np.log(radius))
    ]
    groups: list[tuple[float, list[Any]]] = [(0.95, first_order), (0.05, smooth_trends)]
    ar, ma = np.array([row for _, rows in groups for row in rows], dtype=float).swapaxes(0, 1)
    return Processes(ar, ma, np.array([share / len(rows) for share, rows in groups for _ in rows]))


@dataclass(frozen=True, eq=False)
class Detrender:
    """What a detrender makes of non-seasonal noise: ``SI = response @ cosine coefficients + slack``."""

    operator: FloatArray
    response: FloatArray
    irregular: FloatArray
    """The variance that each cosine coefficient gives the irregular."""
    leak: FloatArray
    """The covariance of unit slack, which has passed through the trend filter."""
    slack: tuple[float, ...]

    @classmethod
    def of(cls, operator: FloatArray, period: int, *, treats_extremes: bool = False) -> Detrender:
        """From the matrix ``W`` with ``SI = W y``."""
        length = len(operator)
        response = fft.dct(operator, norm="ortho", axis=1)[:, 1:]
        irregular = response.copy()
        for season in range(period):
            irregular[season::period] -= response[season::period].mean(axis=0)
        trend = np.eye(length) - operator
        if treats_extremes:
            response = response + HELD_BACK * trend @ irregular
        leak = trend @ trend.T + _UNFILTERED_SLACK * np.eye(length)
        slack = _X11_SLACK if treats_extremes else _LINEAR_SLACK
        return cls(operator, response, (irregular**2).mean(axis=0), leak, slack)

    @property
    def nbytes(self) -> int:
        return 3 * self.operator.nbytes

    def covariance(self, spectrum: FloatArray) -> FloatArray:
        """Of the SI values, when the series has this spectrum: equation (11)."""
        scaled = self.response * np.sqrt(spectrum)
        return scaled @ scaled.T + self.slack[0] * (spectrum @ self.irregular) * self.leak


@dataclass(frozen=True, eq=False)
class Family:
    """Candidate covariances for the observed values, all diagonal after one rotation.

    Candidate ``g`` comes from row ``g % len(prior)`` of :func:`processes`.
    """

    detrender: Detrender | None
    rotation: FloatArray
    precisions: FloatArray
    """Candidates by coordinates."""
    log_weights: FloatArray
    """The log prior of each candidate, with the part of its log density that does not depend on the data."""
    events: FloatArray
    """A rotated column for each time and kind: a pulse, a step and, after detrending, a pulse in the trend alone."""

    @classmethod
    def of(cls, detrender: Detrender | None, rotation: FloatArray, variances: FloatArray, jacobian: float) -> Family:
        log_weights = _log_weights(np.log(variances)) + jacobian
        return cls(detrender, rotation, 1 / variances, log_weights, _events(detrender, rotation))

    @functools.cached_property
    def log_precisions(self) -> FloatArray:
        return np.log(self.precisions)

    def rotate(self, columns: FloatArray) -> FloatArray:
        return self.rotation @ columns

    def observe(self, series: FloatArray) -> FloatArray:
        """What would be seen of this series, or of these columns."""
        return series if self.detrender is None else self.detrender.operator @ series


class _Cosines(Family):
    """The family of a series as it was observed. Its rotation is a fast transform, so a long one needs no matrix."""

    def __init__(self, spectra: FloatArray) -> None:
        logs = np.log(spectra)
        vars(self).update(detrender=None, precisions=1 / spectra, log_precisions=-logs, log_weights=_log_weights(logs))

    @functools.cached_property
    def rotation(self) -> FloatArray:
        return _cosines(self.precisions.shape[1] + 1)

    @functools.cached_property
    def events(self) -> FloatArray:
        return _events(None, self.rotation)

    def rotate(self, columns: FloatArray) -> FloatArray:
        return self.rotation @ columns if len(columns) <= _SHORT else fft.dct(columns, norm="ortho", axis=0)[1:]


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """Everything that values of one length could be if they were not seasonal."""

    families: tuple[Family, ...]
    spectra: FloatArray
    """Of :func:`processes`, at this length."""
    designs: dict[Any, Any] = field(default_factory=dict)
    """Not used, and kept for the programs that pass it."""

    @property
    def nbytes(self) -> int:
        return sum(3 * f.precisions.nbytes + (2 * f.events.nbytes if f.detrender else 0) for f in self.families)

    @property
    def is_detrended(self) -> bool:
        return self.families[0].detrender is not None


@shared
def undetrended(length: int) -> NoiseModel:
    """The candidates for a series as it was observed."""
    spectra = processes().spectra(length)
    return NoiseModel((_Cosines(spectra),), spectra)


def detrended(detrenders: Sequence[Detrender]) -> NoiseModel:
    """The candidates for SI values that came from one of these detrenders."""
    spectra = processes().spectra(len(detrenders[0].operator))
    return NoiseModel(tuple(_filtered(detrender, spectra) for detrender in detrenders), spectra)


def middling_spectrum(length: int) -> FloatArray:
    """Of IMA(1,1) with theta 0.5, half-way between white noise and a random walk."""
    return Processes(np.array([[1.0, 0, 0]]), np.array([[1, -0.5, 0]]), np.ones(1)).spectra(length)[0]


def _filtered(detrender: Detrender, spectra: FloatArray) -> Family:
    """Whiten for a middling process, then turn the axes as near as they go to the series' own cosine coefficients.

    The other candidates are then nearly diagonal too, and keep their exact variances along the diagonal.
    """
    length = len(detrender.operator)
    cosines = _cosines(length)
    signal = cosines @ detrender.response * np.sqrt(middling_spectrum(length))
    # Smooth series leave a small irregular, and are the ones at risk: so the middling slack is small too.
    slack = 0.25 * detrender.slack[0] * cosines @ detrender.leak @ cosines.T
    root = linalg.cholesky(signal @ signal.T + slack, lower=True)
    left, _, right = linalg.svd(linalg.solve_triangular(root, signal, lower=True))
    rotation = linalg.solve_triangular(root, left @ right, lower=True, trans="T").T @ cosines
    passed = spectra @ ((rotation @ detrender.response) ** 2).T
    leaked = np.outer(spectra @ detrender.irregular, ((rotation @ detrender.leak) * rotation).sum(axis=1))
    variances = np.vstack([passed + share * leaked for share in detrender.slack])
    return Family.of(detrender, rotation, variances, -np.log(np.diag(root)).sum())


def _log_weights(log_variances: FloatArray) -> FloatArray:
    return np.log(np.resize(processes().prior, len(log_variances))) - log_variances.sum(axis=1) / 2


def _events(detrender: Detrender | None, rotation: FloatArray) -> FloatArray:
    pulses = rotation if detrender is None else rotation @ detrender.operator
    steps = np.cumsum(pulses[:, ::-1], axis=1)[:, ::-1]
    return np.hstack([pulses, steps] if detrender is None else [pulses, steps, rotation - pulses])


def _cosines(length: int) -> FloatArray:
    return fft.dct(np.eye(length), norm="ortho", axis=0)[1:]
