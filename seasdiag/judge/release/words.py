"""Values and changes as the findings of a release quote them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from seasdiag.judge.words import listed


def value(number: float, digits: int = 10) -> str:
    """A value of a series.

    Examples
    --------
    >>> value(1234567.8, 3), value(101.25), value(0.012345678, 3)
    ('1,230,000', '101.25', '0.0123')
    """
    return f"{float(f'{number:.{digits}g}'):,.15g}"


def change(step: float, in_logs: bool) -> str:
    """A change with its sign, in percent if it is one of logarithms.

    Examples
    --------
    >>> change(0.01, True), change(math.log(10), True), change(-12.345, False)
    ('+1.0%', '+900%', '-12.3')
    """
    if not in_logs:
        return f"{'+' * (step >= 0)}{value(step, 3)}"
    percent = 100 * math.expm1(min(step, 50))
    return f"{percent:+,.{0 if abs(percent) >= 10 and not -100 < percent < -99 else 1 + (abs(percent) < 0.5)}f}%"


def wrong_unit(power: int) -> str:
    """The sentence for a value that is off by this power of ten."""
    times = f"{10 ** abs(power):,} times too {'large' if power > 0 else 'small'}"
    return f"The value is about {times}, which looks like a change of unit or a misplaced decimal point."


def periods(count: int, period: int) -> str:
    """A length of time.

    Examples
    --------
    >>> periods(1, 12), periods(3, 4)
    ('a month', '3 quarters')
    """
    name = {12: "month", 4: "quarter", 52: "week"}.get(period, "period")
    return f"a {name}" if count == 1 else f"{count} {name}s"


def some(dates: Sequence[str]) -> str:
    """The first three, and how many more there are."""
    return listed([*dates[:3], *[f"{len(dates) - 3} more"] * (len(dates) > 3)])
