"""When an ordinary repeated-measures F is valid: exactly when ``C' Sigma C`` is spherical (Mendoza 1974)."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from seasdiag.errors import Untestable
from seasdiag.stats.base import ROUNDING, SMALLEST_PVALUE, FloatArray, HypothesisTest, chi2_test, require_noise


@dataclass(frozen=True, kw_only=True)
class Mauchly(HypothesisTest):
    """``statistic`` is W. ``pvalue`` is the second-order chi-square that R reports."""

    small_sample_pvalue: float
    """From three exact cumulants of log W. Use it when the subjects barely outnumber the measures."""


@dataclass(frozen=True, kw_only=True)
class BoxM(HypothesisTest):
    """``statistic`` and ``pvalue`` are Box's chi-square, which is good only for about five contrasts and groups."""

    small_sample_pvalue: float
    """From three exact cumulants of M."""


@dataclass(frozen=True)
class Epsilons:
    """Factors for both degrees of freedom of the ordinary F. Neither exceeds 1."""

    greenhouse_geisser: float
    huynh_feldt: float


@dataclass(frozen=True)
class TwoStage:
    """Box's M and then Mauchly's test, each at half the level."""

    equal_covariances: BoxM
    sphericity: Mauchly

    @property
    def pvalue(self) -> float:
        return min(1.0, 2 * min(self.equal_covariances.small_sample_pvalue, self.sphericity.small_sample_pvalue))


def mauchly(table: ArrayLike, contrasts: ArrayLike | None = None, *, groups: Sequence[object] | None = None) -> Mauchly:
    """Test that all contrasts of repeated measures have one variance, as the ordinary F needs.

    Parameters
    ----------
    table : array_like
        Subjects by measures, such as years by seasons, without gaps.
    contrasts : array_like, optional
        A row for each measure and a column for each contrast. By default they span all differences.
    groups : sequence, optional
        A label for each subject. The covariance is then pooled within the groups.

    Returns
    -------
    Mauchly
        W as ``statistic``, with ``pvalue`` and ``small_sample_pvalue``.

    References
    ----------
    Mauchly (1940); Mendoza (1974).

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> table = np.random.default_rng(0).standard_normal((40, 4))
    >>> stats.mauchly(table).pvalue > 0.05, stats.mauchly(table.cumsum(axis=1)).pvalue > 0.05
    (True, False)
    """
    scatters, counts = _scatters(table, contrasts, groups)
    n, p = int(counts.sum()), len(scatters[0])
    if p < 2:
        raise Untestable("a single contrast is always spherical")
    if n < p:
        raise Untestable(
            f"Mauchly's test needs {p + len(counts)} subjects for {p} contrasts, and has {n + len(counts)}"
        )
    scatter = scatters.sum(axis=0)
    log_w = _log_determinant(scatter) - p * np.log(scatter.trace() / p)
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * n)
    second = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p**2 + 3 * p + 2) / (288 * (n * p * rho) ** 2)
    df = p * (p + 1) / 2 - 1
    first, further = special.chdtrc([df, df + 4], max(-n * rho * log_w, 0))
    return Mauchly(
        statistic=float(np.exp(log_w)),
        pvalue=float(np.clip(first + second * (further - first), SMALLEST_PVALUE, 1)),
        small_sample_pvalue=_gamma_tail(-log_w, *_log_w_cumulants(n, p)),
        df=(df,),
        null="All differences between measures have the same variance (circularity).",
    )


