"""The previous run's values and findings, on this run's dates."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field

import numpy as np

from seasdiag.checks.release import ADJUSTED, RAW, Measured, last_digit
from seasdiag.judge.finding import Finding
from seasdiag.judge.standing import Earlier
from seasdiag.series import FloatArray
from seasdiag.stats.base import IntArray, median


@dataclass(frozen=True, eq=False)
class Past:
    """Empty without a previous run."""

    findings: tuple[Finding, ...] = ()
    levels: dict[str, FloatArray] = field(default_factory=dict)
    """The raw and the adjusted values as they were, with NaN where there was none."""
    units: dict[str, float] = field(default_factory=dict)
    """For a series whose whole history has a new base year or unit: today's values over the earlier ones."""
    later: tuple[str, ...] = ()
    """The dates that the previous run had after this run's last."""
    note: str = ""
    """Why the previous run's values cannot be compared with today's, if they cannot."""

    @classmethod
    def of(cls, earlier: Earlier | None, now: Measured) -> Past:
        findings = (*earlier.findings, *earlier.untested) if earlier else ()
        if earlier is None or earlier.values is None or not now.levels:
            return cls(findings)
        dates = earlier.values.dates
        if not same_form(dates[-1], now.dates[-1]):  # and its findings are about dates that no longer exist
            return cls(note="the period differs from the previous run's, so the values are not compared")
        if now.calendar.first_year == 1 and _has_shifted(earlier.values.raw, now.levels.get(RAW), now.calendar.period):
            return cls(findings, note="it has no dates and a new start, so it is not compared with the previous run")
        index = _places(dates, now.dates)
        given = {RAW: earlier.values.raw, ADJUSTED: earlier.values.adjusted}
        levels = {name: np.append(old, np.nan)[index] for name, old in given.items() if old is not None}
        levels = {name: old for name, old in levels.items() if name in now.levels and np.isfinite(old).any()}
        units = {name: unit for name, old in levels.items() if (unit := _new_unit(old, now.levels[name])) != 1}
        return cls(findings, levels, units, dates[index[-1] + 1 :] if len(index) and index[-1] >= 0 else ())

    def of_code(self, code: str) -> list[Finding]:
        return [each for each in self.findings if each.code == code]


def same_form(date: str, other: str) -> bool:
    """Whether two dates are of one kind, such as both months or both quarters."""
    return re.sub(r"\d+", "0", date) == re.sub(r"\d+", "0", other)


def _has_shifted(old: FloatArray | None, new: FloatArray | None, period: int) -> bool:
    """Whether the values match the earlier ones best when up to a year of those is dropped, as in a rolling window."""
    if old is None or new is None:
        return False
    gaps = [np.abs(old[shift:][: len(new)] - new[: max(len(old) - shift, 0)]) for shift in range(period + 1)]
    return bool(np.argmin([median(each[np.isfinite(each)]) if np.isfinite(each).any() else np.inf for each in gaps]))


@functools.lru_cache(maxsize=32)
def _places(before: tuple[str, ...], now: tuple[str, ...]) -> IntArray:
    """Where each of today's dates was, or -1."""
    places = {date: index for index, date in enumerate(before)}
    return np.array([places.get(date, -1) for date in now], dtype=int)


def _new_unit(old: FloatArray, new: FloatArray) -> float:
    """The factor by which nine values in ten were multiplied, give or take a quarter of the difference; or else 1."""
    both = np.isfinite(old) & np.isfinite(new) & (old != 0)
    if both.sum() < 4:
        return 1.0
    old, new = old[both], new[both]
    ratio = median(new / old)
    if ratio <= 0 or abs(ratio - 1) < 0.005:
        return 1.0
    slack = min(abs(1 - 1 / ratio), abs(ratio - 1), 0.2) / 4 * np.abs(new) + last_digit(new) + ratio * last_digit(old)
    return ratio if (np.abs(new - ratio * old) <= slack).mean() >= 0.9 else 1.0
