"""Is a new value far from what the history led one to expect? As in TERROR, its forecast error is judged."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seasdiag.stats.base import FloatArray
from seasdiag.stats.release.changes import Changes

LIMIT = 5.0
"""A change is unusual if its error exceeds this many standard deviations."""


@dataclass(frozen=True, eq=False)
class Latest:
    """The last changes of a series against their usual range. Every array is aligned with the end of ``changes``."""

    changes: Changes
    margins: FloatArray
    """The usual range of each change reaches this far either side of the expected one."""
    unusual: np.ndarray
    """Outside the usual range, and not just on the way back from an earlier unusual value."""


def latest_changes(changes: Changes, period: int, count: int) -> Latest:
    """Judge each of the last changes by the errors before it.

    The standard deviation is the largest of three: that of the whole history, of the last year, and of the same
    season in earlier years. One gross error, which makes two large changes, inflates none of them.

    Parameters
    ----------
    changes : Changes
    period : int
    count : int
        How many changes to judge.

    Returns
    -------
    Latest

    Examples
    --------
    >>> from seasdiag.stats.release.changes import expected_changes
    >>> values = np.sin(np.arange(60.0) ** 2)
    >>> values[-2] += 20
    >>> latest_changes(expected_changes(values, 1, known=57), 12, 3).unusual
    array([False,  True, False])
    """
    errors = changes.errors
    count = min(count, len(errors))
    times, year = changes.times[-count:], max(period, 8)
    back = period * np.arange(1, max(times[-1] // period, 2) + 1)
    squares = np.full(max(year, back[-1]) + times[-1] + 1, np.nan)
    squares[changes.times] = errors**2  # a position before the start wraps round to the NaN at the end
    recent = _mean_square(squares[times[:, None] - np.arange(1, year + 1)], 2)
    season = _mean_square(squares[times[:, None] - back], 1)
    limits = LIMIT * np.sqrt(np.maximum(np.maximum(recent, season), changes.scale**2))
    root = np.sqrt(changes.steps[-count:])
    misses, margins = errors[-count:] * root, limits * root
    unusual = np.abs(misses) > margins
    since = None
    for index in np.flatnonzero(unusual):
        away = 0.0 if since is None or times[index] - times[since] > year else misses[since:index].sum()
        if since is None or abs(away) < margins[index] / 2:
            since = index
        elif away * misses[index] < 0:
            overshoot = abs(misses[index]) - abs(away)
            unusual[index] = overshoot > min(abs(away), margins[index] * np.sqrt(index - since + 1))
    return Latest(changes, margins, unusual)


def _mean_square(squares: FloatArray, cut: int) -> FloatArray:
    """Of each row without its NaN, with its ``cut`` largest entries cut down to the next."""
    filled = np.where(np.isnan(squares), 0.0, squares)
    ceiling = np.sort(filled, axis=1)[:, -cut - 1, None]
    return np.minimum(filled, ceiling).sum(axis=1) / np.maximum(np.isfinite(squares).sum(axis=1), 1)
