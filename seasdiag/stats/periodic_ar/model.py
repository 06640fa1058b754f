"""Periodic autoregression (Anděl 1983). Theorem and equation numbers are the paper's."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seasdiag.errors import Untestable
from seasdiag.stats.base import (
    SMALLEST_PVALUE,
    FloatArray,
    HypothesisTest,
    IntArray,
    Summarised,
    as_series,
    broadcast,
    chi2_test,
    f_test,
    require_noise,
    require_probability,
    welch_james_test,
)

_MAX_AUTOMATIC_ORDER = 3
_SAME = "The autoregressive coefficients are the same in every season"


@dataclass(frozen=True, eq=False)
class ConstantLags(Summarised):
    """A periodic autoregression with some coefficients common to all seasons, and one innovation variance."""

    coefficients: FloatArray
    """Seasons by lags."""
    intercepts: FloatArray | None
    variance: float
    df: int
    moments: FloatArray
    constant: tuple[int, ...]
    """The columns of ``coefficients`` that are held constant."""

    def overall(self, values: ArrayLike = 0) -> HypothesisTest:
        """The paper's F' that all coefficients equal ``values``."""
        hypothesis = broadcast(values, self.coefficients.shape)
        if np.ptp(hypothesis[:, self.constant], axis=0).any():
            raise ValueError("the values of a constant lag must be the same in every season")
        gaps = self.coefficients - hypothesis
        count = gaps.size - (len(gaps) - 1) * len(self.constant)
        distance = np.einsum("ki,kij,kj->", gaps, self.moments, gaps)
        return f_test(distance / count / self.variance, count, self.df, "The coefficients have the given values.")


@dataclass(frozen=True, eq=False)
class PeriodicAR(Summarised):
    """One least-squares autoregression for each season, the first season of the year first.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(200)
    >>> fit_periodic_ar(x, 4, order=2).coefficients.shape
    (4, 2)
    """

    lags: tuple[int, ...]
    coefficients: FloatArray
    """Seasons by lags."""
    intercepts: FloatArray | None
    counts: IntArray
    """Equations in each season: the paper's alpha."""
    squares: FloatArray
    """Residual sums of squares: v."""
    moments: FloatArray
    """Cross-products of the lagged values: Q."""
    seasons: IntArray = field(repr=False)
    rows: FloatArray = field(repr=False)
    """For each equation the lagged values and then the value, less their season's means if there are intercepts."""
    lag_means: FloatArray = field(repr=False)

    @property
    def order(self) -> int:
        return max(self.lags)

    @property
    def season_df(self) -> IntArray:
        return self.counts - len(self.lags) - (self.intercepts is not None)

    @property
    def df(self) -> int:
        """``N - n - np``, less ``p`` with intercepts. Theorems 3.5 and 3.8 misprint it."""
        return int(self.season_df.sum())

    @property
    def variances(self) -> FloatArray:
        return self.squares / self.season_df

    @property
    def variance(self) -> float:
        return float(self.squares.sum() / self.df)

    def standard_errors(self, *, equal_variances: bool = True) -> FloatArray:
        variances = self.variance if equal_variances else self.variances[:, None]
        return np.sqrt(variances * np.diagonal(np.linalg.inv(self.moments), axis1=1, axis2=2))

    def _t_df(self, equal_variances: bool) -> int | IntArray:
        return self.df if equal_variances else self.season_df[:, None]

    def pvalues(self, values: ArrayLike = 0, *, equal_variances: bool = True) -> FloatArray:
        """Two-sided t tests that each coefficient equals ``values`` (Theorem 3.2, or section 4 if unequal)."""
        gaps = self.coefficients - broadcast(values, self.coefficients.shape)
        t = gaps / self.standard_errors(equal_variances=equal_variances)
        return 2 * special.stdtr(self._t_df(equal_variances), -np.abs(t))

    def intervals(self, coverage: float = 0.95, *, equal_variances: bool = True) -> tuple[FloatArray, FloatArray]:
        require_probability("coverage", coverage)
        quantile = special.stdtrit(self._t_df(equal_variances), (1 + coverage) / 2)
        margin = quantile * self.standard_errors(equal_variances=equal_variances)
        return self.coefficients - margin, self.coefficients + margin

    def _distances(self, values: ArrayLike) -> FloatArray:
        gaps = self.coefficients - broadcast(values, self.coefficients.shape)
        return np.einsum("ki,kij,kj->k", gaps, self.moments, gaps)

    def overall(self, values: ArrayLike = 0) -> HypothesisTest:
        """The F that all coefficients equal ``values`` (Theorem 3.4)."""
        count = self.coefficients.size
        null = "The coefficients have the given values."
        return f_test(self._distances(values).sum() / count / self.variance, count, self.df, null)

    def fisher(self, values: ArrayLike = 0) -> HypothesisTest:
        """The same under unequal variances: Fisher's combination of each season's F (Theorem 4.2)."""
        count = len(self.lags)
        tails = special.fdtrc(count, self.season_df, self._distances(values) / count / self.variances)
        statistic = -2 * np.log(np.maximum(tails, SMALLEST_PVALUE)).sum()
        return chi2_test(statistic, 2 * len(tails), "The coefficients have the given values, whatever the variances.")

    def gamma(self, values: ArrayLike = 0) -> HypothesisTest:
        """The large-sample stand-in for :meth:`fisher` (equation 4.4). It rejects too often on a few decades."""
        statistic = float(self._distances(values) @ (self.counts / self.squares))
        return chi2_test(statistic, self.coefficients.size, "The coefficients have the given values.")

    def _positions(self, lags: Sequence[int] | None) -> list[int]:
        if lags is not None and not (lags and set(lags) <= set(self.lags)):
            raise ValueError(f"lags must be among {self.lags}, got {lags}")
        return [position for position, lag in enumerate(self.lags) if lags is None or lag in lags]

    def departures(self, precisions: FloatArray, lags: Sequence[int] | None = None) -> tuple[FloatArray, FloatArray]:
        """Each season's coefficients less their weighted mean, and the weights: M in (3.6), times ``precisions``."""
        chosen = self._positions(lags)
        weights = self.moments if lags is None else np.linalg.inv(np.linalg.inv(self.moments)[:, chosen][:, :, chosen])
        weights, own = weights * precisions[:, None, None], self.coefficients[:, chosen]
        return own - np.linalg.solve(weights.sum(axis=0), np.einsum("kij,kj->i", weights, own)), weights

    def _spread(self, precisions: FloatArray, lags: Sequence[int] | None) -> tuple[float, int, FloatArray]:
        gaps, weights = self.departures(precisions, lags)
        return float(np.einsum("ki,kij,kj->", gaps, weights, gaps)), gaps[1:].size, weights

    def homogeneity(self, lags: Sequence[int] | None = None) -> HypothesisTest:
        """The F that all coefficients (Theorem 3.5), or those of ``lags`` (Theorem 3.8), do not vary by season."""
        spread, df, _ = self._spread(np.ones(len(self.counts)), lags)
        return f_test(spread / df / self.variance, df, self.df, f"{_SAME}, given equal variances.")

    def r(self, lags: Sequence[int] | None = None) -> HypothesisTest:
        """Homogeneity under unequal variances with the paper's chi-square (equation 4.5), which over-rejects."""
        spread, df, _ = self._spread(self.counts / self.squares, lags)
        return chi2_test(spread, df, f"{_SAME}, whatever the variances.")

    def welch_james(self, lags: Sequence[int] | None = None) -> HypothesisTest:
        """:meth:`r` with a finite-sample F."""
        spread, df, weights = self._spread(1 / self.variances, lags)
        rest = np.eye(weights.shape[1]) - np.linalg.solve(weights.sum(axis=0)[None], weights)
        return welch_james_test(spread, df, rest, self.season_df, f"{_SAME}, whatever the variances.")

    def cochran(self) -> HypothesisTest:
        """The largest variance over their sum (Theorem 4.3). It relies on normal errors."""
        others = (self.squares.sum() - self.squares) / (self.df - self.season_df)
        tails = special.fdtrc(self.season_df, self.df - self.season_df, self.variances / np.maximum(others, 1e-300))
        return HypothesisTest(
            statistic=float(self.variances.max() / self.variances.sum()),
            pvalue=float(np.clip(len(tails) * tails.min(), SMALLEST_PVALUE, 1)),
            df=(float(len(tails)), float(self.season_df.mean())),
            null="The innovation variance is the same in every season, with normal errors.",
        )

    def with_constant_lags(self, lags: Sequence[int]) -> ConstantLags:
        """The fit in which the coefficients of ``lags`` are the same in every season (Theorems 3.10 and 3.11)."""
        chosen = self._positions(lags)
        gaps, weights = self.departures(np.ones(len(self.counts)), lags)
        pull = np.einsum("kij,kj->ki", weights, gaps)
        moves = np.einsum("kij,kj->ki", np.linalg.inv(self.moments)[:, :, chosen], pull)
        intercepts = None if self.intercepts is None else self.intercepts + (self.lag_means * moves).sum(axis=1)
        df = self.df + gaps[1:].size
        variance = float(self.squares.sum() + np.vdot(gaps, pull)) / df
        return ConstantLags(self.coefficients - moves, intercepts, variance, df, self.moments, tuple(chosen))

    def largest_root(self) -> float:
        """The largest modulus among the eigenvalues of a year's companion matrices multiplied (section 6)."""
        companions = np.tile(np.eye(self.order, k=-1), (len(self.coefficients), 1, 1))
        companions[:, 0, np.array(self.lags) - 1] = self.coefficients
        year = functools.reduce(np.matmul, companions[::-1])
        return float(np.abs(np.linalg.eigvals(year)).max())

    @property
    def is_stationary(self) -> bool:
        return self.largest_root() < 1


