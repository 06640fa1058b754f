"""Seasonal moving-average errors (0,q)(0,Q)s around a mean, seasons and years (Sutradhar et al. 1991)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.linalg import lapack

from seasdiag.errors import Untestable
from seasdiag.stats.base import FloatArray, HypothesisTest, as_series, chi2_test, require_noise
from seasdiag.stats.two_way import TwoWay, layout

Order = tuple[int, int]
MAX_ORDER = (3, 2)
"""The largest (q, Q) that the automatic choice tries."""

_STEP = 1e-4


@dataclass(frozen=True)
class SeasonalMA:
    """``(1 - theta(B)) (1 - seasonal_theta(B^period)) e``: Box-Jenkins signs, the opposite of statsmodels'."""

    theta: Sequence[float] = ()
    seasonal_theta: Sequence[float] = ()
    period: int = 12

    def __post_init__(self) -> None:
        for name in ("theta", "seasonal_theta"):
            object.__setattr__(self, name, tuple(map(float, np.atleast_1d(getattr(self, name)))))

    def autocovariances(self, lags: int) -> FloatArray:
        """At lags 0 to ``lags``, for unit innovation variance."""
        values = _autocovariances(self.theta, self.seasonal_theta, self.period)
        return np.concatenate([values, np.zeros(lags)])[: lags + 1]

    def covariance(self, times: np.ndarray) -> FloatArray:
        return self.autocovariances(int(times[-1] - times[0]))[np.abs(times[:, None] - times)]


@dataclass(frozen=True, eq=False)
class SeasonalMAFit:
    errors: SeasonalMA
    order: Order
    estimator: str
    variance: float
    standard_errors: tuple[float | None, ...]
    """Theta first. None on the boundary of invertibility, where the usual theory fails."""
    loglikelihood: float
    bic: float
    ljung_box: HypothesisTest | None
    """On the innovations; None when the series is too short for it."""
    residual_acf: FloatArray
    """Of the two-way residuals, from lag 1."""
    model_acf: FloatArray
    """What the model implies for them: removing the season and year means bends every autocorrelation."""


def fit_seasonal_ma(
    si: ArrayLike,
    period: int,
    *,
    first_season: int = 1,
    order: Order | Literal["auto"] = (1, 1),
    estimator: str = "reml",
) -> SeasonalMAFit:
    """Fit by restricted or full maximum likelihood. ``order="auto"`` chooses (q, Q) by BIC."""
    if estimator not in ("reml", "ml"):
        raise ValueError(f"estimator must be 'reml' or 'ml', got {estimator!r}")
    series = as_series(si, period, first_season)
    design = layout(series, period, first_season)
    residuals = design.residuals(series[design.times])
    require_noise(residuals @ residuals, series[design.times])
    every = itertools.product(range(MAX_ORDER[0] + 1), range(MAX_ORDER[1] + 1))
    span = design.times[-1] - design.times[0]
    orders = [
        (q, seasonal_q)
        for q, seasonal_q in (every if order == "auto" else [order])
        if q + seasonal_q + 2 <= design.df and (seasonal_q + 1) * period <= span + 1
    ]
    if not orders:
        raise Untestable(f"too few years to fit errors of order {order}")
    fits = (_Likelihood(design, residuals, period, each, estimator).fit() for each in orders)
    return min(fits, key=lambda fit: fit.bic)


