"""The L x J x K design: groups G between subjects, and factors A and T within them (Mendoza 1974)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seasdiag.errors import Untestable
from seasdiag.stats.base import HypothesisTest, f_test, require_noise
from seasdiag.stats.designs.circularity import Epsilons, epsilons, orthonormal_contrasts


@dataclass(frozen=True, kw_only=True)
class Effect(HypothesisTest):
    """A row of the table, with the ordinary F and its p-value under each correction."""

    squares: float
    error_squares: float
    epsilons: Epsilons
    greenhouse_geisser_pvalue: float
    huynh_feldt_pvalue: float


def repeated_measures_anova(groups: Sequence[ArrayLike], *, pooled_error: bool = False) -> dict[str, Effect]:
    """Analyse the variance of a design with groups G between subjects, and factors A and T within them.

    Parameters
    ----------
    groups : sequence of array_like
        For each group, an array of subjects by A by T. Groups of unequal size count equally.
    pooled_error : bool
        The within-subject effects share one error (Mendoza's Table 4). Otherwise each has its own (Table 3,
        whose F for T divides by ``q(N - L)``).

    Returns
    -------
    dict of Effect
        The F tests of "G", "A", "GA", "T", "GT", "AT" and "GAT", also with corrected p-values.

    References
    ----------
    Mendoza (1974).

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> groups = np.random.default_rng(0).standard_normal((2, 10, 2, 4)) + [0, 0, 0, 2]
    >>> stats.repeated_measures_anova(list(groups))["T"].greenhouse_geisser_pvalue < 0.001
    True
    """
    arrays = [np.asarray(group, dtype=float) for group in groups]
    if not arrays or any(array.ndim != 3 or array.shape[1:] != arrays[0].shape[1:] for array in arrays):
        raise ValueError("expected an array of subjects by A by T for each group, with the same levels")
    if not all(np.isfinite(array).all() for array in arrays):
        raise ValueError("the design must have no gaps")
    counts = np.array([len(array) for array in arrays])
    if counts.min() < 1 or counts.sum() < len(counts) + 2:
        raise Untestable("needs two more subjects than groups")
    _, j, k = arrays[0].shape
    table, labels = np.concatenate(arrays).reshape(-1, j * k), np.repeat(np.arange(len(counts)), counts)
    means = np.array([array.mean(axis=0).ravel() for array in arrays])
    a, t = ({False: np.full((n, 1), n**-0.5), True: orthonormal_contrasts(n)} for n in (j, k))
    effects = {}
    for name in ("", "A", "T", "AT"):
        basis = np.kron(a["A" in name], t["T" in name])
        if not basis.size:
            continue
        error_basis = orthonormal_contrasts(j * k) if pooled_error and name else basis
        error = float((((table - means[labels]) @ error_basis) ** 2).sum())
        require_noise(error, table)
        error_df = error_basis.shape[1] * (len(table) - len(counts))
        corrections = epsilons(table, error_basis, groups=labels.tolist()) if name else Epsilons(1.0, 1.0)
        scores, width = means @ basis, basis.shape[1]
        main = (scores.sum(axis=0) ** 2).sum() / (1 / counts).sum()
        between = counts @ ((scores - counts @ scores / counts.sum()) ** 2).sum(axis=1)
        for source, squares, df in ((name, main, width), (f"G{name}", between, width * (len(counts) - 1))):
            if source and df:
                effects[source] = _effect(source, float(squares), df, error, error_df, corrections)
    return effects


def _effect(source: str, squares: float, df: int, error: float, error_df: int, corrections: Epsilons) -> Effect:
    plain, greenhouse_geisser, huynh_feldt = (
        f_test(squares / df / (error / error_df), epsilon * df, epsilon * error_df, f"There is no {source} effect.")
        for epsilon in (1, corrections.greenhouse_geisser, corrections.huynh_feldt)
    )
    return Effect(
        **vars(plain),
        squares=squares,
        error_squares=error,
        epsilons=corrections,
        greenhouse_geisser_pvalue=greenhouse_geisser.pvalue,
        huynh_feldt_pvalue=huynh_feldt.pvalue,
    )
