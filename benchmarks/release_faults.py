"""The faults that benchmarks/release.py plants. Each changes a raw and an adjusted array in place."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Fault(NamedTuple):
    title: str
    plant: Callable
    """Takes the raw values, the adjusted ones and another series' raw and adjusted ones as two rows."""
    causes: tuple[str, ...]
    """The findings that name it rightly, each as "code" or "code: what"."""
    least: float = 6
    """It counts if it moves some adjusted change by this many standard deviations."""


def spread(adjusted):
    """The standard deviation of the last eight years' changes, in logarithms."""
    return np.nanstd(np.diff(np.log(adjusted[-97:])), ddof=1)


def times(factor, count, raw_too=True, adjusted_too=True):
    def plant(raw, adjusted, _):
        raw[-count:] *= factor if raw_too else 1
        adjusted[-count:] *= factor if adjusted_too else 1

    return plant


def jump(size):
    def plant(raw, adjusted, other):
        sign = 1 if other[1, -1] > other[1, -2] else -1  # unrelated to the series' own change
        times(np.exp(sign * size * spread(adjusted) * (1 + 1e-9)), 1)(raw, adjusted, other)

    return plant


def factors(count, power=1.0, delay=0):
    def plant(raw, adjusted, _):
        adjusted[-count:] = (raw / np.roll(raw / adjusted, delay) ** power)[-count:]

    return plant


def another(raw, adjusted, other):
    adjusted[:] = other[1]


def missing(count, raw_too=True, adjusted_too=True):
    def plant(raw, adjusted, _):
        for values in [raw] * raw_too + [adjusted] * adjusted_too:
            values[-count:] = np.nan

    return plant


def negative(raw, adjusted, _):
    adjusted[-2] *= -0.1


UNUSUAL, UNIT, STALE = ("unusual_latest",), ("unusual_latest: change of unit",), ("not_updated",)


def mismatch(what):
    return (f"adjustment_mismatch: {what}",)


STOPPED = (*mismatch("adjustment stopped"), "practice_changed")

KNOWN = (
    Fault("The latest value is ten times too large, in both series", times(10, 1), UNIT, 8),
    Fault("The same in the raw series only", times(10, 1, adjusted_too=False), UNIT, 0),
    Fault("The latest change is off by eight standard deviations", jump(8), UNUSUAL, 8),
    Fault("The same by six", jump(6), UNUSUAL),
    Fault("The last three values are 20% too high", times(1.2, 3), UNUSUAL),
    Fault("The last three values are 1,000 times too high", times(1000, 3), UNIT),
    Fault("The factors of the last two years are a month late", factors(24, delay=1), mismatch("factors out of step")),
    Fault("The same for six months, by two or more", factors(6, delay=1), mismatch("factors out of step"), 2),
    Fault("The last 6 months are left unadjusted", factors(6, 0), STOPPED),
    Fault("The last 11 months are left unadjusted", factors(11, 0), STOPPED),
    Fault("The last 12 months are left unadjusted", factors(12, 0), STOPPED),
    Fault("The adjusted column is another series'", another, mismatch("another series")),
    Fault("The factors are applied 1.5 times", factors(10_000, 1.5), mismatch("pattern over-removed")),
    Fault("The factors of the last year are inverted", factors(12, -1), mismatch("factors inverted")),
    Fault("Four adjusted years are 5% too high", times(1.05, 48, raw_too=False), mismatch("annual totals disagree")),
    Fault("An adjusted value is negative", negative, mismatch("negative values"), 0),
    Fault("Four years are revised by 5%", times(1.05, 48), ("revised",)),
    Fault("The last three months are missing from both series", missing(3), STALE, 0),
    Fault("The same from the adjusted series only", missing(3, raw_too=False), STALE, 0),
    Fault("The same from the raw series only", missing(3, adjusted_too=False), STALE, 0),
    Fault("The new month is missing from both series", missing(1), STALE, 0),
)


def copied_forward(raw, adjusted, _):
    adjusted[-1] *= raw[-2] / raw[-1]
    raw[-1] = raw[-2]


def misdated(raw, adjusted, _):
    for values in (raw, adjusted):
        values[1:] = values[:-1].copy()


def foreign_factors(raw, adjusted, other):
    adjusted[-12:] = (raw * other[1] / other[0])[-12:]


FURTHER = (
    Fault("Last month's raw value is entered again", copied_forward, UNUSUAL, 8),
    Fault("Every value of both series is dated a month late", misdated, ("revised",)),
    Fault("The factors of the last year are another series'", foreign_factors, mismatch("factors out of line")),
)
"""These were thought up after the checks were finished."""
