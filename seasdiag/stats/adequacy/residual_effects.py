"""How much of a seasonal pattern or a calendar effect is left in an adjusted series, and where."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from seasdiag.errors import Untestable
from seasdiag.stats.adequacy.one_step import CAP, Errors, local_scale, span_of, without
from seasdiag.stats.base import FloatArray, HypothesisTest, f_test
from seasdiag.stats.calendar_effects import Regressors
from seasdiag.stats.calibrated.seasonal_regression import harmonics

_CONFIDENCE = 0.95
_WRONGLY_NAMED = 0.01
"""The chance that any sound season is named."""


@dataclass(frozen=True, eq=False)
class ResidualEffect:
    """An effect from position ``start`` on, in the units of the series, with the half-widths of its 95% intervals."""

    start: int
    effects: FloatArray
    margins: FloatArray
    share: float
    """The part of the variance of the changes from one period to the next that is due to it, net of sampling error."""
    largest: float
    """The most that it adds to, or takes from, any one change."""


@dataclass(frozen=True, eq=False)
class ResidualPattern(ResidualEffect):
    """``effects`` are on the level of each season and ``changes`` on the change into it, the year's first first."""

    changes: FloatArray
    change_margins: FloatArray
    in_changes: bool
    """One yearly step, as when prices rise every January, describes it better than one high or low season does."""
    at_fault: tuple[int, ...]
    """The seasons, from 0, that stand out in that view, the clearest first."""
    clearest: int
    """Whether or not it stands out."""


def residual_pattern(errors: Errors, scale: float, first_season: int) -> ResidualPattern:
    """``scale`` turns the units of the fit into those of the series."""
    fit, period = errors.fit, errors.period
    taken_out = fit.part(slice(1 - period, None))
    estimate = _Estimate.of(errors, fit.problem.pattern_columns, errors.fixed[:, :1], taken_out)
    levels = scale * np.roll(harmonics(period), first_season - 1, axis=0)
    effects, margins = estimate.along(levels)
    changes, change_margins = estimate.along(levels - np.roll(levels, 1, axis=0))
    steps = np.cumsum(np.eye(period) - 1 / period, axis=0)
    # With two seasons a step and a high season are the same thing, and rounding must not choose between them.
    in_changes = estimate.best_single(harmonics(period).T @ steps) > 1.001 * estimate.best_single(harmonics(period).T)
    clarity = np.abs(changes / change_margins if in_changes else effects / margins)
    needed = special.stdtrit(estimate.df, 1 - _WRONGLY_NAMED / 2 / period) / estimate.quantile
    ranked = np.argsort(-clarity).tolist()
    at_fault = tuple(season for season in ranked if clarity[season] > needed)
    common = errors.start, effects, margins, estimate.share, scale * estimate.largest
    return ResidualPattern(*common, changes, change_margins, in_changes, at_fault, ranked[0])


def residual_calendar_effect(errors: Errors, effect: Regressors, scale: float) -> ResidualEffect:
    """``effects`` are the coefficients of the effect's terms. The fit must have left the effect in."""
    estimate = _Estimate.of(errors, effect.columns, errors.fixed, np.zeros(len(effect.columns)))
    coefficients, margins = estimate.along(scale * np.eye(len(effect.terms)))
    return ResidualEffect(errors.start, coefficients, margins, estimate.share, scale * estimate.largest)


def calendar_tests(errors: Errors, alternatives: list[Regressors]) -> list[HypothesisTest | None]:
    """The F of each form of an effect that the fit has left in, or None for a form that this span cannot show."""
    values, others, spreads = errors.residuals, errors.fixed, errors.season_spreads
    scale = spreads * local_scale(without(span_of(others), values) / spreads, errors.period)
    basis = span_of(others / scale[:, None])
    capped = without(basis, np.clip(without(basis, values / scale), -CAP, CAP))
    tests: list[HypothesisTest | None] = []
    for effect in alternatives:
        tested = _beyond(basis, errors.whitened(effect.columns) / scale[:, None])
        count, df = len(effect.terms), len(capped) - basis.shape[1] - len(effect.terms)
        if tested is None or df < 2 * count + 4:
            tests.append(None)
            continue
        explained = float(((capped @ span_of(tested)) ** 2).sum())
        left = max(float(capped @ capped) - explained, 1e-12 * len(capped))
        tests.append(f_test(explained / count / (left / df), count, df, f"No effect of {effect.name} is left."))
    return tests


def _beyond(basis: FloatArray, columns: FloatArray) -> FloatArray | None:
    """What the columns add to the basis, or None unless each adds something of its own."""
    rest = without(basis, columns)
    least = np.linalg.svd(rest / (np.linalg.norm(columns, axis=0) + 1e-300), compute_uv=False).min()
    return rest if least > 0.05 else None


@dataclass(frozen=True, eq=False)
class _Estimate:
    coefficients: FloatArray
    covariance: FloatArray
    df: int
    share: float
    largest: float

    @classmethod
    def of(cls, errors: Errors, columns: FloatArray, others: FloatArray, taken_out: FloatArray) -> _Estimate:
        """Weighted least squares on ``columns`` and the whitened ``others``, with what was ``taken_out`` put back."""
        tested, spreads = errors.whitened(columns), errors.season_spreads
        values = errors.residuals + errors.whitened(taken_out[:, None])[:, 0]
        scale = spreads * local_scale(without(span_of(np.hstack([others, tested])), values) / spreads, errors.period)
        basis = span_of(others / scale[:, None])
        design, values = without(basis, tested / scale[:, None]), without(basis, values / scale)
        df = len(values) - basis.shape[1] - columns.shape[1]
        if df < 2 or span_of(design).shape[1] < columns.shape[1]:
            raise Untestable("too few values are left to estimate the effect")
        inverse = np.linalg.inv(design.T @ design)
        coefficients = inverse @ (values @ design)
        covariance = inverse * max(((values - design @ coefficients) ** 2).sum() / df, 1e-12)

        fit = errors.fit
        noise = fit.problem.values - fit.part(slice(None)) + taken_out - columns @ coefficients
        times = errors.times[errors.times > 0]
        moves, noise = columns[times] - columns[times - 1], noise[times] - noise[times - 1]
        weights = (spreads / scale / fit.deviations[errors.times])[errors.times > 0] ** 2
        variance = np.average((noise - np.average(noise, weights=weights)) ** 2, weights=weights) * len(values) / df
        signal = max(float(np.mean((moves @ coefficients) ** 2 - ((moves @ covariance) * moves).sum(axis=1))), 0)
        share = signal / (signal + variance) if signal else 0.0
        return cls(coefficients, covariance, df, float(share), float(np.abs(moves @ coefficients).max()))

    @property
    def quantile(self) -> float:
        return float(special.stdtrit(self.df, (1 + _CONFIDENCE) / 2))

    def best_single(self, shapes: FloatArray) -> float:
        """The largest squared t of an effect that has the shape of just one of these columns of coefficients."""
        weighted = np.linalg.solve(self.covariance, shapes)
        return float(((self.coefficients @ weighted) ** 2 / (shapes * weighted).sum(axis=0)).max())

    def along(self, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
        """These combinations of the coefficients, and their margins."""
        return rows @ self.coefficients, self.quantile * np.sqrt(((rows @ self.covariance) * rows).sum(axis=1))