class _Likelihood:
    """Minus twice the log likelihood, with the effects and the variance concentrated out."""

    def __init__(self, design: TwoWay, residuals: FloatArray, period: int, order: Order, estimator: str) -> None:
        self.design, self.period, self.order, self.estimator = design, period, order, estimator
        self.scale = float(np.sqrt(residuals @ residuals))
        self.columns = np.asfortranarray(np.column_stack([design.model, residuals / self.scale]))
        self.count = design.df if estimator == "reml" else len(residuals)
        reach = order[0] + order[1] * period
        # Gaps only narrow the band: observed points are never closer in time than in position.
        later = np.arange(min(reach + 1, len(residuals)))[:, None] + np.arange(len(residuals))
        self.lags = np.minimum(design.times[np.minimum(later, len(residuals) - 1)] - design.times, reach + 1)

    def whiten(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The diagonal of the covariance's root, the whitened columns, and the root of their cross-products."""
        bands = _autocovariances(x[: self.order[0]], x[self.order[0] :], self.period)[self.lags]
        root, failed = lapack.dpbtrf(bands, lower=1)
        if not failed:
            whitened = lapack.dtbtrs(root, self.columns, uplo="L")[0]
            cross, failed = lapack.dpotrf(whitened.T @ whitened, lower=1)
        if failed:
            raise np.linalg.LinAlgError
        return root[0], whitened, cross

    def __call__(self, x: FloatArray) -> float:
        try:
            diagonal, _, cross = self.whiten(x)
        except np.linalg.LinAlgError:
            return 1e30
        logs = np.log(cross.diagonal())
        restriction = logs[:-1].sum() if self.estimator == "reml" else 0
        return 2 * float(np.log(diagonal).sum() + restriction + self.count * logs[-1])

    def invertible(self, x: FloatArray) -> FloatArray:
        return np.concatenate([_invertible(x[: self.order[0]]), _invertible(x[self.order[0] :])])

    def minimum(self, acf: FloatArray) -> tuple[FloatArray, float, FloatArray]:
        """The likelihood is the same for a root and its inverse, so the boundary is an ordinary stationary point.

        It is often a second optimum as well, which is why each polynomial is also tried there.
        """
        q, seasonal_q = self.order
        start = np.zeros(q + seasonal_q)
        firsts = [index for index, present in ((0, q), (q, seasonal_q)) if present]
        if q:
            start[0] = np.clip(-1.2 * acf[0], -0.7, 0.7)
        best = _newton(self, start, self.invertible)
        for index in firsts:
            rivals = []
            for value in (0.97, -0.97, 0.4 * np.sign(best[0][index])):
                if abs(value - best[0][index]) > 0.1 and (abs(value) > 0.9 or abs(best[0][index]) > 0.9):
                    rivals.append(np.where(np.arange(len(start)) == index, value, best[0]))
            for rival in rivals:
                if self(rival) < best[1] + 3:
                    best = min(best, _newton(self, rival, self.invertible), key=lambda found: found[1])
        return best

    def fit(self) -> SeasonalMAFit:
        design, q = self.design, self.order[0]
        lags = min(2 * self.period + 2, int(design.times[-1] - design.times[0]))
        acf = _lagged_products(design.times, self.columns[:, -1:], self.columns[:, -1:], lags)[1:]
        x, deviance, hessian = self.minimum(acf)
        errors = SeasonalMA(x[:q].tolist(), x[q:].tolist(), self.period)
        _, whitened, cross = self.whiten(x)
        effects = lapack.dtrtrs(cross[:-1, :-1], cross[-1, :-1], lower=1, trans=1)[0]
        deviance += self.count * (1 + np.log(2 * np.pi * self.scale**2 / self.count))
        return SeasonalMAFit(
            errors=errors,
            order=self.order,
            estimator=self.estimator,
            variance=float((cross[-1, -1] * self.scale) ** 2 / self.count),
            standard_errors=_standard_errors(errors, hessian),
            loglikelihood=float(-deviance / 2),
            bic=float(deviance + len(x) * np.log(self.count)),
            ljung_box=ljung_box(whitened[:, -1] - whitened[:, :-1] @ effects, 2 * self.period, len(x)),
            residual_acf=acf,
            model_acf=_implied_acf(design, errors, lags),
        )


def ljung_box(innovations: FloatArray, lags: int, fitted: int) -> HypothesisTest | None:
    count = len(innovations)
    lags = min(lags, count // 2)
    if lags <= fitted:
        return None
    centred = (innovations - innovations.mean())[:, None]
    products = _lagged_products(np.arange(count), centred, centred, lags)
    statistic = count * (count + 2) * ((products[1:] / products[0]) ** 2 / (count - np.arange(1, lags + 1))).sum()
    return chi2_test(statistic, lags - fitted, "The fitted error model leaves no autocorrelation.")


def _newton(
    function: Callable[[FloatArray], float], x: FloatArray, fold: Callable[[FloatArray], FloatArray]
) -> tuple[FloatArray, float, FloatArray]:
    """A local minimum, its value and its Hessian, by damped Newton steps on finite differences."""
    value, steps = function(x), _STEP * np.eye(len(x))
    hessian = np.zeros_like(steps)
    for _ in range(60 if len(x) else 0):
        up, down = np.array([(function(x + step), function(x - step)) for step in steps]).T
        hessian = np.diag(up + down - 2 * value) / _STEP**2
        for i, j in itertools.combinations(range(len(x)), 2):
            hessian[i, j] = hessian[j, i] = (function(x + steps[i] + steps[j]) - up[i] - up[j] + value) / _STEP**2
        curvatures, axes = np.linalg.eigh(hessian)
        move = -axes @ ((up - down) / (2 * _STEP) @ axes / np.maximum(np.abs(curvatures), 1e-3))
        if curvatures[0] < -1e-3 and np.abs(move).max() < 0.01:  # on a ridge: step off it
            move = move + 0.05 * axes[:, 0] * (1 if move @ axes[:, 0] >= 0 else -1)
        move *= min(1, 0.4 / max(np.abs(move).max(), 1e-12))
        while (trial := function(x + move)) > value and np.abs(move).max() > 1e-7:
            move /= 3
        if trial <= value:
            x, value = fold(x + move), trial
        if np.abs(move).max() < 2e-4:  # the error left is of the order of the square of this step
            break
    return x, value, hessian


def _autocovariances(theta: ArrayLike, seasonal_theta: ArrayLike, period: int) -> FloatArray:
    """Up to the first lag beyond the model's reach, where it is zero."""
    theta, seasonal_theta = np.asarray(theta), np.asarray(seasonal_theta)
    regular, seasonal = np.ones(len(theta) + 1), np.zeros(len(seasonal_theta) * period + 2)
    regular[1:], seasonal[0], seasonal[period:-1:period] = -theta, 1, -seasonal_theta
    weights = np.convolve(regular, seasonal)
    return np.correlate(weights, weights, "full")[len(weights) - 1 :]


def _invertible(theta: FloatArray) -> FloatArray:
    if len(theta) < 2:
        return 1 / theta if len(theta) and abs(theta[0]) > 1 else theta
    roots = np.roots(np.r_[1, -theta]).astype(complex)
    return -np.poly(roots / np.maximum(np.abs(roots), 1) ** 2).real[1:]


def _standard_errors(errors: SeasonalMA, hessian: FloatArray) -> tuple[float | None, ...]:
    inside = np.array(
        [
            np.abs(np.roots([1, *(-each for each in part)]) if len(part) > 1 else part).max() < 0.999
            for part in (errors.theta, errors.seasonal_theta)
            for _ in part
        ],
        dtype=bool,
    )
    variances = np.zeros(len(inside))
    curvatures, axes = np.linalg.eigh(hessian[np.ix_(inside, inside)])
    if (curvatures > 0).all():
        variances[inside] = 2 * axes**2 @ (1 / curvatures)
    return tuple(float(np.sqrt(variance)) if variance > 0 else None for variance in variances)


def _lagged_products(times: np.ndarray, left: FloatArray, right: FloatArray, lags: int) -> FloatArray:
    """The sum over columns and times of ``left[t] * right[t + lag]``, averaged with its mirror, from lag 0."""
    size = fft.next_fast_len(int(times[-1]) + lags + 1, real=True)
    padded = np.zeros((2, left.shape[1], size))
    padded[0][:, times], padded[1][:, times] = left.T, right.T
    a, b = fft.rfft(padded)
    return fft.irfft((a.conj() * b).real.sum(axis=0), size)[: lags + 1]


def _implied_acf(design: TwoWay, errors: SeasonalMA, lags: int) -> FloatArray:
    """The sums along the diagonals of ``R Sigma R``, where ``R`` makes the residuals."""
    times, model = design.times, design.model
    across = errors.covariance(times) @ model
    ones = np.ones((len(times), 1))
    sums = _lagged_products(times, ones, ones, lags) * errors.autocovariances(lags)
    sums += _lagged_products(times, model, model @ (model.T @ across) - 2 * across, lags)
    return sums[1:] / sums[0]