def fit_periodic_ar(
    x: ArrayLike,
    period: int,
    order: int | None = None,
    *,
    lags: Sequence[int] | None = None,
    intercepts: bool = True,
    first_season: int = 1,
) -> PeriodicAR:
    """Fit an autoregression to each season by least squares.

    Parameters
    ----------
    x : array_like
        A stationary series in time order, with NaN in the gaps. Equations that touch a gap are left out.
    period : int
        The number of seasons in a year.
    order : int, optional
        Fit lags 1 to `order`. By default BIC chooses: it tries order 2 from eight years, and order 3 from nine.
    lags : sequence of int, optional
        A subset of lags (section 5), in place of `order`.
    intercepts : bool, default True
        Whether each season has an intercept.
    first_season : int, default 1
        The season of the first value, from 1.

    Returns
    -------
    PeriodicAR

    References
    ----------
    Anděl (1983).

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_normal(200)
    >>> fit_periodic_ar(x, 4, order=1).homogeneity()
    HypothesisTest(statistic=0.933, pvalue=0.4258, df=(3, 191))
    """
    series = as_series(x, period, first_season)
    if order is not None and lags is not None:
        raise ValueError("give order or lags, not both")
    if lags is None:
        lags = range(1, (_order_by_bic(series, period, intercepts, first_season) if order is None else order) + 1)
    if not len(lags) or min(lags) < 1:
        raise ValueError("the order and the lags must be at least 1")
    return _fit(series, period, tuple(sorted(set(lags))), intercepts, first_season)


