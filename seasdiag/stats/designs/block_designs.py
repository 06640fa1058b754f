"""Several block designs fitted jointly (Usman, Njuho, Elfaki and Daoud)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from seasdiag.cache import shared
from seasdiag.errors import Untestable
from seasdiag.stats.base import (
    FloatArray,
    HypothesisTest,
    broadcast,
    f_test,
    require_noise,
    season_contrasts,
    welch_james_test,
)


@dataclass(frozen=True, eq=False)
class BlockDesign:
    """The mean, the block effects but the last, and the treatment effects but the last. Each set sums to zero."""

    parameters: FloatArray
    unscaled_covariance: FloatArray
    treatments: int
    squares: float
    df: int

    @property
    def treatment_effects(self) -> FloatArray:
        return season_contrasts(self.treatments) @ self.parameters[1 - self.treatments :]


@dataclass(frozen=True, eq=False, repr=False)
class JointFit:
    """Several block designs, as :func:`fit_block_designs` fits them.

    Attributes
    ----------
    designs : tuple of BlockDesign
        Each has its ``parameters`` and ``treatment_effects``.

    References
    ----------
    Usman, Njuho, Elfaki and Daoud.

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> tables = np.random.default_rng(0).standard_normal((2, 10, 4))
    >>> stats.fit_block_designs(tables).same_pattern().df
    (3.0, 54.0)
    """

    designs: tuple[BlockDesign, ...]

    def __repr__(self) -> str:
        return f"<JointFit of {len(self.designs)} designs, with {self.df} degrees of freedom for error>"

    @property
    def parameters(self) -> FloatArray:
        """Theta: each design's parameters in turn."""
        return np.concatenate([design.parameters for design in self.designs])

    @property
    def df(self) -> int:
        return sum(design.df for design in self.designs)

    def variances(self, equal: bool) -> FloatArray:
        squares, df = np.array([(design.squares, design.df) for design in self.designs]).T
        return np.full(len(df), squares.sum() / df.sum()) if equal else squares / df

    def test(self, hypothesis: ArrayLike, values: ArrayLike = 0, *, equal_variances: bool = True) -> HypothesisTest:
        """Test ``hypothesis @ parameters = values``. Under unequal variances the F is Welch and James's."""
        matrix = np.atleast_2d(np.asarray(hypothesis, dtype=float))
        if matrix.shape[1] != len(self.parameters) or np.linalg.matrix_rank(matrix) < len(matrix):
            raise ValueError(f"the hypothesis needs independent rows of {len(self.parameters)} columns")
        blocks = np.split(matrix, np.cumsum([len(design.parameters) for design in self.designs])[:-1], axis=1)
        parts = [
            variance * block @ design.unscaled_covariance @ block.T
            for block, design, variance in zip(blocks, self.designs, self.variances(equal_variances), strict=True)
        ]
        gap, inverse = matrix @ self.parameters - broadcast(values, (len(matrix),)), linalg.inv(sum(parts))
        shares = None if equal_variances else np.array(parts) @ inverse
        return self._f(gap @ inverse @ gap, len(matrix), shares, "The parameters satisfy the linear hypothesis.")

    def same_pattern(self, *, equal_variances: bool = True) -> HypothesisTest:
        """:meth:`test` for equal treatment effects, in a form whose cost is linear in the number of designs."""
        if len(self.designs) < 2 or len({design.treatments for design in self.designs}) > 1:
            raise ValueError("needs at least two designs with the same treatments")
        last = slice(1 - self.designs[0].treatments, None)
        effects = np.array([design.parameters[last] for design in self.designs])
        weights = np.linalg.inv([design.unscaled_covariance[last, last] for design in self.designs])
        weights = weights / self.variances(equal_variances)[:, None, None]
        pooled = np.linalg.inv(weights.sum(axis=0))
        gaps = effects - pooled @ np.einsum("kij,kj->i", weights, effects)
        shares = None if equal_variances else np.eye(len(pooled)) - pooled @ weights
        null = "The treatment effects are the same in every design, with independent errors."
        return self._f(np.einsum("ki,kij,kj->", gaps, weights, gaps), gaps[1:].size, shares, null)

    def _f(self, wald: float, rank: int, shares: FloatArray | None, null: str) -> HypothesisTest:
        """The paper swaps the degrees of freedom, and its (26) lacks the weights."""
        if shares is None:
            return f_test(wald / rank, rank, self.df, null)
        return welch_james_test(wald, rank, shares, [design.df for design in self.designs], null)


def fit_block_designs(tables: Iterable[ArrayLike]) -> JointFit:
    """Fit several block designs jointly, with effects that sum to zero.

    Parameters
    ----------
    tables : iterable of array_like
        Each is blocks by treatments, such as years by seasons. They may differ in their blocks, and hold NaN.

    Returns
    -------
    JointFit

    References
    ----------
    Usman, Njuho, Elfaki and Daoud.

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> tables = np.random.default_rng(0).standard_normal((2, 10, 4))
    >>> stats.fit_block_designs(tables).df
    54
    """
    return JointFit(tuple(_fit_one(np.asarray(table, dtype=float)) for table in tables))


def same_pattern(tables: Iterable[ArrayLike], *, equal_variances: bool = True) -> HypothesisTest:
    """Test that the treatment effects are equal in all designs. The errors are taken to be independent.

    Parameters
    ----------
    tables : iterable of array_like
        Each is blocks by treatments, such as years by seasons. They may differ in their blocks, and hold NaN.
    equal_variances : bool
        If false, each design has its own error variance, and the F is that of Welch and James.

    Returns
    -------
    HypothesisTest

    References
    ----------
    Usman, Njuho, Elfaki and Daoud.

    Examples
    --------
    >>> import numpy as np
    >>> from seasdiag import stats
    >>> tables = np.random.default_rng(0).standard_normal((2, 10, 4))
    >>> stats.same_pattern([tables[0], tables[1] + [3, 0, 0, 0]]).pvalue < 0.01
    True
    """
    return fit_block_designs(tables).same_pattern(equal_variances=equal_variances)


def _fit_one(table: FloatArray) -> BlockDesign:
    if table.ndim != 2 or np.isinf(table).any():
        raise ValueError("expected a table of blocks by treatments for each design")
    table = table[~np.isnan(table).all(axis=1)]
    observed = ~np.isnan(table)
    columns, solver = _design(observed.tobytes(), *table.shape)
    values = table[observed]
    parameters = values @ solver
    squares = float(((values - columns @ parameters) ** 2).sum())
    require_noise(squares, values)
    return BlockDesign(parameters, solver.T @ solver, table.shape[1], squares, len(values) - len(parameters))


@shared
def _design(observed: bytes, blocks: int, treatments: int) -> FloatArray:
    """The design matrix, and the transpose of its pseudo-inverse."""
    if min(blocks, treatments) < 2:
        raise Untestable("each design needs two blocks and two treatments")
    block, treatment = np.nonzero(np.frombuffer(observed, dtype=bool).reshape(blocks, treatments))
    columns = np.c_[np.ones(len(block)), season_contrasts(blocks)[block], season_contrasts(treatments)[treatment]]
    if len(columns) <= columns.shape[1] or np.linalg.matrix_rank(columns) < columns.shape[1]:
        raise Untestable("the missing cells leave too little to estimate every effect")
    return np.array([columns, np.linalg.pinv(columns).T])