def box_m(table: ArrayLike, groups: Sequence[object], contrasts: ArrayLike | None = None) -> BoxM:
    """Test that the contrasts have one covariance in every group, by Box's M.

    The constants are the standard ones, with the number of contrasts as the dimension. Mendoza misprints them.

    Parameters
    ----------
    table : array_like
        Subjects by measures, such as years by seasons, without gaps.
    groups : sequence
        A label for each subject.
    contrasts : array_like, optional
        A row for each measure and a column for each contrast. By default they span all differences.

    Returns
    -------
    BoxM
        The chi-square as ``statistic``, with ``pvalue`` and ``small_sample_pvalue``.

    References
    ----------
    Box (1949); Mendoza (1974).

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> table = np.random.default_rng(0).standard_normal((40, 4))
    >>> table[20:] *= 3
    >>> stats.box_m(table, [0] * 20 + [1] * 20).pvalue < 0.01
    True
    """
    scatters, counts = _scatters(table, contrasts, groups)
    k, p = scatters.shape[:2]
    if k < 2 or counts.min() < p:
        raise Untestable(f"Box's M needs two groups, each of at least {p + 1} subjects")
    own = sum(n * _log_determinant(scatter / n) for scatter, n in zip(scatters, counts, strict=True))
    m = counts.sum() * _log_determinant(scatters.sum(axis=0) / counts.sum()) - own
    correction = ((1 / counts).sum() - 1 / counts.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    test = chi2_test(m * (1 - correction), p * (p + 1) * (k - 1) / 2, "Every group has the same covariance.")
    cumulants = sum(_wishart_terms(n, p) for n in counts) - _wishart_terms(counts.sum(), p)
    return BoxM(**vars(test), small_sample_pvalue=_gamma_tail(m, *cumulants))


def two_stage_circularity(table: ArrayLike, groups: Sequence[object], contrasts: ArrayLike | None = None) -> TwoStage:
    """Test that all groups share one spherical covariance, by Box's M and then Mauchly's test.

    Parameters
    ----------
    table : array_like
        Subjects by measures, such as years by seasons, without gaps.
    groups : sequence
        A label for each subject.
    contrasts : array_like, optional
        A row for each measure and a column for each contrast. By default they span all differences.

    Returns
    -------
    TwoStage
        Both tests, and their joint ``pvalue``.

    References
    ----------
    Mendoza (1974).

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> table = np.random.default_rng(0).standard_normal((40, 4))
    >>> stats.two_stage_circularity(table, [0] * 20 + [1] * 20).pvalue > 0.05
    True
    """
    return TwoStage(box_m(table, groups, contrasts), mauchly(table, contrasts, groups=groups))


def epsilons(
    table: ArrayLike, contrasts: ArrayLike | None = None, *, groups: Sequence[object] | None = None
) -> Epsilons:
    """Estimate the factors that correct the ordinary F's degrees of freedom when circularity fails.

    Parameters
    ----------
    table : array_like
        Subjects by measures, such as years by seasons, without gaps.
    contrasts : array_like, optional
        A row for each measure and a column for each contrast. By default they span all differences.
    groups : sequence, optional
        A label for each subject. The covariance is then pooled within the groups.

    Returns
    -------
    Epsilons
        ``greenhouse_geisser`` and ``huynh_feldt``. The second has Lecoutre's correction for groups.

    References
    ----------
    Greenhouse and Geisser (1959); Huynh and Feldt (1976).

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> table = np.random.default_rng(0).standard_normal((40, 4))
    >>> stats.epsilons(table.cumsum(axis=1)).greenhouse_geisser < 0.8 < stats.epsilons(table).greenhouse_geisser
    True
    """
    scatters, counts = _scatters(table, contrasts, groups)
    n, p, estimate = counts.sum(), len(scatters[0]), _epsilon(scatters.sum(axis=0))
    if n < 2:
        raise Untestable("epsilon needs two more subjects than groups")
    room = p * (n - p * estimate)
    return Epsilons(estimate, float(np.clip(((n + 1) * p * estimate - 2) / room, 1 / p, 1)) if room > 1e-9 else 1.0)


def box_epsilon(covariance: ArrayLike, contrasts: ArrayLike | None = None) -> float:
    """Compute epsilon from a known covariance. It exists however few the subjects are.

    Parameters
    ----------
    covariance : array_like
        The covariance matrix of the measures.
    contrasts : array_like, optional
        A row for each measure and a column for each contrast. By default they span all differences.

    Returns
    -------
    float
        It is 1 under circularity, and smaller otherwise.

    References
    ----------
    Box (1954).

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> round(stats.box_epsilon(np.eye(4) + 0.5), 6)
    1.0
    """
    matrix = np.asarray(covariance, dtype=float)
    basis = orthonormal_contrasts(len(matrix), contrasts)
    sizes = np.linalg.eigvalsh(contrasted := basis.T @ matrix @ basis)
    rounding = ROUNDING * np.abs(matrix).max()
    if not sizes[0] >= -rounding:
        raise ValueError("expected a covariance matrix")
    if sizes[-1] <= rounding:
        raise Untestable("no contrast varies")
    return _epsilon(contrasted)


def orthonormal_contrasts(measures: int, contrasts: ArrayLike | None = None) -> FloatArray:
    if contrasts is None:
        return _helmert(measures)
    matrix = np.asarray(contrasts, dtype=float)
    if len(matrix) != measures:
        raise ValueError(f"contrasts need one row for each of the {measures} measures, got {len(matrix)}")
    return linalg.orth(matrix.reshape(measures, -1))


@functools.cache
def _helmert(measures: int) -> FloatArray:
    return linalg.helmert(measures).T


def _scatters(
    table: ArrayLike, contrasts: ArrayLike | None, groups: Sequence[object] | None
) -> tuple[FloatArray, np.ndarray]:
    """Each group's sums of squares and products of the contrasts, and their degrees of freedom."""
    values = np.asarray(table, dtype=float)
    if values.ndim != 2 or not np.isfinite(values).all():
        raise ValueError("expected a table of subjects by measures, without gaps")
    if min(values.shape) < 2:
        raise Untestable("needs at least two subjects and two measures")
    scores = values @ orthonormal_contrasts(values.shape[1], contrasts)
    labels = [0] * len(values) if groups is None else list(groups)
    if len(labels) != len(values) or any(label != label for label in labels):
        raise ValueError(f"expected a group, not NaN, for each of the {len(values)} subjects")
    parts = [scores[[label == group for label in labels]] for group in dict.fromkeys(labels)]
    scatters = np.array([centred.T @ centred for centred in (part - part.mean(axis=0) for part in parts)])
    require_noise(scatters.sum(axis=0).trace(), values)
    return scatters, np.array([len(part) - 1 for part in parts])


def _epsilon(scatter: FloatArray) -> float:
    return float(scatter.trace() ** 2 / (len(scatter) * np.vdot(scatter, scatter)))


def _log_determinant(scatter: FloatArray) -> float:
    sizes = np.linalg.eigvalsh(scatter)
    if sizes[0] <= 1e-15 * sizes[-1]:
        raise Untestable("some contrast does not vary between subjects")
    return float(np.log(sizes).sum())


@functools.cache
def _log_w_cumulants(n: int, p: int) -> tuple[float, ...]:
    """Of ``-log W``, where W is a product of independent beta variables (Anderson 2003, section 10.7)."""
    j = np.arange(1, p)
    a, total = (n - j) / 2, n / 2 + j / p
    return tuple((-1) ** k * float((special.polygamma(k, total) - special.polygamma(k, a)).sum()) for k in range(3))


def _wishart_terms(n: int, p: int) -> FloatArray:
    """What a covariance on ``n`` degrees of freedom adds to the first three cumulants of M.

    The pooled covariance is independent of M, so the same terms for it are taken away.
    """
    halves = (n - np.arange(p)) / 2
    terms = np.array([(-n) ** (k + 1) * special.polygamma(k, halves).sum() for k in range(3)])
    terms[0] += n * p * np.log(n)
    return terms


def _gamma_tail(value: float, mean: float, variance: float, third: float) -> float:
    """Of the shifted gamma distribution with these cumulants."""
    scale = third / (2 * variance)
    shape = variance / scale**2
    return max(float(special.gammaincc(shape, max(shape + (value - mean) / scale, 0))), SMALLEST_PVALUE)