def _fit(series: FloatArray, period: int, lags: tuple[int, ...], intercepts: bool, first_season: int) -> PeriodicAR:
    times = np.arange(max(lags), len(series))
    levels = series[times[:, None] - np.array([*lags, 0])]
    complete = ~np.isnan(levels).any(axis=1)
    levels, seasons = levels[complete], (times[complete] + first_season - 1) % period
    counts = np.bincount(seasons, minlength=period)
    if counts.min() < (needed := len(lags) + intercepts + 1):
        raise Untestable(f"needs {needed} usable values of every season, and one season has {counts.min()}")
    members = np.eye(period)[:, seasons]
    means = members @ levels / counts[:, None] * intercepts
    rows = levels - means[seasons]
    products = (members @ (rows[:, :, None] * rows[:, None]).reshape(len(rows), -1)).reshape(period, -1, len(lags) + 1)
    moments = products[:, :-1, :-1]
    sizes = np.linalg.eigvalsh(products)
    require_noise(sizes.max(), levels)
    if sizes.min() <= 1e-13 * sizes.max():
        raise Untestable("in some season the values are constant, or follow from the earlier ones exactly")
    coefficients = np.linalg.solve(moments, products[:, :-1, -1:])[..., 0]
    squares = members @ (rows[:, -1] - (rows[:, :-1] * coefficients[seasons]).sum(axis=1)) ** 2
    constants = means[:, -1] - (means[:, :-1] * coefficients).sum(axis=1) if intercepts else None
    return PeriodicAR(lags, coefficients, constants, counts, squares, moments, seasons, rows, means[:, :-1])


def _order_by_bic(series: FloatArray, period: int, intercepts: bool, first_season: int) -> int:
    """On one sample for all orders. Unbiased variances keep a few years from being overfitted."""
    for most in range(min(_MAX_AUTOMATIC_ORDER, len(series) // period - 6), 1, -1):
        try:
            fit = _fit(series, period, tuple(range(1, most + 1)), intercepts, first_season)
        except Untestable:
            continue
        gains = np.einsum("kji,kj->ki", np.linalg.cholesky(fit.moments), fit.coefficients) ** 2
        orders, count = np.arange(1, most + 1), len(fit.rows)
        squares = fit.squares.sum() + gains.sum() - gains.sum(axis=0).cumsum()
        bic = count * np.log(squares / (fit.df + (most - orders) * period)) + orders * period * np.log(count)
        return int(orders[bic.argmin()])
    return 1
